//! `include_refal!`, and the literals of generated code.

/// Brings in the module that `refal_build::compile` made from `NAME.ref`, as `pub mod NAME`.
///
/// Modules that call each other must be included side by side.
#[macro_export]
macro_rules! include_refal {
    ($name:ident) => {
        include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
    };
}

/// A character, as a value or a pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! ch {
    ($char:literal) => {
        $crate::generated::Literal::<{ $char as u32 }>::CHAR
    };
}

/// A character that is a byte above 127, as a value or a pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! byte {
    ($byte:literal) => {
        $crate::generated::Literal::<{ $byte as u32 }>::BYTE
    };
}

/// A macrodigit, as a value or a pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! num {
    ($number:literal) => {
        $crate::generated::Literal::<$number>::NUMBER
    };
}

/// A constant expression of ASCII characters.
#[doc(hidden)]
#[macro_export]
macro_rules! text {
    ($text:literal) => {
        $crate::generated::constant(const { &$crate::generated::ascii::<{ $text.len() }>($text) })
    };
}

/// A constant expression.
#[doc(hidden)]
#[macro_export]
macro_rules! constant_terms {
    ($($term:expr),* $(,)?) => {
        $crate::generated::constant(const { &[$($term),*] })
    };
}

/// A large constant expression, in lines of Refal source.
#[doc(hidden)]
#[macro_export]
macro_rules! large {
    ($($line:literal),* $(,)?) => {{
        static VALUE: $crate::generated::LargeConstant =
            $crate::generated::LargeConstant::new(&[$($line),*]);
        VALUE.value()
    }};
}

/// Declares a constant for each word of a module, and `WORDS`, the list of their names. Reserved
/// symbols follow a `;`.
#[doc(hidden)]
#[macro_export]
macro_rules! words {
    ($($constant:ident = $name:literal),* $(; $($own:ident = $own_name:literal),*)?) => {
        $(const $constant: $crate::Symbol = $crate::generated::word($name);)*
        $($(const $own: $crate::Symbol = $crate::generated::reserved($own_name);)*)?
        const WORDS: &[$crate::generated::Spelling] = &[
            $($crate::generated::spelling($constant, $name),)*
            $($($crate::generated::spelling($own, $own_name),)*)?
        ];
    };
}
