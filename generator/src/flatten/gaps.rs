//! Leaves code out of a copy, for a student to write.

use super::inherited::{TextEdit, edited};
use crate::Language;
use crate::diagnostic::Diagnostic;
use crate::files::Place;
use crate::semantics::{Class, Hook, Member, MemberKind};
use quote::ToTokens;
use std::collections::HashSet;
use syn::spanned::Spanned;
use syn::visit::Visit;

const MARK: &str = "// TODO: write this.";

/// The members that a copy leaves out.
#[derive(Default)]
pub struct Gaps(HashSet<Place>);

impl Gaps {
    /// Adds what `target` names: `Class`, `Class.method` or `Class:init`. The class of a nonterminal
    /// stands for its alternatives too.
    pub fn add(&mut self, target: &str, language: &Language) -> Result<(), Diagnostic> {
        let mut found = Vec::new();
        let mut known = Vec::new();
        for class in language.semantics.classes.values() {
            let rule = language.spec.rules.iter().find(|rule| rule.class() == class.name.text);
            let owners = [Some(class.name.text.clone()), rule.map(|rule| rule.base_class())];
            for member in &class.members {
                let Some(suffix) = suffix(member) else { continue };
                let names =
                    owners.iter().flatten().flat_map(|owner| [owner.clone(), format!("{owner}{suffix}")]);
                let names: Vec<String> = names.collect();
                if names.iter().any(|name| name == target) {
                    found.push(member);
                }
                known.extend(names);
            }
        }
        if found.is_empty() {
            let error = Diagnostic::error(format!("there is no code named `{target}` to leave out"));
            return Err(error.suggest(target, known, "name a `Class`, a `Class.method` or a `Class:init`"));
        }
        let returns_impl_trait = |member: &&&Member| {
            member
                .functions()
                .any(|function| function.signature.output.to_token_stream().to_string().contains(" impl "))
        };
        if let Some(member) = found.iter().find(returns_impl_trait) {
            let error =
                Diagnostic::error("a method that gives an `impl` type cannot be built without its body");
            return Err(error
                .at(member.place())
                .help("give it a named type, or leave out other methods one by one"));
        }
        self.0.extend(found.iter().map(|member| member.text));
        Ok(())
    }

    pub(super) fn has(&self, member: &Member) -> bool {
        self.0.contains(&member.text)
    }
}

/// What follows the class in a member's name, such as `.eval` or `:init`. `None` if the member has no
/// code to leave out, as a field or a struct has none.
fn suffix(member: &Member) -> Option<String> {
    match &member.kind {
        MemberKind::Method(method) => method.has_body.then(|| format!(".{}", method.name.text)),
        MemberKind::Display(_) => Some(".display".to_owned()),
        MemberKind::Verbatim if member.hook == Hook::Init => Some(":init".to_owned()),
        // An `impl` has no name, so it is left out only when its whole class is.
        MemberKind::Item(item) if !item.is_type => Some(String::new()),
        _ => None,
    }
}

/// `text`, the source of `member`, with each body replaced by a stub that fails with "not written yet".
pub(super) fn with_stub_bodies(class: &Class, member: &Member, text: &str) -> String {
    let class = &class.name.text;
    let text = match (&member.kind, member.hook) {
        (MemberKind::Verbatim, _) => {
            return format!(
                "{MARK}\nErr(Error::new(\"Runtime error\", \"{class}:init is not written yet\"))?;"
            );
        }
        (MemberKind::Display(_), _) => "fn to_string(&self) -> String {}",
        _ => text,
    };
    let mut stubber = BodyStubber { class, member, text, edits: Vec::new() };
    if let Ok(file) = syn::parse_file(text) {
        stubber.visit_file(&file);
    }
    edited(text, stubber.edits)
}

/// Collects the edits that replace each function's body by a stub.
struct BodyStubber<'a> {
    class: &'a str,
    member: &'a Member,
    text: &'a str,
    edits: Vec<TextEdit>,
}

impl BodyStubber<'_> {
    fn stub_body(&mut self, visibility: &syn::Visibility, signature: &syn::Signature, body: &syn::Block) {
        let first = visibility.to_token_stream().into_iter().chain(signature.to_token_stream()).next();
        let start = first.map_or(0, |token| token.span().byte_range().start);
        let line = self.text[..start].rsplit('\n').next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_start().len()];
        // The parameters keep their names, which a student will want, without a warning for each.
        if signature.inputs.iter().any(|input| matches!(input, syn::FnArg::Typed(_))) {
            self.edits.push((start..start, format!("#[allow(unused)]\n{indent}")));
        }
        let can_fail = self.member.functions().any(|it| signature.ident == it.name.text && it.can_fail());
        let macro_name = if can_fail { "fail" } else { "panic" };
        let class = self.class;
        let name = &signature.ident;
        let stub = format!(
            "{{\n{indent}    {MARK}\n{indent}    {macro_name}!(\"{class}.{name} is not written yet\")\n{indent}}}"
        );
        self.edits.push((body.span().byte_range(), stub));
    }
}

impl Visit<'_> for BodyStubber<'_> {
    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.stub_body(&function.vis, &function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        self.stub_body(&function.vis, &function.sig, &function.block);
    }
}
