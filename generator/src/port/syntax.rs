//! Writes the tokens and the rules of a variant, without those that it inherits.

use crate::files::Files;
use crate::spec::{DefinitionSite, Layer};

/// `parents` has the argument of each `%extends`.
pub(super) fn of_variant(own: &Layer, files: &Files, parents: &[String]) -> String {
    let mut lines: Vec<String> = own.header.iter().map(|&comment| files.text(comment).to_owned()).collect();
    lines.extend(parents.iter().map(|parent| format!("%extends {parent}")));
    lines.extend(own.notation.map(|notation| format!("%notation {}", notation.name())));
    lines.extend(own.start.iter().map(|name| files.text(files.lines_of(name.place)).to_owned()));
    lines.extend(own.whole_file.then(|| "%whole-file".to_owned()));
    lines.extend(own.lookahead.then(|| "%lookahead".to_owned()));
    lines.extend(own.indentation.iter().map(|it| files.text(it.written.line).to_owned()));
    lines.extend(own.crates.iter().map(|it| format!("%crate {} = {}", it.name.text, it.requirement.text)));
    lines.extend(own.removals.iter().map(|name| format!("%remove {}", name.text)));
    let with_comments = |written: &DefinitionSite| {
        let places = written.comments.iter().chain([&written.line]);
        places.map(|&place| files.text(place).to_owned()).collect::<Vec<_>>()
    };
    lines.extend(own.tokens.iter().flat_map(|token| with_comments(&token.written)));
    lines.push("%".to_owned());
    lines.extend(own.rules.iter().flat_map(|rule| with_comments(&rule.written)));
    lines.extend(own.levels.iter().flat_map(|level| with_comments(&level.written)));
    lines.join("\n") + "\n"
}
