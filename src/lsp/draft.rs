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

use super::analysis::{Analysis, SpecModel};
use super::code::BlockCode;
use super::text::IndexedText;
use super::workspace::Workspace;
use gen_lsp_types::Position;
use plcc_generator::emit::{self, LANGUAGE_FOLDER, Module, Profile};
use plcc_generator::files::Place;
use plcc_generator::lexer::is_name_character;
use std::collections::HashMap;

/// A spec in which the Rust at the cursor is replaced by a stand-in that parses.
pub struct Draft {
    /// The analysis of the spec with the stand-in. Its line numbers are the same as in the editor.
    pub analysis: Analysis,
    stand_in: Place,
    /// The text that the stand-in replaces, with a closing brace added if it lacks one.
    real_text: String,
    /// The cursor's offset from the start of `real_text`.
    cursor: usize,
}

/// The modules of a draft, and where the cursor is in them.
pub struct GeneratedDraft {
    /// The modules as generated, with the stand-in still in place.
    modules: Vec<Module>,
    /// The index of the module that holds the cursor.
    edited_module: usize,
    /// That module's text, with the real text put back.
    edited_text: IndexedText,
    /// Where the real text is in `edited_text`.
    real_range: std::ops::Range<usize>,
    stand_in_length: usize,
    stand_in: Place,
    pub cursor: Position,
}

/// Picks the code at the cursor to hide from the generator. Returns its place, the stand-in for it, and
/// the text to append to the real code to close it.
fn part_to_replace(code: &BlockCode, cursor: Place) -> (Place, &'static str, &'static str) {
    let whole = code.block.code;
    // The line end before the closing `%%%` must stay.
    let end = whole.part(0..code.text.trim_end().len()).at_end().max(cursor);
    let next = code.index_from(cursor);
    // An `:init` block is a list of statements, so all of it is replaced.
    if code.block.hook.as_ref().is_some_and(|hook| hook.text == "init") {
        let first = if next == 0 { cursor } else { code.place(0) };
        return (first.through(end), "();", "");
    }
    // Inside braces, the outermost pair is emptied. That is usually a function's body.
    if let Some(brace) = code.open_brackets(next).filter(|&it| code.words[it].text == "{").last() {
        return match code.words.iter().position(|word| word.text == "}" && word.parent == Some(brace)) {
            Some(closing) => (code.place(brace).through(code.place(closing)), "{}", ""),
            None => (code.place(brace).through(end), "{}", "\n}"),
        };
    }
    // Elsewhere nothing is removed, but a name is inserted if the syntax needs one.
    let (before, after) = code.text.split_at(cursor.start - whole.start);
    let is_at_name = before.ends_with(is_name_character) || after.starts_with(is_name_character);
    let lacks_name = !is_at_name && [".", "::", ":", "&", "<", "->", "="].contains(&code.word_near(next, -1));
    (cursor, if lacks_name { "name" } else { "" }, "")
}

/// Turns the generator's doc comments into plain comments. Otherwise rust-analyzer would show them as the
/// docs of the author's methods.
fn hide_generated_docs(module: &mut Module) {
    let is_generated = |&at: &usize| module.origin(at..at + 1).is_some_and(|(_, is_authors)| !is_authors);
    let marks: Vec<usize> =
        module.text.match_indices("/// ").map(|(at, _)| at).filter(is_generated).collect();
    for at in marks {
        module.text.replace_range(at..at + 3, "// ");
    }
}

impl Draft {
    pub fn new(workspace: &Workspace, model: &SpecModel, code: &BlockCode, cursor: Place) -> Draft {
        let (part, stand_in, closing) = part_to_replace(code, cursor);
        let real_text = model.files.text(part);
        let file = &model.analysis.text(part.file).text;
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

    /// Generates the modules, and puts the real text back. Returns `None` if the spec cannot be built, or
    /// if the code at the cursor is not generated, as when a variant replaces it.
    pub fn generate(&self) -> Option<GeneratedDraft> {
        let model = self.analysis.model().filter(|model| model.language.why_not_runnable().is_none())?;
        let mut modules = emit::modules(model.language, model.files, Profile::Default);
        for module in &mut modules {
            module.path = format!("{LANGUAGE_FOLDER}/{}", module.path);
            hide_generated_docs(module);
        }
        let (index, start) = modules
            .iter()
            .enumerate()
            .find_map(|(index, module)| Some((index, module.generated(self.stand_in)?)))?;
        let module = &modules[index].text;
        // The plan may have put a guard inside the stand-in, so its end is found by its last byte.
        let end = match model.files.text(self.stand_in).len() {
            0 => start,
            length => modules[index].generated(self.stand_in.part(length - 1..length))? + 1,
        };
        let text = IndexedText::new([&module[..start], &self.real_text, &module[end..]].concat());
        Some(GeneratedDraft {
            cursor: text.position(start + self.cursor),
            real_range: start..start + self.real_text.len(),
            stand_in_length: end - start,
            stand_in: self.stand_in,
            edited_module: index,
            edited_text: text,
            modules,
        })
    }
}

impl GeneratedDraft {
    /// The path and the text of each module.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        self.modules.iter().enumerate().map(|(index, module)| {
            let text = if index == self.edited_module { &*self.edited_text.text } else { &*module.text };
            (module.path.as_str(), text)
        })
    }

    pub fn path_of_cursor(&self) -> &str {
        &self.modules[self.edited_module].path
    }

    /// Whether a function is a helper that the generator wrote, such as `parse_exp` or `init_`.
    pub fn is_generated_helper(&self, model: &SpecModel, name: &str) -> bool {
        let opening = format!("fn {name}");
        let is_generated = |module: &Module| {
            let ends = module.text.match_indices(&opening).map(|(at, _)| &module.text[at + opening.len()..]);
            ends.into_iter().any(|rest| rest.starts_with(['(', '<']))
        };
        name.contains('_')
            && self.modules.iter().any(is_generated)
            && !model.files.all().iter().any(|it| it.text.contains(name))
    }

    /// Maps a position in the generated module at `path` back to a position in the spec. Use the returned
    /// place only to find the file, since its offsets may be the draft's and not the editor's. `original`
    /// is the analysis of the editor's text.
    pub fn origin(
        &self,
        draft: &Draft,
        original: &Analysis,
        path: &str,
        position: Position,
    ) -> Option<(Place, Position)> {
        let index = self.modules.iter().position(|module| module.path == path)?;
        let module = &self.modules[index];
        let real = &self.real_range;
        let is_edited = index == self.edited_module;
        let offset = if is_edited {
            self.edited_text.offset(position)
        } else {
            IndexedText::new(module.text.as_str()).offset(position)
        };
        let offset = if !is_edited || offset < real.start {
            offset
        } else if offset >= real.end {
            offset - real.len() + self.stand_in_length
        } else {
            let place = self.stand_in.part(offset - real.start..offset - real.start);
            return Some((place, original.range(place).start));
        };
        let (place, _) = module.origin(offset..offset)?;
        Some((place, draft.analysis.range(place).start))
    }
}
