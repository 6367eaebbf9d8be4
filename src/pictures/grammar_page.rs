//! The HTML page that `doc` writes: a language's changes from its parent, its tokens, its rules as
//! railroad diagrams, and the entries that `show` prints.

use super::railroad;
use crate::reference::language::{DocumentedLanguage, Entry};
use indexmap::IndexMap;
use plcc_generator::Language;
use plcc_generator::semantics::Hook;
use plcc_pictures::text::{FONT, escaped, html_file, one_line};

/// With more changes than this, each group of them starts folded.
const MAX_UNFOLDED_CHANGES: usize = 12;

pub fn page(subject: DocumentedLanguage, parent: Option<DocumentedLanguage>) -> String {
    let spec = &subject.language.spec;
    let header: Vec<&str> = spec
        .own()
        .header
        .iter()
        .map(|&line| subject.files.text(line).trim_start_matches('#').trim())
        .collect();
    let (runtime, own): (Vec<Entry>, Vec<Entry>) =
        subject.entries().into_iter().partition(|it| it.is_runtime);
    let sections = [
        parent.map(|parent| {
            ("changes", format!("Changes from {}", parent.language.spec.name()), changes(subject, parent))
        }),
        Some(("tokens", "Tokens".to_owned(), tokens(subject))),
        Some(("rules", "Rules".to_owned(), rules(subject))),
        Some(("types", "Classes".to_owned(), own.iter().map(card).collect())),
        Some(("runtime", "The runtime".to_owned(), runtime.iter().map(card).collect())),
    ];
    let mut links = String::new();
    let mut main = String::new();
    for (id, title, html) in sections.into_iter().flatten().filter(|(_, _, html)| !html.is_empty()) {
        links += &format!("<a href=\"#{id}\">{}</a>\n", escaped(&title));
        main += &format!("<section id=\"{id}\">\n<h2>{}</h2>\n{html}\n</section>\n", escaped(&title));
    }
    let name = escaped(&spec.name());
    let header = escaped(&header.join("\n"));
    let script = include_str!("grammar_page.js");
    let body = format!(
        "<h1>{name}</h1>\n<p class=\"header\">{header}</p>\n<nav>\n{links}\
         <input id=\"search\" type=\"search\" placeholder=\"Search, as in apply_env\" aria-label=\"Search\">\n</nav>\n\
         <p id=\"nothing\" hidden>Nothing here has that text.</p>\n<main>\n{main}</main>\n\
         <script type=\"module\">\n{script}</script>\n"
    );
    let style = format!("code, pre, svg text {{ font: {FONT}; }}\n{}", include_str!("grammar_page.css"));
    html_file(&format!("The language {}", spec.name()), &style, &body)
}

fn tokens(DocumentedLanguage { language, files }: DocumentedLanguage) -> String {
    let rows = language.spec.tokens.iter().map(|token| {
        let kind = if token.skip { "skip" } else { "token" };
        let pattern = token.pattern_as_written(files);
        let (name, pattern) = (escaped(&token.name.text), escaped(pattern));
        format!("<tr class=\"item\"><td>{kind}</td> <td>{name}</td> <td><code>{pattern}</code></td></tr>\n")
    });
    format!(
        "<table>\n<tr><th>Kind</th><th>Name</th><th>Pattern</th></tr>\n{}</table>",
        rows.collect::<String>()
    )
}

fn rules(DocumentedLanguage { language, files }: DocumentedLanguage) -> String {
    let grammar = &language.grammar;
    let sections = grammar.nonterminals.iter_enumerated().map(|(index, nonterminal)| {
        let text: Vec<&str> = nonterminal.productions.iter().map(|&it| &*grammar.productions[it].text).collect();
        let (name, text) = (escaped(&nonterminal.name), escaped(&text.join("\n")));
        let diagram = railroad::diagram(language, index);
        format!("<div class=\"item\"><h3 id=\"rule-{index}\">&lt;{name}&gt;</h3>\n{diagram}\n<pre>{text}</pre></div>\n")
    });
    let lines = language.spec.notation_lines(files);
    let mut html: String = sections.collect();
    if !lines.trim().is_empty() {
        html +=
            &format!("<div class=\"item\"><h3>Directives</h3>\n<pre>{}</pre></div>\n", escaped(lines.trim()));
    }
    html
}

