//! The facts about a solution that every view shows.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::base::plural;
use crate::model::clock::{Clock, decimal_hours};
use crate::model::{Model, Outcome, Status, Word};

pub(super) struct Roster<'a> {
    pub model: &'a Model,
    pub outcome: &'a Outcome,
    pub rows: Vec<Word>,
    /// The symbol that is left blank: the commonest one that is not work.
    pub idle: Option<usize>,
    /// The positions worth showing.
    pub shown: Range<usize>,
}

/// Cover against demand for one symbol, by position.
pub(super) struct Coverage {
    pub symbol: usize,
    pub needed: Vec<usize>,
    pub present: Vec<usize>,
}

/// Control characters could move a terminal's cursor, and XML forbids most of them.
pub(super) fn on_one_line(name: &str) -> String {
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
    pub fn new(model: &'a Model, outcome: &'a Outcome) -> Option<Self> {
        let numbers: rustc_hash::FxHashMap<&String, usize> = model.alphabet.iter().zip(0..).collect();
        let word =
            |row: &Vec<String>| row.iter().map(|name| numbers.get(name).copied()).collect::<Option<Word>>();
        let rows = outcome
            .rows
            .iter()
            .map(|row| word(row).filter(|word| word.len() == model.length))
            .collect::<Option<Vec<_>>>()?;
        let mut uses = vec![0; model.alphabet.len()];
        rows.iter().flatten().for_each(|&symbol| uses[symbol] += 1);
        let work = &model.presentation.work;
        let idle = (0..uses.len())
            .filter(|symbol| !work.is_empty() && !work.contains(symbol))
            .max_by_key(|&symbol| uses[symbol]);
        let mut roster = Roster { model, outcome, rows, idle, shown: 0..model.length };
        if let Some(clock) = roster.clock() {
            let coverage = roster.coverage();
            let is_busy = |&at: &usize| {
                roster.rows.iter().any(|row| Some(row[at]) != idle)
                    || coverage.iter().any(|c| c.needed[at] > 0)
            };
            let hour = (60 / clock.minutes).max(1) as usize;
            if let Some((first, last)) = (0..model.length).find(is_busy).zip((0..model.length).rfind(is_busy))
            {
                roster.shown = first / hour * hour..(last + 1).next_multiple_of(hour).min(model.length);
            }
        }
        Some(roster)
    }

    pub fn clock(&self) -> Option<Clock> {
        self.model.presentation.clock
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
        let used: std::collections::BTreeSet<usize> =
            self.rows.iter().flatten().chain(&self.model.presentation.work).copied().collect();
        used.into_iter().filter(|&symbol| Some(symbol) != self.idle).collect()
    }

    /// A row's runs of one symbol, but for the idle one.
    pub fn blocks(&self, row: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let runs = self.rows[row].chunk_by(|a, b| a == b).scan(0, |end, run| {
            *end += run.len();
            Some((run[0], *end - run.len()..*end))
        });
        runs.filter(|(symbol, _)| Some(*symbol) != self.idle)
    }

    /// "09:00-11:30", or "3-5".
    pub fn period(&self, span: &Range<usize>) -> String {
        match self.clock() {
            Some(clock) => format!("{}-{}", clock.time(span.start), clock.time(span.end)),
            None if span.len() == 1 => span.end.to_string(),
            None => format!("{}-{}", span.start + 1, span.end),
        }
    }

    fn worked(&self, row: usize) -> usize {
        self.rows[row].iter().filter(|&&symbol| self.is_work(symbol)).count()
    }

    /// A row's hours of work, or without a clock its cells of work. Empty where nothing counts as work.
    pub fn workload(&self, row: usize) -> String {
        match self.clock() {
            _ if self.model.presentation.work.is_empty() => String::new(),
            Some(clock) => format!("{} h", decimal_hours(clock.minutes * self.worked(row) as i64)),
            None => self.worked(row).to_string(),
        }
    }

    pub fn coverage(&self) -> Vec<Coverage> {
        let mut needed = BTreeMap::<usize, Vec<usize>>::new();
        for (_, need) in self.model.needs().filter(|(constraint, _)| constraint.place.is_each_row()) {
            let &[symbol] = &need.key.symbols[..] else { continue };
            let counts = needed.entry(symbol).or_insert_with(|| vec![0; self.model.length]);
            counts[need.position] = counts[need.position].max(need.band.min as usize);
        }
        let present = |symbol| {
            (0..self.model.length)
                .map(|at| self.rows.iter().filter(|row| row[at] == symbol).count())
                .collect()
        };
        needed
            .into_iter()
            .map(|(symbol, needed)| Coverage { symbol, needed, present: present(symbol) })
            .collect()
    }

    /// Such as "optimal: 3 employees, 82 slots, 20.5 hours".
    pub fn headline(&self) -> String {
        let Outcome { status, objective, .. } = self.outcome;
        let mut facts = vec![];
        match (status, self.clock()) {
            (Status::Infeasible, _) => facts.push("there is no solution".to_owned()),
            (Status::Unknown, _) => facts.push("the search ended before it found a solution".to_owned()),
            (_, Some(clock)) if !self.model.presentation.work.is_empty() => {
                let slots: usize = (0..self.rows.len()).map(|row| self.worked(row)).sum();
                facts.extend([
                    plural(self.rows.len(), "employee"),
                    plural(slots, "slot"),
                    format!("{} hours", decimal_hours(clock.minutes * slots as i64)),
                ]);
                facts.extend(
                    objective.filter(|&cost| cost != slots as i64).map(|cost| format!("cost {cost}")),
                );
            }
            _ => facts.extend(
                [plural(self.rows.len(), "row")]
                    .into_iter()
                    .chain(objective.map(|cost| format!("cost {cost}"))),
            ),
        }
        format!("{status}: {}", facts.join(", "))
    }

    /// What is proved: the gap to the bound, or the conflict.
    pub fn remarks(&self) -> Vec<String> {
        let Outcome { objective, bound, rows_bound, conflict, .. } = self.outcome;
        let mut remarks = vec![];
        match (objective, bound) {
            (Some(cost), Some(bound)) => {
                let share = 100.0 * (cost - bound) as f64 / (cost.abs() as f64).max(1.0);
                remarks.push(format!("lower bound {bound}, gap {} ({share:.1}%)", cost - bound));
            }
            (None, Some(bound)) => remarks.push(format!("no solution costs less than {bound}")),
            _ => {}
        }
        if let Some(fewest) = rows_bound.filter(|_| self.outcome.status != Status::Infeasible) {
            let noun = if self.clock().is_some() { "employee" } else { "row" };
            remarks.push(format!("no solution has fewer than {}", plural(fewest, noun)));
        }
        remarks.extend((conflict.len() > 1).then(|| "these cannot all hold:".to_owned()));
        remarks.extend(
            conflict
                .iter()
                .map(|line| format!("{}{}", if conflict.len() > 1 { "- " } else { "" }, on_one_line(line))),
        );
        remarks
    }
}
