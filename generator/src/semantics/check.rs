//! The mistakes in semantics that the generator can explain better than the compiler.

use super::AnalysedSpec;
use super::{Class, ClassRole, EVERY_CLASS, Hook, Member, MemberKind, Method, Semantics, Type};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Place;
use crate::grammar::Grammar;
use crate::names::RESERVED_TYPES;
use crate::spelling::nearest;
use std::collections::HashMap;

struct Checker<'a> {
    semantics: &'a Semantics,
    grammar: &'a Grammar,
    diagnostics: &'a mut Diagnostics,
}

pub(super) fn all(AnalysedSpec { semantics, grammar, .. }: AnalysedSpec, diagnostics: &mut Diagnostics) {
    let mut checker = Checker { semantics, grammar, diagnostics };
    for class in semantics.classes.values() {
        if class.role == ClassRole::Module && checker.report_if_misnamed(class) {
            continue;
        }
        for member in &class.members {
            if let Some(error) = checker.misplaced_member(class, member) {
                checker.diagnostics.push(error);
            }
        }
    }
    checker.check_entry_point();
    checker.check_exports();
}

impl Checker<'_> {
    /// Reports a block that seems meant for a class, although no class has its name. Returns whether to
    /// skip the checks of its members, which would only add confusing errors.
    fn report_if_misnamed(&mut self, class: &Class) -> bool {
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
            .filter(|it| it.role == ClassRole::Type)
            .map(|it| it.name.text.as_str());
        let meant =
            nearest(name, self.grammar.class_names().chain(types).chain(["Val", "Env"])).map(str::to_owned);
        let member_needing_class = class.members.iter().find(needs_class);
        // A block of free functions may have any name, so a similar class name is not enough. The name must
        // be one edit away, or the blocks must all be hooks, which are of little use to a module.
        let is_typo = |meant: &String| {
            class.members.iter().all(|it| it.hook != Hook::Body) || strsim::osa_distance(meant, name) == 1
        };
        let report = match member_needing_class {
            Some(member) => Diagnostic::error(format!("there is no class named `{name}`"))
                .at(class.name.place)
                .label(member.place(), "this needs one"),
            None if meant.as_ref().is_some_and(is_typo) => {
                Diagnostic::warning(format!("`{name}` is not a class, so this block is a module of its own"))
                    .at(class.name.place)
            }
            None => return false,
        };
        self.diagnostics.push(report.help(match meant {
            _ if name == "IntVal" => {
                "integers are the runtime's own: name this block `Val`, where `self.int()?` gives the `Int`".to_owned()
            }
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("add a rule for `{name}`, or declare `struct {name}` in this block"),
        }));
        member_needing_class.is_some()
    }

    /// The error for a member that is not allowed in this sort of class or hook.
    fn misplaced_member(&self, class: &Class, member: &Member) -> Option<Diagnostic> {
        let is_node = matches!(class.role, ClassRole::Node(_));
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
            (_, Hook::Class) if class.role == ClassRole::Extension => {
                ("the runtime's types take no attributes", "remove this hook")
            }
            (MemberKind::Display(_), _) if class.role == ClassRole::Extension => {
                ("the runtime's types print themselves", "put `display!` in the block of a kind of value")
            }
            (MemberKind::Item(item), _) if item.value_mark.is_some() && item.variants.is_none() => {
                ("a kind of value cannot be generic", "give its fields concrete types, such as `Val`")
            }
            (MemberKind::Item(item), _)
                if item
                    .implements
                    .as_ref()
                    .is_some_and(|it| it.name == "Drop" && self.semantics.is_kind(&it.ty)) =>
            {
                ("a kind of value cannot implement `Drop`", "implement it for the type of one of its fields")
            }
            _ => return None,
        };
        Some(Diagnostic::error(message).at(member.place()).help(help))
    }

    /// The error for a method that lacks a body that it needs, or takes `self` in the wrong way.
    fn bad_method(&self, class: &Class, method: &Method) -> Option<Diagnostic> {
        let (owner, name) = (class.name.text.as_str(), method.name.text.as_str());
        let is_shared = matches!(class.role, ClassRole::Node(_) | ClassRole::Choice(_))
            || self.semantics.is_kind(owner) && self.semantics.method("Val", name).is_some();
        let (message, help) = if !method.has_body
            && (!matches!(class.role, ClassRole::Choice(_)) || !method.takes_self())
        {
            (
                format!("`{name}` needs a body"),
                "only a `&self` method of a nonterminal with alternatives can leave it out",
            )
        } else if is_shared && method.takes_self() && !method.borrows_self() {
            (
                format!("`{name}` must take `&self`"),
                "nodes and values are shared, so write `&self`; keep what changes in a field of type `Var<T>`, and change it with `set` or `update`",
            )
        } else {
            return None;
        };
        Some(Diagnostic::error(message).at(method.signature_place).help(help))
    }

    /// Checks the signature of `run` on the start symbol and on its alternatives.
    fn check_entry_point(&mut self) {
        let Some(start) = self.grammar.nonterminals.first() else { return };
        let alternatives = start.productions.iter().map(|&it| &self.grammar.productions[it].class);
        for run in alternatives.chain([&start.class]).filter_map(|class| self.semantics.method(class, "run"))
        {
            let returns_unit = run.returns.on_success().is_unit()
                || run.can_fail() && *run.returns.on_success() == Type::Unknown;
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

    /// Checks that the names that all blocks share are neither reserved nor defined twice.
    fn check_exports(&mut self) {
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
