//! The example grammar of Lua, against Lua's own compiler.

use crate::support::{Folder, Outcome, ROOT};
use plcc_generator::files::{Files, Origin};
use plcc_generator::table_parser::TableParser;
use plcc_generator::{Depth, Project};
use plcc_runtime::internal::{Cursor, TextInput, lexemes};
use std::rc::Rc;

const NEOVIM_FILES: &str = "/usr/share/nvim/runtime";
const CHANGES_PER_FILE: usize = 40;
/// Parts of `luac`'s messages for what a grammar cannot check.
const NOT_SYNTAX: [&str; 7] = [
    "no visible label",
    "break outside",
    "outside a vararg function",
    "unknown attribute",
    "assign to const variable",
    "already defined",
    "jumps into the scope",
];

#[test]
#[ignore = "needs luac5.4 and Debian's neovim-runtime; .ci/lua runs it"]
fn it_agrees_with_luac_on_real_files_and_on_changes_of_one_token() {
    let origin = Origin::Disk(format!("{ROOT}/examples/grammars/lua/grammar").into());
    let language = Project::load(origin, Files::new(&[])).checked(Depth::Syntax).unwrap();
    let (syntax, mut parser) = (Rc::new(language.syntax()), TableParser::new(&language.grammar));
    let mut accepts = |text: &str| {
        let mut cursor = Cursor::new(syntax.clone(), "", Box::new(TextInput::new(text)));
        cursor.program(|cursor| parser.parse(cursor, &mut ())).is_ok()
    };
    let mut words: Vec<&str> = language.scanner.tokens.iter().map(|token| &*token.literal).collect();
    words.extend(["name", "1", "'text'", "[[text]]"]);
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    // How many files there were, and how many changed ones both accepted and both refused.
    let (mut files, mut accepted, mut refused) = (0, 0, 0);
    for entry in walkdir::WalkDir::new(NEOVIM_FILES).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|it| it != "lua") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(accepts(&text), "{path:?}");
        files += 1;
        let (tokens, _) = lexemes(&syntax, &text);
        for _ in 0..CHANGES_PER_FILE {
            let (_, range) = random.choice(&tokens).unwrap();
            let word = random.choice(&words).unwrap();
            let replacements =
                [" ".to_owned(), format!(" {word} "), format!(" {word} {}", &text[range.clone()])];
            let mut changed = text.clone();
            changed.replace_range(range.clone(), random.choice(&replacements).unwrap());
            let mut luac = folder.program("luac5.4");
            luac.args(["-p", "-"]);
            let verdict = Outcome::of(luac, &changed);
            if NOT_SYNTAX.iter().any(|part| verdict.err.contains(part)) {
                continue;
            }
            let line = changed[..range.start].lines().count();
            let is_lua = verdict.status == Some(0);
            assert_eq!(accepts(&changed), is_lua, "{path:?}, near line {line}: {}", verdict.err);
            *(if is_lua { &mut accepted } else { &mut refused }) += 1;
        }
    }
    println!("{files} files; of their changes, both accept {accepted} and both refuse {refused}");
    assert!(files > 20 && accepted > 50 && refused > 500);
}
