//! Writes a plan as an instance.

mod absences;
mod contracts;
mod cover;
mod day_rules;
mod horizon;
mod named;
mod objectives;
mod prices;
mod requests;
mod shifts;
mod symbols;
mod totals;

use std::cell::Cell;
use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexMap;

pub(crate) use self::cover::{PREFERRED_COVER, shifts_throughout, smallest_shortfall};
pub(crate) use self::day_rules::{Counter, DayRule, State, date_worked};
pub(crate) use self::objectives::{tie_breaks, unfilled};
use self::symbols::Symbols;
pub(crate) use self::totals::{Amount, Total};
use crate::base::{Limit, Limits, Result, gcd};
use crate::instance::{
    self, Clock, Constraint, Costs, Document, Every, Lengths, Named, On, Penalty, PerPosition, Row, RowList,
    Statement,
};
use crate::model::clock::Minute;
use crate::plan::money::{self, Money};
use crate::plan::terms::{Meaning, Plan, for_minutes};

pub(crate) struct Writer<'a> {
    pub plan: &'a Plan,
    pub symbols: Symbols<'a>,
    limits: &'a Limits,
    constraints: Vec<Constraint>,
    windows: Named<Vec<(usize, usize)>>,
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
    let positions = if plan.has_named_shifts() { plan.length } else { 1 };
    let cells = (0..positions).flat_map(|at| (0..plan.meanings.len()).map(move |symbol| (at, symbol)));
    plan.grain = cells.map(|(at, symbol)| plan.paid(at, symbol)).fold(0, gcd).max(1);
    let cells = plan.staff.len().saturating_mul(plan.length);
    limits.check(Limit::Circuit, cells.saturating_mul(plan.meanings.len()), "people × times × activities")
}

