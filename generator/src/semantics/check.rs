//! The mistakes in semantics that the generator can explain better than the compiler.

use super::{Class, EVERY_CLASS, Hook, Member, MemberKind, Method, Role, Semantics};
use crate::diagnostic::{Diagnostic, Diagnostics, nearest};
use crate::files::{Files, Place};
use crate::grammar::Grammar;
use crate::names::RESERVED_TYPES;
use std::collections::HashMap;

/// Rust would pick these over a block's methods of the same names, without a word.
const RUNTIME_METHODS: [(&str, &[&str]); 5] = [
    ("Val", &["new", "get", "is", "is_int", "int", "parse_int", "to_string"]),
    (
        "Env",
        &[
            "empty",
            "extend_env",
            "extend_sharing",
            "apply_env",
            "try_apply_env",
            "lookup",
            "add",
            "update",
            "enclosing",
            "bindings",
        ],
    ),
    ("Bindings", &["new", "from_lists", "check_duplicates", "lookup", "add", "len", "is_empty", "iter"]),
    ("Int", &["divide", "remainder", "to"]),
    ("Token", &["text", "span"]),
];

struct Checker<'a> {
    semantics: &'a Semantics,
    grammar: &'a Grammar,
    files: &'a Files,
    diagnostics: &'a mut Diagnostics,
}

pub(super) fn all(semantics: &Semantics, grammar: &Grammar, files: &Files, diagnostics: &mut Diagnostics) {
    let mut checker = Checker { semantics, grammar, files, diagnostics };
    for class in semantics.classes.values() {
        if class.role == Role::Module && checker.is_misnamed(class) {
            continue;
        }
        for member in &class.members {
            if let Some(error) = checker.misplaced(class, member) {
                checker.diagnostics.push(error);
            }
        }
        checker.overrides(class);
    }
    checker.entry_point();
    checker.exports();
}

