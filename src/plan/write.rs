//! Writes a plan as an instance.

mod absences;
mod contracts;
mod cover;
mod horizon;
mod machines;
mod named;
mod objectives;
mod prices;
mod requests;
mod shifts;
mod symbols;
mod totals;

use std::cell::Cell;
use std::ops::Range;

use serde_json::{Map, Value, json};

pub(crate) use self::cover::{PREFERRED_COVER, shifts_throughout, smallest_shortfall};
pub(crate) use self::machines::{Counter, Machine, State};
pub(crate) use self::objectives::{tie_breaks, unfilled};
use self::symbols::Symbols;
pub(crate) use self::totals::Total;
use crate::base::{Limit, Limits, Result, grouped};
use crate::model::clock::{DAY, Minute, time_of_day};
use crate::plan::money::{self, Money};
use crate::plan::terms::{Meaning, Plan, for_minutes};

pub(crate) struct Writer<'a> {
    pub plan: &'a Plan,
    pub symbols: Symbols<'a>,
    limits: &'a Limits,
    constraints: Vec<Value>,
    windows: Map<String, Value>,
    /// What a cost of 1 stands for.
    unit: Money,
    /// The greatest amount that divides every cost so far.
    divisor: Cell<Money>,
}

/// Gives a plan that has been read its tallies and its symbols.
pub(super) fn choose_symbols(plan: &mut Plan, limits: &Limits) -> Result<()> {
    for measure in plan.policies.iter().filter_map(|policy| policy.form.tally(plan)).collect::<Vec<_>>() {
        if !plan.tallies.contains(&measure) && measure.most(plan) > 0 {
            plan.tallies.push(measure);
        }
    }
    plan.cycle = cover::days_in_one_count(plan);
    plan.meanings = symbols::meanings(plan);
    let cells = plan.staff.len().saturating_mul(plan.length);
    limits.check(Limit::Circuit, cells.saturating_mul(plan.meanings.len()), "people × times × activities")
}

/// Also gives the plan the ranks of its prices, and its unit: the largest in which every cost is whole.
pub(super) fn instance(plan: &mut Plan, limits: &Limits) -> Result<Value> {
    plan.prices = prices::ranked(plan);
    let divisor = Writer::new(plan, 1, limits).whole_plan()?.1;
    plan.unit = if divisor == 0 { money::ONE } else { divisor };
    Ok(Writer::new(plan, plan.unit, limits).whole_plan()?.0)
}

impl<'a> Writer<'a> {
    fn new(plan: &'a Plan, unit: Money, limits: &'a Limits) -> Self {
        let symbols = Symbols::new(plan);
        Writer {
            plan,
            symbols,
            limits,
            constraints: vec![],
            windows: Map::new(),
            unit,
            divisor: Cell::new(0),
        }
    }

    /// The instance, and what divides all its costs.
    fn whole_plan(mut self) -> Result<(Value, Money)> {
        let plan = self.plan;
        if plan.has_named_shifts() {
            self.named_shifts()?;
        } else {
            self.chosen_shifts()?;
        }
        self.keep_past();
        self.skills();
        self.hours();
        self.absences();
        for policy in &plan.policies {
            match policy.form.machine(plan) {
                Some(machine) if plan.has_named_shifts() => self.day_rule(policy, &*machine)?,
                // Where times are chosen, the machines are in the grammar.
                Some(_) => {}
                None => policy.form.write(policy, &mut self),
            }
        }
        plan.requests
            .iter()
            .filter(|request| !request.is_over(plan))
            .for_each(|request| self.request(request));
        self.demand();
        let wages = self.wages();
        let divisor = self.divisor.get();
        Ok((self.finish(wages), divisor))
    }

    /// The instance of what has been added, with these costs.
    fn finish(self, costs: Vec<Value>) -> Value {
        let plan = self.plan;
        let mut instance = json!({
            "version": 1,
            "description": format!("A plan. A cost of 1 stands for {} in money.", money::to_decimal(self.unit)),
            "alphabet": self.symbols.names,
            "length": plan.row_length(),
            "rows": plan.staff.iter().map(|person| person.name.as_str()).collect::<Vec<_>>(),
            "clock": {
                "date": plan.calendar.date(0).map(|date| date.to_string()),
                "start": time_of_day(plan.clock.start),
                "minutes": plan.clock.minutes,
            },
            "sets": self.symbols.sets,
            "labels": self.symbols.labels(),
        });
        if plan.has_named_shifts() {
            instance["shifts"] = self.symbols.times();
        } else {
            instance["windows"] = self.windows.into();
        }
        instance["constraints"] = self.constraints.into();
        instance["minimize"] = costs.into();
        instance
    }

