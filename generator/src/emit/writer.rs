//! A generated file, with a map from its text back to the spec.

use super::Audience;
use super::layout::{formatted, indented};
use crate::files::{Edit, Files, Origin, Place};
use crate::indentation::multiline_strings;
use proc_macro2::TokenStream;
use std::collections::HashMap;
use std::ops::Range;

/// A range of the generated text, and the place in the spec that it comes from.
struct Segment {
    generated: Range<usize>,
    origin: Place,
    /// True if the text is copied from `origin` byte for byte, and false if it was generated for
    /// `origin`.
    copied: bool,
}

/// One generated file.
pub struct Module {
    /// Relative to the root of the generated code, with `/` between the parts.
    pub path: String,
    pub text: String,
    /// In order, and none is empty.
    segments: Vec<Segment>,
    audience: Audience,
}

impl Module {
    pub(super) fn new(path: impl Into<String>, header: &str, audience: Audience) -> Module {
        Module { path: path.into(), text: header.to_owned(), segments: Vec::new(), audience }
    }

    fn laid_out(&self, items: TokenStream) -> String {
        match self.audience {
            Audience::People => formatted(items),
            Audience::Compiler => format!("{items}\n"),
        }
    }

    fn add(&mut self, text: &str, origin: Place, copied: bool) {
        let generated = self.text.len()..self.text.len() + text.len();
        self.text.push_str(text);
        if !text.is_empty() {
            self.segments.push(Segment { generated, origin, copied });
        }
    }

    /// Adds text that the author did not write. A compiler error in it is reported at `cause`.
    pub(super) fn add_generated(&mut self, text: &str, cause: Place) {
        self.add(text, cause, false);
    }

    /// Adds whole items, formatted.
    pub(super) fn add_items(&mut self, items: TokenStream, cause: Place) {
        if !items.is_empty() {
            self.add_generated(&format!("\n{}", self.laid_out(items)), cause);
        }
    }

    /// Adds formatted items under a `//` comment. This is for macro calls, which cannot have a doc
    /// comment.
    pub(super) fn add_commented_items(&mut self, remark: &str, items: TokenStream, cause: Place) {
        self.add_generated(&format!("\n// {remark}\n{}", self.laid_out(items)), cause);
    }

