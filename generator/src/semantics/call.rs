//! Finds the calls in a piece of code. Without types this is approximate: any name that could refer to a
//! function counts.

use super::Body;
use super::block::Block;
use crate::spec::Word;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(Clone)]
pub struct Call {
    /// A macro's name includes its `!`.
    pub name: Word,
    pub on: Receiver,
    /// If the call is directly inside a macro call's brackets, that macro's name, such as `fail!`.
    pub given_to_macro: Option<String>,
}

/// What stands before the name in a call.
#[derive(Clone, Debug, PartialEq)]
pub enum Receiver {
    /// `name`
    Nothing,
    /// `self.name` or `Self::name`
    Own,
    /// `Type::name`. The string is `Type`, or empty if the type is not a plain name, as in
    /// `Vec<T>::new`.
    Path(String),
    /// `anything.name`
    Value,
}

/// Adds the calls in `tokens` to `body`, and counts the tokens in its `size`. It works on tokens rather
/// than on a syntax tree, so that it sees into macro calls too.
pub(super) fn note_calls(body: &mut Body, block: Block, tokens: TokenStream) {
    note_calls_in_group(body, block, tokens, None);
}

fn note_calls_in_group(body: &mut Body, block: Block, tokens: TokenStream, given_to_macro: Option<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    body.size += tokens.len();
    for (index, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => {
                let macro_name = match &tokens[..index] {
                    [.., TokenTree::Ident(name), TokenTree::Punct(mark)] if mark.as_char() == '!' => {
                        Some(format!("{name}!"))
                    }
                    _ => None,
                };
                note_calls_in_group(body, block, group.stream(), macro_name);
            }
            TokenTree::Ident(name) => {
                if let Some(call) = call(block.word(name), &tokens[..index], &tokens[index + 1..]) {
                    body.calls.push(Call { given_to_macro: given_to_macro.clone(), ..call });
                }
            }
            _ => {}
        }
    }
}

/// Classifies a name by the tokens around it. Returns `None` for a field access.
fn call(mut name: Word, before: &[TokenTree], after: &[TokenTree]) -> Option<Call> {
    let is_punct =
        |token: &TokenTree, mark: char| matches!(token, TokenTree::Punct(it) if it.as_char() == mark);
    let ident_text =
        |token: &TokenTree| if let TokenTree::Ident(it) = token { it.to_string() } else { String::new() };
    // A `::` counts too, since it starts the type arguments of a call such as `x.get::<T>()`.
    let has_arguments = match after {
        [TokenTree::Group(group), ..] => group.delimiter() == Delimiter::Parenthesis,
        [first, second, ..] => is_punct(first, ':') && is_punct(second, ':'),
        _ => false,
    };
    let on = match before {
        _ if matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!')) => {
            name.text.push('!');
            Receiver::Nothing
        }
        [.., owner, first, second] if is_punct(first, ':') && is_punct(second, ':') => {
            match ident_text(owner) {
                owner if owner == "Self" => Receiver::Own,
                owner => Receiver::Path(owner),
            }
        }
        [.., owner, dot] if is_punct(dot, '.') && !is_punct(owner, '.') => match ident_text(owner) {
            _ if !has_arguments => return None,
            owner if owner == "self" => Receiver::Own,
            _ => Receiver::Value,
        },
        // Even with no arguments, since a function can be passed by name.
        _ => Receiver::Nothing,
    };
    Some(Call { name, on, given_to_macro: None })
}

#[cfg(test)]
mod tests {
    use super::Receiver;
    use crate::testing::analyse;

    #[test]
    fn a_call_knows_what_it_is_on() {
        let analysed = analyse("Help %%% fn f() { self.a(); x.field.b::<u8>(); T::c; d!(0..e(1)) } %%%");
        let calls = &analysed.language.semantics.method("Help", "f").unwrap().body.calls;
        let on = |name: &str| calls.iter().find(|call| call.name.text == name).map(|call| call.on.clone());
        assert_eq!(on("a"), Some(Receiver::Own));
        assert_eq!(on("b"), Some(Receiver::Value));
        assert_eq!(on("c"), Some(Receiver::Path("T".to_owned())));
        assert_eq!(
            [on("d!"), on("e"), on("field")],
            [Some(Receiver::Nothing), Some(Receiver::Nothing), None]
        );
    }
}
