//! Lines of the grammar section.

use super::{LayerReader, Line, Rule};
use crate::diagnostic::Diagnostic;
use crate::spec::{DefinitionSite, Dialect, Optional, RuleDef, SymbolDef, Word};
use pest::iterators::Pair;

const BRACKETS_HELP: &str = "`[` and `]` go round an optional part; to match a bracket, quote it: `'['`";

/// Reads a name or a quoted text, as a token that is not kept in a field.
pub(super) fn token_symbol(line: Line, pair: &Pair<Rule>) -> SymbolDef {
    let written = pair.as_str();
    let quoted_text = (pair.as_rule() == Rule::text).then(|| written[1..written.len() - 1].to_owned());
    SymbolDef { quoted_text, ..SymbolDef::bare(line.word(pair)) }
}

/// Reads `<name>` and its label. Also returns whether the label is inside the brackets, as in plcc-ng.
fn bracketed_symbol(line: Line, pair: Pair<Rule>) -> (SymbolDef, bool) {
    let whole = line.word(&pair);
    let parts: Vec<Pair<Rule>> = pair.into_inner().collect();
    let label = parts.get(1);
    let symbol = SymbolDef {
        bracketed: true,
        label: label.map(|it| line.word(it)),
        whole,
        ..token_symbol(line, &parts[0])
    };
    (symbol, label.is_some_and(|label| label.as_rule() == Rule::inside))
}

impl LayerReader<'_> {
    /// Marks as broken the nonterminal that an unreadable line was about, so that the missing rule causes
    /// no further errors. If the line names no nonterminal, it is taken to continue the last rule.
    fn mark_broken(&mut self, line: Line, written: DefinitionSite) {
        let name =
            line.parse(Rule::loose_head).and_then(|mut pairs| pairs.next()).map(|pair| line.word(&pair));
        let name = name.filter(|name| name.text.starts_with(char::is_lowercase));
        let has_name = |rule: &RuleDef| name.as_ref().is_none_or(|name| name.text == rule.left.name.text);
        let known = self.layer.rules.iter_mut().rev().find(|rule| has_name(rule));
        match (known, name) {
            (Some(rule), _) => rule.broken = true,
            (None, Some(name)) => {
                let left = SymbolDef { bracketed: true, ..SymbolDef::bare(name) };
                self.layer.rules.push(RuleDef { broken: true, ..RuleDef::empty(left, written) });
            }
            (None, None) => {}
        }
    }

    pub(super) fn read_rule(&mut self, line: Line, written: DefinitionSite) {
        let parsed = line.parse(Rule::rule_line);
        let broken = parsed.is_none();
        let mut pairs = parsed.or_else(|| line.parse(Rule::rule_head)).into_iter().flatten();
        let Some(head) = pairs.next() else {
            self.diagnostics.push(not_a_rule(line));
            return self.mark_broken(line, written);
        };
        let (left, label_inside) = bracketed_symbol(line, head);
        // Only plcc-ng capitalises nonterminals. A longer name in all capitals is more likely a token's.
        let name = &left.name.text;
        let is_capitalised =
            name.starts_with(char::is_uppercase) && (name.len() == 1 || !super::tokens::is_token_name(name));
        let is_ng = label_inside || is_capitalised;
        if self.layer.rules.is_empty() {
            self.layer.dialect = Some(if is_ng { Dialect::PlccNg } else { Dialect::Plcc });
        }
        if broken {
            let after = line.place.part(left.whole.text.len()..line.text.len());
            let error = Diagnostic::error("expected `::=` or `**=` after the nonterminal").at(after);
            self.diagnostics
                .push(error.help("write `<name> ::= ...`, or `<name>:Class ::= ...` for one of several"));
        }
        let mut rule = RuleDef { broken, ..RuleDef::empty(left, written) };
        let mut open = None;
        let mut parts = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
        let fault = parts.try_for_each(|pair| add_to_rule(&mut rule, &mut open, line, pair)).err();
        let unclosed = open.map(|optional: Optional| {
            Diagnostic::error("this `[` is never closed")
                .at(optional.place)
                .help("end the optional part with `]`")
        });
        if let Some(error) = fault.or(unclosed) {
            self.diagnostics.push(error);
            rule.broken = true;
        }
        // If the last rule is the placeholder that `mark_broken` made for this nonterminal, this rule
        // replaces it. Only a placeholder has the bare name, without `<>`, as its `whole`.
        let placeholder =
            self.layer.rules.pop_if(|last| last.broken && last.left.whole.text == rule.left.name.text);
        rule.broken |= placeholder.is_some();
        self.layer.rules.push(rule);
    }
}

