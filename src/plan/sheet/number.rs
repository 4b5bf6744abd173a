//! Numbers as people and spreadsheets write them: people, amounts of money and lengths of time.

use crate::input::shift::People;
use crate::model::clock::{HOUR, Minute};

/// What a cell holds to say nothing.
pub(crate) const DASHES: &[&str] = &["", "-", "–", "—"];
/// Larger numbers are mistakes, and would overflow what is made of them.
const LARGEST: f64 = 1e9;

/// A number that is not negative, with a decimal point or comma. `what` is what it should have been.
pub(crate) fn decimal(cell: &str, separator: u8, what: &str) -> Result<f64, String> {
    let digits = cell.strip_prefix('+').unwrap_or(cell);
    let (whole, fraction) = digits.rsplit_once(['.', ',']).unwrap_or((digits, ""));
    // Where commas separate cells the decimal mark is a point, and where semicolons do it is a comma.
    let is_foreign_mark = digits.contains(if separator == b';' { '.' } else { ',' });
    let is_plain = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if is_plain && is_foreign_mark && fraction.len() == 3 && !whole.is_empty() && !whole.starts_with('0') {
        return Err(format!(
            "`{cell}` is ambiguous: write {whole}{fraction} for thousands, or fewer decimals"
        ));
    }
    // With two different marks, the first sets off the thousands.
    let has_both = digits.contains('.') && digits.contains(',');
    let is_grouping = |c: char| c.is_whitespace() || c == '\'' || (has_both && ".,".contains(c));
    let are_thousands = whole.split(is_grouping).skip(1).all(|group| group.len() == 3);
    let number = match digits.len() > whole.len() {
        _ if !are_thousands => None,
        true => format!("{}.{fraction}", whole.replace(is_grouping, "")).parse::<f64>().ok(),
        false => whole.replace(is_grouping, "").parse().ok(),
    };
    match number.filter(|number| number.is_finite()) {
        Some(number) if number < 0.0 => Err(format!("`{cell}` is negative")),
        Some(number) => Ok(number),
        None => Err(format!("`{cell}` is not {what}")),
    }
}

/// Like [`decimal`], for a number that is multiplied further.
pub(crate) fn modest(cell: &str, separator: u8, what: &str) -> Result<f64, String> {
    match decimal(cell, separator, what)? {
        number if number > LARGEST => Err(format!("`{cell}` is too large for {what}")),
        number => Ok(number),
    }
}

/// `2`, or `2..3` with a maximum. Fractions round up.
pub(crate) fn people(cell: &str, separator: u8) -> Result<People, String> {
    let count = |text: &str| match text.trim() {
        text if DASHES.contains(&text) => Ok(0),
        text => decimal(text, separator, "a number of people").map(|number| number.ceil() as u64),
    };
    let whole = count(cell).map(|min| People { min, max: None });
    let dashed = || cell.split_once(['-', '–']).filter(|(min, _)| !min.trim().is_empty());
    let ends =
        cell.split_once("..").or_else(|| cell.split_once('…')).or_else(dashed).filter(|_| whole.is_err());
    match ends.map(|(min, max)| (count(min), count(max), max.trim().is_empty())) {
        Some((Ok(min), _, true)) => Ok(People { min, max: None }),
        Some((Ok(min), Ok(max), _)) if min <= max => Ok(People { min, max: Some(max) }),
        Some((Ok(_), Ok(_), _)) => Err(format!("`{cell}` runs backwards; write the least first, as in 2..3")),
        _ if super::date::parse(cell).is_some() => Err(super::date::among_counts(cell)),
        _ => whole,
    }
}

/// A sign or a short code, perhaps for each hour. A single letter is a slip or a multiple, as in 1O or 2k.
fn is_currency(text: &str) -> bool {
    let text = text.trim().to_lowercase();
    let code = ["/h", "/hr", "/hour", "per hour"]
        .iter()
        .find_map(|unit| text.strip_suffix(unit))
        .unwrap_or(&text)
        .trim();
    let letters = code.chars().filter(char::is_ascii_alphabetic).count();
    let has_marks = code.contains(|c: char| c.is_ascii_punctuation() && c != '$');
    !has_marks && code.chars().count() <= 3 && (letters != 1 || code.chars().count() > 1)
}

/// An amount of money, with or without its currency.
pub(crate) fn money(cell: &str, separator: u8) -> Result<f64, String> {
    let is_number = |c: char| c.is_ascii_digit() || "-−.,()".contains(c);
    let digits = cell.trim_matches(|c| !is_number(c));
    let is_bare = digits.is_empty() || !cell.splitn(2, digits).all(is_currency);
    modest(if is_bare { cell } else { digits }, separator, "an amount of money")
}

/// `7.5`, `7:30`, `7h30` or `450 min`. A bare number counts in `unit`s.
pub(crate) fn duration(cell: &str, separator: u8, unit: Minute) -> Result<Minute, String> {
    let what = if unit == HOUR { "a number of hours, such as 7.5 or 7:30" } else { "a number of minutes" };
    let number = |text: &str| {
        modest(text.trim(), separator, what).map_err(|cause| cause.replacen(text.trim(), cell, 1))
    };
    if let Ok(bare) = number(cell) {
        return Ok((bare * unit as f64).round() as Minute);
    }
    let text = cell.to_lowercase();
    let (amount, rest) =
        text.split_at(text.find(|c: char| c.is_alphabetic() || c == ':').unwrap_or(text.len()));
    let (word, tail) = rest.split_at(rest.find(|c: char| c.is_ascii_digit()).unwrap_or(rest.len()));
    let unclear = || format!("`{cell}` is not {what}");
    let minutes = match word.trim().trim_end_matches('.') {
        _ if amount.trim().is_empty() => return Err(unclear()),
        "" => number(amount)? * unit as f64,
        "m" | "min" | "mins" | "minute" | "minutes" if tail.is_empty() => number(amount)?,
        ":" | "h" | "hr" | "hrs" | "hour" | "hours" => {
            let tail = tail.strip_suffix(":00").unwrap_or(tail);
            let tail =
                ["minutes", "min", "m"].iter().find_map(|unit| tail.strip_suffix(unit)).unwrap_or(tail);
            let minutes = if tail.is_empty() { Some(0) } else { tail.trim().parse::<u8>().ok() };
            number(amount)? * HOUR as f64
                + f64::from(minutes.filter(|&minutes| minutes < 60).ok_or_else(unclear)?)
        }
        _ => return Err(unclear()),
    };
    Ok(minutes.round() as Minute)
}

/// A whole number, perhaps with its unit after it. A larger one is cut to `largest`.
pub(crate) fn count(cell: &str, separator: u8, largest: usize) -> Result<usize, String> {
    let digits = cell.split_once(' ').filter(|(_, unit)| unit.chars().all(char::is_alphabetic));
    match decimal(digits.map_or(cell, |(digits, _)| digits), separator, "a whole number")? {
        count if count.fract() != 0.0 => Err(format!("`{cell}` is not a whole number")),
        count => Ok(count.min(largest as f64) as usize),
    }
}

/// `1.5` or `150%`.
pub(crate) fn factor(cell: &str, separator: u8, what: &str) -> Result<f64, String> {
    let (digits, whole) = cell.strip_suffix('%').map_or((cell, 1.0), |digits| (digits, 100.0));
    Ok(decimal(digits.trim_matches(['x', '×', ' ']), separator, what)? / whole)
}
