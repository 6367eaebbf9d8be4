//! Checks the methods of a nonterminal against its alternatives', and those of `Val` against the kinds'.

use super::AnalysedSpec;
use super::{Class, ClassRole, Container, Method};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Place;
use crate::spelling::nearest;

/// One alternative or kind, beside the class whose methods it overrides.
struct Subclass<'a> {
    model: AnalysedSpec<'a>,
    base: &'a Class,
    name: &'a str,
    /// Its rule, or its block.
    place: Place,
    class: Option<&'a Class>,
}

pub(super) fn check(model: AnalysedSpec, diagnostics: &mut Diagnostics) {
    for base in model.semantics.classes.values() {
        let subclasses = model.semantics.subclasses(base, model.grammar);
        for (member, declared) in base.members.iter().filter_map(|it| Some((it, it.method()?))) {
            check_required_mark(base, declared, &subclasses, diagnostics);
            for &(name, place) in subclasses.iter().filter(|_| declared.takes_self()) {
                let subclass =
                    Subclass { model, base, name, place, class: model.semantics.classes.get(name) };
                subclass.fault(declared, member.layer).into_iter().for_each(|fault| diagnostics.push(fault));
            }
        }
    }
}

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
    // A variant may have removed the class, so only a name that looks like a slip is reported.
    for listed in
        required.except.iter().filter(|listed| subclasses.iter().all(|(name, _)| *name != listed.text))
    {
        if let Some(meant) = nearest(&listed.text, subclasses.iter().map(|(name, _)| *name))
            .filter(|meant| required.except.iter().all(|it| it.text != *meant))
        {
            let warning = Diagnostic::warning(format!("`{}` is not a `{}`", listed.text, base.name.text));
            diagnostics.push(warning.at(listed.place).help(format!("did you mean `{meant}`?")));
        }
    }
}

impl Subclass<'_> {
    fn own(&self, name: &str) -> Option<&Method> {
        self.class?.method(name)
    }

    /// `layer` is that of `declared`.
    fn fault(&self, declared: &Method, layer: usize) -> Option<Diagnostic> {
        let name = &declared.name.text;
        if let Some(defined) = self.own(name) {
            return super::signature::mismatch(self.model, self.base, declared, defined);
        }
        if self.class.is_some_and(|class| class.damaged || name == "to_string" && class.display().is_some()) {
            return None;
        }
        let (subclass, base) = (self.name, &self.base.name.text);
        let (fault, why) = if !declared.has_body && self.base.role != ClassRole::Extension {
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
            let others = self.endless_defaults(declared)?.join("`, `");
            let warning = Diagnostic::warning(format!("`{subclass}` should define `{name}` or `{others}`"));
            (warning, "these defaults only call each other".to_owned())
        };
        let what = if self.base.role == ClassRole::Extension { "this kind" } else { "this alternative" };
        Some(self.with_cure(fault.label(self.place, what).label(declared.signature_place, why), declared))
    }

    /// A required default is taken to be right for the classes that were there before it.
    fn is_required(&self, declared: &Method, layer: usize) -> bool {
        let Some(required) = &declared.required else { return false };
        let mut earlier = self.model.spec.layers[..layer].iter();
        let is_older = earlier.any(|layer| match self.base.role {
            ClassRole::Extension => layer.blocks.iter().any(|block| block.name.text == self.name),
            _ => layer.rules.iter().any(|rule| rule.class() == self.name),
        });
        !is_older
            && required.or.iter().all(|other| self.own(&other.text).is_none())
            && required.except.iter().all(|listed| listed.text != self.name)
    }

    /// The defaults that do nothing but lead back to `declared`, such as `!=` for an `==` that is its
    /// opposite. Only the first of such a circle gives them, so that it is reported once.
    fn endless_defaults(&self, declared: &Method) -> Option<Vec<&str>> {
        let next = |method: &Method| {
            let called = method.own_calls().next().filter(|_| method.body.branches.is_empty());
            self.base.method(called?).filter(|next| next.has_body && self.own(&next.name.text).is_none())
        };
        let chain: Vec<&Method> =
            std::iter::successors(next(declared), |it| next(it)).take(self.base.members.len()).collect();
        let others = &chain[..chain.iter().position(|it| std::ptr::eq(*it, declared))?];
        let is_first = others.iter().all(|other| other.name.place > declared.name.place);
        (is_first && !others.is_empty()).then(|| others.iter().map(|it| it.name.text.as_str()).collect())
    }

    fn with_cure(&self, fault: Diagnostic, declared: &Method) -> Diagnostic {
        let (files, name) = (self.model.files, &declared.name.text);
        let signature = files.text(declared.signature_place);
        let mut in_impls =
            self.class.iter().flat_map(|class| &class.members).flat_map(|member| &member.inner);
        if in_impls.any(|it| it.name.text == *name && it.container == Container::Impl(self.name.to_owned())) {
            return fault.help(format!(
                "take its `{name}` out of the `impl`: a block's own functions are its methods"
            ));
        }
        let own = self.class.into_iter().flat_map(Class::methods).map(|it| it.name.text.as_str());
        if let Some(slip) = nearest(name, own.filter(|it| self.base.method(it).is_none())) {
            return fault.help(format!("it has `{slip}`; should that be `{signature}`?"));
        }
        let block = format!("{}\n%%%\n{signature} {{\n    todo!()\n}}\n%%%", self.name);
        let fault = fault.help(format!("add this to the semantics:\n\n{block}"));
        match self.end_of_own_block() {
            Some(end) => fault.replace(end, format!("\n\n{block}")),
            None => fault,
        }
    }

    /// Where a block can be added to the language's own files: after one that is there.
    fn end_of_own_block(&self) -> Option<Place> {
        let blocks = &self.model.spec.own().blocks;
        let last = blocks.iter().rfind(|block| block.name.text == self.name).or(blocks.last())?;
        Some(self.model.files.lines_of(last.code.at_end()).at_end())
    }
}
