//! Checks that subclasses override what they must, and with the right signatures. The subclasses of a
//! nonterminal are its alternatives, and the subclasses of `Val` are the kinds of value.

use super::AnalysedSpec;
use super::{Class, ClassRole, Container, Method};
use crate::diagnostic::{Basis, Diagnostic, Diagnostics, Proposal};
use crate::files::{Edit, Place};
use crate::spec::Section;
use crate::spelling::nearest;

/// An alternative or a kind of value, with the base class whose methods it overrides.
struct Subclass<'a> {
    model: AnalysedSpec<'a>,
    base: &'a Class,
    name: &'a str,
    /// Its rule, or its block.
    place: Place,
    /// `None` for an alternative that has no block.
    class: Option<&'a Class>,
}

pub(super) fn check(model: AnalysedSpec, diagnostics: &mut Diagnostics) {
    for base in model.semantics.classes.values() {
        let subclasses = model.semantics.subclasses(base, model.grammar);
        for (member, declared) in base.members.iter().filter_map(|it| Some((it, it.method()?))) {
            check_required_mark(base, declared, &subclasses, diagnostics);
            if !declared.takes_self() {
                continue;
            }
            for &(name, place) in &subclasses {
                let subclass =
                    Subclass { model, base, name, place, class: model.semantics.classes.get(name) };
                if let Some(diagnostic) = subclass.check_override(declared, member.layer) {
                    diagnostics.push(diagnostic);
                }
            }
        }
    }
}

/// Checks that a `#[required]` is on a method that can be overridden, and that its `except` has no
/// typos.
fn check_required_mark(
    base: &Class,
    method: &Method,
    subclasses: &[(&str, Place)],
    diagnostics: &mut Diagnostics,
) {
    let Some(required) = &method.required else { return };
    if !method.takes_self() || !matches!(base.role, ClassRole::Choice(_)) && base.name.text != "Val" {
        let error = Diagnostic::error("nothing can override this method, so it cannot be required")
            .at(required.place);
        return diagnostics
            .push(error.help("put it on a `&self` method of a nonterminal with alternatives, or of `Val`"));
    }
    // A later layer may have removed a listed class, so an unknown name is reported only if it looks
    // like a typo.
    let is_subclass = |class: &str| subclasses.iter().any(|(name, _)| *name == class);
    for listed in required.except.iter().filter(|listed| !is_subclass(&listed.text)) {
        if let Some(meant) = nearest(&listed.text, subclasses.iter().map(|(name, _)| *name))
            && required.except.iter().all(|other| other.text != meant)
        {
            let warning = Diagnostic::warning(format!("`{}` is not a `{}`", listed.text, base.name.text));
            diagnostics.push(warning.at(listed.place).help(format!("did you mean `{meant}`?")));
        }
    }
}

