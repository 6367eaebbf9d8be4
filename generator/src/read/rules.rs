//! Lines of the grammar section.

use super::{Line, Lines, Reader, Rule, Section};
use crate::diagnostic::Diagnostic;
use crate::spec::{Dialect, RuleDef, SymbolDef, Word, Written};
use pest::iterators::Pair;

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

    pub(super) fn rule_alone(&mut self, line: Line, written: Written) {
        let parsed = line.parse(Rule::rule_line);
        let broken = parsed.is_none();
        let mut pairs = parsed.or_else(|| line.parse(Rule::rule_head)).into_iter().flatten();
        let Some(head) = pairs.next() else {
            return self.diagnostics.push(not_a_rule(line));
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
        let mut rule = RuleDef { left, repeats: false, right: Vec::new(), separator: None, broken, written };
        for pair in pairs.filter(|pair| pair.as_rule() != Rule::EOI) {
            if let Err(error) = extend(&mut rule, line, pair) {
                self.diagnostics.push(error);
                rule.broken = true;
                break;
            }
        }
        self.layer.rules.push(rule);
    }
}

fn extend(rule: &mut RuleDef, line: Line, pair: Pair<Rule>) -> Result<(), Diagnostic> {
    let word = line.word(&pair);
    if let Some(separator) = &rule.separator {
        let error = Diagnostic::error("the separator must come last in its rule").at(separator.place);
        return Err(error.help("write `<name> **= ITEMS +SEPARATOR`"));
    }
    match pair.as_rule() {
        Rule::arrow => rule.repeats = word.text == "**=",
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
        _ => return Err(line.curly_quote().unwrap_or_else(|| junk(&word))),
    }
    Ok(())
}

fn junk(word: &Word) -> Diagnostic {
    let help = match word.text.chars().next() {
        Some('|') => "give each alternative a line and a class of its own: `<exp>:LitExp ::= ...`",
        Some('\'' | '"') => "define a token for this text in the lexical section, and use its name here",
        Some('*' | '?' | '(' | '[' | '{') => {
            "for a list, use a `**=` rule; for an optional part, an empty alternative"
        }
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
