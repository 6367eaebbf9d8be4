//! Finds the functions nested in a member: in an `impl`, a trait, a module or another function.

use super::block::Block;
use super::{Container, Method, call};
use syn::visit::{self, Visit};

pub(super) struct InnerFunctions<'a> {
    block: Block<'a>,
    container: Container,
    /// Whether the member has something, such as a nested `use`, that could change what a type's name
    /// means.
    may_shadow_types: bool,
    found: Vec<Method>,
}

impl<'a> InnerFunctions<'a> {
    /// Returns the functions found in the syntax that `walk` makes the visitor visit.
    pub fn find(block: Block<'a>, walk: impl FnOnce(&mut Self)) -> Vec<Method> {
        let mut finder =
            InnerFunctions { block, container: Container::Other, may_shadow_types: false, found: Vec::new() };
        walk(&mut finder);
        let in_nested_scope = finder.may_shadow_types;
        finder.found.into_iter().map(|function| Method { in_nested_scope, ..function }).collect()
    }

    fn add(&mut self, signature: &syn::Signature, code: &syn::Block) {
        let container = std::mem::replace(&mut self.container, Container::Other);
        self.found
            .push(Method { container: container.clone(), ..Method::read(self.block, signature, Some(code)) });
        self.visit_block(code);
        self.container = container;
    }

    /// Records a `macro_rules!` as a function named `name!`, so that the call graph has the calls in it.
    /// The function has no body that the plan could edit.
    fn add_macro(&mut self, name: &syn::Ident, rules: &syn::Macro) {
        let mut function = Method::read(self.block, &syn::parse_quote!(fn any()), None);
        function.name = self.block.word(name);
        function.name.text.push('!');
        function.container = Container::Other;
        call::note_calls(&mut function.body, self.block, rules.tokens.clone());
        self.found.push(function);
    }
}

pub(super) fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

impl<'ast> Visit<'ast> for InnerFunctions<'_> {
    fn visit_item(&mut self, item: &'ast syn::Item) {
        self.may_shadow_types |= matches!(item, syn::Item::Mod(_) | syn::Item::Use(_) | syn::Item::Type(_));
        let container = match item {
            syn::Item::Fn(it) => return self.add(&it.sig, &it.block),
            syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                return self.add_macro(name, mac);
            }
            syn::Item::Trait(it) => Container::Trait(it.ident.to_string()),
            syn::Item::Impl(it) => match (&it.trait_, &*it.self_ty) {
                (Some((path, _)), _) => Container::Trait(last_name(path)),
                (None, syn::Type::Path(ty)) => Container::Impl(last_name(&ty.path)),
                _ => Container::Other,
            },
            _ => Container::Other,
        };
        let outer = std::mem::replace(&mut self.container, container);
        visit::visit_item(self, item);
        self.container = outer;
    }

    /// In `impl<Error>`, a `Result<T, Error>` is not the runtime's.
    fn visit_type_param(&mut self, parameter: &'ast syn::TypeParam) {
        self.may_shadow_types |= parameter.ident == "Error";
    }

    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        self.add(&function.sig, &function.block);
    }

    fn visit_trait_item_fn(&mut self, function: &'ast syn::TraitItemFn) {
        if let Some(code) = &function.default {
            self.add(&function.sig, code);
        }
    }
}
