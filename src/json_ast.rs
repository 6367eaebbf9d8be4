//! `parse --json_ast`: a tree with the keys and the layout that PLCC prints.

use plcc_generator::grammar::{Form, Grammar};
use plcc_generator::table_parser::{Tree, TreeNode};
use plcc_runtime::Result;
use plcc_runtime::internal::{guard, print};
use serde_json::Value;

/// These two limits keep the output linear in the size of the program. PLCC itself fails on a tree well
/// before it is this deep.
const MAX_INDENT: usize = 200;
const MAX_LINE_CHARACTERS: usize = 1000;

pub fn print_tree(tree: &Tree, grammar: &Grammar) -> Result<()> {
    print(format_args!("{{\n  {} : ", class(tree, 0, grammar)));
    print_node(tree, Some(0), grammar, 1)?;
    print(format_args!("\n}}\n"));
    Ok(())
}

fn class(tree: &Tree, node: usize, grammar: &Grammar) -> Value {
    match &tree.nodes[node] {
        TreeNode::Rule { production, .. } => grammar.productions[*production].class.as_str().into(),
        TreeNode::Token { .. } => "Token".into(),
    }
}

/// Prints `null` if `node` is `None`, as it is for a field of an optional part that is absent.
fn print_node(tree: &Tree, node: Option<usize>, grammar: &Grammar, depth: usize) -> Result<()> {
    // Check the stack: a chain of operators is parsed in a loop, so a tree can be deeper than the
    // parser's recursion.
    guard()?;
    let Some(node) = node else {
        print(format_args!("null"));
        return Ok(());
    };
    let new_line = |depth: usize| print(format_args!("\n{:1$}", "", 2 * depth.min(MAX_INDENT)));
    let key = |name: &str| {
        print(format_args!(","));
        new_line(depth + 1);
        print(format_args!("{} : ", Value::from(name)));
    };
    print(format_args!("{{"));
    new_line(depth + 1);
    print(format_args!("\"$type\" : {}", class(tree, node, grammar)));
    match &tree.nodes[node] {
        TreeNode::Token { token, text, line_number, line } => {
            let line: String = line.chars().take(MAX_LINE_CHARACTERS).collect();
            let values: [Value; 5] = [
                grammar.token_name(*token).into(),
                text.as_str().into(),
                (*line_number).into(),
                line.into(),
                false.into(),
            ];
            for (name, value) in ["match", "str", "lno", "line", "eof"].into_iter().zip(values) {
                key(name);
                print(format_args!("{value}"));
            }
        }
        TreeNode::Rule { production, .. } => {
            let production = &grammar.productions[*production];
            // The children for each repetition of the rule. A rule that does not repeat has one round.
            let rounds = tree.rounds(node, grammar);
            for (index_in_rule, item) in production.items.iter().enumerate() {
                let Some(field) = &item.field else { continue };
                key(field);
                if !matches!(grammar.nonterminals[production.owner].form, Form::Repeat { .. }) {
                    print_node(tree, rounds[0][index_in_rule], grammar, depth + 1)?;
                    continue;
                }
                print(format_args!("[ \"java.util.ArrayList\", ["));
                for (index, round) in rounds.iter().enumerate() {
                    print(format_args!("{}", if index == 0 { " " } else { ", " }));
                    print_node(tree, round[index_in_rule], grammar, depth + 1)?;
                }
                print(format_args!(" ] ]"));
            }
        }
    }
    new_line(depth);
    print(format_args!("}}"));
    Ok(())
}
