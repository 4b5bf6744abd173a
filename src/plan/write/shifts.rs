//! The grammar of one shift whose times are chosen.
//!
//! Where rules on days name activities, shifts come in kinds: one for each set of those activities that a shift can
//! have. A kind is that set as bits, and each nonterminal has one form for each kind.

use std::ops::RangeInclusive;

use super::Writer;
use crate::input::days::{Horizon, Start};
use crate::language::build::Rules;
use crate::model::clock::Minute;
use crate::model::{Condition, Expr};
use crate::plan::money::Money;
use crate::plan::terms::{Job, Meaning, ShiftShape, Work};

pub(super) struct Shifts<'a> {
    pub writer: &'a Writer<'a>,
    pub shape: &'a ShiftShape,
    pub has_paid_breaks: bool,
    /// The activities that tell kinds apart.
    pub watched: &'a [usize],
}

/// The window of the positions at which a shift may start.
pub(super) fn window_of_starts(step: Minute) -> String {
    format!("starts{step}")
}

impl Shifts<'_> {
    pub fn kinds(&self) -> usize {
        1 << self.watched.len()
    }

    /// What is known of a day with a shift of this kind.
    pub fn work(&self, kind: usize) -> Vec<Work> {
        let activities = self.watched.iter().enumerate().filter(|(bit, _)| kind >> bit & 1 == 1);
        activities.map(|(_, &activity)| Work::Activity(activity)).chain([Work::Any]).collect()
    }

    fn kind_of(&self, activity: usize) -> usize {
        self.watched.iter().position(|&watched| watched == activity).map_or(0, |bit| 1 << bit)
    }

    /// Each way for so many pieces to have kinds that come to this one.
    fn unions(&self, kind: usize, pieces: usize) -> Vec<Vec<usize>> {
        let mut ways = vec![vec![]];
        for _ in 0..pieces {
            let parts = || (0..self.kinds()).filter(|part| part & !kind == 0);
            ways = ways.iter().flat_map(|way| parts().map(move |part| [way, &[part][..]].concat())).collect();
        }
        ways.retain(|way| way.iter().fold(0, |all, part| all | part) == kind);
        ways
    }

    fn name(&self, stem: &str, kind: usize) -> String {
        if self.watched.is_empty() { stem.to_owned() } else { format!("{stem}_{kind}") }
    }

    /// In slots, and never 0.
    pub fn at_least(&self, minutes: Minute) -> usize {
        let step = self.writer.plan.clock.minutes;
        ((minutes + step - 1) / step).max(1) as usize
    }

    fn at_most(&self, minutes: Minute) -> usize {
        (minutes / self.writer.plan.clock.minutes) as usize
    }

    /// From a day's first start to its last end.
    pub fn longest_day(&self) -> usize {
        self.at_most(self.shape.longest)
            + self.shape.split.as_ref().map_or(0, |split| self.at_most(*split.gaps.end()))
    }

    /// The nonterminal of an unsplit shift.
    pub fn shift(&self, kind: usize, is_joined: bool) -> String {
        self.name(if is_joined { "Joined" } else { "Shift" }, kind)
    }

    /// Whether a shift comes straight after another: each way that the rest allows.
    fn joinings(&self) -> impl Iterator<Item = bool> {
        [false, true].into_iter().filter(|&is_joined| !is_joined || self.shape.rest == 0)
    }

    /// Adds the rules of unsplit shifts.
    pub fn define(&self, rules: &Rules) {
        for kind in 0..self.kinds() {
            for is_joined in self.joinings() {
                let first = match (is_joined, self.shape.start_step) {
                    (false, None) => "Work",
                    (false, Some(_)) => "First",
                    (true, _) => "Next",
                };
                rules.define(&self.shift(kind, is_joined), self.stretches(rules, kind, first));
                if first != "Work" {
                    rules.define(&self.name(first, kind), self.tasks(rules, kind, Some(is_joined)));
                }
            }
            rules.define(&self.name("Work", kind), self.tasks(rules, kind, None));
        }
    }

    /// A shift as stretches of work with breaks between them. `first` is the stem of the first stretch.
    fn stretches(&self, rules: &Rules, kind: usize, first: &str) -> Expr {
        let mut ways = vec![];
        for (breaks, lengths) in
            self.lengths_by_breaks().into_iter().enumerate().filter(|(_, lengths)| !lengths.is_empty())
        {
            for kinds in self.unions(kind, breaks + 1) {
                let stretches = kinds
                    .iter()
                    .zip([first, "Work", "Work"])
                    .map(|(&kind, stem)| rules.name(&self.name(stem, kind)));
                let shift = self.with_breaks(stretches.collect());
                ways.extend(shift.map(|shift| shift.such_that(Condition::any().len(lengths.clone()))));
            }
        }
        Expr::choice(ways)
    }

    /// `None` if there are several stretches, and no length of one fits the steps.
    fn with_breaks(&self, stretches: Vec<Expr>) -> Option<Expr> {
        let Some(pause) = self.shape.pause.filter(|_| stretches.len() > 1) else {
            return Some(Expr::sequence(stretches));
        };
        let lengths = Some(self.at_least(pause.stretch)..=self.at_most(pause.after))
            .filter(|lengths| !lengths.is_empty())?;
        let resting = self.writer.symbols.cell(Meaning::Break { is_paid: self.has_paid_breaks });
        let resting = resting.exactly(self.at_least(pause.length));
        let after_break =
            |stretch: Expr| [resting.clone(), stretch.such_that(Condition::any().len(lengths.clone()))];
        Some(Expr::sequence(stretches.into_iter().flat_map(after_break).skip(1)))
    }

    /// The lengths of a shift with no break, one and two.
    fn lengths_by_breaks(&self) -> [RangeInclusive<usize>; 3] {
        let shortest = self.at_least(self.shape.shortest);
        let longest = self.at_most(self.shape.longest);
        let up_to = |after: Option<Minute>| after.map_or(longest, |after| self.at_most(after).min(longest));
        let with_one = up_to(self.shape.pause.and_then(|pause| pause.second_after));
        let with_none = up_to(self.shape.pause.map(|pause| pause.after)).min(with_one);
        [shortest..=with_none, shortest.max(with_none + 1)..=with_one, shortest.max(with_one + 1)..=longest]
    }

    /// Tasks, one after another. `start` is for those that begin a shift, and says whether it is joined to another.
    fn tasks(&self, rules: &Rules, kind: usize, start: Option<bool>) -> Expr {
        let mut ways = vec![];
        for activity in
            (0..self.writer.plan.activities.len()).filter(|&activity| self.kind_of(activity) & !kind == 0)
        {
            let rests = (0..self.kinds()).filter(|rest| rest | self.kind_of(activity) == kind);
            let rest = Expr::choice(rests.map(|rest| rules.name(&self.name("Work", rest))));
            let may_end = self.kind_of(activity) == kind;
            ways.push(self.task(activity, start).then(if may_end { rest.times(..=1) } else { rest }));
        }
        Expr::choice(ways)
    }

    fn task(&self, activity: usize, start: Option<bool>) -> Expr {
        let cell = |is_opener| {
            self.writer.symbols.cell(Meaning::Work(Job { activity, shift: None, phase: 0, is_opener }))
        };
        let shortest = self.at_least(self.shape.task);
        let Some(is_joined) = start else { return cell(false).times(shortest..) };
        let first = match self.shape.start_step {
            Some(step) => cell(is_joined)
                .such_that(Condition::any().within(&window_of_starts(step), &self.writer.starts(step))),
            None => cell(is_joined),
        };
        first.then(cell(false).times(shortest - 1..))
    }

    /// The nonterminal of a day's split shifts.
    pub fn split_name(&self, Start { day, kind, is_joined }: Start) -> String {
        self.name(&format!("{}Split{}", if is_joined { "Joined" } else { "" }, day + 1), kind)
    }

    /// Adds the rules of split shifts, and returns the weight of a split. `None` if none fits.
    pub fn define_splits(&self, rules: &Rules, horizon: &Horizon) -> Option<Money> {
        let split = self.shape.split.as_ref()?;
        let gaps = self.at_least(*split.gaps.start())..=self.at_most(*split.gaps.end());
        if gaps.is_empty() || 2 * self.at_least(self.shape.shortest) > self.at_most(self.shape.longest) {
            return None;
        }
        let gap = Expr::symbol(horizon.off).times(gaps);
        for day in horizon.settled.days..horizon.days() {
            let on_day = horizon.when_open(Condition::any().start(horizon.positions(day)));
            for kind in 0..self.kinds() {
                for start in self.joinings().map(|is_joined| Start { day, kind, is_joined }) {
                    rules.define(&self.split_name(start), self.split(rules, start, &gap, &on_day));
                }
            }
        }
        Some(split.weight)
    }

    /// Both parts start on one day, and together are no longer than the longest shift.
    fn split(&self, rules: &Rules, start: Start, gap: &Expr, on_day: &Condition) -> Expr {
        let shortest = self.at_least(self.shape.shortest);
        let longest = self.at_most(self.shape.longest);
        let mut ways = vec![];
        for kinds in self.unions(start.kind, 2) {
            for length in shortest..=longest - shortest {
                let first = rules
                    .name(&self.shift(kinds[0], start.is_joined))
                    .such_that(on_day.clone().len(length..=length));
                let second = rules
                    .name(&self.shift(kinds[1], false))
                    .such_that(on_day.clone().len(..=longest - length));
                ways.push(Expr::sequence([first, gap.clone(), second]));
            }
        }
        Expr::choice(ways)
    }
}
