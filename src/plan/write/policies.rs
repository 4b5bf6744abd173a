//! The rules that may have a weight.

use serde_json::{Map, Value, json};

use super::Writer;
use crate::plan::money::Money;
use crate::plan::terms::{DayRule, Meaning, Policy, Term, for_minutes};

impl Writer<'_> {
    pub(super) fn policy(&mut self, policy: &Policy) {
        let Policy { title, who, weight, .. } = policy;
        let of_shift = |writer: &Self, wanted| writer.symbols.work(|_, shift| shift == Some(wanted));
        match policy.term {
            // These are in the grammar.
            Term::Days(_) if !self.plan.has_named_shifts() => {}
            Term::Days(DayRule::MostAWeek(most)) => self.weekly(title, who, |writer, _, _| {
                Some(writer.at_most(writer.symbols.work(|_, _| true), most, *weight))
            }),
            Term::Days(rule) => self.add_for_each(title, who, |writer, person| {
                Some(writer.day_rule(rule, None, *weight, person))
            }),
            Term::MostShiftsInARow { shift, most } => self.add_for_each(title, who, |writer, person| {
                Some(writer.day_rule(DayRule::MostInARow(most), Some(shift), *weight, person))
            }),
            Term::MostShifts { shift, most } => self.add_for_each(title, who, |writer, _| {
                Some(writer.at_most(of_shift(writer, shift), most, *weight))
            }),
            Term::OnDuty(count) => self.on_duty(policy, count),
            Term::Apart => self.apart(policy),
            Term::Beside(ref others) => self.beside(policy, others),
            Term::EvenHours(most) => {
                let grain = self.grain(most);
                self.balance(
                    policy,
                    self.in_grains(grain),
                    most / grain,
                    weight.map(|rate| for_minutes(rate, grain)),
                );
            }
            Term::EvenWeekends(_) if self.plan.tally() == 0 => {}
            Term::EvenWeekends(most) => {
                let worked = self.symbols.such(|meaning| meaning == Meaning::Tally(true));
                self.balance(policy, ones(worked), most as i64, *weight);
            }
            Term::EvenShifts { shift, most } => {
                self.balance(policy, ones(of_shift(self, shift)), most as i64, *weight)
            }
        }
    }

    fn at_most(&self, symbols: Vec<String>, most: usize, weight: Option<Money>) -> Value {
        let mut rule = json!({"among": {"symbols": symbols, "max": most}});
        self.soften(&mut rule, "over", weight);
        rule
    }

    fn balance(&mut self, policy: &Policy, weights: Map<String, Value>, most: i64, over: Option<Money>) {
        let mut rule = json!({"balance": {"weights": weights}, "max": most, "on": self.rows(&policy.who)});
        self.soften(&mut rule, "over", over);
        self.add(&policy.title, rule);
    }

    /// The keys for being at work together: each named shift, or else any activity.
    fn together(&mut self) -> Vec<String> {
        if !self.plan.has_named_shifts() {
            return vec![self.symbols.key("work", self.symbols.work(|_, _| true))];
        }
        let shifts = self.plan.shifts.iter().enumerate();
        shifts
            .map(|(own, named)| {
                self.symbols.key(&named.name, self.symbols.work(|_, shift| shift == Some(own)))
            })
            .collect()
    }

    /// A weight is for one person on a named shift, or else for an hour of one person.
    pub(super) fn per_position(&self, weight: Option<Money>) -> Option<Money> {
        let minutes = self.plan.clock.minutes;
        weight.map(|weight| if self.plan.has_named_shifts() { weight } else { for_minutes(weight, minutes) })
    }

    fn apart(&mut self, policy: &Policy) {
        let most: Map<_, _> = self.together().into_iter().map(|key| (key, 1.into())).collect();
        let mut rule = json!({"demand": {}, "max": most, "on": self.rows(&policy.who)});
        self.soften(&mut rule, "over", self.per_position(policy.weight));
        self.add(&policy.title, rule);
    }

    fn beside(&mut self, policy: &Policy, others: &[usize]) {
        for person in policy.who.iter().filter(|person| !others.contains(person)) {
            let names = [person].into_iter().chain(others).map(|&own| self.plan.staff[own].name.as_str());
            let mut rule = json!({"beside": self.together(), "on": {"rows": names.collect::<Vec<_>>()}});
            self.soften(&mut rule, "under", self.per_position(policy.weight));
            self.add(&policy.title, rule);
        }
    }
}

fn ones(symbols: Vec<String>) -> Map<String, Value> {
    symbols.into_iter().map(|name| (name, 1.into())).collect()
}
