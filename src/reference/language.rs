//! The reference entries of one language: its classes, its kinds of value and the runtime's types. `show`
//! and `doc` print them.

use super::Definition;
use plcc_generator::Language;
use plcc_generator::files::Files;
use plcc_generator::grammar::{Form, Nonterminal, ProductionId};
use plcc_generator::names::Names;
use plcc_generator::semantics::{Class, ClassRole, Hook, Member, MemberKind};

const RUNTIME: &str = "the runtime";

/// A language, and the files that it was read from.
#[derive(Clone, Copy)]
pub struct DocumentedLanguage<'a> {
    pub language: &'a Language,
    pub files: &'a Files,
}

/// The reference entry for one name: a class, a block or a part of the runtime.
pub struct Entry {
    pub name: String,
    /// What sort of thing it is, such as "an alternative of Exp".
    pub summary: String,
    pub parts: Vec<EntryPart>,
    /// Whether the runtime defines it, though the language may have added members.
    pub is_runtime: bool,
}

/// One part of an entry: a rule, a type's definition, or a member.
pub struct EntryPart {
    /// The member's name. It is empty for a rule or a type's definition.
    pub name: String,
    /// Where it came from, such as "from V4".
    pub source: String,
    pub code: String,
    /// Whether it is a default that the entry takes from its nonterminal, or from `Val`.
    pub is_inherited: bool,
}

impl EntryPart {
    fn unnamed(source: String, code: String) -> EntryPart {
        EntryPart { name: String::new(), source, code, is_inherited: false }
    }

    fn of_runtime(definition: &Definition) -> EntryPart {
        let docs = definition.docs.lines().map(|line| format!("/// {}", without_links(line)));
        let lines: Vec<String> = docs.map(|line| line.trim_end().to_owned()).collect();
        let code = format!("{}\n{}", lines.join("\n"), definition.signature).trim_start().to_owned();
        EntryPart {
            name: definition.name.clone(),
            source: format!("from {RUNTIME}"),
            code,
            is_inherited: false,
        }
    }
}

/// Turns rustdoc's ``[`name`]`` and ``[`name`](path)`` into `` `name` ``.
fn without_links(line: &str) -> String {
    let mut pieces = line.split("`]");
    let mut line = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let after_target = piece.strip_prefix('(').and_then(|it| it.split_once(')')).map(|(_, rest)| rest);
        line.push('`');
        line += after_target.unwrap_or(piece);
    }
    line.replace("[`", "`")
}

