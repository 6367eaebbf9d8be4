//! A generated file, with a map from its text back to the spec.

use crate::files::{Edit, Files, Place};
use proc_macro2::TokenStream;
use std::ops::Range;

struct Stretch {
    generated: Range<usize>,
    origin: Place,
    /// Whether it is the text at `origin`, byte for byte, or only made because of it.
    copied: bool,
}

pub struct Module {
    /// From the root of the generated code, with `/` between the parts.
    pub path: String,
    pub text: String,
    stretches: Vec<Stretch>,
}

fn formatted(items: TokenStream) -> String {
    syn::parse2(items.clone()).map_or_else(|_| items.to_string(), |file| prettyplease::unparse(&file))
}

impl Module {
    pub(crate) fn new(path: impl Into<String>, header: &str) -> Module {
        Module { path: path.into(), text: header.to_owned(), stretches: Vec::new() }
    }

    fn add(&mut self, text: &str, origin: Place, copied: bool) {
        let start = self.text.len();
        self.text.push_str(text);
        self.stretches.push(Stretch { generated: start..self.text.len(), origin, copied });
    }

    /// Adds text that frames the author's code. An error in it is blamed on `cause`.
    pub(crate) fn frame(&mut self, text: &str, cause: Place) {
        self.add(text, cause, false);
    }

    /// Adds whole items, formatted.
    pub(crate) fn scaffold(&mut self, items: TokenStream, cause: Place) {
        self.frame(&format!("\n{}", formatted(items)), cause);
    }

    /// Adds one line of a trait, formatted.
    pub(crate) fn declaration(&mut self, declaration: TokenStream, cause: Place) {
        let text = formatted(quote::quote!(trait T { #declaration }));
        self.frame(text.trim_start_matches("trait T {").trim_end().trim_end_matches('}').trim_end(), cause);
    }

    /// Adds the author's text as typed, but for `edits`, which must not overlap.
    pub(crate) fn copy(&mut self, files: &Files, place: Place, mut edits: Vec<Edit>) {
        edits.sort_by_key(|(place, _)| *place);
        let mut rest = place;
        for (edited, text) in edits {
            let before = rest.through(edited.at_start());
            self.add(files.text(before), before, true);
            self.frame(&text, edited);
            rest.start = edited.end;
        }
        self.add(files.text(rest), rest, true);
    }

    /// The place in the spec that a range of this file came from, and whether it is the author's text.
    pub fn origin(&self, range: Range<usize>) -> Option<(Place, bool)> {
        let holding =
            |offset: usize| self.stretches.iter().find(|stretch| stretch.generated.contains(&offset));
        let first = holding(range.start)?;
        let last = holding(range.end.saturating_sub(1).max(range.start)).unwrap_or(first);
        let exactly = |stretch: &Stretch, offset: usize| {
            (stretch.origin.start + offset - stretch.generated.start).min(stretch.origin.end)
        };
        let start = if first.copied { exactly(first, range.start) } else { first.origin.start };
        let end = if last.copied { exactly(last, range.end) } else { last.origin.end };
        let in_order = last.origin.file == first.origin.file && start <= end;
        let place =
            Place { file: first.origin.file, start, end: if in_order { end } else { first.origin.end } };
        Some((place, first.copied && last.copied))
    }

    /// This file's part of the table that the runtime uses to place a panic.
    pub(super) fn panic_places(&self, path: &str, files: &Files) -> String {
        let (mut table, mut line, mut column, mut counted) = (String::new(), 1, 1, 0);
        let mut was_copied = false;
        for stretch in self.stretches.iter().filter(|stretch| !stretch.generated.is_empty()) {
            for character in self.text[counted..stretch.generated.start].chars() {
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            counted = stretch.generated.start;
            if stretch.copied || was_copied {
                let (spec_line, spec_column) = files.position(stretch.origin);
                let file = files.all()[stretch.origin.file].origin.canonical().to_string().replace('\n', " ");
                table += &format!("{path}\t{line}\t{column}\t{spec_line}\t{spec_column}\t{file}\n");
            }
            was_copied = stretch.copied;
        }
        table
    }
}
