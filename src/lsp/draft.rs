//! Generated code for a spec in which the Rust at the cursor is half typed.
//!
//! The generator takes only Rust that parses, while rust-analyzer takes anything. So the generator
//! is given a stand-in for the part at the cursor, and the real text is put back in what it writes:
//!
//! ```text
//! typed       fn eval(&self) -> Result<Val> { self. }
//! analysed    fn eval(&self) -> Result<Val> {}
//! generated   pub fn eval(&self) -> Result<Val> { self. }
//! ```

use super::analysis::{Analysis, Model};
use super::code::Code;
use super::text::Text;
use super::words::is_name_character;
use super::workspace::Workspace;
use gen_lsp_types::Position;
use plcc_generator::emit::{self, LANGUAGE_FOLDER, Module, Profile};
use plcc_generator::files::Place;
use std::collections::HashMap;

pub struct Draft {
    /// Of the spec with the stand-in. Its lines have the numbers that they have in the editor.
    pub analysis: Analysis,
    stand_in: Place,
    real_text: String,
    /// From the start of the real text.
    cursor: usize,
}

/// The modules of a draft, and where the cursor is in them.
pub struct Generated {
    /// These have the stand-in.
    modules: Vec<Module>,
    /// The module that holds the cursor, and its text without the stand-in.
    edited: (usize, Text),
    /// Where the real text is in that, and how long the stand-in was.
    real: (std::ops::Range<usize>, usize),
    stand_in: Place,
    pub cursor: Position,
}

/// The part to leave out, a stand-in for it, and what its own text lacks in order to be closed.
fn part_at(code: &Code, cursor: Place) -> (Place, &'static str, &'static str) {
    let whole = code.block.code;
    // The line end before the closing `%%%` must stay.
    let end = whole.part(0..code.text.trim_end().len()).at_end().max(cursor);
    let next = code.index_from(cursor);
    if code.block.hook.as_ref().is_some_and(|hook| hook.text == "init") {
        let first = if next == 0 { cursor } else { code.place(0) };
        return (first.through(end), "();", "");
    }
    if let Some(brace) = code.open_brackets(next).filter(|&it| code.words[it].text == "{").last() {
        return match code.words.iter().position(|word| word.text == "}" && word.parent == Some(brace)) {
            Some(closing) => (code.place(brace).through(code.place(closing)), "{}", ""),
            None => (code.place(brace).through(end), "{}", "\n}"),
        };
    }
    let (before, after) = code.text.split_at(cursor.start - whole.start);
    let is_at_name = before.ends_with(is_name_character) || after.starts_with(is_name_character);
    let lacks_name = !is_at_name && [".", "::", ":", "&", "<", "->", "="].contains(&code.near(next, -1));
    (cursor, if lacks_name { "name" } else { "" }, "")
}

/// They explain the generated code, and would be shown as the docs of the author's methods.
fn hide_generated_docs(module: &mut Module) {
    let is_generated = |&at: &usize| module.origin(at..at + 1).is_some_and(|(_, is_authors)| !is_authors);
    let marks: Vec<usize> =
        module.text.match_indices("/// ").map(|(at, _)| at).filter(is_generated).collect();
    marks.into_iter().for_each(|at| module.text.replace_range(at..at + 3, "// "));
}

impl Draft {
    pub fn new(workspace: &Workspace, model: &Model, code: &Code, cursor: Place) -> Draft {
        let (part, stand_in, closing) = part_at(code, cursor);
        let (real_text, file) = (model.files.text(part), &model.analysis.text(part.file).text);
        let line_ends = "\n".repeat(real_text.matches('\n').count());
        let text = [&file[..part.start], stand_in, &line_ends, &file[part.end..]].concat();
        let changed = HashMap::from([(model.analysis.origin(part).clone(), text)]);
        Draft {
            analysis: Analysis::new(workspace.load_with(&model.analysis.project.origin, &changed)),
            stand_in: part.part(0..stand_in.len()),
            real_text: real_text.to_owned() + closing,
            cursor: cursor.start - part.start,
        }
    }

    /// Gives nothing if the code at the cursor is not generated, as when a variant replaces it.
    pub fn generate(&self) -> Option<Generated> {
        let model = self.analysis.model().filter(|model| model.language.obstacle().is_none())?;
        let mut modules = emit::modules(model.language, model.files, Profile::Default);
        for module in &mut modules {
            module.path = format!("{LANGUAGE_FOLDER}/{}", module.path);
            hide_generated_docs(module);
        }
        let (index, start) =
            modules.iter().enumerate().find_map(|(index, it)| Some((index, it.generated(self.stand_in)?)))?;
        let (module, stand_in) = (&modules[index].text, model.files.text(self.stand_in));
        let text =
            Text::new([&module[..start], &self.real_text, module[start..].strip_prefix(stand_in)?].concat());
        Some(Generated {
            cursor: text.position(start + self.cursor),
            real: (start..start + self.real_text.len(), stand_in.len()),
            stand_in: self.stand_in,
            edited: (index, text),
            modules,
        })
    }
}

impl Generated {
    /// The path and the text of each module.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        let (edited, text) = &self.edited;
        let modules = self.modules.iter().enumerate();
        modules.map(move |(index, it)| {
            (it.path.as_str(), if index == *edited { &*text.text } else { &*it.text })
        })
    }

    pub fn path_of_cursor(&self) -> &str {
        &self.modules[self.edited.0].path
    }

    /// Whether a function is the generator's plumbing, such as `parse_exp` or `init_`.
    pub fn is_plumbing(&self, model: &Model, name: &str) -> bool {
        let opening = format!("fn {name}");
        let is_generated = |module: &Module| {
            let ends = module.text.match_indices(&opening).map(|(at, _)| &module.text[at + opening.len()..]);
            ends.into_iter().any(|rest| rest.starts_with(['(', '<']))
        };
        name.contains('_')
            && self.modules.iter().any(is_generated)
            && !model.files.all().iter().any(|it| it.text.contains(name))
    }

    /// The file of the spec, and the position there, that a position in a module came from.
    pub fn origin(
        &self,
        draft: &Draft,
        editors: &Analysis,
        path: &str,
        position: Position,
    ) -> Option<(Place, Position)> {
        let index = self.modules.iter().position(|module| module.path == path)?;
        let module = &self.modules[index];
        let (real, stand_in_length) = &self.real;
        let offset = match index == self.edited.0 {
            true => self.edited.1.offset(position),
            false => Text::new(module.text.as_str()).offset(position),
        };
        let offset = match offset {
            _ if index != self.edited.0 || offset < real.start => offset,
            _ if offset >= real.end => offset - real.len() + stand_in_length,
            _ => {
                let place = self.stand_in.part(offset - real.start..offset - real.start);
                return Some((place, editors.range(place).start));
            }
        };
        let (place, _) = module.origin(offset..offset)?;
        Some((place, draft.analysis.range(place).start))
    }
}
