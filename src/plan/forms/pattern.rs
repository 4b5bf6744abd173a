//! A pattern of days that must not occur. Each day on which a match ends is a breach.

use std::collections::BTreeSet;

use super::Form;
use crate::automata::Positions;
use crate::model::Expr;
use crate::plan::audit::Judge;
use crate::plan::terms::{History, Plan, Work};
use crate::plan::write::{DayRule, State};

/// A match of more days is told by its ends alone.
const MOST_SPELLED: i64 = 6;

#[derive(Debug)]
pub(crate) struct Pattern {
    /// Its symbols are indices into `tests`.
    expression: Expr,
    tests: Vec<Test>,
    positions: Positions,
}

/// What one day of a pattern must be.
#[derive(Clone, Debug)]
pub(crate) struct Test {
    /// `None` is a day off.
    pub kinds: Vec<Option<Work>>,
    /// Whether it must be none of those.
    pub is_negated: bool,
}

impl Test {
    fn passes(&self, day: &[Work]) -> bool {
        let is_listed =
            |kind: &Option<Work>| kind.as_ref().map_or(day.is_empty(), |work| work.is_done_on(day));
        self.kinds.iter().any(is_listed) != self.is_negated
    }
}

impl Pattern {
    /// `expression` has no `AnySymbol`. Fails with the reason why it cannot be a pattern.
    pub fn new(expression: Expr, tests: Vec<Test>) -> Result<Self, String> {
        let positions = Positions::of(&expression, tests.len())?;
        Ok(Pattern { expression, tests, positions })
    }

    /// A shift with fewer than so many days between it and the one before.
    pub fn too_soon_again(work: Work, days: usize) -> Result<Self, String> {
        Pattern::after(work, days, &[(0, Pattern::SAME)])
    }

    /// A day worked within so many days of a shift, unless it carries on a run of that shift.
    pub fn too_soon_after(work: Work, days: usize) -> Result<Self, String> {
        Pattern::after(work, days, &[(0, Pattern::OTHER_WORK), (1, Pattern::SAME)])
    }

    const SAME: usize = 0;
    const NOT_SAME: usize = 1;
    const OTHER_WORK: usize = 2;

    /// The shift, fewer than `days` days without it, and a last day. Each ending has its fewest days between, and its test.
    fn after(work: Work, days: usize, endings: &[(usize, usize)]) -> Result<Self, String> {
        let tests = vec![
            Test { kinds: vec![Some(work.clone())], is_negated: false },
            Test { kinds: vec![Some(work.clone())], is_negated: true },
            Test { kinds: vec![Some(work), None], is_negated: true },
        ];
        let day = |test: usize| Expr::Symbols(vec![test]);
        let option = |&(min, last): &(usize, usize)| {
            let between = Expr::Repeat { body: Box::new(day(Pattern::NOT_SAME)), min, max: Some(days - 1) };
            Expr::Sequence(vec![day(Pattern::SAME), between, day(last)])
        };
        let options = endings.iter().filter(|&&(min, _)| min < days).map(option);
        Pattern::new(Expr::Choice(options.collect()), tests)
    }

    /// Where a match of `expr` can start, if it ends just before one of `ends`. Days are indices into `days`.
    fn starts(&self, expr: &Expr, days: &[&[Work]], ends: BTreeSet<usize>) -> BTreeSet<usize> {
        match expr {
            _ if ends.is_empty() => ends,
            Expr::Symbols(tests) => {
                let passes = |&day: &usize| tests.iter().any(|&test| self.tests[test].passes(days[day]));
                ends.iter().filter_map(|end| end.checked_sub(1)).filter(passes).collect()
            }
            Expr::Sequence(parts) => parts.iter().rfold(ends, |ends, part| self.starts(part, days, ends)),
            Expr::Choice(parts) => {
                parts.iter().flat_map(|part| self.starts(part, days, ends.clone())).collect()
            }
            Expr::Repeat { body, min, max } => {
                let mut found = (0..*min).fold(ends, |ends, _| self.starts(body, days, ends));
                let mut newest = found.clone();
                for _ in *min..max.unwrap_or(usize::MAX) {
                    newest = &self.starts(body, days, newest) - &found;
                    if newest.is_empty() {
                        break;
                    }
                    found.extend(&newest);
                }
                found
            }
            Expr::AnySymbol | Expr::Nonterminal(_) | Expr::Span(..) | Expr::Cost(..) => BTreeSet::new(),
        }
    }
}

fn in_words(judge: &Judge, person: usize, first: i64, last: i64) -> String {
    let name = |day| judge.audit.day_in_words(person, day);
    let calendar = &judge.plan.calendar;
    match last - first {
        0 => format!("has {} on {}", name(last), calendar.day_name(last)),
        ..MOST_SPELLED => {
            let days: Vec<String> = (first..=last).map(name).collect();
            format!("has {} from {}", days.join(", "), calendar.day_name(first))
        }
        _ => format!(
            "has {} on {} and {} on {}",
            name(first),
            calendar.day_name(first),
            name(last),
            calendar.day_name(last)
        ),
    }
}

impl Form for Pattern {
    fn on_days<'a>(&'a self, _: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        Some(Box::new(Matcher(self)))
    }

    fn judge(&self, judge: &mut Judge) {
        let audit = judge.audit;
        for person in judge.people() {
            let history = &judge.plan.staff[person].history;
            // Of the days off before a history, no match needs more than the pattern has symbols.
            let first =
                if history.is_known() { history.first_day() - self.positions.len() as i64 } else { 0 };
            let all = first..audit.days_judged(person) as i64;
            let days: Vec<&[Work]> = all.clone().map(|day| audit.work_on(person, day)).collect();
            for last in 0..all.end {
                let end = (last - first) as usize + 1;
                if let Some(&start) = self.starts(&self.expression, &days, [end].into()).range(..end).last() {
                    let text = in_words(judge, person, first + start as i64, last);
                    judge.breach_on(person, last, 1, || text);
                }
            }
        }
    }

    fn kinds(&self) -> Vec<&Work> {
        self.tests.iter().flat_map(|test| &test.kinds).flatten().collect()
    }

    fn why_idle(&self, _: &crate::plan::terms::Policy, _: &Plan) -> Option<String> {
        self.positions.last.is_empty().then(|| "no days match it".into())
    }
}

/// The state is the places in the pattern that the partial matches may read next.
struct Matcher<'a>(&'a Pattern);

impl DayRule for Matcher<'_> {
    fn start(&self, history: &History) -> State {
        if !history.is_known() {
            return vec![];
        }
        let days = history.first_day() - self.0.positions.len() as i64..0;
        days.fold(vec![], |state, day| self.step(&state, 0, history.on(day)).0)
    }

    fn step(&self, state: &State, _: usize, work: &[Work]) -> (State, usize) {
        let Pattern { tests, positions, .. } = self.0;
        let waiting = state.iter().map(|&place| place as usize).chain(positions.first.iter().copied());
        let passes = |&place: &usize| positions.symbols[place].iter().any(|&test| tests[test].passes(work));
        let read: Vec<usize> = waiting.filter(passes).collect();
        let next: BTreeSet<usize> =
            read.iter().flat_map(|&place| &positions.follow[place]).copied().collect();
        let has_match = read.iter().any(|place| positions.last.contains(place));
        (next.difference(&positions.first).map(|&place| place as i64).collect(), has_match.into())
    }
}
