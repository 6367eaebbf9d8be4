//! Writes a layered language as one that stands alone, with its comments.

use crate::Language;
use crate::files::{Files, Place};
use crate::semantics::{Class, Hook, Member, MemberKind, Role, lineage};
use crate::spec::{Spec, Written};

fn lines(files: &Files, places: &[Place]) -> String {
    places.iter().map(|&place| format!("{}\n", files.text(place))).collect()
}

/// The header, the tokens and the rules, without a `%` after them.
pub(crate) fn syntax_sections(spec: &Spec, files: &Files) -> String {
    let definition = |written: &Written| lines(files, &written.comments) + &lines(files, &[written.line]);
    let crates = spec.crates.iter().map(|it| format!("%crate {} = {}\n", it.name.text, it.requirement.text));
    let mut text = lines(files, &spec.own().header) + "\n";
    text.extend(crates.chain(spec.tokens.iter().map(|token| definition(&token.written))));
    if !spec.rules.is_empty() {
        text += "%\n";
    }
    // Each nonterminal's rules stand together, wherever they were added.
    let mut by_nonterminal: indexmap::IndexMap<&str, String> = indexmap::IndexMap::new();
    for rule in &spec.rules {
        *by_nonterminal.entry(&rule.left.name.text).or_default() += &definition(&rule.written);
    }
    text.extend(by_nonterminal.into_values());
    text
}

/// The files of the copy, by name: `grammar`, and the semantics that it includes.
pub fn files(language: &Language, files: &Files) -> Vec<(&'static str, String)> {
    let part = |class: &Class| match class.role {
        Role::Node(_) | Role::Choice(_) => "code",
        _ => "val",
    };
    let mut grammar = syntax_sections(&language.spec, files);
    let mut parts = Vec::new();
    for name in ["code", "val"] {
        let classes = language.semantics.classes.values().filter(|class| part(class) == name);
        let text: String = classes.map(|class| blocks(class, files)).collect();
        if !text.is_empty() {
            grammar += &format!("{}#include {name}\n", if parts.is_empty() { "%\n" } else { "" });
            parts.push((name, text.trim_end().to_owned() + "\n"));
        }
    }
    parts.insert(0, ("grammar", grammar));
    parts
}

fn blocks(class: &Class, files: &Files) -> String {
    let hooks = [
        (Hook::Import, ":import"),
        (Hook::Top, ":top"),
        (Hook::Class, ":class"),
        (Hook::Init, ":init"),
        (Hook::Body, ""),
    ];
    let mut text = lines(files, &class.comments);
    for (hook, suffix) in hooks {
        let members: Vec<String> =
            class.members.iter().filter(|it| it.hook == hook).map(|it| member_text(it, files)).collect();
        if !members.is_empty() {
            text += &format!("{}{suffix}\n%%%\n{}\n%%%\n\n", class.name.text, members.join("\n\n"));
        }
    }
    text
}

/// An inherited method that is called as `super_NAME` becomes an ordinary method of that name.
fn member_text(member: &Member, files: &Files) -> String {
    let MemberKind::Method(method) = &member.kind else {
        return files.text(member.text).to_owned();
    };
    let versions = lineage(member, method.name.text.clone())
        .into_iter()
        .map(|(member, _, _, edits)| files.edited(member.text, edits));
    versions.collect::<Vec<_>>().join("\n\n")
}
