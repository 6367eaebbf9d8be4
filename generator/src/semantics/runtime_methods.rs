//! The names of the methods of the runtime's types. If a block adds a method with such a name, Rust
//! silently calls the runtime's method instead.

/// For each type: the names that are an error in a block, and the names that only get a warning, because
/// a released version accepted them.
const METHODS: [(&str, &str, &str); 7] = [
    ("Val", "new get is is_int int parse_int to_string", ""),
    ("Env", "empty extend_env extend_sharing lookup add update enclosing bindings", ""),
    ("Bindings", "new from_lists check_duplicates lookup add len is_empty iter", ""),
    ("Int", "divide remainder to", ""),
    ("Token", "text span", ""),
    ("Binding", "", "new"),
    ("Vals", "", "new try_map len is_empty push"),
];

/// How to report a method that has the name of a method of the runtime.
pub(super) enum NameClash {
    Error,
    Warning,
}

pub(super) fn clash(ty: &str, method: &str) -> Option<NameClash> {
    let (_, errors, warnings) = METHODS.iter().find(|(name, ..)| *name == ty)?;
    let has = |names: &str| names.split(' ').any(|name| name == method);
    if has(errors) {
        Some(NameClash::Error)
    } else if has(warnings) {
        Some(NameClash::Warning)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use crate::semantics::EXTENSIBLE;
    use quote::ToTokens;
    use std::path::Path;

    fn public_methods(path: &Path, found: &mut Vec<(String, String)>) {
        if path.is_dir() {
            return path.read_dir().unwrap().for_each(|entry| public_methods(&entry.unwrap().path(), found));
        }
        for item in syn::parse_file(&std::fs::read_to_string(path).unwrap()).unwrap().items {
            let syn::Item::Impl(block @ syn::ItemImpl { trait_: None, .. }) = item else { continue };
            for item in block.items {
                if let syn::ImplItem::Fn(syn::ImplItemFn { vis: syn::Visibility::Public(_), sig, .. }) = item
                {
                    found.push((block.self_ty.to_token_stream().to_string(), sig.ident.to_string()));
                }
            }
        }
    }

    /// A new public method would hide any spec's method of the same name, so its name should end with
    /// `_`.
    #[test]
    fn every_public_method_of_the_runtime_is_listed() {
        let mut methods = Vec::new();
        public_methods(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime/src"), &mut methods);
        methods.retain(|(ty, name)| EXTENSIBLE.contains(&ty.as_str()) && !name.ends_with('_'));
        // The plan redirects these calls to the block's method of that name.
        methods.retain(|(_, name)| !name.ends_with("apply_env"));
        assert!(methods.len() > 30);
        methods.retain(|(ty, name)| super::clash(ty, name).is_none());
        assert_eq!(methods, []);
    }
}
