//! The grammar of a person's row, where the shifts' times are chosen.

use serde_json::json;

use super::{Writer, cells, machines};
use crate::input::language::days::{Horizon, Pattern};
use crate::model::clock::Minute;
use crate::plan::terms::{DayRule, Meaning, ShiftShape, Term, Wish};

/// One person's rules on days, side by side.
struct Days<'a> {
    writer: &'a Writer<'a>,
    /// Each with the cost of a breach, if one is allowed. A tally's counter comes last.
    rules: Vec<(DayRule, Option<i64>)>,
    start: Vec<usize>,
}

impl Pattern for Days<'_> {
    type State = Vec<usize>;

    fn start(&self) -> Vec<usize> {
        self.start.clone()
    }

    fn step(&self, state: &Vec<usize>, day: usize, works: bool) -> Option<(Vec<usize>, i64)> {
        let (mut next, mut cost) = (vec![], 0i64);
        for (&(rule, weight), &own) in self.rules.iter().zip(state) {
            let (own, breaches) = machines::step(rule, self.writer.plan, own, day, works);
            next.push(own);
            cost =
                cost.saturating_add(if breaches > 0 { weight?.saturating_mul(breaches as i64) } else { 0 });
        }
        Some((next, cost.min(1 << 54)))
    }

    fn ending(&self, state: &Vec<usize>) -> String {
        let (tally, symbols) = (self.writer.plan.tally(), &self.writer.symbols);
        let worked = state.last().filter(|_| tally > 0).map_or(0, |&own| machines::weekends_in(own));
        let parts = [(true, worked), (false, tally - worked)].into_iter().filter(|&(_, count)| count > 0);
        let parts = parts
            .map(|(is_worked, count)| format!("{}{{{count}}}", symbols.quoted(Meaning::Tally(is_worked))));
        parts.collect::<Vec<_>>().join(" ")
    }
}

impl Writer<'_> {
    pub(super) fn chosen_shifts(&mut self) {
        let plan = self.plan;
        let mut grammars = rustc_hash::FxHashMap::default();
        let mut grammar_of = |person: usize| {
            let (days, shape) = (self.days(person), plan.staff[person].shape);
            let key = format!("{shape:?} {:?} {:?}", days.rules, days.start);
            grammars.entry(key).or_insert_with(|| self.grammar(shape, &days)).clone()
        };
        let grammars: Vec<String> = self.everyone().into_iter().map(&mut grammar_of).collect();
        self.add_for_each("the rules of shifts and days", &self.everyone(), |_, person| {
            Some(json!({"grammar": grammars[person]}))
        });
        for (person, own) in plan.staff.iter().enumerate() {
            let resting = plan.last_end(person).map_or(0..0, |end| self.slots(&(0..end + own.shape.rest)));
            if !resting.is_empty() {
                let rest = json!({"domains": vec![["off"]; resting.len()], "on": cells(&[person], resting)});
                self.add(&format!("the rest of {} after the shift before the plan", own.name), rest);
            }
        }
    }

    /// The ranges of the window `open`.
    pub(super) fn open(&self) -> Vec<(usize, usize)> {
        self.plan
            .open()
            .iter()
            .map(|span| self.slots(span))
            .map(|slots| (slots.start + 1, slots.end))
            .collect()
    }

    fn days(&self, person: usize) -> Days<'_> {
        let plan = self.plan;
        let own = plan.policies.iter().filter(|policy| policy.who.binary_search(&person).is_ok());
        let mut rules: Vec<_> = own
            .filter_map(|policy| match policy.term {
                Term::Days(rule) => Some((rule, policy.weight.map(|weight| self.cost(weight)))),
                _ => None,
            })
            .collect();
        rules.extend((plan.tally() > 0).then(|| (machines::weekend_counter(plan), None)));
        let start =
            rules.iter().map(|&(rule, _)| machines::start(rule, plan, person, |wish| wish != Wish::Off));
        Days { writer: self, start: start.collect(), rules }
    }

    fn grammar(&self, shape: ShiftShape, days: &Days) -> String {
        let step = self.plan.clock.minutes;
        let at_least = |minutes: Minute| ((minutes + step - 1) / step).max(1) as usize;
        let at_most = |minutes: Minute| (minutes / step) as usize;
        let (shortest, longest) = (at_least(shape.shortest), at_most(shape.longest));
        let unbroken = shape.pause.map_or(longest, |pause| at_most(pause.after).min(longest));
        let mut kinds: Vec<String> =
            (shortest <= unbroken).then(|| format!("Work[len {shortest}..{unbroken}]")).into_iter().collect();
        if let Some(pause) = shape.pause.filter(|_| 0 < unbroken && shortest.max(unbroken + 1) <= longest) {
            let (part, pause) = (format!("Work[len ..{unbroken}]"), at_least(pause.length));
            kinds.push(format!(
                "({part} break{{{pause}}} {part})[len {}..{longest}]",
                shortest.max(unbroken + 1)
            ));
        }
        if kinds.is_empty() {
            // No length fits the steps, so there is no shift.
            kinds.push("Work[len 0]".into());
        }
        let task = at_least(shape.task);
        let work = format!("Work -> a{{{task},}} Work?   for a in activities");
        let shift = &format!("Shift -> {}\n{work}", kinds.join("\n       | "));
        let (clock, length, rest) = (self.plan.clock, self.plan.length, at_least(shape.rest));
        Horizon { clock, length, off: "off", shift, longest, rest, open: &self.open() }.grammar(days)
    }
}
