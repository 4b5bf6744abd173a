//! Times of day in a sheet's cells: alone, as a range, or after a day.

use std::ops::Range;

use chrono::Datelike;

use super::date::{self, Day, Order};
use super::table::Sheet;
use crate::language::time::{parse_hours, parse_time};
use crate::model::clock::{DAY, HOUR, Minute, WEEK, duration, time_of_day};

/// What stands between the ends of a range.
pub(crate) const THROUGH: [&str; 7] = ["-", "–", "—", "..", " to ", " until ", "→"];
/// No day with a range of times takes more bytes to write.
const LONGEST: usize = 80;

/// What a cell says of when.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct When {
    pub day: Option<Day>,
    pub start: Minute,
    pub end: Option<End>,
}

/// Where a span ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct End {
    pub day: Option<Day>,
    /// After the midnight that begins its day, or else the start's. It may pass 24:00.
    pub minute: Minute,
}

impl End {
    /// How long a span lasts that starts at this time, on this day if that is known.
    pub fn length(self, day: Option<Day>, start: Minute, order: Order) -> Result<Minute, String> {
        let overnight = end_after(start, self.minute) - start;
        let Some(last) = self.day else { return Ok(overnight.max(self.minute - start)) };
        let days = day.and_then(|first| order.days_between(first, last));
        let days = days.ok_or("this names a day, so the start needs one too, written in the same way")?;
        match days * DAY + self.minute - start {
            length if length > 0 => Ok(length),
            length if matches!(last, Day::Weekday(_)) && self.minute > 0 => Ok(length + WEEK as Minute * DAY),
            // A formula that adds a time to the row's date gives the end of a night the date of its start.
            _ if days == 0 => Ok(overnight),
            _ => Err("this is before the start".into()),
        }
    }
}

/// A doubt about a span such as 9:00 to 5:00. `end` is the cell of its end, which may settle it.
pub(crate) fn may_end_in_afternoon(span: &Range<Minute>, end: &str) -> Option<String> {
    let is_explicit = end.contains(char::is_alphabetic) || parse_hours(end).is_ok_and(|minute| minute > DAY);
    let length = span.end - span.start;
    let start = span.start.rem_euclid(DAY);
    let is_doubtful = start < 13 * HOUR && start + length > DAY && (12 * HOUR + 1..DAY).contains(&length);
    (is_doubtful && !is_explicit).then(|| {
        format!(
            "this could end at {} on the same day, or last {} until the next; write {0}, or `{} next day`",
            time_of_day(span.end - 12 * HOUR),
            duration(length),
            time_of_day(span.end),
        )
    })
}

/// How a sheet writes its times.
#[derive(Clone, Copy, Default)]
pub(crate) struct Times {
    /// Whether a heading says that the cells are times, so that `9`, `0930` and `0.375` are.
    takes_numbers: bool,
    /// Whether some are fractions of a day, as spreadsheets store them. Then `0.25` is one too.
    has_fractions: bool,
    /// A workbook stores the hours after midnight as 24 and more, and shows them from 0.
    wraps: bool,
    /// Whether times were filled down past the second midnight. Otherwise so large a time is a bare number, stored as days.
    runs_on: bool,
}

/// Whether a cell is a time that could be no number.
pub(crate) fn is_plain_time(cell: &str) -> bool {
    cell.replace(',', ".").parse::<f64>().is_err() && Times::default().when(cell).is_ok()
}

fn fraction(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok().filter(|part| 0.0 < *part && *part < 1.0)
}

fn as_days(minute: Minute) -> String {
    let days = minute as f64 / DAY as f64;
    format!("a cell for times stores {days:.4} as so many days; write a time with its colon")
        .replace(".0000", "")
}

/// The end of a period, counted from the same midnight as its start. One that is not after it is on the next day.
pub(crate) fn end_after(start: Minute, end: Minute) -> Minute {
    start + (end - start - 1).rem_euclid(DAY) + 1
}

impl Times {
    /// For columns whose headings say that they hold times.
    pub fn in_columns(sheet: &Sheet, columns: &[usize]) -> Times {
        let cells = || sheet.rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
        let has_fractions = cells().any(|cell| fraction(cell).is_some() && parse_time(cell).is_err());
        let is_late =
            |cell| parse_hours(cell).is_ok_and(|minute| (2 * DAY - 4 * HOUR..2 * DAY).contains(&minute));
        Times {
            takes_numbers: true,
            has_fractions,
            wraps: sheet.has_typed_cells(),
            runs_on: cells().any(is_late),
        }
    }

    /// For text that is known to hold times, and was not stored as one.
    pub fn typed() -> Times {
        Times { takes_numbers: true, ..Times::default() }
    }

    pub fn start(self, cell: &str) -> Result<Minute, String> {
        match self.minutes(cell)? {
            minute if minute >= 2 * DAY && self.wraps && !self.runs_on => Err(as_days(minute)),
            minute if minute < DAY || self.wraps => Ok(minute % DAY),
            _ => Err(format!("`{cell}` is past the end of the day, which runs from 00:00 to 23:59")),
        }
    }

    /// Whether a start is written as 24:00 or later, in a column that does not simply count on through the days.
    pub fn is_past_midnight(self, cell: &str) -> bool {
        !self.runs_on && self.minutes(cell).is_ok_and(|minute| (DAY..2 * DAY).contains(&minute))
    }

