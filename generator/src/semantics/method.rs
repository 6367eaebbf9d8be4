//! A function that the author wrote, and the facts about it. They all come from syn's tree.

use super::block::Block;
use super::{Body, Member, Receiver, Type, body};
use crate::files::Place;
use crate::names::NameAllocator;
use crate::spec::Word;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

#[derive(Clone)]
pub struct Method {
    pub name: Word,
    pub signature: syn::Signature,
    pub signature_place: Place,
    /// The types of its parameters, without `self`.
    pub parameters: Vec<Type>,
    /// The pattern of each parameter, which is usually just its name.
    pub parameter_patterns: Vec<Place>,
    pub returns: Type,
    pub container: Container,
    /// Whether names in its signature may be shadowed by something nested in the same member, such as a
    /// `use`, a module or a type alias. If so, its types are not resolved.
    pub(super) in_nested_scope: bool,
    /// The `const` keyword of a `const fn`. No statement can be inserted into such a function.
    pub const_keyword: Option<Place>,
    /// Whether a type in its signature is written with `Self`, which means another type in another `impl`.
    pub mentions_self_type: bool,
    /// Whether it has a type parameter or a lifetime, or takes or gives an `impl Trait`.
    pub is_generic: bool,
    pub has_body: bool,
    pub body: Body,
    pub required: Option<Required>,
    /// The method that it replaces, if it calls that as `super_NAME`.
    pub inherited: Option<Member>,
}

/// What encloses a function.
#[derive(Clone, Debug, PartialEq)]
pub enum Container {
    /// Nothing: it is a member of its block.
    Block,
    /// The author's own `impl` of this type.
    Impl(String),
    /// A trait, or an `impl` of it.
    Trait(String),
    /// Anything else, such as another function.
    Other,
}

/// `#[required]` on a default method: each new alternative should define its own.
#[derive(Clone)]
pub struct Required {
    pub place: Place,
    /// The classes in `#[required(except(..))]`.
    pub except: Vec<Word>,
    /// The methods in `#[required(or(..))]`. A subclass may define any of them instead.
    pub or: Vec<Word>,
}

impl Method {
    /// `parameters` and `returns` are filled in later, by `types::resolve`, when all blocks have been
    /// read.
    pub(super) fn read(block: Block, signature: &syn::Signature, code: Option<&syn::Block>) -> Method {
        let mut visitor = SignatureVisitor::default();
        typed_inputs(signature).for_each(|it| visitor.visit_type(&it.ty));
        visitor.visit_return_type(&signature.output);
        Method {
            name: block.word(&signature.ident),
            signature: signature.clone(),
            signature_place: block.at(signature.span()),
            parameters: Vec::new(),
            parameter_patterns: typed_inputs(signature).map(|it| block.at(it.pat.span())).collect(),
            returns: Type::Unknown,
            container: Container::Block,
            in_nested_scope: false,
            const_keyword: signature.constness.map(|word| block.at(word.span)),
            mentions_self_type: visitor.has_self_type,
            is_generic: visitor.has_impl_trait || !signature.generics.params.is_empty(),
            has_body: code.is_some(),
            body: code.map(|code| body::read(block, code)).unwrap_or_default(),
            required: None,
            inherited: None,
        }
    }

    pub fn takes_self(&self) -> bool {
        self.signature.receiver().is_some()
    }

    /// Whether it takes `&self`, as the methods of a shared node or value must.
    pub fn borrows_self(&self) -> bool {
        self.signature
            .receiver()
            .is_some_and(|it| matches!(it.kind, syn::ReceiverKind::Reference(_, _, None)))
    }

    /// Whether a statement can be put into its body.
    pub fn accepts_inserted_code(&self) -> bool {
        self.has_body && self.const_keyword.is_none()
    }

    /// Whether it is a `drop`, which must not be stopped half way.
    pub fn is_destructor(&self) -> bool {
        matches!(&self.container, Container::Trait(name) if name == "Drop")
    }

    /// Whether an ordinary function can stand in for it: it is not `const`, `async` or `unsafe`.
    pub fn is_plain(&self) -> bool {
        self.const_keyword.is_none()
            && self.signature.asyncness.is_none()
            && matches!(self.signature.safety, syn::Safety::Default)
    }

    /// Whether it returns the runtime's `Result`.
    pub fn can_fail(&self) -> bool {
        matches!(self.returns, Type::Result(_))
    }

    /// Whether its body is nothing but a `fail!`.
    pub fn only_fails(&self) -> bool {
        self.body.statements.len() == 1 && self.body.calls.first().is_some_and(|it| it.name.text == "fail!")
    }

    /// Whether it returns `Result<Val>`.
    pub fn returns_result_val(&self) -> bool {
        self.can_fail() && self.returns.on_success().is("Val")
    }

    /// Whether it takes or returns the operands of a call in the interpreted language: a `&[Val]` or a
    /// `Vals`.
    pub fn passes_operands(&self) -> bool {
        let mut types = self.parameters.iter().chain([self.returns.on_success()]);
        types.any(|ty| ty.is_val_slice() || ty.referent().is("Vals"))
    }

    /// Each call of `super_NAME` in its body, where NAME is this method's name.
    pub fn super_calls(&self) -> impl Iterator<Item = Place> {
        let calls = self
            .body
            .calls
            .iter()
            .filter(|call| call.name.text.strip_prefix("super_") == Some(&self.name.text));
        calls.map(|call| call.name.place)
    }

    /// The names of the methods that it calls on `self`.
    pub fn own_calls(&self) -> impl Iterator<Item = &str> {
        self.body.calls.iter().filter(|call| call.on == Receiver::Own).map(|call| call.name.text.as_str())
    }

    pub fn written_parameters(&self) -> impl Iterator<Item = &syn::PatType> {
        typed_inputs(&self.signature)
    }

    /// A distinct identifier for each parameter but `self`, for generated code that forwards the
    /// arguments.
    pub fn parameter_names(&self) -> Vec<String> {
        let mut namer = NameAllocator::default();
        let name = |parameter: &syn::PatType| {
            let wanted = match &*parameter.pat {
                syn::Pat::Ident(pattern) => pattern.ident.unraw().to_string(),
                _ => "argument".to_owned(),
            };
            // The generated code has variables of its own with these names.
            namer.claim(wanted.trim_start_matches('_'), &["node", "kind", "result"])
        };
        self.written_parameters().map(name).collect()
    }

    /// Whether the types in the two signatures are spelt alike.
    pub fn is_spelt_like(&self, other: &Method) -> bool {
        let spelling = |method: &Method| {
            let types = method.written_parameters().map(|it| it.ty.to_token_stream());
            Vec::from_iter(types.chain([method.signature.output.to_token_stream()]).map(|it| it.to_string()))
        };
        spelling(self) == spelling(other)
    }
}

fn typed_inputs(signature: &syn::Signature) -> impl Iterator<Item = &syn::PatType> {
    signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(parameter) => Some(parameter),
        syn::FnArg::Receiver(_) => None,
    })
}

/// Looks for `Self` and `impl Trait` in the types of a signature.
#[derive(Default)]
struct SignatureVisitor {
    has_self_type: bool,
    has_impl_trait: bool,
}

impl<'ast> Visit<'ast> for SignatureVisitor {
    fn visit_ident(&mut self, name: &'ast syn::Ident) {
        self.has_self_type |= name == "Self";
    }

    fn visit_type_impl_trait(&mut self, ty: &'ast syn::TypeImplTrait) {
        self.has_impl_trait = true;
        visit::visit_type_impl_trait(self, ty);
    }
}
