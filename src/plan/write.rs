//! Writes a plan as an instance.

mod contracts;
mod cover;
mod machines;
mod named;
mod policies;
mod requests;
mod shifts;
mod symbols;

use std::cell::Cell;
use std::ops::Range;

use serde_json::{Map, Value, json};

use self::symbols::Symbols;
use crate::base::{Limit, Limits, Result, grouped};
use crate::model::clock::{DAY, HOUR, Minute, time_of_day};
use crate::plan::money::{self, Money};
use crate::plan::terms::{Meaning, Plan, Shortfall, Term, for_minutes};

struct Writer<'a> {
    plan: &'a Plan,
    symbols: Symbols<'a>,
    constraints: Vec<Value>,
    /// The greatest amount that divides every cost so far.
    divisor: Cell<Money>,
}

/// Also gives the plan its symbols, and its unit: the largest in which every cost is whole.
pub(super) fn instance(plan: &mut Plan, limits: &Limits) -> Result<Value> {
    plan.meanings = symbols::meanings(plan, cover::mixes_days(plan));
    let cells = plan.staff.len().saturating_mul(plan.length);
    limits.check(Limit::Circuit, cells.saturating_mul(plan.meanings.len()), "people × times × activities")?;
    let divisor = Writer::new(plan).finish().1;
    plan.unit = if divisor == 0 { money::ONE } else { divisor };
    Ok(Writer::new(plan).finish().0)
}

/// A round rate at which the smallest shortfall costs more than all else could.
pub(super) fn default_shortfall(plan: &Plan) -> Shortfall {
    let (horizon, days) = (plan.clock.span(&(0..plan.length)).end + DAY, plan.days() as Money + 1);
    let wages = plan.staff.iter().map(|person| {
        let by_contract = person.most.filter(|_| person.overtime.is_none());
        let most = by_contract.map_or(horizon, |most| horizon.min(most * plan.weeks().count() as Minute));
        for_minutes(person.wage + person.overtime.unwrap_or(0), most)
    });
    let policies = plan.policies.iter().map(|policy| {
        let (people, hours) = (policy.who.len() as Money, Money::from(horizon / HOUR + 1));
        let times = hours.max(2 * days * plan.shifts.len() as Money);
        let breaches = match policy.term {
            Term::OnDuty(count) => times * count as Money,
            Term::Apart | Term::Beside(_) => times * people,
            Term::EvenHours(_) => hours,
            Term::Days(rule) => days * people * machines::most_breaches(rule) as Money,
            _ => days * people,
        };
        policy.weight.unwrap_or(0) * breaches
    });
    let requests = plan.requests.iter().filter_map(|request| request.weight);
    let all_else: Money = wages.chain(policies).chain(requests).sum();
    let rates = (0..24).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i128.pow(power) * money::ONE));
    let smallest = cover::smallest_shortfall(plan);
    Shortfall::First(rates.into_iter().find(|&rate| for_minutes(rate, smallest) > all_else).unwrap_or(0))
}

impl<'a> Writer<'a> {
    fn new(plan: &'a Plan) -> Self {
        Writer { plan, symbols: Symbols::new(plan), constraints: vec![], divisor: Cell::new(0) }
    }

    /// The instance, and what divides all its costs.
    fn finish(mut self) -> (Value, Money) {
        let plan = self.plan;
        if plan.has_named_shifts() {
            self.named_shifts();
        } else {
            self.chosen_shifts();
        }
        self.skills();
        self.hours();
        plan.policies.iter().for_each(|policy| self.policy(policy));
        plan.requests.iter().filter(|request| request.day >= 0).for_each(|request| self.request(request));
        self.demand();
        let wages = self.wages();

        let mut instance = json!({
            "version": 1,
            "description": format!("A plan. A cost of 1 stands for {} in money.", money::to_decimal(plan.unit)),
            "alphabet": self.symbols.names,
            "length": plan.length + plan.tally(),
            "rows": plan.staff.iter().map(|person| person.name.as_str()).collect::<Vec<_>>(),
            "clock": {
                "date": plan.calendar.date(0).map(|date| date.to_string()),
                "start": time_of_day(plan.clock.start),
                "minutes": plan.clock.minutes,
            },
            "sets": self.symbols.sets,
        });
        if plan.has_named_shifts() {
            (instance["shifts"], instance["labels"]) = self.symbols.times_and_labels();
        } else {
            instance["windows"] = json!({"open": self.open()});
        }
        (instance["constraints"], instance["minimize"]) = (self.constraints.into(), wages.into());
        (instance, self.divisor.get())
    }

