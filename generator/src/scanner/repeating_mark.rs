//! A closing mark that uses a group of the opening mark, as in `from '<<(\w+)' to '^\1$'`.

use super::pattern::{self, LAST_LINE_END, PatternResult, TranslatedPattern};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Dialect, TokenDef};
use plcc_runtime::internal::RepeatingMarkText;

/// The patterns for the runtime, or `None` unless `token` has such a closing mark. `opening` is its first pattern.
pub(super) fn patterns(
    token: &TokenDef,
    opening: &TranslatedPattern,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> PatternResult<Option<RepeatingMarkText>> {
    let Some(spanning) = &token.spanning else { return Ok(None) };
    let closing = pattern::translate_after(&token.with_pattern(&spanning.close), &opening.groups, dialect);
    let Some(closing) = closing.transpose()?.filter(|it| it.uses_earlier_group) else { return Ok(None) };
    if spanning.nested {
        let error = Diagnostic::error("a token whose closing mark uses a group cannot nest");
        let error = error.label(spanning.close.place, "this uses a group of the opening mark");
        diagnostics.push(error.help("remove `nested`: an inner opening with another text is just text"));
    }
    let escape = spanning.escape.as_ref().and_then(|it| pattern::translate(&token.with_pattern(it), dialect));
    let escape = escape.transpose().unwrap_or_else(|error| {
        diagnostics.push(error);
        None
    });
    let text = RepeatingMarkText {
        opening: format!(r"\A(?:{})", opening.regex).into(),
        closing: among_lines(&closing).into(),
        escape: escape.map(|escape| among_lines(&escape).into()),
    };
    if let Err(why) = text.check() {
        let error = Diagnostic::error("these marks are not supported").at(token.written.line).note(why);
        diagnostics.push(error.help("make them simpler: counted repeats and look-behind cost the most"));
    }
    Ok(Some(text))
}

/// The pattern's regex, for a search through many lines at once.
fn among_lines(pattern: &TranslatedPattern) -> String {
    let line_start = if pattern.line_start_only { "(?m:^)" } else { "" };
    format!("{line_start}(?:{})", pattern.regex.replace(LAST_LINE_END, "(?m:$)"))
}
