//! The modules that equations are about, and an equation that has been linked with them.

use std::collections::BTreeMap;

use refal_rt::compiler::machine;
use refal_rt::compiler::rules::{FunctionId, Link, ModuleId};
use refal_rt::generated::{Chars, word};

use super::driving::Definitions;
use super::reading::{SIDES, read};
use super::terms::{Kind, Term, Terms, Var};
use crate::graph::FnId;
use crate::load::Unit;
use crate::load::library::import_at_prompt;
use crate::lower::classic::{self, Callee, Origin, Sentence};
use crate::lower::{lower_to_graph, rules};
use crate::resolve::Goal;
use crate::resolve::resolved::{DefId, Target};
use crate::source::diagnostic::Diagnostics;
use crate::source::{Source, Span};
use crate::syntax::ast::{self, Name};
use crate::{passes, pipeline};

pub struct Theory {
    modules: Vec<classic::Module>,
    /// By module, the functions that it declares and that no module defines.
    natives: Vec<Vec<String>>,
    chars: Chars,
}

pub struct Equation {
    pub(super) definitions: Definitions,
    /// The same program for the interpreter, which checks all that is found.
    pub(super) rules: machine::Program,
    /// There, the numbers of the functions for its sides.
    pub(super) sides: [usize; 2],
    /// Each with its name.
    pub(super) variables: Vec<(Var, String)>,
}

/// A function that an equation can name, and its place among those of all modules.
type Visible<'t> = BTreeMap<&'t str, (&'t classic::Function, usize)>;

impl Theory {
    /// `chars` are those of an equation if there are no modules.
    pub fn new(units: &[Unit], chars: Chars) -> Result<Theory, Diagnostics> {
        let modules = pipeline::front_end(units, Goal::Fragment)?.classic;
        let externs = |unit: &Unit| unit.syntax.externs.iter().map(|it| it.text.clone()).collect();
        Ok(Theory { modules, natives: units.iter().map(externs).collect(), chars })
    }

    /// Reads `LEFT == RIGHT`. It sees the entries, the standard library, and the private functions
    /// of the unit whose place is `scope`, or else of all units.
    pub fn equation(
        &mut self,
        source: Source,
        scope: Option<usize>,
    ) -> Result<Equation, Diagnostics> {
        let home = self.modules.get(scope.unwrap_or(0));
        let (mut unit, variables) = read(source, home.map_or(self.chars, |it| it.header.chars));
        let visible = self.visible(scope);
        let natives = self.natives.iter().enumerate();
        let natives = natives.filter(|(place, _)| scope.is_none_or(|it| it == *place));
        let mut known = Vec::from_iter(visible.keys().map(|name| name.to_string()));
        known.extend(natives.flat_map(|(_, names)| names).cloned());
        known.sort();
        known.dedup();
        import_at_prompt(&mut unit, &|name| known.iter().any(|it| it == name));
        unit.syntax.externs =
            known.into_iter().map(|text| Name { text, span: Span::default() }).collect();
        let mut own =
            pipeline::front_end(&[unit], Goal::Prompt).map_err(only_errors)?.classic.remove(0);

        let first: usize = self.modules.iter().map(|it| it.functions.len()).sum();
        let place =
            |name| own.functions.iter().position(|it| !it.is_made() && it.name.text == name);
        let sides = SIDES.map(|name| first + place(name).expect("the unit has it"));
        let module = self.modules.len() as u32;
        let link = |(name, (_, place)): (&&str, &(_, usize))| Link {
            module: Some(ModuleId(module)),
            name: word(name.as_bytes()),
            function: FunctionId(*place as u32),
        };
        let mut rules = machine::Program::new(rules::of(&self.modules));
        rules.extend(
            rules::of(std::slice::from_ref(&own)),
            &Vec::from_iter(visible.iter().map(link)),
        );

        join(&mut own, module, &visible);
        self.modules.push(own);
        let mut program = lower_to_graph(&self.modules, Goal::Fragment);
        self.modules.pop();
        program.roots = sides.map(|place| FnId(place as u32)).into();
        passes::guard_opaque_terms(&mut program, true);
        pipeline::prepare_for_refal(&mut program);

        let variable = |(number, it): (u32, ast::Variable)| {
            let kind = match it.kind {
                ast::Kind::Symbol => Kind::Symbol,
                ast::Kind::Term => Kind::Term,
                ast::Kind::Expr => Kind::Expr,
            };
            (Var { number, kind }, it.text.to_string())
        };
        let variables = (0..).zip(variables).map(variable).collect();
        Ok(Equation { definitions: Definitions::new(program), rules, sides, variables })
    }

    fn visible(&self, scope: Option<usize>) -> Visible<'_> {
        let modules = self.modules.iter().enumerate();
        let functions = modules.flat_map(|(at, it)| it.functions.iter().map(move |it| (at, it)));
        let mut visible = Visible::new();
        for (place, (module, function)) in functions.enumerate().filter(|it| !it.1.1.is_made()) {
            let name = &*function.name.text;
            let has_precedence = match scope {
                Some(scope) if scope == module => true,
                Some(_) => function.is_entry && !visible.contains_key(name),
                None => function.is_entry || !visible.contains_key(name),
            };
            if has_precedence {
                visible.insert(name, (function, place));
            }
        }
        visible
    }
}

