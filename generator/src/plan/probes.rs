//! The points at which a probed build says that a run has come by.

use crate::Language;
use crate::files::Place;
use crate::semantics::{Class, ClassRole, Container, Member, Method, Spot};

const RUNTIME: &str = "::plcc_runtime::internal::console";

/// The start of a function, of an arm of an `if` or a `match`, or of a loop's body.
pub struct CoverageProbe {
    /// The name of the block.
    pub class: String,
    pub method: String,
    /// All of the code that it starts.
    pub place: Place,
}

/// In the order of their numbers.
pub fn probes(language: &Language) -> Vec<CoverageProbe> {
    let probe = |(class, function, _, place): (&Class, &Method, Spot, Place)| CoverageProbe {
        class: class.name.text.clone(),
        method: function.name.text.clone(),
        place,
    };
    points(language).map(probe).collect()
}

/// The statement for each probe, and where it goes. That of a node's method also says which node.
pub(super) fn calls(language: &Language) -> impl Iterator<Item = (Spot, String)> {
    points(language).enumerate().map(|(number, (class, function, spot, place))| {
        let is_of_node = matches!(class.role, ClassRole::Node(_))
            && function.container == Container::Block
            && function.takes_self();
        match is_of_node && place == function.body.place {
            true => (spot, format!("{RUNTIME}::reached_at({number}, self.span);")),
            false => (spot, format!("{RUNTIME}::reached({number});")),
        }
    })
}

fn points(language: &Language) -> impl Iterator<Item = (&Class, &Method, Spot, Place)> {
    language.semantics.classes.values().flat_map(|class| {
        let functions = class.members.iter().flat_map(Member::functions).filter(|it| it.can_be_added_to());
        functions.flat_map(move |function| {
            let start = (Spot::Block(function.body.opening), function.body.place);
            [start]
                .into_iter()
                .chain(function.body.branches.clone())
                .map(move |(spot, place)| (class, function, spot, place))
        })
    })
}
