//! Starts a Rust spec from one whose semantics are in Java or Python.
//!
//! The grammar is kept. Each member of a block becomes a [`Piece`], under the original as a comment. A
//! method starts as a *gap*, which compiles and fails when it is called. The tool then compiles a
//! translation of each piece, and keeps those that build.

mod classes;
mod rust_signatures;
mod signature;
mod syntax;

use crate::Language;
use crate::advice::Adviser;
use crate::files::Files;
use crate::lexer::{self, CodeLanguage};
use crate::semantics::foreign;
use crate::spec::BlockDef;
use rust_signatures::RustSignatures;
use signature::{ForeignMember, ForeignMethod};
use std::ops::Range;

/// What marks each place that needs work.
pub const MARK: &str = "TODO(port)";
const FIELD_ADVICE: &str =
    "write a field as `let name: Type = value;`, and shared state as `static name: Type = value;`";
/// While it is being translated, an `init` hook is the body of a method of this name.
const INIT_METHOD: &str = "init_of_port";

/// A port that is under way.
pub struct Port {
    /// The tokens and the rules.
    pub syntax: String,
    pub blocks: Vec<PortedBlock>,
}

pub struct PortedBlock {
    pub class: String,
    original: String,
    contents: Contents,
    pub pieces: Vec<Piece>,
}

enum Contents {
    /// The block was Rust already. It holds the block's name and hook.
    Rust(String),
    /// Methods and fields, a piece each.
    Members,
    /// A kind of value. Its first piece is the struct, without which the others cannot stand.
    Kind,
    /// An `init` hook, as one piece.
    Init,
    /// Something that is only commented out. It holds the block's name and hook and the advice.
    Comment(String, &'static str),
}

/// A member of a block, and what has become of it.
#[derive(Default)]
pub struct Piece {
    /// With the comments before it.
    original: String,
    /// For a method, the Rust name and the rest of the signature.
    pub method: Option<(String, String)>,
    /// The code to translate: a method's body, or the whole of a field.
    pub java: Option<String>,
    /// What stands in for it while it has no translation.
    gap: String,
    /// For a method, its body, or the `;` of an abstract one. For anything else, all of it.
    pub translation: Option<String>,
}

/// Whether the language's own layer has blocks in Java or Python, and its parents' are Rust.
pub fn is_foreign_variant(language: &Language, files: &Files) -> bool {
    let own_blocks = &language.spec.own().blocks;
    language.semantics.foreign.is_none()
        && own_blocks.iter().any(|it| foreign::is_foreign(files.text(it.code)))
}

/// Whether a variant's block is Rust, even if it has no function.
fn is_rust(code: &str) -> bool {
    let mut tokens = lexer::tokens(code, CodeLanguage::Rust);
    foreign::looks_like_rust(code)
        || foreign::guess(code).is_none()
            && tokens.any(|it| ["struct", "enum", "let", "self", "::"].contains(&it.text))
}

impl Port {
    /// `parents` has the argument of each `%extends` of a [variant](is_foreign_variant), as the new spec
    /// must write it. Any other spec is ported with all its layers, and has none.
    pub fn new(language: &Language, files: &Files, parents: &[String]) -> Port {
        let spec = &language.spec;
        let (syntax, layers) = match parents {
            [] => (crate::flatten::syntax_sections(spec, files), &spec.layers[..]),
            _ => (syntax::of_variant(spec.own(), files, parents), std::slice::from_ref(spec.own())),
        };
        let originals: Vec<&BlockDef> = layers.iter().flat_map(|layer| &layer.blocks).collect();
        let is_python = language.semantics.foreign.as_deref() == Some("Python")
            || originals.iter().any(|it| foreign::guess(files.text(it.code)) == Some("Python"));
        let int_val_source =
            originals.iter().find(|it| it.name.text == "IntVal").map(|it| files.text(it.code));
        let mut porter =
            Porter { signatures: RustSignatures::new(language, files), is_python, int_val_source };
        let mut blocks = Vec::new();
        for block in originals {
            let (class, original) = (block.name.text.clone(), files.text(block.code));
            let hook = block.hook.as_ref().map(|hook| hook.text.as_str());
            let title = hook.map_or(class.clone(), |hook| format!("{class}:{hook}"));
            let (contents, pieces) = match hook {
                _ if !parents.is_empty() && is_rust(original) => (Contents::Rust(title), vec![]),
                Some("import") => continue,
                Some("init") if !is_python && porter.signatures.is_of_grammar(&class) => {
                    (Contents::Init, vec![init_piece(original)])
                }
                None if porter.signatures.is_of_grammar(&class) => {
                    (Contents::Members, porter.pieces(&class, original))
                }
                None => porter.other_class(&class, original),
                Some(_) => (Contents::Comment(title, "write this as a block"), vec![]),
            };
            blocks.push(PortedBlock { class, original: original.to_owned(), contents, pieces });
        }
        // Which of several methods a call means depends on Java's types, so such a call is not translated.
        let overloaded = porter.signatures.overloaded_names();
        for piece in blocks.iter_mut().flat_map(|block| &mut block.pieces) {
            piece.java.take_if(|java| {
                lexer::tokens(java, CodeLanguage::Java).any(|it| overloaded.contains(it.text))
            });
        }
        Port { syntax, blocks }
    }