/// The warnings would be of declarations that the text does not have.
fn only_errors(mut all: Diagnostics) -> Diagnostics {
    all.retain(|message| message.is_error);
    all
}

/// Makes a module that has been resolved alone the one at `place`. For its `Mu` it gets a function
/// for each private one that it sees, which only calls that.
fn join(own: &mut classic::Module, place: u32, visible: &Visible) {
    let retarget = |callee: &mut Callee| match callee {
        Callee::Written(_, Target::Defined(id)) => id.module = place,
        Callee::Written(name, _) if visible.contains_key(&**name) => {
            *callee = visible[&**name].0.callee()
        }
        Callee::Written(..) | Callee::Made(_) => {}
    };
    for function in &mut own.functions {
        function.is_entry = false;
        if let Origin::Written(id) = &mut function.origin {
            id.module = place;
        }
        for_each_callee(&mut function.sentences, &retarget);
    }
    for (function, _) in visible.values().filter(|(it, _)| !it.is_entry) {
        let nowhere = Span::default();
        let any = || vec![classic::Term::Variable(ast::Variable::new("e.Argument"), nowhere)];
        let call = classic::Term::Call(function.callee(), any(), nowhere);
        own.functions.push(classic::Function {
            name: Name { text: function.name.text.clone(), span: nowhere },
            origin: Origin::Written(DefId { module: place, index: own.functions.len() as u32 }),
            is_entry: false,
            comment: String::new(),
            sentences: vec![Sentence::plain(nowhere, any(), vec![call])],
        });
    }
}

fn for_each_callee(sentences: &mut [Sentence], visit: &impl Fn(&mut Callee)) {
    fn in_terms(terms: &mut [classic::Term], visit: &impl Fn(&mut Callee)) {
        for term in terms {
            if let classic::Term::Call(callee, ..) = term {
                visit(callee);
            }
            if let classic::Term::Call(_, inner, _) | classic::Term::Parens(inner, _) = term {
                in_terms(inner, visit);
            }
        }
    }
    for Sentence { conditions, result, block, .. } in sentences {
        conditions.iter_mut().for_each(|(result, _)| in_terms(result, visit));
        in_terms(result, visit);
        block.iter_mut().for_each(|(_, sentences)| for_each_callee(sentences, visit));
    }
}

impl Equation {
    /// Each of its variables in parentheses.
    pub(super) fn parameters(&self) -> Terms {
        self.variables.iter().map(|(var, _)| Term::parens(vec![Term::Var(*var)])).collect()
    }

    /// The calls that are its two sides.
    pub(super) fn calls(&self) -> [Term; 2] {
        let head = |place: usize| self.definitions.head(self.definitions.program.roots[place]);
        [0, 1].map(|place| Term::call(head(place), self.parameters()))
    }
}
