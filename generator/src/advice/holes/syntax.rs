//! Holes that look only at the tokens and the fault.

use super::mending::{arithmetic, fallible};
use super::{EXPRESSION_STOPS, Hole, ends, token_if, translated};
use crate::advice::site::Site;

const ASSIGNMENTS: &str = "= += -= *= /= %= ++ --";
const MUTATORS: &str = "push push_str pop insert remove clear extend sort reverse truncate add put append";

pub(super) fn hole(name: &str) -> Option<Hole> {
    Some(match name {
        "name" => |site, at| token_if(site.code.is_name(at), at),
        "number" => |site, at| token_if(site.code.at(at).starts_with(char::is_numeric), at),
        "string" => |site, at| token_if(site.code.at(at).starts_with('"'), at),
        "term" => |site, at| ends(site.code.term_ends(at)),
        // As little of an expression as will do.
        "expr" => |Site { code, .. }, at| {
            let end = if code.is(at, "? . {") { at } else { code.until(at, EXPRESSION_STOPS) };
            ends(code.level(at).skip(1).take_while(|&it| it <= end))
        },
        // As little as will do of one that has no braces, as after `if`.
        "head" => |Site { code, .. }, at| {
            let end = code.until(at, "{ ; =>");
            ends(code.level(at).skip(1).take_while(|&it| it <= end))
        },
        // All of an expression.
        "rest" => |site, at| ends(Some(site.code.until(at, EXPRESSION_STOPS)).filter(|&end| end > at)),
        // Everything up to the closing bracket, which may be nothing.
        "any" => |site, at| ends(site.code.level(at).last()),
        "block" => |site, at| ends(site.code.is(at, "{").then(|| site.code.after(at))),
        "statement" => |Site { code, .. }, at| {
            let end = code.until(at, "; {");
            ends(
                (code.is(end, ";") && (code.is_name(at) || code.is(at, "return throw break continue")))
                    .then_some(end + 1),
            )
        },
        "rusttype" => |Site { code, .. }, at| ends(code.is_name(at).then(|| code.after_generics(at + 1))),
        // Nothing, at the start of a statement, or of a member of the block.
        "start" => |site, at| ends((at == 0 || site.code.follows(at, "; { }")).then_some(at)),
        "top" => |site, at| ends((site.code.member(at).start == at).then_some(at)),
        // Nothing: before a method's last `}`, in its heading, and in a struct or a node's `let`.
        "last" => |site, at| ends((site.code.member(at).end == at + 1).then_some(at)),
        "inheading" => |site, at| {
            ends(
                (site.function_at(at).is_some() && at < site.code.until(site.code.member(at).start, "{"))
                    .then_some(at),
            )
        },
        "infields" => |Site { code, .. }, at| {
            let start = code.member(at).start;
            ends(code.is(code.until(start, "struct let fn { ;"), "struct let").then_some(at))
        },
        // Nothing: before a string that no `+` leads to, and before `Class.`.
        "atstring" => |Site { code, .. }, at| {
            ends((code.at(at).starts_with('"') && !code.follows(at, "+")).then_some(at))
        },
        "atclass" => |Site { code, .. }, at| {
            ends((code.at(at).starts_with(char::is_uppercase) && code.is(at + 1, ".")).then_some(at))
        },
        "constant" => |Site { code, .. }, at| {
            token_if(code.is_name(at) && !code.at(at).contains(char::is_lowercase), at)
        },
        "spaced" => |Site { code, .. }, at| {
            ends(code.text[..code.bytes(at..at).start].ends_with(char::is_whitespace).then_some(at))
        },
        // The body of a loop, if it has no `continue` that would skip what is put after it.
        "straight" => |Site { code, .. }, at| {
            ends(code.level(at).last().filter(|&end| !(at..end).any(|it| code.is(it, "continue"))))
        },
        // The last token of the line before the error's, if the error starts its own.
        "linebefore" => |Site { code, fault, .. }, at| {
            token_if(fault.is_some_and(|it| it.start == at + 1) && code.line(at) != code.line(at + 1), at)
        },
        // Text in single quotes, in double ones.
        "singlequoted" => |Site { code, .. }, at| {
            let start = code.bytes(at..at).start;
            let text =
                code.text[start..].lines().next().and_then(|line| line.strip_prefix('\'')?.split_once('\''));
            translated(text.map(|(text, _)| {
                (
                    code.tokens_in(start..start + text.len() + 2).end,
                    format!("\"{}\"", text.replace('"', "\\\"")),
                )
            }))
        },
        "generics" => |site, at| ends([site.code.after_generics(at)]),
        // The rest of an expression, in brackets if it is more than a term.
        "factor" => |Site { code, .. }, at| {
            let end = code.until(at, EXPRESSION_STOPS);
            translated((end > at).then(|| (end, code.operand(at..end))))
        },
        // Arguments that can move into a closure as they are.
        "simple" => |Site { code, .. }, at| {
            ends(code.level(at).last().filter(|&end| !(at..end).any(|it| code.is(it, "? self"))))
        },
        // An item of a list, or a field of `self`.
        "kept" => |Site { code, .. }, at| {
            let is_kept = |&end: &usize| {
                code.is_name(at) && code.follows(end, "]") && !code.is(at + 1, "!")
                    || code.is(at, "self") && end == at + 3
            };
            ends(code.term_ends(at).into_iter().take(1).filter(is_kept))
        },
        // A term that seems to be a list or a string, by its name or its declaration.
        "list" => |site, at| {
            let code = site.code;
            let declares = |it: usize| {
                code.is(it + 1, "= :") && (it + 2..it + 4).any(|it| code.is(it, "Vec vec Vals String ["))
            };
            let is_list = |&end: &usize| {
                code.before(end).to_lowercase().ends_with("list")
                    || end == at + 1 && site.uses(at).any(declares)
            };
            ends(code.term_ends(at).into_iter().filter(is_list))
        },
        // A function that cannot fail, as one that can.
        "fallible" => |site, at| translated(fallible(site, at)),
        // What the error points at, if it has a `?`, without that.
        "asked" => |Site { code, fault, .. }, at| {
            let end = fault.filter(|it| it.start == at).map(|it| it.end + usize::from(code.is(it.end, "?")));
            translated(
                end.filter(|&end| code.follows(end, "?"))
                    .map(|end| (end, code.slice(at..end - 1).to_owned())),
            )
        },
        // What the error points at, and the same made fit for a `.` to follow.
        "here" => |site, at| ends(site.fault.filter(|it| it.start == at && it.end > at).map(|it| it.end)),
        "operand" => |site, at| {
            translated(
                site.fault
                    .filter(|it| it.start == at && (it.len() > 1 || site.code.is_atom(at)))
                    .map(|it| (it.end, site.code.operand(it.clone()))),
            )
        },
        // Terms with `*` between them, made fit for a `.` to follow.
        "product" => |Site { code, .. }, at| {
            let first = code.term_ends(at).first().copied().filter(|_| !code.follows(at, "* / %"));
            let next = |&end: &usize| code.term_ends(end + 1).first().copied().filter(|_| code.is(end, "*"));
            translated(std::iter::successors(first, next).last().map(|end| (end, code.operand(at..end))))
        },
        // A name that the error's own words quote.
        "quoted" => |Site { code, words, .. }, at| {
            let mut quoted =
                words.split('`').skip(1).step_by(2).flat_map(|it| it.split([' ', ':', '<', '>', '&']));
            token_if(code.is_name(at) && quoted.any(|word| word == code.at(at)), at)
        },
        "mutator" => |site, at| token_if(site.code.is(at, MUTATORS), at),
        // A variable that is being declared, with `mut` if it changes later.
        "local" => |site, at| {
            let code = site.code;
            let changes = |it: usize| {
                code.is(it + 1, ASSIGNMENTS)
                    || code.follows(it, "++ --")
                    || code.is(it + 1, ".") && code.is(it + 2, MUTATORS)
                    || code.is(it + 1, "[") && code.is(code.after(it + 1), ASSIGNMENTS)
            };
            let marker = || if site.uses(at).any(|it| it > at && changes(it)) { "mut " } else { "" };
            translated(code.is_name(at).then(|| (at + 1, format!("{}{}", marker(), code.at(at)))))
        },
        // A variable that a statement with `.int()` assigns to.
        "total" => |site, at| token_if(holds_int(site, at), at),
        // Nothing, before a term that gives an `Int`: such a variable, or a call of `.int()`.
        "atint" => |site, at| {
            let is_call = site
                .code
                .term_ends(at)
                .first()
                .is_some_and(|&end| site.code.slice(at..end).ends_with(".int()?"));
            ends((is_call || holds_int(site, at) && !site.code.is(at + 1, ".")).then_some(at))
        },
        // A variable that is compared with `null`.
        "nullable" => |site, at| {
            let is_tested = |it: usize| site.code.is(it + 1, "== !=") && site.code.is(it + 2, "null");
            token_if(site.code.is_name(at) && site.uses(at).any(is_tested), at)
        },
        // Arithmetic in which each `Val` gets its `.int()?`.
        "ints" => |site, at| {
            let found = arithmetic(site, at);
            translated(
                found
                    .filter(|it| it.is_faulty || site.fault.is_some_and(|fault| fault.start < at))
                    .map(|it| (it.end, it.text)),
            )
        },
        _ => return None,
    })
}

fn holds_int(site: Site, at: usize) -> bool {
    let code = site.code;
    let takes_int =
        |it: usize| code.is(it + 1, ASSIGNMENTS) && code.slice(it..code.until(it, ";")).contains(".int()");
    code.is_name(at) && site.uses(at).any(takes_int)
}
