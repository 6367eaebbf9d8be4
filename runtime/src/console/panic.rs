//! Reports the failures that end the process. A panic is reported at its line in the spec.

use crate::support::{guard, stop};
use crate::{Error, Limit, heap};

/// Where one piece of the spec was copied into a generated file. Positions are a line and a column.
struct SourceMapEntry<'a> {
    generated: (u32, u32),
    spec_file: &'a str,
    spec: (u32, u32),
}

/// Installs the handlers for a panic, a stack overflow and running out of memory.
///
/// `places` is the source map, in order of generated position. Each line has six fields, separated by
/// tabs: the generated file, line and column, and then the spec's line, column and file.
pub(super) fn install_handlers(places: &'static str) {
    std::panic::set_hook(Box::new(move |info| {
        let error = stop::panic_error(info.payload());
        let place =
            info.location().and_then(|at| location_in_spec(places, at.file(), (at.line(), at.column())));
        super::exit_with_error(&match place {
            Some(place) => error.note(format!("at {place}")),
            None => error,
        })
    }));
    stop::EXIT_WITH_ERROR.set(Some(super::exit_with_error));
    heap::on_overflow(|| super::exit_with_error(&guard::too_deep()));
    heap::watch_for_runaway(|| super::exit_with_error(&guard::heap_limit_error(heap::heap_limit())));
    heap::on_memory_exhausted(|| {
        super::exit_with_error(&Error::at_limit(
            Limit::Memory,
            "out of memory: the system has no more for the program",
        ))
    });
    crate::output::write_through();
}

/// Maps a position in the generated `file` to `file:line:column` in the spec.
fn location_in_spec(places: &str, file: &str, (line, column): (u32, u32)) -> Option<String> {
    let file = file.replace('\\', "/");
    let entry = places
        .lines()
        .filter_map(|text| parse_entry(text, &file))
        .take_while(|entry| entry.generated <= (line, column))
        .last()?;
    // Only the first line of a copied piece has its columns shifted.
    let column = if line == entry.generated.0 { entry.spec.1 + column - entry.generated.1 } else { column };
    Some(format!("{}:{}:{column}", entry.spec_file, entry.spec.0 + line - entry.generated.0))
}

/// Parses one line of the source map, if that line is about the generated `file`.
fn parse_entry<'a>(entry: &'a str, file: &str) -> Option<SourceMapEntry<'a>> {
    let mut parts = entry.splitn(6, '\t');
    if parts.next()? != file {
        return None;
    }
    let mut number = || parts.next()?.parse().ok();
    let generated = (number()?, number()?);
    let spec = (number()?, number()?);
    Some(SourceMapEntry { generated, spec, spec_file: parts.next()? })
}
