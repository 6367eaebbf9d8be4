//! The names of a spec, and each place that mentions one.

use super::analysis::SpecModel;
use super::code::BlockCode;
use super::members::NO_OWNER;
use super::words::WordKind;
use plcc_generator::files::Place;
use plcc_generator::spec::{RuleDef, SymbolDef, Word, class_name};

/// Something in a spec that has a name.
#[derive(Clone, PartialEq)]
pub enum SpecSymbol {
    Token(String),
    Nonterminal(String),
    /// A class of the grammar or any other type, by its name in Rust.
    Type(String),
    /// A field, method or other member. `owner` is `None` if the type before the dot is unknown.
    Member {
        owner: Option<String>,
        name: String,
        is_field: bool,
    },
}

/// One occurrence of a symbol's name.
#[derive(Clone)]
pub struct Mention {
    pub symbol: SpecSymbol,
    pub place: Place,
    pub is_definition: bool,
    /// False if `symbol` is a guess, or if the word means something else as well.
    pub is_certain: bool,
}

impl SpecSymbol {
    pub fn name(&self) -> &str {
        let (SpecSymbol::Token(name)
        | SpecSymbol::Nonterminal(name)
        | SpecSymbol::Type(name)
        | SpecSymbol::Member { name, .. }) = self;
        name
    }
}

impl Mention {
    pub fn of(symbol: SpecSymbol, place: Place) -> Mention {
        Mention { symbol, place, is_definition: false, is_certain: true }
    }

    pub fn defining(self) -> Mention {
        Mention { is_definition: true, ..self }
    }
}

/// PLCC's name for the field that holds a symbol, without the suffix `List` that it gets in a repeating
/// rule.
pub fn field_label(symbol: &SymbolDef, is_token: bool) -> String {
    let name = &symbol.name.text;
    let first = name.chars().next().map_or(0, char::len_utf8);
    match &symbol.label {
        Some(label) => label.text.clone(),
        None if is_token => name.to_lowercase(),
        None => name[..first].to_lowercase() + &name[first..],
    }
}

