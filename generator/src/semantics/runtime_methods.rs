//! The methods that the runtime's types have. Rust picks these over a block's, without a word.

/// Each type, the names that a block may not use, and those that only get a warning since a
/// released version accepted them.
const METHODS: [(&str, &str, &str); 7] = [
    ("Val", "new get is is_int int parse_int to_string", ""),
    ("Env", "empty extend_env extend_sharing lookup add update enclosing bindings", ""),
    ("Bindings", "new from_lists check_duplicates lookup add len is_empty iter", ""),
    ("Int", "divide remainder to", ""),
    ("Token", "text span", ""),
    ("Binding", "", "new"),
    ("Vals", "", "new try_map len is_empty push"),
];

pub(super) enum Clash {
    Refused,
    Tolerated,
}

pub(super) fn clash(ty: &str, method: &str) -> Option<Clash> {
    let (_, refused, tolerated) = METHODS.iter().find(|(name, ..)| *name == ty)?;
    let has = |names: &str| names.split(' ').any(|name| name == method);
    has(refused).then_some(Clash::Refused).or(has(tolerated).then_some(Clash::Tolerated))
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

    /// A new one would hide the method of any spec that has its name, so it should end with `_`.
    #[test]
    fn every_public_method_of_the_runtime_is_listed() {
        let mut methods = Vec::new();
        public_methods(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime/src"), &mut methods);
        methods.retain(|(ty, name)| EXTENSIBLE.contains(&ty.as_str()) && !name.ends_with('_'));
        // The plan sends these calls to the block's own.
        methods.retain(|(_, name)| !name.ends_with("apply_env"));
        assert!(methods.len() > 30);
        methods.retain(|(ty, name)| super::clash(ty, name).is_none());
        assert_eq!(methods, []);
    }
}
