//! The edits that rename one symbol in one language.

use crate::lsp::analysis::SpecModel;
use crate::lsp::code::BlockCode;
use crate::lsp::mentions::{Mention, SpecSymbol, field_label};
use crate::lsp::words::{self, WordKind};
use anyhow::{Result, bail, ensure};
use plcc_generator::files::{Edit, Place};
use plcc_generator::names::{NameAllocator, RESERVED_TYPES};
use plcc_generator::semantics::Member;
use plcc_generator::spec::{Dialect, RuleDef, SymbolDef, class_name};

pub struct Renaming {
    pub old: SpecSymbol,
    pub new: SpecSymbol,
    /// The new name as the grammar spells it. `new` may have Rust's spelling, such as `Box_` for `Box`.
    grammar_name: String,
}

/// Spells a label as [`plcc_generator::names`] would spell its field. If the two ever differ,
/// [`Renaming::verify`] refuses the rename.
fn snake_case(label: &str) -> String {
    let mut name = String::new();
    for character in label.chars() {
        if character.is_uppercase() && !name.ends_with('_') {
            name.push('_');
        }
        name.extend(character.to_lowercase());
    }
    name
}

fn class_symbol(class: &str) -> SpecSymbol {
    SpecSymbol::Type(NameAllocator::default().claim(class, &RESERVED_TYPES))
}

/// The edit that gives a symbol in a rule this label, replacing any label that it has.
fn label_edit(model: &SpecModel, symbol: &SymbolDef, label: &str) -> Edit {
    match (&symbol.label, model.language.spec.dialect) {
        (Some(old), _) => (old.place, label.to_owned()),
        (None, Dialect::Plcc) => (symbol.whole.place.at_end(), label.to_owned()),
        (None, Dialect::PlccNg) => (symbol.name.place.at_end(), format!(":{label}")),
    }
}

impl Renaming {
    pub fn new(model: &SpecModel, old: SpecSymbol, typed: &str) -> Result<Renaming> {
        let mut grammar_name = typed.trim().trim_start_matches('<').trim_end_matches('>').to_owned();
        let scanned: Vec<_> = words::scan(&grammar_name).collect();
        let is_name = matches!(scanned[..], [word] if word.kind == WordKind::Name);
        ensure!(is_name, "`{typed}` is not a name");
        let new = match &old {
            SpecSymbol::Token(_) => SpecSymbol::Token(grammar_name.clone()),
            SpecSymbol::Nonterminal(_) => SpecSymbol::Nonterminal(grammar_name.clone()),
            SpecSymbol::Type(_) => class_symbol(&grammar_name),
            SpecSymbol::Member { owner, name, .. } => {
                let production = owner.as_ref().and_then(|owner| model.production_of(owner));
                let mut fields = production
                    .into_iter()
                    .flat_map(|it| model.names.typed_fields(&model.language.grammar, it));
                let mut in_rust = grammar_name.clone();
                if let Some((.., ty)) = fields.find(|(_, field, _)| field == name) {
                    let suffix = if ty.starts_with("Vec<") { "_list" } else { "" };
                    if !suffix.is_empty() {
                        grammar_name =
                            grammar_name.trim_end_matches("_list").trim_end_matches("List").to_owned();
                    }
                    in_rust =
                        NameAllocator::default().claim(&(snake_case(&grammar_name) + suffix), &["span"]);
                }
                SpecSymbol::Member { owner: owner.clone(), name: in_rust, is_field: true }
            }
        };
        Ok(Renaming { old, new, grammar_name })
    }

    pub fn edits(&self, model: &SpecModel) -> Result<Vec<Edit>> {
        let is_taken = model.mentions_named(self.new.name()).iter().any(|it| it.symbol == self.new);
        ensure!(!is_taken, "{} already has a `{}`", model.analysis.project.name(), self.new.name());
        if let Some(foreign) = &model.language.semantics.foreign {
            let is_unused_token =
                matches!(&self.old, SpecSymbol::Token(name) if word_in_code(model, name).is_none());
            ensure!(is_unused_token, "the semantics are in {foreign}, in which plcc-rs cannot rename");
        }
        let edits = match &self.old {
            SpecSymbol::Token(_) => self.grammar_symbol_edits(model),
            SpecSymbol::Nonterminal(name) => {
                let mut edits = self.grammar_symbol_edits(model);
                let of_class = class_edits(model, &class_name(name), &class_name(&self.grammar_name))?;
                let others: Vec<Edit> = of_class
                    .into_iter()
                    .filter(|class_edit| edits.iter().all(|edit| edit.0 != class_edit.0))
                    .collect();
                edits.extend(others);
                edits
            }
            SpecSymbol::Type(name) => {
                let class = model
                    .production_of(name)
                    .map_or(name, |it| &model.language.grammar.productions[it].class);
                class_edits(model, class, &self.grammar_name)?
            }
            SpecSymbol::Member { owner, .. } => {
                self.field_edits(model, owner.as_deref().unwrap_or_default())?
            }
        };
        if let Some((place, _)) = edits.iter().find(|(place, _)| model.analysis.is_bundled(*place)) {
            let (name, place) = (self.old.name(), model.files.describe(*place));
            bail!(
                "`{name}` is in a bundled language too, at {place}; `plcc-rs new --copy` makes a copy to change"
            );
        }
        Ok(edits)
    }

