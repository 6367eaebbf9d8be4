//! Reads the runtime's public types and functions, with their docs, from its source.

use syn::spanned::Spanned;
use syn::{Attribute, ImplItem, Item, TraitItem, UseTree, Visibility};

/// A type, trait, function or macro; or a method or a field of a type.
#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub name: String,
    /// As in the source, on one line and without `pub`: `fn int(&self) -> Result<Int>`.
    pub signature: String,
    /// Markdown, without the hidden lines of its examples.
    pub docs: String,
    /// Its public fields and methods.
    pub members: Vec<Definition>,
    /// The traits that it implements, such as `From<Int>`. Those that a macro writes are missing.
    pub traits: Vec<String>,
}

/// The definitions that `src/lib.rs` exports, sorted by name. `sources` has the path and the text of
/// each of the runtime's files.
pub fn read(sources: &[(&str, &str)]) -> Vec<Definition> {
    let mut exported = Vec::new();
    for item in sources.iter().filter(|(path, _)| *path == "src/lib.rs").flat_map(|(_, text)| parse(text)) {
        if let Item::Use(import) = item
            && is_shown(&import.vis, &import.attrs)
        {
            imported_names(&import.tree, sources, &mut exported);
        }
    }
    let files: Vec<(&str, Vec<Item>)> = sources
        .iter()
        .map(|&(_, text)| text)
        .filter(|text| text.contains("pub ") || text.contains("macro_rules!"))
        .map(|text| (text, parse(text)))
        .collect();
    let items =
        || files.iter().flat_map(|(text, items)| items.iter().map(move |item| (SourceText(text), item)));
    let mut found: Vec<Definition> = items()
        .filter_map(|(source, item)| source.definition(item))
        // A signature that ends with `!` is a `#[macro_export]` macro, which no `use` has to export.
        .filter(|definition| exported.contains(&definition.name) || definition.signature.ends_with('!'))
        .collect();
    for (source, item) in items() {
        if let Item::Impl(block) = item {
            source.add_impl(block, &mut found);
        }
    }
    found.sort_by(|a, b| a.name.cmp(&b.name));
    found
}

fn parse(text: &str) -> Vec<Item> {
    syn::parse_file(text).map(|file| file.items).unwrap_or_default()
}

/// Adds the names that a `use` tree imports. For `module::*`, these are the module's public definitions.
fn imported_names(tree: &UseTree, sources: &[(&str, &str)], names: &mut Vec<String>) {
    match tree {
        UseTree::Path(module) if matches!(*module.tree, UseTree::Glob(_)) => {
            let paths = [format!("src/{}.rs", module.ident), format!("src/{}/mod.rs", module.ident)];
            for &(_, text) in sources.iter().filter(|(path, _)| paths.iter().any(|it| it == path)) {
                names.extend(
                    parse(text).iter().filter_map(|item| Some(SourceText(text).definition(item)?.name)),
                );
            }
        }
        UseTree::Path(path) => imported_names(&path.tree, sources, names),
        UseTree::Group(group) => group.items.iter().for_each(|tree| imported_names(tree, sources, names)),
        UseTree::Name(name) => names.push(name.ident.to_string()),
        UseTree::Rename(_) | UseTree::Glob(_) => {}
    }
}

/// Whether it has `#[doc(hidden)]`.
fn is_hidden(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|it| it.path().is_ident("doc") && it.meta.require_list().is_ok())
}

fn is_shown(visibility: &Visibility, attributes: &[Attribute]) -> bool {
    matches!(visibility, Visibility::Public(_)) && !is_hidden(attributes)
}

fn docs(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter(|it| it.path().is_ident("doc")).filter_map(|attribute| {
        match &attribute.meta.require_name_value().ok()?.value {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(line), .. }) => Some(line.value()),
            _ => None,
        }
    });
    let lines = lines.map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned());
    lines.filter(|line| !line.starts_with("# ")).collect::<Vec<_>>().join("\n")
}

