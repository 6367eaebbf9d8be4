//! Splits a block of Java or Python into members, and reads the signature of each method.

use crate::lexer::{self, CodeLanguage, TokenKind};

/// The signature of a Java or Python method.
pub(super) struct ForeignMethod<'a> {
    pub name: String,
    /// The type and the name of each parameter. For Python, the type is empty.
    pub parameters: Vec<(String, String)>,
    pub returns: String,
    pub is_static: bool,
    pub is_abstract: bool,
    /// For Java, what stands between the braces of its body.
    pub statements: Option<&'a str>,
}

impl ForeignMethod<'_> {
    pub fn is_to_string(&self) -> bool {
        ["toString", "__str__"].contains(&self.name.as_str()) && self.parameters.is_empty() && !self.is_static
    }
}

pub(super) struct ForeignMember<'a> {
    /// With the comments before it.
    pub text: &'a str,
    pub method: Option<ForeignMethod<'a>>,
}

pub(super) fn without_comments(java: &str) -> String {
    let mut text = java.to_owned();
    let comments: Vec<_> =
        lexer::tokens(java, CodeLanguage::Java).filter(|it| it.kind == TokenKind::Comment).collect();
    for comment in comments.iter().rev() {
        text.replace_range(comment.start..comment.end(), "");
    }
    text
}

/// What stands between the braces of a Java member that ends with a body.
pub(super) fn inside_braces(member: &str) -> Option<&str> {
    let open = lexer::tokens(member, CodeLanguage::Java).find(|token| token.text == "{")?;
    member[open.end()..].strip_suffix('}')
}

/// The type and the name of a field that is not static and has no first value.
pub(super) fn plain_field(member: &str) -> Option<(String, String)> {
    let text = without_comments(member);
    let is_plain = !text.contains(['=', ',', '{']) && !text.contains("static ");
    typed_name(text.trim().strip_suffix(';').filter(|_| is_plain)?)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
}

pub(super) fn java_members(code: &str) -> Vec<ForeignMember<'_>> {
    let mut members = Vec::new();
    // The current member's tokens outside braces, without comments and strings.
    let mut head = String::new();
    let mut start = 0;
    let mut depth = 0_usize;
    let mut previous_end = 0;
    for token in lexer::tokens(code, CodeLanguage::Java) {
        match token.text {
            _ if matches!(token.kind, TokenKind::Comment | TokenKind::String) => continue,
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            text if depth == 0 => {
                if token.start > previous_end {
                    head.push(' ');
                }
                head.push_str(text);
            }
            _ => {}
        }
        previous_end = token.end();
        let ends_member = depth == 0 && matches!(token.text, ";" | "}");
        if ends_member && !head.trim_matches([' ', ';']).is_empty() {
            let text = &code[start..token.end()];
            members.push(ForeignMember {
                text,
                method: java_method(&std::mem::take(&mut head), inside_braces(text)),
            });
            start = token.end();
        }
    }
    if !head.trim().is_empty() {
        members.push(ForeignMember { text: &code[start..], method: None });
    }
    members
}

/// Splits `int[] xs` or `Map<A, B> m` into the type, without spaces, and the name.
fn typed_name(declaration: &str) -> Option<(String, String)> {
    const MODIFIERS: [&str; 7] =
        ["public", "private", "protected", "static", "abstract", "final", "synchronized"];
    let spaced = declaration.replace('>', "> ").replace(']', "] ").replace("...", "[] ");
    let mut words: Vec<&str> = spaced
        .split_whitespace()
        .filter(|word| !MODIFIERS.contains(word) && !word.starts_with('@'))
        .collect();
    let name = words.remove(words.iter().rposition(|word| is_name(word))?);
    Some((words.concat(), name.to_owned()))
}

fn java_method<'a>(head: &str, statements: Option<&'a str>) -> Option<ForeignMethod<'a>> {
    let (before, rest) = head.split_once('(').filter(|(before, _)| !before.contains('='))?;
    let (returns, name) = typed_name(before)?;
    let mut depth = 0;
    let parameters = rest.split_once(')')?.0.split(|c: char| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        c == ',' && depth == 0
    });
    let has = |modifier: &str| before.split_whitespace().any(|word| word == modifier);
    let parameters = parameters.filter_map(typed_name).collect();
    Some(ForeignMethod {
        name,
        parameters,
        returns,
        is_static: has("static"),
        is_abstract: has("abstract"),
        statements,
    })
}

pub(super) fn python_members(code: &str) -> Vec<ForeignMember<'_>> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let outermost = code.lines().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    let mut members = Vec::new();
    let mut start = 0;
    let mut offset = 0;
    // The code from the current member's first line on, after its comments and decorators.
    let mut head: Option<&str> = None;
    for line in code.split_inclusive('\n') {
        if !line.trim().is_empty() && indent(line) == outermost {
            if let Some(head) = head.take() {
                members.push(ForeignMember { text: &code[start..offset], method: python_method(head) });
                start = offset;
            }
            if !line.trim_start().starts_with(['#', '@']) {
                head = Some(&code[offset..]);
            }
        }
        offset += line.len();
    }
    if let Some(head) = head {
        members.push(ForeignMember { text: &code[start..], method: python_method(head) });
    }
    members
}

fn python_method(text: &str) -> Option<ForeignMethod<'_>> {
    let (name, rest) = text.trim_start().strip_prefix("def ")?.split_once('(')?;
    let names = rest.split_once(')')?.0.split(',').filter_map(|parameter| parameter.split([':', '=']).next());
    let names: Vec<&str> =
        names.map(|name| name.trim().trim_start_matches('*')).filter(|name| is_name(name)).collect();
    let is_static = names.first() != Some(&"self");
    let parameters =
        names.iter().skip(usize::from(!is_static)).map(|name| (String::new(), (*name).to_owned())).collect();
    let name = name.trim().to_owned();
    if !is_name(&name) {
        return None;
    }
    Some(ForeignMethod {
        name,
        parameters,
        returns: String::new(),
        is_static,
        is_abstract: false,
        statements: None,
    })
}
