//! Holes that look up what the language defines: its classes, fields, methods and `static`s.

use super::rewrites::{corrected_call, ends_with_result};
use super::{Hole, ends, token_if, translated, zero_width_if};
use crate::advice::site::{Site, TextSignature};
use crate::semantics::ClassRole;
use heck::ToSnakeCase;

pub(super) fn hole(name: &str) -> Option<Hole> {
    Some(match name {
        // The name of a kind of value.
        "kind" => |site, at| token_if(site.is_kind(site.code.at(at)), at),
        // The name of a class, of a block, or of a runtime type. `fields` has an entry for each production
        // and each block.
        "class" => |site, at| {
            let name = site.code.at(at);
            token_if(site.known.fields.contains_key(name) || crate::semantics::EXTENSIBLE.contains(&name), at)
        },
        // The class of an alternative. Captures it with its nonterminal, as in `Exp::VarExp`.
        "alternative" => |site, at| {
            let name = site.code.at(at);
            translated(site.base(name).map(|base| (at + 1, format!("{base}::{name}"))))
        },
        // Zero-width: before the name of a field or a method of just one kind of value. Captures that kind.
        "kindof" => |site, at| {
            translated(only(owners(site, at).filter(|it| site.is_kind(it)).map(|it| (at, it.to_owned()))))
        },
        // Zero-width: before the name of a field or a method of just one alternative of the
        // nonterminal that the error mentions. Captures that alternative, as in `Exp::VarExp`.
        "alternativeof" => |site, at| {
            let base = |class: &str| {
                site.base(class)
                    .filter(|base| site.error_text.replace('&', "").contains(&format!("`{base}`")))
            };
            translated(only(
                owners(site, at).filter_map(|class| Some((at, format!("{}::{class}", base(class)?)))),
            ))
        },
        // Zero-width. Captures the last `_list` field of the node type that the error mentions.
        "listfield" => |site, at| {
            let class = site.error_text.split("Node<").nth(1).and_then(|it| it.split('>').next());
            let field = site.fields(class.unwrap_or_default()).into_iter().rfind(|it| it.ends_with("_list"));
            translated(field.map(|field| (at, field)))
        },
        // A variable whose `let` ends with a call that can fail.
        "result" => |site, at| {
            let code = site.code;
            let is_result = |token: usize| {
                code.follows(token, "let mut") && ends_with_result(site, code.until(token, ";"))
            };
            token_if(code.is_name(at) && site.uses(at).any(is_result), at)
        },
        // The rest of a statement, unless it ends with a call that can fail.
        "value" => |site, at| {
            let end = site.code.until(at, ";");
            ends((end > at && !ends_with_result(site, end)).then_some(end))
        },
        // An undefined name in camelCase whose snake_case form is defined. Captures the snake_case form.
        "camel" => |site, at| {
            let name = site.code.at(at);
            let is_camel = name.starts_with(char::is_lowercase) && name.contains(char::is_uppercase);
            if !is_camel {
                return Vec::new();
            }
            let snake = name.to_snake_case();
            let is_meant = site.is_defined(&snake) && !site.is_defined(name);
            translated(is_meant.then_some((at + 1, snake)))
        },
        // A variable in camelCase. Captures it in snake_case.
        "variable" => |site, at| {
            let name = site.code.at(at);
            let is_camel = name.starts_with(char::is_lowercase) && name.contains(char::is_uppercase);
            let is_variable =
                is_camel && site.code.is_name(at) && !site.code.is(at + 1, "(") && !site.is_defined(name);
            translated(is_variable.then(|| (at + 1, name.to_snake_case())))
        },
        // A field or a method of this class that lacks its `self.`.
        "own" => |site, at| translated(own_member(site, at).map(|name| (at + 1, name))),
        // A function of this class that has no `self`, and lacks its `Self::`.
        "associated" => |site, at| {
            let functions =
                if site.code.is(at + 1, "(") { site.functions(site.code.at(at)) } else { Vec::new() };
            let is_own =
                |(class, function): &(&str, TextSignature)| *class == site.class && !function.takes_self;
            let is_call = !site.code.follows(at, "fn") && !site.is_module() && !site.is_local(at);
            let has_nested_function = site.code.member(at).any(|token| {
                site.code.follows(token, "fn") && token > site.code.until(site.code.member(at).start, "{")
            });
            token_if(
                !functions.is_empty() && functions.iter().all(is_own) && is_call && !has_nested_function,
                at,
            )
        },
        // Zero-width: after a call that can fail.
        "afterresult" => |site, at| zero_width_if(ends_with_result(site, at), at),
        // The name of a method that this class has in an inherited layer. Captures it in snake_case.
        "replaced" => |site, at| {
            let model = site.known.model;
            let name = site.code.at(at).to_snake_case();
            let older = model.spec.layers.iter().rev().skip(1).flat_map(|layer| &layer.blocks);
            let mut blocks = older.filter(|block| block.name.text == site.class);
            let exists = blocks.any(|block| model.files.text(block.code).contains(&format!("fn {name}(")));
            translated(exists.then_some((at + 1, name)))
        },
        // Any way of naming a `static`, such as `count`, `this.count` or `Exp.count`. Captures the right
        // way, `Exp::count()`.
        "static" => |site, at| translated(static_use(site, at)),
        // Zero-width: before a `$static`. Captures its bare name.
        "staticname" => |site, at| {
            let name = |path: &str| path.rsplit(':').next().unwrap_or(path).replace("()", "");
            translated(static_use(site, at).map(|(_, path)| (at, name(&path))))
        },
        // A call that lacks a `&` or its `?`. Captures it with them added.
        "call" => |site, at| translated(corrected_call(site, at)),
        // Zero-width: in a function that returns a `Result`.
        "canfail" => |site, at| zero_width_if(site.function_at(at).is_some_and(|it| it.can_fail()), at),
        // A keyword of Rust that names a field. Captures the field's name, which ends with `_`.
        "keyword" => |site, at| {
            let field = format!("{}_", site.code.at(at));
            let exists = site.known.fields.values().flatten().any(|it| *it == field);
            translated(exists.then_some((at + 1, field)))
        },
        _ => return None,
    })
}

