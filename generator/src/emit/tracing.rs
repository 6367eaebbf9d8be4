//! What a traced build adds, to record each step for `plcc-rs trace`.

use super::value::{label, pattern};
use super::{Emitter, Profile, forward};
use crate::names::ident;
use crate::plan::tracing::{TracedMethod, has_trace_flag, show_arguments};
use crate::semantics::{Class, ClassRole, Hook, Item, Member, MemberKind, Method, Variant};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The tracing macros of a build that is not traced. They do nothing, but their arguments are still
/// compiled, so that a mistake in them shows at once.
const IDLE_MACROS: &str = r#"
// These tell `plcc-rs trace` what to draw. In this build they do nothing.
macro_rules! trace_label {
    ($env:expr, $label:expr $(, $subject:expr)? $(,)?) => { if false { _ = (&$env, &$label $(, &$subject)?); } };
}
macro_rules! trace_plumbing {
    ($env:expr $(, $name:expr)+ $(,)?) => { if false { _ = (&$env $(, &$name)+); } };
}
macro_rules! trace_found {
    ($env:expr, $name:expr $(,)?) => { if false { _ = (&$env, $name.to_string()); } };
}
macro_rules! trace_note {
    ($($text:tt)+) => { if false { _ = ::std::format!($($text)+); } };
}
macro_rules! trace_show {
    ($title:literal, $list:expr $(, $turn:expr)? $(,)?) => { if false { _ = (&$list $(, &$turn)?); } };
}
"#;

const RECORDING_MACROS: &str = r#"
// These tell `plcc-rs trace` what to draw.
macro_rules! trace_label {
    ($env:expr, $label:expr $(,)?) => { trace_label!($env, $label, "") };
    ($env:expr, $label:expr, $subject:expr $(,)?) => {
        ::plcc_runtime::internal::record::label(|| {
            (::plcc_runtime::part_of!(&$env), $label.to_string(), ::plcc_runtime::part_of!(&$subject))
        })
    };
}
macro_rules! trace_plumbing {
    ($env:expr $(, $name:expr)+ $(,)?) => {
        ::plcc_runtime::internal::record::plumbing(|| (::plcc_runtime::part_of!(&$env), ::std::vec![$($name.to_string()),+]))
    };
}
macro_rules! trace_found {
    ($env:expr, $name:expr $(,)?) => {
        ::plcc_runtime::internal::record::found(|| (::plcc_runtime::part_of!(&$env), $name.to_string()))
    };
}
macro_rules! trace_note {
    ($($text:tt)+) => { ::plcc_runtime::internal::record::note(|| ::std::format!($($text)+)) };
}
macro_rules! trace_show {
    ($title:literal, $list:expr $(, $turn:expr)? $(,)?) => {
        ::plcc_runtime::internal::record::show($title, || (::plcc_runtime::part_of!(&$list), ::std::option::Option::None$(.or(Some($turn)))?))
    };
}
"#;

