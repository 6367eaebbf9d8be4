//! Completions that come from the model, without rust-analyzer.

use super::analysis::SpecModel;
use super::code::BlockCode;
use super::hover::markdown;
use super::members::{NO_OWNER, TypeMember, TypeMemberKind};
use crate::project::bundled_names;
use gen_lsp_types::{CompletionItem, CompletionItemKind as Kind};
use plcc_generator::files::Place;
use plcc_generator::lexer::is_name_character;
use plcc_generator::semantics::EXTENSIBLE;
use plcc_generator::spec::Section;

const HOOKS: [&str; 5] = ["init", "import", "top", "class", "replace"];
const ENTRY_POINT: &str = "fn run(&self) -> Result<()>";

fn item(label: &str, kind: Kind, detail: &str) -> CompletionItem {
    let detail = (!detail.is_empty()).then(|| detail.to_owned());
    CompletionItem { label: label.to_owned(), kind: Some(kind), detail, ..Default::default() }
}

fn member_item(member: TypeMember) -> CompletionItem {
    let kind = match member.kind {
        TypeMemberKind::Field => Kind::Field,
        TypeMemberKind::Method => Kind::Method,
        TypeMemberKind::Function => Kind::Function,
        TypeMemberKind::Constant => Kind::Constant,
        TypeMemberKind::Variant | TypeMemberKind::Alternative => Kind::EnumMember,
    };
    let documentation = Some(markdown(format!("From {}.\n\n{}", member.source, member.docs)).into());
    CompletionItem { documentation, ..item(&member.name, kind, &member.signature) }
}