impl Checker<'_> {
    /// Reports a block that was meant for a class, but has a name of its own.
    fn is_misnamed(&mut self, class: &Class) -> bool {
        let name = class.name.text.as_str();
        let needs_class = |member: &&Member| match &member.kind {
            MemberKind::Method(method) => method.takes_self(),
            MemberKind::Field(_) | MemberKind::Display(_) | MemberKind::Verbatim => true,
            _ => false,
        };
        if name == EVERY_CLASS || class.damaged {
            return class.damaged;
        }
        let types = self
            .semantics
            .classes
            .values()
            .filter(|it| it.role == Role::Type)
            .map(|it| it.name.text.as_str());
        let meant =
            nearest(name, self.grammar.class_names().chain(types).chain(["Val", "Env"])).map(str::to_owned);
        let needy = class.members.iter().find(needs_class);
        let is_slip = |meant: &String| {
            class.members.iter().all(|it| it.hook != Hook::Body) || strsim::osa_distance(meant, name) == 1
        };
        let report = match needy {
            Some(member) => Diagnostic::error(format!("there is no class named `{name}`"))
                .at(class.name.place)
                .label(member.place(), "this needs one"),
            None if meant.as_ref().is_some_and(is_slip) => {
                Diagnostic::warning(format!("`{name}` is not a class, so this block is a module of its own"))
                    .at(class.name.place)
            }
            None => return false,
        };
        self.diagnostics.push(report.help(match meant {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("add a rule for `{name}`, or declare `struct {name}` in this block"),
        }));
        needy.is_some()
    }

    fn misplaced(&self, class: &Class, member: &Member) -> Option<Diagnostic> {
        let is_node = matches!(class.role, Role::Node(_));
        let for_all = class.name.text == EVERY_CLASS;
        let (message, help) = match (&member.kind, member.hook) {
            (_, Hook::Body) if for_all => {
                ("a `*` block needs a hook", "write `*:import`, `*:top`, `*:class` or `*:init`")
            }
            (MemberKind::Method(method), _) => return self.bad_method(class, method),
            (MemberKind::Field(_), _) | (_, Hook::Init) if !is_node && !for_all => (
                "only the class of a single rule has fields and `init`",
                "move this to an alternative; a struct lists its fields itself",
            ),
            (_, Hook::Class) if class.role == Role::Extension => {
                ("the runtime's types take no attributes", "remove this hook")
            }
            (MemberKind::Display(_), _) if class.role == Role::Extension => {
                ("the runtime's types print themselves", "put `display!` in the block of a kind of value")
            }
            (MemberKind::Item(item), _) if item.value_mark.is_some() && item.variants.is_none() => {
                ("a kind of value cannot be generic", "give its fields concrete types, such as `Val`")
            }
            (MemberKind::Item(item), _)
                if item.implements.as_ref().is_some_and(|(name, ty)| name == "Drop" && self.is_kind(ty)) =>
            {
                ("a kind of value cannot implement `Drop`", "implement it for the type of one of its fields")
            }
            _ => return None,
        };
        Some(Diagnostic::error(message).at(member.place()).help(help))
    }

    fn is_kind(&self, name: &str) -> bool {
        let mut items = self.semantics.classes.values().flat_map(Class::items);
        items.any(|item| item.value_mark.is_some() && item.name.as_ref().is_some_and(|it| it.text == name))
    }

    fn bad_method(&self, class: &Class, method: &Method) -> Option<Diagnostic> {
        let (owner, name) = (class.name.text.as_str(), method.name.text.as_str());
        let is_shared = matches!(class.role, Role::Node(_) | Role::Choice(_))
            || self.is_kind(owner) && self.semantics.method("Val", name).is_some();
        let receiver = method.signature.receiver().map(|receiver| &receiver.kind);
        let (message, help) =
            if !method.has_body && (!matches!(class.role, Role::Choice(_)) || receiver.is_none()) {
                (
                    format!("`{name}` needs a body"),
                    "only a `&self` method of a nonterminal with alternatives can leave it out",
                )
            } else if is_shared
                && receiver.is_some_and(|kind| !matches!(kind, syn::ReceiverKind::Reference(_, _, None)))
            {
                (
                    format!("`{name}` must take `&self`"),
                    "nodes and values are shared; keep what changes in a field of type `Var<T>`",
                )
            } else if class.role == Role::Extension
                && RUNTIME_METHODS.iter().any(|(ty, names)| *ty == owner && names.contains(&name))
            {
                (format!("the runtime's `{owner}` already has a method `{name}`"), "give yours another name")
            } else {
                return None;
            };
        Some(Diagnostic::error(message).at(method.signature_place).help(help))
    }

    /// Checks each method of `base` against those of its alternatives, or of the kinds of value.
    fn overrides(&mut self, base: &Class) {
        let subclasses: Vec<(&str, Place)> = match base.role {
            Role::Choice(index) => {
                let productions = self.grammar.nonterminals[index]
                    .productions
                    .iter()
                    .map(|&it| &self.grammar.productions[it]);
                productions.map(|it| (it.class.as_str(), it.place)).collect()
            }
            Role::Extension if base.name.text == "Val" => {
                self.semantics.kinds().map(|it| (it.name.text.as_str(), it.name.place)).collect()
            }
            _ => return,
        };
        for declared in base.methods().filter(|method| method.takes_self()) {
            for &(subclass, rule) in &subclasses {
                let class = self.semantics.classes.get(subclass);
                let prints =
                    |class: &Class| class.members.iter().any(|it| matches!(it.kind, MemberKind::Display(_)));
                let error = match class.and_then(|class| class.method(&declared.name.text)) {
                    Some(defined)
                        if defined.types().len() == declared.types().len() && defined.takes_self() =>
                    {
                        continue;
                    }
                    Some(defined) => self.wrong_parameters(base, declared, defined),
                    None if declared.has_body || base.role == Role::Extension => continue,
                    None if class.is_some_and(|class| {
                        class.damaged || declared.name.text == "to_string" && prints(class)
                    }) =>
                    {
                        continue;
                    }
                    None => self.missing(base, declared, subclass, rule),
                };
                self.diagnostics.push(error);
            }
        }
    }

    fn wrong_parameters(&self, base: &Class, declared: &Method, defined: &Method) -> Diagnostic {
        let message = format!(
            "`{}` does not take the parameters that `{}` declares",
            defined.name.text, base.name.text
        );
        let error = Diagnostic::error(message)
            .at(defined.signature_place)
            .label(declared.signature_place, "declared here");
        error.help(format!("write `{}`", self.files.text(declared.signature_place)))
    }

    fn missing(&self, base: &Class, declared: &Method, subclass: &str, rule: Place) -> Diagnostic {
        let (name, signature) = (&declared.name.text, self.files.text(declared.signature_place));
        let error = Diagnostic::error(format!("`{subclass}` lacks the method `{name}`"))
            .label(rule, "this alternative");
        let error =
            error.label(declared.signature_place, format!("every `{}` must have this", base.name.text));
        let own = self.semantics.classes.get(subclass).into_iter().flat_map(Class::methods);
        match nearest(name, own.map(|it| it.name.text.as_str()).filter(|it| base.method(it).is_none())) {
            Some(slip) => error.help(format!("it has `{slip}`; should that be `{signature}`?")),
            None => error.help(format!(
                "add this to the semantics:\n\n{subclass}\n%%%\n{signature} {{\n    todo!()\n}}\n%%%"
            )),
        }
    }

    fn entry_point(&mut self) {
        let Some(start) = self.grammar.nonterminals.first() else { return };
        let alternatives = start.productions.iter().map(|&it| &self.grammar.productions[it].class);
        for run in alternatives.chain([&start.class]).filter_map(|class| self.semantics.method(class, "run"))
        {
            let returns_unit = match super::returned_value(&run.signature) {
                Some((syn::Type::Tuple(unit), _)) => unit.elems.is_empty(),
                other => other.is_none(),
            };
            if !returns_unit || !run.takes_self() || run.signature.inputs.len() != 1 {
                let error =
                    Diagnostic::error("`run` on the start symbol is the entry point, and has a fixed form");
                self.diagnostics.push(
                    error
                        .at(run.signature_place)
                        .help("write `fn run(&self) -> Result<()>`, and print the result in it"),
                );
            }
        }
    }

    fn exports(&mut self) {
        let mut taken: HashMap<&str, Place> =
            self.grammar.productions.iter().map(|it| (it.class.as_str(), it.place)).collect();
        taken.extend(self.grammar.nonterminals.iter().map(|it| (it.class.as_str(), it.place)));
        taken.retain(|name, _| !RESERVED_TYPES.contains(name));
        for name in self.semantics.classes.values().flat_map(Class::exports) {
            let text = name.text.as_str();
            // A language may bring an `Env` of its own.
            if RESERVED_TYPES.contains(&text) && text != "Env" {
                let error =
                    Diagnostic::error(format!("the name `{text}` is taken by Rust or by the runtime"));
                self.diagnostics.push(error.at(name.place).help("choose another"));
            } else if let Some(first) = taken.insert(text, name.place) {
                let error =
                    Diagnostic::error(format!("`{text}` is defined twice")).defined_twice(name.place, first);
                self.diagnostics.push(error.help("every block sees these names, so rename one"));
            }
        }
    }
}