    /// The edits that rename a token or a nonterminal. If the spec has any blocks, a field that was named
    /// after the symbol gets a label, so that it keeps its name.
    fn grammar_symbol_edits(&self, model: &SpecModel) -> Vec<Edit> {
        let mentions = model.mentions_named(self.old.name()).into_iter().filter(|it| it.symbol == self.old);
        // A quoted text finds its token under any name.
        let mentions = mentions.filter(|it| !model.files.text(it.place).starts_with(['\'', '"']));
        let mut edits: Vec<Edit> =
            mentions.map(|mention| (mention.place, self.grammar_name.clone())).collect();
        let symbols = model.rules().flat_map(|rule| &rule.right);
        for symbol in symbols.filter(|symbol| {
            symbol.bracketed && symbol.label.is_none() && symbol.name.text == self.old.name()
        }) {
            if model.blocks().next().is_some() {
                edits.push(label_edit(
                    model,
                    symbol,
                    &field_label(symbol, matches!(self.old, SpecSymbol::Token(_))),
                ));
            }
        }
        edits
    }

    fn field_edits(&self, model: &SpecModel, owner: &str) -> Result<Vec<Edit>> {
        let (name, new_name) = (self.old.name(), self.new.name());
        for block in model.blocks().filter(|block| model.names.type_name(&block.name.text) == owner) {
            let code = BlockCode::new(model, block);
            let is_used =
                (0..code.words.len()).any(|at| code.words[at].text == new_name && code.is_in_display(at));
            ensure!(!is_used, "the `display!` of {owner} already uses the name `{new_name}`");
        }
        // The members whose code could use the field. That excludes code that a variant has replaced, and
        // code from a layer before the one that introduces the field's class.
        let rules = model.rules().filter(|it| model.names.type_name(&it.class()) == owner);
        let first_layer = rules.map(|it| it.written.layer).min().unwrap_or(0);
        let possible_users: Vec<&Member> = model
            .language
            .semantics
            .members()
            .flat_map(Member::with_inherited)
            .filter(|it| it.layer >= first_layer)
            .collect();
        let mut edits = Vec::new();
        for Mention { symbol, place, is_certain, .. } in model.mentions_named(name) {
            let SpecSymbol::Member { owner: found, is_field: true, .. } = &symbol else { continue };
            if found.is_none() || !is_certain {
                let is_harmless = !possible_users.iter().any(|member| member.text.contains(place));
                let place = model.files.describe(place);
                ensure!(
                    is_harmless,
                    "plcc-rs cannot be sure that the `{name}` at {place} is, or is not, this field"
                );
            } else if symbol == self.old {
                let mut symbols = model.rules().flat_map(|rule| &rule.right);
                let is_here =
                    |symbol: &&SymbolDef| symbol.label.as_ref().unwrap_or(&symbol.name).place == place;
                edits.push(match symbols.find(is_here) {
                    Some(in_rule) => label_edit(model, in_rule, &self.grammar_name),
                    None => (place, new_name.to_owned()),
                });
            }
        }
        Ok(edits)
    }

    /// Checks the result: the new name must be wherever the old name was, and no other field may be
    /// renamed.
    pub fn verify(&self, before: &SpecModel, after: &SpecModel) -> Result<()> {
        let count = |model: &SpecModel, symbol: &SpecSymbol| {
            model.mentions_named(symbol.name()).iter().filter(|it| it.symbol == *symbol).count()
        };
        let fields = |model: &SpecModel| {
            let productions = model.language.grammar.productions.indices();
            productions.flat_map(|it| model.names.fields(it).to_vec()).flatten().collect::<Vec<String>>()
        };
        let is_kept =
            |(old, new): (String, String)| old == new || (&*old, &*new) == (self.old.name(), self.new.name());
        let keeps_fields =
            before.blocks().next().is_none() || fields(before).into_iter().zip(fields(after)).all(is_kept);
        let is_complete = count(after, &self.old) == 0 && count(after, &self.new) == count(before, &self.old);
        ensure!(
            keeps_fields && is_complete,
            "`{}` would not mean the same in every place",
            self.grammar_name
        );
        Ok(())
    }
}

fn word_in_code(model: &SpecModel, name: &str) -> Option<Place> {
    model.blocks().find_map(|block| {
        let word = words::scan(model.files.text(block.code)).find(|word| word.text == name)?;
        Some(block.code.part(word.start..word.end()))
    })
}

/// The edits that rename a class. Blocks use its Rust name, and the rest of the spec uses its grammar
/// name.
fn class_edits(model: &SpecModel, old: &str, new: &str) -> Result<Vec<Edit>> {
    let (symbol, renamed) = (model.class_symbol(old), class_symbol(new));
    if old == new {
        return Ok(Vec::new());
    }
    let same_named_block = model.blocks().find(|block| block.name.text == new).map(|block| block.name.place);
    if let Some(place) = same_named_block.or_else(|| word_in_code(model, renamed.name())) {
        bail!("the name `{}` is in use, at {}", renamed.name(), model.files.describe(place));
    }
    for code in model.blocks().map(|block| BlockCode::new(model, block)) {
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
