//! A checked-in module names one version of the runtime. So that version must change whenever what
//! generated code needs of the runtime does.

use std::fs;
use std::path::Path;

use quote::ToTokens;
use sha2::{Digest, Sha256};
use syn::{ImplItem, Item, TraitItem, Visibility};

use crate::harness::{Finish, Folder, in_repository};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const HOW_TO_RAISE: &str = "\
Raise the version in Cargo.toml and in `require_version!`. In tests/released, add a line to `interfaces`, and run \
`refal2rs emit --module rules.ref -o VERSION.rs`. Never change what a release has left there.";

const MAIN: &str = "mod rules;\nfn main() { print!(\"{}\", rules::show(\"noon!\").unwrap()); }\n";
const SHOWN: &str = "(n2 )(o2 )(!1 ) !noon 1180591620717411303424 nnoooonn!! 1 (!Reverse (e1 ))ba";

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// What other crates can rely on in the item: no body of a function, and no comment.
fn declarations(item: &Item) -> Vec<String> {
    let text = |tokens: &dyn ToTokens| tokens.to_token_stream().to_string();
    let owned = |owner: String, members: Vec<String>| -> Vec<String> {
        members.iter().map(|member| format!("{owner} {member}")).collect()
    };
    let fields = |fields: &syn::Fields| fields.iter().map(|it| text(&it.ty)).collect::<String>();
    match item {
        Item::Fn(it) if is_public(&it.vis) => vec![text(&it.sig)],
        Item::Const(it) if is_public(&it.vis) => vec![text(&it.ident) + &text(&it.expr)],
        Item::Type(it) if is_public(&it.vis) => vec![text(&it.ident) + &text(&it.ty)],
        Item::Struct(it) if is_public(&it.vis) => {
            let public = it.fields.iter().filter(|field| is_public(&field.vis));
            let public = public.map(|field| text(&field.ident) + &text(&field.ty));
            owned(text(&it.ident), public.chain([text(&it.generics)]).collect())
        }
        Item::Enum(it) if is_public(&it.vis) => {
            let variants = it.variants.iter().map(|it| text(&it.ident) + &fields(&it.fields));
            owned(text(&it.ident), variants.collect())
        }
        Item::Trait(it) if is_public(&it.vis) => {
            let methods = it.items.iter().filter_map(|item| match item {
                TraitItem::Fn(method) => Some(text(&method.sig)),
                _ => None,
            });
            owned(text(&it.ident), methods.collect())
        }
        Item::Impl(it) => {
            let methods = it.items.iter().filter_map(|item| match item {
                ImplItem::Fn(method) if is_public(&method.vis) => Some(text(&method.sig)),
                _ => None,
            });
            owned(text(&it.self_ty), methods.collect())
        }
        Item::Macro(it) if it.attrs.iter().any(|it| it.path().is_ident("macro_export")) => {
            vec![text(&it.ident) + &text(&it.mac.tokens)]
        }
        Item::Use(it) if is_public(&it.vis) => exported(&it.tree),
        Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) if ident != "compiler" => {
            items.iter().flat_map(declarations).collect()
        }
        _ => Vec::new(),
    }
}

/// The names alone, since moving an item changes nothing for those who use it.
fn exported(tree: &syn::UseTree) -> Vec<String> {
    match tree {
        syn::UseTree::Path(path) => exported(&path.tree),
        syn::UseTree::Group(group) => group.items.iter().flat_map(exported).collect(),
        leaf => vec![leaf.to_token_stream().to_string()],
    }
}

fn declarations_in(path: &Path) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        return entries.flat_map(|path| declarations_in(&path)).collect();
    }
    let file = syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap();
    file.items.iter().flat_map(declarations).collect()
}

fn fingerprint(mut declarations: Vec<String>) -> String {
    declarations.sort();
    Sha256::digest(declarations.join("\n"))[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn the_runtime_has_the_interface_of_its_version() {
    let line = format!("{VERSION} {}", fingerprint(declarations_in(&in_repository("rt/src"))));
    let known = fs::read_to_string(in_repository("tests/released/interfaces")).unwrap();
    let own: Vec<_> = known.lines().filter(|it| it.split(' ').next() == Some(VERSION)).collect();
    assert_eq!(own, [line], "{HOW_TO_RAISE}");
}

#[test]
fn only_a_change_that_other_crates_can_see_changes_the_fingerprint() {
    let of = |source| {
        fingerprint(syn::parse_file(source).unwrap().items.iter().flat_map(declarations).collect())
    };
    let before = of("impl Expr { pub fn skip(&mut self, n: usize) {} } pub use a::Site;");
    let moved =
        "pub use b::Site; fn own() {} impl Expr { pub fn skip(&mut self, n: usize) { own() } }";
    assert_eq!(of(moved), before);
    assert_ne!(of("impl Expr { pub fn skip(&mut self, n: u32) {} } pub use a::Site;"), before);
    assert_ne!(of("impl Expr { pub fn skip(&mut self, n: usize) {} }"), before);
}

fn crate_with(module: &Path) -> Folder {
    let module = fs::read(module).expect(HOW_TO_RAISE);
    Folder::new().with("main.rs", MAIN).with("rules.rs", module)
}

/// It also holds text that the runtime reads, whose form no signature shows.
#[test]
fn the_module_that_was_kept_for_this_version_still_runs() {
    let folder = crate_with(&in_repository(&format!("tests/released/{VERSION}.rs")));
    let built = folder.rustc("main.rs", "2024").finish();
    assert_eq!(built.status, Some(0), "{}\n{HOW_TO_RAISE}", built.stderr);
    assert_eq!(folder.command(folder.path("main")).finish().printed(), SHOWN, "{HOW_TO_RAISE}");
}

#[test]
fn the_first_error_of_an_older_module_says_to_emit_it_again() {
    let kept = fs::read_dir(in_repository("tests/released")).unwrap().map(|it| it.unwrap().path());
    let modules = kept.filter(|path| path.extension().is_some_and(|it| it == "rs"));
    let older: Vec<_> = modules.filter(|path| path.file_stem().unwrap() != VERSION).collect();
    assert!(older.iter().any(|path| path.ends_with("0.1.0.rs")));
    for module in older {
        let outcome = crate_with(&module).rustc("main.rs", "2024").finish();
        let first = outcome.stderr.lines().find(|line| line.starts_with("error"));
        assert!(first.is_some_and(|it| it.contains("emit it again")), "{}", outcome.stderr);
    }
}
