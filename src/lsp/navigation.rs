//! Go to definition, and references.

use super::analysis::SpecModel;
use super::mentions::{Mention, SpecSymbol};
use plcc_generator::files::{Origin, Place};
use plcc_generator::spec::class_name;

impl SpecModel<'_> {
    /// The file that an `%extends` or an `#include` names.
    pub fn file_named_at(&self, cursor: Place) -> Option<Origin> {
        let layers = &self.language.spec.layers;
        let includes = layers.iter().flat_map(|layer| &layer.includes).map(|(name, origin)| (name, origin));
        // Each `%extends` can be paired with its parent only if none of the parents is missing.
        let parents = layers.iter().filter(|layer| layer.extends.len() == layer.parents.len());
        let parents = parents.flat_map(|layer| {
            layer.extends.iter().zip(layer.parents.iter().map(|&parent| &layers[parent].origin))
        });
        includes
            .chain(parents)
            .find(|(name, _)| name.place.contains(cursor))
            .map(|(_, origin)| origin.canonical())
    }

    /// Where a mention's symbol is defined. From a method that overrides another, or from a `super_`
    /// call, this leads to the overridden method.
    pub fn definitions(&self, mention: &Mention) -> Vec<Place> {
        let SpecSymbol::Member { owner, name, is_field } = &mention.symbol else {
            return self.definitions_of_name(&mention.symbol);
        };
        let Some(owner) = owner else {
            return self.candidates(name, *is_field).iter().filter_map(|(_, member)| member.place).collect();
        };
        if self.files.text(mention.place).starts_with("super_") {
            let method = self.classes_of(owner).into_iter().find_map(|class| class.method(name));
            return method.and_then(|it| Some(it.inherited.as_ref()?.place())).into_iter().collect();
        }
        let own = self.member(owner, name, *is_field).and_then(|member| member.place);
        let of_base = self.base_of(owner).and_then(|base| self.member(base, name, *is_field)?.place);
        let first = if mention.is_definition { of_base.or(own) } else { own.or(of_base) };
        let in_impl = || {
            self.mentions_named(name)
                .into_iter()
                .find(|other| other.is_definition && other.symbol == mention.symbol)
        };
        first.or_else(|| Some(in_impl()?.place)).into_iter().collect()
    }

    /// The definitions of a token, nonterminal or type, without any that a variant has replaced.
    fn definitions_of_name(&self, symbol: &SpecSymbol) -> Vec<Place> {
        let (spec, name) = (&self.language.spec, symbol.name());
        let lefts = spec.rules.iter().map(|rule| (rule, &rule.left));
        match symbol {
            SpecSymbol::Token(_) => {
                spec.tokens.iter().filter(|it| it.name.text == name).map(|it| it.name.place).collect()
            }
            SpecSymbol::Nonterminal(_) => {
                lefts.filter(|(_, left)| left.name.text == name).map(|(_, left)| left.name.place).collect()
            }
            _ => {
                let is_wanted = |class: &str| self.names.type_name(class) == name;
                let in_rules = lefts.filter_map(|(rule, left)| match &left.label {
                    Some(label) if is_wanted(&rule.class()) => Some(label.place),
                    _ => is_wanted(&rule.base_class()).then_some(left.name.place),
                });
                let mut places: Vec<Place> =
                    in_rules.chain(self.declaration_of(name).map(|it| it.place())).collect();
                if places.is_empty() {
                    places.extend(self.blocks().filter(|it| it.name.text == name).map(|it| it.name.place));
                }
                places
            }
        }
    }

    /// All mentions of a symbol. For a nonterminal they include the mentions of its class, and for a
    /// method the mentions of its overrides. A member whose owner is unknown is included too.
    pub fn references(&self, symbol: &SpecSymbol) -> Vec<Mention> {
        let mut found = self.mentions_named(symbol.name());
        found.retain(|mention| self.may_be_same(&mention.symbol, symbol));
        if let SpecSymbol::Nonterminal(name) = symbol {
            found.extend(self.references(&self.class_symbol(&class_name(name))));
        }
        found
    }

    /// Whether two symbols of the same name could be the same thing.
    fn may_be_same(&self, one: &SpecSymbol, other: &SpecSymbol) -> bool {
        let (
            SpecSymbol::Member { owner, is_field, .. },
            SpecSymbol::Member { owner: other_owner, is_field: other_is_field, .. },
        ) = (one, other)
        else {
            return one == other;
        };
        let family = |owner: &String| self.base_of(owner).filter(|_| !is_field).unwrap_or(owner).to_owned();
        is_field == other_is_field
            && owner.as_ref().zip(other_owner.as_ref()).is_none_or(|(a, b)| family(a) == family(b))
    }
}
