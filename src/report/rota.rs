//! A roster with a clock as people by days, which the wall rota of every view is drawn from.

use std::ops::Range;

use super::roster::{Roster, on_one_line};
use crate::base::{Guard, Result, Stop};
use crate::check::Unfilled;
use crate::lower::Problem;
use crate::model::clock::{self, Calendar, Clock, DAY, HOUR, Minute, WEEK};
use crate::model::{Duty, Part, ShiftTime};

/// What comes before the length of a stretch, in a line that states it.
pub(crate) const LASTS: &str = " (lasts ";

pub(crate) struct Rota<'a> {
    pub roster: &'a Roster<'a>,
    pub clock: &'a Clock,
    pub calendar: &'a Calendar,
    /// By row.
    duties: Vec<Vec<Duty>>,
    /// By row and day.
    absences: Vec<Vec<bool>>,
    /// By row, and then by day.
    pub changes: Vec<Change>,
}

/// A day of one row that differs from the earlier roster.
pub(crate) struct Change {
    pub row: usize,
    pub day: usize,
    pub before: String,
    pub after: String,
}

impl<'a> Rota<'a> {
    /// `None` without a clock.
    pub fn new(roster: &'a Roster<'a>) -> Result<Option<Self>> {
        let Some(clock) = roster.clock() else { return Ok(None) };
        let duties: Vec<Vec<Duty>> = roster.rows.iter().map(|row| roster.model.duties(row)).collect();
        let calendar = &clock.calendar;
        let mut rota = Rota { roster, clock, calendar, duties, absences: vec![], changes: vec![] };
        rota.absences = roster.account.absences.clone().map_or_else(|| rota.forced_rest(), Ok)?;
        if roster.outcome.changes.is_some() {
            rota.changes = (0..roster.rows.len()).flat_map(|row| rota.changes_of(row)).collect();
        }
        Ok(Some(rota))
    }

    /// An instance does not say why somebody is away. A day on which nothing but rest is allowed counts as leave.
    fn forced_rest(&self) -> Result<Vec<Vec<bool>>> {
        let model = self.roster.model;
        let rows = self.roster.rows.len();
        let Some(rest) = model.presentation.rest().filter(|_| rows > 0) else { return Ok(vec![]) };
        let problem = |guard: &Guard| Problem::of_constraints(model, rows, |_| false, guard);
        let domains = Guard::run(&model.limits, &Stop::default(), problem)?.domains;
        let absence = |row: usize, day: usize| {
            let mut positions = self.positions(&(day..day + 1));
            !positions.is_empty() && positions.all(|at| domains.of(row * model.length + at).eq([rest]))
        };
        Ok((0..rows).map(|row| (0..self.calendar.days).map(|day| absence(row, day)).collect()).collect())
    }

    /// A symbol that the model no longer has is shown as it was written.
    fn changes_of(&self, row: usize) -> Vec<Change> {
        let model = self.roster.model;
        let rest = model.presentation.rest().unwrap_or(0);
        let cells = self.roster.outcome.earlier.get(row).map_or(&[][..], Vec::as_slice);
        let symbol = |at: usize| {
            cells.get(at).map_or(Some(rest), |name| model.alphabet.iter().position(|known| known == name))
        };
        let earlier =
            model.duties(&(0..model.length).map(|at| symbol(at).unwrap_or(rest)).collect::<Vec<_>>());
        let in_words = |duties: &[Duty], day: usize| {
            let brief = |duty: &Duty| {
                if self.clock.is_daily() {
                    vec![self.roster.label(duty.parts[0].symbol)]
                } else {
                    self.lines(duty)
                }
            };
            let lines: Vec<String> = duties.iter().filter(|duty| duty.day == day).flat_map(brief).collect();
            if lines.is_empty() { "off".into() } else { lines.join(", ") }
        };
        let change = |day: usize| {
            let unknown = self.positions(&(day..day + 1)).find(|&at| symbol(at).is_none());
            let before = unknown.map_or_else(|| in_words(&earlier, day), |at| on_one_line(&cells[at]));
            let after = in_words(&self.duties[row], day);
            (before != after).then_some(Change { row, day, before, after })
        };
        (0..=self.calendar.days).filter_map(change).collect()
    }

    pub fn change(&self, row: usize, day: usize) -> Option<&Change> {
        self.changes
            .binary_search_by_key(&(row, day), |change| (change.row, change.day))
            .ok()
            .map(|index| &self.changes[index])
    }

    /// The end of the last night goes with the last week, and is a day only if a shift starts in it.
    pub fn weeks(&self) -> Vec<Range<usize>> {
        let has_tail = !self.clock.is_daily() && self.clock.start > 0 && self.calendar.days % WEEK == 1;
        // An origin states its days. Otherwise they were counted from the length, tail and all.
        let whole = (self.calendar.days - usize::from(has_tail && self.roster.model.origin.is_none())).max(1);
        let days = self.duties.iter().flatten().map(|duty| duty.day + 1).fold(whole, usize::max);
        let mut weeks = clock::weeks(whole, self.roster.model.presentation.leading_days);
        if let Some(last) = weeks.last_mut() {
            last.end = days;
        }
        weeks
    }

    pub fn positions(&self, days: &Range<usize>) -> Range<usize> {
        let length = self.roster.model.shown_length();
        let first_of = |day: usize| match day {
            _ if self.clock.is_daily() => day.min(length),
            _ => self.clock.first_of_day(day).min(length),
        };
        first_of(days.start)..first_of(days.end)
    }

    /// Those of a week, where the last takes what runs past it.
    pub fn positions_of_week(&self, week: &Range<usize>) -> Range<usize> {
        let is_last = week.end + 1 >= self.calendar.days && self.weeks().last() == Some(week);
        self.positions(&(week.start..week.end + usize::from(is_last) * 2))
    }