    pub fn pieces(&mut self) -> impl Iterator<Item = (&str, &mut Piece)> {
        self.blocks
            .iter_mut()
            .flat_map(|PortedBlock { class, pieces, .. }| pieces.iter_mut().map(|it| (class.as_str(), it)))
    }

    /// The semantics as they stand, and the bytes that each piece takes in them, in the order of
    /// [`Self::pieces`]. Until `is_finished`, an `init` hook is written as a method, and unused parameters
    /// keep their names.
    pub fn code(&self, is_finished: bool) -> (String, Vec<Range<usize>>) {
        let mut code =
            format!("# The original of each part stands above it. Each {MARK} marks one still to write.\n");
        let mut ranges = Vec::new();
        for PortedBlock { class, original, contents, pieces } in &self.blocks {
            let start = code.len();
            let as_comment = |title: &str, advice: &str| {
                format!("\n# {title}\n{}# {MARK}: {advice}\n", commented_out(original, "#  "))
            };
            code += &match (contents, pieces.first().and_then(|first| first.translation.as_ref())) {
                (Contents::Rust(title), _) => {
                    format!("\n{title}\n%%%\n{}\n%%%\n", original.trim_matches('\n'))
                }
                (Contents::Comment(title, advice), _) => as_comment(title, advice),
                (Contents::Kind, None) => as_comment(class, "write this as a block"),
                (Contents::Init, None) if is_finished => {
                    as_comment(&format!("{class}:init"), "write this as a block")
                }
                (Contents::Init, Some(body)) if is_finished => {
                    let statements = body.trim_matches(['{', '}', ' ', '\n']).trim_end_matches("Ok(())");
                    let statements = commented_out(&format!("    {statements}"), "");
                    format!("\n{class}:init\n%%%\n{}{statements}%%%\n", commented_out(original, "//"))
                }
                _ => {
                    code += &format!("\n{class}\n%%%");
                    for piece in pieces {
                        let start = code.len();
                        code +=
                            &format!("\n{}{}", commented_out(&piece.original, "//"), piece.rust(is_finished));
                        ranges.push(start..code.len());
                    }
                    code += if pieces.is_empty() { "\n%%%\n" } else { "%%%\n" };
                    continue;
                }
            };
            ranges.extend(pieces.iter().map(|_| start..code.len()));
        }
        (code, ranges)
    }
}

impl Piece {
    fn rust(&self, is_finished: bool) -> String {
        match (&self.method, &self.translation) {
            (Some((name, rest)), Some(end)) if end == ";" => format!("fn {name}{rest};\n"),
            (Some((name, rest)), translation) => {
                let body = translation.as_ref().unwrap_or(&self.gap);
                let rest =
                    if is_finished { rust_signatures::with_unused_marked(rest, body) } else { rest.clone() };
                format!("fn {name}{rest} {body}\n")
            }
            (None, translation) => format!("{}\n", translation.as_ref().unwrap_or(&self.gap)),
        }
    }

