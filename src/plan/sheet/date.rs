//! Days as people and spreadsheets write them.

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday};

use super::table::{At, Sheet};
use crate::base::{Error, Result};

/// In English, and then in full in German, French and Spanish.
const WEEKDAYS: [[&str; 4]; 7] = [
    ["monday", "montag", "lundi", "lunes"],
    ["tuesday", "dienstag", "mardi", "martes"],
    ["wednesday", "mittwoch", "mercredi", "miércoles"],
    ["thursday", "donnerstag", "jeudi", "jueves"],
    ["friday", "freitag", "vendredi", "viernes"],
    ["saturday", "samstag", "samedi", "sábado"],
    ["sunday", "sonntag", "dimanche", "domingo"],
];
/// No day takes more bytes to write.
const LONGEST: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Day {
    Date(NaiveDate),
    /// Such as 01/02/2027, with the day first and with the month first. It may be no date one way round.
    Slashed([Option<NaiveDate>; 2]),
    /// Perhaps with a date that lacks its year.
    Weekday(Weekday),
    /// As in "Day 3".
    Number(i64),
    WithoutYear,
}

impl Day {
    /// Whether it is a whole date, with its year.
    pub fn is_date(self) -> bool {
        matches!(self, Day::Date(_) | Day::Slashed(_))
    }

    fn dates(self) -> Vec<NaiveDate> {
        match self {
            Day::Date(date) => vec![date],
            Day::Slashed(ways) => ways.into_iter().flatten().collect(),
            Day::Weekday(_) | Day::Number(_) | Day::WithoutYear => vec![],
        }
    }

    /// Whether some reading makes the two the same day.
    pub fn may_be(self, other: Day) -> bool {
        let dates = other.dates();
        match self {
            Day::Weekday(weekday) => match other {
                Day::Weekday(other) => weekday == other,
                _ => dates.is_empty() || dates.iter().any(|date| date.weekday() == weekday),
            },
            Day::Number(_) | Day::WithoutYear => true,
            _ if dates.is_empty() => other.may_be(self),
            _ => self.dates().iter().any(|date| dates.contains(date)),
        }
    }
}

/// Why a date cannot stand among numbers of people.
pub(crate) fn among_counts(cell: &str) -> String {
    format!("`{cell}` is a date, which a spreadsheet makes of a range such as 2-3; write 2..3")
}

pub(crate) fn weekday(word: &str) -> Option<Weekday> {
    let is_named =
        |names: &[&str; 4]| names.contains(&word) || (word.len() > 1 && names[0].starts_with(word));
    let number = WEEKDAYS.iter().position(is_named).or((word == "weds").then_some(2))?;
    Weekday::try_from(number as u8).ok()
}

fn month(word: &str) -> Option<u32> {
    let month: chrono::Month = if word == "sept" { "sep" } else { word }.parse().ok()?;
    Some(month.number_from_month())
}

fn date(year: &str, month: u32, day: &str) -> Option<NaiveDate> {
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(century + year.parse::<i32>().ok()?, month, day.parse().ok()?)
}

/// The day that a cell names, if it names one. A weekday beside a date must be that date's.
pub(crate) fn parse(cell: &str) -> Option<Day> {
    let text = Some(cell).filter(|cell| cell.len() <= LONGEST)?.to_lowercase();
    let mut named_day = None;
    let mut named_month = None;
    let mut numbers = vec![];
    let words: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || "/.,-()".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    if let ["day", number] = words[..] {
        return number.parse::<u16>().ok().map(|number| Day::Number(number.into()));
    }
    for &word in &words {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
        if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            numbers.push(digits);
        } else if let (Some(day), None) = (weekday(word), named_day) {
            named_day = Some(day);
        } else if named_month.replace(month(word)?).is_some() {
            return None;
        }
    }
    let fitting =
        |date: Option<NaiveDate>| date.filter(|date| named_day.is_none_or(|day| day == date.weekday()));
    let numeric = |year, month: &str, day| fitting(date(year, month.parse().ok()?, day));
    match (named_month, &numbers[..]) {
        (None, []) => named_day.map(Day::Weekday),
        (None, [_, _] | [_]) | (Some(_), [_]) if named_day.is_some() => named_day.map(Day::Weekday),
        (None, [_, _]) if text.contains('/') => Some(Day::WithoutYear),
        (Some(_), [_]) => Some(Day::WithoutYear),
        (Some(month), &[year, day]) if year.len() == 4 => fitting(date(year, month, day)).map(Day::Date),
        (Some(month), &[day, year]) => fitting(date(year, month, day)).map(Day::Date),
        (None, &[year, month, day]) if year.len() == 4 => numeric(year, month, day).map(Day::Date),
        // Wherever dates are written with points, the day comes first.
        (None, &[day, month, year]) if !text.contains(['/', '-']) => numeric(year, month, day).map(Day::Date),
        (None, &[first, second, year]) => {
            let readings = [numeric(year, second, first), numeric(year, first, second)];
            (readings != [None; 2]).then_some(Day::Slashed(readings))
        }
        _ => None,
    }
}