impl Emitter<'_> {
    fn is_traced(&self) -> bool {
        self.plan.profile == Profile::Traced
    }

    /// Text for the top of the root module, in every profile. Each block sees the macros in it.
    pub(super) fn tracing_macros(&self) -> &'static str {
        if self.is_traced() { RECORDING_MACROS } else { IDLE_MACROS }
    }

    /// Items for the root module of a traced build.
    pub(super) fn tracing_items(&self) -> Option<TokenStream> {
        self.is_traced().then(|| self.notation())
    }

    /// In a traced build, the `impl Inspect` for a struct or an enum that the spec declares.
    pub(super) fn tracing_of_type(&self, class: &Class, item: &Item) -> Option<TokenStream> {
        if !self.is_traced() {
            return None;
        }
        let name = &item.name.as_ref()?.text;
        let variants = item.variants.as_ref()?;
        let member =
            class.members.iter().find(|member| member.item().is_some_and(|it| std::ptr::eq(it, item)))?;
        let ty = ident(name);
        let arms = variants.iter().map(|variant| self.variant_record(name, member, variant));
        let mut part = quote!(record_::Part::record(|| match *self { #(#arms)* }));
        if name == "Env" {
            part = quote!((&&record_::Inspected(self)).as_env(#part));
        }
        Some(quote! {
            /// Lets a trace look at its fields.
            #[allow(unused_variables)]
            impl rt::internal::record::Inspect for #ty {
                fn part(&self) -> rt::internal::record::Part {
                    use rt::internal::record::{self as record_, AsLiveEnv as _, AsNothing as _, AsPlainEnv as _, AsText as _};
                    #part
                }
            }
        })
    }

    /// An arm that makes the record of one variant.
    fn variant_record(&self, name: &str, member: &Member, variant: &Variant) -> TokenStream {
        let (pattern, bound) = pattern(&ident(name), variant);
        let kind = variant.name.as_deref().unwrap_or(name);
        let text = match show_arguments(&variant.attributes).or_else(|| show_arguments(&member.attributes)) {
            Some(arguments) => {
                let (fields, bound): (Vec<_>, Vec<_>) = variant
                    .written
                    .iter()
                    .zip(&bound)
                    .filter_map(|(field, bound)| Some((field.ident.as_ref()?, bound)))
                    .unzip();
                quote!({ #(let #fields = #bound;)* record_::clipped(&::std::format_args!(#arguments)) })
            }
            // Autoref specialisation: the `&`s make Rust pick the best trait that the type has.
            None => quote!((&&&record_::Inspected(self)).probe().text_or(#kind)),
        };
        let labels = variant.fields.iter().map(label);
        let roles = variant.written.iter().map(|field| self.field_role(field));
        let is_cell = has_trace_flag(&member.attributes, "cell");
        quote! {
            #pattern => record_::Record {
                kind: #kind,
                address: ::std::ptr::from_ref(self).addr(),
                text: #text,
                is_cell: #is_cell,
                fields: ::std::vec![#((#labels, record_::FieldRole::#roles, rt::part_of!(#bound))),*],
            },
        }
    }

    /// The variant of the runtime's `FieldRole` that a field's `#[trace(..)]`, or its type's, asks for.
    fn field_role(&self, field: &syn::Field) -> Ident {
        let aliases =
            self.semantics.members().filter(|member| has_trace_flag(&member.attributes, "continuation"));
        let mut names = aliases.filter_map(|member| member.item()?.name.as_ref());
        let has_marked_type =
            matches!(&field.ty, syn::Type::Path(ty) if names.any(|name| ty.path.is_ident(&name.text)));
        if has_trace_flag(&field.attrs, "plumbing") {
            ident("Plumbing")
        } else if has_trace_flag(&field.attrs, "continuation") || has_marked_type {
            ident("Continuation")
        } else {
            ident("Plain")
        }
    }

    /// In a traced build, the `impl Inspect` for a type of the syntax tree.
    pub(super) fn tracing_of_node(&self, ty: &Ident, span: TokenStream) -> Option<TokenStream> {
        self.is_traced().then(|| {
            quote! {
                /// A trace shows a node as its source text.
                impl rt::internal::record::Inspect for #ty {
                    fn part(&self) -> rt::internal::record::Part { rt::internal::record::Part::Code(#span) }
                }
            }
        })
    }

    /// The body of a wrapper that makes `call`, and records it.
    pub(super) fn recorded_call(
        &self,
        class: &Class,
        method: &Method,
        traced: &TracedMethod,
        call: TokenStream,
    ) -> TokenStream {
        let node = self.class_name_of_self(class);
        let name = &method.name.text;
        let takes_types = matches!(traced, TracedMethod::OfNode { takes_types: true, .. });
        let call_info = quote!(record_::Call { node: #node, method: #name, takes_types: #takes_types, notation: &NOTATION_ });
        let enter = match *traced {
            TracedMethod::MachineStep => quote!(record_::enter_step(#call_info, || rt::part_of!(&self))),
            TracedMethod::OfNode { env, .. } => {
                let span = if matches!(class.role, ClassRole::Choice(_)) {
                    quote!(self.span())
                } else {
                    quote!(self.span)
                };
                let env = &forward::arguments(method)[env];
                quote!(record_::enter(#call_info, #span, || rt::part_of!(&#env)))
            }
        };
        let shown = if method.can_fail() {
            quote!(returned_.as_ref().map(|value| rt::part_of!(value)).map_err(rt::Error::clone))
        } else {
            quote!(Ok(rt::part_of!(&returned_)))
        };
        let keep_type = takes_types.then(|| {
            let result =
                if method.can_fail() { quote!(returned_.as_ref().ok()?) } else { quote!(&returned_) };
            quote! {
                use record_::{AsReprintable as _, AsNoReprintable as _};
                record_::keep_type(|| (&&record_::Inspected(#result)).reprintable());
            }
        });
        quote! {
            use rt::internal::record as record_;
            let entered_ = #enter;
            let returned_ = #call;
            if entered_ {
                record_::leave(|| #shown);
                #keep_type
            }
            returned_
        }
    }

    /// Code for the name of the class of `self`. In a nonterminal's method, that is the alternative's class.
    fn class_name_of_self(&self, class: &Class) -> TokenStream {
        let ClassRole::Choice(nonterminal) = class.role else {
            let name = &class.name.text;
            return quote!(#name);
        };
        let productions = self.grammar.nonterminals[nonterminal].productions.iter();
        let names: Vec<&String> = productions.map(|&it| &self.grammar.productions[it].class).collect();
        let variants = names.iter().map(|name| self.names.ty(name));
        quote!(match &self { #(Self::#variants(_) => #names),* })
    }

    /// The static `NOTATION_`. It tells the recorder how to inspect each kind of value, which values
    /// are references, and which `static`s to show.
    fn notation(&self) -> TokenStream {
        let items = self.semantics.members().filter(|it| it.hook == Hook::Body).filter_map(Member::item);
        let kinds = items
            .filter(|item| item.value_mark.is_some())
            .filter_map(|item| Some(ident(&item.name.as_ref()?.text)));
        let marked =
            self.semantics.members().find(|member| has_trace_flag(&member.attributes, "is_reference"));
        let is_reference = match marked.and_then(Member::method).map(|method| ident(&method.name.text)) {
            Some(name) => quote!(Some(|val| val.#name())),
            None => quote!(None),
        };
        let members = self
            .semantics
            .classes
            .values()
            .flat_map(|class| class.members.iter().map(move |member| (class, member)));
        let statics = members.filter(|(_, member)| has_trace_flag(&member.attributes, "show")).filter_map(
            |(class, member)| {
                let MemberKind::Static(state) = &member.kind else { return None };
                let title = &state.name.text;
                let accessor = self.function_path(class, &ident(title));
                Some(quote!((#title, rt::part_of!(&*#accessor()))))
            },
        );
        quote! {
            /// What a trace needs to know about this language.
            #[allow(unused_variables)]
            static NOTATION_: rt::internal::record::Notation = rt::internal::record::Notation {
                inspect: |val| {
                    #(if let Some(kind) = val.get::<#kinds>() { return rt::internal::record::Inspect::part(kind); })*
                    rt::internal::record::Part::Hidden
                },
                is_reference: #is_reference,
                statics: || ::std::vec![#(#statics),*],
            };
        }
    }
}