/// Also gives the plan the ranks of its prices, and its unit: the largest in which every cost is whole.
pub(super) fn instance(plan: &mut Plan, limits: &Limits) -> Result<Document> {
    plan.prices = prices::ranked(plan, None);
    let divisor = Writer::new(plan, 1, limits).whole_plan()?.1;
    plan.unit = if divisor == 0 { money::ONE } else { divisor };
    plan.prices = prices::ranked(plan, Some(limits));
    plan.unit = prices::steps(plan).into_iter().fold(plan.unit, num_integer::gcd);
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
            windows: Named::default(),
            unit,
            divisor: Cell::new(0),
        }
    }

    /// The instance, and what divides all its costs.
    fn whole_plan(mut self) -> Result<(Document, Money)> {
        let plan = self.plan;
        if plan.has_named_shifts() {
            self.named_shifts()?;
        } else {
            self.chosen_shifts()?;
        }
        self.keep_past();
        self.skills();
        self.hours();
        self.absences()?;
        for policy in &plan.policies {
            match policy.form.on_days(plan) {
                Some(machine) if plan.has_named_shifts() => self.day_rule(policy, &*machine)?,
                // Where times are chosen, the machines are in the grammar.
                Some(_) => {}
                None => policy.form.write(policy, &mut self),
            }
        }
        for request in plan.requests.iter().filter(|request| !request.is_over(plan)) {
            self.request(request);
        }
        self.demand();
        let wages = self.wages();
        let divisor = self.divisor.get();
        Ok((self.finish(wages), divisor))
    }

    /// The instance of what has been added, with these costs.
    fn finish(self, costs: Vec<Costs>) -> Document {
        let plan = self.plan;
        Document {
            description: Some(format!(
                "A plan. A cost of 1 stands for {} in money.",
                money::to_decimal(self.unit)
            )),
            length: Lengths::Exactly(plan.row_length()),
            rows: Some(RowList::Names(plan.staff.iter().map(|person| person.name.clone()).collect())),
            clock: Some(clock(plan)),
            labels: self.symbols.labels(),
            shifts: self.symbols.times(),
            alphabet: Some(instance::Symbols::Listed(self.symbols.names)),
            sets: self
                .symbols
                .sets
                .iter()
                .map(|(name, set)| (name, instance::Symbols::Listed(set.clone())))
                .collect(),
            windows: self.windows,
            constraints: self.constraints,
            minimize: costs,
        }
    }

    /// In the unit. One that is too large is cut to a size that the instance's limits then refuse.
    fn cost(&self, amount: Money) -> i64 {
        self.divisor.set(num_integer::gcd(self.divisor.get(), amount));
        (amount / self.unit).clamp(-1 << 54, 1 << 54) as i64
    }

    /// The cost of a miss, where a weight allows one.
    pub fn penalty(&self, weight: Option<Money>) -> Option<Penalty> {
        weight.map(|weight| Penalty::Each(PerPosition::All(self.cost(weight))))
    }

    /// A weight is for one person on a named shift, or else for an hour of one person.
    pub fn per_position(&self, weight: Option<Money>) -> Option<Money> {
        let minutes = self.plan.clock.minutes;
        weight.map(|weight| if self.plan.has_named_shifts() { weight } else { for_minutes(weight, minutes) })
    }

    pub fn add(&mut self, name: &str, constraint: Constraint) {
        self.constraints.push(constraint.named(name));
    }

    pub fn rows(&self, people: &[usize]) -> Option<On> {
        Some(if people == self.plan.everyone() { On::EachRow } else { self.rows_in_order(people) })
    }

    pub fn rows_in_order(&self, people: &[usize]) -> On {
        On::Rows(people.iter().map(|&person| Row::Name(self.plan.staff[person].name.clone())).collect())
    }

    /// The entries of these people, each once, with the rows of those who have it.
    fn shared<T: Clone + Eq + Hash>(
        &self,
        people: &[usize],
        entry: impl Fn(usize) -> Option<T>,
    ) -> Vec<(T, Option<On>)> {
        let mut owners = IndexMap::<T, Vec<usize>>::new();
        for &person in people {
            if let Some(entry) = entry(person) {
                owners.entry(entry).or_default().push(person);
            }
        }
        owners.into_iter().map(|(entry, people)| (entry, self.rows(&people))).collect()
    }

    pub fn add_for_each(
        &mut self,
        name: &str,
        people: &[usize],
        rule: &dyn Fn(&Self, usize) -> Option<Constraint>,
    ) {
        for (constraint, on) in self.shared(people, |person| rule(self, person)) {
            self.add(name, Constraint { on, ..constraint });
        }
    }

    /// The same rule, on only these positions of its rows.
    pub fn within(&self, rule: Constraint, positions: Range<usize>) -> Constraint {
        let length = self.plan.row_length();
        let window = Every { start: Some(positions.start + 1), length: positions.len(), step: Some(length) };
        Constraint { every: (positions != (0..length)).then_some(window), ..rule }
    }

    pub fn without_past(&self, rule: Constraint) -> Constraint {
        self.within(rule, self.first_open_position()..self.plan.row_length())
    }

    pub fn first_open_position(&self) -> usize {
        self.plan.clock.first_of_day(self.plan.first_open_day())
    }

    /// The positions that a span touches, where they are slots.
    pub fn slots(&self, span: &Range<Minute>) -> Range<usize> {
        let clock = &self.plan.clock;
        let [first, end] = [span.start - clock.minutes + 1, span.end].map(|edge| clock.position_from(edge));
        first.min(self.plan.length)..end.min(self.plan.length)
    }

    /// The positions whose work could touch a span.
    pub fn positions_touching(&self, span: &Range<Minute>) -> Range<usize> {
        if !self.plan.has_named_shifts() {
            return self.slots(span);
        }
        let days = self.plan.days_reaching(span);
        let [first, end] = [days.start, days.end].map(|day| day.clamp(0, self.plan.length as i64) as usize);
        first..end
    }

    /// A `domains` for one person's times. `None` if it would rule nothing out. The past stays as it is.
    fn domains(&self, person: usize, is_allowed: impl Fn(usize, Meaning) -> bool) -> Option<Constraint> {
        let plan = self.plan;
        let open = plan.kept_cells(person).len()..plan.length;
        let list = |at: usize| {
            let is_limited =
                open.contains(&at) && !plan.meanings.iter().all(|&meaning| is_allowed(at, meaning));
            is_limited.then(|| self.symbols.such(|meaning| is_allowed(at, meaning)))
        };
        let lists: Vec<_> = (0..plan.row_length()).map(list).collect();
        lists.iter().any(Option::is_some).then(|| Statement::Domains(lists).alone())
    }

    fn keep_past(&mut self) {
        let plan = self.plan;
        let title = format!(
            "the shifts before {} stay as they are",
            plan.calendar.day_name(plan.first_open_day() as i64)
        );
        self.add_for_each(&title, &plan.everyone(), &|writer, person| {
            let kept = Some(plan.kept_cells(person)).filter(|kept| !kept.is_empty())?;
            let lists = kept.iter().map(|&symbol| Some(vec![writer.symbols.names[symbol].clone()]));
            Some(writer.within(Statement::Domains(lists.collect()).alone(), 0..kept.len()))
        });
    }

    fn wages(&self) -> Vec<Costs> {
        let pay = |person: usize| {
            let wage = self.plan.staff[person].terms.wage;
            let cost = |at, symbol| self.cost(for_minutes(wage, self.plan.paid(at, symbol)));
            Some(self.symbols.table(0..self.plan.row_length(), cost))
        };
        let wages = self.shared(&self.plan.everyone(), pay).into_iter();
        wages.map(|(costs, on)| Costs { name: Some("wages".into()), costs, on, every: None }).collect()
    }
}

fn clock(plan: &Plan) -> Clock {
    let within = plan.calendar.changes.iter().filter(|change| (0..=plan.end()).contains(&change.at));
    let changes: Vec<_> = within.map(|change| (change.at, change.minutes)).collect();
    Clock {
        changes: (!changes.is_empty()).then_some(changes),
        ..Clock::new(plan.calendar.first, plan.clock.start, plan.clock.minutes)
    }
}

/// The scope of some positions of each of these people, as one sequence.
fn cells(people: &[usize], positions: Range<usize>) -> Option<On> {
    let of = |&person: &usize| positions.clone().map(move |position| (Row::Number(person + 1), position + 1));
    Some(On::Cells(people.iter().flat_map(of).collect()))
}
