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
pub(super) struct ClassPart<'a> {
    pub class: &'a Class,
    pub members: Vec<&'a Member>,
}

pub(super) struct FileLayout<'a> {
    language: &'a Language,
    files: &'a Files,
    /// The blocks of each name, oldest first.
    blocks: IndexMap<&'a str, Vec<&'a BlockDef>>,
    /// For each source file that keeps its name, that name in the copy.
    names: IndexMap<FileId, String>,
}

fn contains(outer: Place, inner: Place) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// The file's name, unless it is reserved for a spec or its tests, or `#include` might misread it.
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

impl<'a> FileLayout<'a> {
    pub fn new(language: &'a Language, files: &'a Files) -> FileLayout<'a> {
        let mut layout = FileLayout { language, files, blocks: IndexMap::new(), names: IndexMap::new() };
        for block in language.spec.layers.iter().flat_map(|layer| &layer.blocks) {
            layout.blocks.entry(&block.name.text).or_default().push(block);
            if let Some(name) = layout.kept_name(block) {
                layout.names.insert(block.code.file, name);
            }
        }
        layout
    }

    /// The name in the copy of the file that holds a block, if the file keeps its name. It does if a
    /// language includes it from its own folder, or if it is about `Env`. Small files that several
    /// languages share do not.
    fn kept_name(&self, block: &BlockDef) -> Option<String> {
        let layers = &self.language.spec.layers;
        let origin = &self.files.all()[block.code.file].origin;
        let spec_file = &layers[block.written.layer].origin;
        // A layer owns its folder if its spec has a standard name such as `grammar`, or if it is the last
        // layer. An ancestor with any other name may be one of many small specs in a shared folder.
        let is_own = origin.folder().canonical() == spec_file.folder().canonical()
            && (usable_name(spec_file).is_none() || block.written.layer + 1 == layers.len());
        let name = usable_name(origin)?;
        let keeps_name = origin != spec_file && (is_own || self.is_about_env(block));
        if !keeps_name {
            return None;
        }
        // Some file systems take `Code` and `code` for one name.
        let mut known = self.names.values().map(String::as_str).chain(["code", "val"]);
        Some(known.find(|it| it.to_lowercase() == name.to_lowercase()).map_or(name, str::to_owned))
    }

    fn is_about_env(&self, block: &BlockDef) -> bool {
        let code = self.files.text(block.code);
        block.name.text == "Env" || code.contains("struct Env") || code.contains("enum Env")
    }

    /// The contents of each file, by its name. A nonterminal's alternatives follow it.
    pub fn files(&self) -> IndexMap<String, Vec<ClassPart<'a>>> {
        let mut files: IndexMap<String, Vec<ClassPart>> = IndexMap::new();
        for class in self.language.semantics.classes.values() {
            let home_file = self.home_file(class);
            for member in &class.members {
                let parts = files
                    .entry(self.separate_file(class, member).unwrap_or(home_file).to_owned())
                    .or_default();
                match parts.last_mut().filter(|part| std::ptr::eq(part.class, class)) {
                    Some(part) => part.members.push(member),
                    None => parts.push(ClassPart { class, members: vec![member] }),
                }
            }
        }
        for parts in files.values_mut() {
            let mut families: IndexMap<&str, Vec<ClassPart>> = IndexMap::new();
            for part in parts.drain(..) {
                let family =
                    families.entry(&self.base(part.class).unwrap_or(part.class).name.text).or_default();
                if matches!(part.class.role, ClassRole::Choice(_)) {
                    family.insert(0, part);
                } else {
                    family.push(part);
                }
            }
            parts.extend(families.into_values().flatten());
        }
        files
    }

    /// The blocks of the nonterminal that `class` is an alternative of.
    fn base(&self, class: &Class) -> Option<&'a Class> {
        self.language.semantics.base_of(class, &self.language.grammar).filter(|_| !class.is_kind())
    }

    fn file_name_of(&self, place: Place) -> Option<&str> {
        self.names.get(&place.file).map(String::as_str)
    }

    /// The file in which a class was first written, if that keeps its name.
    fn first_file(&self, class: &Class) -> Option<&str> {
        let blocks = self.blocks.get(class.name.text.as_str())?;
        let last_replacement =
            blocks.iter().rposition(|it| it.hook.as_ref().is_some_and(|hook| hook.text == "replace"));
        self.file_name_of(blocks[last_replacement.unwrap_or(0)].code)
    }

    /// The file that a class goes to, apart from the methods that have a [`Self::separate_file`].
    fn home_file(&self, class: &Class) -> &str {
        let file_of_relatives = || match class.role {
            ClassRole::Node(_) => self.first_file(self.base(class)?),
            ClassRole::Type if class.is_kind() => self.file_of_overridden(class),
            ClassRole::Module => self.file_of_caller(class),
            _ => None,
        };
        let is_value = class.is_kind() || class.role == ClassRole::Extension;
        self.first_file(class).or_else(file_of_relatives).unwrap_or(if is_value { "val" } else { "code" })
    }

    /// A kind of value goes to the file of the newest method of `Val` that it overrides. So a thunk,
    /// which overrides `de_ref`, goes to the file about references.
    fn file_of_overridden(&self, kind: &Class) -> Option<&str> {
        let members = self.language.semantics.classes.get("Val")?.members.iter();
        let overridden = members
            .filter(|member| member.method().is_some_and(|method| kind.method(&method.name.text).is_some()));
        overridden.rev().find_map(|it| self.file_name_of(it.text))
    }

    /// Free functions go with the first class that calls one.
    fn file_of_caller(&self, module: &Class) -> Option<&str> {
        let mut classes = self.language.semantics.classes.values().filter(|it| it.role != ClassRole::Module);
        let calls = |class: &&Class| {
            class
                .methods()
                .flat_map(|method| &method.body.calls)
                .any(|call| module.method(&call.name.text).is_some())
        };
        classes.find(calls).map(|caller| self.home_file(caller))
    }

    /// The file of a method that stays where it was written, instead of moving to its class's file. The
    /// methods of a pass such as type checking stay in the file that declares the pass, and so do the
    /// methods that a file adds to one of the runtime's types.
    fn separate_file(&self, class: &Class, member: &Member) -> Option<&str> {
        let name = &member.method()?.name.text;
        let own = self.file_name_of(member.text)?;
        let declares = |other: &Member| {
            other.method().is_some_and(|method| method.name.text == *name)
                && self.file_name_of(other.text) == Some(own)
        };
        let stays = match class.role {
            ClassRole::Extension | ClassRole::Choice(_) => true,
            _ => self
                .base(class)
                .is_some_and(|base| base.members.iter().any(declares) && self.home_file(base) != own),
        };
        stays.then_some(own)
    }

    /// The comment lines above a block in its own file, in two lists: the file's opening comment, and
    /// the comment about the block.
    fn comments_of(&self, block: &BlockDef) -> (Vec<Place>, Vec<Place>) {
        let mut own: Vec<Place> =
            block.written.comments.iter().copied().filter(|it| it.file == block.code.file).collect();
        let line = |place: Place| self.files.position(place).0;
        // The comment lines from line 1 on are the file's opening comment, unless the block's name comes
        // right after them.
        let opening = own.iter().zip(1..).take_while(|&(&place, number)| line(place) == number).count();
        let is_apart = line(block.name.place) != opening + 1;
        let about_block = own.split_off(if is_apart { opening } else { 0 });
        (own, about_block)
    }

    /// The comments to put before a member. A block's comment goes with the first of its members that
    /// survives into the copy, which may be a method that `member` inherits.
    pub fn block_comments(&self, class: &Class, member: &Member) -> Vec<Place> {
        let starts = |block: &&&BlockDef| {
            let surviving = class.members.iter().flat_map(Member::with_inherited).map(|it| it.text);
            let first = surviving.filter(|&text| contains(block.code, text)).min();
            member.with_inherited().any(|it| Some(it.text) == first)
        };
        let blocks = self.blocks.get(class.name.text.as_str()).into_iter().flatten();
        blocks.filter(starts).flat_map(|block| self.comments_of(block).1).collect()
    }

    /// The opening comment of each source file that is merged into the file `name`, if some of its code
    /// survives into the copy.
    pub fn file_comments(&self, name: &str) -> Vec<Vec<Place>> {
        let is_used = |file: FileId| self.language.semantics.members().any(|it| it.text.file == file);
        let blocks = self.language.spec.layers.iter().flat_map(|layer| &layer.blocks);
        let here =
            blocks.filter(|block| self.file_name_of(block.code) == Some(name) && is_used(block.code.file));
        here.map(|block| self.comments_of(block).0).collect()
    }
}
