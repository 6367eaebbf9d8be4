//! Works out what a name in a block stands for, as far as the model can tell.
//!
//! It follows `self`, `Class::` and parameters through their fields and methods. Any other expression is
//! left to rust-analyzer.

use super::analysis::SpecModel;
use super::members::{NO_OWNER, TypeMember, TypeMemberKind};
use super::mentions::{Mention, SpecSymbol};
use super::words::{self, RustWord, WordKind};
use plcc_generator::files::Place;
use plcc_generator::semantics::ClassRole;
use plcc_generator::spec::BlockDef;

/// A longer chain of fields and calls is not followed.
const MAX_CHAIN: usize = 32;

/// The Rust of one block, split into words. An `index` in its methods is an index into `words`.
pub struct BlockCode<'a> {
    pub block: &'a BlockDef,
    pub text: &'a str,
    pub words: Vec<RustWord<'a>>,
}

/// The type of an expression.
struct InferredType {
    ty: String,
    /// False for a parameter, since a later `let` or pattern may shadow it.
    is_certain: bool,
}

/// The name of the type whose members a value of type `ty` has: `Exp` for `&rt::Node<Exp>`.
fn owner_of(ty: &str) -> Option<String> {
    let is_wrapper =
        |word: &RustWord| ["&", "&&", "mut", "rt", "::", "Node", "Box", "Rc", "<"].contains(&word.text);
    let first = words::scan(ty).find(|word| !is_wrapper(word) && !word.text.starts_with('\''));
    first.filter(|word| word.kind == WordKind::Name).map(|word| word.text.to_owned())
}

