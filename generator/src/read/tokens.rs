//! Lines of the lexical section.

use super::{LayerReader, Line, Rule};
use crate::diagnostic::Diagnostic;
use crate::spec::{DefinitionSite, Dialect, Quoted, Spanning, TokenDef, Word};

const FORM_HELP: &str = "write `token NAME 'pattern'` or `skip NAME 'pattern'`";
const AT_START_HELP: &str =
    "`at start` goes between the name and the pattern: `skip NAME at start 'pattern'`";
const SPANNING_FORM_HELP: &str =
    "write `token NAME from 'opening' to 'closing'`, and then `escape 'pattern'` or `nested` if needed";

pub(super) fn is_token_name(name: &str) -> bool {
    let is_part = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_' || c == '$';
    name.starts_with(|c: char| c.is_ascii_uppercase() || c == '_') && name.chars().all(is_part)
}

/// The pieces of a line of the lexical section, before they are checked.
#[derive(Default)]
struct TokenLine {
    /// The words before the pattern: usually `token` or `skip`, and then the name.
    words: Vec<Word>,
    /// The first pattern's delimiter, and its text.
    pattern: Option<(char, Word)>,
    /// The closing mark and then the escape, for a token written `from ... to ...`.
    marks: Vec<Quoted>,
    nested: bool,
    at_source_start: bool,
    /// The text at the end that could not be parsed.
    rest: Word,
}

impl TokenLine {
    fn parse(line: Line) -> TokenLine {
        let mut parsed = TokenLine::default();
        let pairs = line.parse(Rule::spanning_line).or_else(|| line.parse(Rule::token_line));
        for pair in pairs.into_iter().flatten() {
            match pair.as_rule() {
                Rule::nested => parsed.nested = true,
                Rule::at_start => parsed.at_source_start = true,
                Rule::quoted => {
                    let quoted = line.word(&pair);
                    let quote = quoted.text.chars().next();
                    let inside = 1..quoted.text.len() - 1;
                    let text = quoted.text[inside.clone()].to_owned();
                    let place = quoted.place.part(inside);
                    if parsed.pattern.is_none() {
                        parsed.pattern = quote.map(|quote| (quote, Word { text, place }));
                    } else {
                        parsed.marks.push(Quoted { text, place, double_quoted: quote == Some('"') });
                    }
                }
                Rule::word => parsed.words.push(line.word(&pair)),
                Rule::pattern => {
                    let quote = pair.as_str().chars().next();
                    parsed.pattern = quote.zip(pair.into_inner().next().map(|regex| line.word(&regex)));
                }
                _ => parsed.rest = line.word(&pair),
            }
        }
        parsed
    }
}

