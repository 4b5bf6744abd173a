//! Text that a spreadsheet cannot take for a formula, a terminal for a command, or a reader for other text.

use std::borrow::Cow;

/// The start of what another program printed, on one line and without anything that steers a terminal.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    let turns_direction = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let harmless = |c: char| if c.is_control() || turns_direction(c) { ' ' } else { c };
    let is_cut = text.chars().nth(most).is_some();
    text.chars().take(most).map(harmless).chain(is_cut.then_some('…')).collect()
}

/// With an apostrophe wherever a formula could begin: at the start, and after what some locale splits cells on.
pub(crate) fn inert(text: &str) -> String {
    let protected = |piece: &str| {
        let is_risky = piece
            .trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '\'']);
        format!("{}{piece}", if is_risky || piece.starts_with(['\t', '\r', '\n']) { "'" } else { "" })
    };
    text.split_inclusive([';', '\t', '\r', '\n']).map(protected).collect()
}

/// Text that has a line or a cell to itself: as it is, or as a JSON string if it could be taken for other text.
pub(crate) fn unmistakable(text: &str) -> Cow<'_, str> {
    let has_odd_ends = text.is_empty() || text.trim() != text || text.starts_with(['"', '\'']);
    if has_odd_ends || !is_visible(text) { in_quotes(text).into() } else { text.into() }
}

/// Like [`unmistakable`], for a name that has spaces between it and the next.
pub(crate) fn one_word(name: &str) -> Cow<'_, str> {
    if name.contains(' ') { in_quotes(name).into() } else { unmistakable(name) }
}

/// Whether each character shows, and no other characters are the usual way to write the same letters.
fn is_visible(text: &str) -> bool {
    if text.is_ascii() {
        return !text.contains(char::is_control);
    }
    let without_quotes = text.replace(['\\', '"', '\''], "_");
    without_quotes.escape_debug().eq(without_quotes.chars()) && unicode_normalization::is_nfc(text)
}

/// A JSON string. If any of the text is hard to see, all but printable ASCII is escaped.
pub(crate) fn in_quotes(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    if is_visible(text) { json } else { ascii_json(&json) }
}

/// The same JSON, with everything but printable ASCII escaped.
pub(crate) fn ascii_json(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for letter in json.chars() {
        if matches!(letter, ' '..='~') {
            escaped.push(letter);
            continue;
        }
        for unit in letter.encode_utf16(&mut [0; 2]) {
            escaped += &format!("\\u{unit:04x}");
        }
    }
    escaped
}

/// The text that [`unmistakable`] or [`one_word`] has written so.
pub(crate) fn unquoted(text: &str) -> Cow<'_, str> {
    let inside = text.starts_with('"').then(|| serde_json::from_str::<String>(text).ok()).flatten();
    inside.map_or(text.into(), Cow::from)
}
