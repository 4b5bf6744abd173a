//! Decides what a cell of a workbook means, from its type and its number format.

use calamine::{Data, ExcelDateTime};
use chrono::{NaiveDateTime, TimeDelta};

const SECONDS_A_DAY: f64 = 86_400.0;

/// A serial number below this is a length of time. No plan is for the first years of the epoch.
const FIRST_DATE: f64 = 1000.0;

/// Times that are filled down run on for some days. More than this was typed as a bare number.
const LONGEST_RUN: f64 = 10.0;

/// What a workbook holds on a cell besides its value.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Traits {
    pub is_percentage: bool,
    pub is_struck: bool,
    /// A formula whose result was never stored.
    pub is_uncalculated: bool,
}

#[derive(Clone)]
pub(super) struct Cell {
    /// As it would be typed: dates as 2027-02-01, times as 09:30 and percentages as 80%.
    pub text: String,
    /// Why it cannot be read as anything.
    pub flaw: Option<String>,
}

impl Cell {
    pub fn new(value: Data, traits: Traits) -> Cell {
        if traits.is_uncalculated {
            return Cell::flawed(
                "=…",
                "the formula has no stored result, so save the file from a spreadsheet",
            );
        }
        match value {
            Data::Int(number) => Cell::of_number(number as f64, traits),
            Data::Float(number) => Cell::of_number(number, traits),
            Data::DateTime(moment) => Cell::of_serial(moment),
            Data::DateTimeIso(moment) => Cell::sound(iso_moment(&moment).unwrap_or(moment)),
            Data::DurationIso(length) => Cell::sound(iso_seconds(&length).map_or(length, clock_text)),
            other => Cell::sound(other.to_string()),
        }
    }

    fn sound(text: String) -> Cell {
        Cell { text, flaw: None }
    }

    fn flawed(text: &str, flaw: impl Into<String>) -> Cell {
        Cell { text: text.into(), flaw: Some(flaw.into()) }
    }

    fn of_number(number: f64, traits: Traits) -> Cell {
        Cell::sound(if traits.is_percentage {
            number_text(100.0 * number) + "%"
        } else {
            number_text(number)
        })
    }

    fn of_serial(moment: ExcelDateTime) -> Cell {
        let days = moment.as_f64();
        if moment.is_duration() || days < LONGEST_RUN {
            return Cell::sound(clock_text(days * SECONDS_A_DAY));
        }
        if days < FIRST_DATE {
            let number = number_text(days);
            let flaw = format!(
                "a cell for times or dates stores {number} as so many days; write a time with its colon, or format the cell as a number"
            );
            return Cell::flawed(&clock_text(days * SECONDS_A_DAY), flaw);
        }
        let dated = (days < 3e6).then(|| moment_text(moment.as_datetime()?));
        Cell::sound(dated.flatten().unwrap_or_else(|| number_text(days)))
    }
}

/// Past nine decimals there is only the noise of binary arithmetic, which would round people up.
fn number_text(number: f64) -> String {
    format!("{number:.9}").trim_end_matches('0').trim_end_matches('.').into()
}

fn clock_text(seconds: f64) -> String {
    let sign = if seconds <= -0.5 { "-" } else { "" };
    let seconds = seconds.abs().round() as i64;
    let rest = if seconds % 60 == 0 { String::new() } else { format!(":{:02}", seconds % 60) };
    format!("{sign}{:02}:{:02}{rest}", seconds / 3600, seconds / 60 % 60)
}

/// To the nearest second, since a time that was filled down by a formula may be a moment early.
fn moment_text(moment: NaiveDateTime) -> Option<String> {
    let rounded = moment.checked_add_signed(TimeDelta::milliseconds(500))?;
    let text = rounded.format("%Y-%m-%d %H:%M:%S").to_string();
    // A time alone may be stored as one on the epoch's first day.
    Some(text.trim_start_matches("1899-12-30 ").trim_end_matches(" 00:00:00").into())
}

fn iso_moment(text: &str) -> Option<String> {
    moment_text(text.trim_end_matches('Z').parse().ok()?)
}

/// A duration of ISO 8601, such as `PT9H` or `P1DT2H30M`.
fn iso_seconds(text: &str) -> Option<f64> {
    if let Some(positive) = text.strip_prefix('-') {
        return iso_seconds(positive.trim_start_matches('-')).map(|seconds| -seconds);
    }
    let fields = text.strip_prefix('P')?;
    let (date, time) = fields.split_once('T').unwrap_or((fields, ""));
    let of_date = sum_of_fields(date, &[('Y', 0.0), ('M', 0.0), ('D', SECONDS_A_DAY)])?;
    Some(of_date + sum_of_fields(time, &[('H', 3600.0), ('M', 60.0), ('S', 1.0)])?)
}

/// A unit of no fixed length, given as 0, may only have a count of 0.
fn sum_of_fields(mut text: &str, units: &[(char, f64)]) -> Option<f64> {
    let mut sum = 0.0;
    for &(letter, seconds) in units {
        let Some((count, rest)) = text.split_once(letter) else { continue };
        let count = count.parse::<f64>().ok().filter(|&count| seconds > 0.0 || count == 0.0)?;
        sum += count * seconds;
        text = rest;
    }
    text.is_empty().then_some(sum)
}

/// Whether a number format multiplies by 100. A sign in quotes or after a backslash is only shown.
pub(super) fn is_percentage(format: &str) -> bool {
    let mut unquoted = format.split('"').step_by(2);
    unquoted.any(|part| part.replace("\\%", "").replace("_%", "").contains('%'))
}
