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
        let is_accessor = size <= TINY && class.role == Role::Extension;
        if is_alternative || holds_operands || is_accessor { "#[inline(always)]\n" } else { "#[inline]\n" }
    }
}