    /// In the plan's unit. One that is too large is cut to a size that the instance's limits then refuse.
    fn cost(&self, amount: Money) -> i64 {
        let (mut a, mut b) = (self.divisor.get(), amount);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        self.divisor.set(a);
        (amount / self.plan.unit).min(1 << 54) as i64
    }

    /// Makes a side of a constraint soft, if there is a weight.
    fn soften(&self, constraint: &mut Value, side: &str, weight: Option<Money>) {
        if let Some(weight) = weight {
            constraint[side] = self.cost(weight).into();
        }
    }

    fn add(&mut self, name: &str, constraint: Value) {
        self.constraints.push(named(name, constraint));
    }

    fn everyone(&self) -> Vec<usize> {
        (0..self.plan.staff.len()).collect()
    }

    fn rows(&self, people: &[usize]) -> Value {
        if people == self.everyone() {
            return "rows".into();
        }
        json!({"rows": people.iter().map(|&person| self.plan.staff[person].name.as_str()).collect::<Vec<_>>()})
    }

    /// The entries of these people, with those that are equal made one.
    fn for_each(&self, people: &[usize], entry: impl Fn(usize) -> Option<Value>) -> Vec<Value> {
        let entries = people.iter().filter_map(|&person| Some((entry(person)?, person)));
        let groups = grouped(entries.map(|(entry, person)| (entry.to_string(), (entry, person))));
        let merged = |group: Vec<(Value, usize)>| {
            let (mut entries, people): (Vec<Value>, Vec<usize>) = group.into_iter().unzip();
            entries[0]["on"] = self.rows(&people);
            entries.swap_remove(0)
        };
        groups.into_iter().map(merged).collect()
    }

    fn add_for_each(&mut self, name: &str, people: &[usize], rule: impl Fn(&Self, usize) -> Option<Value>) {
        let entries = self.for_each(people, |person| rule(self, person));
        entries.into_iter().for_each(|entry| self.add(name, entry));
    }

    /// The positions that a span touches, where they are slots.
    fn slots(&self, span: &Range<Minute>) -> Range<usize> {
        let clock = self.plan.clock;
        let [first, end] = [span.start - clock.minutes + 1, span.end].map(|edge| clock.position_from(edge));
        first.min(self.plan.length)..end.min(self.plan.length)
    }

    /// Paid minutes, by symbol.
    fn minutes(&self) -> impl Iterator<Item = (&str, Minute)> + Clone {
        let of = |meaning: &Meaning| match *meaning {
            Meaning::Work { shift: Some(shift), .. } => Some(self.plan.shifts[shift].minutes()),
            Meaning::Work { .. } => Some(self.plan.clock.minutes),
            _ => None,
        };
        let symbols = self.symbols.names.iter().zip(&self.plan.meanings);
        symbols.filter_map(move |(name, meaning)| Some((name.as_str(), of(meaning)?)))
    }

    fn wages(&self) -> Vec<Value> {
        self.for_each(&self.everyone(), |person| {
            let cost = |minutes| self.cost(for_minutes(self.plan.staff[person].wage, minutes));
            let costs: Map<_, _> =
                self.minutes().map(|(name, own)| (name.into(), cost(own).into())).collect();
            Some(json!({"name": "wages", "costs": costs}))
        })
    }
}

fn named(name: &str, mut constraint: Value) -> Value {
    if let Some(keys) = constraint.as_object_mut() {
        keys.shift_insert(0, "name".into(), name.into());
    }
    constraint
}

/// The scope of some positions of each of these people, as one sequence.
fn cells(people: &[usize], positions: impl Iterator<Item = usize> + Clone) -> Value {
    let of = |&person: &usize| positions.clone().map(move |position| [person + 1, position + 1]);
    json!({"cells": people.iter().flat_map(of).collect::<Vec<_>>()})
}