    /// Adds one function of a trait or of an `impl`, formatted.
    pub(super) fn add_associated_fn(&mut self, function: TokenStream, cause: Place) {
        let text = self.laid_out(quote::quote!(trait T { #function }));
        self.add_generated(
            text.trim_start_matches("trait T {").trim_end().strip_suffix('}').unwrap_or_default(),
            cause,
        );
    }

    /// Puts what `fill` adds between braces after `head`. If it adds nothing, nothing is written.
    pub(super) fn add_braced(&mut self, head: &str, cause: Place, fill: impl FnOnce(&mut Module)) {
        let length = self.text.len();
        let count = self.segments.len();
        self.add_generated(&format!("\n{head} {{"), cause);
        fill(self);
        if self.segments.len() > count + 1 {
            return self.add_generated("}\n", cause);
        }
        self.text.truncate(length);
        self.segments.truncate(count);
    }

    /// Adds the author's text with `edits` applied. The edits must be in order, and must not overlap.
    pub(super) fn copy(&mut self, files: &Files, place: Place, edits: &[Edit]) {
        self.copy_indented(files, place, edits, "");
    }

    /// Like [`Self::copy`], but on lines of its own, indented by `depth` levels.
    pub(super) fn copy_lines(&mut self, files: &Files, place: Place, edits: &[Edit], depth: usize) {
        let indent = "    ".repeat(depth);
        self.add_generated(&format!("\n{indent}"), place.at_start());
        self.copy_indented(files, place, edits, &indent);
        self.add_generated("\n", place.at_end());
    }

    fn copy_indented(&mut self, files: &Files, place: Place, edits: &[Edit], indent: &str) {
        let strings = if indent.is_empty() { Vec::new() } else { multiline_strings(files.text(place)) };
        let mut rest = place;
        for (edited, text) in
            edits.iter().map(|(place, text)| (*place, text.as_str())).chain([(place.at_end(), "")])
        {
            let mut start = rest.start;
            for line in files.text(rest.through(edited.at_start())).split_inclusive('\n') {
                let is_in_string = strings.iter().any(|string| string.contains(&(start - place.start)));
                let origin = Place { start, end: start + line.len(), ..place };
                if self.text.ends_with('\n') && line != "\n" && !is_in_string {
                    // The indent maps to the line's start, so that an error over several lines keeps
                    // its place.
                    self.add_generated(indent, origin.at_start());
                }
                self.add(line, origin, true);
                start = origin.end;
            }
            if self.text.ends_with('\n') && !text.is_empty() {
                self.add_generated(indent, edited.at_start());
            }
            self.add_generated(&indented(text, self.text.rsplit('\n').next().unwrap_or_default()), edited);
            rest.start = edited.end;
        }
    }

    /// Where the author's text at the start of `place` stands in this file, if it was copied here.
    pub fn generated(&self, place: Place) -> Option<usize> {
        let holds_start = |segment: &&Segment| {
            let origin = segment.origin;
            segment.copied && origin.file == place.file && (origin.start..=origin.end).contains(&place.start)
        };
        let holding = self.segments.iter().filter(holds_start);
        // Where one segment ends and the next begins, the second is meant.
        let segment = holding.min_by_key(|segment| segment.origin.end == place.start)?;
        Some(segment.generated.start + place.start - segment.origin.start)
    }

    /// The text, with a comment such as `// code:12` after each line that was copied from the spec.
    /// Cargo knows nothing of the spec, but quotes these lines in its errors.
    pub fn with_spec_lines(&self, files: &Files) -> String {
        let strings = multiline_strings(&self.text);
        let mut text = String::new();
        let mut start = 0;
        for line in self.text.lines() {
            let end = start + line.len();
            let later = &self.segments[self.segments.partition_point(|it| it.generated.end <= start)..];
            let copied = later.iter().take_while(|it| it.generated.start < end).find(|it| it.copied);
            text += line;
            if let Some(segment) = copied
                && strings.iter().all(|string| !string.contains(&end))
            {
                let origin = files.all()[segment.origin.file].origin.to_string();
                let name = origin.replace(|c: char| !c.is_alphanumeric() && !" ._-<>/\\".contains(c), "?");
                text += &format!(" // {name}:{}", files.position(segment.origin).0);
            }
            text.push('\n');
            start = end + 1;
        }
        text
    }

    /// The place in the spec that a range of this file came from, and whether it is the author's text.
    pub fn origin(&self, range: Range<usize>) -> Option<(Place, bool)> {
        let holding = |offset: usize| {
            let next = self.segments.partition_point(|segment| segment.generated.end <= offset);
            self.segments.get(next).filter(|segment| segment.generated.contains(&offset))
        };
        let first = holding(range.start)?;
        let last = holding(range.end.saturating_sub(1).max(range.start)).unwrap_or(first);
        let spec_offset = |segment: &Segment, offset: usize| {
            (segment.origin.start + offset - segment.generated.start).min(segment.origin.end)
        };
        let start = if first.copied { spec_offset(first, range.start) } else { first.origin.start };
        let end = if last.copied { spec_offset(last, range.end) } else { last.origin.end };
        let in_order = last.origin.file == first.origin.file && start <= end;
        let place =
            Place { file: first.origin.file, start, end: if in_order { end } else { first.origin.end } };
        Some((place, first.copied && last.copied))
    }

    /// This file's part of the table that the runtime uses to place a panic.
    pub(super) fn panic_places(&self, files: &Files, name_of: fn(&Origin) -> String) -> String {
        let path = &self.path;
        let mut table = String::new();
        // The position in this file of the offset `counted`.
        let (mut line, mut column) = (1, 1);
        let mut counted = 0;
        let mut was_copied = false;
        let mut names = HashMap::new();
        for segment in &self.segments {
            for character in self.text[counted..segment.generated.start].chars() {
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            counted = segment.generated.start;
            if segment.copied || was_copied {
                let (spec_line, spec_column) = files.position(segment.origin);
                let origin = &files.all()[segment.origin.file].origin;
                let file = names.entry(origin).or_insert_with(|| name_of(origin).replace('\n', " "));
                table += &format!("{path}\t{line}\t{column}\t{spec_line}\t{spec_column}\t{file}\n");
            }
            was_copied = segment.copied;
        }
        table
    }
}
