//! What a model says about how to show it. None of this changes its solutions.

use std::ops::Range;

use chrono::WeekdaySet;

use super::Weights;
use super::clock::{Calendar, Clock, Minute, USUAL_WEEKEND, duration, length};
use crate::base::plural;

/// The names by which people call the symbol for not being at work, and those for a pause within a shift.
const REST_NAMES: &[&str] = &["off", "rest", "r", "o", "free", "idle", "leave", "-", "–", "—", "."];
const PAUSE_NAMES: &[&str] = &["break", "lunch", "pause", "meal", "b", "l"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Presentation {
    /// Empty where the rows are only numbered.
    pub row_names: Vec<String>,
    pub clock: Option<Clock>,
    /// By symbol: its label, or else its name.
    pub labels: Vec<String>,
    /// The symbols that count as work.
    pub work: Vec<usize>,
    /// By symbol, where a position is a day.
    pub shifts: Vec<Option<ShiftTime>>,
    /// How many cells at the end of each row only keep a tally, and are not shown.
    pub hidden_cells: usize,
    /// The symbols for a pause that counts towards the hours.
    pub paid_pauses: Vec<usize>,
    /// Each symbol that begins a shift straight after another, with the symbol that it is shown as.
    pub openers: Vec<(usize, usize)>,
    /// The days before the first whole week.
    pub leading_days: usize,
    /// If it is not Saturday and Sunday.
    pub weekend: Option<WeekdaySet>,
}

#[derive(Clone, Debug)]
pub(crate) struct ShiftTime {
    /// Times of the wall clock, after the midnight that begins its day. Empty if its times are not known.
    pub parts: Vec<Range<Minute>>,
    /// The work that it counts for.
    pub minutes: Minute,
}

impl ShiftTime {
    /// From its first start to its last end.
    pub fn span(&self) -> Option<Range<Minute>> {
        Some(self.parts.first()?.start..self.parts.last()?.end)
    }
}

impl Presentation {
    /// Where the model has days.
    pub fn calendar(&self) -> Option<&Calendar> {
        self.clock.as_ref().filter(|clock| clock.has_days).map(|clock| &clock.calendar)
    }

    /// "3 employees" or "3 rows".
    pub fn headcount(&self, rows: usize) -> String {
        plural(rows, if self.clock.is_some() { "employee" } else { "row" })
    }

    /// The row's name, or its number.
    pub fn row_name(&self, row: usize) -> String {
        self.row_names.get(row).cloned().unwrap_or_else(|| (row + 1).to_string())
    }

    /// "row 2" or "row 2 (night cover)". Where there are days, rows are people and go by their names.
    pub fn row_title(&self, row: usize) -> String {
        match (self.row_names.get(row), self.calendar()) {
            (Some(name), Some(_)) => name.clone(),
            (None, Some(_)) => format!("employee {}", row + 1),
            (Some(name), None) => format!("row {} ({name})", row + 1),
            (None, None) => format!("row {}", row + 1),
        }
    }

    /// The position's day and time, or its number.
    pub fn position_name(&self, position: usize) -> String {
        self.clock.as_ref().map_or_else(|| (position + 1).to_string(), |clock| clock.moment(position))
    }

    /// "position 50", "position 50 (12:15)" or "Mon 1 Feb 12:15".
    pub fn position_title(&self, position: usize) -> String {
        match &self.clock {
            Some(clock) if clock.has_days => clock.moment(position),
            Some(clock) => format!("position {} ({})", position + 1, clock.moment(position)),
            None => format!("position {}", position + 1),
        }
    }

    /// The symbol for not being at work, which a rota leaves blank.
    pub fn rest(&self) -> Option<usize> {
        let others = || (0..self.labels.len()).filter(|symbol| !self.work.contains(symbol));
        let is_called = |symbol: usize, name: &str| self.labels[symbol].eq_ignore_ascii_case(name);
        let named = REST_NAMES.iter().find_map(|name| others().find(|&symbol| is_called(symbol, name)));
        let is_pause = |symbol: usize| PAUSE_NAMES.iter().any(|name| is_called(symbol, name));
        named.or_else(|| others().rfind(|&symbol| !is_pause(symbol) && !self.work.is_empty()))
    }

    pub fn is_weekend(&self, day: usize) -> bool {
        let weekend = self.weekend.unwrap_or(USUAL_WEEKEND);
        self.calendar()
            .and_then(|calendar| calendar.weekday(day as i64))
            .is_some_and(|day| weekend.contains(day))
    }

    /// Whether work is measured in minutes. If not, it is counted in cells.
    pub fn is_timed(&self) -> bool {
        let has_length = |&symbol: &usize| self.shifts[symbol].is_some();
        self.clock.as_ref().is_some_and(|clock| !clock.is_daily() || self.work.iter().all(has_length))
    }

    /// The work that one cell of a symbol stands for.
    pub fn workload(&self, symbol: usize) -> i64 {
        match self.clock.as_ref().filter(|_| self.is_timed()) {
            _ if !self.work.contains(&symbol) && !self.paid_pauses.contains(&symbol) => 0,
            Some(clock) if clock.is_daily() => self.shifts[symbol].as_ref().map_or(0, |shift| shift.minutes),
            Some(clock) => clock.minutes,
            None => 1,
        }
    }

    /// Likewise at a position, where a change of the clocks may stretch a shift or shorten it.
    pub fn workload_at(&self, position: usize, symbol: usize) -> i64 {
        let usual = self.workload(symbol);
        let (Some(calendar), Some(shift), 1..) = (self.calendar(), &self.shifts[symbol], usual) else {
            return usual;
        };
        let gained =
            |times: &Range<Minute>| length(&calendar.span_on(position as i64, times)) - length(times);
        (usual + shift.parts.iter().map(gained).sum::<Minute>()).max(0)
    }

    /// An amount of work, in words.
    pub fn amount(&self, work: i64) -> String {
        match self.clock {
            _ if self.is_timed() => duration(work),
            Some(_) => plural(work as usize, "shift"),
            None => plural(work as usize, "cell"),
        }
    }

    /// If a weighted count just measures the work on the symbols that it counts: what a total stands for.
    pub fn as_workload(&self, weights: &Weights) -> Option<impl Fn(i64) -> i64 + use<>> {
        let (first, weight) = weights.terms().next().filter(|term| term.1 > 0)?;
        let work = i128::from(self.workload(first));
        let weight = i128::from(weight);
        let is_in_step = |(symbol, its_weight): (usize, i64)| {
            i128::from(its_weight) * work == i128::from(self.workload(symbol)) * weight
        };
        let scaled = move |total: i64| (i128::from(total) * work / weight).clamp(0, i64::MAX.into()) as i64;
        (work > 0 && weights.terms().all(is_in_step)).then_some(scaled)
    }
}
