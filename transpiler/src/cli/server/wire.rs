//! Messages on standard input and output.

use std::io::{self, ErrorKind, Write};

use gen_lsp_types::Notification;
use lsp_server::{ErrorCode, Message};
use serde_json::json;

/// Gives each message, or why it cannot be read, until the input ends or `take` says no.
pub fn receive(mut take: impl FnMut(Result<Message, String>) -> bool) {
    let mut input = io::stdin().lock();
    loop {
        let message = match Message::read(&mut input) {
            Ok(Some(message)) => Ok(message),
            Err(error) if error.kind() == ErrorKind::InvalidData => Err(error.to_string()),
            Ok(None) | Err(_) => return,
        };
        if !take(message) {
            return;
        }
    }
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

pub fn notify<N: Notification>(params: N::Params) -> io::Result<()> {
    send(lsp_server::Notification::new(N::METHOD.into(), params))
}

/// The answer to a message whose id is not known. `Message` has no such form.
pub fn refuse(cause: &str) -> io::Result<()> {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": format!("{cause:.200}") });
    let text = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush())
}
