//! How each operation is spelt.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use refal_rt::compiler::Builtin;

use super::items::{Items, ident};
use crate::graph::own::code::{Expr, Op};
use crate::graph::own::types::{Holder, Type};

/// `args` are the `operands`, written. One that can fail still needs its `?`.
pub fn operation(
    items: &mut Items,
    op: Op,
    operands: &[Expr],
    args: &[TokenStream],
) -> TokenStream {
    let is_loose = |it: &Expr| matches!(it, Expr::Op(Op::Cast(_) | Op::Float(_), _));
    let tight = args
        .iter()
        .zip(operands)
        .map(|(arg, it)| if is_loose(it) { quote!((#arg)) } else { arg.clone() });
    let tight: Vec<_> = tight.collect();
    let (first, rest, types) = (tight.first(), args.get(1..).unwrap_or_default(), items.types);
    let function = |name: &str| {
        let name: TokenStream = name.parse().expect("it is a path");
        quote!(rt::#name(#(#args),*))
    };
    let method = |name: &str| {
        let name = ident(name);
        quote!(#first.#name(#(#rest),*))
    };
    let show = |name: &str| {
        let name = ident(name);
        quote!(sketch.#name(#(#args),*))
    };
    let mut typed = |ty| items.ty(ty);
    match op {
        Op::Borrow => quote!(&#first),
        Op::BorrowMut => quote!(&mut #first),
        Op::Deref => quote!(*#first),
        Op::Slice => quote!(&#first[..]),
        Op::Clone => function("clone"),
        Op::From(ty) | Op::NewList(ty) => {
            let (ty, name) = (typed(ty), if args.is_empty() { quote!(new) } else { quote!(from) });
            let is_argument =
                |it: &TokenTree| matches!(it, TokenTree::Punct(it) if it.as_char() == '<');
            let owner: TokenStream =
                ty.clone().into_iter().take_while(|it| !is_argument(it)).collect();
            let is_pointer = matches!(op, Op::From(it) if types.sequence(it).is_some_and(|it| matches!(it.holder, Holder::Pointer(_))));
            if args.is_empty() && ty.clone().into_iter().any(|it| is_argument(&it)) {
                let arguments = ty.into_iter().skip_while(|it| !is_argument(it));
                quote!(#owner::#(#arguments)*::new())
            } else if is_pointer {
                quote!(<#ty>::#name(#first))
            } else {
                quote!(#owner::#name(#first))
            }
        }
        Op::Cast(ty) => {
            let ty = typed(ty);
            quote!(#first as #ty)
        }
        Op::Wrap(pointer) => {
            let pointer = ident(&format!("{pointer:?}"));
            quote!(#pointer::new(#(#args)*))
        }
        Op::VecOf => quote!(Vec::from([#(#args),*])),
        Op::Equal => quote!(#(#tight)==*),
        Op::Float(sign) => {
            let sign = proc_macro2::Punct::new(sign, proc_macro2::Spacing::Alone);
            let (right, left) = tight.split_last().expect("it has an operand");
            quote!(#(#left)* #sign #right)
        }
        Op::Integer(Builtin::Mod) => function("rem"),
        Op::Integer(builtin) => function(&builtin.name().to_lowercase()),
        Op::Compare => function("compare"),
        Op::CompareFloats => function("compare_floats"),
        Op::Fit(ty) => function(&format!("to_{}", typed(ty))),
        Op::Push => method("push"),
        Op::PushFront => method("push_front"),
        Op::PopFront => method("pop_front"),
        Op::PopBack => method("pop_back"),
        Op::CutFront => method("cut_front"),
        Op::CutFirst => method("cut_first"),
        Op::CutAllButLast => method("cut_all_but_last"),
        Op::Append => method("append"),
        Op::Extend => method("extend_from"),
        Op::Reserve => method("reserve"),
        Op::Size => method("len"),
        Op::CountChars => quote!(#first.chars().count()),
        Op::IsEmpty => method("is_empty"),
        Op::Chars => method("chars"),
        Op::Front => function("front"),
        Op::Back => function("back"),
        Op::Cuts => function("cuts"),
        Op::CutAt => function("cut_at"),
        Op::ToTerm(ty) => match (types[ty], typed(ty)) {
            (Type::Opaque(_), ty) => {
                quote!(rt::opaque_term(#first, rt::equality::<#ty>().test()))
            }
            (Type::Char, _) => function("char_term"),
            (Type::Float { is_double }, _) => {
                function(if is_double { "double_term" } else { "single_term" })
            }
            _ => function("integer_term"),
        },
        Op::FromTerm(ty) => match (types[ty], typed(ty)) {
            (Type::Opaque(_), ty) => quote!(rt::as_opaque::<#ty>(#first)),
            (Type::Char, _) => function("as_char"),
            (Type::Float { is_double }, _) => {
                function(if is_double { "as_double" } else { "as_single" })
            }
            (_, ty) => quote!(rt::as_integer::<#ty>(#first)),
        },
        Op::SymbolTerm => function("symbol_term"),
        Op::ParensTerm => function("parens_term"),
        Op::ExprOf => function("expr_of"),
        Op::ListOf => function("list_of"),
        Op::Classic => function("classic"),
        Op::AsParens => function("as_parens"),
        Op::AsAnyParens => function("as_any_parens"),
        Op::IsSymbol => function("is_symbol"),
        Op::Is => function("is"),
        Op::Same => function("same"),
        Op::CallBuiltin => function("builtin"),
        Op::Calculate => function("calculate"),
        Op::KindOf => function("kind_of"),
        Op::Symb => function("symb"),
        Op::Numb => function("numb"),
        Op::TextOf => function("text_of"),
        Op::NoMatch => function("no_match"),
        Op::NoMatchInCondition => function("no_match_in_condition"),
        Op::Unfit => function("unfit"),
        Op::ShowPiece => show("piece"),
        Op::ShowClose => show("close"),
        Op::ShowLetter => show("letter"),
        Op::ShowText => show("text"),
        Op::ShowTerm => show("term"),
        Op::SketchIsFull => show("is_full"),
    }
}
