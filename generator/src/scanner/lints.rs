//! Warnings about patterns that are legal, and probably do not mean what their author thinks.

use super::Scanner;
use super::pattern::Pattern;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Dialect, Spec, TokenDef};
use fancy_regex::Expr;
use plcc_runtime::internal::{Lexeme, Syntax, lexemes, pasted};
use std::rc::Rc;

/// A language may well have these as operators, so they pass in a pattern.
const SYMBOLS: &str = "×⋅·÷≤≥≠→⟶⇒⟹⟨⟩«»′″";
/// Ways to write "any character, a newline too".
const NEWLINE_IDIOMS: [&str; 9] =
    ["(?s", r"\s\S", r"\S\s", r"\w\W", r"\d\D", r"|\n", r"(\n|", r"|\r", r"|[\r\n]"];
/// Empty comments and strings, for a pattern of which no sample is known.
const USUAL_SAMPLES: [&str; 3] = ["/**/", "(**)", "\"\"\"\"\"\""];
const MAX_SAMPLE_BYTES: usize = 40;
const MAX_SAMPLES_PAIRED: usize = 60;

pub(super) fn pasted_characters(token: &TokenDef, diagnostics: &mut Diagnostics) {
    let marks = token.spanning.iter().flat_map(|it| [&it.close].into_iter().chain(&it.escape));
    let patterns =
        token.pattern.iter().map(|it| (&it.text, it.place)).chain(marks.map(|it| (&it.text, it.place)));
    for (text, place) in patterns {
        let found = text.char_indices().filter(|(_, c)| !SYMBOLS.contains(*c));
        let found: Vec<_> = found.filter_map(|(at, c)| Some((at, pasted(c)?))).collect();
        let Some(mut warning) = Diagnostic::pasted(place, &found).map(Diagnostic::into_warning) else {
            continue;
        };
        // The plain character may have a meaning in a pattern, so retyping it is no certain cure.
        warning.fix.clear();
        let code = u32::from(found[0].1.character);
        let warning = warning.note("the pattern matches this very character");
        diagnostics.push(warning.help(format!("if that is meant, write it as `\\u{code:04X}`")));
    }
}

/// The scanner ignores an empty match, so a pattern such as `^(?=\S)` never gives a token.
pub(super) fn matches_only_empty_text(token: &TokenDef, pattern: &Pattern, diagnostics: &mut Diagnostics) {
    let Ok(tree) = Expr::parse_tree(&pattern.regex) else { return };
    if !can_take_text(&tree.expr) {
        let warning = Diagnostic::warning(format!("`{}` can never match", token.name.text));
        let warning = warning.label(pattern.place, "this matches only empty text");
        diagnostics.push(warning.help("a match must have at least one character"));
    }
}

/// Whether a match of `regex` can have a character in it.
fn can_take_text(regex: &Expr) -> bool {
    match regex {
        Expr::Empty | Expr::Assertion(_) | Expr::LookAround(..) | Expr::Repeat { hi: 0, .. } => false,
        _ => regex.is_leaf_node() || regex.children_iter().any(can_take_text),
    }
}

/// Warns if the pattern would match an opening mark, some lines and a closing mark. `matches` tells
/// whether it matches all of a text, and `sample` is the shortest such text.
pub(super) fn meant_to_span_lines(
    token: &TokenDef,
    sample: Option<&str>,
    matches: impl Fn(&str) -> bool,
    diagnostics: &mut Diagnostics,
) {
    let Some(pattern) = token.pattern.as_ref().filter(|_| token.spanning.is_none()) else { return };
    // The usual pattern for a string, `"[^"]*"`, is not meant to: it only does not bother to refuse.
    let is_deliberate = token.skip || NEWLINE_IDIOMS.iter().any(|idiom| pattern.text.contains(idiom));
    let samples = sample.map_or(USUAL_SAMPLES.to_vec(), |sample| vec![sample]);
    let samples =
        samples.into_iter().filter(|it| it.len() <= MAX_SAMPLE_BYTES && (is_deliberate || it.len() >= 4));
    let mut splits =
        samples.flat_map(|sample| (1..sample.len()).filter_map(|at| sample.split_at_checked(at)));
    let needs_closing = |(open, close): &(&str, &str)| {
        matches(&format!("{open} a\nb {close}")) && !matches(&format!("{open} a\nb "))
    };
    let Some((open, close)) = splits.find(needs_closing) else { return };
    let (name, keyword) = (&token.name.text, if token.skip { "skip" } else { "token" });
    let [open, close] = [open, close].map(regex_syntax::escape);
    let warning = Diagnostic::warning(format!("`{name}` seems meant to span lines, and a pattern cannot"));
    let warning = warning.label(pattern.place, "this matches only within one line");
    diagnostics.push(
        warning
            .help(format!("to let it span lines, write `{keyword} {name} from '{open}' to '{close}'`"))
            .help(r"if one line is enough, match its inside with `[^\n]`"),
    );
}

