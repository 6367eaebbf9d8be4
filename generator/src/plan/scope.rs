//! The names that every block can use, how each type prints, and where the top-level environment comes
//! from.

use crate::Language;
use crate::files::Place;
use crate::grammar::START;
use crate::names::Names;
use crate::semantics::{Class, ClassRole, EVERY_CLASS, Hook, Member, MemberKind, Variable};
use std::collections::{HashMap, HashSet};

/// What semantics can use without an import, unless the spec has something of the same name.
const RUNTIME_NAMES: &str = "BigInt BigRational Binding Bindings Env Error Int Name Node Result Shared Span Symbol Token \
    Val Vals Var exit join read_byte";
const COLLECTIONS: &str = "BTreeMap BTreeSet HashMap HashSet VecDeque";
/// Other blocks rely on these macros, so a spec's macro with one of these names stays in its own block.
const STANDARD_MACROS: &str = "assert assert_eq assert_ne concat dbg eprint eprintln fail format format_args matches \
    panic print println stringify todo unimplemented unreachable vec write writeln";

pub(crate) struct Scope<'a> {
    language: &'a Language,
    /// The names that the spec gives a meaning at the root of the generated code.
    taken: HashSet<String>,
    /// Each `impl TRAIT for TYPE` that the author wrote, with the type as the spec names it.
    trait_impls: HashSet<(&'a str, &'a str)>,
    /// The macros that go to the root, where every block sees them.
    pub shared_macros: Vec<&'a Member>,
    /// Every `static`, with its block.
    statics: Vec<(&'a Class, &'a Variable)>,
}

/// Where a type's `Display` comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Printing {
    /// `display!`, with these arguments.
    Format(Place),
    /// The method `to_string`, with this signature.
    ToString(Place),
    /// The author's own `impl Display`.
    OwnImpl,
    /// A node prints as its source text, and a kind of value as its name.
    Default,
}

impl<'a> Scope<'a> {
    pub(super) fn new(language: &'a Language, names: &Names) -> Scope<'a> {
        let Language { grammar, semantics, .. } = language;
        let class_by_type_name: HashMap<&str, &str> =
            grammar.class_names().map(|class| (names.type_name(class), class)).collect();
        let exported = semantics.classes.values().flat_map(Class::exports).map(|name| name.text.as_str());
        let at_root = semantics
            .classes
            .get(EVERY_CLASS)
            .into_iter()
            .flat_map(Class::items)
            .flat_map(|it| it.bound_names());
        let trait_impls = semantics.members().filter_map(|it| it.item()?.implements.as_ref());
        let statics = semantics.classes.values().flat_map(|class| {
            class.members.iter().filter_map(move |member| match &member.kind {
                MemberKind::Static(state) => Some((class, state)),
                _ => None,
            })
        });
        Scope {
            language,
            taken: class_by_type_name
                .keys()
                .copied()
                .chain(exported)
                .chain(at_root)
                .map(str::to_owned)
                .collect(),
            trait_impls: trait_impls
                .map(|written| {
                    let class = class_by_type_name.get(&*written.ty).copied().unwrap_or(&written.ty);
                    (&*written.name, class)
                })
                .collect(),
            shared_macros: shared_macros(language),
            statics: statics.collect(),
        }
    }

    /// Whether the spec itself defines or imports this name at the root of the generated code.
    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn runtime_names(&self) -> impl Iterator<Item = &'static str> {
        RUNTIME_NAMES.split(' ').filter(|name| !self.is_taken(name))
    }

    pub fn collection_names(&self) -> impl Iterator<Item = &'static str> {
        COLLECTIONS.split(' ').filter(|name| !self.is_taken(name))
    }

    /// Whether the author wrote or derived an `impl` of the trait for a class.
    pub fn implements(&self, class: &str, wanted: &str) -> bool {
        self.trait_impls.contains(&(wanted, class)) || self.language.semantics.derives(class, wanted)
    }

    pub fn printing(&self, class: &str) -> Printing {
        let block = self.language.semantics.classes.get(class);
        if let Some(arguments) = block.and_then(Class::display) {
            Printing::Format(arguments)
        } else if let Some(method) = block.and_then(|block| block.method("to_string")) {
            Printing::ToString(method.signature_place)
        } else if self.trait_impls.contains(&("Display", class)) {
            Printing::OwnImpl
        } else {
            Printing::Default
        }
    }

    /// The top-level environment: the first `static` whose type is the runtime's `Env`. A `static` of
    /// the start symbol is preferred.
    pub fn top_env(&self) -> Option<(&'a Class, &'a Variable)> {
        let start = &self.language.grammar.nonterminals[START].class;
        let envs = self.statics.iter().filter(|(_, state)| state.resolved.is("Env") && !self.is_taken("Env"));
        envs.min_by_key(|(class, _)| class.name.text != *start).copied()
    }

    /// Whether the spec defines `Env::init_env`. If not, the initial environment is an empty frame.
    pub fn has_init_env(&self) -> bool {
        let semantics = &self.language.semantics;
        let block = semantics
            .classes
            .get("Env")
            .filter(|class| matches!(class.role, ClassRole::Extension | ClassRole::Type));
        block.is_some_and(|class| class.method("init_env").is_some())
            || self.is_taken("Env") && semantics.has_function("init_env")
    }

    /// Whether the spec has an `Env` of its own, with enough methods to make an empty frame.
    pub fn can_make_own_env(&self) -> bool {
        self.is_taken("Env")
            && ["empty", "extend_env"].iter().all(|name| self.language.semantics.has_function(name))
    }
}

/// The macros to move to the root. A macro with several definitions is not moved, since they may
/// differ.
fn shared_macros(language: &Language) -> Vec<&Member> {
    let name = |member: &Member| Some(member.item()?.macro_name.as_ref()?.text.clone());
    let macros: Vec<&Member> = language.semantics.members().filter(|member| name(member).is_some()).collect();
    let is_unique = |member: &Member| {
        macros.iter().filter(|other| name(other) == name(member)).count() == 1
            && STANDARD_MACROS.split(' ').all(|standard| name(member).as_deref() != Some(standard))
    };
    macros.iter().copied().filter(|member| member.hook == Hook::Body && is_unique(member)).collect()
}
