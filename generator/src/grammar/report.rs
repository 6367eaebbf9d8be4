//! The FIRST and FOLLOW sets and the parse table as text, which `check --sets` prints.

use super::{BindingPower, Form, Grammar, NonterminalId, ProductionId};
use plcc_runtime::internal::TokenId;

impl Grammar {
    fn format_set(&self, tokens: impl Iterator<Item = TokenId>, has_epsilon: bool) -> String {
        let mut names: Vec<&str> = tokens.map(|token| self.token_name(token)).collect();
        if has_epsilon {
            names.push("ε");
        }
        format!("{{{}}}", names.join(", "))
    }

    /// A nonterminal's FIRST set, as in `{A, B, ε}`.
    pub fn describe_first(&self, index: NonterminalId) -> String {
        self.format_set(self.sets.tokens(&self.sets.first[index]), self.sets.nullable[index])
    }

    /// A nonterminal's FOLLOW set. For an expression, that includes its infix and postfix operators.
    pub fn describe_follow(&self, index: NonterminalId) -> String {
        let mut follow = self.sets.follow[index].clone();
        let is_helper = self.nonterminals.get(index).is_none();
        if !is_helper && let Some(operators) = self.operator_helper(index) {
            follow.union_with(&self.sets.first[operators]);
        }
        self.format_set(self.sets.tokens(&follow), false)
    }

    /// The lines of the parse table for one production.
    fn describe_choices(&self, index: ProductionId) -> Vec<String> {
        let production = &self.productions[index];
        let on = |tokens: &[TokenId]| self.format_set(tokens.iter().copied(), false);
        let after = if production.takes_left() { " after an operand" } else { "" };
        let at_level = |binding_power: &BindingPower| {
            format!(
                "    on {}{after}, at level {}: {}",
                on(&binding_power.tokens),
                binding_power.level(),
                production.text
            )
        };
        let mut lines = match &production.operator {
            Some(operator) => operator.binding_powers.iter().map(at_level).collect(),
            None => vec![format!("    on {}: {}", on(self.predict(index)), production.text)],
        };
        for part in 0..production.optionals.len() {
            let first = self.first(self.optional_helper(index, part));
            lines.push(format!("      on {}: take optional part {}", on(&first), part + 1));
        }
        lines
    }

    /// The FIRST and FOLLOW sets, and the parse table.
    pub fn describe_sets(&self) -> String {
        let widths = self.nonterminals.iter().map(|nonterminal| nonterminal.name.chars().count() + 2);
        let width = widths.max().unwrap_or(0).min(40);
        let mut lines = Vec::new();
        for (title, describe) in
            [("FIRST", Self::describe_first as fn(_, _) -> _), ("FOLLOW", Self::describe_follow)]
        {
            lines.push(format!("{title} sets"));
            for (index, nonterminal) in self.nonterminals.iter_enumerated() {
                let set = describe(self, index);
                lines.push(format!("  {:width$}  {set}", format!("<{}>", nonterminal.name)));
            }
            lines.push(String::new());
        }
        lines.push("Parse table".to_owned());
        for (index, nonterminal) in self.nonterminals.iter_enumerated() {
            lines.push(format!("  <{}>", nonterminal.name));
            lines.extend(nonterminal.productions.iter().flat_map(|&it| self.describe_choices(it)));
            if let Form::Repeat { separator } = nonterminal.form {
                if let Some(token) = separator {
                    let separator = self.token_name(token);
                    lines.push(format!("    on {{{separator}}} after a round: go round again"));
                }
                lines.push(format!("    on {}: end the list", self.describe_follow(index)));
            }
        }
        lines.join("\n") + "\n"
    }
}
