//! Names that mean something else in other notations, and so are no symbols unless they are quoted or declared.

use super::grammar::quote;

const EMPTY_WORDS: [&str; 8] = ["ϵ", "ɛ", "λ", "eps", "epsilon", "lambda", "<eps>", "<epsilon>"];

/// Operators elsewhere, such as ABNF's choice, a pattern's anchors, and the end of a rule in EBNF.
const FOREIGN_MARKS: &str = "/;~!&^$%\\∪∣¦";

/// The error for a name that could be a symbol, or could mean what `other_reading` says.
pub(super) fn two_readings(name: &str, other_reading: &str) -> String {
    format!("`{name}` could be a symbol, or {other_reading}. For the symbol, write {}", quote(name))
}

/// The other reading of a name that has a foreign operator in it.
pub(super) fn as_operator(name: &str) -> Option<String> {
    let mark = name.chars().find(|&letter| FOREIGN_MARKS.contains(letter))?;
    Some(format!(
        "its `{mark}` an operator of another notation. Here a choice is written a | b, a repetition a* or \
         a{{3}}, the empty word ε and a comment #, and nothing marks where a rule or a word ends"
    ))
}

/// The other reading of a name that is a word for nothing, or is written like a range.
pub(super) fn as_shorthand(name: &str) -> Option<&'static str> {
    if EMPTY_WORDS.contains(&name.to_lowercase().as_str()) {
        return Some("the empty word, which is written ε or ''");
    }
    is_range(name).then_some("a range, for which you list its symbols or name a set")
}

/// Whether two names could be the ends of a range, such as `a` and `z`, or `0` and `15`.
pub(super) fn are_range_ends(first: &str, last: &str) -> bool {
    if let (Ok(first), Ok(last)) = (first.parse::<u32>(), last.parse::<u32>()) {
        return first < last;
    }
    let (Ok(first), Ok(last)) = (first.parse::<char>(), last.parse::<char>()) else { return false };
    first < last
        && first.is_alphabetic()
        && last.is_alphabetic()
        && first.is_lowercase() == last.is_lowercase()
}

/// Whether a name is written as `a-z` or `0..9` are. Longer numbers around a dash are more often hours.
pub(super) fn is_range(name: &str) -> bool {
    let around = |mark: &str| name.split_once(mark).is_some_and(|(first, last)| are_range_ends(first, last));
    around("..") || (around("-") && name.chars().count() == 3)
}
