//! Tells Zed how to start the language server.

use zed_extension_api::{
    Command, Extension, LanguageServerId, Result, Worktree, register_extension,
};

struct Refal;

impl Extension for Refal {
    fn new() -> Refal {
        Refal
    }

    fn language_server_command(
        &mut self,
        _: &LanguageServerId,
        tree: &Worktree,
    ) -> Result<Command> {
        let command = tree.which("refal2rs").ok_or("`refal2rs` is not on the path")?;
        Ok(Command { command, args: vec!["lsp".into()], env: tree.shell_env() })
    }
}

register_extension!(Refal);
