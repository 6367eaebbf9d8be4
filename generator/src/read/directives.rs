//! Directives such as `%include` and `%left`, which work in any section, and the `%` between sections.

use super::{LayerReader, Line, Rule, blocks, rules};
use crate::diagnostic::Diagnostic;
use crate::files::Origin;
use crate::spec::{
    Associativity, CrateDef, DefinitionSite, Dialect, IndentationDef, PrecedenceLevel, Relation, Section,
    Word,
};
use pest::iterators::Pair;

impl LayerReader<'_> {
    pub(super) fn read_directive(&mut self, line: Line, directive: Pair<Rule>, origin: &Origin) {
        let kind = directive.as_rule();
        let mut words = directive
            .clone()
            .into_inner()
            .filter(|pair| pair.as_rule() != Rule::EOI)
            .map(|pair| line.word(&pair));
        match kind {
            Rule::include => words.for_each(|name| self.include(&name, origin)),
            Rule::extends => self.layer.extends.extend(words),
            Rule::remove => self.layer.removals.extend(words),
            Rule::start => self.layer.start = words.next(),
            Rule::whole_file => self.layer.whole_file = true,
            Rule::lookahead => self.layer.lookahead = true,
            Rule::indentation => {
                let symbols = directive.into_inner().filter(|pair| pair.as_rule() != Rule::EOI);
                let brackets = symbols.map(|pair| rules::token_symbol(line, &pair)).collect();
                self.layer.indentation =
                    Some(IndentationDef { brackets, written: DefinitionSite::at(line.place) });
            }
            Rule::level => self.read_level(line, directive),
            Rule::notation => {
                self.layer.notation = words.next().and_then(|name| Dialect::named(&name.text));
                if self.layer.notation.is_none() {
                    let error = Diagnostic::error("there is no such notation").at(line.place);
                    self.diagnostics.push(error.help("write `%notation plcc` or `%notation plcc-ng`"));
                }
            }
            Rule::use_crate => {
                if let (Some(name), Some(requirement)) = (words.next(), words.next()) {
                    self.layer.crates.push(CrateDef { name, requirement });
                }
            }
            Rule::divider => self.next_section(line, words.next()),
            other => unreachable!("the directive {other:?} of spec.pest has no case here"),
        }
        if kind != Rule::include {
            self.comments.clear();
        }
    }

    /// Handles a `%` line. `name` is the word after the `%`, which may name the language of the
    /// semantics.
    pub(super) fn next_section(&mut self, line: Line, name: Option<Word>) {
        self.section = match self.section {
            Section::Lexical => Section::Grammar,
            Section::Grammar => Section::Semantics,
            Section::Semantics | Section::Ignored => Section::Ignored,
        };
        self.layer.sections.push((line.place.at_start(), self.section));
        let language = name.filter(|word| blocks::is_language(&word.text));
        if self.section == Section::Semantics {
            self.layer.language = language;
        }
        if self.section == Section::Ignored && self.layer.blocks.is_empty() {
            let warning = Diagnostic::warning("a spec has three sections, and this starts a fourth");
            self.diagnostics
                .push(warning.label(line.place, "nothing after this is read").help("remove one `%` line"));
        }
    }

    fn read_level(&mut self, line: Line, directive: Pair<Rule>) {
        let written =
            DefinitionSite { line: line.place, comments: std::mem::take(&mut self.comments), layer: 0 };
        let mut level = PrecedenceLevel {
            associativity: Associativity::Left,
            classes: Vec::new(),
            anchor: None,
            written,
        };
        let mut relation = None;
        for pair in directive.into_inner() {
            match (pair.as_rule(), pair.as_str(), relation) {
                (Rule::side, "%right", _) => level.associativity = Associativity::Right,
                (Rule::side, "%nonassoc", _) => level.associativity = Associativity::None,
                (Rule::relation, "like", _) => relation = Some(Relation::Like),
                (Rule::relation, text, _) if text.starts_with("tighter") => {
                    relation = Some(Relation::TighterThan)
                }
                (Rule::relation, ..) => relation = Some(Relation::LooserThan),
                (Rule::class, _, None) => level.classes.push(line.word(&pair)),
                (Rule::class, _, Some(relation)) => level.anchor = Some((relation, line.word(&pair))),
                _ => {}
            }
        }
        self.layer.levels.push(level);
    }
}

/// The error for a line that starts with `%` and is not a valid directive.
pub(super) fn unknown_directive(line: Line) -> Diagnostic {
    const FORMS: [&str; 12] = [
        "%include FILE",
        "%extends LANGUAGE",
        "%remove NAME...",
        "%start <name>",
        "%left Class...",
        "%right Class...",
        "%nonassoc Class...",
        "%whole-file",
        "%lookahead",
        "%indentation OPEN CLOSE...",
        "%notation plcc-ng",
        "%crate NAME = \"VERSION\"",
    ];
    let typed = line.text.split_whitespace().next().unwrap_or_default();
    let keywords = FORMS.map(|form| form.split(' ').next().unwrap_or_default());
    let error = Diagnostic::error("this line starts with `%` but is no directive").at(line.place);
    let abbreviated = || keywords.into_iter().find(|keyword| typed.len() > 4 && keyword.starts_with(typed));
    let meant =
        if typed == "%" { None } else { crate::spelling::nearest(typed, keywords).or_else(abbreviated) };
    let Some((keyword, form)) = keywords.into_iter().zip(FORMS).find(|(keyword, _)| Some(*keyword) == meant)
    else {
        return error.help("a comment starts with `#`, and a `%` between sections stands alone on its line");
    };
    let error = error.help(format!("write `{form}`"));
    if keyword == typed {
        return error;
    }
    let start = line.text.len() - line.text.trim_start().len();
    let edit = (line.place.part(start..start + typed.len()), keyword.to_owned());
    error.propose(format!("write `{keyword}`"), vec![edit])
}