impl DocumentedLanguage<'_> {
    /// The grammar's classes in its order, then the other blocks, then the runtime's types.
    pub fn entries(self) -> Vec<Entry> {
        let Language { grammar, semantics, .. } = self.language;
        let names = Names::new(grammar);
        let mut entries = Vec::new();
        for nonterminal in &grammar.nonterminals {
            if nonterminal.form == Form::Choice {
                entries.push(self.choice_entry(nonterminal, &names));
            }
            entries.extend(nonterminal.productions.iter().map(|&index| self.class_entry(index, &names)));
        }
        let blocks =
            semantics.classes.values().filter(|it| matches!(it.role, ClassRole::Type | ClassRole::Module));
        entries.extend(blocks.map(|class| self.block_entry(class)));
        for definition in super::runtime() {
            if entries.iter().all(|entry| entry.name != definition.name) {
                entries.push(self.runtime_entry(definition));
            }
        }
        entries
    }

    fn source(self, layer: usize) -> String {
        format!("from {}", self.language.spec.layers[layer].origin.language_name())
    }

    fn rule(self, index: ProductionId) -> EntryPart {
        let production = &self.language.grammar.productions[index];
        EntryPart::unnamed(self.source(production.layer), production.text.clone())
    }

    fn choice_entry(self, nonterminal: &Nonterminal, names: &Names) -> Entry {
        let productions = nonterminal.productions.iter().map(|&it| &self.language.grammar.productions[it]);
        let variants = productions.map(|it| format!("    {0}(Node<{0}>),\n", names.type_name(&it.class)));
        let definition =
            format!("enum {} {{\n{}}}", names.type_name(&nonterminal.class), variants.collect::<String>());
        let mut parts: Vec<EntryPart> = nonterminal.productions.iter().map(|&it| self.rule(it)).collect();
        parts.push(EntryPart::unnamed("made from the rules".to_owned(), definition));
        parts.extend(self.members(&nonterminal.class));
        let summary = format!("the nonterminal <{}>", nonterminal.name);
        Entry { name: nonterminal.class.clone(), summary, parts, is_runtime: false }
    }

    fn class_entry(self, index: ProductionId, names: &Names) -> Entry {
        let grammar = &self.language.grammar;
        let production = &grammar.productions[index];
        let name = &production.class;
        let owner = &grammar.nonterminals[production.owner];
        let fields = names.typed_fields(grammar, index);
        let fields = fields.map(|(_, field, ty)| format!("    {field}: {},\n", ty.replace("rt::", "")));
        let fields: String = fields.collect();
        let definition = format!("struct {} {{\n{fields}    span: Span,\n}}", names.type_name(name));
        let mut parts =
            vec![self.rule(index), EntryPart::unnamed("made from the rule".to_owned(), definition)];
        parts.extend(self.members(name));
        let summary = match owner.form {
            Form::Choice => {
                parts.extend(self.defaults(&owner.class, name));
                format!("an alternative of {}", owner.class)
            }
            _ => format!("the nonterminal <{}>", owner.name),
        };
        Entry { name: name.clone(), summary, parts, is_runtime: false }
    }

    fn block_entry(self, class: &Class) -> Entry {
        let name = class.name.text.clone();
        let mut parts = self.members(&name);
        let summary = if self.language.semantics.kinds().any(|kind| kind.name.text == name) {
            parts.extend(self.defaults("Val", &name));
            "a kind of value"
        } else if class.role == ClassRole::Type {
            "a type"
        } else {
            "functions and other items that every block can use"
        };
        Entry { name, summary: summary.to_owned(), parts, is_runtime: false }
    }

    fn runtime_entry(self, definition: &Definition) -> Entry {
        let mut own = EntryPart { name: String::new(), ..EntryPart::of_runtime(definition) };
        if !definition.traits.is_empty() {
            own.code += &format!("\n// Among its traits: {}", definition.traits.join(", "));
        }
        let added = self.members(&definition.name);
        let kept =
            definition.members.iter().filter(|member| added.iter().all(|part| part.name != member.name));
        let mut parts: Vec<EntryPart> = std::iter::once(own).chain(kept.map(EntryPart::of_runtime)).collect();
        parts.extend(added);
        Entry {
            name: definition.name.clone(),
            summary: format!("part of {RUNTIME}"),
            parts,
            is_runtime: true,
        }
    }

    /// The members that the spec's blocks define for `class`. If a method calls the version that it
    /// replaced, as `super_NAME`, that older version is listed right after it.
    fn members(self, class: &str) -> Vec<EntryPart> {
        let members = self.language.semantics.classes.get(class).into_iter().flat_map(|it| &it.members);
        let with_replaced = |member| {
            let versions =
                std::iter::successors(Some(member), |member: &&Member| member.method()?.inherited.as_ref());
            versions.enumerate().map(|(depth, member)| {
                let mut part = self.member(member);
                if depth > 0 {
                    part.source += &format!(", which the one above calls as super_{}", part.name);
                }
                part
            })
        };
        members.flat_map(with_replaced).collect()
    }

    /// The methods of `base` that `class` does not define for itself.
    fn defaults(self, base: &str, class: &str) -> Vec<EntryPart> {
        let semantics = &self.language.semantics;
        let is_inherited = |member: &&Member| {
            member.method().is_some_and(|method| {
                method.takes_self() && semantics.method(class, &method.name.text).is_none()
            })
        };
        let members = semantics.classes.get(base).into_iter().flat_map(|it| &it.members);
        let parts = members.filter(is_inherited).map(|member| self.member(member));
        parts
            .map(|part| EntryPart {
                source: format!("{}, inherited from {base}", part.source),
                is_inherited: true,
                ..part
            })
            .collect()
    }

    fn member(self, member: &Member) -> EntryPart {
        let hook = match member.hook {
            Hook::Body => "",
            Hook::Init => ", in the hook :init",
            Hook::Import => ", in the hook :import",
            Hook::Top => ", in the hook :top",
            Hook::Class => ", in the hook :class",
        };
        let name = match &member.kind {
            MemberKind::Field(field) => field.name.text.clone(),
            _ => member.key().unwrap_or_default(),
        };
        let code = self.files.text(member.text).to_owned();
        EntryPart { name, source: self.source(member.layer) + hook, code, is_inherited: false }
    }
}
