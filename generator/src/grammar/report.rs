//! What `check --sets` prints.

use super::{Form, Grammar};
use plcc_runtime::internal::TokenId;

impl Grammar {
    fn spell_set(&self, tokens: impl Iterator<Item = TokenId>, empty: bool) -> String {
        let names: Vec<&str> =
            tokens.map(|token| self.token_name(token)).chain(empty.then_some("ε")).collect();
        format!("{{{}}}", names.join(", "))
    }

    /// The FIRST and FOLLOW sets, and the parse table.
    pub fn describe_sets(&self) -> String {
        let width = self.nonterminals.iter().map(|it| it.name.chars().count() + 2).max().unwrap_or(0).min(40);
        let mut lines = Vec::new();
        for (title, sets) in [("FIRST", &self.sets.first), ("FOLLOW", &self.sets.follow)] {
            lines.push(format!("{title} sets"));
            for (index, nonterminal) in self.nonterminals.iter_enumerated() {
                let set = self
                    .spell_set(self.sets.tokens(&sets[index]), title == "FIRST" && self.sets.nullable[index]);
                lines.push(format!("  {:width$}  {set}", format!("<{}>", nonterminal.name)));
            }
            lines.push(String::new());
        }
        lines.push("Parse table".to_owned());
        for (index, nonterminal) in self.nonterminals.iter_enumerated() {
            lines.push(format!("  <{}>", nonterminal.name));
            for &production in &nonterminal.productions {
                let chosen_by = self.spell_set(self.predict(production).iter().copied(), false);
                lines.push(format!("    on {chosen_by}: {}", self.productions[production].text));
            }
            if let Form::Repeat { separator } = nonterminal.form {
                lines.extend(separator.map(|token| {
                    format!("    on {{{}}} after a round: go round again", self.token_name(token))
                }));
                lines.push(format!(
                    "    on {}: end the list",
                    self.spell_set(self.sets.tokens(&self.sets.follow[index]), false)
                ));
            }
        }
        lines.join("\n") + "\n"
    }
}
