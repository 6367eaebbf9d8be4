//! Warnings about patterns that are legal, and probably do not mean what their author thinks.

use super::Scanner;
use super::automaton::PatternDfa;
use super::pattern::TranslatedPattern;
use crate::diagnostic::{Basis, Diagnostic, Diagnostics, Proposal};
use crate::spec::{Dialect, Spec, TokenDef};
use fancy_regex::Expr;
use plcc_runtime::internal::{Lexeme, Syntax, TokenInfo, lexemes, pasted};
use std::rc::Rc;

/// Characters that usually come from pasting, but that a language may well use as operators. They get no
/// warning in a pattern.
pub(crate) const OPERATOR_SYMBOLS: &str = "×⋅·÷≤≥≠→⟶⇒⟹⟨⟩«»′″";
/// Ways to write "any character, a newline too".
const NEWLINE_IDIOMS: [&str; 9] =
    ["(?s", r"\s\S", r"\S\s", r"\w\W", r"\d\D", r"|\n", r"(\n|", r"|\r", r"|[\r\n]"];
/// Empty comments and strings, which are tried on a pattern that has no known sample.
const USUAL_SAMPLES: [&str; 3] = ["/**/", "(**)", "\"\"\"\"\"\""];
const MAX_SAMPLE_BYTES: usize = 40;
/// How many samples `find_difference` tries in pairs.
const MAX_SAMPLES_PAIRED: usize = 60;

/// Warns of characters such as curly quotes in a token's patterns.
pub(super) fn pasted_characters(token: &TokenDef, diagnostics: &mut Diagnostics) {
    let mut patterns = Vec::new();
    // The reader has checked a quoted text.
    if let Some(pattern) = token.pattern.as_ref().filter(|_| !token.is_implied) {
        patterns.push((&pattern.text, pattern.place));
    }
    if let Some(spanning) = &token.spanning {
        let marks = [&spanning.close].into_iter().chain(&spanning.escape);
        patterns.extend(marks.map(|mark| (&mark.text, mark.place)));
    }
    for (text, place) in patterns {
        let found = text.char_indices().filter(|(_, c)| !OPERATOR_SYMBOLS.contains(*c));
        let found: Vec<_> = found.filter_map(|(at, c)| Some((at, pasted(c)?))).collect();
        let Some(mut warning) = Diagnostic::pasted(place, &found).map(Diagnostic::into_warning) else {
            continue;
        };
        // The plain character may be special in a pattern, so replacing it is not proposed.
        warning.proposals.clear();
        let code = u32::from(found[0].1.character);
        let warning = warning.note("the pattern matches this very character");
        diagnostics.push(warning.help(format!("if that is meant, write it as `\\u{code:04X}`")));
    }
}

/// Warns of a word such as `let*` or `isa?`, whose last mark is taken to repeat its last letter.
pub(super) fn unescaped_last_mark(token: &TokenDef, diagnostics: &mut Diagnostics) {
    let Some(pattern) = &token.pattern else { return };
    let Some(word) = pattern.text.strip_suffix(['*', '?', '+']) else { return };
    let is_word = word.len() > 1 && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if !is_word || !word.starts_with(|c: char| c.is_ascii_alphabetic()) || token.spanning.is_some() {
        return;
    }
    let (stem, letter) = word.split_at(word.len() - 1);
    let mark = &pattern.text[word.len()..];
    let effect = if mark == "?" { "makes optional" } else { "repeats" };
    let warning =
        Diagnostic::warning(format!("`{}` does not match the text `{word}{mark}`", token.name.text))
            .label(pattern.place, format!("this `{mark}` {effect} the `{letter}` before it"))
            .help(format!("if that is meant, write `{stem}[{letter}]{mark}`"));
    // The name must bear the reading out, as `LETSTAR` or `ISA` does. `items?` may well mean "item or items".
    let name = token.name.text.to_lowercase().replace('_', "");
    let rest_of_name = name.strip_prefix(&word.to_lowercase().replace(['-', '_'], ""));
    let is_sure = rest_of_name.is_some_and(|rest| !rest.is_empty() || mark == "?" && letter != "s");
    let basis = if is_sure { Basis::Diagnosis } else { Basis::Guess };
    let escape = vec![(pattern.place.part(word.len()..word.len()), "\\".to_owned())];
    let advice = format!("to match the mark itself, write `\\{mark}`");
    let warning = Diagnostic { explanations: vec![advice.clone()], ..warning };
    diagnostics.push(warning.with_proposal(Proposal::new(basis, advice, escape)));
}

