//! Completion by a real rust-analyzer. `.ci/editors` runs this, with `PLCC_RS_RUST_ANALYZER` set.

use super::client::Client;
use crate::support::PATIENCE;
use std::time::{Duration, Instant};

/// Only rust-analyzer knows what a `String` has.
const PROBE: &str = " let probe = String::new(); probe.";

#[test]
#[ignore = "needs rust-analyzer"]
fn each_method_of_v6_and_lox_gets_completions() {
    let mut client = Client::with_analyzer(std::env::var("PLCC_RS_RUST_ANALYZER").unwrap());
    for language in ["V6", "LOX"] {
        client.folder.run(&["new", language, "--from", language, "--copy"]).ok();
        let grammar = client.folder.read(&format!("{language}/grammar"));
        let mut count = 0;
        for name in grammar.lines().filter_map(|line| line.strip_prefix("#include ")) {
            let file = format!("{language}/{name}");
            let text = client.folder.read(&file);
            let headings =
                text.match_indices("\nfn ").map(|(at, _)| at + 1 + text[at + 1..].find('\n').unwrap());
            for end in headings.filter(|&end| text[..end].ends_with('{')) {
                client.set(&file, &format!("{}{PROBE}{}", &text[..end], &text[end..]));
                // The server answers without rust-analyzer while that is still reading, or is slow.
                let started = Instant::now();
                while !client.at("completion", &file, &format!("{PROBE}|")).to_string().contains("push_str") {
                    assert!(
                        started.elapsed() < PATIENCE / 2,
                        "{file}: {}",
                        text[..end].lines().last().unwrap()
                    );
                    std::thread::sleep(Duration::from_millis(200));
                }
                count += 1;
            }
            client.set(&file, &text);
        }
        assert!(count > 25, "{count}");
    }
}
