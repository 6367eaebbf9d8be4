//! The rewrites of Rust code that are too involved for a pattern and a template. The holes `$call`
//! and `$fallible` use them.

use crate::advice::site::{Site, TextSignature};
use std::ops::Range;

/// Whether more than half of `functions` pass the test. Without types, a call cannot be resolved, so it
/// is assumed to behave like most functions of its name.
fn majority<T>(functions: &[T], test: impl Fn(&T) -> bool) -> bool {
    functions.iter().filter(|it| test(it)).count() * 2 > functions.len()
}

/// Whether the tokens before `end` call a function that can fail.
pub(super) fn ends_with_result(site: Site, end: usize) -> bool {
    let code = site.code;
    let Some(open) = code.partner(end.wrapping_sub(1)).filter(|&open| code.is(open, "(")) else {
        return false;
    };
    let generics = (0..open).rfind(|&token| code.follows(token, "::") && code.after_generics(token) == open);
    let functions =
        site.functions(code.before(generics.map_or(open, |it| it - 1)).trim_start_matches("super_"));
    majority(&functions, |(_, it)| it.can_fail())
}

/// Adds the missing `&`s and `?` to the call at `at`. Returns the call's end and its new text, or `None`
/// if nothing is missing.
pub(super) fn corrected_call(site: Site, at: usize) -> Option<(usize, String)> {
    let code = site.code;
    let open = if code.is(at + 1, "::") { code.after_generics(at + 2) } else { at + 1 };
    if !code.is_name(at) || !code.is(open, "(") || code.follows(at, "fn") {
        return None;
    }
    let arguments = code.arguments(open);
    let end = code.after(open);
    let functions = site.functions(code.at(at).trim_start_matches("super_")).into_iter().map(|(_, it)| it);
    let functions: Vec<TextSignature> =
        functions.filter(|it| it.parameters.len() == arguments.len()).collect();
    let caller = site.function_at(at);
    let is_reference = |text: &str| {
        let mut parameters = caller.iter().flat_map(|it| &it.parameters);
        text.starts_with(['&', '"'])
            || text == "self"
            || parameters.any(|(name, ty)| name == text && ty.starts_with('&'))
    };
    let mut text = code.slice(at..end).to_owned();
    for (index, argument) in arguments.into_iter().enumerate().rev() {
        let types: Vec<&str> = functions.iter().map(|it| it.parameters[index].1.as_str()).collect();
        let is_one_type =
            types.iter().all(|ty| ty.trim_start_matches('&') == types[0].trim_start_matches('&'));
        if is_one_type
            && majority(&types, |it| it.starts_with('&'))
            && !is_reference(code.slice(argument.clone()))
        {
            text.insert(code.bytes(argument).start - code.bytes(at..end).start, '&');
        }
    }
    if majority(&functions, TextSignature::can_fail)
        && !is_result_handled(site, at..end)
        && caller.is_none_or(|it| it.can_fail())
    {
        text.push('?');
    }
    (text != code.slice(at..end)).then_some((end, text))
}

/// Whether the `Result` of a call is already returned, matched or otherwise used, so that it needs no `?`.
fn is_result_handled(Site { code, .. }: Site, call: Range<usize>) -> bool {
    let Range { start, end } = call;
    // The call is the function's last expression if only `}`s and `else` branches follow it.
    let skip_block_end = |&token: &usize| match code.at(token) {
        "}" => Some(token + 1),
        "else" => Some(code.after(code.until(token, "{"))),
        _ => None,
    };
    let is_last =
        std::iter::successors(Some(end), skip_block_end).any(|token| token == code.member(start).end);
    let mut earlier_in_line = code.tokens_in(code.line(start).start..code.bytes(start..start).start);
    let is_returned = code.is(end, ";")
        && earlier_in_line
            .clone()
            .any(|token| code.is(token, "return") && code.term_ends(token + 1).contains(&end));
    let is_matched = code.is(end, "{ , )")
        && earlier_in_line.any(|token| {
            code.is(token, "match => |") || code.is(token, "Ok Err") && code.follows(token, "let")
        });
    is_last
        || is_returned
        || is_matched
        || code.is(end, "?")
        || code.is(end, ".") && code.is(end + 1, "unwrap expect ok map map_err is_ok is_err")
}

/// Rewrites the function at `at` to return a `Result`: `-> T` becomes `-> Result<T>`, and the last
/// expression is wrapped in `Ok`. Returns the function's end and its new text.
pub(super) fn fallible(site: Site, at: usize) -> Option<(usize, String)> {
    let code = site.code;
    let signature = TextSignature::read(code, at)?;
    if signature.result.contains("Result") || signature.name == "to_string" {
        return None;
    }
    let inputs = code.until(at, "(");
    let open = code.until(at, "{");
    let close = code.partner(open)?;
    let heading = code.slice(at..code.after(inputs));
    // Unlike `slice`, this includes the whitespace and comments after the last token.
    let text = |tokens: Range<usize>| {
        &code.text[code.bytes(tokens.start..tokens.start).start..code.bytes(tokens.end..tokens.end).start]
    };
    if signature.result.is_empty() {
        let indent = code.indent(at);
        return Some((
            close + 1,
            format!("{heading} -> Result<()> {}\n{indent}    Ok(())\n{indent}}}", code.slice(open..close)),
        ));
    }
    let ends_statement = |&token: &usize| {
        code.is(token, ";") || code.is(token, "{") && !code.is(code.after(token), "else . } ;")
    };
    let last = code.level(open + 1).filter(ends_statement).last().map_or(open + 1, |it| code.after(it));
    let value = if last < close { format!("Ok({})", code.slice(last..close)) } else { String::new() };
    let space = text(last..close).strip_prefix(code.slice(last..close)).unwrap_or_default();
    Some((
        close + 1,
        format!("{heading} -> Result<{}> {}{value}{space}}}", signature.result, text(open..last)),
    ))
}
