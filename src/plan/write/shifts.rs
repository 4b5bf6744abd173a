//! The grammar of one shift whose times are chosen.
//!
//! Where rules on days name activities, shifts come in kinds: one for each set of those activities that a shift can
//! have. A kind is that set as bits, and each nonterminal has one form for each kind.

use std::ops::RangeInclusive;

use super::Writer;
use crate::input::days::Start;
use crate::model::clock::Minute;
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

    pub fn rules(&self) -> String {
        let mut lines = vec![];
        for kind in 0..self.kinds() {
            for is_joined in [false, true].into_iter().filter(|&is_joined| !is_joined || self.shape.rest == 0)
            {
                let first = match (is_joined, self.shape.start_step) {
                    (false, None) => "Work",
                    (false, Some(_)) => "First",
                    (true, _) => "Next",
                };
                lines.push(format!(
                    "{} -> {}",
                    self.shift(kind, is_joined),
                    self.stretches(kind, first).join("\n       | ")
                ));
                lines.extend((first != "Work").then(|| self.work_rule(first, kind, Some(is_joined))));
            }
            lines.push(self.work_rule("Work", kind, None));
        }
        lines.join("\n")
    }

    /// The ways for a shift to be stretches of work with breaks between them. `first` is the stem of the first stretch.
    fn stretches(&self, kind: usize, first: &str) -> Vec<String> {
        let mut ways = vec![];
        for (breaks, lengths) in
            self.lengths_by_breaks().into_iter().enumerate().filter(|(_, lengths)| !lengths.is_empty())
        {
            let limits = self.shape.pause.filter(|_| breaks > 0).map(|pause| {
                let symbol = self.writer.symbols.quoted(Meaning::Break { is_paid: self.has_paid_breaks });
                let stretch =
                    format!("[len {}..{}]", self.at_least(pause.stretch), self.at_most(pause.after));
                let fits = self.at_least(pause.stretch) <= self.at_most(pause.after);
                (stretch, format!(" {symbol}{{{}}} ", self.at_least(pause.length)), fits)
            });
            let (stretch, pause, true) = limits.unwrap_or((String::new(), String::new(), true)) else {
                continue;
            };
            for kinds in self.unions(kind, breaks + 1) {
                let stems = [first, "Work", "Work"];
                let parts: Vec<String> =
                    kinds.iter().zip(stems).map(|(&kind, stem)| self.name(stem, kind) + &stretch).collect();
                let body = if breaks > 0 { format!("({})", parts.join(&pause)) } else { parts.concat() };
                ways.push(format!("{body}[len {}..{}]", lengths.start(), lengths.end()));
            }
        }
        // Where no length fits the steps, there is no shift.
        ways.extend(ways.is_empty().then(|| ".[len 0]".into()));
        ways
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
    fn work_rule(&self, stem: &str, kind: usize, start: Option<bool>) -> String {
        let task = self.at_least(self.shape.task);
        let symbol = |activity, is_opener| {
            self.writer.symbols.quoted(Meaning::Work(Job { activity, shift: None, phase: 0, is_opener }))
        };
        let window =
            self.shape.start_step.map(|step| format!("[in {}]", window_of_starts(step))).unwrap_or_default();
        let mut ways = vec![];
        for activity in
            (0..self.writer.plan.activities.len()).filter(|&activity| self.kind_of(activity) & !kind == 0)
        {
            let plain = symbol(activity, false);
            let first = match start {
                None => format!("{plain}{{{task},}}"),
                Some(is_joined) => {
                    format!("{}{window} {plain}{{{},}}", symbol(activity, is_joined), task - 1)
                }
            };
            let rests = (0..self.kinds()).filter(|rest| rest | self.kind_of(activity) == kind);
            let rests: Vec<String> = rests.map(|rest| self.name("Work", rest)).collect();
            let optional = if self.kind_of(activity) == kind { "?" } else { "" };
            ways.push(format!("{first} ({}){optional}", rests.join(" | ")));
        }
        ways.extend(ways.is_empty().then(|| ".[len 0]".into()));
        format!("{} -> {}", self.name(stem, kind), ways.join(" | "))
    }

    /// The nonterminal of a day's split shifts.
    pub fn split_name(&self, Start { day, kind, is_joined }: Start) -> String {
        self.name(&format!("{}Split{}", if is_joined { "Joined" } else { "" }, day + 1), kind)
    }

    /// Its rule. Both parts start at one of these positions. `None` if no split fits.
    pub fn split_rule(&self, start: Start, positions: RangeInclusive<usize>) -> Option<String> {
        let gaps = &self.shape.split.as_ref()?.gaps;
        let gaps =
            Some(self.at_least(*gaps.start())..=self.at_most(*gaps.end())).filter(|gaps| !gaps.is_empty())?;
        let shortest = self.at_least(self.shape.shortest);
        let longest = self.at_most(self.shape.longest);
        let conditions = format!("start {}..{}, in open", positions.start(), positions.end());
        let mut ways = vec![];
        for kinds in self.unions(start.kind, 2) {
            for length in shortest..=longest.saturating_sub(shortest) {
                ways.push(format!(
                    "{}[len {length}, {conditions}] 'off'{{{},{}}} {}[len ..{}, {conditions}]",
                    self.shift(kinds[0], start.is_joined),
                    gaps.start(),
                    gaps.end(),
                    self.shift(kinds[1], false),
                    longest - length,
                ));
            }
        }
        (!ways.is_empty()).then(|| format!("{} -> {}", self.split_name(start), ways.join("\n       | ")))
    }
}
