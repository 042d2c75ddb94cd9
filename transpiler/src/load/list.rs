//! The lists of modules that `refgo` takes: `a+lib(b+c)` is `a`, `lib/b` and `lib/c`.

use std::path::{Path, PathBuf};

use super::paths::path_of;

/// The modules that `name` stands for. A `+` or a parenthesis may also be part of a file's name.
pub fn parts(name: &Path, exists: &mut impl FnMut(&Path) -> bool) -> Result<Vec<PathBuf>, String> {
    if exists(name) {
        return Ok(vec![name.to_owned()]);
    }
    let list = name.as_os_str().as_encoded_bytes();
    let plain = || list.split(|&byte| byte == b'+').filter(|part| !part.is_empty());
    let is_group = |part: &&[u8]| part.iter().any(|byte| b"()".contains(byte));
    let has_groups = plain().filter(is_group).any(|part| !exists(&path_of(part)));
    match has_groups.then(|| expanded(list)) {
        Some(Some(parts)) if parts.iter().any(|part| exists(part)) => Ok(parts),
        Some(None) => Err(format!("the parentheses of {} do not match", name.display())),
        _ if plain().next().is_none() => Err(format!("`{}` names no module", name.display())),
        _ => Ok(plain().map(path_of).collect()),
    }
}

/// `None` unless its parentheses match.
fn expanded(list: &[u8]) -> Option<Vec<PathBuf>> {
    let (mut parts, mut folder, mut outer) = (Vec::new(), Vec::new(), Vec::new());
    for piece in list.split_inclusive(|byte| b"+()".contains(byte)) {
        let (name, mark) = match piece {
            [name @ .., mark @ (b'+' | b'(' | b')')] => (name, *mark),
            name => (name, b'+'),
        };
        if mark == b'(' {
            outer.push(folder.len());
            folder.extend(name.iter().chain(name.first().map(|_| &b'/')));
        } else if !name.is_empty() {
            parts.push(path_of(&[&folder, name].concat()));
        }
        if mark == b')' {
            folder.truncate(outer.pop()?);
        }
    }
    outer.is_empty().then_some(parts)
}
