//! A roster as people by days, with each day's shift in words.

use std::ops::Range;

use super::{Reader, find};
use crate::base::{Error, Limit, Result};
use crate::model::Model;
use crate::model::clock::{Calendar, Clock, DAY, Minute, duration, length, on_day, times};
use crate::plan::sheet::date::{self, Day};
use crate::plan::sheet::table::{Row, Sheet, plain};
use crate::plan::sheet::times::{Times, end_after};
use crate::report::rota::LASTS;

type Reading<T> = std::result::Result<T, String>;

pub(super) struct Header {
    name: usize,
    /// Each column with its day.
    days: Vec<(usize, i64)>,
}

/// `None` unless the row has `Name`, and days.
pub(super) fn header(model: &Model, row: &Row) -> Option<Header> {
    let calendar = &model.presentation.clock.as_ref()?.calendar;
    let name = row.filled().find(|(_, cell)| plain(cell) == "name")?.0;
    // The end of the last night may be a day too.
    let days = 0..calendar.days as i64 + 1;
    let names: rustc_hash::FxHashMap<String, i64> =
        days.clone().rev().map(|day| (plain(&calendar.day_name(day)), day)).collect();
    let since = |date: Option<chrono::NaiveDate>| Some((date? - calendar.date(0)?).num_days());
    let day = |cell: &str| match date::parse(cell) {
        Some(Day::Date(date)) => since(Some(date)),
        Some(Day::Slashed(ways)) => ways.into_iter().filter_map(since).find(|day| days.contains(day)),
        _ => names.get(&plain(cell)).copied(),
    };
    let days: Vec<_> = row.filled().filter_map(|(column, cell)| Some((column, day(cell)?))).collect();
    (!days.is_empty()).then_some(Header { name, days })
}

/// A line's times and the rest of it. The times may come first or last.
pub(crate) fn times_and_label(line: &str) -> (Option<Range<Minute>>, &str) {
    let line = line.rsplit_once(LASTS).map_or(line, |(before, _)| before);
    let range = |text: &str| {
        let (start, end) = Times::typed().range(text.trim()).filter(|_| text.len() < 30)?;
        Some(start..end_after(start, end.minute))
    };
    let mut cuts: Vec<usize> = line.match_indices(' ').map(|(at, _)| at).chain([0, line.len()]).collect();
    cuts.sort_unstable();
    let first = cuts.iter().rev().find_map(|&at| Some((range(&line[..at])?, &line[at..])));
    let found = first.or_else(|| cuts.iter().find_map(|&at| Some((range(&line[at..])?, &line[..at]))));
    found.map_or((None, line), |(span, label)| (Some(span), label.trim()))
}

/// The span that a line means by some times of the wall clock. One that goes on from `last_end` is taken before others.
pub(crate) fn real_span(
    calendar: &Calendar,
    wall: &Range<Minute>,
    line: &str,
    last_end: Option<Minute>,
) -> Reading<Range<Minute>> {
    let stated = line.rsplit_once(LASTS).map(|(_, rest)| rest.trim_end_matches(')'));
    let mut ends = calendar.moments(wall.end);
    // Within the hour that comes twice, a stretch may end at an earlier time than it began.
    ends.extend(stated.iter().flat_map(|_| calendar.moments(wall.end - DAY)));
    let mut starts = calendar.moments(wall.start);
    if let Some(end) = last_end.filter(|end| starts.contains(end)) {
        starts = vec![end];
    }
    let spans = starts.into_iter().flat_map(|start| ends.iter().map(move |&end| start..end));
    let fits =
        |span: &Range<Minute>| !span.is_empty() && stated.is_none_or(|text| text == duration(length(span)));
    match &spans.filter(fits).collect::<Vec<_>>()[..] {
        [] => Err(format!("`{line}` does not fit the change of the clocks")),
        [first, .., last] if length(first) != length(last) => Err(format!(
            "the clocks go back then, so `{line}` could mean two things; add such as `{}{})`",
            LASTS.trim_start(),
            duration(length(first))
        )),
        [first, ..] => Ok(first.clone()),
    }
}

/// One person's cells so far, and the days that have been read for them.
#[derive(Clone, Default)]
struct Filling {
    cells: Vec<Option<String>>,
    days: Vec<i64>,
    /// The position at which each day's work begins.
    starts: Vec<usize>,
}

