//! The memory limit of a whole program: `REFAL_MAX_MEMORY`, or else a share of the machine's.

use std::{env, fs};

use crate::Error;

const VARIABLE: &str = "REFAL_MAX_MEMORY";
const UNITS: [(char, u32); 4] = [('K', 10), ('M', 20), ('G', 30), ('T', 40)];

/// In bytes. `None` if none is set, and the machine's memory is not known.
pub(crate) fn program_limit() -> Result<Option<usize>, Error> {
    let Some(text) = env::var_os(VARIABLE).filter(|text| !text.is_empty()) else {
        return Ok(of_machine().map(|bytes| (bytes / 4 * 3) >> 20 << 20));
    };
    let limit = text.to_str().and_then(parse).ok_or_else(|| {
        let text = text.display();
        Error::other(format!("{VARIABLE} is `{text}`, and must be a size such as 512M or 8G"))
    });
    limit.map(Some)
}

fn parse(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let unit = UNITS.iter().find_map(|&(letter, bits)| Some((text.strip_suffix(letter)?, bits)));
    let (number, bits) = unit.unwrap_or((text, 0));
    let bytes = number.trim_end().parse::<f64>().ok()? * (1_u64 << bits) as f64;
    (bytes >= 1.0).then_some(bytes as usize)
}

/// What Linux has, or lets the process's control groups use.
fn of_machine() -> Option<usize> {
    let read = |path: &str| fs::read_to_string(path).unwrap_or_default();
    let kibibytes = read("/proc/meminfo").split_whitespace().nth(1)?.parse::<usize>().ok()?;
    let groups = read("/proc/self/cgroup");
    let own = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/");
    let files = std::path::Path::new(own)
        .ancestors()
        .map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()))
        .chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".to_owned()]);
    let limits = files.filter_map(|file| read(&file).trim().parse().ok());
    limits.chain([kibibytes.saturating_mul(1024)]).min()
}

/// The report of a program that has used up its limit of `bytes`.
pub(crate) fn used_up(bytes: usize) -> Error {
    let unit = UNITS.iter().rfind(|(_, bits)| bytes.trailing_zeros() >= *bits);
    let size = unit.map_or(format!("{bytes} bytes"), |(letter, bits)| {
        format!("{}{letter}", bytes as u64 >> bits)
    });
    Error::other(format!(
        "out of memory: the limit of {size} is used up\n  \
         help: if no recursion or value grows without end, set a higher one in {VARIABLE}"
    ))
    .of_kind(crate::ErrorKind::MemoryLimit)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_size_has_a_binary_unit_or_none() {
        let sizes = [("4096", 4096), ("64k", 1 << 16), ("512M", 1 << 29), (" 1.5 GiB", 3 << 29)];
        sizes.iter().for_each(|&(text, bytes)| assert_eq!(parse(text), Some(bytes), "{text}"));
        ["", "M", "0", "-1G", "1X", "nan"].iter().for_each(|text| assert_eq!(parse(text), None));
    }
}
