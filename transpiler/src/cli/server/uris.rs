//! Files as the protocol names them.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// `None` unless it is a local file.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let (_, rest) =
        uri.0.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let bytes = Vec::from_iter(percent_decode_str(path.starts_with('/').then_some(path)?));
    #[cfg(unix)]
    return Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into());
    #[cfg(not(unix))]
    Some(String::from_utf8_lossy(&bytes[1..]).into_owned().into())
}

pub fn uri_of(path: &Path) -> Uri {
    #[cfg(unix)]
    let bytes = path.as_os_str().as_encoded_bytes();
    #[cfg(not(unix))]
    let bytes =
        &format!("/{}", path.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/"))
            .into_bytes();
    Uri(format!("file://{}", percent_encode(bytes, ESCAPED)))
}

/// A name for a buffer that is no file, in a folder of its own that is not on the disk.
pub fn stand_in(uri: &Uri) -> PathBuf {
    Path::new(&percent_encode(uri.0.as_bytes(), NON_ALPHANUMERIC).to_string()).join("unsaved.ref")
}