/// For a spec that could be in either notation: warns if the choice matters on some plain text.
pub(super) fn assumed_notation(spec: &Spec, ours: &Scanner, diagnostics: &mut Diagnostics) {
    // Only PLCC lets a line leave out `token`.
    let lacks_keyword = |token: &TokenDef| token.name.place.start == token.written.line.start;
    if !spec.dialect_is_assumed || spec.tokens.iter().any(lacks_keyword) {
        return;
    }
    let mut faults = Diagnostics::default();
    let as_plcc_ng = Spec { dialect: Dialect::PlccNg, dialect_is_assumed: false, ..spec.clone() };
    let theirs = super::build(&as_plcc_ng, &mut faults);
    let Some(first) = spec.tokens.first().filter(|_| !faults.has_errors()) else { return };
    let (place, note) = match diagnostics.has_errors() {
        true if ours.is_faulty => (first.written.line, "its patterns are valid only in plcc-ng's".to_owned()),
        true => return,
        false => {
            let Some((token, note)) = difference(ours, &theirs) else { return };
            (spec.tokens.get(token).unwrap_or(first).written.line, note)
        }
    };
    let warning = Diagnostic::warning("this spec does not say whether it is in PLCC's notation or plcc-ng's");
    let warning = warning.label(place, "it is read as PLCC's").note(note);
    diagnostics
        .push(warning.help("add the line `%notation plcc` or `%notation plcc-ng`, or pass `--notation`"));
}

/// A token that is scanned differently, and how. The texts tried are samples, alone and in pairs.
fn difference(ours: &Scanner, theirs: &Scanner) -> Option<(usize, String)> {
    let mut samples: Vec<&str> =
        [ours, theirs].iter().flat_map(|it| it.samples.iter().flatten()).map(|it| &**it).collect();
    samples.retain(|sample| sample.is_ascii() && sample.len() <= MAX_SAMPLE_BYTES);
    samples.sort_unstable();
    samples.dedup();
    let paired = &samples[..samples.len().min(MAX_SAMPLES_PAIRED)];
    let pairs = paired.iter().flat_map(|first| paired.iter().map(move |second| format!("{first}{second}")));
    let syntaxes: [Rc<Syntax>; 2] = [ours, theirs].map(|scanner| Rc::new(scanner.syntax(Vec::new())));
    samples.iter().map(|&it| it.to_owned()).chain(pairs).find_map(|text| {
        let line = format!("{text}\n");
        let [in_plcc, in_ng] = syntaxes.each_ref().map(|syntax| lexemes(syntax, &line).0);
        let spelt = |tokens: &[Lexeme]| {
            let words = tokens
                .iter()
                .map(|(token, at)| format!("{} {:?}", syntaxes[0].token_name(*token), &line[at.clone()]));
            Some(words.collect::<Vec<_>>().join(", "))
                .filter(|it| !it.is_empty())
                .unwrap_or("nothing".to_owned())
        };
        let (token, _) = in_ng
            .iter()
            .find(|it| !in_plcc.contains(it))
            .or(in_plcc.iter().find(|it| !in_ng.contains(it)))?;
        let note =
            format!("the line `{text}` is {} in PLCC, and {} in plcc-ng", spelt(&in_plcc), spelt(&in_ng));
        Some((usize::from(*token), note))
    })
}
