//! Coverage probes for `plcc-rs compare`: the points in the author's code at which a probed build
//! reports that a run has reached them.

use crate::Language;
use crate::files::Place;
use crate::semantics::{Class, ClassRole, Container, InsertionPoint, Member, Method};

const RUNTIME: &str = "::plcc_runtime::internal::console";

/// The start of a function, of an arm of an `if` or a `match`, or of a loop's body.
pub struct CoverageProbe {
    /// The name of the block.
    pub class: String,
    pub method: String,
    /// The whole body or arm that the probe stands at the start of.
    pub place: Place,
    /// Whether it starts the body of a loop that could run for ever, such as a `while`.
    pub starts_loop: bool,
}

/// Every probe of a language. A run reports a probe by its index in this list.
pub fn probes(language: &Language) -> Vec<CoverageProbe> {
    let probe = |(class, function, spot, place): (&Class, &Method, InsertionPoint, Place)| CoverageProbe {
        class: class.name.text.clone(),
        method: function.name.text.clone(),
        place,
        starts_loop: matches!(spot, InsertionPoint::Block(opening) if function.body.loops.iter().any(|it| it.opening == opening)),
    };
    points(language).map(probe).collect()
}

/// The statement for each probe, and where it goes. At the start of a node's method, the statement also
/// reports the node's span.
pub(super) fn calls(language: &Language) -> impl Iterator<Item = (InsertionPoint, String)> {
    points(language).enumerate().map(|(number, (class, function, spot, place))| {
        let is_node_method = matches!(class.role, ClassRole::Node(_))
            && function.container == Container::Block
            && function.takes_self();
        if is_node_method && place == function.body.place {
            (spot, format!("{RUNTIME}::reached_at({number}, self.span);"))
        } else {
            (spot, format!("{RUNTIME}::reached({number});"))
        }
    })
}

/// For each probe: its block, its function, where its statement goes, and the code that it covers.
fn points(language: &Language) -> impl Iterator<Item = (&Class, &Method, InsertionPoint, Place)> {
    language.semantics.classes.values().flat_map(|class| {
        let functions =
            class.members.iter().flat_map(Member::functions).filter(|it| it.accepts_inserted_code());
        functions.flat_map(move |function| {
            let start = (InsertionPoint::Block(function.body.opening), function.body.place);
            [start]
                .into_iter()
                .chain(function.body.branches.clone())
                .map(move |(spot, place)| (class, function, spot, place))
        })
    })
}