/// For a fault in a pattern that is all punctuation, such as `'**'` or `'|'`, proposes to escape all of it.
pub(super) fn propose_escapes(spec: &Spec, diagnostics: &mut Diagnostics) {
    for fault in diagnostics.all_mut() {
        let Some(place) = fault.place() else { continue };
        let token = spec.tokens.iter().find(|token| token.written.line.contains(place));
        let Some(pattern) = token.and_then(|token| token.pattern.as_ref()) else { continue };
        let escaped = regex_syntax::escape(&pattern.text);
        let is_punctuation = pattern.text.chars().all(|c| c.is_ascii_punctuation() && c != '\\');
        // A run of dots is a hand-out's blank.
        if is_punctuation && escaped != pattern.text && !pattern.text.contains('.') {
            let advice = "a mark that is special in a pattern needs a `\\` to stand for itself";
            fault.proposals.push(Proposal::new(Basis::Diagnosis, advice, vec![(pattern.place, escaped)]));
        }
    }
}

/// The scanner ignores an empty match, so a pattern such as `^(?=\S)` never gives a token.
pub(super) fn matches_only_empty_text(
    token: &TokenDef,
    pattern: &TranslatedPattern,
    diagnostics: &mut Diagnostics,
) {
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
    let (Some(pattern), None) = (&token.pattern, &token.spanning) else { return };
    // The usual pattern for a string, `"[^"]*"`, would match a newline only by accident. So a sample as
    // short as `""` counts only if the pattern shows some intent to span lines.
    let is_deliberate = token.skip || NEWLINE_IDIOMS.iter().any(|idiom| pattern.text.contains(idiom));
    let samples = sample.map_or(USUAL_SAMPLES.to_vec(), |sample| vec![sample]);
    let samples = samples
        .into_iter()
        .filter(|sample| sample.len() <= MAX_SAMPLE_BYTES && (is_deliberate || sample.len() >= 4));
    let mut splits =
        samples.flat_map(|sample| (1..sample.len()).filter_map(|at| sample.split_at_checked(at)));
    let needs_closing = |(open, close): &(&str, &str)| {
        matches(&format!("{open} a\nb {close}")) && !matches(&format!("{open} a\nb "))
    };
    let Some((open, close)) = splits.find(needs_closing) else { return };
    let name = &token.name.text;
    let keyword = if token.skip { "skip" } else { "token" };
    let [open, close] = [open, close].map(regex_syntax::escape);
    let warning = Diagnostic::warning(format!("`{name}` seems meant to span lines, and a pattern cannot"));
    let warning = warning.label(pattern.place, "this matches only within one line");
    diagnostics.push(
        warning
            .help(format!("to let it span lines, write `{keyword} {name} from '{open}' to '{close}'`"))
            .help(r"if one line is enough, match its inside with `[^\n]`"),
    );
}

/// Warns of a quoted text, such as `'<'`, that takes its text away from a pattern such as `[<>]`. A quoted word
/// is meant to take its text from the pattern for names.
pub(super) fn quoted_texts_that_hide_patterns(
    spec: &Spec,
    tokens: &[TokenInfo],
    dfas: &[PatternDfa],
    diagnostics: &mut Diagnostics,
) {
    let is_pattern = |dfa: &&PatternDfa| {
        let (info, token) = (&tokens[usize::from(dfa.id)], &spec.tokens[usize::from(dfa.id)]);
        info.literal.is_empty() && !token.skip && token.spanning.is_none()
    };
    let patterns: Vec<&PatternDfa> = dfas.iter().filter(is_pattern).collect();
    for (quoted, TokenInfo { literal: text, .. }) in spec.tokens.iter().zip(tokens) {
        if !quoted.is_implied || text.is_empty() {
            continue;
        }
        // A pattern for names matches longer words too. It may allow marks as well, as in Scheme.
        let is_for_names =
            |dfa: &PatternDfa| ["zz", "ZZ"].iter().any(|more| dfa.matches(&format!("{text}{more}")));
        let is_hidden = |dfa: &&&PatternDfa| dfa.matches(text) && !is_for_names(dfa) && !dfa.matches("a");
        let Some(hidden) = patterns.iter().find(is_hidden) else { continue };
        let hidden = &spec.tokens[usize::from(hidden.id)];
        let warning = Diagnostic::warning(format!(
            "`{text}` is now a token of its own, and never a `{}`",
            hidden.name.text
        ));
        let warning =
            warning.at(quoted.written.line).label(hidden.written.line, "this matches that text too");
        diagnostics.push(warning.help(format!(
            "use `{}` here; or if this is meant, define a token for `{text}` above it",
            hidden.name.text
        )));
    }
}

