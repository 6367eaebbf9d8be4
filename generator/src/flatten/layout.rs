//! Decides which file of a copy each member goes to, and in what order.
//!
//! An included file keeps its name, so V1's `prim` and LIST's `prim` become one `prim`. Code that a
//! variant wrote in its `grammar` joins the code that it belongs with.

use crate::Language;
use crate::files::{FileId, Files, Origin, Place, SPEC_NAMES};
use crate::semantics::{Class, ClassRole, Member};
use crate::spec::BlockDef;
use indexmap::IndexMap;
use std::path::Path;

/// The members of one class that go to one file.
pub(super) struct Piece<'a> {
    pub class: &'a Class,
    pub members: Vec<&'a Member>,
}

pub(super) struct Layout<'a> {
    language: &'a Language,
    files: &'a Files,
    /// The blocks of each name, oldest first.
    blocks: IndexMap<&'a str, Vec<&'a BlockDef>>,
    /// The name in the copy of each file that keeps one.
    names: IndexMap<FileId, String>,
}

fn contains(outer: Place, inner: Place) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// Nothing for a name that a spec or its tests have, or that `#include` might misread.
fn usable_name(origin: &Origin) -> Option<String> {
    let name = match origin {
        Origin::Disk(path) => path.file_name(),
        Origin::Bundled(path) => Path::new(path).file_name(),
    };
    let name = name?.to_str()?;
    let is_taken = SPEC_NAMES.iter().chain(&["tests"]).any(|it| it.eq_ignore_ascii_case(name));
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c)) && !name.starts_with('.');
    (is_plain && !is_taken).then(|| name.to_owned())
}

