//! Makes a module of the graph from the source's name and directives.

use crate::graph::{Controls, Declaration, Interface, Module, Signature, Value};
use crate::resolve::resolved::Header;
use crate::source::Span;
use crate::syntax::directive::Control;
use crate::syntax::signature::{self, Form, Type};

pub fn module(Header { source, chars, comment, controls, entries, natives }: &Header) -> Module {
    let declaration = |(declared, span): &(signature::Declaration, Span)| Declaration {
        name: declared.name.clone(),
        line: source.line(span.start),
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
        Control::CallDepth(most) => controls.call_depth = Some(most),
        Control::Length(least) => controls.length = Some(least),
        Control::Depth(least) => controls.depth = Some(least),
    }
    controls
}

fn signature(signature::Signature { params, result }: &signature::Signature) -> Signature {
    let nothing = || Value { ty: "()".into(), owner: None, is_spread: true };
    Signature {
        params: params.iter().map(|(name, ty)| (name.clone(), value(ty))).collect(),
        result: result.as_ref().map_or_else(nothing, value),
    }
}

fn value(Type { text, form, is_reference, is_spread }: &Type) -> Value {
    let owner = is_reference.then(|| match form {
        Form::Str => "::std::string::String".into(),
        Form::Slice(element) => format!("::std::vec::Vec<{element}>"),
        Form::Sized => text.clone(),
    });
    Value { ty: text.clone(), owner, is_spread: *is_spread }
}
