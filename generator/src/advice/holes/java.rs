//! Holes that match Java. Most of them capture its translation into Rust.

use super::{EXPRESSION_STOPS, Hole, ends, translated};
use crate::advice::code::TokenizedCode;
use crate::advice::site::Site;
use crate::grammar::Form;
use heck::ToSnakeCase;
use std::ops::Range;

/// The position after some tokens, and the Rust for them.
type Translated = Option<(usize, String)>;

pub(super) fn hole(name: &str) -> Option<Hole> {
    Some(match name {
        "modifiers" => |site, at| ends((at..=after_modifiers(site.code, at)).rev()),
        // The keywords and the type before the variable of a `for`, which may be absent.
        "declared" => |site, at| {
            let at = (at..).find(|&it| !site.code.is(it, "let mut var final")).unwrap_or(at);
            ends(owned_type(site, at).map(|(end, _)| end).into_iter().chain([at]))
        },
        // The step of a `for` that counts up by 1, such as `i++`. Rust works a range out once, so the
        // loop's body must change nothing that its heading names.
        "step" => |Site { code, .. }, at| {
            let end = code.until(at, ";");
            let step = code
                .slice(at..end)
                .replace(' ', "")
                .replace(code.at(at + usize::from(code.is(at, "++"))), "i");
            let heading = code.partner(end).unwrap_or(at)..end;
            let is_changed =
                |token: usize| code.is_changed_in_place(token) || code.is(token + 1, "= += -= ++ --");
            let mut changed = (end + 1..code.after(end + 1)).filter(|&token| is_changed(token));
            let is_steady = !changed.any(|token| {
                heading.clone().any(|other| code.is_name(other) && code.at(other) == code.at(token))
            });
            ends((is_steady && ["i++", "++i", "i+=1", "i=i+1"].contains(&&*step)).then_some(end))
        },
        "type" => |site, at| translated(owned_type(site, at)),
        "parameter" => |site, at| translated(parameter_type(site, at)),
        "method" => |site, at| translated(method(site, at)),
        "classbody" => |site, at| translated(class(site, at)),
        "construction" => |site, at| translated(construction(site, at)),
        "cases" => |site, at| translated(cases(site.code, at)),
        // A whole expression. Captures it as the arguments of `format!`.
        "message" => |Site { code, .. }, at| {
            let end = code.until(at, EXPRESSION_STOPS);
            translated((end > at).then(|| (end, format_arguments(code, at..end))))
        },
        // Terms joined by `+`, with a string among them. Captures them as the arguments of `format!`.
        "joined" => |Site { code, .. }, at| {
            let next = |&end: &usize| code.term_ends(end + 1).first().copied().filter(|_| code.is(end, "+"));
            let end = std::iter::successors(code.term_ends(at).first().copied(), next).skip(1).last();
            let has_string = |&end: &usize| {
                code.split(at..end, "+").iter().any(|part| code.at(part.start).starts_with('"'))
            };
            translated(end.filter(has_string).map(|end| (end, format_arguments(code, at..end))))
        },
        // A format string of `printf`. Captures it as a format string of Rust.
        "printf" => |Site { code, .. }, at| {
            let format = || code.at(at).replace("%d", "{}").replace("%s", "{}").replace("%n", "\\n");
            translated(code.at(at).starts_with('"').then(|| (at + 1, format())))
        },
        _ => return None,
    })
}

fn after_modifiers(code: &TokenizedCode, at: usize) -> usize {
    (at..).find(|&it| !code.is(it, "public private protected final abstract static")).unwrap_or(at)
}

/// Translates the type of a field or a result, such as `List<Val>` to `Vec<Val>`.
fn owned_type(site: Site, at: usize) -> Translated {
    let code = site.code;
    let grammar = site.known.model.grammar;
    if !code.is_name(at) {
        return None;
    }
    let name = code.at(at);
    let mut end = code.after_generics(at + 1);
    let arguments = code.split(at + 2..end - 1, ",").into_iter();
    let arguments: Vec<String> =
        arguments.map(|argument| Some(owned_type(site, argument.start)?.1)).collect::<Option<_>>()?;
    let is_choice = grammar.nonterminals.iter().any(|it| it.class == name && it.form == Form::Choice);
    let rust = match name {
        _ if !is_choice && grammar.class_names().any(|it| it == name) => &format!("Node<{name}>"),
        _ if site.is_defined(name) && name.starts_with(char::is_uppercase) => name,
        "int" | "long" | "short" | "Integer" | "Long" => "i64",
        "double" | "float" | "Double" | "Float" => "f64",
        "boolean" | "Boolean" => "bool",
        "void" => "()",
        "BigInteger" => "Int",
        "IntVal" | "Object" => "Val",
        "StringBuilder" | "StringBuffer" => "String",
        "List" | "ArrayList" | "LinkedList" | "Stack" => "Vec",
        "Map" => "HashMap",
        "Set" => "HashSet",
        "Optional" => "Option",
        "char" | "bool" | "usize" | "i32" | "i64" | "f64" => name,
        _ if name.starts_with(char::is_uppercase) => name,
        _ => return None,
    };
    let mut rust =
        if arguments.is_empty() { rust.to_owned() } else { format!("{rust}<{}>", arguments.join(", ")) };
    while code.is(end, "[") && code.is(end + 1, "]") {
        end += 2;
        rust = format!("Vec<{rust}>");
    }
    Some((end, rust))
}

