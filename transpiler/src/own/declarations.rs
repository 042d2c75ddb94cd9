//! Reads what the modules declare: the files of `*$TYPES`, the orders of `*$FIELDS`, and signatures.

use heck::ToSnakeCase;

use super::files;
use super::reader::Reader;
use super::source::{Declared, Definition, Finding, Signature, Source};
use crate::graph::own::types::*;
use crate::load::Unit;
use crate::lower::classic::Module;
use crate::source::Span;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::syntax::directive::{FieldOrder, Meaning};
use crate::syntax::signature::{self, Declaration};

/// The types, with the signatures left in `source`: those of modules with `*$TYPES`, unless it `reads_all`.
pub fn read(
    units: &[Unit],
    source: &mut Source,
    reads_all: bool,
    findings: &mut Vec<Finding>,
) -> Result<Types, Diagnostics> {
    let (mut read, mut known, mut errors) = (Vec::new(), Vec::new(), Diagnostics::default());
    for (identity, file) in units.iter().flat_map(|unit| &unit.type_files) {
        if !known.contains(&identity) {
            known.push(identity);
            match files::read(file) {
                Ok(file) => read.push(file),
                Err(problem) => errors.errors_in(file, vec![problem]),
            }
        }
    }
    if errors.has_errors() {
        return Err(errors);
    }
    let mut types = Types::default();
    // A union lists its cases in the order of their types, and a literal takes the first that it fits.
    [Type::Literal, Type::Computed].into_iter().for_each(|first| _ = types.add(first));
    let mut reader = Reader { files: &read, types: &mut types };
    reader.read_all();
    let modules = source.modules;
    for (module, Module { header, .. }) in modules.iter().enumerate() {
        for (declaration, span) in header.entries.iter().filter(|_| header.has_types || reads_all) {
            let is_named = |id: &Definition| {
                let function = source.function(*id);
                id.module == module && function.name.text == declaration.name && !function.is_made()
            };
            match signature_of(declaration, module, *span, &mut reader) {
                Ok(signature) => {
                    let function = source.definitions().find(is_named);
                    source.signatures.extend(function.map(|it| (it, signature)));
                }
                Err(problem) => findings.push((module, problem)),
            }
        }
        for (declaration, span) in
            header.natives.iter().filter(|it| header.has_types || it.0.signature.is_none())
        {
            match signature_of(declaration, module, *span, &mut reader) {
                Ok(signature) => _ = source.natives.insert(&declaration.name, signature),
                Err(problem) => findings.push((module, problem)),
            }
        }
    }
    for (module, unit) in units.iter().enumerate().filter(|(_, unit)| unit.syntax.has_types()) {
        for directive in &unit.syntax.directives {
            let outcome = match &directive.meaning {
                Meaning::Fields(Ok(order)) => set_order(order, directive.span, &mut types),
                Meaning::Fields(Err(malformed)) => Err(malformed.at(directive.span)),
                _ => continue,
            };
            findings.extend(outcome.err().map(|problem| (module, problem)));
        }
    }
    Ok(types)
}

/// That of a function with no signature: it takes and gives any expression.
pub fn general_signature(module: usize, span: Span, types: &mut Types) -> Signature {
    let any = types.add(Type::Any);
    let ty = types.held(any, Holder::Expr);
    let all =
        Declared { name: "arg".into(), ty, is_reference: false, is_spread: true, is_state: false };
    Signature { module, span, params: vec![all.clone()], result: Some(all), path: String::new() }
}

