//! The edits that rename one symbol in one language.

use crate::lsp::analysis::{Model, is_within};
use crate::lsp::code::Code;
use crate::lsp::mentions::{Mention, Symbol, field_label};
use crate::lsp::words::{self, Kind};
use anyhow::{Result, bail, ensure};
use plcc_generator::files::{Edit, Place};
use plcc_generator::names::{Namer, RESERVED_TYPES};
use plcc_generator::semantics::Member;
use plcc_generator::spec::{Dialect, RuleDef, SymbolDef, class_name};

pub struct Renaming {
    pub old: Symbol,
    pub new: Symbol,
    /// The new name as the grammar spells it, where `new` may have it as Rust does.
    spelt: String,
}

/// As [`plcc_generator::names`] would spell a field. If the two differ, `verify` refuses.
fn snake_case(label: &str) -> String {
    let mut name = String::new();
    for character in label.chars() {
        name.extend((character.is_uppercase() && !name.ends_with('_')).then_some('_'));
        name.extend(character.to_lowercase());
    }
    name
}

fn class_symbol(class: &str) -> Symbol {
    Symbol::Type(Namer::default().claim(class, &RESERVED_TYPES))
}

/// Where a rule gives `symbol` its label, and the text that does so.
fn labelling(model: &Model, symbol: &SymbolDef, label: &str) -> Edit {
    match (&symbol.label, model.language.spec.dialect) {
        (Some(old), _) => (old.place, label.to_owned()),
        (None, Dialect::Plcc) => (symbol.whole.place.at_end(), label.to_owned()),
        (None, Dialect::PlccNg) => (symbol.name.place.at_end(), format!(":{label}")),
    }
}

impl Renaming {
    pub fn new(model: &Model, old: Symbol, typed: &str) -> Result<Renaming> {
        let mut spelt = typed.trim().trim_start_matches('<').trim_end_matches('>').to_owned();
        let is_name =
            matches!(words::scan(&spelt).collect::<Vec<_>>()[..], [word] if word.kind == Kind::Name);
        ensure!(is_name, "`{typed}` is not a name");
        let new = match &old {
            Symbol::Token(_) => Symbol::Token(spelt.clone()),
            Symbol::Nonterminal(_) => Symbol::Nonterminal(spelt.clone()),
            Symbol::Type(_) => class_symbol(&spelt),
            Symbol::Member { owner, name, .. } => {
                let production = owner.as_ref().and_then(|owner| model.production_of(owner));
                let mut fields = production
                    .into_iter()
                    .flat_map(|it| model.names.typed_fields(&model.language.grammar, it));
                let mut in_rust = spelt.clone();
                if let Some((.., ty)) = fields.find(|(_, field, _)| field == name) {
                    let suffix = if ty.starts_with("Vec<") { "_list" } else { "" };
                    if !suffix.is_empty() {
                        spelt = spelt.trim_end_matches("_list").trim_end_matches("List").to_owned();
                    }
                    in_rust = Namer::default().claim(&(snake_case(&spelt) + suffix), &["span"]);
                }
                Symbol::Member { owner: owner.clone(), name: in_rust, is_field: true }
            }
        };
        Ok(Renaming { old, new, spelt })
    }

    pub fn edits(&self, model: &Model) -> Result<Vec<Edit>> {
        let is_taken = model.mentions_named(self.new.name()).iter().any(|it| it.symbol == self.new);
        ensure!(!is_taken, "{} already has a `{}`", model.analysis.project.name(), self.new.name());
        if let Some(foreign) = &model.language.semantics.foreign {
            let is_unused_token =
                matches!(&self.old, Symbol::Token(name) if word_in_code(model, name).is_none());
            ensure!(is_unused_token, "the semantics are in {foreign}, in which plcc-rs cannot rename");
        }
        let edits = match &self.old {
            Symbol::Token(_) => self.in_rules(model),
            Symbol::Nonterminal(name) => {
                let mut edits = self.in_rules(model);
                let of_class = class_edits(model, &class_name(name), &class_name(&self.spelt))?;
                let others: Vec<Edit> =
                    of_class.into_iter().filter(|it| edits.iter().all(|edit| edit.0 != it.0)).collect();
                edits.extend(others);
                edits
            }
            Symbol::Type(name) => {
                let class = model
                    .production_of(name)
                    .map_or(name, |it| &model.language.grammar.productions[it].class);
                class_edits(model, class, &self.spelt)?
            }
            Symbol::Member { owner, .. } => self.of_field(model, owner.as_deref().unwrap_or_default())?,
        };
        if let Some((place, _)) = edits.iter().find(|(place, _)| model.analysis.is_bundled(*place)) {
            let (name, place) = (self.old.name(), model.files.describe(*place));
            bail!(
                "`{name}` is in a bundled language too, at {place}; `plcc-rs new --copy` makes a copy to change"
            );
        }
        Ok(edits)
    }

