//! Ports the Java classes that are no part of the grammar: `Val`, and the kinds of value that extend it.

use super::signature::{self, ForeignMember, ForeignMethod};
use super::{Contents, MARK, Piece, Porter, java_body};
use heck::ToSnakeCase;

const IN_THE_RUNTIME: [&str; 6] = ["Env", "EnvNode", "EnvNull", "Binding", "Bindings", "IntVal"];
/// The methods of PLCC's `Val` whose calls are translated to the runtime's own.
const REPLACED_METHODS: [&str; 2] = ["intVal", "toArray"];

/// What the class in `code` extends, and its members.
fn class_in(code: &str) -> Option<(Option<String>, Vec<ForeignMember<'_>>)> {
    signature::java_members(code).into_iter().find_map(|member| {
        let body = signature::inside_braces(member.text)?;
        let text = signature::without_comments(member.text);
        let mut words =
            text.split(['{', ' ', '\n', '\t']).filter(|it| !it.is_empty()).skip_while(|it| *it != "class");
        words.next()?;
        let parent = (words.nth(1) == Some("extends")).then(|| words.next().unwrap_or_default().to_owned());
        Some((parent, signature::java_members(body)))
    })
}

impl Porter<'_> {
    pub(super) fn other_class(&mut self, class: &str, code: &str) -> (Contents, Vec<Piece>) {
        let comment = |advice: &'static str| (Contents::Comment(class.to_owned(), advice), Vec::new());
        if IN_THE_RUNTIME.contains(&class) {
            return comment("the runtime has this; keep only what you added");
        }
        match class_in(code).filter(|_| !self.is_python) {
            Some((_, members)) if class == "Val" => (Contents::Members, self.pieces_of_val(&members)),
            Some((parent, members)) if parent.as_deref() == Some("Val") => {
                match self.pieces_of_kind(class, &members) {
                    Some(pieces) => (Contents::Kind, pieces),
                    None => comment("write this as a block"),
                }
            }
            _ => comment("write this as a block"),
        }
    }

    /// The runtime's `Val` has the integers itself, so a method that `IntVal` overrides tests for one first.
    fn pieces_of_val(&mut self, members: &[ForeignMember]) -> Vec<Piece> {
        let of_integers =
            self.int_val_source.and_then(class_in).map(|(_, members)| members).unwrap_or_default();
        let mut pieces = Vec::new();
        for member in members {
            let is_replaced = |method: &ForeignMethod| REPLACED_METHODS.contains(&&*method.name);
            let method = match &member.method {
                Some(method) if is_replaced(method) => continue,
                Some(method) if !method.is_to_string() => method,
                _ => {
                    let gap = format!("// {MARK}: the runtime's `Val` has no fields, and prints itself");
                    pieces.push(Piece { original: member.text.to_owned(), gap, ..Piece::default() });
                    continue;
                }
            };
            let mut piece = self.piece("Val", member);
            let overriding =
                of_integers.iter().find(|it| it.method.as_ref().is_some_and(|it| it.name == method.name));
            if let Some(ForeignMember { text, method: Some(overriding) }) = overriding {
                piece.original += &format!("\n    // In IntVal:\n{}", text.trim_start_matches('\n'));
                // `IntVal`'s field `val` becomes a variable, which must hide no parameter.
                let is_alike = overriding.parameters == method.parameters
                    && method.returns != "void"
                    && method.parameters.iter().all(|(_, name)| name != "val");
                let both = piece.java.as_ref().zip(overriding.statements).filter(|_| is_alike);
                piece.java = both.map(|(body, for_integers)| {
                    let test = format!("if let Ok(val) = self.int() {}", java_body(for_integers, false));
                    format!("{{\n    {}{}", test.replace('\n', "\n    "), &body[1..])
                });
            }
            pieces.push(piece);
        }
        pieces
    }

    /// Returns `None` unless the class's constructor does nothing but fill its fields, in order.
    fn pieces_of_kind(&mut self, class: &str, members: &[ForeignMember]) -> Option<Vec<Piece>> {
        let (constructors, others): (Vec<_>, Vec<_>) =
            members.iter().partition(|it| it.method.as_ref().is_some_and(|method| method.name == class));
        let (methods, fields): (Vec<_>, Vec<_>) = others.into_iter().partition(|it| it.method.is_some());
        let typed: Vec<(String, String)> =
            fields.iter().map(|it| signature::plain_field(it.text)).collect::<Option<_>>()?;
        let filling: String = typed.iter().map(|(_, name)| format!("this.{name}={name};")).collect();
        let only_fills = |constructor: &ForeignMethod| {
            let statements = signature::without_comments(constructor.statements.unwrap_or_default());
            constructor.parameters == typed && statements.replace(char::is_whitespace, "") == filling
        };
        if !constructors.iter().filter_map(|it| it.method.as_ref()).all(only_fills) {
            return None;
        }
        let declared = typed
            .iter()
            .map(|(ty, name)| format!("    {}: {},\n", name.to_snake_case(), self.signatures.rust_type(ty)));
        let declaration = Piece {
            original: fields.iter().chain(&constructors).map(|it| it.text).collect(),
            translation: Some(format!("#[value]\nstruct {class} {{\n{}}}", declared.collect::<String>())),
            ..Piece::default()
        };
        Some([declaration].into_iter().chain(methods.iter().map(|it| self.piece(class, it))).collect())
    }
}