impl<'a> Layout<'a> {
    pub fn new(language: &'a Language, files: &'a Files) -> Layout<'a> {
        let mut layout = Layout { language, files, blocks: IndexMap::new(), names: IndexMap::new() };
        for block in language.spec.layers.iter().flat_map(|layer| &layer.blocks) {
            layout.blocks.entry(&block.name.text).or_default().push(block);
            if let Some(name) = layout.kept_name(block) {
                layout.names.insert(block.code.file, name);
            }
        }
        layout
    }

    /// A file keeps its name if a language includes it from its own folder, or if it is about `Env`.
    /// Small parts that several languages share do not.
    fn kept_name(&self, block: &BlockDef) -> Option<String> {
        let layers = &self.language.spec.layers;
        let (origin, spec) = (&self.files.all()[block.code.file].origin, &layers[block.written.layer].origin);
        let is_own = origin.folder().canonical() == spec.folder().canonical()
            && (usable_name(spec).is_none() || block.written.layer + 1 == layers.len());
        let name = usable_name(origin).filter(|_| origin != spec && (is_own || self.is_about_env(block)))?;
        // Some file systems take `Code` and `code` for one name.
        let mut known = self.names.values().map(String::as_str).chain(["code", "val"]);
        Some(known.find(|it| it.to_lowercase() == name.to_lowercase()).map_or(name, str::to_owned))
    }

    fn is_about_env(&self, block: &BlockDef) -> bool {
        let code = self.files.text(block.code);
        block.name.text == "Env" || code.contains("struct Env") || code.contains("enum Env")
    }

    /// The pieces of each file. A nonterminal's alternatives follow it.
    pub fn files(&self) -> IndexMap<String, Vec<Piece<'a>>> {
        let mut files: IndexMap<String, Vec<Piece>> = IndexMap::new();
        for class in self.language.semantics.classes.values() {
            let home = self.home(class);
            for member in &class.members {
                let pieces = files.entry(self.apart(class, member).unwrap_or(home).to_owned()).or_default();
                match pieces.last_mut().filter(|piece| std::ptr::eq(piece.class, class)) {
                    Some(piece) => piece.members.push(member),
                    None => pieces.push(Piece { class, members: vec![member] }),
                }
            }
        }
        for pieces in files.values_mut() {
            let mut families: IndexMap<&str, Vec<Piece>> = IndexMap::new();
            for piece in pieces.drain(..) {
                let family =
                    families.entry(&self.base(piece.class).unwrap_or(piece.class).name.text).or_default();
                family.insert(
                    if matches!(piece.class.role, ClassRole::Choice(_)) { 0 } else { family.len() },
                    piece,
                );
            }
            pieces.extend(families.into_values().flatten());
        }
        files
    }

    /// The blocks of the nonterminal that `class` is an alternative of.
    fn base(&self, class: &Class) -> Option<&'a Class> {
        self.language.semantics.base_of(class, &self.language.grammar).filter(|_| !class.is_kind())
    }

    fn name_of(&self, place: Place) -> Option<&str> {
        self.names.get(&place.file).map(String::as_str)
    }

    /// The file in which a class was first written, if that keeps its name.
    fn first_file(&self, class: &Class) -> Option<&str> {
        let blocks = self.blocks.get(class.name.text.as_str())?;
        let fresh = blocks.iter().rposition(|it| it.hook.as_ref().is_some_and(|hook| hook.text == "replace"));
        self.name_of(blocks[fresh.unwrap_or(0)].code)
    }

    /// The file for most of a class.
    fn home(&self, class: &Class) -> &str {
        let relatives = || match class.role {
            ClassRole::Node(_) => self.first_file(self.base(class)?),
            ClassRole::Type if class.is_kind() => self.file_of_overridden(class),
            ClassRole::Module => self.file_of_caller(class),
            _ => None,
        };
        let is_value = class.is_kind() || class.role == ClassRole::Extension;
        self.first_file(class).or_else(relatives).unwrap_or(if is_value { "val" } else { "code" })
    }

    /// A kind goes with the newest method of `Val` that it overrides: a thunk goes with references.
    fn file_of_overridden(&self, kind: &Class) -> Option<&str> {
        let members = self.language.semantics.classes.get("Val")?.members.iter();
        let overridden =
            members.filter(|it| it.method().is_some_and(|it| kind.method(&it.name.text).is_some()));
        overridden.rev().find_map(|it| self.name_of(it.text))
    }

    /// Free functions go with the first class that calls one.
    fn file_of_caller(&self, module: &Class) -> Option<&str> {
        let mut classes = self.language.semantics.classes.values().filter(|it| it.role != ClassRole::Module);
        let calls = |class: &&Class| {
            class.methods().flat_map(|it| &it.body.calls).any(|it| module.method(&it.name.text).is_some())
        };
        classes.find(calls).map(|caller| self.home(caller))
    }

    /// The file of a method that stays away from its class. A pass such as type checking stays in the
    /// file that declares it, and so does what a file adds to one of the runtime's types.
    fn apart(&self, class: &Class, member: &Member) -> Option<&str> {
        let (name, own) = (&member.method()?.name.text, self.name_of(member.text)?);
        let declares = |it: &Member| {
            it.method().is_some_and(|it| it.name.text == *name) && self.name_of(it.text) == Some(own)
        };
        let stays = match class.role {
            ClassRole::Extension | ClassRole::Choice(_) => true,
            _ => self
                .base(class)
                .is_some_and(|base| base.members.iter().any(declares) && self.home(base) != own),
        };
        stays.then_some(own)
    }

    /// A block's comments from its own file: those that open the file, and those about the block.
    fn comments_of(&self, block: &BlockDef) -> (Vec<Place>, Vec<Place>) {
        let mut own: Vec<Place> =
            block.written.comments.iter().copied().filter(|it| it.file == block.code.file).collect();
        let line = |place: Place| self.files.position(place).0;
        let opening = own.iter().zip(1..).take_while(|&(&place, number)| line(place) == number).count();
        let is_apart = line(block.name.place) != opening + 1;
        let about_block = own.split_off(if is_apart { opening } else { 0 });
        (own, about_block)
    }

    /// The comment above each block of which a member, or a method that it inherits, is the first to be left.
    pub fn remarks(&self, class: &Class, member: &Member) -> Vec<Place> {
        let starts = |block: &&&BlockDef| {
            let left = class.members.iter().flat_map(Member::with_inherited).map(|it| it.text);
            let first = left.filter(|&text| contains(block.code, text)).min();
            member.with_inherited().any(|it| Some(it.text) == first)
        };
        let blocks = self.blocks.get(class.name.text.as_str()).into_iter().flatten();
        blocks.filter(starts).flat_map(|block| self.comments_of(block).1).collect()
    }

    /// The comments that open the files of this name, of those that still have some code in the copy.
    pub fn introductions(&self, name: &str) -> Vec<Vec<Place>> {
        let is_used = |file: FileId| self.language.semantics.members().any(|it| it.text.file == file);
        let blocks = self.language.spec.layers.iter().flat_map(|layer| &layer.blocks);
        let here = blocks.filter(|block| self.name_of(block.code) == Some(name) && is_used(block.code.file));
        here.map(|block| self.comments_of(block).0).collect()
    }
}
