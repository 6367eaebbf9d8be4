//! Holes that ask what the language defines.

use super::mending::{call, ends_with_result};
use super::{Hole, ends, token_if, translated};
use crate::advice::site::{Signature, Site};
use crate::semantics::ClassRole;
use heck::ToSnakeCase;

pub(super) fn hole(name: &str) -> Option<Hole> {
    Some(match name {
        "kind" => |site, at| token_if(site.is_kind(site.code.at(at)), at),
        "class" => |site, at| {
            let name = site.code.at(at);
            token_if(site.known.fields.contains_key(name) || crate::semantics::EXTENSIBLE.contains(&name), at)
        },
        // The class of an alternative, as `Exp::VarExp`.
        "alternative" => |site, at| {
            let name = site.code.at(at);
            translated(site.base(name).map(|base| (at + 1, format!("{base}::{name}"))))
        },
        // Nothing, before a member of some kind of value, or of some alternative. It gives that class.
        "kindof" => {
            |site, at| translated(owners(site, at).find(|it| site.is_kind(it)).map(|it| (at, it.to_owned())))
        }
        "alternativeof" => |site, at| {
            let base = |class: &str| {
                site.base(class).filter(|base| site.words.replace('&', "").contains(&format!("`{base}`")))
            };
            translated(owners(site, at).find_map(|class| Some((at, format!("{}::{class}", base(class)?)))))
        },
        // Nothing. They give the type that the compiler found, and the same if it is a kind of value.
        "saidtype" => |site, at| translated(found_type(site).map(|name| (at, name.to_owned()))),
        "saidkind" => |site, at| {
            translated(found_type(site).filter(|it| site.is_kind(it)).map(|it| (at, it.to_owned())))
        },
        // Nothing. It gives the last list among the fields of the node that the compiler names.
        "listfield" => |site, at| {
            let class = site.words.split("Node<").nth(1).and_then(|it| it.split('>').next());
            let field = site.fields(class.unwrap_or_default()).into_iter().rfind(|it| it.ends_with("_list"));
            translated(field.map(|field| (at, field)))
        },
        // A variable whose `let` ends with a call that can fail.
        "result" => |site, at| {
            let code = site.code;
            let is_result =
                |it: usize| code.follows(it, "let mut") && ends_with_result(site, code.until(it, ";"));
            token_if(code.is_name(at) && site.uses(at).any(is_result), at)
        },
        // The rest of an expression, unless it ends with such a call.
        "value" => |site, at| {
            ends(Some(site.code.until(at, ";")).filter(|&end| end > at && !ends_with_result(site, end)))
        },
        // A name in camelCase, whose snake_case is defined.
        "camel" => |site, at| {
            let name = site.code.at(at);
            let is_camel = name.starts_with(char::is_lowercase) && name.contains(char::is_uppercase);
            let snake = is_camel.then(|| name.to_snake_case());
            translated(
                snake.filter(|it| site.is_defined(it) && !site.is_defined(name)).map(|it| (at + 1, it)),
            )
        },
        // A field or a method of this class that lacks its `self.`.
        "own" => |site, at| translated(own_member(site, at).map(|name| (at + 1, name))),
        // A function of this class that has no `self`, and lacks its `Self::`.
        "associated" => |site, at| {
            let functions =
                if site.code.is(at + 1, "(") { site.functions(site.code.at(at)) } else { Vec::new() };
            let is_own = |(class, it): &(&str, Signature)| *class == site.class && !it.takes_self;
            let is_call = !site.code.follows(at, "fn") && !site.is_module() && !site.is_local(at);
            let is_nested = site.code.member(at).any(|it| {
                site.code.follows(it, "fn") && it > site.code.until(site.code.member(at).start, "{")
            });
            token_if(!functions.is_empty() && functions.iter().all(is_own) && is_call && !is_nested, at)
        },
        // Nothing, after a call that can fail.
        "afterresult" => |site, at| ends(ends_with_result(site, at).then_some(at)),
        // A method that this block replaces.
        "replaced" => |site, at| {
            let (model, name) = (site.known.model, site.code.at(at).to_snake_case());
            let older = model.spec.layers.iter().rev().skip(1).flat_map(|layer| &layer.blocks);
            let mut blocks = older.filter(|block| block.name.text == site.class);
            let exists = blocks.any(|block| model.files.text(block.code).contains(&format!("fn {name}(")));
            translated(exists.then_some((at + 1, name)))
        },
        // Any way of naming a `static`. It gives the right one, `Class::name()`.
        "static" => |site, at| translated(state(site, at)),
        // Nothing, before one. It gives the bare name.
        "staticname" => |site, at| {
            let name = |path: &str| path.rsplit(':').next().unwrap_or(path).replace("()", "");
            translated(state(site, at).map(|(_, path)| (at, name(&path))))
        },
        // A call that lacks a `&` or its `?`, with those put in.
        "call" => |site, at| translated(call(site, at)),
        // Nothing, in a function that returns a `Result`, and in a language whose values can be tested.
        "canfail" => |site, at| ends(site.function_at(at).is_some_and(|it| it.can_fail()).then_some(at)),
        "hastruth" => |site, at| ends(site.known.model.semantics.method("Val", "is_true").map(|_| at)),
        _ => return None,
    })
}

/// The classes that have a field or a method of the name at `at`, the newest first.
fn owners<'a>(site: Site<'a>, at: usize) -> impl Iterator<Item = &'a str> {
    let (model, name) = (site.known.model, site.code.at(at));
    let classes = model.grammar.productions.iter().map(|it| &it.class).chain(model.semantics.classes.keys());
    classes.rev().map(String::as_str).filter(move |class| match site.code.is(at + 1, "(") {
        true => model.semantics.method(class, name).is_some(),
        false => site.fields(class).iter().any(|field| field == name),
    })
}

fn own_member(site: Site, at: usize) -> Option<String> {
    let code = site.code;
    let is_use = code.at(at).starts_with(char::is_lowercase)
        && !code.follows(at, "fn let")
        && !code.is(at + 1, ": :: !");
    let name = is_use.then(|| code.at(at).to_snake_case())?;
    let is_own = match code.is(at + 1, "(") {
        true => site.functions(&name).iter().any(|(class, it)| *class == site.class && it.takes_self),
        false => site.fields(site.class).contains(&name) && !site.is_local(at),
    };
    (is_own && code.at(code.member(at).start) != "display").then_some(name)
}

fn state(site: Site, at: usize) -> Option<(usize, String)> {
    let code = site.code;
    let last = if code.is(at + 1, ". ::")
        && (code.is(at, "self this") || code.at(at).starts_with(char::is_uppercase))
    {
        at + 2
    } else {
        at
    };
    let (owner, name) =
        (if last == at || code.is(at, "self this Self") { site.class } else { code.at(at) }, code.at(last));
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
    let mut statics = site.known.statics.iter().filter(|(class, it)| {
        *it == name && (class.role == ClassRole::Module && last == at || class.name.text == owner)
    });
    let path = match statics.next() {
        Some((class, _)) if class.role == ClassRole::Module => format!("{name}()"),
        Some((class, _)) if !in_this_block => format!("{}::{name}()", class.name.text),
        _ => in_this_block.then(|| format!("{owner}::{name}()"))?,
    };
    Some((if code.is(last + 1, "(") && code.is(last + 2, ")") { last + 3 } else { last + 1 }, path))
}

fn found_type(site: Site<'_>) -> Option<&str> {
    site.words.split(", found `").nth(1)?.split('`').next()
}
