//! A generated file, with a map from its text back to the spec.

use super::layout::{formatted, indented};
use crate::files::{Edit, Files, Place};
use crate::indentation::string_literals;
use proc_macro2::TokenStream;
use std::collections::HashMap;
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
    /// In order, and none is empty.
    stretches: Vec<Stretch>,
}

impl Module {
    pub(super) fn new(path: impl Into<String>, header: &str) -> Module {
        Module { path: path.into(), text: header.to_owned(), stretches: Vec::new() }
    }

    fn add(&mut self, text: &str, origin: Place, copied: bool) {
        let generated = self.text.len()..self.text.len() + text.len();
        self.text.push_str(text);
        self.stretches.extend((!text.is_empty()).then_some(Stretch { generated, origin, copied }));
    }

    /// Adds text that frames the author's code. An error in it is blamed on `cause`.
    pub(super) fn frame(&mut self, text: &str, cause: Place) {
        self.add(text, cause, false);
    }

    /// Adds whole items, formatted.
    pub(super) fn scaffold(&mut self, items: TokenStream, cause: Place) {
        if !items.is_empty() {
            self.frame(&format!("\n{}", formatted(items)), cause);
        }
    }

    /// The same for a macro call, which can take a comment but no documentation.
    pub(super) fn remarked(&mut self, remark: &str, items: TokenStream, cause: Place) {
        self.frame(&format!("\n// {remark}\n{}", formatted(items)), cause);
    }

    /// Adds one function of a trait or of an `impl`, formatted.
    pub(super) fn associated(&mut self, function: TokenStream, cause: Place) {
        let text = formatted(quote::quote!(trait T { #function }));
        self.frame(
            text.trim_start_matches("trait T {").trim_end().strip_suffix('}').unwrap_or_default(),
            cause,
        );
    }

    /// Puts what `fill` adds between braces after `head`. If it adds nothing, nothing is written.
    pub(super) fn enclose(&mut self, head: &str, cause: Place, fill: impl FnOnce(&mut Module)) {
        let (length, count) = (self.text.len(), self.stretches.len());
        self.frame(&format!("\n{head} {{"), cause);
        fill(self);
        if self.stretches.len() > count + 1 {
            return self.frame("}\n", cause);
        }
        self.text.truncate(length);
        self.stretches.truncate(count);
    }

    /// Adds the author's text as typed, but for `edits`, which are in order and do not overlap.
    pub(super) fn copy(&mut self, files: &Files, place: Place, edits: &[Edit]) {
        self.copy_indented(files, place, edits, "");
    }

    /// The same on lines of its own, `depth` steps in.
    pub(super) fn copy_lines(&mut self, files: &Files, place: Place, edits: &[Edit], depth: usize) {
        let indent = "    ".repeat(depth);
        self.frame(&format!("\n{indent}"), place.at_start());
        self.copy_indented(files, place, edits, &indent);
        self.frame("\n", place.at_end());
    }

    fn copy_indented(&mut self, files: &Files, place: Place, edits: &[Edit], indent: &str) {
        let strings = if indent.is_empty() { Vec::new() } else { string_literals(files.text(place)) };
        let mut rest = place;
        for (edited, text) in
            edits.iter().map(|(place, text)| (*place, text.as_str())).chain([(place.at_end(), "")])
        {
            let mut start = rest.start;
            for line in files.text(rest.through(edited.at_start())).split_inclusive('\n') {
                let is_in_string = strings.iter().any(|string| string.contains(&(start - place.start)));
                let origin = Place { start, end: start + line.len(), ..place };
                if self.text.ends_with('\n') && line != "\n" && !is_in_string {
                    // It counts as the line's start, so that an error over several lines keeps its place.
                    self.frame(indent, origin.at_start());
                }
                self.add(line, origin, true);
                start = origin.end;
            }
            if self.text.ends_with('\n') && !text.is_empty() {
                self.frame(indent, edited.at_start());
            }
            self.frame(&indented(text, self.text.rsplit('\n').next().unwrap_or_default()), edited);
            rest.start = edited.end;
        }
    }

    /// Where the author's text at the start of `place` stands in this file, if it was copied here.
    pub fn generated(&self, place: Place) -> Option<usize> {
        let holds =
            |it: &&Stretch| it.copied && it.origin.file == place.file && it.origin.start <= place.start;
        let holding = self.stretches.iter().filter(holds).filter(|it| place.start <= it.origin.end);
        // Where one stretch ends and the next begins, the second is meant.
        let stretch = holding.min_by_key(|it| it.origin.end == place.start)?;
        Some(stretch.generated.start + place.start - stretch.origin.start)
    }

    /// The text with a comment on each line of the author's that says where the spec has it.
    /// Cargo quotes such a line in its errors, and knows nothing of the spec.
    pub fn with_spec_lines(&self, files: &Files) -> String {
        let (strings, mut text, mut start) = (string_literals(&self.text), String::new(), 0);
        for line in self.text.lines() {
            let end = start + line.len();
            let later = &self.stretches[self.stretches.partition_point(|it| it.generated.end <= start)..];
            let copied = later.iter().take_while(|it| it.generated.start < end).find(|it| it.copied);
            text += line;
            if let Some(stretch) = copied.filter(|_| strings.iter().all(|string| !string.contains(&end))) {
                let origin = files.all()[stretch.origin.file].origin.to_string();
                let name = origin.replace(|c: char| !c.is_alphanumeric() && !" ._-<>/\\".contains(c), "?");
                text += &format!(" // {name}:{}", files.position(stretch.origin).0);
            }
            text.push('\n');
            start = end + 1;
        }
        text
    }

    /// The place in the spec that a range of this file came from, and whether it is the author's text.
    pub fn origin(&self, range: Range<usize>) -> Option<(Place, bool)> {
        let holding = |offset: usize| {
            let next = self.stretches.partition_point(|stretch| stretch.generated.end <= offset);
            self.stretches.get(next).filter(|stretch| stretch.generated.contains(&offset))
        };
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
    pub(super) fn panic_places(&self, files: &Files) -> String {
        let (mut table, mut line, mut column, mut counted) = (String::new(), 1, 1, 0);
        let (path, mut was_copied) = (&self.path, false);
        let mut names = HashMap::new();
        for stretch in &self.stretches {
            for character in self.text[counted..stretch.generated.start].chars() {
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            counted = stretch.generated.start;
            if stretch.copied || was_copied {
                let (spec_line, spec_column) = files.position(stretch.origin);
                let origin = &files.all()[stretch.origin.file].origin;
                let file =
                    names.entry(origin).or_insert_with(|| origin.canonical().to_string().replace('\n', " "));
                table += &format!("{path}\t{line}\t{column}\t{spec_line}\t{spec_column}\t{file}\n");
            }
            was_copied = stretch.copied;
        }
        table
    }
}
