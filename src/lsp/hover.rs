//! Hover text, as Markdown, and signature help that come from the model, without rust-analyzer.

use super::analysis::SpecModel;
use super::code::BlockCode;
use super::members::{NO_OWNER, TypeMember, is_receiver, parameters};
use super::mentions::{Mention, SpecSymbol};
use crate::reference::language::DocumentedLanguage;
use gen_lsp_types::{MarkupContent, MarkupKind, ParameterInformation, SignatureHelp, SignatureInformation};
use plcc_generator::files::Place;
use plcc_generator::grammar::Form;

/// How many members are shown for a name that could be any of them.
const MAX_CANDIDATES: usize = 5;

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// A Markdown code block. Its fence is longer than any run of backticks in the code.
fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}\n")
}

fn describe_member(owner: &str, member: &TypeMember) -> String {
    let of = if owner == NO_OWNER { String::new() } else { format!("Of `{owner}`. ") };
    format!("{}{of}From {}.\n\n{}", fenced("rust", &member.signature), member.source, member.docs)
}

impl SpecModel<'_> {
    pub fn describe(&self, symbol: &SpecSymbol) -> Option<String> {
        match symbol {
            SpecSymbol::Token(name) => {
                let token = self.language.spec.tokens.iter().find(|it| it.name.text == *name)?;
                let written = &token.written;
                let line = fenced("plcc", self.files.text(written.line));
                if token.is_implied {
                    return Some(format!("{line}This makes the token `{name}`."));
                }
                Some(format!("{line}From {}.", self.layer_name(written.layer)))
            }
            SpecSymbol::Nonterminal(name) => self.describe_nonterminal(name),
            SpecSymbol::Type(name) => self.describe_type(name),
            SpecSymbol::Member { .. } => {
                let members = self.possible_members(symbol);
                let texts =
                    members.iter().take(MAX_CANDIDATES).map(|(owner, member)| describe_member(owner, member));
                texts.reduce(|all, next| format!("{all}\n\n---\n{next}"))
            }
        }
    }

    /// The members that a symbol may refer to, each with its owner.
    fn possible_members(&self, symbol: &SpecSymbol) -> Vec<(String, TypeMember)> {
        match symbol {
            SpecSymbol::Member { owner: Some(owner), name, is_field } => {
                let found = |owner: &str| Some((owner.to_owned(), self.member(owner, name, *is_field)?));
                Vec::from_iter(found(owner).or_else(|| found(self.base_of(owner)?)))
            }
            SpecSymbol::Member { owner: None, name, is_field } => self.candidates(name, *is_field),
            _ => Vec::new(),
        }
    }

    fn describe_nonterminal(&self, name: &str) -> Option<String> {
        let grammar = &self.language.grammar;
        let index = grammar.nonterminals.position(|it| it.name == name)?;
        let nonterminal = &grammar.nonterminals[index];
        let rules = nonterminal.productions.iter().map(|&it| &grammar.productions[it]);
        let rules: Vec<_> =
            rules.map(|rule| format!("{}  # from {}", rule.text, self.layer_name(rule.layer))).collect();
        let sets =
            format!("FIRST  {}\nFOLLOW {}", grammar.describe_first(index), grammar.describe_follow(index));
        let generated =
            if nonterminal.form == Form::Choice { None } else { self.generated_type(&nonterminal.class) };
        Some(fenced("plcc", &rules.join("\n")) + &fenced("text", &sets) + &generated.unwrap_or_default())
    }

    /// The struct or the enum of a class of the grammar, as `show` prints it.
    fn generated_type(&self, class: &str) -> Option<String> {
        let entries = DocumentedLanguage { language: self.language, files: self.files }.entries();
        let parts = &entries.iter().find(|entry| entry.name == class)?.parts;
        let part =
            parts.iter().find(|part| part.code.starts_with("struct ") || part.code.starts_with("enum "))?;
        Some(fenced("rust", &part.code))
    }

    fn describe_type(&self, name: &str) -> Option<String> {
        let definition = if let Some(index) = self.production_of(name) {
            let production = &self.language.grammar.productions[index];
            let rule = format!("{}  # from {}", production.text, self.layer_name(production.layer));
            fenced("plcc", &rule) + &self.generated_type(&production.class)?
        } else if let Some(choice) = self.choice_of(name) {
            self.describe_nonterminal(&choice.name)?
        } else if let Some(declaration) = self.declaration_of(name) {
            let code = fenced("rust", self.files.text(declaration.text));
            format!("{code}From {}.\n", self.layer_name(declaration.layer))
        } else {
            let definition = self.runtime_type(name)?;
            format!("{}From the runtime.\n\n{}\n", fenced("rust", &definition.signature), definition.docs)
        };
        let members = self.classes_of(name).into_iter().flat_map(|class| &class.members);
        let written = members.filter_map(|member| self.written_member(member));
        let lines: Vec<String> =
            written.map(|member| format!("{}  // from {}", member.signature, member.source)).collect();
        Some(if lines.is_empty() { definition } else { definition + &fenced("rust", &lines.join("\n")) })
    }

    /// The signature of the call around the cursor. `code` is the block as the editor has it, which may not
    /// parse. So `self` may be the model of a [`Draft`](super::draft::Draft), a copy of the spec that does.
    pub fn signature_help(&self, code: &BlockCode, cursor: Place) -> Option<SignatureHelp> {
        let next = code.index_from(cursor);
        let bracket = code.open_brackets(next).find(|&bracket| code.words[bracket].text == "(")?;
        let callee = bracket.checked_sub(1)?;
        let Mention { symbol, is_definition: false, .. } = code.mention(self, callee)? else { return None };
        let commas =
            code.words[..next].iter().filter(|word| word.text == "," && word.parent == Some(bracket));
        let has_receiver = code.word_near(callee, -1) == ".";
        let signature = |(_, member): (String, TypeMember)| {
            let given = parameters(&member.signature)
                .into_iter()
                .filter(|parameter| !(has_receiver && is_receiver(parameter)));
            SignatureInformation {
                parameters: Some(
                    given
                        .map(|parameter| ParameterInformation::new(parameter.to_owned().into(), None))
                        .collect(),
                ),
                documentation: Some(markdown(member.docs).into()),
                label: member.signature,
                active_parameter: None,
            }
        };
        let signatures: Vec<_> =
            self.possible_members(&symbol).into_iter().take(MAX_CANDIDATES).map(signature).collect();
        if signatures.is_empty() {
            return None;
        }
        let active_parameter = Some((commas.count() as u32).into());
        Some(SignatureHelp { signatures, active_signature: Some(0), active_parameter })
    }
}