    pub fn duties(&self, row: usize, day: usize) -> &[Duty] {
        let of_row = &self.duties[row];
        &of_row[of_row.partition_point(|duty| duty.day < day)..of_row.partition_point(|duty| duty.day <= day)]
    }

    /// What a day with no shift shows, if the row is away. A word that also names a shift would be read back as that.
    pub fn absence(&self, row: usize, day: usize) -> Option<&'static str> {
        let is_away = *self.absences.get(row)?.get(day)?;
        let word = if self.roster.is_private() { "away" } else { "leave" };
        let shown = &self.roster.model.presentation;
        let is_taken = shown.work.iter().any(|&symbol| shown.labels[symbol].eq_ignore_ascii_case(word));
        (is_away && self.duties(row, day).is_empty() && !is_taken).then_some(word)
    }

    /// A line for each part of a duty, as `check` reads it back: "09:00-13:00 Till", or "Early 06:00-14:00".
    pub fn lines(&self, duty: &Duty) -> Vec<String> {
        if !self.clock.is_daily() {
            return duty.parts.iter().flat_map(|part| self.lines_of_stretch(part)).collect();
        }
        let symbol = duty.parts[0].symbol;
        let label = self.roster.label(symbol);
        let parts = self.roster.model.presentation.shifts[symbol].iter().flat_map(|time| &time.parts);
        let lines: Vec<String> = parts.map(|part| format!("{label} {}", clock::times(part))).collect();
        if lines.is_empty() { vec![label] } else { lines }
    }

    /// A line spans a day at most, and says how long it lasts where the clocks change.
    fn lines_of_stretch(&self, part: &Part) -> Vec<String> {
        let label = self.roster.label(part.symbol);
        let whole = self.clock.span(&part.positions);
        let line = |start: Minute| {
            let span = start..whole.end.min(start + DAY);
            let mut line = format!("{} {label}", self.calendar.times(&span));
            if self.calendar.is_irregular(&span) {
                line += &format!("{LASTS}{})", clock::duration(clock::length(&span)));
            }
            line
        };
        whole.clone().step_by(DAY as usize).map(line).collect()
    }

    /// What is unfilled on a day, in a few words each.
    pub fn unfilled(&self, day: usize) -> Vec<String> {
        let last = self.weeks().last().map_or(0, |week| week.end - 1);
        let of_day = self
            .roster
            .account
            .unfilled
            .iter()
            .filter(|gap| (self.calendar.day_of(gap.span.start) as usize).min(last) == day);
        let line = |gap: &Unfilled| {
            let when = match gap.is_whole_shift {
                true => gap.when.rsplit_once(" on ").map_or(String::new(), |(shift, _)| format!("{shift} ")),
                false => format!("{} ", self.calendar.times(&gap.span)),
            };
            on_one_line(&format!("{when}{} ×{}", gap.what, gap.people))
        };
        of_day.map(line).collect()
    }

    /// Each day with its positions, where they are slots. Days part at the quietest hour of the morning, so that a
    /// night stays with its evening.
    pub fn timelines(&self) -> Vec<(usize, Range<usize>)> {
        let roster = self.roster;
        let length = self.roster.model.shown_length();
        let days = self.weeks().last().map_or(1, |week| week.end);
        let cut = |day: usize, hour: Minute| {
            self.clock.position_from(self.calendar.elapsed(day as Minute * DAY + hour * HOUR)).min(length)
        };
        let bustle = |&hour: &Minute| {
            let cuts = (1..days).map(|day| cut(day, hour)).filter(|&at| at < length);
            cuts.fold(0usize, |sum, at| sum.saturating_add(roster.bustle(at)))
        };
        let quietest = (0..=12).min_by_key(bustle).unwrap_or(0);
        let edge = |day: usize| {
            if day == 0 {
                0
            } else if day == days {
                length
            } else {
                cut(day, quietest)
            }
        };
        (0..days).filter_map(|day| Some((day, roster.trimmed(edge(day)..edge(day + 1))?))).collect()
    }

    /// Where positions are days: each shift that is worked or needed on one, with its people and its demand.
    pub fn crews(&self, day: usize) -> Vec<Crew> {
        let roster = self.roster;
        let labels = &roster.model.presentation.labels;
        let crew = |symbol: usize| {
            let rows: Vec<usize> = (0..roster.rows.len())
                .filter(|&row| labels[roster.rows[row][day]] == labels[symbol])
                .collect();
            let needed =
                roster.coverage.iter().find(|cover| cover.symbol == symbol).map(|cover| cover.needed[day]);
            let span = roster.model.presentation.shifts[symbol].as_ref().and_then(ShiftTime::span);
            (!rows.is_empty() || needed > Some(0)).then_some(Crew { symbol, span, rows, needed })
        };
        let symbols = (0..roster.model.alphabet.len())
            .filter(|&symbol| Some(symbol) != roster.idle && !labels[..symbol].contains(&labels[symbol]));
        let mut crews: Vec<Crew> = symbols.filter_map(crew).collect();
        crews.sort_by_key(|crew| crew.span.as_ref().map(|span| span.start));
        crews
    }
}

pub(crate) struct Crew {
    pub symbol: usize,
    /// On the first day.
    pub span: Option<Range<Minute>>,
    pub rows: Vec<usize>,
    pub needed: Option<usize>,
}

impl Crew {
    pub fn is_short(&self) -> bool {
        self.needed > Some(self.rows.len())
    }

    /// "5 of 6".
    pub fn cover(&self) -> String {
        self.needed.map_or(self.rows.len().to_string(), |needed| format!("{} of {needed}", self.rows.len()))
    }
}
