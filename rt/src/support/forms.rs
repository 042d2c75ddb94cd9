//! The macro that ties a generated enum to the terms that it stands for.

/// Takes an enum, and the form of each variant:
///
/// | Form | The term |
/// |---|---|
/// | `Leaf = LEAF` | A word |
/// | `Atom = _` | Any symbol, which the variant holds |
/// | `Nil = (NIL)`, `Var = (VAR _)` | Parentheses around a tag, a symbol, both or neither |
/// | `Node(Node) = (NODE; left, right)` | Parentheses around a tag, or none, and a struct's fields |
///
/// An enum that stands for a symbol has `words` before its name.
///
/// It also converts between each struct and the enum. Its constants make each variant once, so that
/// rustc calls none of them unused.
#[doc(hidden)]
#[macro_export]
macro_rules! forms {
    (words $type:ident: $($variant:ident = $word:ident,)*) => {
        $crate::forms! { $type: $($variant = $word,)* }

        impl $crate::generated::Words for $type {
            #[inline(always)]
            fn word(self) -> $crate::Symbol {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    };

    ($type:ident: $($variant:ident $(($node:ident))? = $form:tt,)*) => {
        impl $crate::generated::Data for $type {
            fn spell<'a>(&'a self, part: &mut dyn FnMut($crate::generated::DataPart<'a>)) {
                match self {
                    $($crate::forms!(@pattern held $variant $form) => $crate::forms!(@spell held part $form),)*
                }
            }
        }

        impl $crate::generated::Piece for &$type {
            fn after(self, front: $crate::Expr) -> $crate::Expr {
                <&dyn $crate::generated::Data as $crate::generated::Piece>::after(self, front)
            }
        }

        $($crate::forms!(@items $type $variant [$($node)?] $form);)*
    };

    (@pattern $held:ident $variant:ident $word:ident) => { Self::$variant };
    (@pattern $held:ident $variant:ident ($($tag:ident)?)) => { Self::$variant };
    (@pattern $held:ident $variant:ident $form:tt) => { Self::$variant($held) };

    (@spell $held:ident $part:ident $word:ident) => { $crate::generated::Data::spell(&$word, $part) };
    (@spell $held:ident $part:ident ($($tag:ident)?)) => {
        $part($crate::generated::DataPart::Short($crate::forms!(@tag $($tag)?), None))
    };
    (@spell $held:ident $part:ident ($($tag:ident)? _)) => {
        $part($crate::generated::DataPart::Short($crate::forms!(@tag $($tag)?), Some(*$held)))
    };
    (@spell $held:ident $part:ident $form:tt) => { $crate::generated::Data::spell($held, $part) };

    (@tag) => { None };
    (@tag $tag:ident) => { Some($tag) };

    (@items $type:ident $variant:ident [] $word:ident) => { $crate::forms!(@items $type $variant [] ()); };
    (@items $type:ident $variant:ident [] ($($tag:ident)?)) => {
        const _: fn() -> $type = || $type::$variant;
    };
    (@items $type:ident $variant:ident [] $form:tt) => {
        const _: fn($crate::Symbol) -> $type = $type::$variant;
    };
    (@items $type:ident $variant:ident [$node:ident] ($($tag:ident)?; $($field:ident),+)) => {
        const _: fn($node) -> $node = |node| $node { $($field: node.$field),+ };

        impl $crate::generated::Data for $node {
            fn spell<'a>(&'a self, part: &mut dyn FnMut($crate::generated::DataPart<'a>)) {
                $($crate::generated::Data::spell(&$tag, part);)?
                $($crate::generated::Data::spell(&self.$field, part);)+
            }
        }

        impl ::core::convert::From<$node> for $type {
            #[inline(always)]
            fn from(node: $node) -> Self {
                Self::$variant($crate::generated::Counted::new(node))
            }
        }

        impl $crate::generated::Variant<$node> for $type {
            #[inline(always)]
            fn open(self) -> $node {
                match self {
                    Self::$variant(node) => node.into_value(),
                    _ => ::core::unreachable!(),
                }
            }
        }
    };
}