/// Translates the type of a parameter, which is usually borrowed, such as `List<Val>` to `&[Val]`.
fn parameter_type(site: Site, at: usize) -> Translated {
    let (end, ty) = owned_type(site, at)?;
    let inside = |outer: &str| ty.strip_prefix(outer)?.strip_suffix('>');
    let borrowed = match (ty.as_str(), inside("Vec<")) {
        (_, Some(item)) => format!("&[{item}]"),
        ("String", _) => "&str".to_owned(),
        ("Val" | "Int" | "Token" | "Bindings" | "i64" | "f64" | "bool" | "char", _) => ty,
        _ => format!("&{}", inside("Node<").unwrap_or(&ty)),
    };
    Some((end, borrowed))
}

/// Translates a method's signature. Its body is copied, for the other rules to translate.
fn method(site: Site, at: usize) -> Translated {
    let code = site.code;
    let start = after_modifiers(code, at);
    let (name_at, result) = owned_type(site, start)?;
    if !code.is_name(name_at) || !code.is(name_at + 1, "(") {
        return None;
    }
    let name = code.at(name_at).trim_start_matches('$').to_snake_case();
    let parameter = |tokens: Range<usize>| {
        let (name_at, ty) = parameter_type(site, after_modifiers(code, tokens.start))?;
        code.is_name(name_at).then(|| (code.at(name_at).to_owned(), ty))
    };
    let mut parameters: Vec<(String, String)> =
        code.arguments(name_at + 1).into_iter().map(parameter).collect::<Option<_>>()?;
    let mut result = if name == "to_string" { result } else { format!("Result<{result}>") };
    // A method that is declared elsewhere must have the types of its declaration.
    let base = site.base(site.class).or(site.is_kind(site.class).then_some("Val"));
    let declared = site.functions(&name).into_iter().find(|(class, function)| {
        (Some(*class) == base || *class == site.class) && function.parameters.len() == parameters.len()
    });
    if let Some((_, declared)) = declared {
        for ((_, ty), (_, declared_ty)) in parameters.iter_mut().zip(declared.parameters) {
            *ty = declared_ty;
        }
        result = declared.result;
    }
    let takes_self = !site.is_module() && !(at..start).any(|it| code.is(it, "static"));
    let mut inputs: Vec<String> = parameters.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
    if takes_self {
        inputs.insert(0, "&self".to_owned());
    }
    let arrow = if result.is_empty() { "" } else { " -> " };
    let heading = format!("fn {name}({}){arrow}{result}", inputs.join(", "));
    let body = code.until(name_at, "{ ;");
    let end = code.after(body);
    Some(match code.at(body) {
        ";" => (end, heading + ";"),
        "{" if result == "Result<()>" => {
            let statements = code.slice(body..end).trim_end_matches('}').trim_end();
            (end, format!("{heading} {statements}\n{0}    Ok(())\n{0}}}", code.indent(at)))
        }
        "{" => (end, format!("{heading} {}", code.slice(body..end))),
        _ => return None,
    })
}

/// Translates a class, starting at its name, into a struct followed by its methods. Constructors are
/// dropped.
fn class(site: Site, at: usize) -> Translated {
    let code = site.code;
    let name = code.at(at);
    let open = code.until(at, "{ ;");
    let close = code.partner(open)?;
    let mut fields = String::new();
    let mut methods = String::new();
    let mut start = open + 1;
    while start < close {
        let first = after_modifiers(code, start);
        let last = code.until(start, "{ ;");
        let is_static = (start..first).any(|it| code.is(it, "static"));
        match owned_type(site, first) {
            _ if code.at(first) == name && code.is(first + 1, "(") => {}
            Some((field, ty)) if code.is(field + 1, "; =") && !is_static => {
                fields += &format!("    {}: {ty},\n", code.at(field).to_snake_case());
            }
            _ => {
                let indent = format!("\n{}", code.indent(start));
                methods +=
                    &format!("\n\n{}", code.slice(start..code.after(last).min(close)).replace(&indent, "\n"));
            }
        }
        start = code.after(last);
    }
    let mark = if code.is(at + 1, "extends") && code.is(at + 2, "Val") { "#[value]\n" } else { "" };
    Some((close + 1, format!("{mark}struct {name} {{\n{fields}}}{methods}")))
}

