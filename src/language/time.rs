//! Reads times of day as people and spreadsheets write them.

use crate::model::clock::{DAY, Minute};

/// No time takes more bytes to write.
const LONGEST: usize = 40;

/// Minutes after midnight, from `8:00`, `08:00:00`, `8.30`, `8h30`, `8:00 AM` or `8 pm`.
pub(crate) fn parse_time(text: &str) -> Result<Minute, String> {
    match parse_hours(text)? {
        DAY.. => Err(format!("`{text}` is past the end of the day, which runs from 00:00 to 23:59")),
        minute => Ok(minute),
    }
}

/// Like [`parse_time`], but the hours may pass 23.
pub(crate) fn parse_hours(text: &str) -> Result<Minute, String> {
    if text.len() > LONGEST {
        return Err(format!("`{}…` is not a clock time", text.chars().take(LONGEST).collect::<String>()));
    }
    let not_a_time = || format!("`{text}` is not a clock time, such as 8:00, 08:00:00 or 8:00 AM");
    let plain: String =
        text.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm").split_whitespace().collect();
    let (digits, half_day) = match (plain.strip_suffix("am"), plain.strip_suffix("pm")) {
        _ if plain == "noon" || plain == "midnight" => ("12", Some(if plain == "noon" { 12 } else { 0 })),
        (Some(digits), _) => (digits, Some(0)),
        (_, Some(digits)) => (digits, Some(12)),
        _ => (plain.as_str(), None),
    };
    let digits = if digits.contains(':') { digits.strip_suffix(".000").unwrap_or(digits) } else { digits };
    let fields: Vec<&str> = digits.trim_end_matches('h').split([':', '.', 'h']).collect();
    let is_field = |(index, field): (usize, &&str)| {
        (field.len() == 2 || (index == 0 && field.len() == 1))
            && field.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_bare_number = fields.len() == 1 && half_day.is_none() && !digits.ends_with('h');
    if fields.len() > 3 || is_bare_number || !fields.iter().enumerate().all(is_field) {
        return Err(not_a_time());
    }
    let [hour, minute, second] =
        [0, 1, 2].map(|index| fields.get(index).and_then(|f| f.parse().ok()).unwrap_or(0));
    match half_day {
        _ if minute > 59 => Err(not_a_time()),
        _ if second != 0 => Err(format!("`{text}` is not on a whole minute")),
        Some(offset) if (1..=12).contains(&hour) => Ok((hour % 12 + offset) * 60 + minute),
        None => Ok(hour * 60 + minute),
        Some(_) => Err(not_a_time()),
    }
}
