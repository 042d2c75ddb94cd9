//! What the supercompiler is told by SCP4's directives in a module, and by the scheme of the tasks
//! that the module hosts. The directives never change what a program means, unless the user
//! lets `*$EXECUTABLE` drop effects.

use super::node::Item;
use super::variables::Vars;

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
    /// `*$EXECUTABLE`, and whether the user has let it drop effects.
    pub executable: Vec<String>,
    pub drops_executable: bool,
    /// Whether the roots that it has are tasks, and no functions of the source.
    pub has_tasks: bool,
    /// The calls of the scheme's `$BASIC`.
    pub basic: Vec<Basic>,
    /// The parameters of tasks that the scheme raises with `!`.
    pub subtypes: Vec<Subtype>,
}

impl Controls {
    /// The functions whose calls on known data count as made before the residual starts.
    pub fn dropped(&self) -> &[String] {
        if self.drops_executable { &self.executable } else { &[] }
    }
}

/// A basic configuration that the user has declared.
#[derive(Clone)]
pub struct Basic {
    pub function: String,
    /// It holds no calls: each has become an e-parameter of its own.
    pub arg: Vec<Item>,
    pub vars: Vars,
}

/// A parameter whose value is in metacode.
#[derive(Clone, Debug, PartialEq)]
pub struct Subtype {
    /// The entry function of the task.
    pub function: String,
    /// Its index, as `Vars::name` gives it.
    pub variable: String,
    /// The number of lines that it is raised by; the greatest, if it is raised more than once.
    pub level: usize,
}
