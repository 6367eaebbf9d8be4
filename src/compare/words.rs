//! The texts that each token is given in candidates.

use plcc_generator::Language;
use plcc_generator::files::Files;
use plcc_runtime::internal::{Cursor, END, Syntax, TextInput, TokenId};
use std::rc::Rc;

/// Offered to every token, plainest first.
const COMMON: &str = r#"x y z f X Y Z F 1 2 3 0 4 5 6 7 8 9 "a" "b" "" 'a' 'b' 'a 'b"#;
const RARE: &str = r#"g h 10 -1 1.5 0.1 100 256 "ab" "\n" 2147483648 4611686018427387904 9223372036854775807
    9223372036854775808"#;
/// With so few, most variables are bound, and one often hides another.
const NAMES: usize = 4;

#[derive(Clone, Default)]
pub struct Words {
    /// Plainest first.
    pub texts: Vec<String>,
    /// How many of the first are for everyday use.
    pub common: usize,
    /// Whether they are names, which mean something only if they are repeated.
    pub are_names: bool,
}

impl Words {
    /// The index of `text`, which is added if it is new.
    pub fn index(&mut self, text: &str) -> usize {
        self.texts.iter().position(|it| it == text).unwrap_or_else(|| {
            self.texts.push(text.to_owned());
            self.texts.len() - 1
        })
    }
}

/// The tokens of a text with their own texts, unless it cannot be scanned.
pub fn scan(syntax: &Rc<Syntax>, text: &str) -> Option<Vec<(TokenId, String)>> {
    let mut cursor = Cursor::new(syntax.clone(), "<word>", Box::new(TextInput::new(text)));
    let mut tokens = Vec::new();
    while let token @ ..END = cursor.peek().ok()? {
        tokens.push((token, cursor.text().to_owned()));
        cursor.advance();
    }
    Some(tokens)
}

/// The words of each token: some usual ones, those in its pattern, and the strings and numbers in the
/// semantics, which is where predefined names and special cases are.
pub fn vocabulary(language: &Language, files: &Files) -> Vec<Words> {
    let syntax = Rc::new(language.syntax());
    let mut all = vec![Words::default(); language.scanner.tokens.len()];
    let offer = |all: &mut Vec<Words>, text: &str| {
        if let Some((token, scanned)) = scan(&syntax, text).unwrap_or_default().first()
            && scanned == text
            && let Some(words) = all.get_mut(usize::from(*token))
        {
            words.index(text);
        }
    };
    COMMON.split(' ').for_each(|text| offer(&mut all, text));
    for words in &mut all {
        words.are_names = words.texts.len() > 1 && words.texts[0].starts_with(char::is_alphabetic);
        words.texts.truncate(if words.are_names { NAMES } else { usize::MAX });
        words.common = words.texts.len();
    }
    for (token, sample) in language.scanner.samples.iter().enumerate() {
        if all[token].common > 1 {
            continue;
        }
        let literal = &language.scanner.tokens[token].literal;
        if let Some(text) = Some(literal.to_string()).filter(|it| !it.is_empty()).or(sample.clone()) {
            all[token].index(&text);
        }
        if let Some(pattern) = language.spec.tokens[token].pattern.as_ref().filter(|_| literal.is_empty()) {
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
