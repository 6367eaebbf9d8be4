//! The HTML page that steps through a run. Everything is drawn here, and the page's script only displays it.

use indexmap::IndexSet;
use plcc_pictures::text::{FONT, MONOSPACE, html_file};
use plcc_pictures::trace::diagram::{self, Diagram, DiagramDrawer};
use plcc_pictures::trace::{Step, Trace, Unfolded, stepper};
use serde_json::{Map, Value, json};

/// The controls and panes for stepping, which a playground has too.
pub const STEPPER_HTML: &str = include_str!("stepper.html");
pub const STEPPER_SCRIPT: &str = concat!(include_str!("zoom.js"), include_str!("stepper.js"));

pub fn stepper_style() -> String {
    let fonts = format!(":root {{ --monospace: {MONOSPACE}; }}\nsvg text {{ font: {FONT}; }}\n");
    fonts + include_str!("stepper.css") + diagram::STYLE
}

/// A `<script>` element with the id `data`. Each `<` is escaped, so that nothing in the data can close it.
pub fn data_element(data: &Value) -> String {
    let json = data.to_string().replace('<', "\\u003c");
    format!("<script id=\"data\" type=\"application/json\">{json}</script>\n")
}

/// The page, opened at the step with index `first_shown` and with plumbing hidden.
pub fn page_at(trace: &Trace, first_shown: usize) -> String {
    page(trace, first_shown, false)
}

/// If `shows_plumbing`, the page opens with its checkbox for plumbing ticked.
pub fn page(trace: &Trace, first_shown: usize, shows_plumbing: bool) -> String {
    let views = stepper::views(trace);
    let mut drawers: Vec<DiagramDrawer> = views.iter().map(DiagramDrawer::new).collect();
    let mut store = DiagramStore::default();
    let diagrams_of_step =
        |step: &Step| -> Value { drawers.iter_mut().map(|drawer| store.add_all_of(drawer, step)).collect() };
    let diagrams_of_steps: Value = trace.steps.iter().map(diagrams_of_step).collect();
    let diagrams = store.diagrams.into_iter().map(|(pieces, size)| json!({ "pieces": pieces, "size": size }));
    let data = json!({
        "title": trace.language,
        "run": stepper::run_data(&views),
        "notice": trace.truncation_notice(),
        "firstShown": first_shown,
        "showsPlumbing": shows_plumbing,
        "pieces": Vec::from_iter(store.pieces),
        "diagrams": diagrams.collect::<Value>(),
        "diagramsOfSteps": diagrams_of_steps,
    });
    let script = [STEPPER_SCRIPT, include_str!("page.js")].concat();
    let body = format!("{STEPPER_HTML}{}<script>\n{script}</script>\n", data_element(&data));
    html_file(&format!("A run of {}", trace.language), &stepper_style(), &body)
}

/// Holds each distinct diagram once, and each distinct fragment of SVG.
#[derive(Default)]
struct DiagramStore {
    pieces: IndexSet<String>,
    /// For each, indices into `pieces`, and its size.
    diagrams: IndexSet<(Vec<usize>, (usize, usize))>,
}

impl DiagramStore {
    fn add(&mut self, diagram: Diagram) -> Value {
        let pieces = diagram.pieces.into_iter().map(|piece| self.pieces.insert_full(piece).0).collect();
        self.diagrams.insert_full((pieces, diagram.size)).0.into()
    }

    /// Adds a diagram of `step` for each thing that the reader can unfold. Returns their indices, by that thing.
    fn add_all_of(&mut self, drawer: &mut DiagramDrawer, step: &Step) -> Value {
        let folded = drawer.draw(step, Unfolded::Nothing);
        let mut choices: Vec<Unfolded> = folded.groups.iter().copied().map(Unfolded::Group).collect();
        if !choices.is_empty() {
            choices.push(Unfolded::Everything);
        }
        let mut indices = Map::from_iter([(Unfolded::Nothing.to_string(), self.add(folded))]);
        for unfolded in choices {
            indices.insert(unfolded.to_string(), self.add(drawer.draw(step, unfolded)));
        }
        indices.into()
    }
}