impl SpecModel<'_> {
    /// The part of a name that has been typed before the cursor.
    pub fn typed_name(&self, cursor: Place) -> Place {
        let before = self.files.text(Place { start: 0, ..cursor });
        Place { start: before.trim_end_matches(is_name_character).len(), ..cursor }
    }

    pub fn completions_outside_code(&self, typed: Place) -> Vec<CompletionItem> {
        let line = self.files.lines_of(typed);
        let before = self.files.text(line.through(typed.at_start()));
        let after = self.files.text(typed.at_end().through(line));
        let mut sections = self.language.spec.layers.iter().flat_map(|layer| &layer.sections);
        let section = sections.rfind(|(place, _)| place.file == typed.file && place.start <= typed.start);
        let is_in_brackets = before.ends_with('<');
        let is_closed = after.trim_start_matches(is_name_character).starts_with(['>', ':']);
        let in_brackets = |item: CompletionItem| {
            let open = if is_in_brackets { "" } else { "<" };
            let close = if is_in_brackets && is_closed { "" } else { ">" };
            CompletionItem { insert_text: Some(format!("{open}{}{close}", item.label)), ..item }
        };
        let tokens = self.token_items();
        let nonterminals = self.nonterminal_items().map(in_brackets);
        match (before.split_whitespace().next().unwrap_or_default(), section.map(|(_, section)| section)) {
            _ if before.contains('#') => Vec::new(),
            ("%extends", _) => {
                bundled_names().map(|name| item(name, Kind::Module, "a bundled language")).collect()
            }
            ("%start" | "%remove", _) if is_in_brackets => nonterminals.collect(),
            ("%start", _) => nonterminals.collect(),
            ("%remove", _) => tokens.chain(self.block_name_items()).collect(),
            ("%left" | "%right" | "%nonassoc", _) => self.class_items().collect(),
            ("%indentation", _) => tokens.collect(),
            (first, _) if first.starts_with('%') => Vec::new(),
            // What follows a `>` or a `:` is a label, which the author makes up.
            (_, Some(Section::Grammar)) if before.ends_with(['>', ':']) => Vec::new(),
            (_, Some(Section::Grammar)) if !before.contains('=') => nonterminals.collect(),
            (_, Some(Section::Grammar)) if is_in_brackets => {
                nonterminals.chain(tokens.map(in_brackets)).collect()
            }
            (_, Some(Section::Grammar)) => tokens.chain(nonterminals).collect(),
            (_, Some(Section::Semantics)) if before.ends_with(':') => {
                HOOKS.map(|it| item(it, Kind::Keyword, "")).into()
            }
            ("", Some(Section::Semantics)) => self.block_name_items(),
            _ => Vec::new(),
        }
    }

    fn token_items(&self) -> impl Iterator<Item = CompletionItem> {
        let tokens = self.language.spec.tokens.iter().filter(|token| !token.skip);
        tokens.map(|token| item(&token.name.text, Kind::Constant, self.files.text(token.written.line)))
    }

    fn nonterminal_items(&self) -> impl Iterator<Item = CompletionItem> {
        let nonterminals = self.language.grammar.nonterminals.iter();
        nonterminals.map(|it| item(&it.name, Kind::Struct, &format!("<{}>", it.name)))
    }

    fn class_items(&self) -> impl Iterator<Item = CompletionItem> {
        self.language.grammar.productions.iter().map(|it| item(&it.class, Kind::Class, &it.text))
    }

    fn block_name_items(&self) -> Vec<CompletionItem> {
        let bases = self.language.grammar.nonterminals.iter().map(|it| it.class.as_str());
        let others =
            bases.chain(self.language.semantics.classes.keys().map(String::as_str)).chain(EXTENSIBLE);
        self.class_items().chain(others.map(|name| item(name, Kind::Class, ""))).collect()
    }

    /// Completions for an expression or a type. `code` is the block as the editor has it, which may not
    /// parse. So `self` may be the model of a [`Draft`](super::draft::Draft), a copy of the spec that does.
    pub fn completions_in_code(&self, code: &BlockCode, typed: Place) -> Vec<CompletionItem> {
        let index = code.index_from(typed);
        let members = || code.owner_at(self, index).into_iter().flat_map(|owner| self.members(&owner));
        match code.word_near(index, -1) {
            "." => members()
                .filter(|it| it.is_field() || it.kind == TypeMemberKind::Method)
                .map(member_item)
                .collect(),
            "::" => members().filter(|it| !it.is_field()).map(member_item).collect(),
            _ => {
                let parameters =
                    code.parameters(index).into_iter().map(|(name, ty)| item(name, Kind::Variable, ty));
                let types = self.type_names().into_iter().map(|name| item(&name, Kind::Struct, ""));
                parameters.chain(self.members(NO_OWNER).into_iter().map(member_item)).chain(types).collect()
            }
        }
    }

    /// The methods that a block could define or replace, if the cursor is where a method begins.
    pub fn methods_to_override(&self, code: &BlockCode, typed: Place) -> Option<Vec<CompletionItem>> {
        let index = code.index_from(typed);
        let before = code.word_near(index, -1);
        let block = code.block;
        let holds_methods = block.hook.as_ref().is_none_or(|hook| hook.text == "replace");
        if !holds_methods
            || code.open_brackets(index).next().is_some()
            || !["", "}", ";", "]", "fn"].contains(&before)
        {
            return None;
        }
        let ty = self.names.type_name(&block.name.text);
        let own_class = self.language.semantics.classes.get(&block.name.text);
        let classes = self.base_of(ty).into_iter().flat_map(|base| self.classes_of(base)).chain(own_class);
        let methods = classes.flat_map(|class| class.members.iter().map(move |member| (class, member)));
        let mut offers: Vec<(&str, &str, String)> = methods
            .filter_map(|(class, member)| {
                let method = member
                    .method()
                    .filter(|method| method.takes_self() || class.name.text == block.name.text)?;
                let source = format!("From `{}`, in {}.", class.name.text, self.layer_name(member.layer));
                Some((method.name.text.as_str(), self.files.text(method.signature_place), source))
            })
            .collect();
        if self.language.grammar.nonterminals.first().is_some_and(|start| start.class == block.name.text) {
            offers.push(("run", ENTRY_POINT, "Called for each program.".to_owned()));
        }
        let siblings = self
            .blocks()
            .filter(|other| other.name.text == block.name.text && other.written.layer == block.written.layer);
        let siblings: Vec<BlockCode> = siblings.map(|block| BlockCode::new(self, block)).collect();
        let is_defined = |name: &str| {
            siblings.iter().any(|code| {
                code.words.windows(3).any(|words| {
                    (words[0].text, words[1].text) == ("fn", name) && ["(", "<"].contains(&words[2].text)
                })
            })
        };
        let offer = |(name, signature, source): (&str, &str, String)| {
            let head = if before == "fn" {
                signature.split_once("fn ").map_or(signature, |(_, rest)| rest)
            } else {
                signature
            };
            CompletionItem {
                insert_text: Some(format!("{head} {{\n    todo!()\n}}")),
                documentation: Some(markdown(source).into()),
                ..item(name, Kind::Method, signature)
            }
        };
        Some(offers.into_iter().filter(|(name, ..)| !is_defined(name)).map(offer).collect())
    }
}