impl SpecModel<'_> {
    pub fn is_token(&self, name: &str) -> bool {
        let spec = &self.language.spec;
        let declared = spec.layers.iter().flat_map(|layer| &layer.tokens);
        declared.chain(&spec.tokens).any(|token| token.name.text == name)
    }

    pub fn class_symbol(&self, class: &str) -> SpecSymbol {
        SpecSymbol::Type(self.names.type_name(class).to_owned())
    }

    pub fn mention_at(&self, cursor: Place) -> Option<Mention> {
        let Some(block) = self.block_at(cursor) else {
            return self.mentions_outside_code().into_iter().find(|it| it.place.contains(cursor));
        };
        let code = BlockCode::new(self, block);
        if !self.has_rust() {
            return None;
        }
        let is_here =
            |&index: &usize| code.place(index).contains(cursor) && code.words[index].kind != WordKind::Other;
        code.mention(self, (0..code.words.len()).rfind(is_here)?)
    }

    /// The mentions of every symbol that has this name.
    pub fn mentions_named(&self, name: &str) -> Vec<Mention> {
        let mut found = self.mentions_outside_code();
        for block in
            self.blocks().filter(|block| self.has_rust() && self.files.text(block.code).contains(name))
        {
            let code = BlockCode::new(self, block);
            let named =
                (0..code.words.len()).filter(|&at| code.words[at].text.trim_start_matches("super_") == name);
            found.extend(named.filter_map(|index| code.mention(self, index)));
        }
        found.retain(|mention| mention.symbol.name() == name);
        found
    }

    /// The mentions in tokens, rules, directives and the names of blocks. A word can mean two things, as
    /// `<exp>` means a nonterminal and a field; the more obvious meaning then comes first.
    fn mentions_outside_code(&self) -> Vec<Mention> {
        let named = |symbol: fn(String) -> SpecSymbol, word: &Word| {
            Mention::of(symbol(word.text.clone()), word.place)
        };
        let class = |word: &Word| Mention::of(self.class_symbol(&word.text), word.place);
        let mut found = Vec::new();
        for layer in &self.language.spec.layers {
            found.extend(layer.tokens.iter().map(|token| named(SpecSymbol::Token, &token.name).defining()));
            let brackets = layer.indentation.iter().flat_map(|it| &it.brackets);
            found.extend(brackets.map(|bracket| named(SpecSymbol::Token, &bracket.name)));
            found.extend(layer.start.iter().map(|start| named(SpecSymbol::Nonterminal, start)));
            found.extend(layer.removals.iter().flat_map(|target| self.mentions_in_removal(target)));
            for level in &layer.levels {
                found
                    .extend(level.classes.iter().chain(level.anchor.iter().map(|(_, word)| word)).map(class));
            }
            found.extend(layer.blocks.iter().map(|block| class(&block.name)));
            for rule in &layer.rules {
                let SymbolDef { name, label, .. } = &rule.left;
                found.push(named(SpecSymbol::Nonterminal, name).defining());
                found.push(Mention::of(self.class_symbol(&rule.base_class()), name.place).defining());
                if let Some(label) = label {
                    found.push(Mention::of(self.class_symbol(&rule.class()), label.place).defining());
                }
                for symbol in rule.symbols() {
                    let is_token = !symbol.bracketed || self.is_token(&symbol.name.text);
                    found.push(named(
                        if is_token { SpecSymbol::Token } else { SpecSymbol::Nonterminal },
                        &symbol.name,
                    ));
                    found.extend(self.field_mention(rule, symbol));
                }
            }
        }
        found
    }

    /// The field that a symbol in a rule defines. `None` if it defines none, or if a later layer has
    /// removed the rule or replaced it with one that lacks the field.
    fn field_mention(&self, rule: &RuleDef, symbol: &SymbolDef) -> Option<Mention> {
        let owner = self.names.type_name(&rule.class()).to_owned();
        let label =
            field_label(symbol, self.is_token(&symbol.name.text)) + if rule.repeats { "List" } else { "" };
        let mut fields = self.names.typed_fields(&self.language.grammar, self.production_of(&owner)?);
        let (_, name, _) =
            fields.find(|(item, ..)| symbol.bracketed && item.field.as_ref() == Some(&label))?;
        let field = SpecSymbol::Member { owner: Some(owner), name: name.to_owned(), is_field: true };
        Some(Mention::of(field, symbol.label.as_ref().unwrap_or(&symbol.name).place).defining())
    }

    /// The mentions in the target of a `%remove`: `TOKEN`, `<nonterminal>`, `Class`, `Class.member` or
    /// `Class:hook`.
    fn mentions_in_removal(&self, target: &Word) -> Vec<Mention> {
        let Word { text, place } = target;
        if let Some(name) = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            let place = place.part(1..1 + name.len());
            let symbols = [SpecSymbol::Nonterminal(name.to_owned()), self.class_symbol(&class_name(name))];
            return symbols.map(|symbol| Mention::of(symbol, place)).into();
        }
        if self.is_token(text) {
            return vec![Mention::of(SpecSymbol::Token(text.clone()), *place)];
        }
        let class = text.split(['.', ':']).next().unwrap_or_default();
        let mut found = vec![Mention::of(self.class_symbol(class), place.part(0..class.len()))];
        if let Some(name) = text[class.len()..].strip_prefix('.') {
            let ty = self.names.type_name(class);
            let owner = if self.is_type(ty) { ty } else { NO_OWNER };
            let member =
                SpecSymbol::Member { owner: Some(owner.to_owned()), name: name.to_owned(), is_field: false };
            found.push(Mention::of(member, place.part(class.len() + 1..text.len())));
        }
        found
    }
}
