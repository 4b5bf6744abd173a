//! Text that a spreadsheet cannot take for a formula, or a terminal for a command.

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
