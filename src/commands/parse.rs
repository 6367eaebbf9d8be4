//! `parse`: says whether programs fit the grammar, and shows their trees.

use super::run::{ConsoleFlags, Sources};
use crate::project::{LanguageArg, Report};
use crate::{json_ast, output};
use anyhow::{Result, bail};
use plcc_generator::Depth;
use plcc_generator::grammar::Grammar;
use plcc_generator::table_parser::{TableParser, Tree, TreeNode};
use plcc_pictures::parse_tree;
use plcc_runtime::internal::console::{Session, Work};
use plcc_runtime::internal::{Cursor, print};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    console_flags: ConsoleFlags,
    /// Print each tree as JSON, with PLCC's keys
    #[arg(long = "json_ast", alias = "json-ast")]
    json_ast: bool,
    /// Draw the parse trees in this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut project = args.language.open()?;
    let language = project.check(Depth::Syntax)?;
    project.report();
    if language.grammar.nonterminals.is_empty() {
        bail!(
            "{} has no grammar rules, so there is nothing to parse; `plcc-rs scan` shows its tokens",
            project.name()
        );
    }
    let mut parser = TableParser::new(&language.grammar);
    let mut forest = parse_tree::Forest::default();
    let needs_tree = args.json_ast || args.svg.is_some();
    let mut action = |cursor: &mut Cursor| {
        if !needs_tree {
            cursor.program(|cursor| parser.parse(cursor, &mut ()))?;
            print(format_args!("OK\n"));
            return Ok(());
        }
        let mut tree = Tree::default();
        cursor.program(|cursor| parser.parse(cursor, &mut tree))?;
        if args.svg.as_ref().is_none_or(|path| path.as_os_str() != "-") {
            print(format_args!("OK\n"));
        }
        if args.json_ast {
            json_ast::print_tree(&tree, &language.grammar)?;
        }
        if args.svg.is_some() {
            forest.add(tree.nodes.into_iter().map(|node| labelled(node, &language.grammar)));
        }
        Ok(())
    };
    // Drawing a file's tree should not go on to wait for standard input.
    let options = args.console_flags.options(args.sources, args.svg.is_none());
    let status = Session::new(options, language.syntax(), Work::Parse).run(&mut action);
    if status == ExitCode::SUCCESS
        && let Some(path) = args.svg
    {
        output::write_result(&path, "svg", &forest.svg()?)?;
    }
    Ok(status)
}

fn labelled(node: TreeNode, grammar: &Grammar) -> parse_tree::TreeNode {
    match node {
        TreeNode::Rule { production, children } => {
            let production = &grammar.productions[production];
            parse_tree::TreeNode::rule(
                &grammar.nonterminals[production.owner].name,
                &production.class,
                children,
            )
        }
        TreeNode::Token { token, text, .. } => parse_tree::TreeNode::token(grammar.token_name(token), &text),
    }
}
