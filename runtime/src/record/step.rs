//! A recorded step, and its place in the sources.

use super::json;
use crate::Span;
use crate::text::source::Chunk;

/// One step of a run. Its span becomes a source and offsets only on saving, when all sources are known.
pub(super) struct RecordedStep {
    pub span: Option<Span>,
    /// The other members of its JSON object.
    pub members: Vec<(&'static str, Option<String>)>,
}

impl RecordedStep {
    /// Gives a member of the object a value, which is JSON already.
    pub fn set(&mut self, key: &'static str, value: String) {
        self.members.retain(|(other, _)| *other != key);
        self.members.push((key, Some(value)));
    }

    pub fn to_json(&self, sources: &[Chunk]) -> String {
        let place = self.span.and_then(|span| {
            let index = sources.iter().rposition(|source| source.start <= span.start)?;
            let offset = |at: u64| Some((at - sources[index].start).to_string());
            let source = Some(index.to_string());
            Some(json::object(&[
                ("source", source),
                ("start", offset(span.start)),
                ("end", offset(span.end)),
            ]))
        });
        json::object(&[&self.members[..], &[("place", place)]].concat())
    }
}

/// Every source that was read, each with its chunks joined into one.
pub(super) fn whole_sources() -> Vec<Chunk> {
    let mut sources: Vec<Chunk> = Vec::new();
    for chunk in Chunk::all() {
        match sources.last_mut() {
            Some(source) if std::rc::Rc::ptr_eq(&source.name, &chunk.name) => {
                source.text.push_str(&chunk.text)
            }
            _ => sources.push(Chunk { name: chunk.name.clone(), text: chunk.text.clone(), ..*chunk }),
        }
    }
    sources
}
