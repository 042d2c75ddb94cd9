//! The compiler and the interpreter themselves.

crate::cases![];
