//! Puts a playground's page together: its scripts, the language as WebAssembly, and its examples.
//!
//! `instance.js` talks to the module, which answers as `plcc_pictures::playground` says. `worker.js` runs programs
//! off the page's thread. `editor.js` and `output.js` are two panes, `link.js` reads and writes the address, and
//! `main.js` joins these to the stepper of `trace --html`.

use crate::cases;
use crate::trace::page::{STEPPER_HTML, STEPPER_SCRIPT, data_element, stepper_style};
use crate::trace::record::DEFAULT_STEPS;
use anyhow::Result;
use base64::Engine;
use flate2::{Compression, write::GzEncoder};
use plcc_generator::Language;
use plcc_generator::spec::Layer;
use plcc_pictures::text::{escaped, html_file};
use plcc_runtime::internal::decode;
use serde_json::{Value, json};
use std::io::Write;

const INSTANCE_SCRIPT: &str = include_str!("instance.js");
const PAGE_SCRIPTS: [&str; 6] = [
    STEPPER_SCRIPT,
    INSTANCE_SCRIPT,
    include_str!("editor.js"),
    include_str!("output.js"),
    include_str!("link.js"),
    include_str!("main.js"),
];

pub fn page(name: &str, language: &Language, module: &[u8]) -> Result<String> {
    let grammar = &language.grammar;
    let rule_names = grammar.productions.iter().map(|production| {
        (production.label.clone(), json!([grammar.nonterminals[production.owner].name, production.class]))
    });
    let data = json!({
        "examples": examples(language)?,
        "ruleNames": serde_json::Map::from_iter(rule_names),
        "stepLimit": DEFAULT_STEPS,
        "workerScript": ([INSTANCE_SCRIPT, include_str!("worker.js")].concat()),
        "module": compressed(module)?,
    });
    let body = format!(include_str!("body.html"), name = escaped(name), stepper = STEPPER_HTML);
    let body = format!("{body}{}<script>\n{}</script>\n", data_element(&data), PAGE_SCRIPTS.concat());
    Ok(html_file(&format!("{name} playground"), &(stepper_style() + include_str!("page.css")), &body))
}

/// `module` in gzip, which every browser can undo, and then in base 64.
fn compressed(module: &[u8]) -> Result<String> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(module)?;
    Ok(base64::engine::general_purpose::STANDARD.encode(encoder.finish()?))
}

/// The examples of the language, or else of its nearest ancestor that has some. `tests` is never read, and a
/// hidden case among the examples is left out.
fn examples(language: &Language) -> Result<Vec<Value>> {
    for layer in language.spec.layers.iter().rev() {
        let examples = examples_of(layer)?;
        if !examples.is_empty() {
            return Ok(examples);
        }
    }
    Ok(Vec::new())
}

fn examples_of(layer: &Layer) -> Result<Vec<Value>> {
    let files = cases::public_files(&layer.origin.folder().join("examples"))?;
    let programs = files.iter().filter(|(path, _)| path.extension().is_some_and(|it| it == "input"));
    let examples = programs.map(|(path, program)| {
        let input = files.iter().find(|(other, _)| *other == path.with_extension("stdin"));
        json!({
            "name": path.with_extension("").to_string_lossy().replace('\\', "/"),
            "program": decode(program),
            "input": input.map(|(_, bytes)| String::from_utf8_lossy(bytes)).unwrap_or_default(),
        })
    });
    Ok(examples.collect())
}
