//! The pieces of a generated method that passes its call on to another.

use crate::names::ident;
use crate::plan;
use crate::semantics::Method;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub(super) fn arguments(method: &Method) -> Vec<Ident> {
    method.parameter_names().iter().map(|name| ident(name)).collect()
}

/// The method's signature under another name, without `const`, and with a plain name for each
/// parameter.
pub(super) fn signature(method: &Method, name: &str) -> syn::Signature {
    let mut signature = syn::Signature { ident: ident(name), constness: None, ..method.signature.clone() };
    let parameters = signature.inputs.iter_mut().filter_map(|input| match input {
        syn::FnArg::Typed(parameter) => Some(parameter),
        syn::FnArg::Receiver(_) => None,
    });
    for (parameter, argument) in parameters.zip(arguments(method)) {
        *parameter.pat = syn::parse_quote!(#argument);
    }
    signature
}

/// `function(receiver, ..)`, with the arguments that `method` was given.
pub(super) fn call_inferring(method: &Method, function: TokenStream, receiver: TokenStream) -> TokenStream {
    let arguments = arguments(method);
    quote!(#function(#receiver #(, #arguments)*))
}

/// Like [`call_inferring`], but also passes on the type parameters of `method`.
pub(super) fn call(method: &Method, function: TokenStream, receiver: TokenStream) -> TokenStream {
    let generics = turbofish(method);
    call_inferring(method, quote!(#function #generics), receiver)
}

/// `::<T, ..>` with the type parameters of `method`, if it has any.
pub(super) fn turbofish(method: &Method) -> Option<TokenStream> {
    let generics = method.signature.generics.params.iter().filter_map(|parameter| match parameter {
        syn::GenericParam::Type(it) => Some(&it.ident),
        syn::GenericParam::Const(it) => Some(&it.ident),
        syn::GenericParam::Lifetime(_) => None,
    });
    let generics: Vec<&Ident> = generics.collect();
    (!generics.is_empty()).then(|| quote!(::<#(#generics),*>))
}

/// Wraps `call` so that an error without a place gets `span`.
pub(super) fn with_error_span(method: &Method, call: TokenStream, span: TokenStream) -> TokenStream {
    if !method.can_fail() {
        return call;
    }
    let arms =
        quote!({ Ok(result) => Ok(result), Err(error) => Err(rt::internal::locate_error(error, || #span)) });
    if call.to_string().starts_with("match ") {
        // `match match` is valid Rust, and hard to read.
        return quote!({ let outcome_ = #call; match outcome_ #arms });
    }
    quote!(match #call #arms)
}

pub(super) fn guard(can_fail: bool) -> TokenStream {
    plan::guard(can_fail).parse().expect("a guard is valid Rust")
}

pub(super) fn always_inline(is_inlined: bool) -> Option<TokenStream> {
    is_inlined.then(|| quote!(#[inline(always)]))
}

pub(super) fn outlined_name(method: &Method) -> Ident {
    format_ident!("{}_outlined_", ident(&method.name.text))
}

/// The outlined (never inlined) function for one case of a dispatch.
pub(super) fn outlined(method: &Method, body: TokenStream) -> TokenStream {
    let mut signature = signature(method, &outlined_name(method).to_string());
    if !method.returns_result_val() {
        return quote! {
            /// Is never inlined, which keeps the stack frame of each caller small.
            #[inline(never)]
            pub(crate) #signature { #body }
        };
    }
    signature.output = syn::parse_quote!(-> ::std::option::Option<Val>);
    quote! {
        /// Is never inlined, which keeps the stack frame of each caller small. An error is put
        /// aside until `unstash_error` fetches it, so that the result fits in one register.
        #[inline(never)]
        pub(crate) #signature { rt::internal::stash_error(#body) }
    }
}

/// A call of the function that [`outlined`] made in the `impl` of `ty`. It has the method's own result
/// type.
pub(super) fn call_outlined(method: &Method, ty: &Ident, receiver: TokenStream) -> TokenStream {
    let name = outlined_name(method);
    let call = call(method, quote!(#ty::#name), receiver);
    if method.returns_result_val() { quote!(rt::internal::unstash_error(#call)) } else { call }
}