    /// Its Java in Rust, as far as the rules of advice can take it without a compiler. `language` is the new
    /// spec, in which it belongs to `class`.
    pub fn translated(&self, adviser: &Adviser, language: &Language, class: &str) -> Option<String> {
        let java = self.java.as_ref()?;
        let block = language.spec.own().blocks.iter().find(|block| block.name.text == class)?;
        let Some((name, rest)) = &self.method else { return adviser.translate(block, java.trim()) };
        let function = adviser.translate(block, &format!("fn {name}{rest} {java}"))?;
        Some(function[function.find('{')?..].to_owned())
    }
}

/// `text` without its common indentation, and with `mark` and a space before each line.
fn commented_out(text: &str, mark: &str) -> String {
    let text = text.trim_end().replace('\t', "        ");
    let lines = || text.lines().skip_while(|line| line.trim().is_empty());
    let indents = lines()
        .filter(|line| !line.trim().is_empty())
        .map(|line| line.len() - line.trim_start_matches(' ').len());
    let indent = indents.min().unwrap_or(0);
    let space = if mark.is_empty() { "" } else { " " };
    lines()
        .map(|line| format!("{mark}{space}{}", line.get(indent..).unwrap_or("")).trim_end().to_owned() + "\n")
        .collect()
}

/// A body with these Java statements, indented as Rust is. If `gives_nothing`, it ends with `Ok(())`.
fn java_body(statements: &str, gives_nothing: bool) -> String {
    let end = if gives_nothing { "    Ok(())\n" } else { "" };
    format!("{{\n{}{end}}}", commented_out(statements, "   "))
}

fn init_piece(statements: &str) -> Piece {
    Piece {
        method: Some((INIT_METHOD.to_owned(), "(&self) -> Result<()>".to_owned())),
        java: Some(java_body(statements, true)),
        gap: "{\n    Ok(())\n}".to_owned(),
        ..Piece::default()
    }
}

struct Porter<'a> {
    signatures: RustSignatures<'a>,
    is_python: bool,
    /// The code of the class `IntVal`.
    int_val_source: Option<&'a str>,
}

impl Porter<'_> {
    fn pieces(&mut self, class: &str, code: &str) -> Vec<Piece> {
        let members =
            if self.is_python { signature::python_members(code) } else { signature::java_members(code) };
        members.iter().map(|member| self.piece(class, member)).collect()
    }

    fn piece(&mut self, class: &str, ForeignMember { text, method }: &ForeignMember) -> Piece {
        let original = (*text).to_owned();
        let Some(method) = method.as_ref().filter(|method| method.name != class) else {
            let java = (method.is_none() && !self.is_python).then(|| signature::without_comments(text));
            return Piece { original, java, gap: format!("// {MARK}: {FIELD_ADVICE}"), ..Piece::default() };
        };
        let Some((name, rest)) = self.signatures.claim(class, method) else {
            return Piece {
                original,
                gap: format!("// {MARK}: this repeats a method above"),
                ..Piece::default()
            };
        };
        let java = method.statements.map(|statements| java_body(statements, rest.ends_with("Result<()>")));
        let translation =
            (method.is_abstract && self.signatures.has_alternatives(class)).then(|| ";".to_owned());
        let gap = gap_body(class, method, rest.contains("-> Result<"), translation.is_some());
        Piece { original, method: Some((name, rest)), java, gap, translation }
    }
}

fn gap_body(class: &str, method: &ForeignMethod, can_fail: bool, could_be_abstract: bool) -> String {
    let advice = if method.is_to_string() {
        ": or write `display!(\"...\");` in place of this method"
    } else if could_be_abstract {
        ": once every alternative has this, end it with `;`"
    } else {
        ""
    };
    let message = format!("{class}.{} is not ported yet", method.name);
    format!("{{\n    // {MARK}{advice}\n    {}!({message:?})\n}}", if can_fail { "fail" } else { "panic" })
}
