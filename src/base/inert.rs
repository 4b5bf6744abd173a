//! Text that a spreadsheet cannot take for a formula.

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
