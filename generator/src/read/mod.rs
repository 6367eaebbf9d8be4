//! Reads one spec file and its includes into a [`Layer`].

mod blocks;
mod directives;
mod pasted;
mod rules;
mod tokens;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::{FileId, Files, Origin, Place, near_miss};
use crate::spec::{DefinitionSite, Layer, Section, Word};
use pest::Parser;
use pest::iterators::{Pair, Pairs};
use plcc_runtime::internal::pasted;
use std::path::Path;
use std::rc::Rc;

const MAX_INCLUDE_DEPTH: usize = 64;
/// The longest line outside a block. The limit keeps the time to read a spec linear in its size.
const MAX_LINE_BYTES: usize = 64 << 10;

#[derive(pest_derive::Parser)]
#[grammar = "read/spec.pest"]
struct LineParser;

/// A line without its indentation and trailing space.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    place: Place,
}

impl<'a> Line<'a> {
    fn parse(self, rule: Rule) -> Option<Pairs<'a, Rule>> {
        LineParser::parse(rule, self.text).ok()
    }

    fn word(self, pair: &Pair<Rule>) -> Word {
        let span = pair.as_span();
        Word { text: span.as_str().to_owned(), place: self.place.part(span.start()..span.end()) }
    }
}

/// The lines of one file.
#[derive(Clone)]
struct Lines<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let whole = self.text[self.offset..].split_inclusive('\n').next()?;
        // Invisible characters before a `%%%` are dropped. They would turn the line into code, and the
        // error would then appear far from its cause.
        let visible = whole.trim_start_matches(|c: char| {
            c.is_whitespace() || pasted(c).is_some_and(|found| found.is_invisible())
        });
        let text = if visible.starts_with("%%") { visible } else { whole.trim_start() };
        let start = self.offset + whole.len() - text.len();
        self.offset += whole.len();
        let text = text.trim_end();
        Some(Line { text, place: Place { file: self.file, start, end: start + text.len() } })
    }
}

/// The state of reading one layer. Each submodule adds the methods for one kind of line.
struct LayerReader<'a> {
    files: &'a mut Files,
    diagnostics: &'a mut Diagnostics,
    layer: Layer,
    section: Section,
    /// The stack of includes: the layer's own file first, and the file that is being read last.
    open_files: Vec<Origin>,
    /// The comment lines that the next definition will get.
    comments: Vec<Place>,
    /// Whether all of the text so far could be read.
    complete: bool,
    /// Whether an include met a cycle, a limit or an unreadable file. Later includes are then skipped.
    includes_failed: bool,
}

/// Returns as much of the layer as could be read, and whether that is all of it. `named_at` is the
/// `%extends` that names it.
pub(crate) fn read_layer(
    origin: &Origin,
    named_at: Option<Place>,
    files: &mut Files,
    diagnostics: &mut Diagnostics,
) -> (Layer, bool) {
    let layer = Layer {
        origin: origin.clone(),
        header: Vec::new(),
        extends: Vec::new(),
        parents: Vec::new(),
        removals: Vec::new(),
        start: None,
        crates: Vec::new(),
        language: None,
        dialect: None,
        notation: None,
        whole_file: false,
        lookahead: false,
        indentation: None,
        levels: Vec::new(),
        sections: Vec::new(),
        includes: Vec::new(),
        tokens: Vec::new(),
        rules: Vec::new(),
        blocks: Vec::new(),
    };
    let mut reader = LayerReader {
        files,
        diagnostics,
        layer,
        section: Section::Lexical,
        open_files: Vec::new(),
        comments: Vec::new(),
        complete: true,
        includes_failed: false,
    };
    reader.read_file(origin, named_at);
    (reader.layer, reader.complete)
}

/// Finds the file that an `%include` or `%extends` names: in one of `folders`, or else among the bundled
/// files. `accept` gives the file to read for a candidate path, or `None` if there is none.
pub(crate) fn locate(
    name: &Word,
    folders: &[Origin],
    files: &mut Files,
    accept: impl Fn(Origin, &Files) -> Option<Origin>,
) -> Result<Origin, Diagnostic> {
    let unquoted = ['"', '\''].iter().find_map(|&quote| name.text.strip_prefix(quote)?.strip_suffix(quote));
    let path = unquoted.unwrap_or(&name.text).replace('\\', "/");
    let bundled = |path: &str| Origin::Bundled(String::new()).join(path);
    for candidate in folders.iter().map(|folder| folder.join(&path)).chain([bundled(&path)]) {
        if let Some(found) = accept(candidate, files) {
            return Ok(found);
        }
    }
    let expected = folders[0].join(&path);
    let error = Diagnostic::error(format!("cannot find `{path}`"));
    let error = error.label(name.place, format!("there is nothing to read at {expected}"));
    let near = match expected {
        Origin::Disk(missing) => {
            let near = near_miss(&missing).and_then(|near| {
                let path = Path::new(&path);
                let folder = if missing.is_dir() { path } else { path.parent().unwrap_or(path) };
                Some(folder.join(near.file_name()?).to_string_lossy().replace('\\', "/"))
            });
            files.missing.push(missing);
            near
        }
        Origin::Bundled(_) => None,
    };
    let short = path.trim_start_matches("../");
    // The guesses, best first: a bundled file was meant, the path has a pasted character, or it is misspelt.
    let help = match (accept(bundled(short), files), path.chars().find_map(pasted), near) {
        (Some(_), ..) => format!("write `{short}` to use the one that comes with plcc-rs"),
        (_, Some(character), _) => character.advice(),
        (_, _, Some(near)) => format!("did you mean `{near}`?"),
        _ => "the path is taken from the folder of the file that names it".to_owned(),
    };
    Err(error.help(help))
}

