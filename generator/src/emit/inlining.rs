//! Which of the author's methods are inlined, so that plainly written semantics run fast.

use super::{Emitter, Profile};
use crate::semantics::{Class, Member, Method, Role};
use proc_macro2::TokenStream;
use quote::quote;

/// Sizes in bytes of text, comments included.
const SHORT: usize = 500;
const TINY: usize = 130;

impl Emitter<'_> {
    /// A traced build is for looking at, so it is left quick to compile.
    pub(super) fn always_inline(&self) -> Option<TokenStream> {
        (self.profile != Profile::Traced).then(|| quote!(#[inline(always)]))
    }

    /// Whether a method calls nothing that the spec defines, and so cannot recurse.
    pub(super) fn is_leaf(&self, method: &Method) -> bool {
        !method.calls.iter().any(|name| self.method_names.contains(name.as_str()))
    }

    fn longest_accessor(&self) -> usize {
        if self.profile == Profile::Release { SHORT } else { TINY }
    }

    /// Whether a nonterminal's own method runs inside the dispatch, with no guard: it is short, and
    /// calls only leaves and the method that is called by shape, which has a guard of its own.
    pub(super) fn is_inlined_default(&self, class: &Class, method: &Method) -> bool {
        let Role::Choice(nonterminal) = class.role else { return false };
        let Some(shaped) = self.shaped_method(nonterminal) else { return false };
        let is_short = |member: &Member| {
            member.method().is_some_and(|it| std::ptr::eq(it, method))
                && member.text.end - member.text.start <= SHORT
        };
        let methods = || self.semantics.members().filter_map(Member::method);
        let is_safe = |name: &String| {
            *name == shaped.name.text || methods().all(|it| it.name.text != *name || self.is_leaf(it))
        };
        class.members.iter().any(is_short) && method.calls.iter().all(is_safe)
    }

    /// The attribute for a method.
    pub(super) fn inlining(&self, class: &Class, member: &Member, method: &Method) -> &'static str {
        if self.profile == Profile::Traced || self.files.text(member.text).contains("#[inline") {
            return "";
        }
        let size = member.text.end - member.text.start;
        // An alternative has one caller, its dispatch.
        let is_alternative = self.declaration(class, method).is_some();
        // Operands stay in registers only while what passes them along is inlined.
        let holds_operands = size <= SHORT && method.passes_operands();
        let is_accessor = size <= self.longest_accessor()
            && (class.role == Role::Extension || self.is_inlined_default(class, method));
        if is_alternative || holds_operands || is_accessor { "#[inline(always)]\n" } else { "#[inline]\n" }
    }
}
