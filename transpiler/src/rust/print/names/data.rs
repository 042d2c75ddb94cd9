//! Names the generated enums, their variants, and the structs and fields of those.

use std::collections::BTreeMap;
use std::ops::Index;

use refal_rt::Symbol;
use refal_rt::compiler::name_of;

use super::identifiers::{Case, Name, Namespace, cased};
use crate::graph::data::{Data, EnumId, Field, Holds, Row, Variant, VariantId};
use crate::graph::marks::described;

/// A variant with more words at its head than this is named by its fields.
const MAX_HEADS: usize = 3;

/// The types and traits that generated code may rely on, and a type of the same name would hide.
const TAKEN: &str = "Br Break Build Chars Clone Continue ControlFlow Counted Counter Data Err Error \
    Expr Format From Inner InnerText Into IntoText Letter Module Never None Nothing Ok One OpenField Parens PartialEq Patterns \
    Piece Profiled Result RulesText Runs Site SmallExpr Some Strings Sym Symbol Take Term Text Times Trim Variant Wide Words";

pub struct VariantNames {
    pub variant: Name,
    /// Its struct, if it has one.
    pub node: Name,
    pub fields: Vec<Name>,
}

#[derive(Default)]
pub struct DataNames(Vec<(Name, Vec<VariantNames>)>);

fn camel(word: Symbol) -> String {
    let name = String::from_utf8_lossy(name_of(word)).chars().take(40).collect();
    cased(&described(word).unwrap_or(name), Case::Camel, "word")
}

fn variant_name(variant: &Variant) -> String {
    match variant {
        Variant::Word(word) => camel(*word),
        Variant::Symbol => "Atom".into(),
        Variant::Parens(Row { heads, .. }) if (1..=MAX_HEADS).contains(&heads.len()) => {
            Vec::from_iter(heads.iter().map(|&word| camel(word))).join("Or")
        }
        Variant::Parens(Row { fields, .. }) => {
            if fields.is_empty() { "Empty" } else { "Node" }.into()
        }
    }
}

fn field_names(fields: &[Field]) -> Vec<Name> {
    let mut space = Namespace::default();
    let names = fields.iter().zip(0..).map(|(field, place)| {
        let kind = match field.holds {
            Holds::Symbol | Holds::Words(_) if place == 0 && fields.len() > 1 => "tag",
            Holds::Symbol | Holds::Words(_) => "symbol",
            Holds::Term | Holds::Value(_) => "term",
            Holds::Open => "terms",
        };
        space.claim(&cased(field.name.as_deref().unwrap_or(""), Case::Snake, kind))
    });
    names.collect()
}

impl DataNames {
    /// `others` has the names in each module. Types differ from them all, and from each other.
    pub fn new(data: &Data, others: &[Namespace]) -> DataNames {
        let mut types = Namespace::of_variants();
        let mut claim = |base: String, suffix: &str| {
            // A struct of one letter would look like a parameter of a type, or be a constant's name.
            let is_taken = |name: &str| {
                !name.contains(char::is_lowercase)
                    || TAKEN.split(' ').any(|it| it == name)
                    || others.iter().any(|space| space.has(name))
            };
            let mut name = if is_taken(&base) || types.has(&base) { base + suffix } else { base };
            while is_taken(&name) {
                name += suffix;
            }
            types.claim(&name)
        };
        // Of two that the program calls the same, the larger keeps the name.
        let mut order = Vec::from_iter(data.ids());
        order.sort_by_key(|&id| std::cmp::Reverse(data[id].variants.len()));
        let name = |id: EnumId| (id, claim(cased(&data[id].name, Case::Camel, "tree"), "Tree"));
        let enums = BTreeMap::<EnumId, _>::from_iter(order.into_iter().map(name)).into_values();
        let named = data.enums.iter().zip(enums).map(|(of, name)| {
            let mut space = Namespace::of_variants();
            let variants = of.variants.iter().map(|it| {
                let variant = space.claim(&variant_name(it));
                match it {
                    Variant::Parens(row) if !row.is_inline() => {
                        let node = claim(variant.as_str().into(), "Node");
                        VariantNames { variant, node, fields: field_names(&row.fields) }
                    }
                    _ => VariantNames { node: variant.clone(), variant, fields: Vec::new() },
                }
            });
            (name, variants.collect())
        });
        DataNames(named.collect())
    }

    pub fn of_enum(&self, id: EnumId) -> &Name {
        &self.0[id.0 as usize].0
    }
}

impl Index<VariantId> for DataNames {
    type Output = VariantNames;

    fn index(&self, id: VariantId) -> &VariantNames {
        &self.0[id.of.0 as usize].1[id.index as usize]
    }
}
