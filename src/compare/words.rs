//! Chooses the *words* of each token: the texts that it may have in candidates, such as `x` and `y` for
//! an identifier.

use plcc_generator::Language;
use plcc_generator::files::Files;
use plcc_runtime::internal::{Cursor, END, Syntax, TextInput, TokenId};
use std::rc::Rc;

/// Sample texts, simplest first. Each becomes a word of the token that it scans as, if any.
const COMMON: &str = r#"x y z f X Y Z F 1 2 3 0 4 5 6 7 8 9 "a" "b" "" 'a' 'b' 'a 'b"#;
/// More sample texts, such as edge cases, which are used less often.
const RARE: &str = r#"g h 10 -1 1.5 0.1 100 256 "ab" "\n" 2147483648 4611686018427387904 9223372036854775807
    9223372036854775808"#;
/// How many names are in common use. With so few, most variables are bound, and one often shadows
/// another.
const MAX_COMMON_NAMES: usize = 4;

/// The words for the tokens of `%indentation`. They are not written as they are: see `text::write_word`.
pub const NEWLINE: &str = "\0newline";
pub const INDENT: &str = "\0indent";
pub const DEDENT: &str = "\0dedent";

#[derive(Clone, Default)]
pub struct Words {
    /// The simplest come first.
    pub texts: Vec<String>,
    /// The first `common` texts are used most of the time.
    pub common: usize,
    /// Whether the words are identifiers, as opposed to constants or keywords.
    pub are_names: bool,
}

impl Words {
    /// The index of `text`, which is added if it is new.
    pub fn find_or_add(&mut self, text: &str) -> usize {
        self.texts.iter().position(|it| it == text).unwrap_or_else(|| {
            self.texts.push(text.to_owned());
            self.texts.len() - 1
        })
    }
}

/// Each token of `text` with the text that it matched, or `None` if the scanner fails. Characters that no
/// rule matches are not a failure: they come back as an `ERROR` token.
pub fn scan(syntax: &Rc<Syntax>, text: &str) -> Option<Vec<(TokenId, String)>> {
    let mut cursor = Cursor::new(syntax.clone(), "<word>", Box::new(TextInput::new(text)));
    let mut tokens = Vec::new();
    while let token @ ..END = cursor.peek().ok()? {
        tokens.push((token, cursor.text().to_owned()));
        cursor.advance();
    }
    Some(tokens)
}

/// The words of each token. They come from the samples above, from the token's pattern, and from the
/// strings and numbers in the semantics, which is where predefined names and special cases are.
pub fn vocabulary(language: &Language, files: &Files) -> Vec<Words> {
    let syntax = Rc::new(language.syntax());
    let mut all = vec![Words::default(); language.scanner.tokens.len()];
    // Adds `text` to the words of the token that matches all of it, if there is such a token.
    let offer = |all: &mut Vec<Words>, text: &str| {
        if let Some((token, scanned)) = scan(&syntax, text).unwrap_or_default().first()
            && scanned == text
            && let Some(words) = all.get_mut(usize::from(*token))
        {
            words.find_or_add(text);
        }
    };
    COMMON.split(' ').for_each(|text| offer(&mut all, text));
    if let Some(tokens) = &language.scanner.indentation {
        for (token, text) in [(tokens.newline, NEWLINE), (tokens.indent, INDENT), (tokens.dedent, DEDENT)] {
            all[usize::from(token)].find_or_add(text);
        }
    }
    for words in &mut all {
        words.are_names = words.texts.len() > 1 && words.texts[0].starts_with(char::is_alphabetic);
        if words.are_names {
            words.texts.truncate(MAX_COMMON_NAMES);
        }
        words.common = words.texts.len();
    }
    // A token that matched at most one of those samples also gets its fixed text or the scanner's own
    // sample, and any piece of its pattern that scans as a token, such as the `+` of `[+-]`.
    for (token, sample) in language.scanner.samples.iter().enumerate() {
        if all[token].common > 1 {
            continue;
        }
        let literal = &language.scanner.tokens[token].literal;
        if !literal.is_empty() {
            all[token].find_or_add(literal);
        } else if let Some(sample) = sample {
            all[token].find_or_add(sample);
        }
        if literal.is_empty()
            && let Some(pattern) = &language.spec.tokens[token].pattern
        {
            let plain = pattern.text.replace('\\', "");
            plain.split(['|', '(', ')', '[', ']', '?']).for_each(|text| offer(&mut all, text));
            plain.chars().for_each(|character| offer(&mut all, &character.to_string()));
        }
        all[token].common = all[token].texts.len();
    }
    RARE.split_whitespace().for_each(|text| offer(&mut all, text));
    for block in language.spec.layers.iter().flat_map(|layer| &layer.blocks) {
        let code = files.text(block.code);
        let strings = code.split('"').skip(1).step_by(2);
        let numbers = code.split(|it: char| !it.is_ascii_digit()).filter(|it| it.len() > 1);
        strings.chain(numbers).for_each(|text| offer(&mut all, text));
    }
    all
}
