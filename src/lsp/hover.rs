//! What the model says of a name, as Markdown, and the signature of the call that is being typed.

use super::analysis::Model;
use super::code::Code;
use super::members::{FREE, Member, is_receiver, parameters};
use super::mentions::{Mention, Symbol};
use crate::reference::language::Subject;
use gen_lsp_types::{MarkupContent, MarkupKind, ParameterInformation, SignatureHelp, SignatureInformation};
use plcc_generator::files::Place;
use plcc_generator::grammar::Form;

/// How many members are shown for a name that could be any of them.
const MAX_CANDIDATES: usize = 5;

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// The fence is longer than any in the code, so that the code stays text.
fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}\n")
}

fn describe_member(owner: &str, member: &Member) -> String {
    let of = if owner == FREE { String::new() } else { format!("Of `{owner}`. ") };
    format!("{}{of}From {}.\n\n{}", fenced("rust", &member.signature), member.source, member.docs)
}

impl Model<'_> {
    pub fn describe(&self, symbol: &Symbol) -> Option<String> {
        match symbol {
            Symbol::Token(name) => {
                let written = &self.language.spec.tokens.iter().find(|it| it.name.text == *name)?.written;
                let line = fenced("plcc", self.files.text(written.line));
                Some(format!("{line}From {}.", self.layer_name(written.layer)))
            }
            Symbol::Nonterminal(name) => self.describe_nonterminal(name),
            Symbol::Type(name) => self.describe_type(name),
            Symbol::Member { .. } => {
                let members = self.members_meant(symbol);
                let texts = members.iter().take(MAX_CANDIDATES).map(|(owner, it)| describe_member(owner, it));
                texts.reduce(|all, next| format!("{all}\n\n---\n{next}"))
            }
        }
    }

    fn members_meant(&self, symbol: &Symbol) -> Vec<(String, Member)> {
        match symbol {
            Symbol::Member { owner: Some(owner), name, is_field } => {
                let found = |owner: &str| Some((owner.to_owned(), self.member(owner, name, *is_field)?));
                Vec::from_iter(found(owner).or_else(|| found(self.base_of(owner)?)))
            }
            Symbol::Member { owner: None, name, is_field } => self.candidates(name, *is_field),
            _ => Vec::new(),
        }
    }

    fn describe_nonterminal(&self, name: &str) -> Option<String> {
        let grammar = &self.language.grammar;
        let index = grammar.nonterminals.position(|it| it.name == name)?;
        let nonterminal = &grammar.nonterminals[index];
        let rules = nonterminal.productions.iter().map(|&it| &grammar.productions[it]);
        let rules: Vec<_> =
            rules.map(|it| format!("{}  # from {}", it.text, self.layer_name(it.layer))).collect();
        let sets =
            format!("FIRST  {}\nFOLLOW {}", grammar.describe_first(index), grammar.describe_follow(index));
        let made = (nonterminal.form != Form::Choice).then(|| self.generated_type(&nonterminal.class));
        Some(fenced("plcc", &rules.join("\n")) + &fenced("text", &sets) + &made.flatten().unwrap_or_default())
    }

    /// The struct or the enum of a class of the grammar, as `show` prints it.
    fn generated_type(&self, class: &str) -> Option<String> {
        let entries = Subject { language: self.language, files: self.files }.entries();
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
            written.map(|it| format!("{}  // from {}", it.signature, it.source)).collect();
        Some(if lines.is_empty() { definition } else { definition + &fenced("rust", &lines.join("\n")) })
    }

    /// `code` may be the text that this model is a draft of.
    pub fn signature_help(&self, code: &Code, cursor: Place) -> Option<SignatureHelp> {
        let next = code.index_from(cursor);
        let bracket = code.open_brackets(next).find(|&bracket| code.words[bracket].text == "(")?;
        let callee = bracket.checked_sub(1)?;
        let Mention { symbol, is_definition: false, .. } = code.mention(self, callee)? else { return None };
        let commas =
            code.words[..next].iter().filter(|word| word.text == "," && word.parent == Some(bracket));
        let has_receiver = code.near(callee, -1) == ".";
        let signature = |(_, member): (String, Member)| {
            let given =
                parameters(&member.signature).into_iter().filter(|it| !(has_receiver && is_receiver(it)));
            SignatureInformation {
                parameters: Some(
                    given.map(|it| ParameterInformation::new(it.to_owned().into(), None)).collect(),
                ),
                documentation: Some(markdown(member.docs).into()),
                label: member.signature,
                active_parameter: None,
            }
        };
        let signatures: Vec<_> =
            self.members_meant(&symbol).into_iter().take(MAX_CANDIDATES).map(signature).collect();
        let active_parameter = Some((commas.count() as u32).into());
        (!signatures.is_empty()).then_some(SignatureHelp {
            signatures,
            active_signature: Some(0),
            active_parameter,
        })
    }
}