    /// In the unit. One that is too large is cut to a size that the instance's limits then refuse.
    fn cost(&self, amount: Money) -> i64 {
        self.divisor.set(num_integer::gcd(self.divisor.get(), amount));
        (amount / self.unit).clamp(-1 << 54, 1 << 54) as i64
    }

    /// Makes a side of a constraint soft, if there is a weight.
    pub fn soften(&self, constraint: &mut Value, side: &str, weight: Option<Money>) {
        if let Some(weight) = weight {
            constraint[side] = self.cost(weight).into();
        }
    }

    /// A weight is for one person on a named shift, or else for an hour of one person.
    pub fn per_position(&self, weight: Option<Money>) -> Option<Money> {
        let minutes = self.plan.clock.minutes;
        weight.map(|weight| if self.plan.has_named_shifts() { weight } else { for_minutes(weight, minutes) })
    }

    pub fn add(&mut self, name: &str, mut constraint: Value) {
        if let Some(keys) = constraint.as_object_mut() {
            keys.shift_insert(0, "name".into(), name.into());
        }
        self.constraints.push(constraint);
    }

    pub fn rows(&self, people: &[usize]) -> Value {
        if people == self.plan.everyone() {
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

    /// The same rule, on only these positions of its rows.
    fn within(&self, mut rule: Value, positions: Range<usize>) -> Value {
        let length = self.plan.row_length();
        if positions != (0..length) {
            rule["every"] = json!({"start": positions.start + 1, "length": positions.len(), "step": length});
        }
        rule
    }

    pub fn without_past(&self, rule: Value) -> Value {
        self.within(rule, self.first_open_position()..self.plan.row_length())
    }

    pub fn first_open_position(&self) -> usize {
        self.plan.clock.position_from(self.plan.first_open_day() as Minute * DAY)
    }

    /// The positions that a span touches, where they are slots.
    pub fn slots(&self, span: &Range<Minute>) -> Range<usize> {
        let clock = self.plan.clock;
        let [first, end] = [span.start - clock.minutes + 1, span.end].map(|edge| clock.position_from(edge));
        first.min(self.plan.length)..end.min(self.plan.length)
    }

    /// A `domains` for one person's times. `None` if it would rule nothing out. The past stays as it is.
    fn domains(&self, person: usize, is_allowed: impl Fn(usize, Meaning) -> bool) -> Option<Value> {
        let plan = self.plan;
        let open = plan.kept_cells(person).len()..plan.length;
        let list = |at: usize| {
            let is_limited =
                open.contains(&at) && !plan.meanings.iter().all(|&meaning| is_allowed(at, meaning));
            is_limited.then(|| self.symbols.such(|meaning| is_allowed(at, meaning)))
        };
        let lists: Vec<_> = (0..plan.row_length()).map(list).collect();
        lists.iter().any(Option::is_some).then(|| json!({"domains": lists}))
    }

    fn keep_past(&mut self) {
        let plan = self.plan;
        let title = format!(
            "the shifts before {} stay as they are",
            plan.calendar.day_name(plan.first_open_day() as i64)
        );
        self.add_for_each(&title, &plan.everyone(), |writer, person| {
            let kept = Some(plan.kept_cells(person)).filter(|kept| !kept.is_empty())?;
            let lists: Vec<[&String; 1]> =
                kept.iter().map(|&symbol| [&writer.symbols.names[symbol]]).collect();
            Some(writer.within(json!({"domains": lists}), 0..kept.len()))
        });
    }

    fn wages(&self) -> Vec<Value> {
        self.for_each(&self.plan.everyone(), |person| {
            let wage = self.plan.staff[person].terms.wage;
            let paid = self.symbols.names.iter().zip(self.paid_in(1)).filter(|&(_, minutes)| minutes > 0);
            let costs: Map<_, _> = paid
                .map(|(name, minutes)| (name.clone(), self.cost(for_minutes(wage, minutes)).into()))
                .collect();
            Some(json!({"name": "wages", "costs": costs}))
        })
    }
}

/// The scope of some positions of each of these people, as one sequence.
fn cells(people: &[usize], positions: impl Iterator<Item = usize> + Clone) -> Value {
    let of = |&person: &usize| positions.clone().map(move |position| [person + 1, position + 1]);
    json!({"cells": people.iter().flat_map(of).collect::<Vec<_>>()})
}