/// The first item, if all are the same.
fn only<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.all(|other| other == first).then_some(first)
}

/// The classes that have a field or a method with the name at `at`.
fn owners<'a>(site: Site<'a>, at: usize) -> impl Iterator<Item = &'a str> {
    let model = site.known.model;
    let name = site.code.at(at);
    let classes = model.grammar.productions.iter().map(|it| &it.class).chain(model.semantics.classes.keys());
    classes.map(String::as_str).filter(move |class| {
        if site.code.is(at + 1, "(") {
            model.semantics.method(class, name).is_some()
        } else {
            site.fields(class).iter().any(|field| field == name)
        }
    })
}

/// If the name at `at` refers to a field or a method of `self`, that name in snake_case.
fn own_member(site: Site, at: usize) -> Option<String> {
    let code = site.code;
    let is_use = code.at(at).starts_with(char::is_lowercase)
        && !code.follows(at, "fn let")
        && !code.is(at + 1, ": :: !");
    if !is_use {
        return None;
    }
    let name = code.at(at).to_snake_case();
    let is_own = if code.is(at + 1, "(") {
        site.functions(&name).iter().any(|(class, function)| *class == site.class && function.takes_self)
    } else {
        site.fields(site.class).contains(&name) && !site.is_local(at)
    };
    // In `display!`, fields are named without `self`.
    (is_own && code.at(code.member(at).start) != "display").then_some(name)
}

/// If the tokens at `at` name a `static`, their end and the call that accesses it, such as
/// `Exp::count()`.
fn static_use(site: Site, at: usize) -> Option<(usize, String)> {
    let code = site.code;
    let is_qualified =
        code.is(at + 1, ". ::") && (code.is(at, "self this") || code.at(at).starts_with(char::is_uppercase));
    let last = if is_qualified { at + 2 } else { at };
    let owner = if last == at || code.is(at, "self this Self") { site.class } else { code.at(at) };
    let name = code.at(last);
    let is_declaration = code.follows(at, "static let") || code.is(last + 1, ":");
    if is_declaration
        || !code.at(last).starts_with(char::is_lowercase)
        || site.fields(owner).iter().any(|it| it == name)
        || last == at && site.is_local(at)
    {
        return None;
    }
    let name = name.to_snake_case();
    let in_this_block = owner == site.class && code.text.contains(&format!("static {name}:"));
    let mut statics = site.known.statics.iter().filter(|(class, declared)| {
        let is_owner = class.name.text == owner || site.base(owner) == Some(&class.name.text);
        *declared == name && (class.role == ClassRole::Module && last == at || is_owner)
    });
    let path = match statics.next() {
        Some((class, _)) if class.role == ClassRole::Module => format!("{name}()"),
        Some((class, _)) if !in_this_block => format!("{}::{name}()", class.name.text),
        _ if in_this_block => format!("{owner}::{name}()"),
        _ => return None,
    };
    Some((if code.is(last + 1, "(") && code.is(last + 2, ")") { last + 3 } else { last + 1 }, path))
}
