//! Specs written for PLCC and plcc-ng mean the same here, however they were saved.

use crate::support::{Folder, samples};
use plcc_generator::files::{Files, Origin};
use plcc_generator::{Depth, Project};
use plcc_runtime::internal::lexemes;
use proptest::collection::vec;
use proptest::sample::select;

type Encoding<'a> = &'a dyn Fn(&str) -> Vec<u8>;

/// The tokens of `input`, as `NAME:text`.
fn tokens(spec: &str, input: &str) -> String {
    let scanned = Folder::with("grammar", spec).feed(&["scan"], input).ok();
    let words = scanned.lines().filter_map(|line| Some(line.split_once(": ")?.1.replacen(" '", ":", 1)));
    words.map(|word| word.trim_end_matches('\'').to_owned()).collect::<Vec<_>>().join(" ")
}

#[test]
fn patterns_mean_what_they_mean_in_java() {
    let cases = [
        (r"'a|ab'", "ab", "T:a X:b"),
        (r"'\d+'", "1٢", "T:1 X:٢"),
        (r"'<.+?>'", "<a><b>", "T:<a> T:<b>"),
        (r"'a*+a'", "aa", "X:a X:a"),
        (r"'a(?=b)'", "aab", "X:a T:a X:b"),
        (r"'(\w)\1'", "abb", "X:a T:bb"),
        (r"'\p{Alpha}+'", "aé", "T:a X:é"),
        (r"'\Q.*\E'", "a.*", "X:a T:.*"),
        (r"'[a-z&&[^b]]+'", "acb", "T:ac X:b"),
        (r"'\<'", "<", "T:<"),
        (r"'^a'", "aa", "T:a X:a"),
        (r"'a$'", "aa", "X:a T:a"),
        (r"'(a*|b)*'", "aab", "T:aa X:b"),
        (r#""\\d""#, "7", "T:7"),
    ];
    for (pattern, input, expected) in cases {
        let spec = format!("token T {pattern}\nskip NL '\\n'\ntoken X '.'\n");
        assert_eq!(tokens(&spec, input), expected, "{pattern}");
    }
}

#[test]
fn the_tables_for_boundaries_match_as_backtracking_does() {
    const PIECES: &[&str] =
        &["a", "é", ";", r"\b", r"\B", "$", "^", "|", "[aé]+", ".*?", ";*", r"(a\b|;)", r"\s"];
    let (folder, mut compared) = (Folder::new(), 0);
    let text = samples(select(&["a", "a", "é", ";", " ", "\n"][..]), 200).concat();
    for (pieces, notation) in samples((vec(select(PIECES), 1..5), select(&["plcc", "plcc-ng"][..])), 100) {
        // A look-ahead that always holds needs the backtracking engine.
        let [tables, engine] = ["", "(?!z)"].map(|more| {
            folder.write("grammar", format!("%notation {notation}\ntoken T '{}{more}'\n", pieces.concat()));
            let origin = Origin::Disk(folder.0.join("grammar"));
            Project::load(origin, Files::new(&[])).checked(Depth::Tokens).unwrap()
        });
        assert!(tables.scanner.backtracking.is_empty(), "{pieces:?}");
        compared += tables.scanner.boundary_patterns.len();
        let [found, expected] = [tables, engine].map(|it| lexemes(&it.syntax().into(), &text).0);
        assert_eq!(found, expected, "{pieces:?} in {notation}");
    }
    assert!(compared > 40, "{compared}");
}

#[test]
fn a_skip_wins_unless_an_earlier_token_matched() {
    assert_eq!(tokens("skip S '[-\\n]'\ntoken T '->'\ntoken G '>'\n", "->"), "G:>");
    assert_eq!(tokens("token T '-'\nskip S '--|\\n'\n", "--"), "T:- T:-");
}

#[test]
fn in_plcc_ng_skips_compete_by_length() {
    let spec = "skip S '[-\\n]'\ntoken T '->'\n%\n<Exp:Arrow> ::= <T:sign>\n%\nPython\n";
    assert_eq!(tokens(spec, "-->"), "T:->");
}

#[test]
fn line_mode_passes_whole_lines() {
    let spec = "!flag=true\ntoken FENCE '^^---'\nskip S '\\s'\n%\n<s> ::= FENCE <lines> FENCE\n<lines> **= <>\n%\n\
                S\n%%{\n\u{a0}\u{2003}fn run(&self) { print!(\"{}\", join(&self.lines.line_list, \"\")); }\n%%}\n";
    assert_eq!(Folder::with("grammar", spec).eval(".", "---\n a 'b\nc\n---\n").ok(), " a 'b\nc\n");
}

#[test]
fn includes_nest_and_are_relative_to_their_file() {
    let folder = Folder::with("spec", "# include this later\n%include lex/outer # why\n%\ninclude rules\n");
    folder.write("lex/outer", "#include inner\n");
    folder.write("lex/inner", "A 'a'\nskip NL '\\n'\n");
    folder.write("rules", "<s> ::= A <tail>\n<tail>:Some ::= A\n<tail>:None ::=\n");
    assert_eq!(folder.feed(&["parse"], "aaa").ok(), "OK\nOK\n");
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let (spec, program) = ("skip S '\\s+'\ntoken E 'é+'\n%\n<s> ::= E\n", "éé\né\n");
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().collect::<Vec<u16>>();
    let encodings: [Encoding; 8] = [
        &|text| format!("\u{feff}{text}").into(),
        &|text| utf16(text).into_iter().flat_map(u16::to_le_bytes).collect(),
        &|text| utf16(text).into_iter().flat_map(u16::to_be_bytes).collect(),
        &|text| text.chars().map(|character| character as u8).collect(),
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| text.replace(' ', "\t").replace('\n', "\n  ").into(),
        &|text| text.trim_end().into(),
    ];
    let folder = Folder::new();
    for encode in encodings {
        folder.write("mon café/grammar", encode("#include règles\n"));
        folder.write("mon café/règles", encode(spec).as_slice());
        folder.write("program", encode(program));
        assert_eq!(folder.run(&["scan", "mon café", "program"]).ok(), "   1: E 'éé'\n   2: E 'é'\n");
    }
}

#[test]
fn any_name_gives_valid_rust() {
    let spec = "token SELF 's'\ntoken TYPE 't'\nskip NL '\\n'\n%\n\
                <env> ::= <type> <SELF> <TYPE>myName <TYPE>my_name <SELF>span\n\
                <type>:Box ::= <result>\n<type>:None ::= TYPE\n<result>:Val ::= SELF\n%\n\
                Env\n%%%\nfn run(&self) {\n\
                let boxed = matches!(self.type_, Type::Box_(_));\n\
                println!(\"{boxed} {} {} {} {}\", self.self_, self.my_name, self.my_name_2, self.span_);\n}\n%%%\n";
    assert_eq!(Folder::with("grammar", spec).eval(".", "sstts").ok(), "true s t t s\n");
}
