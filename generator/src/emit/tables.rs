//! Prints `tables.rs`: the scanner's tables, the LL(1) table, and the names of tokens and rules.

use super::{Emitter, HEADER, Module};
use crate::grammar::StepTable;
use plcc_runtime::internal::{
    BoundaryTable, END, Goal, IndentationTokens, PatternText, RepeatingMarkText, RuleInfo, Step, Table,
    TableEntry, TokenId, TokenInfo, Way,
};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

fn numbers(tokens: &[TokenId]) -> TokenStream {
    let numbers = tokens.iter().map(|&token| Literal::u16_unsuffixed(token));
    quote!(Borrowed(&[#(#numbers),*]))
}

fn table(Table { columns, width, cells }: &Table) -> TokenStream {
    let (columns, cells) = (Literal::byte_string(columns), Literal::byte_string(cells));
    quote!(Table { columns: Borrowed(#columns), width: #width, cells: Borrowed(#cells) })
}

/// One cell of the LL(1) table.
fn table_entry(TableEntry { rule, chosen_by, power, goals }: &TableEntry) -> TokenStream {
    let goals = goals.iter().map(|goal| match goal {
        Goal::Token(token) => quote!(Goal::Token(#token)),
        Goal::Rule(rule) => quote!(Goal::Rule(#rule)),
        Goal::Floor(floor) => quote!(Goal::Floor(#floor)),
    });
    let chosen_by = numbers(chosen_by);
    quote!(TableEntry { rule: #rule, chosen_by: #chosen_by, power: #power, goals: Borrowed(&[#(#goals),*]) })
}

/// The call that adds the table for `%lookahead`.
fn with_lookahead(StepTable { steps, start, ways, .. }: &StepTable) -> TokenStream {
    let steps = steps.iter().map(|step| match step {
        Step::Return => quote!(Step::Return),
        Step::Token(token, next) => quote!(Step::Token(#token, #next)),
        Step::Call(rule, next) => quote!(Step::Call(#rule, #next)),
    });
    let ways = ways.iter().map(|Way { rule, number, first_step, chosen_by, contested_on, is_default }| {
        let (chosen_by, contested_on) = (numbers(chosen_by), numbers(contested_on));
        quote!(Way { rule: #rule, number: #number, first_step: #first_step, chosen_by: #chosen_by, contested_on: #contested_on, is_default: #is_default })
    });
    quote!(.with_lookahead({
        use ::plcc_runtime::internal::{LookaheadTable, Step, Way};
        static STEPS: &[Step] = &[#(#steps),*];
        static WAYS: &[Way] = &[#(#ways),*];
        LookaheadTable::new(Borrowed(STEPS), #start, WAYS, TOKENS.len())
    }))
}

fn with_indentation(
    IndentationTokens { newline, indent, dedent, brackets, joiners }: &IndentationTokens,
) -> TokenStream {
    let brackets = brackets.iter().map(|[opening, closing]| quote!([#opening, #closing]));
    let joiners = numbers(joiners);
    quote!(.with_indentation(::plcc_runtime::internal::IndentationTokens {
        newline: #newline, indent: #indent, dedent: #dedent, brackets: Borrowed(&[#(#brackets),*]), joiners: #joiners
    }))
}

fn with_repeating_mark((token, mark): &(TokenId, RepeatingMarkText)) -> TokenStream {
    let RepeatingMarkText { opening, closing, escape } = mark;
    let escape = escape.as_ref().map_or(quote!(None), |escape| quote!(Some(Borrowed(#escape))));
    quote!(.with_repeating_mark(#token, ::plcc_runtime::internal::RepeatingMarkText {
        opening: Borrowed(#opening), closing: Borrowed(#closing), escape: #escape
    }.compile()))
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

    pub(super) fn tables_module(&self) -> Module {
        let scanner = &self.language.scanner;
        let token_names = (0..).map_while(|token| self.names.token(token));
        let rule_names = self.grammar.nonterminals.indices().map(|index| self.names.rule(index));
        let token_numbers = (0..).map(Literal::usize_unsuffixed);
        let rule_numbers = (0..).map(Literal::usize_unsuffixed);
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
        let backtracking = if scanner.backtracking.is_empty() {
            quote!(None)
        } else {
            quote!(Some(PatternText::compile_all(&[#(#patterns),*])))
        };
        let main_table = table(&scanner.table);
        let skips_compete = scanner.skips_compete;
        let whole_file = self.grammar.whole_file;
        let entries: Vec<TokenStream> = self.grammar.parse_table().iter().map(table_entry).collect();
        let spanning = scanner.spanning.iter().map(|(token, inside)| {
            let (token, inside) = (self.token(*token), table(inside));
            quote!(.with_spanning(#token, &#inside))
        });
        let boundary_patterns = scanner.boundary_patterns.iter().map(|pattern| {
            let BoundaryTable { token, line_start_only, sees_line, .. } = pattern;
            let table = table(&pattern.table);
            quote!(.with_boundary(&BoundaryTable { token: #token, table: #table, line_start_only: #line_start_only, sees_line: #sees_line }))
        });
        let repeating_marks = scanner.repeating_marks.iter().map(with_repeating_mark);
        let source_start =
            scanner.source_start.as_ref().map(table).map(|it| quote!(.with_source_start(&#it)));
        let indentation = scanner.indentation.as_ref().map(with_indentation);
        let lookahead = self.grammar.step_table().map(with_lookahead);
        let items = quote! {
            use ::plcc_runtime::internal::{BoundaryTable, Goal, PatternText, RuleInfo, Syntax, Table, TokenInfo, TokenRole, TableEntry};
            use ::std::borrow::Cow::Borrowed;

            pub mod token { #(pub const #token_names: u16 = #token_numbers;)* }
            pub mod rule { #(pub const #rule_names: u32 = #rule_numbers;)* }

            static TOKENS: &[TokenInfo] = &[#(#tokens),*];
            static RULES: &[RuleInfo] = &[#(#rules),*];
            static PARSE_TABLE: &[TableEntry] = &[#(#entries),*];
            static TABLE: Table = #main_table;

            pub fn syntax() -> Syntax {
                Syntax::new(Borrowed(TOKENS), Borrowed(RULES), &TABLE, #backtracking, #skips_compete)
                    .with_parse_table(Borrowed(PARSE_TABLE), #whole_file)
                    #(#boundary_patterns)*
                    #(#spanning)*
                    #(#repeating_marks)*
                    #source_start
                    #indentation
                    #lookahead
            }
        };
        let mut module = self.new_module("tables.rs", HEADER);
        module.add_items(items, self.whole_spec());
        module
    }
}