impl Reader<'_> {
    /// By row. One that the sheet lacks is empty.
    pub(super) fn of_wall(&self, sheet: &Sheet) -> Result<Vec<Vec<String>>> {
        let Some(clock) = &self.model.presentation.clock else { return Ok(vec![]) };
        let mut current = None;
        let mut people = Vec::<Filling>::new();
        let mut days = vec![];
        for row in &sheet.rows {
            if let Some(header) = header(self.model, row) {
                days.extend(header.days.iter().map(|&(_, day)| day));
                current = Some(header);
            } else if let Some(header) = &current
                && let Some(person) = self.person(sheet, row, header)?
            {
                people.resize(people.len().max(person + 1), Filling::default());
                self.fill(&mut people[person], clock, sheet, row, header)?;
            }
        }
        let whole = (0..clock.calendar.days as i64).filter(|&day| {
            clock.minute(self.model.shown_length()) >= clock.calendar.midnight(day + 1) || day == 0
        });
        if let Some(day) = whole
            .clone()
            .find(|day| !days.contains(day))
            .filter(|_| !self.is_earlier || whole.clone().all(|day| !days.contains(&day)))
        {
            return Err(
                sheet.place(Error::input(format!("no column is for {}", clock.calendar.day_name(day))))
            );
        }
        Ok(people.into_iter().map(|filling| self.finished(filling)).collect())
    }

    /// With rest in the empty cells, and an opener where a day's work follows straight on from another's.
    fn finished(&self, Filling { mut cells, starts, .. }: Filling) -> Vec<String> {
        let model = self.model;
        for at in starts {
            let symbol = cells[at].as_ref().and_then(|name| self.symbol(name));
            let opener = model.presentation.openers.iter().find(|&&(_, plain)| Some(plain) == symbol);
            if let Some(&(opener, _)) = opener.filter(|_| at > 0 && cells[at - 1].is_some()) {
                cells[at] = Some(model.alphabet[opener].clone());
            }
        }
        let rest = self.spelled("");
        cells.into_iter().map(|cell| cell.unwrap_or_else(|| rest.clone())).collect()
    }

    /// `None` for a row that is nobody's: a title, the unfilled shifts, or somebody who has left.
    fn person(&self, sheet: &Sheet, row: &Row, header: &Header) -> Result<Option<usize>> {
        let name = row.cell(header.name);
        let number = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match find(self.names(), name).or(number.filter(|_| self.names().is_empty())) {
            Some(person) => self
                .model
                .limits
                .check(Limit::Rows, person, format_args!("row {name}"))
                .map(|()| Some(person)),
            None if plain(name) == "unfilled"
                || header.days.iter().all(|&(column, _)| row.cell(column).is_empty()) =>
            {
                Ok(None)
            }
            None => self.named_row(sheet, row, header.name),
        }
    }

    fn fill(
        &self,
        filling: &mut Filling,
        clock: &Clock,
        sheet: &Sheet,
        row: &Row,
        header: &Header,
    ) -> Result<()> {
        filling.cells.resize(self.model.shown_length(), None);
        for &(column, day) in &header.days {
            let cell = row.cell(column);
            let is_outside = !(0..=clock.calendar.days as i64).contains(&day)
                || (clock.is_daily() && day as usize == filling.cells.len());
            let reading = match () {
                // Somebody may be called Unfilled, and their own row comes first.
                () if filling.days.contains(&day) && plain(row.cell(header.name)) == "unfilled" => Ok(()),
                () if filling.days.contains(&day) => {
                    Err(format!("`{}` has this day twice", row.cell(header.name)))
                }
                () if is_outside && (self.is_earlier || cell.is_empty()) => Ok(()),
                () if is_outside => Err("this day is not in the plan".into()),
                () if clock.is_daily() => {
                    self.named_shift(cell).map(|name| filling.cells[day as usize] = Some(name))
                }
                () => self.place_shift(cell, day, clock, filling),
            };
            reading.map_err(|cause| sheet.fail(row.at(column), cause))?;
            filling.days.push(day);
        }
        Ok(())
    }

    /// `Early`, `Early 06:00-14:00` or `06:00-14:00`. A split shift may have such a line for each part.
    fn named_shift(&self, cell: &str) -> Reading<String> {
        let shown = &self.model.presentation;
        let one_line = cell.replace('\n', " ");
        let mut parts: Vec<_> = lines(cell).into_iter().map(times_and_label).collect();
        if parts.iter().any(|(span, _)| span.is_none()) {
            parts = vec![times_and_label(&one_line)];
        }
        let written: Vec<String> = parts.iter().filter_map(|(span, _)| span.as_ref().map(times)).collect();
        if written.is_empty() || self.symbol(cell).is_some() {
            return Ok(self.spelled(cell));
        }
        let times_of = |symbol: usize| -> Vec<String> {
            shown.shifts[symbol].iter().flat_map(|time| &time.parts).map(times).collect()
        };
        let mut labels = parts.iter().map(|&(_, label)| label).filter(|label| !label.is_empty());
        let not_one = || format!("`{one_line}` is not one shift; write its name");
        let Some(label) = labels.next() else {
            let mut fitting = (0..shown.labels.len()).filter(|&symbol| times_of(symbol) == written);
            let only = fitting
                .next()
                .filter(|&first| fitting.all(|other| shown.labels[other] == shown.labels[first]));
            return only.map(|symbol| self.model.alphabet[symbol].clone()).ok_or_else(not_one);
        };
        match self.symbol(label).map(times_of).filter(|known| !known.is_empty()) {
            _ if labels.any(|other| plain(other) != plain(label)) => Err(not_one()),
            Some(known) if known != written => Err(format!(
                "{label} is {}, not {}; write only the name",
                known.join(" and "),
                written.join(" and ")
            )),
            _ => Ok(self.spelled(label)),
        }
    }

    /// Lines such as `09:00-13:00 Till`. What goes on past midnight stays in the cell of its start.
    fn place_shift(&self, cell: &str, day: i64, clock: &Clock, filling: &mut Filling) -> Reading<()> {
        let Filling { cells, starts, .. } = filling;
        let shown = &self.model.presentation;
        if cell.is_empty() || self.symbol(cell).is_some_and(|symbol| Some(symbol) == shown.rest()) {
            return Ok(());
        }
        let mut first = None;
        let mut last_end = None::<Minute>;
        for line in lines(cell) {
            let (Some(span), label) = times_and_label(line) else {
                return Err(format!(
                    "`{line}` has no times; write such as 09:00-13:00 {}",
                    shown.work.first().map_or("", |&symbol| &shown.labels[symbol])
                ));
            };
            let name = match (label, &shown.work[..]) {
                ("", &[only]) => self.model.alphabet[only].clone(),
                ("", _) => return Err(format!("`{line}` needs its activity after the times")),
                _ => self.spelled(label),
            };
            let begun = *first.get_or_insert(span.start);
            let its_day = match last_end.map(|end| clock.calendar.wall(end)) {
                Some(end) if end % DAY == span.start => end / DAY,
                Some(end) if end >= (day + 1) * DAY && span.start < begun => day + 1,
                _ => day,
            };
            let span = real_span(&clock.calendar, &on_day(&span, its_day), line, last_end)?;
            let positions = positions(&span, clock, cells.len())?;
            starts.extend(last_end.replace(span.end).is_none().then_some(positions.start));
            for at in positions {
                if cells[at].replace(name.clone()).is_some() {
                    return Err(format!("`{line}` overlaps other work at {}", clock.time(at)));
                }
            }
        }
        Ok(())
    }
}

