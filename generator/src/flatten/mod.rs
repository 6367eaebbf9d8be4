//! Writes the copy for `plcc-rs new --copy`: a language and all that it `%extends`, merged into one
//! spec that reads as if it had been written without layers.

mod comments;
mod gaps;
mod inherited;
mod layout;

pub use gaps::Gaps;

use crate::Language;
use crate::files::{Files, Place};
use crate::names::NameAllocator;
use crate::semantics::{Class, ClassRole, Hook, Member};
use crate::spec::{DefinitionSite, RuleDef, Spec};
use comments::Comments;
use indexmap::IndexMap;
use layout::{ClassPart, FileLayout};

/// The hooks in the order in which they are written, each with the suffix of its block's name.
const HOOKS: [(Hook, &str); 5] = [
    (Hook::Import, ":import"),
    (Hook::Top, ":top"),
    (Hook::Class, ":class"),
    (Hook::Init, ":init"),
    (Hook::Body, ""),
];

/// The header, the tokens and the rules, without a `%` after them.
pub(crate) fn syntax_sections(spec: &Spec, files: &Files) -> String {
    syntax(spec, files, &Comments::keeping_all(files))
}

fn syntax(spec: &Spec, files: &Files, comments: &Comments) -> String {
    let above = |written: &DefinitionSite| comments.above(&written.comments);
    let mut text = comments.header(&spec.own().header);
    for dependency in &spec.crates {
        text += &format!("%crate {} = {}\n", dependency.name.text, dependency.requirement.text);
    }
    for token in spec.tokens.iter().filter(|token| !token.is_implied) {
        text += &format!("{}{}\n", above(&token.written), files.text(token.written.line));
    }
    if !spec.rules.is_empty() {
        text += "%\n";
    }
    // Each nonterminal's rules stand together, wherever they were added.
    let mut by_nonterminal: IndexMap<&str, Vec<&RuleDef>> = IndexMap::new();
    for rule in &spec.rules {
        by_nonterminal.entry(&rule.left.name.text).or_default().push(rule);
    }
    let width = spec.rules.iter().map(|rule| rule.left.whole.text.chars().count()).max().unwrap_or(0);
    for rule in by_nonterminal.into_values().flatten() {
        let right = files.text(rule.left.whole.place.at_end().through(rule.written.line)).trim_start();
        text += &format!("{}{:width$} {right}\n", above(&rule.written), rule.left.whole.text);
    }
    let notation = spec.notation_lines(files);
    if notation.is_empty() { text } else { text + "\n" + &notation }
}

/// The files of the copy, by name: `grammar`, and the semantics that it includes.
pub fn files(language: &Language, files: &Files, gaps: &Gaps) -> Vec<(String, String)> {
    let flattener = Flattener { language, files, gaps, comments: Comments::of(language, files) };
    let layout = FileLayout::new(language, files);
    let mut grammar = syntax(&language.spec, files, &flattener.comments);
    let mut output = Vec::new();
    for (name, parts) in layout.files() {
        if output.is_empty() {
            grammar += if language.spec.rules.is_empty() { "%\n%\n" } else { "%\n" };
        }
        grammar += &format!("#include {name}\n");
        let introductions =
            layout.file_comments(&name).into_iter().map(|lines| flattener.comments.above(&lines));
        let mut text: String = introductions.filter(|it| !it.is_empty()).map(|it| it + "\n").collect();
        text.extend(parts.iter().map(|part| flattener.blocks(part, &layout)));
        output.push((name, text.trim_end().to_owned() + "\n"));
    }
    output.insert(0, ("grammar".to_owned(), grammar));
    output
}

struct Flattener<'a> {
    language: &'a Language,
    files: &'a Files,
    gaps: &'a Gaps,
    comments: Comments<'a>,
}

impl Flattener<'_> {
    /// The text of the part: a block for each hook that its members have.
    fn blocks(&self, part: &ClassPart, layout: &FileLayout) -> String {
        let mut text = String::new();
        for (hook, suffix) in HOOKS {
            let members: Vec<&Member> = part.members.iter().copied().filter(|it| it.hook == hook).collect();
            let mut above = String::new();
            let mut codes = Vec::new();
            for member in members {
                let block_comments: Vec<Place> = layout.block_comments(part.class, member);
                // Blocks of several layers become one, so a later block's comment moves inside.
                let mut code = String::new();
                if codes.is_empty() {
                    above = self.comments.above(&block_comments);
                } else {
                    code = self.comments.inside(&block_comments);
                }
                codes.push(code + &self.member(part.class, member));
            }
            codes.retain(|code| !code.trim().is_empty());
            let block = |code: &String| format!("{}{suffix}\n%%%\n{code}\n%%%\n\n", part.class.name.text);
            // Each `init` block is a scope of its own, so they are merged only if all are statements
            // with no `let`.
            let is_plain = |code: &String| code.ends_with(';') && !code.contains("let ");
            text += &match hook {
                _ if codes.is_empty() => continue,
                Hook::Init if !codes.iter().all(is_plain) => {
                    above + &codes.iter().map(block).collect::<String>()
                }
                Hook::Body | Hook::Top => above + &block(&codes.join("\n\n")),
                _ => above + &block(&codes.join("\n")),
            };
        }
        text
    }

    fn member(&self, class: &Class, member: &Member) -> String {
        let written = self.as_one_layer(class, member);
        if self.gaps.has(member) {
            return gaps::with_stub_bodies(class, member, &self.comments.leading(&written));
        }
        let methods = inherited::without_super_calls(
            written,
            member,
            self.language,
            self.files,
            &mut NameAllocator::default(),
        );
        methods.iter().map(|text| self.comments.leading(text)).collect::<Vec<_>>().join("\n\n")
    }

    /// The member's text, with its `#[required]` rewritten. That attribute exempts the classes of
    /// earlier layers. A copy has no layers, so it must list those classes in `except(..)`.
    fn as_one_layer(&self, class: &Class, member: &Member) -> String {
        let Language { semantics, grammar, spec, .. } = self.language;
        let is_older = |name: &str| {
            spec.layers[..member.layer].iter().any(|layer| match class.role {
                ClassRole::Extension => layer.blocks.iter().any(|block| block.name.text == name),
                _ => layer.rules.iter().any(|rule| rule.class() == name),
            })
        };
        let edit = member.method().and_then(|method| {
            let required = method.required.as_ref()?;
            let others: Vec<&str> = required.or.iter().map(|it| it.text.as_str()).collect();
            let mut excused = semantics.users_of_default(grammar, class, method);
            excused.retain(|user| is_older(user) || required.except.iter().any(|it| it.text == *user));
            excused.retain(|user| others.iter().all(|other| semantics.method(user, other).is_none()));
            let lists =
                [("or", others), ("except", excused)].into_iter().filter(|(_, names)| !names.is_empty());
            let lists: Vec<String> =
                lists.map(|(word, names)| format!("{word}({})", names.join(", "))).collect();
            let arguments = if lists.is_empty() { String::new() } else { format!("({})", lists.join(", ")) };
            Some((required.place, format!("#[required{arguments}]")))
        });
        self.files.edited(member.text, Vec::from_iter(edit))
    }
}
