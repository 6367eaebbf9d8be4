//! Lines of the grammar section.

use super::{Line, Lines, Reader, Rule, Section};
use crate::diagnostic::Diagnostic;
use crate::spec::{Dialect, Optional, RuleDef, SymbolDef, Word, Written};
use pest::iterators::Pair;

const BRACKETS: &str = "`[` and `]` go round an optional part; to match a bracket, define a token for it";

/// The symbol, and whether its label is inside the brackets, as plcc-ng writes it.
fn bracketed(line: Line, pair: Pair<Rule>) -> (SymbolDef, bool) {
    let whole = line.word(&pair);
    let parts: Vec<Pair<Rule>> = pair.into_inner().collect();
    let label = parts.get(1);
    let symbol = SymbolDef {
        name: line.word(&parts[0]),
        bracketed: true,
        label: label.map(|it| line.word(it)),
        whole,
    };
    (symbol, label.is_some_and(|label| label.as_rule() == Rule::inside))
}

impl Reader<'_> {
    pub(super) fn rule<'t>(&mut self, line: Line<'t>, written: Written, rest: &mut Lines<'t>) {
        if super::blocks::starts_block(line, rest) {
            let error = Diagnostic::error("a block of code in the grammar section").at(line.place);
            self.diagnostics.push(error.help("put a line with only `%` between the rules and the semantics"));
            self.section = Section::Semantics;
            return self.block(line, written, rest);
        }
        self.rule_alone(line, written);
    }

    /// Notes which nonterminal an unreadable line was about, so that no error follows from its loss.
    fn keep_broken(&mut self, line: Line, written: Written) {
        let name =
            line.parse(Rule::loose_head).and_then(|mut pairs| pairs.next()).map(|pair| line.word(&pair));
        let name = name.filter(|it| it.text.starts_with(char::is_lowercase));
        let known = self
            .layer
            .rules
            .iter_mut()
            .rev()
            .find(|rule| name.as_ref().is_none_or(|it| it.text == rule.left.name.text));
        match (known, name) {
            (Some(rule), _) => rule.broken = true,
            (None, Some(name)) => {
                let left = SymbolDef { name: name.clone(), bracketed: true, label: None, whole: name };
                self.layer.rules.push(RuleDef { broken: true, ..RuleDef::empty(left, written) });
            }
            (None, None) => {}
        }
    }

    pub(super) fn rule_alone(&mut self, line: Line, written: Written) {
        let parsed = line.parse(Rule::rule_line);
        let broken = parsed.is_none();
        let mut pairs = parsed.or_else(|| line.parse(Rule::rule_head)).into_iter().flatten();
        let Some(head) = pairs.next() else {
            self.diagnostics.push(not_a_rule(line));
            return self.keep_broken(line, written);
        };
        let (left, label_inside) = bracketed(line, head);
        let is_ng = label_inside
            || left.name.text.starts_with(char::is_uppercase)
                && !super::tokens::is_token_name(&left.name.text);
        let is_ng = is_ng || left.name.text.len() == 1 && left.name.text.starts_with(char::is_uppercase);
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
        let fault = parts.try_for_each(|pair| extend(&mut rule, &mut open, line, pair)).err();
        let unclosed = open.map(|optional: Optional| {
            Diagnostic::error("this `[` is never closed")
                .at(optional.place)
                .help("end the optional part with `]`")
        });
        if let Some(error) = fault.or(unclosed) {
            self.diagnostics.push(error);
            rule.broken = true;
        }
        // A stand-in for an unreadable line has no brackets, and gives way to a rule of its nonterminal.
        let stand_in =
            self.layer.rules.pop_if(|last| last.broken && last.left.whole.text == rule.left.name.text);
        rule.broken |= stand_in.is_some();
        self.layer.rules.push(rule);
    }
}

/// `open` is the optional part that has begun and not ended.
fn extend(
    rule: &mut RuleDef,
    open: &mut Option<Optional>,
    line: Line,
    pair: Pair<Rule>,
) -> Result<(), Diagnostic> {
    let word = line.word(&pair);
    if let Some(separator) = &rule.separator {
        let error = Diagnostic::error("the separator must come last in its rule").at(separator.place);
        return Err(error.help("write `<name> **= ITEMS +SEPARATOR`"));
    }
    match pair.as_rule() {
        Rule::arrow => (rule.repeats, rule.one_or_more) = (word.text != "::=", word.text == "++="),
        Rule::open if open.is_some() => {
            let error = Diagnostic::error("an optional part cannot hold another").at(word.place);
            return Err(error.help("move what the outer one holds into a rule of its own"));
        }
        Rule::open => {
            *open = Some(Optional {
                items: rule.right.len()..rule.right.len(),
                nearest: false,
                place: word.place,
            })
        }
        Rule::close => {
            let Optional { items, place, .. } = open.take().ok_or_else(|| junk(&word))?;
            let (items, place) = (items.start..rule.right.len(), place.through(word.place));
            if items.is_empty() {
                return Err(Diagnostic::error("this optional part is empty").at(place).help(BRACKETS));
            }
            rule.optionals.push(Optional { items, nearest: word.text == "]!", place });
        }
        Rule::bracketed => rule.right.push(bracketed(line, pair).0),
        Rule::bare => {
            rule.right.push(SymbolDef { name: word.clone(), bracketed: false, label: None, whole: word })
        }
        Rule::separator if rule.repeats => {
            rule.separator = pair.into_inner().next().map(|name| line.word(&name))
        }
        Rule::separator => {
            let error = Diagnostic::error("only a `**=` rule can have a separator").at(word.place);
            return Err(error.help("write `**=` for a list; to match a plus sign, define a token for it"));
        }
        _ => return Err(junk(&word)),
    }
    Ok(())
}

fn junk(word: &Word) -> Diagnostic {
    let help = match word.text.chars().next() {
        Some('|') => "give each alternative a line and a class of its own: `<exp>:LitExp ::= ...`",
        Some('\'' | '"') => "define a token for this text in the lexical section, and use its name here",
        Some('*' | '?' | '(' | '{' | '+') => {
            "for a list, use a `**=` or `++=` rule; write an optional part as `[SYMBOLS]`"
        }
        Some(']') => BRACKETS,
        Some('<') => "a nonterminal or a captured token is written `<name>`, with no spaces inside",
        _ => "the right side of a rule holds `TOKEN`, `<TOKEN>` and `<nonterminal>`",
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