/// Adds the next piece of a rule's line to `rule`. `open` is the optional part whose `]` is still to
/// come.
fn add_to_rule(
    rule: &mut RuleDef,
    open: &mut Option<Optional>,
    line: Line,
    pair: Pair<Rule>,
) -> Result<(), Diagnostic> {
    let word = line.word(&pair);
    if let Some(separator) = &rule.separator {
        let error = Diagnostic::error("the separator must come last in its rule").at(separator.whole.place);
        return Err(error.help("write `<name> **= ITEMS +SEPARATOR`"));
    }
    match pair.as_rule() {
        Rule::arrow => {
            rule.repeats = word.text != "::=";
            rule.one_or_more = word.text == "++=";
        }
        Rule::open if open.is_some() => {
            let error = Diagnostic::error("an optional part cannot hold another").at(word.place);
            return Err(error.help("move what the outer one holds into a rule of its own"));
        }
        Rule::open => {
            *open = Some(Optional {
                items: rule.right.len()..rule.right.len(),
                is_greedy: false,
                place: word.place,
            })
        }
        Rule::close => {
            let Optional { items, place, .. } = open.take().ok_or_else(|| unexpected_text(line, &word))?;
            let items = items.start..rule.right.len();
            let place = place.through(word.place);
            if items.is_empty() {
                return Err(Diagnostic::error("this optional part is empty").at(place).help(BRACKETS_HELP));
            }
            rule.optionals.push(Optional { items, is_greedy: word.text == "]!", place });
        }
        Rule::bracketed => rule.right.push(bracketed_symbol(line, pair).0),
        Rule::bare | Rule::text => rule.right.push(token_symbol(line, &pair)),
        Rule::separator if rule.repeats => {
            rule.separator = pair.into_inner().next().map(|token| token_symbol(line, &token))
        }
        Rule::separator => {
            let error = Diagnostic::error("only a `**=` rule can have a separator").at(word.place);
            return Err(error.help("write `**=` for a list; to match a plus sign, quote it: `'+'`"));
        }
        _ => return Err(unexpected_text(line, &word)),
    }
    Ok(())
}

/// The error for text that has no meaning in a rule, such as the `|` of other grammar notations.
fn unexpected_text(line: Line, word: &Word) -> Diagnostic {
    let rest = &line.text[word.place.start - line.place.start..];
    let has_bar = rest.replace("'|'", "").split([')', '}']).next().is_some_and(|group| group.contains('|'));
    let help = match word.text.chars().next() {
        Some('(' | '{') if has_bar => {
            "make the choice a nonterminal, with a line and a class for each of its alternatives: \
             `<sign>:Plus ::= '+'` and `<sign>:Minus ::= '-'`"
        }
        Some('|') => "give each alternative a line and a class of its own: `<exp>:LitExp ::= ...`",
        Some('\'' | '"') => {
            "a quoted token has some text, and ends with the same quote; write a quote as `\"'\"`"
        }
        Some('*' | '?' | '(' | '{' | '+') => {
            "for a list, use a `**=` or `++=` rule; write an optional part as `[SYMBOLS]`"
        }
        Some(']') => BRACKETS_HELP,
        Some('<') => "a nonterminal or a captured token is written `<name>`, with no spaces inside",
        _ => "the right side of a rule holds `'text'`, `TOKEN`, `<TOKEN>` and `<nonterminal>`",
    };
    Diagnostic::error(format!("unexpected `{}` in a rule", word.text)).at(word.place).help(help)
}

fn not_a_rule(line: Line) -> Diagnostic {
    let is_token = line
        .parse(Rule::token_line)
        .is_some_and(|mut pairs| pairs.any(|pair| pair.as_rule() == Rule::pattern));
    let help = match line.text.chars().next() {
        _ if is_token && !line.text.contains("::=") => "tokens go before the first `%` line",
        Some('|') => "give each alternative a line and a class of its own: `<exp>:LitExp ::= ...`",
        _ => "a rule is one line, such as `<name> ::= TOKEN <other>`",
    };
    Diagnostic::error("expected a grammar rule").at(line.place).help(help)
}
