//! An HTML page with the two traces of a finding side by side, each open at the step where they diverge.

use super::finding::{Finding, result};
use crate::project::{self, Project};
use crate::trace::page;
use crate::trace::record::{DEFAULT_STEPS, record};
use anyhow::Result;
use plcc_pictures::text::{escaped, html_file};
use plcc_pictures::trace::{Event, Step, Trace};
use plcc_runtime::internal::console::Options;
use std::process::Stdio;
use std::time::Duration;

pub fn page(finding: &Finding, languages: [(&Project, &str); 2]) -> Result<String> {
    let traces = languages.map(|(project, name)| trace(project, name, &finding.program));
    let steps = match &traces {
        [Ok(model), Ok(other)] => first_divergence(model, other),
        _ => [0, 0],
    };
    let mut sides = String::new();
    for (side, run) in [&finding.model, &finding.other].into_iter().enumerate() {
        let name = escaped(languages[side].1);
        let result = escaped(&result(run));
        let view = match &traces[side] {
            Ok(trace) => {
                let page = page::page_at(trace, steps[side]);
                format!("<iframe title=\"The run in {name}\" srcdoc=\"{}\"></iframe>", escaped(&page))
            }
            // A crash can lose the steps.
            Err(error) => format!("<p>There is no trace: {}</p>", escaped(&error.to_string())),
        };
        sides += &format!("<section>\n<h2>In {name}</h2>\n<pre>{result}</pre>\n{view}\n</section>\n");
    }
    let title = format!("{} and {}", languages[0].1, languages[1].1);
    let body = format!(
        "<h1>{} differ on this program</h1>\n<pre id=\"program\">{}</pre>\n\
         <p>Each run below is open at the first step where the two part.</p>\n<main>\n{sides}</main>\n",
        escaped(&title),
        escaped(&finding.program)
    );
    Ok(html_file(&title, include_str!("page.css"), &body))
}

fn trace(project: &Project, name: &str, program: &str) -> Result<Trace> {
    let options = Options {
        programs: vec![program.to_owned()],
        record_limit: DEFAULT_STEPS as usize,
        time_limit: Some(Duration::from_secs(3)),
        memory_limit: Some(256),
        ..Options::default()
    };
    let (trace, _) = record(&mut project::load(project.origin.clone()), options, |command| {
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()
    })?;
    Ok(Trace { language: name.to_owned(), ..trace })
}

/// The index in each trace of the first step that the other does not match.
fn first_divergence(model: &Trace, other: &Trace) -> [usize; 2] {
    // The two may divide their work differently, so only the methods that both call are compared.
    let is_shared = |step: &Step, trace: &Trace| {
        step.event == Event::Done
            || trace.steps.iter().any(|known| (&known.node, &known.method) == (&step.node, &step.method))
    };
    // The index of each shared step, with the parts of the step that are compared.
    let shared_steps = |trace: &Trace, against: &Trace| {
        let shared = trace.steps.iter().enumerate().filter(|(_, step)| is_shared(step, against));
        let observable = |step: &Step| {
            let value = step.value.as_ref().map(|it| it.text.clone());
            (step.event, step.place.map(|it| (it.start, it.end)), value, step.printed.clone())
        };
        shared.map(|(index, step)| (index, observable(step))).collect::<Vec<_>>()
    };
    let (ours, theirs) = (shared_steps(model, other), shared_steps(other, model));
    let agreed = ours.iter().zip(&theirs).take_while(|(one, another)| one.1 == another.1).count();
    [(&ours, model), (&theirs, other)].map(|(shared_steps, trace)| {
        shared_steps.get(agreed).map_or(trace.steps.len().saturating_sub(1), |(index, _)| *index)
    })
}
