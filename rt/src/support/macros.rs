//! `include_refal!`, and the macros of generated code.

/// Brings in the module that `refal_build::compile` made from `NAME.ref`, as `pub mod NAME`.
///
/// Modules that call each other must be included side by side.
///
/// A visibility may come first, as in `include_refal!(pub(crate) rules)`, which the root of a
/// procedural macro's crate needs. `pub(self)` makes the module private.
#[macro_export]
// rustfmt would join the two dollar signs.
#[rustfmt::skip]
macro_rules! include_refal {
    ($name:ident) => {
        use $crate::generated::own_name::*;
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR"),
            "/",
            ::core::stringify!($name),
            ".rs"
        ));
    };
    ($visibility:vis $name:ident) => {
        $crate::generated_code! { @include [$] [$visibility] $name }
    };
}

/// Keeps generated items apart from the crate around them, and leaves them as they are.
///
/// They become the expansion of a macro that is written here, and lints pass over what another
/// crate's macro has made. An `allow` would not do, since it is an error under a `forbid`.
///
/// A module also gets this crate's own name, and its literals as `macro_rules`: an import cannot
/// hide a macro of the user's.
#[doc(hidden)]
#[macro_export]
macro_rules! generated_code {
    // The file in `refal-scoped` has each public item in a `refal_scoped_item!`.
    (@include [$dollar:tt] [$visibility:vis] $name:ident) => {
        use $crate::generated::own_name::*;
        #[collapse_debuginfo(no)]
        macro_rules! refal_scoped_item {
            ($dollar($dollar token:tt)*) => {
                $crate::generated_code! { @scoped [$visibility] $dollar($dollar token)* }
            };
        }
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR"),
            "/refal-scoped/",
            ::core::stringify!($name),
            ".rs"
        ));
    };
    (@scoped [$visibility:vis] $(#[$($attribute:tt)*])* pub $($rest:tt)*) => {
        $crate::generated_code! { $(#[$($attribute)*])* $visibility $($rest)* }
    };
    ($(#[$($attribute:tt)*])* $visibility:vis mod $name:ident { $($item:tt)* }) => {
        $crate::generated_code! {
            @expand [$ d]
            $(#[$($attribute)*])*
            #[allow(clippy::impl_trait_in_params, clippy::question_mark_used)]
            $visibility mod $name {
                use $crate::generated::own_name::refal_rt;

                macro_rules! ch { (@used) => {}; ($char:tt) => { $crate::ch!($char) } }
                macro_rules! byte { (@used) => {}; ($byte:tt) => { $crate::byte!($byte) } }
                macro_rules! num { (@used) => {}; ($number:tt) => { $crate::num!($number) } }
                macro_rules! text { (@used) => {}; ($text:tt) => { $crate::text!($text) } }
                macro_rules! letter { (@used) => {}; ($d ($d token:tt)*) => { $crate::letter!($d ($d token)*) } }
                macro_rules! large { (@used) => {}; ($d ($d line:tt)*) => { $crate::large!($d ($d line)*) } }
                macro_rules! vocabulary { (@used) => {}; ($d ($d word:tt)*) => { $crate::vocabulary!($d ($d word)*); } }
                macro_rules! terms { (@used) => {}; ($d ($d term:tt)*) => { $crate::constant_terms!($d ($d term)*) } }
                // Rust 1.88 would warn of those that the module does not use.
                ch!(@used); byte!(@used); num!(@used); text!(@used);
                letter!(@used); large!(@used); vocabulary!(@used); terms!(@used);

                $($item)*
            }
        }
    };
    // `$d` stands for a dollar sign in the items.
    (@expand [$dollar:tt $sign:ident] $($item:tt)*) => {
        #[collapse_debuginfo(no)]
        macro_rules! refal_generated_items { ($dollar $sign:tt) => { $($item)* } }
        refal_generated_items!($dollar);
    };
    ($($item:tt)*) => {
        $crate::generated_code! { @expand [$ d] $($item)* }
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

/// A symbol of a `Text`, as a pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! letter {
    (num $number:literal) => {
        $crate::generated::Literal::<$number>::NUMBER_LETTER
    };
    (byte $byte:literal) => {
        $crate::generated::Literal::<{ $byte as u32 }>::BYTE_LETTER
    };
    ($char:literal) => {
        $crate::generated::Literal::<{ $char as u32 }>::CHAR_LETTER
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
macro_rules! vocabulary {
    ($($constant:ident = $name:literal),* $(; $($own:ident = $own_name:literal),*)?) => {
        $(const $constant: $crate::Symbol = $crate::generated::word($name);)*
        $($(const $own: $crate::Symbol = $crate::generated::reserved($own_name);)*)?
        const WORDS: &[$crate::generated::Spelling] = &[
            $($crate::generated::spelling($constant, $name),)*
            $($($crate::generated::spelling($own, $own_name),)*)?
        ];
    };
}