fn signature_of(
    declaration: &Declaration,
    module: usize,
    span: Span,
    reader: &mut Reader,
) -> Result<Signature, Problem> {
    let own_name = || match declaration.name.to_snake_case() {
        name if syn::parse_str::<syn::Ident>(&name).is_ok() => name,
        keyword => format!("r#{keyword}"),
    };
    let path = declaration.path.clone().unwrap_or_else(own_name);
    let Some(signature::Signature { params, result }) = &declaration.signature else {
        return Ok(Signature { path, ..general_signature(module, span, reader.types) });
    };
    let mut declared = |name: &Option<String>, written: &signature::Type| {
        let ty = reader.of_signature(&written.text).map_err(|cause| Problem::new(span, cause))?;
        let (types, is_state) = (&*reader.types, written.is_mutable);
        let has_items =
            types.sequence(ty).is_some() || matches!(types.kind(ty), Some(Kind::Tuple(_)));
        if written.is_spread && (!has_items || is_state || types.stripped(ty) != ty) {
            let cause = format!("`{}` cannot stand after `..`", types.written(ty));
            return Err(Problem::new(span, cause)
                .hint("a string, a `Vec`, a slice, a tuple or an `Expr` can"));
        }
        if !written.is_reference && types.sequence(ty).is_some_and(|it| it.holder == Holder::List) {
            return Err(Problem::new(
                span,
                format!("`{}` needs a `&` before it", types.written(ty)),
            ));
        }
        let (name, is_reference, is_spread) =
            (name.clone().unwrap_or_default(), written.is_reference, written.is_spread);
        Ok(Declared { name, ty, is_reference, is_spread, is_state })
    };
    let params: Vec<_> =
        params.iter().map(|(name, ty)| declared(name, ty)).collect::<Result<_, _>>()?;
    let result = match result {
        Some(never) if never.text == "!" => None,
        Some(result) => Some(declared(&None, result)?),
        None => {
            let ty = reader.types.standard(Kind::Tuple(Vec::new()));
            Some(Declared {
                name: String::new(),
                ty,
                is_reference: false,
                is_spread: true,
                is_state: false,
            })
        }
    };
    let states: Vec<_> = params.iter().filter(|it| it.is_state).map(|it| it.ty).collect();
    if let Some(twice) = states.iter().find(|ty| states.iter().filter(|it| it == ty).count() > 1) {
        let cause = format!("there are two of `&mut {}`", reader.types.written(*twice));
        return Err(
            Problem::new(span, cause).hint("a state is known by its type; put both in one struct")
        );
    }
    Ok(Signature { module, span, params, result, path })
}

/// Puts the fields of each variant or struct of that name in that order.
fn set_order(
    FieldOrder { owner, name, fields }: &FieldOrder,
    span: Span,
    types: &mut Types,
) -> Result<(), Problem> {
    let is_owner = |data: &&mut Data| matches!(&data.kind, Kind::Declared { name, .. } if owner.as_ref().is_none_or(|it| it == name));
    let cases: Vec<_> =
        types.data.iter_mut().filter(is_owner).flat_map(|data| &mut data.cases).collect();
    let near = suggestion(name, cases.iter().map(|case| &*case.name));
    let mut outcome =
        Err(Problem::new(span, format!("there is no variant or struct `{name}`")).maybe_hint(near));
    for case in cases.into_iter().filter(|case| case.name == *name) {
        let (Fields::Named(names, is_ordered), [Item::Parens(row)]) =
            (&mut case.fields, &mut case.row[..])
        else {
            outcome =
                outcome.map_err(|_| Problem::new(span, format!("`{name}` has no named fields")));
            continue;
        };
        let places: Option<Vec<_>> =
            fields.iter().map(|field| names.iter().position(|it| it == field)).collect();
        let lacking = names.iter().find(|it| !fields.contains(it));
        let problem = match (&places, lacking) {
            (Some(places), None)
                if places.len() == names.len() && (!*is_ordered || names == fields) =>
            {
                *row = [0]
                    .into_iter()
                    .chain(places.iter().map(|it| it + 1))
                    .map(|it| row[it].clone())
                    .collect();
                (*names, *is_ordered, outcome) = (fields.clone(), true, Ok(()));
                continue;
            }
            (None, _) => {
                let unknown =
                    fields.iter().find(|it| !names.contains(it)).expect("one has no place");
                let all = format!("its fields are {}", names.join(", "));
                Problem::new(span, format!("`{name}` has no field `{unknown}`"))
                    .hint(suggestion(unknown, names.iter().map(|it| &**it)).unwrap_or(all))
            }
            (_, Some(lacking)) => {
                Problem::new(span, format!("the field `{lacking}` of `{name}` is not listed"))
            }
            _ if fields.len() > names.len() => Problem::new(span, "a field is listed twice"),
            _ => Problem::new(
                span,
                format!("`{name}` has been given another order: {}", names.join(", ")),
            ),
        };
        outcome = outcome.map_err(|_| problem);
    }
    outcome
}
