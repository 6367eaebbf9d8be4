//! The language server: a front end on the generator's model.
//!
//! `server` takes notifications, and `requests` lists what it answers. `workspace` holds the editor's text,
//! and an `analysis` of each language in it. Two helpers run as processes of their own: `compiler`
//! on saving, and rust-analyzer (`analyzer`) for the Rust in blocks.

mod analysis;
mod analyzer;
mod code;
mod compiler;
mod completion;
mod diagnostics;
mod draft;
mod hover;
mod members;
mod mentions;
mod navigation;
mod outline;
mod program;
mod query;
mod rename;
mod requests;
mod role;
mod server;
mod text;
mod transport;
mod words;
mod workspace;

pub use compiler::print_compiler_report;

use lsp_server::Message;
use server::{Server, Stage};
use std::process::ExitCode;
use std::sync::mpsc;

/// What the server waits for.
enum Event {
    FromEditor(Message),
    /// The bytes from the editor were no message, for this reason.
    Garbled(String),
    /// The process that compiles has ended, and this is what it printed.
    Compiled(Vec<u8>),
    Disconnected,
}

/// Serves an editor on standard input and output, until it says `exit` or goes away.
pub fn serve() -> ExitCode {
    let (sender, events) = mpsc::channel();
    let mut server = Server::new(sender.clone());
    std::thread::spawn(move || {
        for message in transport::messages(std::io::stdin().lock()) {
            _ = sender.send(message.map_or_else(Event::Garbled, Event::FromEditor));
        }
        _ = sender.send(Event::Disconnected);
    });
    loop {
        // Keystrokes that arrive together are checked once.
        let event = events.try_recv().or_else(|_| {
            server.publish();
            events.recv()
        });
        match event.unwrap_or(Event::Disconnected) {
            Event::FromEditor(Message::Request(request)) => server.answer(request),
            Event::FromEditor(Message::Notification(notice)) if notice.method == "exit" => break,
            Event::FromEditor(Message::Notification(notice)) => server.take_notice(notice),
            Event::FromEditor(Message::Response(_)) => {}
            Event::Garbled(why) => transport::refuse_garbled(&why),
            Event::Compiled(output) => server.take_compiler_report(&output),
            Event::Disconnected => break,
        }
    }
    if server.stage == Stage::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