/// For a spec that could be in either notation and was read as PLCC's: warns if plcc-ng's would scan some
/// text differently, or if the patterns are valid only there.
pub(super) fn assumed_notation(spec: &Spec, plcc_scanner: &Scanner, diagnostics: &mut Diagnostics) {
    // Only PLCC lets a line leave out `token`.
    let lacks_keyword = |token: &TokenDef| token.name.place.start == token.written.line.start;
    if !spec.dialect_is_assumed || spec.tokens.iter().any(lacks_keyword) {
        return;
    }
    let mut faults = Diagnostics::default();
    let as_plcc_ng = Spec { dialect: Dialect::PlccNg, dialect_is_assumed: false, ..spec.clone() };
    let ng_scanner = super::build(&as_plcc_ng, &mut faults);
    if faults.has_errors() {
        return;
    }
    let Some(first) = spec.tokens.first() else { return };
    let (place, note) = if !diagnostics.has_errors() {
        let Some((token, note)) = find_difference(plcc_scanner, &ng_scanner) else { return };
        (spec.tokens.get(token).unwrap_or(first).written.line, note)
    } else if plcc_scanner.is_faulty {
        (first.written.line, "its patterns are valid only in plcc-ng's".to_owned())
    } else {
        return;
    };
    let warning = Diagnostic::warning("this spec does not say whether it is in PLCC's notation or plcc-ng's");
    let warning = warning.label(place, "it is read as PLCC's").note(note);
    diagnostics
        .push(warning.help("add the line `%notation plcc` or `%notation plcc-ng`, or pass `--notation`"));
}

/// Finds a token that the two scanners treat differently, with a note that says how. The texts that are
/// tried are the tokens' samples, alone and in pairs.
fn find_difference(plcc_scanner: &Scanner, ng_scanner: &Scanner) -> Option<(usize, String)> {
    let mut samples: Vec<&str> =
        plcc_scanner.samples.iter().chain(&ng_scanner.samples).flatten().map(String::as_str).collect();
    samples.retain(|sample| sample.is_ascii() && sample.len() <= MAX_SAMPLE_BYTES);
    samples.sort_unstable();
    samples.dedup();
    let paired = &samples[..samples.len().min(MAX_SAMPLES_PAIRED)];
    let pairs = paired.iter().flat_map(|first| paired.iter().map(move |second| format!("{first}{second}")));
    let syntaxes: [Rc<Syntax>; 2] =
        [plcc_scanner, ng_scanner].map(|scanner| Rc::new(scanner.syntax(Vec::new())));
    samples.iter().map(|&it| it.to_owned()).chain(pairs).find_map(|text| {
        let line = format!("{text}\n");
        let [in_plcc, in_ng] = syntaxes.each_ref().map(|syntax| lexemes(syntax, &line).0);
        let describe = |tokens: &[Lexeme]| {
            let words = tokens
                .iter()
                .map(|(token, at)| format!("{} {:?}", syntaxes[0].token_name(*token), &line[at.clone()]));
            let list = words.collect::<Vec<_>>().join(", ");
            if list.is_empty() { "nothing".to_owned() } else { list }
        };
        let only_in_ng = in_ng.iter().find(|lexeme| !in_plcc.contains(lexeme));
        let only_in_plcc = in_plcc.iter().find(|lexeme| !in_ng.contains(lexeme));
        let (token, _) = only_in_ng.or(only_in_plcc)?;
        let note = format!(
            "the line `{text}` is {} in PLCC, and {} in plcc-ng",
            describe(&in_plcc),
            describe(&in_ng)
        );
        Some((usize::from(*token), note))
    })
}
