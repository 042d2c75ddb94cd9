//! What a module tells the supercompiler with SCP4's directives. It never changes what a program
//! means.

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
