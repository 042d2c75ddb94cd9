pub struct Options;
impl Options {
    pub fn for_rust() -> Options {
        Options
    }
}
pub fn supercompile(_: &mut crate::graph::Program, _: &Options) {}
