//! The page that `doc` writes: tokens, railroad diagrams, generated types, and changes.

use super::{FONT, escaped, one_line};
use crate::output::MARK;
use indexmap::IndexMap;
use plcc_generator::Language;
use plcc_generator::files::{Files, Place};
use plcc_generator::grammar::{Form, Item, Production, Symbol};
use plcc_generator::names::Names;
use plcc_generator::semantics::{Class, Hook, MemberKind, Role};
use railroad::{
    Choice, Comment, Diagram, Empty, Link, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd,
    SimpleStart, Terminal,
};

/// A language, and the files that it was read from.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub language: &'a Language,
    pub files: &'a Files,
}

pub fn page(subject: Subject, parent: Option<Subject>) -> String {
    let spec = &subject.language.spec;
    let header: Vec<&str> = spec
        .own()
        .header
        .iter()
        .map(|&line| subject.files.text(line).trim_start_matches('#').trim())
        .collect();
    let sections = [
        parent.map(|parent| {
            ("changes", format!("Changes from {}", parent.language.spec.name()), subject.changes(parent))
        }),
        Some(("tokens", "Tokens".to_owned(), subject.tokens())),
        Some(("rules", "Rules".to_owned(), subject.rules())),
        Some(("types", "Types".to_owned(), subject.types())),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (id, title, html) in sections.into_iter().flatten().filter(|(_, _, html)| !html.is_empty()) {
        links += &format!("<a href=\"#{id}\">{}</a>\n", escaped(&title));
        body += &format!("<h2 id=\"{id}\">{}</h2>\n{html}\n", escaped(&title));
    }
    let (name, header, style) =
        (escaped(&spec.name()), escaped(&header.join("\n")), include_str!("grammar_page.css"));
    format!(
        "<!doctype html>\n<!-- {MARK} -->\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>The language {name}</title>\n\
         <style>\ncode, pre, svg text {{ font: {FONT}; }}\n{style}</style>\n</head>\n<body>\n\
         <h1>{name}</h1>\n<p class=\"header\">{header}</p>\n<nav>\n{links}</nav>\n{body}</body>\n</html>\n"
    )
}

fn table(heads: &[&str], rows: impl Iterator<Item = [String; 3]>) -> String {
    let heads: String = heads.iter().map(|head| format!("<th>{head}</th>")).collect();
    let row = |[what, kind, text]: [String; 3]| {
        format!(
            "<tr><td class=\"{what}\">{what}</td><td>{}</td><td><code>{}</code></td></tr>\n",
            escaped(&kind),
            escaped(&text)
        )
    };
    format!("<table>\n<tr>{heads}</tr>\n{}</table>", rows.map(row).collect::<String>())
}

impl Subject<'_> {
    fn line(self, place: Place) -> String {
        one_line(self.files.text(place), 300)
    }

    fn tokens(self) -> String {
        let rows = self.language.spec.tokens.iter().map(|token| {
            let pattern = token.pattern.as_ref().map(|pattern| pattern.text.clone()).unwrap_or_default();
            [if token.skip { "skip" } else { "token" }.to_owned(), token.name.text.clone(), pattern]
        });
        table(&["Kind", "Name", "Pattern"], rows)
    }

    /// Each token, rule and member: how to show it, and the text that tells whether it changed.
    fn inventory(self) -> IndexMap<(&'static str, String), (String, String)> {
        let Language { spec, grammar, semantics, .. } = self.language;
        let mut all = IndexMap::new();
        for token in &spec.tokens {
            all.insert(
                ("token", token.name.text.clone()),
                (self.line(token.written.line), self.line(token.written.line)),
            );
        }
        for rule in &grammar.productions {
            all.insert(("rule", rule.class.clone()), (rule.text.clone(), rule.text.clone()));
        }
        for (class, member) in
            semantics.classes.iter().flat_map(|(name, class)| class.members.iter().map(move |it| (name, it)))
        {
            let Some(key) = member.key().or((member.hook == Hook::Init).then(|| "init".to_owned())) else {
                continue;
            };
            let kind = if member.method().is_some() { "method" } else { "code" };
            let name = format!(
                "{class}: {}",
                member.method().map_or(key.clone(), |method| self.line(method.signature_place))
            );
            all.entry((kind, format!("{class}.{key}"))).or_insert((name, String::new())).1 +=
                self.files.text(member.text);
        }
        all
    }

    fn changes(self, parent: Subject) -> String {
        let (ours, theirs) = (self.inventory(), parent.inventory());
        let changed = ours.iter().filter_map(|(key, (shown, text))| match theirs.get(key) {
            None => Some(("added", key.0, shown)),
            Some((_, old)) => (old != text).then_some(("replaced", key.0, shown)),
        });
        let removed = theirs
            .iter()
            .filter(|(key, _)| !ours.contains_key(*key))
            .map(|(key, (shown, _))| ("removed", key.0, shown));
        let rows = changed
            .chain(removed)
            .map(|(what, kind, shown)| [what.to_owned(), kind.to_owned(), shown.clone()]);
        table(&["Change", "Of", "What"], rows)
    }

    fn terminal(self, token: u16) -> Box<dyn Node> {
        let literal =
            self.language.scanner.tokens.get(usize::from(token)).map(|it| one_line(&it.literal, 30));
        let name = || self.language.grammar.token_name(token).to_owned();
        Box::new(Terminal::new(literal.filter(|text| !text.is_empty()).unwrap_or_else(name)))
    }

    fn track(self, production: &Production) -> Sequence<Box<dyn Node>> {
        let station = |item: &Item| match item.symbol {
            Symbol::Token(token) => self.terminal(token),
            Symbol::Nonterminal(index) => {
                let name = NonTerminal::new(self.language.grammar.nonterminals[index].name.clone());
                Box::new(Link::new(name, format!("#rule-{index}")))
            }
        };
        Sequence::new(production.items.iter().map(station).collect())
    }

    fn rules(self) -> String {
        let grammar = &self.language.grammar;
        let sections = grammar.nonterminals.iter().enumerate().map(|(index, nonterminal)| {
            let productions: Vec<&Production> = nonterminal.productions.iter().map(|&it| &grammar.productions[it]).collect();
            let named = |production: &&Production| {
                let mut track = self.track(production);
                track.push(Box::new(Comment::new(production.class.clone())));
                track
            };
            let middle: Box<dyn Node> = match nonterminal.form {
                Form::Single => Box::new(self.track(productions[0])),
                Form::Choice => Box::new(Choice::new(productions.iter().map(named).collect())),
                Form::Repeat { separator } => {
                    let between = separator.map_or(Box::new(Empty) as Box<dyn Node>, |token| self.terminal(token));
                    Box::new(Optional::new(Repeat::new(self.track(productions[0]), between)))
                }
            };
            let diagram = Diagram::new(Sequence::<Box<dyn Node>>::new(vec![Box::new(SimpleStart), middle, Box::new(SimpleEnd)]));
            let text: Vec<&str> = productions.iter().map(|it| it.text.as_str()).collect();
            let (name, width, text) = (escaped(&nonterminal.name), diagram.width(), escaped(&text.join("\n")));
            format!("<h3 id=\"rule-{index}\">&lt;{name}&gt;</h3>\n<div class=\"track\" style=\"max-width: {width}px\">{diagram}</div>\n<pre>{text}</pre>\n")
        });
        sections.collect()
    }

    /// What the blocks add to a type, a line each.
    fn members(self, class: Option<&Class>) -> String {
        let lines = class.iter().flat_map(|class| &class.members).filter_map(|member| match &member.kind {
            MemberKind::Method(method) if method.has_body => Some(self.line(method.signature_place)),
            MemberKind::Method(method) => {
                Some(self.line(method.signature_place) + ";  // each alternative defines it")
            }
            MemberKind::Field(it) => Some(format!("let {}: {}", it.name.text, self.line(it.ty))),
            MemberKind::State(it) => Some(format!("static {}: {}", it.name.text, self.line(it.ty))),
            MemberKind::Item(item) if item.name.is_some() => Some(self.files.text(member.text).to_owned()),
            _ => None,
        });
        lines.map(|line| format!("\n{line}")).collect()
    }

    fn types(self) -> String {
        let Language { grammar, semantics, .. } = self.language;
        let (names, mut cards) = (Names::new(grammar), Vec::new());
        for nonterminal in &grammar.nonterminals {
            if nonterminal.form == Form::Choice {
                let variants: Vec<&str> = nonterminal
                    .productions
                    .iter()
                    .map(|&it| names.type_name(&grammar.productions[it].class))
                    .collect();
                cards.push((
                    &nonterminal.class,
                    format!("enum {} {{ {} }}", names.type_name(&nonterminal.class), variants.join(", ")),
                ));
            }
            for &index in &nonterminal.productions {
                let fields = names
                    .typed_fields(grammar, index)
                    .map(|(_, field, ty)| format!("\n    {field}: {},", ty.replace("rt::", "")));
                let (class, fields) = (&grammar.productions[index].class, fields.collect::<String>());
                cards.push((
                    class,
                    format!(
                        "struct {} {{{fields}{}}}",
                        names.type_name(class),
                        if fields.is_empty() { "" } else { "\n" }
                    ),
                ));
            }
        }
        let others = semantics
            .classes
            .iter()
            .filter(|(_, class)| !matches!(class.role, Role::Node(_) | Role::Choice(_)));
        cards.extend(others.map(|(name, _)| (name, String::new())));
        let card = |(class, definition): (&String, String)| {
            let text = definition + &self.members(semantics.classes.get(class));
            (!text.is_empty()).then(|| {
                format!(
                    "<div class=\"card\"><h3>{}</h3><pre>{}</pre></div>\n",
                    escaped(class),
                    escaped(text.trim())
                )
            })
        };
        cards.into_iter().filter_map(card).collect()
    }
}
