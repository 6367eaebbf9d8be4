//! Reports the failures that end the process. A panic is reported at its line in the spec.

use crate::support::{guard, stop};
use crate::{Error, Limit, heap};

/// One stretch of the spec, as copied into a generated file.
struct Place<'a> {
    generated: (u32, u32),
    spec_file: &'a str,
    spec: (u32, u32),
}

/// Each line of `places` is: generated file, line, column, spec line, column and file, split by
/// tabs, and in order.
pub(super) fn report_at_spec(places: &'static str) {
    std::panic::set_hook(Box::new(move |info| {
        let error = stop::panicked(info.payload());
        let place = info.location().and_then(|at| in_spec(places, at.file(), (at.line(), at.column())));
        super::die(&match place {
            Some(place) => error.note(format!("at {place}")),
            None => error,
        })
    }));
    stop::DIE.set(Some(super::die));
    heap::on_overflow(|| super::die(&guard::too_deep()));
    heap::watch_for_runaway(|| super::die(&guard::holds_too_much(heap::heap_limit())));
    heap::on_memory_exhausted(|| {
        super::die(&Error::at_limit(Limit::Memory, "out of memory: the system has no more for the program"))
    });
    crate::output::write_through();
}

fn in_spec(places: &str, file: &str, (line, column): (u32, u32)) -> Option<String> {
    let file = file.replace('\\', "/");
    let place = places
        .lines()
        .filter_map(|entry| parse(entry, &file))
        .take_while(|place| place.generated <= (line, column))
        .last()?;
    let column = if line == place.generated.0 { place.spec.1 + column - place.generated.1 } else { column };
    Some(format!("{}:{}:{column}", place.spec_file, place.spec.0 + line - place.generated.0))
}

fn parse<'a>(entry: &'a str, file: &str) -> Option<Place<'a>> {
    let mut parts = entry.splitn(6, '\t');
    parts.next().filter(|&generated_file| file == generated_file)?;
    let mut number = || parts.next()?.parse().ok();
    let (generated, spec) = ((number()?, number()?), (number()?, number()?));
    Some(Place { generated, spec, spec_file: parts.next()? })
}
