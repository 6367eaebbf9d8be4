//! What `check --sets` prints.

use super::{Form, Grammar, Grip, NonterminalId, ProductionId};
use plcc_runtime::internal::TokenId;

impl Grammar {
    fn spell_set(&self, tokens: impl Iterator<Item = TokenId>, empty: bool) -> String {
        let names: Vec<&str> =
            tokens.map(|token| self.token_name(token)).chain(empty.then_some("ε")).collect();
        format!("{{{}}}", names.join(", "))
    }

    /// A nonterminal's FIRST set, as in `{A, B, ε}`.
    pub fn describe_first(&self, index: NonterminalId) -> String {
        self.spell_set(self.sets.tokens(&self.sets.first[index]), self.sets.nullable[index])
    }

    /// A nonterminal's FOLLOW set. The operators that can extend it count too.
    pub fn describe_follow(&self, index: NonterminalId) -> String {
        let mut follow = self.sets.follow[index].clone();
        if let Some(operators) = self.nonterminals.get(index).and_then(|_| self.operator_helper(index)) {
            follow.union_with(&self.sets.first[operators]);
        }
        self.spell_set(self.sets.tokens(&follow), false)
    }

    /// The lines of the parse table for one production.
    fn describe_choices(&self, index: ProductionId) -> Vec<String> {
        let production = &self.productions[index];
        let on = |tokens: &[TokenId]| self.spell_set(tokens.iter().copied(), false);
        let after = if production.takes_left() { " after an operand" } else { "" };
        let at_level = |grip: &Grip| {
            format!("    on {}{after}, at level {}: {}", on(&grip.tokens), grip.level(), production.text)
        };
        let mut lines = match &production.operator {
            Some(operator) => operator.grips.iter().map(at_level).collect(),
            None => vec![format!("    on {}: {}", on(self.predict(index)), production.text)],
        };
        lines.extend((0..production.optionals.len()).map(|part| {
            format!(
                "      on {}: take optional part {}",
                on(&self.first(self.optional_helper(index, part))),
                part + 1
            )
        }));
        lines
    }

    /// The FIRST and FOLLOW sets, and the parse table.
    pub fn describe_sets(&self) -> String {
        let width = self.nonterminals.iter().map(|it| it.name.chars().count() + 2).max().unwrap_or(0).min(40);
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
                lines.extend(separator.map(|token| {
                    format!("    on {{{}}} after a round: go round again", self.token_name(token))
                }));
                lines.push(format!("    on {}: end the list", self.describe_follow(index)));
            }
        }
        lines.join("\n") + "\n"
    }
}