fn card(entry: &Entry) -> String {
    let parts = entry.parts.iter().map(|part| {
        format!(
            "<div class=\"part\"><small>{}</small><pre>{}</pre></div>\n",
            escaped(&part.source),
            escaped(&part.code)
        )
    });
    let (name, summary, parts) = (escaped(&entry.name), escaped(&entry.summary), parts.collect::<String>());
    format!(
        "<details class=\"item card\"><summary><b>{name}</b> <small>{summary}</small></summary>\n{parts}</details>\n"
    )
}

/// A token, a rule or a member, as compared between a language and its parent.
struct SpecElement {
    /// "Tokens", "Rules", or the name of a class.
    group: String,
    /// The text in the table of changes. For a method, this is only its signature.
    shown: String,
    /// The full text, which is compared to find changes.
    text: String,
}

/// All that a language defines, each under a key that is the same in its parent, such as "token NUM".
fn inventory(subject: DocumentedLanguage) -> IndexMap<String, SpecElement> {
    let Language { spec, grammar, semantics, .. } = subject.language;
    let line = |place| one_line(subject.files.text(place), 300);
    let whole =
        |group: &str, text: String| SpecElement { group: group.to_owned(), shown: text.clone(), text };
    let tokens = spec
        .tokens
        .iter()
        .map(|token| (format!("token {}", token.name.text), whole("Tokens", line(token.written.line))));
    let rules = grammar
        .productions
        .iter()
        .map(|rule| (format!("rule {}", rule.class), whole("Rules", rule.text.clone())));
    let mut all: IndexMap<String, SpecElement> = tokens.chain(rules).collect();
    for (name, class) in &semantics.classes {
        for member in &class.members {
            let key = match member.key() {
                Some(key) => key,
                None if member.hook == Hook::Init => "init".to_owned(),
                None => continue,
            };
            let shown = member.method().map_or(key.clone(), |method| line(method.signature_place));
            let element = SpecElement { group: name.clone(), shown, text: String::new() };
            all.entry(format!("{name}.{key}")).or_insert(element).text += subject.files.text(member.text);
        }
    }
    all
}

fn changes(subject: DocumentedLanguage, parent: DocumentedLanguage) -> String {
    let (ours, theirs) = (inventory(subject), inventory(parent));
    let changed = ours.iter().filter_map(|(key, element)| match theirs.get(key) {
        None => Some(("added", element)),
        Some(old) if old.text != element.text => Some(("replaced", element)),
        Some(_) => None,
    });
    let removed =
        theirs.iter().filter(|(key, _)| !ours.contains_key(*key)).map(|(_, element)| ("removed", element));
    let all: Vec<(&str, &SpecElement)> = changed.chain(removed).collect();
    let has_class =
        |subject: DocumentedLanguage, class: &str| subject.language.semantics.classes.contains_key(class);
    let mut groups: IndexMap<&str, Vec<(&str, &SpecElement)>> = IndexMap::new();
    for &(change, element) in &all {
        let title = match (has_class(parent, &element.group), has_class(subject, &element.group)) {
            (false, false) => &element.group,
            (false, true) => "New classes",
            (true, true) => "Changed classes",
            (true, false) => "Removed classes",
        };
        groups.entry(title).or_default().push((change, element));
    }
    let open = if all.len() <= MAX_UNFOLDED_CHANGES { " open" } else { "" };
    let group = |(title, changes): (&str, Vec<(&str, &SpecElement)>)| {
        let counts = ["added", "replaced", "removed"].into_iter().filter_map(|wanted| {
            let count = changes.iter().filter(|(change, _)| *change == wanted).count();
            (count > 0).then(|| format!("{count} {wanted}"))
        });
        let rows = changes.iter().map(|(change, SpecElement { group, shown, .. })| {
            let class = if group == title { String::new() } else { format!("<td>{}</td>", escaped(group)) };
            format!(
                "<tr><td class=\"{change}\">{change}</td>{class}<td><code>{}</code></td></tr>\n",
                escaped(shown)
            )
        });
        let (counts, rows) = (counts.collect::<Vec<_>>().join(", "), rows.collect::<String>());
        format!(
            "<details class=\"card\"{open}><summary><b>{title}</b> <small>{counts}</small></summary>\n<table>\n{rows}</table></details>\n"
        )
    };
    groups.into_iter().map(group).collect()
}