/// Translates the `Pair(a, b)` of `new Pair(a, b)`, if the language declares that type. The result is a
/// call of the type's own `new` if it has any, and otherwise a struct literal.
fn construction(site: Site, at: usize) -> Translated {
    let code = site.code;
    let name = code.at(at);
    let open = if code.is(at + 1, "::") && code.is(at + 2, "new") { at + 3 } else { at + 1 };
    let is_type = site.known.model.semantics.classes.get(name).is_some_and(|it| it.own_type().is_some());
    if !(is_type || site.is_kind(name)) || !code.is(open, "(") {
        return None;
    }
    let arguments = code.arguments(open);
    let fields = site.fields(name);
    let end = code.after(open);
    if site.functions("new").iter().any(|(class, _)| *class == name) {
        return Some((end, format!("{name}::new{}", code.slice(open..end))));
    }
    if arguments.len() != fields.len() {
        return None;
    }
    // A variable, a field or a list's item is cloned, since its owner may still need it.
    let value = |argument: Range<usize>| {
        let is_place =
            code.is_name(argument.start) && code.is_name(argument.end - 1) || code.follows(argument.end, "]");
        format!("{}{}", code.slice(argument), if is_place { ".clone()" } else { "" })
    };
    let fields: Vec<String> = fields
        .iter()
        .zip(arguments)
        .map(|(field, argument)| format!("{field}: {}", value(argument)))
        .collect();
    let literal = if fields.is_empty() {
        format!("{name} {{}}")
    } else {
        format!("{name} {{ {} }}", fields.join(", "))
    };
    Some((end, if site.is_kind(name) { format!("Val::new({literal})") } else { literal }))
}

/// Translates the body of a `switch` into the body of a `match`.
fn cases(code: &TokenizedCode, open: usize) -> Translated {
    if !code.is(open, "{") || !code.is(open + 1, "case default") {
        return None;
    }
    let close = code.partner(open)?;
    let mut arms = Vec::new();
    let mut labels = Vec::new();
    let mut start = open + 1;
    while start < close {
        let colon = code.until(start, ": ->");
        labels.push(if code.is(start, "case") {
            code.slice(start + 1..colon).replace(',', " |")
        } else {
            "_".to_owned()
        });
        start = code.until((colon + 1).min(close), "case default");
        let end = if code.is(start.saturating_sub(2), "break") { start - 2 } else { start };
        // An arm of a `match` cannot fall through to the next.
        let leaves = code.is(colon, "->") || (colon..start).any(|it| code.is(it, "break return throw fail"));
        if colon + 1 < start {
            if !leaves && start != close {
                return None;
            }
            arms.push(format!(
                "{} => {{ {} }}",
                std::mem::take(&mut labels).join(" | "),
                code.slice(colon + 1..end)
            ));
        }
    }
    if !code.level(open + 1).any(|it| code.is(it, "default")) {
        arms.push("_ => {}".to_owned());
    }
    let indent = code.indent(open);
    let arms: String = arms.iter().map(|arm| format!("{indent}    {arm}\n")).collect();
    Some((close + 1, format!("{{\n{arms}{indent}}}")))
}

/// Translates a concatenation into the arguments of `format!`: `"bad " + v` becomes `"bad {}", v`.
fn format_arguments(code: &TokenizedCode, tokens: Range<usize>) -> String {
    let is_string = |part: &Range<usize>| part.len() == 1 && code.at(part.start).starts_with('"');
    let mut parts = code.split(tokens, "+");
    // Java adds from the left, so all that comes before the first string is one sum.
    let first_string = parts.iter().position(is_string).unwrap_or(parts.len());
    if first_string > 0 {
        parts[0].end = parts[first_string - 1].end;
        parts.drain(1..first_string);
    }
    let mut format = String::new();
    let mut arguments = String::new();
    for mut part in parts {
        // Drop a trailing `.toString()`.
        if part.len() > 4 && code.is(part.end - 3, "toString to_string") {
            part.end -= 4;
        }
        let text = code.slice(part.clone());
        if is_string(&part) {
            format += &text.get(1..text.len() - 1).unwrap_or_default().replace('{', "{{").replace('}', "}}");
        } else {
            format += "{}";
            arguments += &format!(", {text}");
        }
    }
    format!("\"{format}\"{arguments}")
}
