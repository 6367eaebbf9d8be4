//! Pictures of grammars and of parse trees, and what all of the tool's pictures share.

pub mod grammar_page;
pub mod parse_tree;
pub mod railroad;

use crate::output::MARK;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Text in a picture is monospaced, so that its width is known without any font at hand.
pub const FONT: &str = "13px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// The width of a character in pixels, rounded up to suit all of those fonts.
const CHARACTER_WIDTH: usize = 8;

pub fn text_width(text: &str) -> usize {
    text.width() * CHARACTER_WIDTH
}

/// Escapes text for any position in HTML or XML. Characters that XML cannot hold, such as most control
/// characters, become U+FFFD.
pub fn escaped(text: &str) -> String {
    let is_forbidden =
        |c: char| c.is_control() && !"\n\t".contains(c) || matches!(c, '\u{fffe}' | '\u{ffff}');
    html_escape::encode_quoted_attribute(&text.replace(is_forbidden, "\u{fffd}")).into_owned()
}

/// `text` with single spaces, and cut short with `…` if it is wider than `width`.
pub fn one_line(text: &str, width: usize) -> String {
    let mut line = String::new();
    let mut used = 0;
    let mut last = ' ';
    for character in text.trim_end().chars().map(|it| if it.is_whitespace() { ' ' } else { it }) {
        if std::mem::replace(&mut last, character) == ' ' && character == ' ' {
            continue;
        }
        used += character.width().unwrap_or(1);
        if used > width {
            line.pop();
            return line + "…";
        }
        line.push(if character.is_control() { '\u{fffd}' } else { character });
    }
    line
}

/// A whole SVG file.
pub fn svg_file(width: usize, height: usize, style: &str, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <!-- {MARK} -->\n<style>text {{ font: {FONT}; white-space: pre; }}\n{style}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// A whole HTML file. `title` is plain text, and `style` and `body` are used as they are.
pub fn html_file(title: &str, style: &str, body: &str) -> String {
    let title = escaped(title);
    format!(
        "<!doctype html>\n<!-- {MARK} -->\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{style}</style>\n</head>\n<body>\n{body}</body>\n</html>\n"
    )
}