    /// An end may be 24:00, or the last minute before the next period, such as 09:59. It may have its day.
    pub fn end(self, cell: &str) -> Result<End, String> {
        let cell = cell.strip_suffix(" next day").unwrap_or(cell);
        let time = cell.strip_suffix(":59").filter(|time| time.contains(':')).unwrap_or(cell);
        let (day, minute) = match self.minutes(time) {
            Ok(minute) => (None, minute),
            Err(cause) => self.dated_end(time).ok_or(cause)?,
        };
        match minute {
            _ if minute >= 2 * DAY && self.wraps && !self.runs_on => Err(as_days(minute)),
            _ if minute > 2 * DAY && !self.wraps => Err(format!("`{cell}` is not a clock time")),
            _ => Ok(End { day, minute: minute + Minute::from(minute % 5 == 4) }),
        }
    }

    fn dated_end(self, cell: &str) -> Option<(Option<Day>, Minute)> {
        let timed = split_day(cell, |time| parse_hours(time).ok());
        // A workbook cannot tell a date from its midnight.
        let (day, minute) = timed.or(date::parse(cell).filter(|_| self.wraps).map(|day| (day, 0)))?;
        let is_epoch = matches!(day, Day::Date(date) if date.year() < 1905);
        Some((Some(day).filter(|_| !is_epoch), minute))
    }

    /// Like [`Times::end`], for a span whose start is in another cell. Times that were filled down pass 24:00 in both.
    pub fn end_from(self, start: &str, cell: &str) -> Result<End, String> {
        let end = self.end(cell)?;
        let whole_days = self.minutes(start).map_or(0, |minute| minute / DAY * DAY);
        Ok(End { minute: if end.minute >= whole_days { end.minute - whole_days } else { end.minute }, ..end })
    }

    fn minutes(self, cell: &str) -> Result<Minute, String> {
        // A workbook's times may run on for days.
        let many_hours = || {
            let (hours, minutes) = cell.split_once(':').filter(|_| self.wraps)?;
            Some(
                Minute::from(hours.parse::<u16>().ok()?) * HOUR
                    + Minute::from(minutes.parse::<u8>().ok().filter(|&it| it < 60)?),
            )
        };
        let written = parse_hours(cell).or_else(|cause| many_hours().ok_or(cause));
        let Some(number) = cell.replace(',', ".").parse::<f64>().ok().filter(|_| self.takes_numbers) else {
            return written;
        };
        let whole = cell.parse::<u16>().ok().map(Minute::from);
        let stored = number * DAY as f64;
        match whole {
            _ if self.has_fractions
                && (0.0..2.0).contains(&number)
                && (stored - stored.round()).abs() < 0.2 =>
            {
                Ok(stored.round() as Minute)
            }
            Some(hours @ 0..=24) if cell.len() <= 2 => Ok(hours * HOUR),
            Some(digits @ 0..=2400) if cell.len() > 2 && digits % 100 < 60 => {
                Ok(digits / 100 * HOUR + digits % 100)
            }
            None if written.is_err() && (1.0..24.0).contains(&number) => {
                match (number.fract() * 100.0).round() as Minute {
                    0 => Ok(number as Minute * HOUR),
                    hundredths @ 60.. => Ok(number as Minute * HOUR + (hundredths * HOUR + 50) / 100),
                    hundredths => {
                        let [a, b] = [hundredths, hundredths * HOUR / 100]
                            .map(|rest| time_of_day(number as Minute * HOUR + rest));
                        Err(format!("`{cell}` could be {a} or {b}; write it with a colon"))
                    }
                }
            }
            _ => written,
        }
    }

    /// `09:00-10:00`, `9-17` or `9 to 11 am`.
    pub fn range(self, cell: &str) -> Option<(Minute, End)> {
        let (from, to) = THROUGH.iter().find_map(|mark| cell.split_once(mark))?;
        let (from, to) = (from.trim(), to.trim());
        let times = Times { takes_numbers: self.takes_numbers || parse_hours(to).is_ok(), ..self };
        let (start, end) = (times.start(from).ok()?, times.end(to).ok()?);
        // In "1-5 pm" the one word is for both.
        let shares_pm = to.to_lowercase().contains('p')
            && !from.contains(char::is_alphabetic)
            && start + 12 * HOUR < end.minute % DAY;
        Some((if shares_pm { start + 12 * HOUR } else { start }, end))
    }

    /// A time or a range, perhaps after a day.
    pub fn when(self, cell: &str) -> Result<When, String> {
        self.of_day(cell).or_else(|cause| self.after_day(cell).ok_or(cause))
    }

    fn of_day(self, cell: &str) -> Result<When, String> {
        match self.range(cell) {
            Some((start, end)) => Ok(When { day: None, start, end: Some(end) }),
            None => self.start(cell).map(|start| When { day: None, start, end: None }),
        }
    }

    fn after_day(self, cell: &str) -> Option<When> {
        let (day, when) = split_day(cell, |time| Times::default().of_day(time).ok())?;
        Some(When { day: Some(day), ..when })
    }
}

/// A day, and what `read` makes of the rest of the cell.
fn split_day<T>(cell: &str, read: impl Fn(&str) -> Option<T>) -> Option<(Day, T)> {
    let mut splits = cell.match_indices([' ', 'T']).filter(|_| cell.len() <= LONGEST);
    splits.find_map(|(at, _)| {
        let time = read(cell[at + 1..].trim())?;
        Some((date::parse(&cell[..at])?, time))
    })
}

/// Whether a time such as `Fri 17:00` comes after a weekday alone, and not after a date that lacks its year.
pub(crate) fn follows_weekday(cell: &str) -> bool {
    let after_weekday = cell.split_once([' ', ',']).map_or("", |(_, rest)| rest.trim());
    Times::default().of_day(after_weekday).is_ok()
}

/// The day in a cell that may also hold a time.
pub(crate) fn day_in(sheet: &Sheet, cell: &str) -> Option<Day> {
    date::parse_stored(cell, sheet.epoch).or_else(|| Times::default().after_day(cell)?.day)
}
