//! The facts about a solution that every view shows.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::base::{Error, Result, unmistakable};
use crate::check::Account;
use crate::model::clock::{Clock, decimal_hours};
use crate::model::{Model, Outcome, Word};

pub(crate) struct Roster<'a> {
    pub model: &'a Model,
    pub outcome: &'a Outcome,
    pub rows: Vec<Word>,
    /// The symbol that is left blank: rest, or else the commonest one that is not work.
    pub idle: Option<usize>,
    pub coverage: Vec<Coverage>,
    pub account: Account,
}

/// Cover against demand for one symbol, by position.
pub(crate) struct Coverage {
    pub symbol: usize,
    pub needed: Vec<usize>,
    pub present: Vec<usize>,
}

/// Control characters could move a terminal's cursor, and XML forbids most of them.
pub(crate) fn on_one_line(name: &str) -> String {
    name.chars()
        .map(|c| {
            if c.is_control() || ['\u{2028}', '\u{2029}', '\u{fffe}', '\u{ffff}'].contains(&c) {
                ' '
            } else {
                c
            }
        })
        .collect()
}

impl<'a> Roster<'a> {
    /// `account` draws up the account of the outcome's rows, which may be none.
    pub fn new(
        model: &'a Model,
        outcome: &'a Outcome,
        account: fn(&Model, &[Word]) -> Result<Account>,
    ) -> Result<Self> {
        let has_rows = |rows: &Vec<Word>| rows.is_empty() || model.has_room_for(rows.len());
        let rows = model.words(&outcome.rows).filter(has_rows);
        let rows = rows.ok_or_else(|| Error::input("these rows do not fit the model"))?;
        let mut uses = vec![0; model.alphabet.len()];
        for &symbol in rows.iter().flatten() {
            uses[symbol] += 1;
        }
        let shown = &model.presentation;
        let others = (0..uses.len()).filter(|symbol| !shown.work.is_empty() && !shown.work.contains(symbol));
        let idle = model
            .padding()
            .or(shown.clock.as_ref().and(shown.rest()))
            .or(others.max_by_key(|&symbol| uses[symbol]));
        let account = account(model, &rows)?;
        Ok(Roster { model, outcome, coverage: coverage(model, &rows), rows, idle, account })
    }

    /// Whether there are rows to show. Rows that were given to be checked may be no solution.
    pub fn has_rows(&self) -> bool {
        self.outcome.has_solution() || !self.rows.is_empty()
    }

    /// How many people work or are needed at a position.
    pub fn bustle(&self, at: usize) -> usize {
        let needed = self.coverage.iter().fold(0usize, |sum, cover| sum.saturating_add(cover.needed[at]));
        needed.saturating_add(self.rows.iter().filter(|row| Some(row[at]) != self.idle).count())
    }

    /// The whole hours of a window in which anything happens.
    pub fn trimmed(&self, window: Range<usize>) -> Option<Range<usize>> {
        let hour = (60 / self.clock()?.minutes).max(1) as usize;
        let is_busy = |&at: &usize| self.bustle(at) > 0;
        let (first, last) = (window.clone().find(is_busy)?, window.clone().rfind(is_busy)?);
        Some((first / hour * hour).max(window.start)..(last + 1).next_multiple_of(hour).min(window.end))
    }

    /// The positions worth showing.
    pub fn shown(&self) -> Range<usize> {
        let all = 0..self.model.shown_length();
        self.trimmed(all.clone()).filter(|_| !self.clock().is_some_and(Clock::is_daily)).unwrap_or(all)
    }

    /// A header of positions, and then a name and the symbols of each row.
    pub fn grid(&self) -> impl Iterator<Item = Vec<String>> {
        let shown = &self.model.presentation;
        let length = self.model.shown_length();
        let header = ["name".to_owned()].into_iter().chain((0..length).map(|at| shown.position_name(at)));
        let row = move |(index, row): (usize, &Vec<String>)| {
            let name = shown.row_name(index);
            let cells = [&name].into_iter().chain(row).map(|text| unmistakable(text).into_owned());
            cells.chain(std::iter::repeat(String::new())).take(1 + length).collect()
        };
        [header.collect()].into_iter().chain(self.outcome.rows.iter().enumerate().map(row))
    }