impl LayerReader<'_> {
    fn read_file(&mut self, origin: &Origin, named_at: Option<Place>) {
        let file = match self.files.read(origin) {
            Ok(file) => file,
            Err(why) => {
                let mut error = Diagnostic::error(format!("cannot read {origin}: {why}"));
                if let Some(place) = named_at {
                    error = error.at(place);
                }
                self.includes_failed = true;
                return self.report_unreadable(error);
            }
        };
        let text: Rc<str> = self.files.all()[file].text.clone();
        let mut lines = Lines { text: &text, file, offset: 0 };
        if self.open_files.is_empty() {
            let is_comment =
                |line: &Line| line.text.starts_with('#') && line.parse(Rule::directive).is_none();
            self.layer.header = lines.clone().take_while(is_comment).map(|line| line.place).collect();
            lines.by_ref().take(self.layer.header.len()).for_each(drop);
        }
        self.layer.sections.push((Place { file, start: 0, end: 0 }, self.section));
        self.open_files.push(origin.canonical());
        while let Some(line) = lines.next() {
            self.read_line(line, &mut lines, origin);
        }
        self.open_files.pop();
    }

    /// Reports an error that leaves some of the text unread.
    fn report_unreadable(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.complete = false;
    }

    fn read_line<'t>(&mut self, line: Line<'t>, rest: &mut Lines<'t>, origin: &Origin) {
        if line.text.is_empty() || self.section == Section::Ignored {
            return;
        }
        if line.text.len() > MAX_LINE_BYTES {
            let message = format!("this line is longer than the limit of {} KiB", MAX_LINE_BYTES >> 10);
            return self.report_unreadable(Diagnostic::error(message).at(line.place.at_start()));
        }
        if self.refuse_pasted(line, rest) {
            return;
        }
        // The `i` is for a bare `include FILE`.
        let may_be_directive = line.text.starts_with(['#', '%', 'i']);
        if may_be_directive
            && let Some(directive) = line.parse(Rule::directive).and_then(|mut pairs| pairs.next())
        {
            return self.read_directive(line, directive, origin);
        }
        if line.text.starts_with('#') {
            return self.comments.push(line.place);
        }
        if line.text.starts_with('%') && !line.text.starts_with("%%") {
            return self.diagnostics.push(directives::unknown_directive(line));
        }
        let written =
            DefinitionSite { line: line.place, comments: std::mem::take(&mut self.comments), layer: 0 };
        self.notice_missing_divider(line, rest);
        match self.section {
            Section::Lexical => self.read_token(line, written),
            Section::Grammar => self.read_rule(line, written),
            Section::Semantics | Section::Ignored => self.read_block(line, written, rest),
        }
    }

    /// If `line` belongs to a later section, reports that `%` lines are missing, and goes on in that
    /// section.
    fn notice_missing_divider<'t>(&mut self, line: Line<'t>, rest: &Lines<'t>) {
        let (message, help, dividers, section) = match self.section {
            Section::Lexical if line.parse(Rule::rule_line).is_some() => (
                "a grammar rule in the lexical section",
                "put a line with only `%` between the tokens and the rules",
                "%\n",
                Section::Grammar,
            ),
            Section::Lexical if blocks::starts_block(line, rest) => (
                "a block of code before any `%` line",
                "blocks come after the second `%` line, even if there are no tokens or rules before them",
                "%\n%\n",
                Section::Semantics,
            ),
            Section::Grammar if blocks::starts_block(line, rest) => (
                "a block of code in the grammar section",
                "put a line with only `%` between the rules and the semantics",
                "%\n",
                Section::Semantics,
            ),
            _ => return,
        };
        let insertion = (self.files.lines_of(line.place).at_start(), dividers.to_owned());
        let error = Diagnostic::error(message).at(line.place).help(help);
        self.diagnostics.push(error.propose("end the section before this line", vec![insertion]));
        self.section = section;
    }

    fn include(&mut self, name: &Word, includer: &Origin) {
        // PLCC resolves a nested include against the folder of the main spec, so that folder is tried
        // too.
        let folders = [includer.folder(), self.layer.origin.folder()];
        let accept = |origin: Origin, files: &Files| files.has(&origin).then_some(origin);
        match locate(name, &folders, self.files, accept) {
            Err(error)
                if !name.text.contains(['/', '\\'])
                    && self.files.text(self.files.lines_of(name.place)).contains("#include") =>
            {
                self.report_unreadable(
                    error.help("if this line is a comment, write `# include`, with a space"),
                )
            }
            Err(error) => self.report_unreadable(error),
            Ok(origin) if self.open_files.contains(&origin.canonical()) => {
                self.includes_failed = true;
                let error =
                    Diagnostic::error(format!("include cycle: `{}` is already being read", name.text));
                self.report_unreadable(
                    error.at(name.place).help("remove this line, or move what the files share into another"),
                );
            }
            Ok(_) if self.open_files.len() > MAX_INCLUDE_DEPTH => {
                self.includes_failed = true;
                let message = format!("includes nest more than {MAX_INCLUDE_DEPTH} deep");
                self.report_unreadable(Diagnostic::error(message).at(name.place));
            }
            // A cycle or a limit would be met again in every further include.
            Ok(_) if self.includes_failed => {}
            Ok(origin) => {
                self.layer.includes.push((name.clone(), origin.clone()));
                self.read_file(&origin, Some(name.place));
                self.layer.sections.push((name.place.at_end(), self.section));
            }
        }
    }
}
