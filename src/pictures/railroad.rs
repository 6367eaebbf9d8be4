//! Draws a nonterminal's rules as a railroad diagram.

use plcc_generator::Language;
use plcc_generator::grammar::{Form, Item, NonterminalId, Production, Symbol};
use plcc_pictures::text::one_line;
use plcc_runtime::internal::TokenId;
use railroad::{
    Choice, Comment, Diagram, Empty, Link, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd,
    SimpleStart, Terminal,
};

type BoxedNode = Box<dyn Node>;

/// A `<div>` with the picture. A nonterminal in it links to `#rule-INDEX`.
pub fn diagram(language: &Language, nonterminal: NonterminalId) -> String {
    let grammar = &language.grammar;
    let nonterminal = &grammar.nonterminals[nonterminal];
    let first = &grammar.productions[nonterminal.productions[0]];
    let captioned_track = |production: &Production| {
        let mut track = track(language, production);
        track.push(Box::new(Comment::new(caption(production))));
        track
    };
    let middle: BoxedNode = match nonterminal.form {
        Form::Single => Box::new(track(language, first)),
        Form::Choice => Box::new(Choice::new(
            nonterminal.productions.iter().map(|&it| captioned_track(&grammar.productions[it])).collect(),
        )),
        Form::Repeat { separator } => {
            let between = separator.map_or(Box::new(Empty) as BoxedNode, |token| terminal(language, token));
            let repeat = Repeat::new(track(language, first), between);
            if first.one_or_more { Box::new(repeat) } else { Box::new(Optional::new(repeat)) }
        }
    };
    let diagram =
        Diagram::new(Sequence::<BoxedNode>::new(vec![Box::new(SimpleStart), middle, Box::new(SimpleEnd)]));
    format!("<div class=\"track\" style=\"max-width: {}px\">{diagram}</div>", diagram.width())
}

/// A rule's class, with its precedence levels if it is an operator. Level 1 binds most loosely.
fn caption(production: &Production) -> String {
    let mut levels: Vec<u32> =
        production.operator.iter().flat_map(|it| &it.binding_powers).map(|it| it.level()).collect();
    levels.sort_unstable();
    match levels[..] {
        [] => production.class.clone(),
        [level] => format!("{}, level {level}", production.class),
        [loosest, .., tightest] => format!("{}, levels {loosest} to {tightest}", production.class),
    }
}

fn terminal(language: &Language, token: TokenId) -> BoxedNode {
    let literal = language.scanner.tokens.get(usize::from(token)).map(|it| one_line(&it.literal, 30));
    let name = || language.grammar.token_name(token).to_owned();
    Box::new(Terminal::new(literal.filter(|text| !text.is_empty()).unwrap_or_else(name)))
}

/// The right side of a rule, as a sequence of diagram nodes.
fn track(language: &Language, production: &Production) -> Sequence<BoxedNode> {
    let symbol_node = |item: &Item| match item.symbol {
        Symbol::Token(token) => terminal(language, token),
        Symbol::Nonterminal(index) => {
            let name = NonTerminal::new(language.grammar.nonterminals[index].name.clone());
            Box::new(Link::new(name, format!("#rule-{index}")))
        }
    };
    let nodes = production.parts().map(|(optional, items)| match optional {
        Some(_) => {
            Box::new(Optional::new(Sequence::new(production.items[items].iter().map(symbol_node).collect())))
        }
        None => symbol_node(&production.items[items.start]),
    });
    Sequence::new(nodes.collect())
}
