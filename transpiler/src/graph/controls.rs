//! SCP4's pseudo-comments, with which a module steers its supercompilation.
//!
//! They never change what a program means, and to other implementations they are comments. So one
//! that makes no sense draws a warning, and is ignored.

use rustc_hash::FxHashSet;

use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, suggestion};
use crate::syntax::ast::{self, Directive};

#[derive(Clone, Default)]
pub struct Controls {
    /// `*$STRATEGY Applicative`: a call waits until the calls in its argument have ended.
    pub is_applicative: bool,
    /// `*$TRANSIENT Yes`: as if every function were in `put_in_history`.
    pub keeps_transient: bool,
    /// `*$PUT_IN_HISTORY`: their calls are shown to the whistle, even where they need no test.
    pub put_in_history: Vec<String>,
    /// `*$GO_AHEAD`: their calls are unfolded, whatever the whistle says.
    pub go_ahead: Vec<String>,
    /// `*$SIMPLIFY No`: the whistle looks at the calls alone, and not at their arguments.
    pub ignores_arguments: bool,
    /// `*$CALL_DEPTH`: the most calls that are driven together.
    pub call_depth: Option<usize>,
    /// `*$LENGTH` and `*$DEPTH`: nothing shorter, or shallower, counts as the empty expression grown.
    pub length: Option<usize>,
    pub depth: Option<usize>,
    /// `*$MATCHING ForRepeatedSpecialization`: sentences that only fail stay, whatever the domain.
    pub keeps_failures: bool,
}

impl Controls {
    pub fn read(module: &ast::Module, warn: &mut impl FnMut(Problem)) -> Controls {
        let mut controls = Controls::default();
        let defined = module.functions.iter().map(|function| &function.name);
        let known = defined.chain(&module.externs).map(|name| &*name.text).collect();
        let mut count = 0;
        for directive in &module.directives {
            if let Err(problem) = controls.apply(directive, &known, count < MAX_SUGGESTIONS) {
                warn(problem);
                count += 1;
            }
        }
        controls
    }

    fn apply(
        &mut self,
        directive: &Directive,
        known: &FxHashSet<&str>,
        suggests: bool,
    ) -> Result<(), Problem> {
        let Directive { name, value, span } = directive;
        // Whatever follows the semicolon is a comment.
        let value = value.split(';').next().unwrap_or_default().trim();
        let ignored = |why: &str| Problem::new(*span, format!("`*${name}` is ignored: {why}"));
        let choice = |choices: &[&str]| {
            choices.iter().position(|choice| *choice == value).ok_or_else(|| {
                let forms: Vec<_> = choices.iter().map(|it| format!("`*${name} {it};`")).collect();
                ignored("its value is not known").hint(format!("write {}", forms.join(" or ")))
            })
        };
        let number = || {
            let hint = format!("write it like `*${name} 3;`");
            value.parse().map(Some).map_err(|_| ignored("it takes a number").hint(hint))
        };
        let functions = || {
            let checked = |name: &str| match known.get(name) {
                Some(_) => Ok(name.to_owned()),
                None => Err(ignored(&format!("there is no function `{name}`"))
                    .maybe_hint(suggestion(name, known.iter().copied().take_while(|_| suggests)))),
            };
            let names = value.split([' ', '\t', ',']).filter(|name| !name.is_empty());
            names.map(checked).collect::<Result<Vec<_>, _>>()
        };
        match &**name {
            "STRATEGY" => self.is_applicative = choice(&["Lazy", "Applicative"])? == 1,
            "TRANSIENT" => self.keeps_transient = choice(&["No", "Yes"])? == 1,
            "SIMPLIFY" => self.ignores_arguments = choice(&["Yes", "No"])? == 1,
            "MATCHING" => self.keeps_failures = choice(&["ForRepeatedSpecialization"])? == 0,
            "PUT_IN_HISTORY" => self.put_in_history.extend(functions()?),
            "GO_AHEAD" => self.go_ahead.extend(functions()?),
            "CALL_DEPTH" => self.call_depth = number()?,
            "LENGTH" => self.length = number()?,
            "DEPTH" => self.depth = number()?,
            _ => {}
        }
        Ok(())
    }
}
