//! Recognises look-alike characters, such as curly quotes, in text pasted from slides, PDFs or chats.

/// A character that is invisible, or is easily mistaken for plain ASCII.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pasted {
    /// The character itself.
    pub character: char,
    /// Its name, with an article: `an en dash`.
    pub name: &'static str,
    /// What was meant. It is empty if the character should be deleted.
    pub plain: &'static str,
}

/// The characters from `!` to `~`, which the full-width forms repeat in order.
const ASCII: &str =
    r##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;

/// Describes `character`, if it is a known look-alike or invisible character.
pub fn pasted(character: char) -> Option<Pasted> {
    let (name, plain) = match character {
        '‘' | '’' | '‚' | '‛' => ("a curly quote", "'"),
        '“' | '”' | '„' | '‟' => ("a curly quote", "\""),
        '«' | '»' => ("an angle quote", "\""),
        '´' | 'ʼ' => ("an accent", "'"),
        '′' => ("a prime", "'"),
        '″' => ("a double prime", "\""),
        '–' => ("an en dash", "-"),
        '—' => ("an em dash", "-"),
        '‐' | '‒' | '―' | '﹣' => ("a typographic dash", "-"),
        '‑' => ("a no-break hyphen, a kind of dash", "-"),
        '−' => ("a typographic minus sign, a kind of dash", "-"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", " "),
        '\u{1680}' | '\u{2000}'..='\u{200a}' | '\u{205f}' => ("a typographic space", " "),
        '\u{3000}' => ("a full-width space", " "),
        '\u{b}' | '\u{85}' | '\u{2028}' | '\u{2029}' => ("a word processor's line break", "\n"),
        '\u{200b}' => ("an invisible zero-width space", ""),
        '\u{feff}' => ("an invisible byte-order mark, or zero-width no-break space", ""),
        '\u{200c}' | '\u{200d}' | '\u{2060}' => ("an invisible zero-width joiner", ""),
        '\u{ad}' => ("an invisible soft hyphen", ""),
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            ("an invisible direction mark", "")
        }
        '\u{2061}'..='\u{2064}' | '\u{fe00}'..='\u{fe0f}' | '\u{fffc}' => {
            ("an invisible formatting mark", "")
        }
        '\u{1b}' => ("an invisible escape, as in a terminal's colour codes", ""),
        '\u{1}'..='\u{8}' | '\u{e}'..='\u{1f}' | '\u{7f}' => ("an invisible control character", ""),
        '…' => ("an ellipsis", "..."),
        '×' | '⋅' | '·' => ("a multiplication sign", "*"),
        '∗' | '⁎' => ("a typographic asterisk", "*"),
        '÷' | '∕' | '⁄' => ("a division sign", "/"),
        '∖' => ("a set minus", "\\"),
        '∣' | '│' | '¦' => ("a typographic bar", "|"),
        'ˆ' => ("an accent", "^"),
        '˜' | '∼' => ("a typographic tilde", "~"),
        '∶' => ("a ratio sign", ":"),
        '∷' => ("a proportion sign", "::"),
        '⩴' => ("a one-character `::=`", "::="),
        '\u{37e}' => ("a Greek question mark", ";"),
        '⟨' | '‹' | '\u{2329}' | '\u{3008}' => ("a typographic angle bracket", "<"),
        '⟩' | '›' | '\u{232a}' | '\u{3009}' => ("a typographic angle bracket", ">"),
        '≤' => ("a mathematical sign", "<="),
        '≥' => ("a mathematical sign", ">="),
        '≠' => ("a mathematical sign", "!="),
        '→' | '⟶' => ("an arrow", "->"),
        '⇒' | '⟹' => ("an arrow", "=>"),
        'ﬀ'..='ﬄ' => ("a ligature", ["ff", "fi", "fl", "ffi", "ffl"][character as usize - 'ﬀ' as usize]),
        '！'..='～' => ("a full-width form", &ASCII[character as usize - '！' as usize..][..1]),
        _ => return None,
    };
    Some(Pasted { character, name, plain })
}

impl Pasted {
    /// Whether it shows as a space or as nothing.
    pub fn is_invisible(&self) -> bool {
        self.plain.trim().is_empty()
    }

    /// For example: `` `–` (U+2013) is an en dash ``.
    pub fn description(&self) -> String {
        let code = format!("U+{:04X}", u32::from(self.character));
        if self.is_invisible() {
            format!("{code} is {}", self.name)
        } else {
            format!("`{}` ({code}) is {}", self.character, self.name)
        }
    }

    /// For example: ``type `-` instead``.
    pub fn cure(&self) -> String {
        match self.plain {
            "" => "delete it".to_owned(),
            " " => "type a plain space instead".to_owned(),
            "\n" => "start a new line instead".to_owned(),
            "'" | "\"" => format!("type a straight `{}` instead", self.plain),
            plain => format!("type `{plain}` instead"),
        }
    }

    /// What it is, and what to do.
    pub fn advice(&self) -> String {
        format!("{}; {}", self.description(), self.cure())
    }
}
