//! Makes a module of the graph from the source's name and directives.

use rustc_hash::FxHashMap;

use crate::graph::{
    Basic, Controls, Declaration, Interface, Item, Kind, Module, Signature, Subtype, Value, Var,
    Vars,
};
use crate::resolve::resolved::Header;
use crate::source::Span;
use crate::syntax::ast::{self, Variable};
use crate::syntax::directive::{Control, Parameterised};
use crate::syntax::signature::{self, Form, Type};

pub fn module(
    Header { source, chars, comment, controls, entries, natives, .. }: &Header,
) -> Module {
    let declaration = |(declared, span): &(signature::Declaration, Span)| Declaration {
        name: declared.name.clone(),
        line: source.site(span.start),
        signature: declared.signature.as_ref().map(signature),
        path: declared.path.clone(),
    };
    let [entries, natives] = [entries, natives].map(|all| all.iter().map(declaration).collect());
    Module {
        name: source.name(),
        file: source.path.display().to_string(),
        chars: *chars,
        controls: controls.iter().fold(Controls::default(), with_control),
        interface: Interface { comment: comment.clone(), entries, natives },
    }
}

fn with_control(mut controls: Controls, control: &Control) -> Controls {
    match *control {
        Control::Strategy { is_applicative } => controls.is_applicative = is_applicative,
        Control::Transient(is_on) => controls.keeps_transient = is_on,
        Control::Simplify(is_on) => controls.ignores_arguments = !is_on,
        Control::MatchingForRepeatedSpecialization => controls.keeps_failures = true,
        Control::PutInHistory(ref names) => controls.put_in_history.extend_from_slice(names),
        Control::GoAhead(ref names) => controls.go_ahead.extend_from_slice(names),
        Control::Executable(ref names) => controls.executable.extend_from_slice(names),
        Control::CallDepth(most) => controls.call_depth = Some(most),
        Control::Length(least) => controls.length = Some(least),
        Control::Depth(least) => controls.depth = Some(least),
        Control::Basic { ref function, ref arg } => {
            let mut vars = Vars::default();
            let arg = items(arg, &mut vars, &mut FxHashMap::default());
            controls.basic.push(Basic { function: function.clone(), arg, vars });
        }
        Control::Subtype { ref function, ref variable, level } => {
            let (function, variable) = (function.clone(), variable.clone());
            controls.subtypes.push(Subtype { function, variable, level });
        }
    }
    controls
}

fn items<'a>(
    terms: &'a [Parameterised],
    vars: &mut Vars,
    named: &mut FxHashMap<&'a str, Var>,
) -> Vec<Item> {
    let item = |term: &'a Parameterised| match term {
        Parameterised::Symbol(symbol) => Item::Symbol(*symbol),
        Parameterised::Parens(inside) => Item::Parens(items(inside, vars, named)),
        Parameterised::Unknown => Item::Var(vars.fresh(Kind::Expr)),
        Parameterised::Variable(text) => {
            Item::Var(*named.entry(text).or_insert_with(|| parameter(&Variable::new(text), vars)))
        }
    };
    terms.iter().map(item).collect()
}

fn parameter(variable: &Variable, vars: &mut Vars) -> Var {
    let var = vars.fresh(match variable.kind {
        ast::Kind::Symbol => Kind::Symbol,
        ast::Kind::Term => Kind::Term,
        ast::Kind::Expr => Kind::Expr,
    });
    vars.suggest_name(var, Some(&variable.index().into()));
    var
}

fn signature(signature::Signature { params, result }: &signature::Signature) -> Signature {
    let nothing = || Value { ty: "()".into(), owner: None, is_spread: true };
    Signature {
        params: params.iter().map(|(name, ty)| (name.clone(), value(ty))).collect(),
        result: result.as_ref().map_or_else(nothing, value),
    }
}

fn value(Type { text, form, is_reference, is_spread, .. }: &Type) -> Value {
    let owner = is_reference.then(|| match form {
        Form::Str => "::std::string::String".into(),
        Form::Slice(element) => format!("::std::vec::Vec<{element}>"),
        Form::Sized => text.clone(),
    });
    Value { ty: text.clone(), owner, is_spread: *is_spread }
}