    pub fn clock(&self) -> Option<&'a Clock> {
        self.model.presentation.clock.as_ref()
    }

    pub fn name(&self, row: usize) -> String {
        on_one_line(&self.model.presentation.row_name(row))
    }

    pub fn label(&self, symbol: usize) -> String {
        on_one_line(&self.model.presentation.labels[symbol])
    }

    pub fn is_work(&self, symbol: usize) -> bool {
        self.model.presentation.work.contains(&symbol)
    }

    /// The symbols that a legend explains.
    pub fn legend(&self) -> Vec<usize> {
        let used: std::collections::BTreeSet<usize> = self
            .rows
            .iter()
            .flat_map(|row| &row[..self.model.shown_length()])
            .chain(&self.model.presentation.work)
            .copied()
            .collect();
        used.into_iter().filter(|&symbol| Some(symbol) != self.idle).collect()
    }

    /// A row's runs of one symbol within a window, but for the idle one.
    pub fn blocks(&self, row: usize, window: &Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let runs = self.rows[row][window.clone()].chunk_by(|a, b| a == b).scan(window.start, |end, run| {
            *end += run.len();
            Some((run[0], *end - run.len()..*end))
        });
        runs.filter(|(symbol, _)| Some(*symbol) != self.idle)
    }

    /// "09:00-11:30", "Mon to Wed" or "3-5".
    pub fn period(&self, span: &Range<usize>) -> String {
        match self.clock() {
            Some(clock) if clock.is_daily() => clock.period(span),
            Some(clock) => clock.calendar.times(&clock.span(span)),
            None if span.len() == 1 => span.end.to_string(),
            None => format!("{}-{}", span.start + 1, span.end),
        }
    }

    /// As the presentation measures it.
    pub fn worked(&self, row: usize, window: &Range<usize>) -> i64 {
        window.clone().map(|at| self.model.presentation.workload_at(at, self.rows[row][at])).sum()
    }

    /// An amount of work as a bare number: of hours, or else of cells.
    pub fn figure(&self, work: i64) -> f64 {
        if self.model.presentation.is_timed() { decimal_hours(work) } else { work as f64 }
    }

    /// A row's work within a window. Empty where nothing counts as work.
    pub fn workload(&self, row: usize, window: &Range<usize>) -> String {
        let shown = &self.model.presentation;
        let figure = self.figure(self.worked(row, window));
        let unit = if shown.is_timed() { " h" } else { "" };
        if shown.work.is_empty() { String::new() } else { format!("{figure}{unit}") }
    }
}

/// Symbols with one label count as the first of them.
fn coverage(model: &Model, rows: &[Word]) -> Vec<Coverage> {
    let labels = &model.presentation.labels;
    let mut needed = BTreeMap::<&[usize], Vec<usize>>::new();
    for (_, need) in model.needs().filter(|(constraint, _)| constraint.place.is_each_row()) {
        let symbols = &need.key.symbols[..];
        if !symbols.is_empty() && symbols.iter().all(|&symbol| labels[symbol] == labels[symbols[0]]) {
            let counts = needed.entry(symbols).or_insert_with(|| vec![0; model.length]);
            counts[need.position] = counts[need.position].max(need.band.min as usize);
        }
    }
    let present = |symbols: &[usize], at: usize| rows.iter().filter(|row| symbols.contains(&row[at])).count();
    let coverage = |(symbols, needed): (&[usize], _)| Coverage {
        symbol: symbols[0],
        needed,
        present: (0..model.length).map(|at| present(symbols, at)).collect(),
    };
    needed.into_iter().map(coverage).collect()
}
