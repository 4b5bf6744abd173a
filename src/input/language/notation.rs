//! Names that other notations give a meaning to, and that gramsat takes for plain symbols.

use super::grammar::quote;

const EMPTY_WORDS: [&str; 11] =
    ["ε", "ϵ", "ɛ", "λ", "eps", "epsilon", "lambda", "%empty", "<eps>", "<epsilon>", "\\epsilon"];

/// Past this many, further doubts about one text go unsaid.
pub(super) const MOST_DOUBTS: usize = 10;

/// A warning about the text at `offset`.
pub(super) fn doubt_at(text: &str, offset: usize, doubt: &str) -> String {
    let before = &text[..offset];
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap_or("").chars().count() + 1;
    format!("line {line}, column {column}: {doubt}")
}

/// The warning for a name that joins the alphabet, though it probably means what `advice` says.
pub(super) fn taken_for_symbol(name: &str, advice: &str) -> String {
    format!("`{name}` is taken for a symbol; {advice}. For the symbol, write {}", quote(name))
}

pub(super) fn is_empty_word(name: &str) -> bool {
    EMPTY_WORDS.contains(&name.to_lowercase().as_str())
}

/// Whether two names could be the ends of a range, such as `a` and `z`, or `0` and `15`.
pub(super) fn are_range_ends(first: &str, last: &str) -> bool {
    if let (Ok(first), Ok(last)) = (first.parse::<u32>(), last.parse::<u32>()) {
        return first < last;
    }
    match (first.parse::<char>(), last.parse::<char>()) {
        (Ok(first), Ok(last)) => {
            first < last
                && first.is_alphabetic()
                && last.is_alphabetic()
                && first.is_lowercase() == last.is_lowercase()
        }
        _ => false,
    }
}

/// Whether a name is written as `a-z` or `0..9` are. Longer numbers around a dash are more often hours.
pub(super) fn is_range(name: &str) -> bool {
    let around = |mark: &str| name.split_once(mark).is_some_and(|(first, last)| are_range_ends(first, last));
    around("..") || (around("-") && name.chars().count() == 3)
}

/// What to write in place of an automaton's label that is probably no symbol.
pub(super) fn advice_on_label(label: &str) -> Option<&'static str> {
    let is_list =
        label.split([',', '|']).filter(|part| !part.is_empty()).count() > 1 && !label.starts_with('(');
    let is_class = label.len() > 2 && label.starts_with(['[', '{']) && label.ends_with([']', '}']);
    if is_empty_word(label) {
        Some(
            "every transition reads a cell, so in place of an empty move, copy its target's transitions to its source",
        )
    } else if is_list || is_class || is_range(label) {
        Some("for several symbols, write a transition for each, or name a set")
    } else if label == "." {
        Some("it means any symbol only where the alphabet is declared")
    } else {
        None
    }
}
