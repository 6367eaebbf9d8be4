// Not a module: the examples in the docs include it, in place of a generated language.
// A program of `names` is one name, and running it prints that name's value.
mod names {
    use plcc_runtime::internal::*;
    use plcc_runtime::*;

    fn syntax() -> Syntax {
        let token = |name: &'static str, role| TokenInfo { name: name.into(), literal: "".into(), role };
        let pattern = |token, regex: &'static str| PatternText {
            token,
            regex: regex.into(),
            line_start_only: false,
            sees_line: false,
        };
        let state = [DEAD, NONE, NONE, NONE].map(u16::to_le_bytes).concat();
        Syntax::new(
            vec![token("NAME", TokenRole::Token), token("SPACE", TokenRole::Skip)].into(),
            Vec::new().into(),
            &Table { columns: vec![0; 256].into(), width: 1, cells: state.repeat(3).into() },
            Some(PatternText::compile_all(&[pattern(0, r"\A[a-z]*"), pattern(1, r"\A\s*")])),
            false,
        )
    }

    pub fn env() -> Env {
        static KEY: StaticKey = StaticKey::new();
        Env::clone(&state(&KEY, Env::init_env))
    }

    pub fn interpreter() -> Interpreter<Token> {
        Interpreter::new(Language {
            syntax,
            parse: |cursor| cursor.capture(0),
            run: |name| env().apply_env(name).map(|val| print(format_args!("{val}\n"))),
            top_env: || Some(env()),
            make_reference: None,
        })
    }
}