/// Parts are on lines of their own, or have a comma or a semicolon between them.
pub(crate) fn lines(cell: &str) -> Vec<&str> {
    let begins_part = |&(at, mark): &(usize, &str)| {
        let rest = cell[at + 1..].trim_start();
        mark == "\n"
            || (rest.starts_with(|c: char| c.is_ascii_digit())
                && times_and_label(rest.split([',', ';', '\n']).next().unwrap_or("")).0.is_some())
    };
    let mut lines = vec![];
    let mut start = 0;
    for end in cell.match_indices(['\n', ',', ';']).filter(begins_part).map(|(at, _)| at).chain([cell.len()])
    {
        lines.extend(Some(cell[start..end].trim()).filter(|line| !line.is_empty()));
        start = end + 1;
    }
    lines
}

fn positions(span: &Range<Minute>, clock: &Clock, length: usize) -> Reading<Range<usize>> {
    if span.start < clock.start || span.end > clock.minute(length) {
        return Err(format!(
            "{} is outside the plan, which is for {}",
            clock.calendar.times(span),
            clock.period(&(0..length))
        ));
    }
    let position = |minute| {
        clock.position(minute).ok_or_else(|| {
            format!("{} does not fit the steps of {}", clock.calendar.time(minute), duration(clock.minutes))
        })
    };
    Ok(position(span.start)?..position(span.end)?)
}
