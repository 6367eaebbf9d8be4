//! The language server: it answers an editor's questions from the generator's model of a spec.
//!
//! `server` handles notifications, and `requests` handles requests. `workspace` holds the editor's text,
//! and an `analysis` of each open language. Two helpers run as child processes: `compiler` checks a spec
//! and finds its cures, and rust-analyzer (`analyzer`) answers questions about the Rust in blocks.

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
mod quick_fixes;
mod rename;
mod report;
mod requests;
mod role;
mod server;
mod text;
mod transport;
mod words;
mod workspace;

pub use report::print_compiler_report;

use lsp_server::Message;
use server::{Server, ServerStage};
use std::process::ExitCode;
use std::sync::mpsc;

/// What the server waits for.
enum ServerEvent {
    FromEditor(Message),
    /// The editor sent bytes that are not a valid message. Holds the reason.
    Malformed(String),
    /// The compiling process has printed a line, or has ended.
    Compiled(Option<String>),
    Disconnected,
}

/// Serves an editor on standard input and output, until it says `exit` or goes away.
pub fn serve() -> ExitCode {
    let (sender, events) = mpsc::channel();
    let mut server = Server::new(sender.clone());
    std::thread::spawn(move || {
        for message in transport::messages(std::io::stdin().lock()) {
            _ = sender.send(message.map_or_else(ServerEvent::Malformed, ServerEvent::FromEditor));
        }
        _ = sender.send(ServerEvent::Disconnected);
    });
    loop {
        // Publish diagnostics only when no event is waiting, so that a burst of keystrokes is checked
        // once.
        let event = events.try_recv().or_else(|_| {
            server.publish();
            events.recv()
        });
        match event.unwrap_or(ServerEvent::Disconnected) {
            ServerEvent::FromEditor(Message::Request(request)) => server.answer(request),
            ServerEvent::FromEditor(Message::Notification(notification)) if notification.method == "exit" => {
                break;
            }
            ServerEvent::FromEditor(Message::Notification(notification)) => {
                server.handle_notification(notification)
            }
            ServerEvent::FromEditor(Message::Response(_)) => {}
            ServerEvent::Malformed(why) => transport::reject_malformed(&why),
            ServerEvent::Compiled(output) => server.handle_compiler_report(output.as_deref()),
            ServerEvent::Disconnected => break,
        }
    }
    if server.stage == ServerStage::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