fn documented(name: &syn::Ident, signature: String, attributes: &[Attribute]) -> Definition {
    Definition { name: name.to_string(), signature, docs: docs(attributes), ..Definition::default() }
}

/// The text of one file.
#[derive(Clone, Copy)]
struct SourceText<'a>(&'a str);

impl SourceText<'_> {
    /// The source text of a piece of syntax, joined into one line.
    fn line(self, syntax: &impl Spanned) -> String {
        let text = self.0.get(syntax.span().byte_range()).unwrap_or_default();
        let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        line.replace("( ", "(").replace(", )", ")").trim_end_matches(',').to_owned()
    }

    fn function(self, signature: &syn::Signature, attributes: &[Attribute]) -> Definition {
        documented(&signature.ident, self.line(signature), attributes)
    }

    fn definition(self, item: &Item) -> Option<Definition> {
        let heading = |keyword: &str, name: &syn::Ident, generics: &syn::Generics| {
            let generics = if generics.params.is_empty() { String::new() } else { self.line(generics) };
            format!("{keyword} {name}{generics}")
        };
        match item {
            Item::Struct(it) if is_shown(&it.vis, &it.attrs) => {
                let fields = it.fields.iter().filter(|field| is_shown(&field.vis, &field.attrs));
                let fields = fields.filter_map(|field| {
                    let name = field.ident.as_ref()?;
                    Some(documented(name, format!("{name}: {}", self.line(&field.ty)), &field.attrs))
                });
                let own = documented(&it.ident, heading("struct", &it.ident, &it.generics), &it.attrs);
                Some(Definition { members: fields.collect(), ..own })
            }
            Item::Trait(it) if is_shown(&it.vis, &it.attrs) => {
                let methods = it.items.iter().filter_map(|item| match item {
                    TraitItem::Fn(it) if !is_hidden(&it.attrs) => Some(self.function(&it.sig, &it.attrs)),
                    _ => None,
                });
                let own = documented(&it.ident, heading("trait", &it.ident, &it.generics), &it.attrs);
                Some(Definition { members: methods.collect(), ..own })
            }
            Item::Type(it) if is_shown(&it.vis, &it.attrs) => {
                let signature =
                    format!("{} = {}", heading("type", &it.ident, &it.generics), self.line(&it.ty));
                Some(documented(&it.ident, signature, &it.attrs))
            }
            Item::Fn(it) if is_shown(&it.vis, &it.attrs) => Some(self.function(&it.sig, &it.attrs)),
            Item::Macro(it) if it.attrs.iter().any(|mark| mark.path().is_ident("macro_export")) => {
                let name = it.ident.as_ref().filter(|_| !is_hidden(&it.attrs))?;
                Some(documented(name, format!("{name}!"), &it.attrs))
            }
            _ => None,
        }
    }

    /// Adds an `impl`'s public methods, and its trait, to the definition of its type in `found`.
    fn add_impl(self, block: &syn::ItemImpl, found: &mut [Definition]) {
        let implemented = block.trait_.as_ref().and_then(|(path, _)| path.segments.last());
        // The methods of the runtime's own traits, such as `init_env`, are shown with the type too.
        let own_trait = implemented.and_then(|name| {
            found
                .iter()
                .find(|definition| name.ident == definition.name && definition.signature.starts_with("trait"))
        });
        let inherited = own_trait.map(|it| it.members.clone()).unwrap_or_default();
        let ty = self.line(&block.self_ty);
        let Some(owner) = found.iter_mut().find(|it| ty.split('<').next() == Some(&it.name)) else { return };
        owner.members.extend(inherited);
        owner.traits.extend(implemented.map(|name| self.line(name)));
        owner.members.extend(block.items.iter().filter_map(|item| match item {
            ImplItem::Fn(it) if is_shown(&it.vis, &it.attrs) => Some(self.function(&it.sig, &it.attrs)),
            _ => None,
        }));
    }
}
