//! The scanner's tables, and the names of tokens and rules.

use super::{Emitter, HEADER, Module};
use plcc_runtime::internal::{END, PatternText, RuleInfo, Table, TokenId, TokenInfo};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

fn numbers(tokens: &[TokenId]) -> TokenStream {
    let numbers = tokens.iter().map(|&token| Literal::u16_unsuffixed(token));
    quote!(Borrowed(&[#(#numbers),*]))
}

impl Emitter<'_> {
    /// The constant for a token.
    pub(super) fn token(&self, token: TokenId) -> TokenStream {
        match self.names.token(token.into()) {
            Some(name) => quote!(token::#name),
            None if token == END => quote!(rt::internal::END),
            None => quote!(rt::internal::LINE),
        }
    }

    pub(super) fn tables(&self) -> Module {
        let scanner = &self.language.scanner;
        let token_names = (0..).map_while(|token| self.names.token(token));
        let rule_names = self.grammar.nonterminals.indices().map(|index| self.names.rule(index));
        let (token_numbers, rule_numbers) =
            ((0..).map(Literal::usize_unsuffixed), (0..).map(Literal::usize_unsuffixed));
        let tokens = scanner.tokens.iter().map(|TokenInfo { name, literal, role }| {
            let role = format_ident!("{role:?}");
            quote!(TokenInfo { name: Borrowed(#name), literal: Borrowed(#literal), role: TokenRole::#role })
        });
        let rules = self.grammar.rule_infos().into_iter().map(|RuleInfo { name, first, follow }| {
            let (first, follow) = (numbers(&first), numbers(&follow));
            quote!(RuleInfo { name: Borrowed(#name), first: #first, follow: #follow })
        });
        let patterns = scanner.backtracking.iter().map(|PatternText { token, regex, line_start_only, sees_line }| {
            quote!(PatternText { token: #token, regex: Borrowed(#regex), line_start_only: #line_start_only, sees_line: #sees_line })
        });
        let backtracking = match scanner.backtracking.is_empty() {
            true => quote!(None),
            false => quote!(Some(PatternText::compile_all(&[#(#patterns),*]))),
        };
        let (Table { columns, width, cells }, skips_compete) = (&scanner.table, scanner.skips_compete);
        let (columns, cells) = (Literal::byte_string(columns), Literal::byte_string(cells));
        let items = quote! {
            use ::plcc_runtime::internal::{PatternText, RuleInfo, Syntax, Table, TokenInfo, TokenRole};
            use ::std::borrow::Cow::Borrowed;

            pub mod token { #(pub const #token_names: u16 = #token_numbers;)* }
            pub mod rule { #(pub const #rule_names: u32 = #rule_numbers;)* }

            static TOKENS: &[TokenInfo] = &[#(#tokens),*];
            static RULES: &[RuleInfo] = &[#(#rules),*];
            static TABLE: Table = Table { columns: Borrowed(#columns), width: #width, cells: Borrowed(#cells) };

            pub fn syntax() -> Syntax {
                Syntax::new(Borrowed(TOKENS), Borrowed(RULES), &TABLE, #backtracking, #skips_compete)
            }
        };
        let mut module = Module::new("tables.rs", HEADER);
        module.scaffold(items, self.whole_spec());
        module
    }
}