impl<'a> BlockCode<'a> {
    pub fn new(model: &SpecModel<'a>, block: &'a BlockDef) -> BlockCode<'a> {
        let text = model.files.text(block.code);
        BlockCode { block, text, words: words::split(text) }
    }

    pub fn place(&self, index: usize) -> Place {
        self.block.code.part(self.words[index].start..self.words[index].end())
    }

    /// The text of the word at `index + distance`, or "" if there is no such word.
    pub fn word_near(&self, index: usize, distance: isize) -> &'a str {
        index.checked_add_signed(distance).and_then(|at| self.words.get(at)).map_or("", |word| word.text)
    }

    /// The index of the first word that starts at or after a place.
    pub fn index_from(&self, place: Place) -> usize {
        self.words.partition_point(|word| self.block.code.start + word.start < place.start)
    }

    pub fn is_in_comment_or_string(&self, cursor: Place) -> bool {
        let offset = cursor.start - self.block.code.start;
        let is_inside =
            |word: &RustWord| offset < word.end() || offset == word.end() && word.text.starts_with("//");
        words::scan(self.text)
            .any(|word| word.kind == WordKind::CommentOrString && word.start < offset && is_inside(&word))
    }

    /// The brackets that are open just before the word at `index`, the innermost first.
    pub fn open_brackets(&self, index: usize) -> impl Iterator<Item = usize> {
        let innermost = index.checked_sub(1).and_then(|last| {
            let parent = self.words[last].parent;
            match (parent.map_or("", |parent| self.words[parent].text), self.words[last].text) {
                (_, "(" | "[" | "{") => Some(last),
                ("(", ")") | ("[", "]") | ("{", "}") => self.words[parent?].parent,
                _ => parent,
            }
        });
        std::iter::successors(innermost, |&bracket| self.words[bracket].parent)
    }

    /// The words that lead up to a `{`, such as `fn eval(&self)` or `impl Trait for Type`.
    fn header(&self, brace: usize) -> &[RustWord<'a>] {
        let level = self.words[brace].parent;
        let ends_another = |(index, word): (usize, &RustWord)| {
            Some(index) == level || word.text == "}" || word.text == ";" && word.parent == level
        };
        let start = self.words[..brace].iter().enumerate().rposition(ends_another);
        &self.words[start.map_or(0, |at| at + 1)..brace]
    }

    /// The headers of the items of one kind that enclose the word at `index`, innermost first. Each
    /// starts after its `keyword`: for "fn", a header could be `eval(&self)`.
    fn declarations(&self, index: usize, keyword: &str) -> impl Iterator<Item = &[RustWord<'a>]> {
        let braces = self.open_brackets(index).filter(|&bracket| self.words[bracket].text == "{");
        braces.filter_map(move |brace| {
            let header = self.header(brace);
            let first = header
                .iter()
                .position(|word| ["fn", "impl", "trait", "struct", "enum"].contains(&word.text))?;
            if header[first].text == keyword { Some(&header[first + 1..]) } else { None }
        })
    }

    /// The name and the type of each parameter of the function around `index`.
    pub fn parameters(&self, index: usize) -> Vec<(&'a str, &'a str)> {
        let Some([first, .., last]) = self.declarations(index, "fn").next() else { return Vec::new() };
        let parameters = super::members::parameters(&self.text[first.start..last.end()]).into_iter();
        let typed = parameters.filter_map(|parameter| parameter.split_once(':'));
        typed.map(|(name, ty)| (name.trim_start_matches("mut ").trim(), ty.trim())).collect()
    }

    /// The type that `Self` means at `index`. It is unknown in a trait. It is also unknown in a `*` block,
    /// whose code is added to every class.
    fn self_type(&self, model: &SpecModel, index: usize) -> Option<String> {
        if let Some(header) = self.declarations(index, "impl").next() {
            let from = header.iter().position(|word| word.text == "for").map_or(0, |at| at + 1);
            return matches!(header[from..], [_]).then(|| header[from].text.to_owned());
        }
        let name = &self.block.name.text;
        let is_free =
            model.language.semantics.classes.get(name).is_some_and(|it| it.role == ClassRole::Module);
        let owner = if is_free { NO_OWNER } else { model.names.type_name(name) };
        if name == "*" || self.declarations(index, "trait").next().is_some() {
            return None;
        }
        Some(owner.to_owned())
    }

    /// The type of the expression that ends at `last`.
    fn type_of(&self, model: &SpecModel, last: usize, depth: usize) -> Option<InferredType> {
        if depth >= MAX_CHAIN {
            return None;
        }
        let word = self.words.get(last)?;
        let of_member = |index: usize| {
            let (owner, is_certain) = self.owner(model, index, depth + 1)?;
            let is_field = self.word_near(index, 1) != "(";
            let ty = match model.member(&owner, self.words[index].text, is_field) {
                Some(TypeMember { ty, .. }) => ty.replace("Self", &owner),
                None if self.words[index].text == "clone" => owner,
                None => return None,
            };
            Some(InferredType { ty, is_certain })
        };
        match word.text {
            "?" => {
                let InferredType { ty, is_certain } = self.type_of(model, last.checked_sub(1)?, depth + 1)?;
                // `Result<T>` becomes `T>`. The `>` does no harm, since `owner_of` reads only the first
                // name.
                Some(InferredType { ty: ty.split_once('<')?.1.to_owned(), is_certain })
            }
            ")" => of_member(word.parent?.checked_sub(1)?),
            "self" => Some(InferredType { ty: self.self_type(model, last)?, is_certain: true }),
            _ if self.word_near(last, -1) == "." => of_member(last),
            name => {
                let (_, ty) = self.parameters(last).into_iter().find(|(parameter, _)| *parameter == name)?;
                Some(InferredType { ty: ty.to_owned(), is_certain: false })
            }
        }
    }

    /// For a member's name at `index`, the type that it belongs to, as found from what is before the `.` or
    /// the `::`. Also returns whether that type is certain.
    fn owner(&self, model: &SpecModel, index: usize, depth: usize) -> Option<(String, bool)> {
        match (self.word_near(index, -2), self.word_near(index, -1)) {
            (_, ".") => {
                let InferredType { ty, is_certain } = self.type_of(model, index.checked_sub(2)?, depth)?;
                Some((owner_of(&ty).filter(|owner| model.is_type(owner))?, is_certain))
            }
            ("Self", "::") => Some((self.self_type(model, index)?, true)),
            (qualifier, "::") => Some((qualifier.to_owned(), true)),
            _ => None,
        }
    }

    pub fn owner_at(&self, model: &SpecModel, index: usize) -> Option<String> {
        self.owner(model, index, 0).map(|(owner, _)| owner)
    }

    /// Whether the word at `index` is in a `use` line.
    pub fn is_imported(&self, index: usize) -> bool {
        self.words[..index].iter().rev().take_while(|word| word.text != ";").any(|word| word.text == "use")
    }

    /// Whether the word at `index` is inside `display!`, where fields are in scope by name.
    pub fn is_in_display(&self, index: usize) -> bool {
        let outermost = self.open_brackets(index).last();
        outermost.is_some_and(|bracket| {
            (self.word_near(bracket, -2), self.word_near(bracket, -1)) == ("display", "!")
        })
    }

    /// The struct whose field is named at `index`, in an expression or a pattern such as `Pair { left, .. }`.
    fn struct_around(&self, model: &SpecModel, index: usize) -> Option<String> {
        let brace = self.words[index].parent.filter(|&brace| self.words[brace].text == "{")?;
        let starts_field = ["{", ",", "ref", "mut"].contains(&self.word_near(index, -1));
        let is_literal = starts_field && self.word_near(brace, -2) != "->";
        match self.word_near(brace, -1) {
            "Self" if is_literal => self.self_type(model, index),
            name => (is_literal && model.is_type(name)).then(|| name.to_owned()),
        }
    }

    /// The symbol that the word at `index` names, judged by the words around it.
    pub fn mention(&self, model: &SpecModel, index: usize) -> Option<Mention> {
        let RustWord { text: name, kind, parent, .. } = *self.words.get(index)?;
        let (before, after) = (self.word_near(index, -1), self.word_near(index, 1));
        let mention = |symbol: SpecSymbol| Mention::of(symbol, self.place(index));
        let member = |owner: Option<String>, is_field: bool| {
            mention(SpecSymbol::Member {
                owner,
                name: name.trim_start_matches("super_").to_owned(),
                is_field,
            })
        };
        let field = |owner: Option<String>| {
            let owner = owner.filter(|owner| model.member(owner, name, true).is_some())?;
            Some(member(Some(owner), true))
        };
        let displayed_field =
            || if self.is_in_display(index) { field(self.self_type(model, index)) } else { None };
        if kind != WordKind::Name {
            return if kind == WordKind::NameInString { displayed_field() } else { None };
        }
        let in_braces = parent.is_some_and(|brace| self.words[brace].text == "{");
        // Skip associated types, as the `Item` of `Iterator<Item = T>` or `type Item = T;`, and names in
        // attributes, as the `Default` of `#[derive(Default)]`.
        let is_associated = after == "=" && (["<", ","].contains(&before) || before == "type" && in_braces);
        if is_associated || self.open_brackets(index).any(|bracket| self.word_near(bracket, -1) == "#") {
            return None;
        }
        let declared_in = |keyword: &str| {
            if !in_braces {
                return None;
            }
            let header = self.declarations(index, keyword).next()?;
            Some(header.first()?.text.to_owned())
        };
        match before {
            "fn" | "static" | "const" => return Some(member(self.self_type(model, index), false).defining()),
            "let" if parent.is_none() && self.block.hook.as_ref().is_none_or(|it| it.text == "replace") => {
                return Some(member(self.self_type(model, index), true).defining());
            }
            "struct" | "enum" | "type" => return Some(mention(SpecSymbol::Type(name.to_owned())).defining()),
            "." | "::" => {
                let (owner, is_certain) = match self.owner(model, index, 0) {
                    Some((owner, is_certain)) => (Some(owner), is_certain),
                    None => (None, false),
                };
                let is_type = |owner: &String| match model.member(owner, name, false) {
                    Some(found) => found.kind == TypeMemberKind::Alternative,
                    None => ["self", "super"].contains(&owner.as_str()) && model.is_type(name),
                };
                let found = if before == "::" && owner.as_ref().is_some_and(is_type) {
                    mention(SpecSymbol::Type(name.to_owned()))
                } else {
                    member(owner, before == "." && after != "(" && after != "::")
                };
                return Some(Mention { is_certain, ..found });
            }
            _ => {}
        }
        if let Some(owner) = declared_in("enum")
            && ["{", ",", "]"].contains(&before)
        {
            return Some(member(Some(owner), false).defining());
        }
        if let Some(owner) = declared_in("struct")
            && after == ":"
        {
            return Some(member(Some(owner), true).defining());
        }
        if let Some(found) = field(self.struct_around(model, index)) {
            // In the shorthand `Pair { left }`, `left` is a field and a variable at once.
            return Some(Mention { is_certain: after == ":", ..found });
        }
        if model.is_type(name) {
            return Some(mention(SpecSymbol::Type(name.to_owned())));
        }
        let is_used_as_item = ["(", "!"].contains(&after) || name.starts_with(char::is_uppercase);
        let free = || model.member(NO_OWNER, name, false).map(|_| member(Some(NO_OWNER.to_owned()), false));
        if is_used_as_item { free() } else { displayed_field() }
    }
}