impl Subclass<'_> {
    fn own_method(&self, name: &str) -> Option<&Method> {
        self.class?.method(name)
    }

    /// Reports a missing or mismatched override of the base class's method `declared`, which comes from
    /// layer number `layer`.
    fn check_override(&self, declared: &Method, layer: usize) -> Option<Diagnostic> {
        let name = &declared.name.text;
        if let Some(defined) = self.own_method(name) {
            return super::signature::mismatch(self.model, self.base, declared, defined);
        }
        if self.class.is_some_and(|class| class.damaged || name == "to_string" && class.display().is_some()) {
            return None;
        }
        let (subclass, base) = (self.name, &self.base.name.text);
        let (diagnostic, why) = if !declared.has_body && self.base.role != ClassRole::Extension {
            (
                Diagnostic::error(format!("`{subclass}` lacks the method `{name}`")),
                format!("every `{base}` must have this"),
            )
        } else if self.is_required(declared, layer) {
            let others = declared.required.iter().flat_map(|required| &required.or);
            let others: String = others.map(|other| format!(" or `{}`", other.text)).collect();
            let warning = Diagnostic::warning(format!("`{subclass}` should define `{name}`{others}"));
            (warning, format!("this default is not meant for a new `{base}`"))
        } else {
            let others = self.cycle_of_defaults(declared)?.join("`, `");
            let warning = Diagnostic::warning(format!("`{subclass}` should define `{name}` or `{others}`"));
            (warning, "these defaults only call each other".to_owned())
        };
        let what = if self.base.role == ClassRole::Extension { "this kind" } else { "this alternative" };
        Some(
            self.with_help(diagnostic.label(self.place, what).label(declared.signature_place, why), declared),
        )
    }

    /// Whether `#[required]` obliges this subclass to override `declared`. A subclass from a layer
    /// before `layer` is exempt: the default is assumed to have been written with it in mind.
    fn is_required(&self, declared: &Method, layer: usize) -> bool {
        let Some(required) = &declared.required else { return false };
        let mut earlier = self.model.spec.layers[..layer].iter();
        let is_older = earlier.any(|layer| match self.base.role {
            ClassRole::Extension => layer.blocks.iter().any(|block| block.name.text == self.name),
            _ => layer.rules.iter().any(|rule| rule.class() == self.name),
        });
        !is_older
            && required.or.iter().all(|other| self.own_method(&other.text).is_none())
            && required.except.iter().all(|listed| listed.text != self.name)
    }

    /// If `declared` is on a cycle of default methods that call each other unconditionally, the names of
    /// the other methods on the cycle. For example, `equals` and `differs` may each negate the other.
    /// Only the cycle's first method in the spec gets a result, so that the cycle is reported once.
    fn cycle_of_defaults(&self, declared: &Method) -> Option<Vec<&str>> {
        let next = |method: &Method| {
            if !method.body.branches.is_empty() {
                return None;
            }
            let called = self.base.method(method.own_calls().next()?)?;
            let is_default = called.has_body && self.own_method(&called.name.text).is_none();
            is_default.then_some(called)
        };
        let chain: Vec<&Method> =
            std::iter::successors(next(declared), |it| next(it)).take(self.base.members.len()).collect();
        let others = &chain[..chain.iter().position(|it| std::ptr::eq(*it, declared))?];
        let is_first = others.iter().all(|other| other.name.place > declared.name.place);
        (is_first && !others.is_empty()).then(|| others.iter().map(|it| it.name.text.as_str()).collect())
    }

    /// Says how to supply the missing override: move it out of an `impl`, correct its name, or add a
    /// block.
    fn with_help(&self, diagnostic: Diagnostic, declared: &Method) -> Diagnostic {
        let name = &declared.name.text;
        let signature = self.model.files.text(declared.signature_place);
        let mut in_impls =
            self.class.iter().flat_map(|class| &class.members).flat_map(|member| &member.inner);
        if in_impls.any(|it| it.name.text == *name && it.container == Container::Impl(self.name.to_owned())) {
            return diagnostic.help(format!(
                "take its `{name}` out of the `impl`: a block's own functions are its methods"
            ));
        }
        let own = self.class.into_iter().flat_map(Class::methods).map(|it| it.name.text.as_str());
        let misspelt = nearest(name, own.filter(|it| self.base.method(it).is_none()));
        if let Some(misspelt) = misspelt.and_then(|name| self.own_method(name)) {
            let help = format!("it has `{}`; should that be `{signature}`?", misspelt.name.text);
            let renaming = vec![(misspelt.name.place, name.clone())];
            return diagnostic.help(help).propose(format!("name it `{name}`"), renaming);
        }
        let block = format!("{}\n%%%\n{signature} {{\n    todo!()\n}}\n%%%", self.name);
        let advice = format!("add `{name}` to `{}`, and write its body in place of `todo!()`", self.name);
        diagnostic
            .help(format!("write `{signature}` in a block named `{}`", self.name))
            .with_proposal(Proposal::new(Basis::Guess, advice, vec![self.insertion_of(&block)]))
    }

    /// The edit that adds a block to the language's own layer: after this subclass's last block, or else
    /// after the last block of all, or else at the end of the spec, with any `%` lines that it lacks.
    fn insertion_of(&self, block: &str) -> Edit {
        let (own, files) = (self.model.spec.own(), self.model.files);
        if let Some(last) = own.blocks.iter().rfind(|it| it.name.text == self.name).or(own.blocks.last()) {
            return (files.lines_of(last.code.at_end()).at_end(), format!("\n\n{block}"));
        }
        let spec_file = own.sections.first().map(|(start, _)| start.file).unwrap_or_default();
        let dividers = match own.sections.last().map(|(_, section)| section) {
            Some(Section::Lexical) => "%\n%\n",
            Some(Section::Grammar) => "%\n",
            _ => "",
        };
        (files.whole(spec_file).at_end(), format!("{dividers}{block}\n"))
    }
}
