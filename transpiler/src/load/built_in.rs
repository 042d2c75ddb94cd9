//! The modules that come with the compiler.

use std::path::Path;

use crate::source::Source;

pub(crate) const REFLIB: &str = include_str!("../../lib/reflib.ref");
pub(super) const LIBRARY_EX: &str = "LibraryEx";
/// The files that stand in where the user has none of that name.
const BUILT_IN: [(&str, &str); 3] = [
    ("reflib.ref", REFLIB),
    ("LibraryEx.ref", include_str!("../../lib/LibraryEx.ref")),
    ("LibraryEx.refi", include_str!("../../lib/LibraryEx.refi")),
];

pub(crate) fn is_built_in(source: &Source) -> bool {
    BUILT_IN
        .iter()
        .any(|(path, text)| source.path == Path::new(path) && source.text == text.as_bytes())
}

/// The built-in file with this extension that `name` means.
pub(super) fn built_in(name: &Path, extension: &str) -> Option<Source> {
    let wanted = Path::new(name.file_stem()?).with_extension(extension);
    let (path, text) = BUILT_IN.iter().find(|(path, _)| Path::new(path) == wanted)?;
    Some(Source::new(path, text.as_bytes()))
}