/// For a cell that is known to hold a date: also the number by which spreadsheets store one, and 20270201.
pub(crate) fn parse_stored(cell: &str, epoch: Option<NaiveDate>) -> Option<Day> {
    let stored = || match cell.strip_suffix(".0").unwrap_or(cell).parse::<i64>().ok()? {
        days @ 20_000..=3_000_000 => {
            epoch.or(NaiveDate::from_ymd_opt(1899, 12, 30))?.checked_add_signed(TimeDelta::days(days))
        }
        _ => NaiveDate::parse_from_str(cell, "%Y%m%d").ok().filter(|_| cell.len() == 8),
    };
    parse(cell).or_else(|| stored().map(Day::Date))
}

/// Why a cell is no date.
pub(crate) fn fault(cell: &str) -> String {
    let without_weekday = cell.split_once([' ', ',']).and_then(|(_, rest)| parse(rest));
    match (parse(cell), without_weekday) {
        _ if cell.is_empty() => "the date is missing".into(),
        (Some(_), _) => format!("`{cell}` is not a whole date; write one with its year, such as 2027-02-01"),
        (None, Some(Day::Date(date))) => format!("`{cell}` cannot be: that date is a {}", date.format("%A")),
        _ => format!("`{cell}` is not a date, such as 2027-02-01"),
    }
}

fn in_words(date: NaiveDate) -> impl std::fmt::Display {
    date.format("%-d %B %Y")
}

/// A day in a sheet.
#[derive(Clone, Copy)]
pub(crate) struct Mention<'a> {
    pub sheet: &'a Sheet,
    pub at: At,
    pub day: Day,
}

impl Mention<'_> {
    pub fn fail(self, cause: impl std::fmt::Display) -> Error {
        self.sheet.fail(self.at, cause)
    }
}

/// Whether the day or the month comes first, as an index into [`Day::Slashed`].
#[derive(Clone, Copy)]
pub(crate) struct Order(usize);

impl Order {
    /// One date that can only be read one way settles them all. So does one in another form, if only one reading lies near it.
    pub fn settle(mentions: &[Mention]) -> Result<Order> {
        let slashed = || {
            mentions.iter().filter_map(|mention| {
                if let Day::Slashed(ways) = mention.day { Some((mention, ways)) } else { None }
            })
        };
        let proof =
            |order: usize| slashed().find(|(_, ways)| ways[1 - order].is_none()).map(|(mention, _)| mention);
        match (proof(0), proof(1)) {
            (Some(day_first), Some(month_first)) => {
                let other = day_first.sheet.warning(day_first.at, "the day comes first");
                let cause = format!("the month comes first here, but at {other}; write dates as 2027-02-01");
                return Err(month_first.sheet.fail(month_first.at, cause));
            }
            (Some(_), None) => return Ok(Order(0)),
            (None, Some(_)) => return Ok(Order(1)),
            (None, None) => {}
        }
        let Some((doubtful, [Some(a), Some(b)])) = slashed().find(|(_, ways)| ways[0] != ways[1]) else {
            return Ok(Order(0));
        };
        let ways = [a, b].map(in_words);
        let has_anchor = mentions.iter().any(|mention| matches!(mention.day, Day::Date(_)));
        match [0, 1].map(|order| Order(order).span(mentions)) {
            spans if has_anchor && spans[0].min(spans[1]) < 28 && spans[0].max(spans[1]) >= 28 => {
                Ok(Order(usize::from(spans[1] < spans[0])))
            }
            _ => Err(doubtful.sheet.fail(
                doubtful.at,
                format!("this could be {} or {}; write it as {a} or {b}", ways[0], ways[1]),
            )),
        }
    }

    /// The days from the first date to the last.
    fn span(self, mentions: &[Mention]) -> i64 {
        let dates = || mentions.iter().filter_map(|mention| self.date(mention.day));
        dates().max().zip(dates().min()).map_or(0, |(last, first)| (last - first).num_days())
    }

    /// For a day that must be a date.
    pub fn whole_date(self, mention: Mention) -> Result<NaiveDate> {
        self.date(mention.day).ok_or_else(|| mention.fail(fault(mention.sheet.cell(mention.at))))
    }

    /// The days from one to another, if the two say that. A weekday is the next such.
    pub fn days_between(self, from: Day, to: Day) -> Option<i64> {
        let weekday = |day: Day| match day {
            Day::Weekday(weekday) => Some(weekday),
            _ => self.date(day).map(|date| date.weekday()),
        };
        match (from, to) {
            (Day::Number(from), Day::Number(to)) => Some(to - from),
            _ if from.is_date() && to.is_date() => Some((self.date(to)? - self.date(from)?).num_days()),
            _ => Some(weekday(to)?.days_since(weekday(from)?).into()),
        }
    }

    pub fn date(self, day: Day) -> Option<NaiveDate> {
        match day {
            Day::Date(date) => Some(date),
            Day::Slashed(ways) => ways[self.0],
            _ => None,
        }
    }
}
