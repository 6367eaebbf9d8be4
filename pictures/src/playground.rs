//! Answers the requests of a playground's script. This is compiled into the page, with the language.

use crate::colours::coloured_pieces;
use crate::parse_tree::{Forest, TreeNode};
use crate::text::utf16_offsets;
use crate::trace::derivation::Derivation;
use crate::trace::diagram::DiagramDrawer;
use crate::trace::{Trace, Unfolded, View, stepper};
use anyhow::{Context, Result, anyhow};
use plcc_runtime::internal::console::page;
use plcc_runtime::internal::{Language, Syntax, TraceItem, collect_parse_trace, lexemes, syntax_errors};
use serde::Deserialize;
use serde_json::{Value, json};
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

const MAX_TOKENS_LISTED: usize = 5000;

/// For the left side of each rule as it is written, its nonterminal and its class.
type RuleNames = HashMap<String, (String, String)>;

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    /// The colours and the syntax errors of a program. None of the semantics runs.
    Check {
        program: String,
    },
    /// Its tokens and its parse tree. The `init` hooks run.
    Parse {
        program: String,
        rule_names: RuleNames,
    },
    /// Runs it, and records its steps if there is a `step_limit`. The output and the steps are sent apart from the reply.
    Run {
        program: String,
        step_limit: Option<usize>,
    },
    /// Follows a `Run` in which the browser's stack overflowed.
    ReportOverflow,
    /// Keeps the steps of a run for the two requests below, and gives the data for stepping through them.
    Load {
        trace: String,
    },
    Draw {
        step: usize,
        shows_plumbing: bool,
        unfolded: String,
    },
    Derive,
}

thread_local! {
    static SYNTAX: OnceCell<Rc<Syntax>> = const { OnceCell::new() };
    static TRACE: RefCell<Option<Trace>> = const { RefCell::new(None) };
}

/// Answers one request, with JSON that has an `error` if it could not be met.
pub fn serve<P>(language: Language<P>, places: &'static str) {
    page::prepare(&language, places);
    let reply = answer(&language).unwrap_or_else(|error| json!({ "error": error.to_string() }));
    page::reply(&reply.to_string());
}

fn answer<P>(language: &Language<P>) -> Result<Value> {
    let syntax = || SYNTAX.with(|syntax| syntax.get_or_init(|| Rc::new((language.syntax)())).clone());
    Ok(match serde_json::from_str(&page::request())? {
        Request::Check { program } => check(&syntax(), &program),
        Request::Parse { program, rule_names } => {
            let syntax = syntax();
            let outline =
                collect_parse_trace(&syntax, &program, &mut |cursor| (language.parse)(cursor).map(drop));
            let tree =
                outline.map_err(|error| anyhow!("{error}")).and_then(|lines| draw_trees(lines, &rule_names));
            let tree =
                tree.map_or_else(|error| json!({ "error": error.to_string() }), |svg| json!({ "svg": svg }));
            json!({ "tokens": tokens(&syntax, &program), "tree": tree })
        }
        Request::Run { program, step_limit } => {
            page::run(language, &program, step_limit);
            json!({})
        }
        Request::ReportOverflow => page::report_overflow(),
        Request::Load { trace } => {
            let trace = Trace::read(trace.as_bytes())?;
            let reply =
                json!({ "run": stepper::run_data(&stepper::views(&trace)), "isTruncated": trace.truncated });
            TRACE.set(Some(trace));
            reply
        }
        Request::Draw { step, shows_plumbing, unfolded } => with_view(shows_plumbing, |view| {
            let step = view.trace.steps.get(step).context("there is no such step")?;
            let diagram = DiagramDrawer::new(view).draw(step, Unfolded::named(&unfolded));
            Ok(json!({ "svg": diagram.pieces.concat(), "size": diagram.size }))
        })?,
        Request::Derive => with_view(false, |view| {
            let derivation = Derivation::of(view)?;
            Ok(json!({ "svg": derivation.svg(), "latex": derivation.latex() }))
        })?,
    })
}

fn with_view(shows_plumbing: bool, work: impl FnOnce(&View) -> Result<Value>) -> Result<Value> {
    TRACE.with_borrow(|trace| {
        work(&View::new(trace.as_ref().context("no steps were recorded")?, shows_plumbing))
    })
}

fn check(syntax: &Rc<Syntax>, program: &str) -> Value {
    let offsets = utf16_offsets(program);
    let errors = syntax_errors(syntax, program).into_iter().map(|error| {
        let [start, end] = [error.range.start, error.range.end].map(|offset| offsets[offset]);
        json!({ "start": start, "end": end, "message": error.message, "notes": error.notes })
    });
    json!({ "pieces": coloured_pieces(syntax, program), "errors": errors.collect::<Value>() })
}

/// The line, the name and the text of each token, up to any scan error.
fn tokens(syntax: &Rc<Syntax>, program: &str) -> Value {
    let (tokens, _) = lexemes(syntax, program);
    let line_starts: Vec<usize> = program.match_indices('\n').map(|(at, _)| at + 1).collect();
    let rows = tokens.iter().take(MAX_TOKENS_LISTED).map(|(token, bytes)| {
        let line = 1 + line_starts.partition_point(|&start| start <= bytes.start);
        json!([line, syntax.token_name(*token), &program[bytes.clone()]])
    });
    json!({ "rows": rows.collect::<Value>(), "count": tokens.len() })
}

/// `lines` has each rule and token with its depth, in the order of a parse trace.
fn draw_trees(lines: Vec<(usize, TraceItem)>, rule_names: &RuleNames) -> Result<String> {
    let mut forest = Forest::default();
    for program in lines.chunk_by(|_, (depth, _)| *depth > 0) {
        let mut nodes: Vec<TreeNode> = Vec::new();
        let mut ancestors: Vec<usize> = Vec::new();
        for (index, (depth, parsed)) in program.iter().enumerate() {
            ancestors.truncate(*depth);
            if let Some(&parent) = ancestors.last() {
                nodes[parent].children.push(index);
            }
            ancestors.push(index);
            nodes.push(match parsed {
                TraceItem::Token { name, text } => TreeNode::token(name, text),
                TraceItem::Rule(label) => {
                    let (nonterminal, class) = rule_names.get(label).context("a rule has no name")?;
                    TreeNode::rule(nonterminal, class, Vec::new())
                }
            });
        }
        forest.add(nodes.into_iter());
    }
    forest.svg()
}
