//! The names of a spec, and each place that mentions one.

use super::analysis::{Model, is_within};
use super::code::Code;
use super::members::FREE;
use super::words::Kind;
use plcc_generator::files::Place;
use plcc_generator::spec::{RuleDef, SymbolDef, Word, class_name};

#[derive(Clone, PartialEq)]
pub enum Symbol {
    Token(String),
    Nonterminal(String),
    /// A class of the grammar or any other type, by its name in Rust.
    Type(String),
    /// `owner` is absent where the model cannot tell what stands before the dot.
    Member {
        owner: Option<String>,
        name: String,
        is_field: bool,
    },
}

#[derive(Clone)]
pub struct Mention {
    pub symbol: Symbol,
    pub place: Place,
    pub is_definition: bool,
    /// If not, `symbol` is a guess, or the word means something else as well.
    pub is_certain: bool,
}

impl Symbol {
    pub fn name(&self) -> &str {
        let (Symbol::Token(name)
        | Symbol::Nonterminal(name)
        | Symbol::Type(name)
        | Symbol::Member { name, .. }) = self;
        name
    }
}

impl Mention {
    pub fn of(symbol: Symbol, place: Place) -> Mention {
        Mention { symbol, place, is_definition: false, is_certain: true }
    }

    pub fn defining(self) -> Mention {
        Mention { is_definition: true, ..self }
    }
}

/// PLCC's name for the field that holds a symbol, before any `List` is added.
pub fn field_label(symbol: &SymbolDef, is_token: bool) -> String {
    let name = &symbol.name.text;
    let first = name.chars().next().map_or(0, char::len_utf8);
    match &symbol.label {
        Some(label) => label.text.clone(),
        None if is_token => name.to_lowercase(),
        None => name[..first].to_lowercase() + &name[first..],
    }
}

impl Model<'_> {
    pub fn is_token(&self, name: &str) -> bool {
        self.language.spec.layers.iter().flat_map(|layer| &layer.tokens).any(|token| token.name.text == name)
    }

    pub fn class_symbol(&self, class: &str) -> Symbol {
        Symbol::Type(self.names.type_name(class).to_owned())
    }

    pub fn mention_at(&self, cursor: Place) -> Option<Mention> {
        let Some(block) = self.block_at(cursor) else {
            return self.mentions_outside_code().into_iter().find(|it| is_within(cursor, it.place));
        };
        let code = Code::new(self, block);
        let is_here =
            |&index: &usize| is_within(cursor, code.place(index)) && code.words[index].kind != Kind::Other;
        code.mention(self, (0..code.words.len()).rfind(is_here).filter(|_| self.has_rust())?)
    }

    /// The mentions of every symbol that has this name.
    pub fn mentions_named(&self, name: &str) -> Vec<Mention> {
        let mut found = self.mentions_outside_code();
        for block in
            self.blocks().filter(|block| self.has_rust() && self.files.text(block.code).contains(name))
        {
            let code = Code::new(self, block);
            let named =
                (0..code.words.len()).filter(|&at| code.words[at].text.trim_start_matches("super_") == name);
            found.extend(named.filter_map(|index| code.mention(self, index)));
        }
        found.retain(|mention| mention.symbol.name() == name);
        found
    }

    /// Where one word means two things, as `<exp>` means a nonterminal and a field, the first is the plainer.
    fn mentions_outside_code(&self) -> Vec<Mention> {
        let named =
            |symbol: fn(String) -> Symbol, word: &Word| Mention::of(symbol(word.text.clone()), word.place);
        let class = |word: &Word| Mention::of(self.class_symbol(&word.text), word.place);
        let mut found = Vec::new();
        for layer in &self.language.spec.layers {
            found.extend(layer.tokens.iter().map(|token| named(Symbol::Token, &token.name).defining()));
            found.extend(layer.start.iter().map(|start| named(Symbol::Nonterminal, start)));
            found.extend(layer.removals.iter().flat_map(|target| self.mentions_in_removal(target)));
            for level in &layer.levels {
                found.extend(level.classes.iter().chain(level.anchor.iter().map(|(_, it)| it)).map(class));
            }
            found.extend(layer.blocks.iter().map(|block| class(&block.name)));
            for rule in &layer.rules {
                let SymbolDef { name, label, .. } = &rule.left;
                found.push(named(Symbol::Nonterminal, name).defining());
                found.push(Mention::of(self.class_symbol(&rule.base_class()), name.place).defining());
                found.extend(
                    label.iter().map(|it| Mention::of(self.class_symbol(&rule.class()), it.place).defining()),
                );
                found.extend(rule.separator.iter().map(|name| named(Symbol::Token, name)));
                for symbol in &rule.right {
                    let is_token = !symbol.bracketed || self.is_token(&symbol.name.text);
                    found.push(named(
                        if is_token { Symbol::Token } else { Symbol::Nonterminal },
                        &symbol.name,
                    ));
                    found.extend(self.field_mention(rule, symbol));
                }
            }
        }
        found
    }

    /// The field that a symbol makes, if the language's last rule for that class still has it.
    fn field_mention(&self, rule: &RuleDef, symbol: &SymbolDef) -> Option<Mention> {
        let owner = self.names.type_name(&rule.class()).to_owned();
        let label =
            field_label(symbol, self.is_token(&symbol.name.text)) + if rule.repeats { "List" } else { "" };
        let mut fields = self.names.typed_fields(&self.language.grammar, self.production_of(&owner)?);
        let (_, name, _) =
            fields.find(|(item, ..)| symbol.bracketed && item.field.as_ref() == Some(&label))?;
        let field = Symbol::Member { owner: Some(owner), name: name.to_owned(), is_field: true };
        Some(Mention::of(field, symbol.label.as_ref().unwrap_or(&symbol.name).place).defining())
    }

    /// `TOKEN`, `<nonterminal>`, `Class`, `Class.member` or `Class:hook`.
    fn mentions_in_removal(&self, target: &Word) -> Vec<Mention> {
        let Word { text, place } = target;
        if let Some(name) = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            let place = place.part(1..1 + name.len());
            let symbols = [Symbol::Nonterminal(name.to_owned()), self.class_symbol(&class_name(name))];
            return symbols.map(|symbol| Mention::of(symbol, place)).into();
        }
        if self.is_token(text) {
            return vec![Mention::of(Symbol::Token(text.clone()), *place)];
        }
        let class = text.split(['.', ':']).next().unwrap_or_default();
        let mut found = vec![Mention::of(self.class_symbol(class), place.part(0..class.len()))];
        if let Some(name) = text[class.len()..].strip_prefix('.') {
            let owner = Some(self.names.type_name(class)).filter(|ty| self.is_type(ty)).unwrap_or(FREE);
            let member =
                Symbol::Member { owner: Some(owner.to_owned()), name: name.to_owned(), is_field: false };
            found.push(Mention::of(member, place.part(class.len() + 1..text.len())));
        }
        found
    }
}
