//! Values as programs see them: the names of words, closures, text, results, and notation.

pub(crate) mod builder;
pub(crate) mod notation;
pub(crate) mod opaque;
pub(crate) mod piece;
pub(crate) mod text;
pub(crate) mod text_piece;
pub(crate) mod vocabulary;