    /// A field that is named after the symbol keeps its name by a label, if the spec has any code.
    fn in_rules(&self, model: &Model) -> Vec<Edit> {
        let mentions = model.mentions_named(self.old.name()).into_iter().filter(|it| it.symbol == self.old);
        let mut edits: Vec<Edit> = mentions.map(|mention| (mention.place, self.spelt.clone())).collect();
        let symbols = model.rules().flat_map(|rule| &rule.right);
        for symbol in
            symbols.filter(|it| it.bracketed && it.label.is_none() && it.name.text == self.old.name())
        {
            if model.blocks().next().is_some() {
                edits.push(labelling(
                    model,
                    symbol,
                    &field_label(symbol, matches!(self.old, Symbol::Token(_))),
                ));
            }
        }
        edits
    }

    fn of_field(&self, model: &Model, owner: &str) -> Result<Vec<Edit>> {
        let (name, new_name) = (self.old.name(), self.new.name());
        for block in model.blocks().filter(|block| model.names.type_name(&block.name.text) == owner) {
            let code = Code::new(model, block);
            let is_shown =
                (0..code.words.len()).any(|at| code.words[at].text == new_name && code.is_in_display(at));
            ensure!(!is_shown, "the `display!` of {owner} already uses the name `{new_name}`");
        }
        // Code that a variant has replaced cannot use the field, nor can code that is older than its owner.
        let rules = model.rules().filter(|it| model.names.type_name(&it.class()) == owner);
        let born = rules.map(|it| it.written.layer).min().unwrap_or(0);
        let users: Vec<&Member> = model
            .language
            .semantics
            .members()
            .flat_map(Member::with_inherited)
            .filter(|it| it.layer >= born)
            .collect();
        let mut edits = Vec::new();
        for Mention { symbol, place, is_certain, .. } in model.mentions_named(name) {
            let Symbol::Member { owner: found, is_field: true, .. } = &symbol else { continue };
            if found.is_none() || !is_certain {
                let is_harmless = !users.iter().any(|member| is_within(place, member.text));
                let place = model.files.describe(place);
                ensure!(
                    is_harmless,
                    "plcc-rs cannot be sure that the `{name}` at {place} is, or is not, this field"
                );
            } else if symbol == self.old {
                let mut symbols = model.rules().flat_map(|rule| &rule.right);
                edits.push(match symbols.find(|it| it.label.as_ref().unwrap_or(&it.name).place == place) {
                    Some(in_rule) => labelling(model, in_rule, &self.spelt),
                    None => (place, new_name.to_owned()),
                });
            }
        }
        Ok(edits)
    }

    /// The new name must be wherever the old one was, and no other field may have changed.
    pub fn verify(&self, before: &Model, after: &Model) -> Result<()> {
        let count = |model: &Model, symbol: &Symbol| {
            model.mentions_named(symbol.name()).iter().filter(|it| it.symbol == *symbol).count()
        };
        let fields = |model: &Model| {
            let productions = model.language.grammar.productions.indices();
            productions.flat_map(|it| model.names.fields(it).to_vec()).flatten().collect::<Vec<String>>()
        };
        let is_kept =
            |(old, new): (String, String)| old == new || (&*old, &*new) == (self.old.name(), self.new.name());
        let keeps_fields =
            before.blocks().next().is_none() || fields(before).into_iter().zip(fields(after)).all(is_kept);
        let is_complete = count(after, &self.old) == 0 && count(after, &self.new) == count(before, &self.old);
        ensure!(keeps_fields && is_complete, "`{}` would not mean the same in every place", self.spelt);
        Ok(())
    }
}

fn word_in_code(model: &Model, name: &str) -> Option<Place> {
    model.blocks().find_map(|block| {
        let word = words::scan(model.files.text(block.code)).find(|word| word.text == name)?;
        Some(block.code.part(word.start..word.end()))
    })
}

/// Code has a class by its name in Rust, and the rest of a spec by its own.
fn class_edits(model: &Model, old: &str, new: &str) -> Result<Vec<Edit>> {
    let (symbol, renamed) = (model.class_symbol(old), class_symbol(new));
    if old == new {
        return Ok(Vec::new());
    }
    let is_block = model.blocks().find(|block| block.name.text == new).map(|block| block.name.place);
    if let Some(place) = is_block.or_else(|| word_in_code(model, renamed.name())) {
        bail!("the name `{}` is in use, at {}", renamed.name(), model.files.describe(place));
    }
    for code in model.blocks().map(|block| Code::new(model, block)) {
        if let Some(at) =
            (0..code.words.len()).find(|&at| code.words[at].text == symbol.name() && code.is_imported(at))
        {
            bail!(
                "`{old}` may mean something else after the `use` at {}",
                model.files.describe(code.place(at))
            );
        }
    }
    let is_namesake =
        |rule: &&RuleDef| rule.left.label.as_ref().is_some_and(|it| it.text == rule.base_class());
    let mut namesakes = model.rules().filter(is_namesake);
    ensure!(
        namesakes.all(|rule| rule.base_class() != old),
        "an alternative is named `{old}` too; rename that first"
    );
    let mentions = model.mentions_named(symbol.name()).into_iter().filter(|it| it.symbol == symbol);
    let spelling = |place: Place| if model.block_at(place).is_some() { renamed.name() } else { new };
    Ok(mentions.map(|mention| (mention.place, spelling(mention.place).to_owned())).collect())
}
