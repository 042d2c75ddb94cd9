//! A crate that ships Refal: `build.rs` compiles `refal/words.ref`, and its entries are the
//! functions of [`words`].
//!
//! ```
//! let reversed = words::words::reverse_words("one two")?;
//! assert_eq!(reversed.to_string(), "two one");
//! # Ok::<(), refal_rt::Error>(())
//! ```
#![forbid(unsafe_code)]

refal_rt::include_refal!(words);
