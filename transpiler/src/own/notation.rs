//! Writes types and shapes for people: in messages, and above generated functions.

use refal_rt::Term;
use refal_rt::compiler::shown_up_to;

use crate::graph::own::types::*;
use crate::source::diagnostic::suggestion;

/// How many cases of a union a message lists.
const MOST_CASES: usize = 6;

impl Types {
    /// As Rust has it, but without lifetimes, and with a path only if two types have the name.
    pub fn written(&self, ty: Ty) -> String {
        let list =
            |types: &[Ty]| Vec::from_iter(types.iter().map(|it| self.written(*it))).join(", ");
        let pointed = |pointer, inner: String| match pointer {
            Pointer::Lent => format!("&{inner}"),
            _ => format!("{pointer:?}<{inner}>"),
        };
        match self[ty] {
            Type::Char => "char".into(),
            Type::Integer(integer) => integer.name(),
            Type::Literal | Type::Computed => "integer".into(),
            Type::Float { is_double } => if is_double { "f64" } else { "f32" }.into(),
            Type::Any => "term".into(),
            Type::Opaque(index) => self.opaque[index].name.clone(),
            Type::Pointer(pointer, inner) => pointed(pointer, self.written(inner)),
            Type::Sequence(Sequence { element, is_text, holder }) => {
                let element = self.written(element);
                let slice = if is_text { "str".into() } else { format!("[{element}]") };
                match holder {
                    Holder::Growable if is_text => "String".into(),
                    Holder::Growable => format!("Vec<{element}>"),
                    Holder::Pointer(pointer) => pointed(pointer, slice),
                    Holder::List => slice,
                    Holder::Expr => "Expr".into(),
                }
            }
            Type::Data(index) => match &self.data[index].kind {
                Kind::Declared { name, file, arguments, .. } => {
                    let is_namesake = |it: &Data| matches!(&it.kind, Kind::Declared { name: own, file: home, .. } if own == name && home != file);
                    let prefix = if self.data.iter().any(is_namesake) {
                        self.prefixes[*file].replace(' ', "")
                    } else {
                        String::new()
                    };
                    if arguments.is_empty() {
                        prefix + name
                    } else {
                        format!("{prefix}{name}<{}>", list(arguments))
                    }
                }
                Kind::Bool => "bool".into(),
                Kind::Ordering => "{'-' | '0' | '+'}".into(),
                Kind::Option(inner) => format!("Option<{}>", self.written(*inner)),
                Kind::Result(value, error) => format!("Result<{}>", list(&[*value, *error])),
                Kind::Tuple(fields) => format!("({})", list(fields)),
                Kind::Union(rows) => format!("{{{}}}", self.choices(rows)),
            },
        }
    }

    pub fn choices(&self, rows: &[Vec<Shape>]) -> String {
        let shown = rows.iter().take(MOST_CASES).map(|row| self.row(row));
        Vec::from_iter(shown.chain((rows.len() > MOST_CASES).then(|| "...".into()))).join(" | ")
    }

    /// As in `(Neg Tree) i64*`.
    pub fn row(&self, row: &[Shape]) -> String {
        let pieces = row.chunk_by(|a, b| matches!((a, b), (Item::Symbol(_), Item::Symbol(_))));
        let pieces = pieces.map(|piece| match &piece[0] {
            Item::Symbol(_) => {
                let symbols = piece.iter().flat_map(Item::tag).map(Term::Sym);
                shown_up_to(&Vec::from_iter(symbols), 40)
            }
            Item::Parens(inner) => format!("({})", self.row(inner)),
            Item::Term(slot) => self.written(self.stripped(slot.ty)),
            Item::Run(slot) => self.written(self.stripped(self.element(slot.ty))) + "*",
        });
        Vec::from_iter(pieces).join(" ")
    }

    /// How a value of the type is written in Refal, if its name does not say.
    pub fn look(&self, ty: Ty) -> Option<String> {
        let name = self.written(self.stripped(ty));
        Some(match self.seen(ty) {
            Type::Integer(_) | Type::Float { .. } => {
                format!("`{name}` is one symbol, with its sign; -5 is written `<Sub 0 5>`")
            }
            Type::Char => "a `char` is one symbol, as in `'a'`".into(),
            Type::Opaque(_) => {
                let declared = Vec::from_iter(self.declared().map(|(ty, _)| self.type_title(ty)));
                let near =
                    suggestion(&name, declared.iter().map(|it| &**it).filter(|it| *it != name));
                let near = near.map(|it| format!("; {it}")).unwrap_or_default();
                format!(
                    "`{name}` is opaque: it is one symbol, which only Rust can make or look into{near}"
                )
            }
            Type::Sequence(Sequence { is_text: true, .. }) => format!(
                "a `{name}` is its characters in parentheses, as in `('abc')` or `(e.Text)`"
            ),
            Type::Sequence(_) => {
                format!("a `{name}` is its elements in parentheses, as in `(e.All)`")
            }
            Type::Data(index) => {
                let rows: Vec<_> = self.data[index].cases.iter().map(|it| it.row.clone()).collect();
                format!("`{name}` is `{}`", self.choices(&rows))
            }
            _ => return None,
        })
    }
}
