//! Gathers the blocks of each name, and lets each layer replace and remove what it inherits.

use super::block::Block;
use super::{Class, ClassRole, EXTENSIBLE, Hook, Member, MemberKind};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Files;
use crate::grammar::{Form, Grammar};
use crate::spec::{BlockDef, Spec, Word};
use indexmap::IndexMap;
use std::collections::HashMap;

const HOOKS: [(&str, Hook); 5] = [
    ("init", Hook::Init),
    ("import", Hook::Import),
    ("top", Hook::Top),
    ("class", Hook::Class),
    ("replace", Hook::Body),
];

type Classes = IndexMap<String, Class>;

/// Builds the classes, layer by layer. Syntax errors are returned rather than reported, since the advice
/// on them needs all the classes.
pub(super) fn classes(
    spec: &Spec,
    grammar: &Grammar,
    files: &Files,
    diagnostics: &mut Diagnostics,
) -> (Classes, Vec<Diagnostic>) {
    let mut classes = Classes::new();
    let mut syntax_errors = Vec::new();
    for (number, layer) in spec.layers.iter().enumerate() {
        for (_, dropped) in spec.dropped_classes.iter().filter(|(layer, _)| *layer == number) {
            classes.shift_remove(dropped);
        }
        for (_, target) in spec.code_removals.iter().filter(|(layer, _)| *layer == number) {
            if !remove(&mut classes, &target.text) {
                diagnostics.push(nothing_to_remove(target, spec, &classes));
            }
        }
        for block in &layer.blocks {
            syntax_errors.extend(add_block(&mut classes, block, files, diagnostics));
        }
    }
    let nodes = grammar.productions.iter_enumerated().map(|(index, it)| (&it.class, ClassRole::Node(index)));
    let choices = grammar.nonterminals.iter_enumerated().filter(|(_, it)| it.form == Form::Choice);
    let roles: HashMap<&String, ClassRole> =
        nodes.chain(choices.map(|(index, it)| (&it.class, ClassRole::Choice(index)))).collect();
    for (name, class) in &mut classes {
        class.role = match roles.get(name) {
            Some(&role) => role,
            None if class.own_type().is_some() => ClassRole::Type,
            None if EXTENSIBLE.contains(&name.as_str()) => ClassRole::Extension,
            None => ClassRole::Module,
        };
    }
    (classes, syntax_errors)
}

/// Applies a `%remove` of `Class`, `Class.member` or `Class:hook`. Returns whether it removed anything.
fn remove(classes: &mut Classes, target: &str) -> bool {
    let Some((class, part)) = target.split_once(['.', ':']) else {
        return classes.shift_remove(target).is_some();
    };
    let Some(Class { members, .. }) = classes.get_mut(class) else { return false };
    let hook = HOOKS.iter().find(|(name, _)| *name == part && target.contains(':')).map(|&(_, hook)| hook);
    let before = members.len();
    members.retain(|member| match hook {
        Some(hook) => member.hook != hook,
        None => member.key().is_none_or(|key| key.trim_start_matches("let ") != part),
    });
    members.len() < before
}

fn nothing_to_remove(target: &Word, spec: &Spec, classes: &Classes) -> Diagnostic {
    if let Some(token) = spec.tokens.iter().find(|it| it.is_implied && it.name.text == target.text) {
        let error = Diagnostic::error(format!("`{}` has no `token` line to remove", target.text));
        let error = error.at(target.place).label(token.written.line, "it is made here");
        return error
            .help("a quoted token goes with the last rule that quotes it, so remove or replace that rule");
    }
    let members = classes.iter().flat_map(|(name, class)| {
        class.members.iter().filter_map(move |it| Some(format!("{name}.{}", it.key()?)))
    });
    let known = spec
        .tokens
        .iter()
        .map(|token| token.name.text.clone())
        .chain(spec.rules.iter().map(|rule| rule.class()));
    let error =
        Diagnostic::error(format!("there is no inherited `{}` to remove", target.text)).at(target.place);
    let otherwise = "name a `TOKEN`, a `<nonterminal>`, a `Class`, a `Class.method` or a `Class:hook`";
    error.suggest(&target.text, known.chain(classes.keys().cloned()).chain(members), otherwise)
}

/// Adds a block's members to its class. Returns the block's syntax error, if any.
fn add_block(
    classes: &mut Classes,
    block: &BlockDef,
    files: &Files,
    diagnostics: &mut Diagnostics,
) -> Option<Diagnostic> {
    let hook = match &block.hook {
        None => Hook::Body,
        Some(written) => match HOOKS.iter().find(|(name, _)| *name == written.text) {
            Some(&(_, hook)) => hook,
            None => {
                let error =
                    Diagnostic::error(format!("there is no hook named `{}`", written.text)).at(written.place);
                let names = HOOKS.map(|(name, _)| name);
                diagnostics.push(error.suggest(
                    &written.text,
                    names,
                    format!("the hooks are {}", names.join(", ")),
                ));
                return None;
            }
        },
    };
    let empty_class = || Class {
        name: block.name.clone(),
        role: ClassRole::Module,
        comments: vec![],
        members: vec![],
        damaged: false,
    };
    let class = classes.entry(block.name.text.clone()).or_insert_with(empty_class);
    if block.hook.as_ref().is_some_and(|written| written.text == "replace") {
        *class = empty_class();
    }
    class.name = block.name.clone();
    class.comments.extend(&block.written.comments);
    let code = Block { text: files.text(block.code), place: block.code, hook, layer: block.written.layer };
    let (members, syntax_error) = code.members();
    for member in members {
        add_member(class, member, diagnostics);
    }
    class.damaged |= syntax_error.is_some();
    syntax_error
}

/// Adds a member to a class, in place of an earlier layer's member with the same key. A repeated `use`
/// is dropped.
fn add_member(class: &mut Class, mut member: Member, diagnostics: &mut Diagnostics) {
    // `to_string` and `display!` both say how something prints, so each replaces the other.
    let key =
        |member: &Member| member.key().map(|key| if key == "to_string" { "display".to_owned() } else { key });
    let Some(wanted) = key(&member) else {
        let import = |member: &Member| member.item()?.import.clone().filter(|_| !member.has_attribute("cfg"));
        let repeats_import = |old: &Member| import(old).is_some() && import(old) == import(&member);
        if !class.members.iter().any(repeats_import) {
            class.members.push(member);
        }
        return;
    };
    let Some(old) = class.members.iter_mut().find(|old| key(old).as_ref() == Some(&wanted)) else {
        return class.members.push(member);
    };
    if old.layer == member.layer {
        let error = Diagnostic::error(format!("`{}` has `{wanted}` twice", class.name.text));
        let error = error.defined_twice(member.place(), old.place());
        return diagnostics.push(error.help("Rust has no overloading: rename one of them, or remove it"));
    }
    if let MemberKind::Method(method) = &mut member.kind
        && method.super_calls().next().is_some()
    {
        let old_has_body = old.method().is_some_and(|replaced| replaced.has_body);
        method.inherited = old_has_body.then(|| old.clone());
    }
    *old = member;
}
