//! Holes that look only at the block's tokens and at the error.

use super::rewrites::fallible;
use super::{Candidates, EXPRESSION_STOPS, Hole, ends, token_if, translated, zero_width_if};
use crate::advice::COPY_MARK;
use crate::advice::code::MUTATORS;
use crate::advice::site::Site;

pub(super) fn hole(name: &str) -> Option<Hole> {
    Some(match name {
        "name" => |site, at| token_if(site.code.is_name(at), at),
        "number" => |site, at| token_if(site.code.at(at).starts_with(char::is_numeric), at),
        "string" => |site, at| token_if(site.code.at(at).starts_with('"'), at),
        "term" => |site, at| ends(site.code.term_ends(at)),
        // Part or all of an expression, shortest first.
        "expr" => |Site { code, .. }, at| {
            let end = if code.is(at, "? . {") { at } else { code.until(at, EXPRESSION_STOPS) };
            ends(code.level(at).skip(1).take_while(|&token| token <= end))
        },
        // Part or all of an expression without braces, such as the condition of an `if`, shortest first.
        "head" => |Site { code, .. }, at| {
            let end = code.until(at, "{ ; =>");
            ends(code.level(at).skip(1).take_while(|&token| token <= end))
        },
        // All of an expression.
        "rest" => |site, at| {
            let end = site.code.until(at, EXPRESSION_STOPS);
            ends((end > at).then_some(end))
        },
        // Everything up to the closing bracket, which may be nothing.
        "any" => |site, at| ends(site.code.level(at).last()),
        "block" => |site, at| ends(site.code.is(at, "{").then(|| site.code.after(at))),
        "statement" => |Site { code, .. }, at| {
            let end = code.until(at, "; {");
            let is_statement =
                code.is(end, ";") && (code.is_name(at) || code.is(at, "return throw break continue"));
            ends(is_statement.then_some(end + 1))
        },
        "rusttype" => |Site { code, .. }, at| ends(code.is_name(at).then(|| code.after_generics(at + 1))),
        // Zero-width: at the start of a statement.
        "start" => |site, at| zero_width_if(at == 0 || site.code.follows(at, "; { }"), at),
        // Zero-width: at the start of a member of the block.
        "top" => |site, at| zero_width_if(site.code.member(at).start == at, at),
        // Zero-width: before a member's last token, such as a method's closing `}`.
        "last" => |site, at| zero_width_if(site.code.member(at).end == at + 1, at),
        // Zero-width: in a function's signature.
        "inheading" => |site, at| {
            let code = site.code;
            zero_width_if(site.function_at(at).is_some() && at < code.until(code.member(at).start, "{"), at)
        },
        // Zero-width: in a struct, or in the `let` that declares a node's field.
        "infields" => |Site { code, .. }, at| {
            let start = code.member(at).start;
            zero_width_if(code.is(code.until(start, "struct let fn { ;"), "struct let"), at)
        },
        // Zero-width: before a string that does not follow a `+`.
        "atstring" => {
            |Site { code, .. }, at| zero_width_if(code.at(at).starts_with('"') && !code.follows(at, "+"), at)
        }
        // Zero-width: before `Class.`.
        "atclass" => |Site { code, .. }, at| {
            zero_width_if(code.at(at).starts_with(char::is_uppercase) && code.is(at + 1, "."), at)
        },
        // A name without lower-case letters.
        "constant" => |Site { code, .. }, at| {
            token_if(code.is_name(at) && !code.at(at).contains(char::is_lowercase), at)
        },
        // Zero-width: after whitespace.
        "spaced" => |Site { code, .. }, at| {
            zero_width_if(code.text[..code.bytes(at..at).start].ends_with(char::is_whitespace), at)
        },
        // The inside of a block, unless it has a `continue`, which would skip any code appended to it.
        "straight" => |site, at| without_jump(site, at, "continue"),
        // The inside of a block that can become a closure, since nothing jumps out of it.
        "closed" => |site, at| without_jump(site, at, "continue break return"),
        // The last token of the previous line, if the error is at the start of a line.
        "linebefore" => |Site { code, error_tokens, .. }, at| {
            token_if(
                error_tokens.is_some_and(|tokens| tokens.start == at + 1)
                    && code.line(at) != code.line(at + 1),
                at,
            )
        },
        // Text in single quotes. Captures it in double quotes.
        "singlequoted" => |Site { code, .. }, at| {
            let start = code.bytes(at..at).start;
            let text =
                code.text[start..].lines().next().and_then(|line| line.strip_prefix('\'')?.split_once('\''));
            let Some((text, _)) = text else { return Vec::new() };
            let end = code.tokens_in(start..start + text.len() + 2).end;
            translated(Some((end, format!("\"{}\"", text.replace('"', "\\\"")))))
        },
        // A `<...>`, which may be absent.
        "generics" => |site, at| ends([site.code.after_generics(at)]),
        // The rest of an expression. Captures it in parentheses if it is more than a term.
        "factor" => |Site { code, .. }, at| {
            let end = code.until(at, EXPRESSION_STOPS);
            translated((end > at).then(|| (end, code.operand(at..end))))
        },
        // Arguments with no `?` or `self`, which can be moved into a closure unchanged.
        "simple" => |Site { code, .. }, at| {
            ends(code.level(at).last().filter(|&end| !(at..end).any(|token| code.is(token, "? self"))))
        },
        // A function that does not return a `Result`. Captures it rewritten to return a `Result`.
        "fallible" => |site, at| translated(fallible(site, at)),
        // The expression that the error points at, if it ends with `?`. Captures it without the `?`.
        "asked" => |Site { code, error_tokens, .. }, at| {
            let Some(tokens) = error_tokens.filter(|tokens| tokens.start == at) else { return Vec::new() };
            let end = tokens.end + usize::from(code.is(tokens.end, "?"));
            translated(code.follows(end, "?").then(|| (end, code.slice(at..end - 1).to_owned())))
        },
        // The tokens that the error points at.
        "here" => |site, at| match site.error_tokens {
            Some(tokens) if tokens.start == at && tokens.end > at => ends([tokens.end]),
            _ => Vec::new(),
        },
        // The expression that the error points at. Captures it in parentheses if a `.` after it needs them.
        "operand" => |site, at| match site.error_tokens {
            Some(tokens) if tokens.start == at && (tokens.len() > 1 || site.code.is_atom(at)) => {
                translated(Some((tokens.end, site.code.operand(tokens.clone()))))
            }
            _ => Vec::new(),
        },
        // Terms joined by `*`. Captures them in parentheses if there are several.
        "product" => |Site { code, .. }, at| {
            if code.follows(at, "* / %") {
                return Vec::new();
            }
            let Some(mut end) = code.term_ends(at).first().copied() else { return Vec::new() };
            while code.is(end, "*")
                && let Some(&next) = code.term_ends(end + 1).first()
            {
                end = next;
            }
            translated(Some((end, code.operand(at..end))))
        },
        // A name that the error's text has in backquotes.
        "quoted" => |Site { code, error_text, .. }, at| {
            let mut quoted = error_text
                .split('`')
                .skip(1)
                .step_by(2)
                .flat_map(|quote| quote.split([' ', ':', '<', '>', '&']));
            token_if(code.is_name(at) && quoted.any(|word| word == code.at(at)), at)
        },
        "mutator" => |site, at| token_if(site.code.is(at, MUTATORS), at),
        // A variable that is compared with `null`.
        "nullable" => |site, at| {
            let is_tested =
                |token: usize| site.code.is(token + 1, "== !=") && site.code.is(token + 2, "null");
            token_if(site.code.is_name(at) && site.uses(at).any(is_tested), at)
        },
        // Zero-width: at a variable that a `let` in an inner block declares again.
        "shadowed" => |site, at| zero_width_if(site.uses(at).any(|it| shadows(site, it)), at),
        // Zero-width: before such a `let`.
        "shadowing" => |site, at| zero_width_if(shadows(site, at + 1) || shadows(site, at + 2), at),
        // The parameters of a closure, with their bars.
        "params" => |Site { code, .. }, at| {
            let end = code.until(at + 1, "|");
            translated(code.is(at, "|").then(|| (end + 1, code.slice(at + 1..end).to_owned())))
        },
        // The body of a closure. Captures it changed to give a `Result`.
        "tried" => |Site { code, .. }, at| {
            let end = code.until(at, ",");
            let is_tried_last = code.follows(end, "?") && code.term_ends(at).contains(&end);
            let text = if is_tried_last {
                code.slice(at..end - 1).to_owned()
            } else {
                format!("Ok({})", code.slice(at..end))
            };
            translated((end > at).then_some((end, text)))
        },
        // Zero-width: before an expression that seems meant as the function's result. It is no call, or it
        // calls `Ok`, `Err` or a method of the function's own name. A loop would not end with such a result.
        "outcome" => |site, at| {
            let code = site.code;
            let end = code.until(at, ";");
            let called = code
                .partner(end.wrapping_sub(1 + usize::from(code.follows(end, "?"))))
                .map(|open| code.before(open));
            let is_result = called.is_none_or(|name| {
                code.is(at, "Ok Err Val")
                    || site
                        .function_at(at)
                        .is_some_and(|function| function.name.split(COPY_MARK).next() == Some(name))
            });
            let close = code.level(at).last().unwrap_or(at);
            let heading = code.partner(close).map_or(0..0, |open| code.tokens_in(code.line(open)));
            let is_in_loop = heading.into_iter().any(|token| code.is(token, "for while loop"));
            zero_width_if(is_result && !is_in_loop && close <= end + 1, at)
        },
        _ => return None,
    })
}

/// Matches up to the closing bracket, unless one of `jumps` comes before it.
fn without_jump(Site { code, .. }: Site, at: usize, jumps: &str) -> Candidates {
    ends(code.level(at).last().filter(|&end| !(at..end).any(|token| code.is(token, jumps))))
}

/// Whether the name at `at` follows a `let`, and is a parameter or is declared in an outer block too.
fn shadows(site: Site, at: usize) -> bool {
    let code = site.code;
    let block_end = |token: usize| code.level(token).last();
    let is_outer = |other: usize| {
        let is_parameter = code.is(other + 1, ":") && other < code.until(code.member(at).start, "{");
        let is_nested = block_end(at) < Some(code.member(at).end - 1);
        other < at
            && (is_parameter && is_nested
                || code.follows(other, "let mut") && block_end(other) > block_end(at))
    };
    code.follows(at, "let mut") && site.uses(at).any(is_outer)
}