impl LayerReader<'_> {
    pub(super) fn read_token(&mut self, line: Line, written: DefinitionSite) {
        // A line that starts with `!` sets a flag for PLCC's Java output, which has no meaning here.
        if line.text.starts_with('!') {
            return;
        }
        let TokenLine { words, pattern, marks, nested, at_source_start, rest } = TokenLine::parse(line);
        let is_keyword = |word: &Word| word.text == "token" || word.text == "skip";
        let (keyword, name) = match &words[..] {
            [name] if !is_keyword(name) => (None, name),
            [keyword, name, ..] if is_keyword(keyword) || pattern.is_some() => (Some(keyword), name),
            [name, _, ..] => (None, name),
            _ => {
                let error =
                    Diagnostic::error("expected a token or a skip rule").at(line.place).help(FORM_HELP);
                return self.diagnostics.push(error);
            }
        };
        if let Some(keyword) = keyword.filter(|keyword| !is_keyword(keyword)) {
            let error = Diagnostic::error(format!("expected `token` or `skip`, found `{}`", keyword.text));
            self.diagnostics.push(error.at(keyword.place).suggest(
                &keyword.text,
                ["token", "skip"],
                FORM_HELP,
            ));
        }
        let capitals =
            name.text.to_uppercase().replace(|c: char| !c.is_ascii_alphanumeric() && c != '$', "_");
        if !is_token_name(&name.text) {
            let error = Diagnostic::error(format!("`{}` cannot name a token", name.text)).at(name.place);
            let mut error = error.note("a token's name is a capital letter, then capitals, digits and `_`");
            if is_token_name(&capitals) {
                error = error.help(format!("call it `{capitals}`"));
            }
            self.diagnostics.push(error);
        }
        let has_stray_at_start = !at_source_start
            && line
                .text
                .split_whitespace()
                .collect::<Vec<_>>()
                .windows(2)
                .any(|pair| pair == ["at", "start"]);
        let fault = match &pattern {
            _ if words.iter().skip(1).any(|word| word.text == "from") => Some(
                Diagnostic::error("expected an opening and a closing pattern")
                    .at(line.place)
                    .help(SPANNING_FORM_HELP),
            ),
            Some(_) if words.len() > 2 => {
                Some(Diagnostic::error("a token has one name").at(words[2].place).help(FORM_HELP))
            }
            Some((_, regex)) if regex.text.is_empty() => Some(
                Diagnostic::error("this pattern is empty")
                    .at(line.place)
                    .help("put a pattern between the quotes"),
            ),
            Some(('\'' | '"', _)) => None,
            Some((mark, regex)) if keyword.is_some() && regex.text.chars().all(|c| c == *mark) => {
                let gap = Diagnostic::error(format!("the pattern of `{}` is a gap left to fill", name.text));
                let gap = gap.at(line.place).help("write a pattern in quotes here");
                // The pattern is one character repeated, such as `...`, which a hand-out uses as a blank to
                // fill in. plcc-ng reads `...` as the pattern `.` between two `.` delimiters. Where the
                // character makes such a valid pattern, this is only a warning, and the spec builds.
                if mark.is_ascii_punctuation() && !"?*+([\\`".contains(*mark) {
                    self.diagnostics.push(gap.into_warning());
                    None
                } else {
                    Some(gap)
                }
            }
            // Only plcc-ng takes other delimiters, and it always has the keyword.
            Some((quote, _)) if quote.is_ascii_punctuation() && keyword.is_some() && *quote != '`' => {
                self.layer.dialect.get_or_insert(Dialect::PlccNg);
                None
            }
            _ => Some(bad_quotes(name, &rest, line)),
        };
        let double_quoted = matches!(pattern, Some(('"', _)));
        let pattern = match fault {
            Some(mut error) => {
                if has_stray_at_start {
                    error.helps = vec![AT_START_HELP.to_owned()];
                }
                self.diagnostics.push(error);
                None
            }
            None => pattern.map(|(_, regex)| regex),
        };
        let skip = keyword.is_some_and(|keyword| keyword.text == "skip");
        // A bad name is stored in its corrected form, so that rules which use that form get no further error.
        let name = Word { text: capitals, place: name.place };
        let mut marks = marks.into_iter();
        let spanning = marks.next().map(|close| Spanning { close, escape: marks.next(), nested });
        self.layer.tokens.push(TokenDef {
            name,
            skip,
            pattern,
            double_quoted,
            spanning,
            at_source_start,
            is_implied: false,
            written,
        });
    }
}

/// The error for a line with no properly quoted pattern. `rest` is the text that could not be parsed.
fn bad_quotes(name: &Word, rest: &Word, line: Line) -> Diagnostic {
    let typed = rest.text.trim_start();
    let place = rest.place.part(rest.text.len() - typed.len()..rest.text.len());
    match typed.chars().next().filter(|first| ['\'', '"'].contains(first)) {
        Some(quote) => match typed.rfind(quote).filter(|&closing| closing > 0) {
            Some(closing) => Diagnostic::error("unexpected text after the pattern")
                .at(place.part(closing + 1..typed.len()))
                .help("a comment here starts with a space and `#`"),
            None => Diagnostic::error("this pattern has no closing quote")
                .at(place)
                .help(format!("end it with {quote}")),
        },
        None => Diagnostic::error(format!("`{}` needs a pattern in quotes", name.text))
            .at(line.place)
            .help(FORM_HELP),
    }
}
