//! Changes to Rust that a pattern alone cannot make.

use crate::advice::site::{Signature, Site};
use std::ops::Range;

/// Without types, a call is taken to be like most functions of its name.
fn most<T>(functions: &[T], test: impl Fn(&T) -> bool) -> bool {
    functions.iter().filter(|it| test(it)).count() * 2 > functions.len()
}

/// Whether the tokens before `end` call a function that can fail.
pub(super) fn ends_with_result(site: Site, end: usize) -> bool {
    let code = site.code;
    let Some(open) = code.partner(end.wrapping_sub(1)).filter(|&open| code.is(open, "(")) else {
        return false;
    };
    let generics = (0..open).rfind(|&it| code.follows(it, "::") && code.after_generics(it) == open);
    let functions =
        site.functions(code.before(generics.map_or(open, |it| it - 1)).trim_start_matches("super_"));
    most(&functions, |(_, it)| it.can_fail())
}

/// A call with the `&`s and the `?` that it lacks, if it lacks any.
pub(super) fn call(site: Site, at: usize) -> Option<(usize, String)> {
    let code = site.code;
    let open = if code.is(at + 1, "::") { code.after_generics(at + 2) } else { at + 1 };
    (code.is_name(at) && code.is(open, "(") && !code.follows(at, "fn")).then_some(())?;
    let (arguments, end) = (code.arguments(open), code.after(open));
    let functions = site.functions(code.at(at).trim_start_matches("super_")).into_iter().map(|(_, it)| it);
    let functions: Vec<Signature> = functions.filter(|it| it.parameters.len() == arguments.len()).collect();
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
            types.iter().all(|it| it.trim_start_matches('&') == types[0].trim_start_matches('&'));
        if is_one_type
            && most(&types, |it| it.starts_with('&'))
            && !is_reference(code.slice(argument.clone()))
        {
            text.insert(code.bytes(argument).start - code.bytes(at..end).start, '&');
        }
    }
    // The last expression of a function gives its `Result` as it is.
    let leaves = |&it: &usize| match code.at(it) {
        "}" => Some(it + 1),
        "else" => Some(code.after(code.until(it, "{"))),
        _ => None,
    };
    let is_last = std::iter::successors(Some(end), leaves).any(|it| it == code.member(at).end);
    let earlier = code.tokens_in(code.line(at).start..code.bytes(at..at).start);
    let is_returned = code.is(end, ";")
        && earlier.clone().any(|it| code.is(it, "return") && code.term_ends(it + 1).contains(&end));
    let is_matched = code.is(end, "{ , )")
        && earlier
            .into_iter()
            .any(|it| code.is(it, "match => |") || code.is(it, "Ok Err") && code.follows(it, "let"));
    let is_handled = is_returned
        || is_matched
        || code.is(end, "?")
        || code.is(end, ".") && code.is(end + 1, "unwrap expect ok map map_err is_ok is_err");
    if most(&functions, Signature::can_fail) && !is_handled && !is_last {
        text += if caller.is_none_or(|it| it.can_fail()) { "?" } else { "" };
    }
    (text != code.slice(at..end)).then_some((end, text))
}

pub(super) struct Arithmetic {
    pub end: usize,
    pub text: String,
    /// Whether the error is at one of its operators.
    pub is_faulty: bool,
}

/// Terms and operators, with `.int()?` after each term that seems to be a `Val`.
pub(super) fn arithmetic(site: Site, at: usize) -> Option<Arithmetic> {
    let code = site.code;
    // Without types, a term is taken for a `Val` unless it, or the `let` that made it, looks like a number.
    let is_number = |text: &str| {
        text.starts_with(char::is_numeric) || [".int()", ".len()", "Int::"].iter().any(|it| text.contains(it))
    };
    let declares_number = |it: usize| {
        let value = code.until(it, "= in") + 1;
        code.follows(it, "let mut for") && is_number(code.slice(value..code.until(value, "; {")))
    };
    let is_fault = |it: usize| site.fault.is_some_and(|fault| fault.start == it);
    let mut whole = Arithmetic { end: at, text: String::new(), is_faulty: false };
    let mut operator = "";
    loop {
        let start = whole.end + usize::from(!operator.is_empty());
        let first = start + usize::from(code.is(start, "- * &"));
        let end = *code.term_ends(first).first()?;
        let typed = code.slice(first..end).trim_end_matches(".clone()");
        let inner =
            code.is(first, "(").then(|| arithmetic(site, first + 1)).flatten().filter(|it| it.end + 1 == end);
        whole.is_faulty |=
            code.is(start, "-") && is_fault(start) || inner.as_ref().is_some_and(|it| it.is_faulty);
        let term = match inner {
            Some(inner) => format!("({})", inner.text),
            None if is_number(typed) || end == first + 1 && site.uses(first).any(declares_number) => {
                typed.to_owned()
            }
            None => format!("{typed}.int()?"),
        };
        let term = if code.is(start, "-") { format!("-{term}") } else { term };
        let follows_one_int = whole.text.ends_with('?') && !whole.text.contains(' ');
        whole.text += &match operator {
            "" => term,
            "/" if follows_one_int => format!(".divide({term})?"),
            "%" if follows_one_int => format!(".remainder({term})?"),
            _ => format!(" {operator} {term}"),
        };
        whole.end = end;
        if !code.is(end, "+ - * / % < > <= >= == !=") {
            return Some(whole);
        }
        whole.is_faulty |= is_fault(end);
        operator = code.at(end);
    }
}

/// A function with its result in a `Result`, and its last expression in `Ok`.
pub(super) fn fallible(site: Site, at: usize) -> Option<(usize, String)> {
    let code = site.code;
    let signature =
        Signature::read(code, at).filter(|it| !it.result.contains("Result") && it.name != "to_string")?;
    let (inputs, open) = (code.until(at, "("), code.until(at, "{"));
    let close = code.partner(open)?;
    let heading = code.slice(at..code.after(inputs));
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
    let ends_statement =
        |&it: &usize| code.is(it, ";") || code.is(it, "{") && !code.is(code.after(it), "else . } ;");
    let last = code.level(open + 1).filter(ends_statement).last().map_or(open + 1, |it| code.after(it));
    let value = if last < close { format!("Ok({})", code.slice(last..close)) } else { String::new() };
    let space = text(last..close).strip_prefix(code.slice(last..close)).unwrap_or_default();
    Some((
        close + 1,
        format!("{heading} -> Result<{}> {}{value}{space}}}", signature.result, text(open..last)),
    ))
}
