//! Advice for a rule that uses a token which the spec does not declare.

use crate::diagnostic::{Basis, Diagnostic, Proposal};
use crate::files::Edit;
use crate::scanner::literal_of;
use crate::spec::{INDENTATION_TOKENS, Section, Spec, Word};
use crate::spelling::{is_slip, nearest};

/// Words that a token of the same name nearly always stands for. `AND` and `OR` are left out, since
/// they are as often `&&` and `||`.
const KEYWORDS: &str = "begin break by case catch class cond continue default do done downto elif else end \
    endif for foreach from if in match of otherwise print repeat return step switch then throw to try \
    unless until when where while with";
/// The usual names of punctuation.
const PUNCTUATION: [(&str, &str); 14] = [
    ("LPAREN", "("),
    ("RPAREN", ")"),
    ("LBRACE", "{"),
    ("RBRACE", "}"),
    ("LBRACK", "["),
    ("RBRACK", "]"),
    ("LBRACKET", "["),
    ("RBRACKET", "]"),
    ("COMMA", ","),
    ("COLON", ":"),
    ("SEMI", ";"),
    ("SEMICOLON", ";"),
    ("DOT", "."),
    ("QUESTION", "?"),
];

/// Adds a help to `error`, and proposes to declare the token or to use an existing one.
pub(super) fn advise(error: Diagnostic, name: &Word, spec: &Spec) -> Diagnostic {
    let capitals = name.text.to_uppercase();
    let word = name.text.to_lowercase();
    let usual_text = match PUNCTUATION.iter().find(|(usual, _)| *usual == capitals) {
        Some(&(_, text)) => Some(text),
        None => KEYWORDS.split(' ').find(|keyword| *keyword == word),
    };
    let names = || spec.tokens.iter().map(|token| token.name.text.as_str());
    let existing = match usual_text {
        Some(text) => {
            let token = spec.tokens.iter().find(|it| literal_of(it, spec.dialect).as_deref() == Some(text));
            token.map(|token| token.name.text.as_str())
        }
        None => names().find(|meant| is_slip(&name.text, meant)),
    };
    if let Some(meant) = existing {
        let error = error.help(format!("did you mean `{meant}`?"));
        return error.propose(format!("use the token `{meant}`"), vec![(name.place, meant.to_owned())]);
    }
    let mut error = error;
    if INDENTATION_TOKENS.contains(&name.text.as_str()) {
        error = error.help("the line `%indentation` makes NEWLINE, INDENT and DEDENT, as Python has them");
    }
    if usual_text.is_none()
        && let Some(meant) = nearest(&name.text, names())
    {
        error = error.help(format!("did you mean `{meant}`?"));
    }
    error = error.help(format!("to add it, define it in the lexical section: `token {capitals} '...'`"));
    let line = format!("token {capitals} '{}'\n", regex_syntax::escape(usual_text.unwrap_or(&word)));
    let mut edits = Vec::from_iter(declaration(spec, line));
    if capitals != name.text {
        edits.push((name.place, capitals.clone()));
    }
    error.with_proposal(match usual_text {
        Some(_) => Proposal::new(Basis::Diagnosis, format!("declare `{capitals}`"), edits),
        None => {
            Proposal::new(Basis::Guess, format!("declare `{capitals}`, with the text it stands for"), edits)
        }
    })
}

/// The edit that adds a token's `line` to the language's own layer. It goes before the other tokens, so
/// that a keyword wins over the pattern for names.
fn declaration(spec: &Spec, line: String) -> Option<Edit> {
    let own = spec.own();
    let place = match own.tokens.iter().find(|token| !token.skip) {
        Some(first) => first.written.comments.first().copied().unwrap_or(first.written.line),
        None => own.sections.iter().find(|(_, section)| *section == Section::Grammar)?.0,
    };
    Some((place.at_start(), line))
}
