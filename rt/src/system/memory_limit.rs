//! The memory limit of a program, and of a call that has none of its own: `REFAL_MAX_MEMORY`, or
//! else a share of what the machine has.

use std::sync::OnceLock;
use std::{env, fmt};

use super::{address_space, physical_memory};

const VARIABLE: &str = "REFAL_MAX_MEMORY";
const UNITS: [(char, u32); 4] = [('K', 10), ('M', 20), ('G', 30), ('T', 40)];

/// In bytes, as it was when first asked for. `None` if none is set, and the machine's memory is not
/// known.
pub(crate) fn default_limit() -> Result<Option<usize>, String> {
    static LIMIT: OnceLock<Result<Option<usize>, String>> = OnceLock::new();
    let read = || {
        let Some(text) = env::var_os(VARIABLE).filter(|text| !text.is_empty()) else {
            return Ok(physical_memory::memory().map(|bytes| (bytes / 4 * 3) >> 20 << 20));
        };
        let limit = text.to_str().and_then(parse).ok_or_else(|| {
            let text = text.display();
            format!("{VARIABLE} is `{text}`, and must be a size such as 512M or 8G")
        });
        limit.map(Some)
    };
    LIMIT.get_or_init(read).clone()
}

/// A program is alone in its process, so a limit on that is its own.
pub(crate) fn program_limit() -> Result<Option<usize>, String> {
    Ok(default_limit()?.into_iter().chain(address_space::address_limit()).min())
}

fn parse(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let unit = UNITS.iter().find_map(|&(letter, bits)| Some((text.strip_suffix(letter)?, bits)));
    let (number, bits) = unit.unwrap_or((text, 0));
    let bytes = number.trim_end().parse::<f64>().ok()? * (1_u64 << bits) as f64;
    (bytes >= 1.0).then_some(bytes as usize)
}

/// The report of a run that is out of memory, with the limit that it has used up, if one is known.
#[derive(Clone, Copy)]
pub(crate) struct Shortage(Option<usize>);

impl Shortage {
    pub(crate) fn of_limit(bytes: usize) -> Shortage {
        Shortage(Some(bytes))
    }

    pub(crate) fn of_system() -> Shortage {
        Shortage(address_space::address_limit())
    }
}

/// It allocates nothing.
impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("out of memory")?;
        let Some(bytes) = self.0 else { return Ok(()) };
        match UNITS.iter().rfind(|(_, bits)| bytes.trailing_zeros() >= *bits) {
            Some((letter, bits)) => write!(f, ": the limit of {}{letter}", bytes as u64 >> bits)?,
            None => write!(f, ": the limit of {bytes} bytes")?,
        }
        f.write_str(" is used up\n  help: if no recursion or value grows without end, ")?;
        match address_space::limit().filter(|limit| limit.bytes == bytes) {
            Some(limit) => write!(f, "set a higher one with `ulimit -{}`", limit.option),
            None => write!(f, "set a higher one in {VARIABLE}"),
        }
    }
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
