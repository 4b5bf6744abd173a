//! The rules of a person's row as automata, where each position is a day with a named shift.

use std::hash::Hash;

use serde_json::{Value, json};

use super::{Writer, machines};
use crate::base::Distinct;
use crate::model::clock::WEEK;
use crate::model::clock::{DAY, Minute, time_of_day};
use crate::plan::money::Money;
use crate::plan::terms::{DayRule, Meaning, Wish};

impl Writer<'_> {
    pub(super) fn named_shifts(&mut self) {
        let (plan, everyone) = (self.plan, self.everyone());
        self.add_for_each("rest between shifts", &everyone, |writer, person| writer.rest(person));
        self.add_for_each("shortest and longest shift", &everyone, |writer, person| {
            let lengths = plan.staff[person].shape.shortest..=plan.staff[person].shape.longest;
            let misfits = writer
                .symbols
                .work(|_, shift| shift.is_some_and(|own| !lengths.contains(&plan.shifts[own].minutes())));
            (!misfits.is_empty()).then(|| json!({"among": {"symbols": misfits, "max": 0}}))
        });
        if plan
            .meanings
            .iter()
            .any(|own| matches!(own, Meaning::Tally(_) | Meaning::Work { parity: Some(_), .. }))
        {
            let fits = |at: usize, meaning| match meaning {
                Meaning::Tally(_) => at >= plan.length,
                Meaning::Work { parity: Some(odd), .. } => at < plan.length && at % 2 == odd,
                _ => at < plan.length,
            };
            let lists: Vec<_> =
                (0..plan.length + plan.tally()).map(|at| self.symbols.such(|own| fits(at, own))).collect();
            self.add("the symbols of each day", json!({"domains": lists}));
        }
        if plan.tally() > 0 {
            self.add("the tally of weekends", self.tally());
        }
    }

    /// The automaton of the states that `step` reaches.
    fn automaton<S: Clone + Eq + Hash>(
        &self,
        start: S,
        name: impl Fn(&S) -> String,
        accepts: impl Fn(&S) -> bool,
        step: impl Fn(&S, Meaning) -> Option<(S, i64)>,
    ) -> Value {
        let (mut states, mut lines, mut done) = (Distinct::default(), vec![], 0);
        states.number(start);
        while let Some(state) = states.values.get(done).cloned() {
            for &meaning in &self.plan.meanings {
                let Some((next, cost)) = step(&state, meaning) else { continue };
                let cost = if cost == 0 { String::new() } else { format!(" cost {cost}") };
                lines.push(format!(
                    "{} {} {}{cost}",
                    name(&state),
                    self.symbols.quoted(meaning),
                    name(&next)
                ));
                states.number(next);
            }
            done += 1;
        }
        let accepted: Vec<String> = states.values.iter().filter(|state| accepts(state)).map(&name).collect();
        let text =
            format!("start {}\naccept {}\n{}", name(&states.values[0]), accepted.join(" "), lines.join("\n"));
        json!({"automaton": text})
    }

    /// The state is the earliest time at which the day's shift may start.
    fn rest(&self, person: usize) -> Option<Value> {
        let (shifts, rest) = (&self.plan.shifts, self.plan.staff[person].shape.rest);
        let earliest = shifts.iter().map(|shift| shift.span.start).min()?;
        let from = |time: Minute| if time <= earliest { 0 } else { time };
        let name = |&time: &Minute| match time {
            0 => "rested".to_owned(),
            ..DAY => format!("from_{}", time_of_day(time)),
            _ => format!("from_{}_day+{}", time_of_day(time), time / DAY),
        };
        let step = |&time: &Minute, meaning| match meaning {
            Meaning::Work { shift: Some(shift), .. } => {
                (shifts[shift].span.start >= time).then(|| (from(shifts[shift].span.end + rest - DAY), 0))
            }
            _ => Some((from(time - DAY), 0)),
        };
        let start = self.plan.last_end(person).map_or(0, |end| from(end + rest));
        let can_bind = start > 0 || shifts.iter().any(|shift| from(shift.span.end + rest - DAY) > 0);
        can_bind.then(|| self.automaton(start, name, |_| true, step))
    }

    /// A rule on the days worked, or on the days with one shift.
    pub(super) fn day_rule(
        &self,
        rule: DayRule,
        only: Option<usize>,
        weight: Option<Money>,
        person: usize,
    ) -> Value {
        let (plan, weight) = (self.plan, weight.map(|weight| self.cost(weight)));
        let counts = |wish| only.map_or(wish != Wish::Off, |shift| wish == Wish::Shift(shift));
        let step = |&(day, count): &(usize, usize), meaning| {
            let works = match meaning {
                Meaning::Tally(_) => return Some(((day, count), 0)),
                Meaning::Work { shift, .. } => only.is_none() || shift == only,
                _ => false,
            };
            let (next, breaches) = machines::step(rule, plan, count, day, works);
            let cost = if breaches > 0 { weight?.saturating_mul(breaches as i64) } else { 0 };
            Some(((self.next_day(rule, day), next), cost))
        };
        let start = (0, machines::start(rule, plan, person, counts));
        self.automaton(start, |&state| self.state_name(rule, state), |_| true, step)
    }

    fn next_day(&self, rule: DayRule, day: usize) -> usize {
        if machines::is_weekly(rule) { (day + 1) % WEEK } else { 0 }
    }

    fn state_name(&self, rule: DayRule, (day, count): (usize, usize)) -> String {
        let weekday = self.plan.calendar.weekday(day as i64).filter(|_| machines::is_weekly(rule));
        format!("{}_{count}", weekday.map_or("run".into(), |weekday| weekday.to_string()))
    }

    /// Counts the weekends worked, and then counts them down over the tally.
    fn tally(&self) -> Value {
        let rule = machines::weekend_counter(self.plan);
        let step = |&(day, count): &(Option<usize>, usize), meaning| {
            let left = day.map_or(count, |_| machines::weekends_in(count));
            let next = match meaning {
                Meaning::Tally(true) => (None, left.checked_sub(1)?),
                Meaning::Tally(false) => (left == 0).then_some((None, 0))?,
                _ => {
                    let (next, _) = machines::step(rule, self.plan, count, day?, meaning != Meaning::Off);
                    (Some(self.next_day(rule, day?)), next)
                }
            };
            Some((next, 0))
        };
        let name = |&(day, count): &(Option<usize>, usize)| {
            day.map_or(format!("left_{count}"), |day| self.state_name(rule, (day, count)))
        };
        self.automaton((Some(0), 0), name, |&state| state == (None, 0), step)
    }
}
