//! Writes a file of Curtois and Qu's nurse rostering benchmark as an instance.

use super::sections::{self, Record};
use crate::base::{Limit, Limits, Numbering, Result, grouped};
use crate::instance::{
    Among, Clock, Constraint, Costs, Document, Lengths, Linear, Matches, Named, Open, Penalty, PerPosition,
    RowList, ShiftTime, Source, Statement, Stretch, Symbols,
};
use crate::model::clock::{DAY, Minute};
use crate::model::{Condition, Expr, Scope};

const SECTIONS: [&str; 7] =
    ["HORIZON", "SHIFTS", "STAFF", "DAYS_OFF", "SHIFT_ON_REQUESTS", "SHIFT_OFF_REQUESTS", "COVER"];
const OFF: &str = "off";
/// The set of all shifts. No shift has a comma in its name.
const WORK: &str = "work, on any shift";
const FIRST_SATURDAY: usize = 5;

pub(crate) fn is_nurse(text: &str) -> bool {
    sections::has(text, "HORIZON")
}

/// The limits on runs of working days and of days off.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Runs {
    longest: usize,
    shortest: usize,
    rest: usize,
}

struct Ward<'a> {
    days: usize,
    shifts: Numbering,
    staff: Numbering,
    limits: &'a Limits,
}

pub(crate) fn to_instance(text: &str, limits: &Limits) -> Result<Document> {
    let [horizon, shifts, staff, days_off, wanted, unwanted, cover] =
        sections::split(text, SECTIONS, &SECTIONS[3..6])?;
    let days = horizon[0].number(horizon[0].exactly::<1>()?[0])?;
    if days == 0 || horizon.len() > 1 {
        return Err(horizon[0].fail("the horizon is one number of days, from 1 up"));
    }
    let ward = Ward { days, shifts: sections::ids(&shifts)?, staff: sections::ids(&staff)?, limits };
    if let Some(shift) = ward.shifts.get(OFF) {
        return Err(shifts[shift].fail(format!("a shift cannot be called `{OFF}`, which is a day off")));
    }
    limits.check(Limit::Length, days, "the horizon")?;
    // A request for a shift is a list of costs for every other symbol, and that is copied on its way to the search.
    let entries = (8 * days).saturating_mul(staff.len()).saturating_mul(shifts.len() + 1);
    limits.check(Limit::Circuit, entries, "days × staff × shifts")?;

    let mut constraints = ward.contracts(&shifts, &staff)?;
    for record in &days_off {
        constraints.extend(ward.days_off(record)?);
    }
    constraints.push(ward.cover(&cover)?);
    let times = ward.shift_types(&shifts)?.0.into_iter();
    let times = times.map(|minutes| ShiftTime { start: None, minutes: DAY.min(minutes as Minute) });
    Ok(Document {
        alphabet: Some(Symbols::Listed(ward.symbols().map(String::from).collect())),
        length: Lengths::Exactly(days),
        rows: Some(RowList::Names(ward.staff.to_vec())),
        sets: Named::from_iter([(WORK, Symbols::Listed(ward.shifts.to_vec()))]),
        windows: Named::from_iter([("weekend", ward.weekends())]),
        clock: Some(Clock { weekday: Some("Mon".into()), minutes: DAY, ..Clock::default() }),
        shifts: ward.by_shift(times),
        constraints,
        minimize: ward.requests(&wanted, &unwanted)?,
        ..Document::default()
    })
}

impl Ward<'_> {
    fn symbols(&self) -> impl Iterator<Item = &str> {
        self.shifts.iter().chain([OFF])
    }

    /// The first and the last day of each, from 1.
    fn weekends(&self) -> Vec<(usize, usize)> {
        (FIRST_SATURDAY + 1..=self.days)
            .step_by(7)
            .map(|saturday| (saturday, self.days.min(saturday + 1)))
            .collect()
    }

    /// A match ends once in each weekend with any work.
    fn weekend_worked(&self) -> Source<Expr> {
        let work = || Expr::Symbols((0..self.shifts.names.len()).collect());
        let either_day = Expr::choice([work().then(Expr::AnySymbol), Expr::AnySymbol.then(work())]);
        let weekends = self.weekends();
        let whole = either_day.such_that(Condition::any().within("weekend", &weekends));
        let last_saturday = weekends.last().filter(|(saturday, last)| saturday == last);
        let cut_short = last_saturday.map(|&(day, _)| work().such_that(Condition::any().start(day..=day)));
        let alphabet: Vec<String> = self.symbols().map(String::from).collect();
        Source::built(Expr::choice([whole].into_iter().chain(cut_short)), &alphabet)
    }

    /// Each pair of symbols of which the first does not ban the second.
    fn changes(&self, bans: &[Vec<usize>]) -> Vec<(String, String)> {
        let mut allowed = vec![];
        for (first, from) in self.symbols().enumerate() {
            for (second, to) in self.symbols().enumerate() {
                if bans.get(first).is_none_or(|banned| !banned.contains(&second)) {
                    allowed.push((from.to_owned(), to.to_owned()));
                }
            }
        }
        allowed
    }

    /// A run at either end may be short.
    fn stretch(&self, Runs { longest, shortest, rest }: Runs, bans: &[Vec<usize>]) -> Constraint {
        // A `changes` has no say on a shift that follows itself.
        let lone = self.shifts.iter().enumerate().filter(|(shift, _)| bans[*shift].contains(shift));
        let mut lengths: Named<_> = lone.map(|(_, name)| (name, (1, Some(1)))).collect();
        lengths.insert(WORK.into(), (shortest, Some(longest)));
        lengths.insert(OFF.into(), (rest, None));
        let stretch =
            Stretch { lengths, changes: Some(self.changes(bans)), before: None, open: Some(Open::Both) };
        let title = format!("{shortest} to {longest} days on, at least {rest} off, and the order of shifts");
        Statement::Stretch(stretch).alone().named(&title)
    }

    fn by_shift<T>(&self, values: impl IntoIterator<Item = T>) -> Named<T> {
        self.shifts.iter().zip(values).collect()
    }

    /// Each shift's minutes, and the shifts that may not follow it.
    fn shift_types(&self, records: &[Record]) -> Result<(Vec<usize>, Vec<Vec<usize>>)> {
        let shift_type = |record: &Record| {
            let (minutes, banned) = match record.fields[..] {
                [_, minutes] => (minutes, ""),
                _ => record.exactly().map(|[_, minutes, banned]| (minutes, banned))?,
            };
            let banned = banned.split_terminator('|').map(|name| record.lookup("shift", &self.shifts, name));
            let mut banned = banned.collect::<Result<Vec<_>>>()?;
            banned.sort_unstable();
            Ok((record.number(minutes)?, banned))
        };
        records.iter().map(shift_type).collect()
    }

    fn contracts(&self, shifts: &[Record], staff: &[Record]) -> Result<Vec<Constraint>> {
        let (minutes, bans) = self.shift_types(shifts)?;
        let mut constraints = vec![];
        let mut patterns = vec![];
        for (record, row) in staff.iter().zip(1usize..) {
            let totals = self.totals(record, &minutes)?;
            constraints.extend(totals.into_iter().map(|total| total.on(Scope::Rows(vec![row]))));
            let [.., longest, shortest, rest, _] = record.exactly::<8>()?;
            let days = |field| record.number(field).map(|days| days.min(self.days));
            let runs = Runs { longest: days(longest)?, shortest: days(shortest)?, rest: days(rest)? };
            patterns.push((runs, (runs, row)));
        }
        for alike in grouped(patterns) {
            let runs = alike[0].0;
            self.limits.check(
                Limit::States,
                (runs.longest * shifts.len()).saturating_mul(shifts.len()),
                "a contract",
            )?;
            constraints
                .push(self.stretch(runs, &bans).on(Scope::Rows(alike.iter().map(|&(_, row)| row).collect())));
        }
        Ok(constraints)
    }

    /// One person's limits on each shift, on minutes and on weekends.
    fn totals(&self, record: &Record, minutes: &[usize]) -> Result<Vec<Constraint>> {
        let [name, caps, most, least, .., weekends] = record.exactly::<8>()?;
        let number = |field| record.number(field).map(|number| number as i64);
        let mut totals = vec![];
        for cap in caps.split_terminator('|') {
            let (shift, max) =
                cap.split_once('=').ok_or_else(|| record.fail("expected limits such as D=14"))?;
            let shift = &self.shifts.names[record.lookup("shift", &self.shifts, shift)?];
            let max = number(max)?;
            if max < self.days as i64 {
                let count =
                    Statement::Among(Among { symbols: vec![shift.clone()], min: None, max: Some(max) });
                totals.push(count.alone().named(&format!("{name} works at most {max} {shift} shifts")));
            }
        }
        let weights = self.by_shift(minutes.iter().map(|&minutes| PerPosition::All(minutes as i64)));
        let in_all =
            Statement::Linear(Linear { weights, min: Some(number(least)?), max: Some(number(most)?) });
        totals.push(in_all.alone().named(&format!("total minutes of {name}")));
        let weekends = number(weekends)?;
        if weekends < self.weekends().len() as i64 {
            let worked =
                Matches { regex: self.weekend_worked(), min: None, max: Some(weekends), before: None };
            totals.push(
                Statement::Matches(worked)
                    .alone()
                    .named(&format!("{name} works at most {weekends} weekends")),
            );
        }
        Ok(totals)
    }

    fn days_off(&self, record: &Record) -> Result<Option<Constraint>> {
        let row = record.lookup("employee", &self.staff, record.fields[0])? + 1;
        let days = record.fields[1..].iter().filter(|field| !field.is_empty());
        let cells = days.map(|day| Ok((row, record.day(day, self.days)? + 1))).collect::<Result<Vec<_>>>()?;
        let name = format!("days off of {}", record.fields[0]);
        let off = Statement::Domains(vec![Some(vec![OFF.into()]); cells.len()]);
        Ok((!cells.is_empty()).then(|| off.alone().on(Scope::Cells(cells)).named(&name)))
    }

    fn cover(&self, records: &[Record]) -> Result<Constraint> {
        let mut tables = [(); 3].map(|()| vec![vec![0; self.days]; self.shifts.names.len()]);
        let mut seen = rustc_hash::FxHashSet::default();
        for record in records {
            let [day, shift, numbers @ ..] = record.exactly::<5>()?;
            let day = record.day(day, self.days)?;
            let shift = record.lookup("shift", &self.shifts, shift)?;
            if !seen.insert((day, shift)) {
                return Err(record.fail("the cover for this day and shift is given twice"));
            }
            for (table, number) in tables.iter_mut().zip(numbers) {
                table[shift][day] = record.number(number)? as i64;
            }
        }
        let [demand, under, over] =
            tables.map(|table| self.by_shift(table.into_iter().map(PerPosition::Each)));
        let (under, over) = (Some(Penalty::ByKey(under)), Some(Penalty::ByKey(over)));
        Ok(Constraint { under, over, ..Statement::Demand(demand).alone().named("cover") })
    }

    /// A request for a shift is a cost on every other symbol.
    fn requests(&self, wanted: &[Record], unwanted: &[Record]) -> Result<Vec<Costs>> {
        let mut costs = vec![vec![vec![0; self.days]; self.symbols().count()]; self.staff.names.len()];
        for (record, is_wanted) in wanted.iter().map(|r| (r, true)).chain(unwanted.iter().map(|r| (r, false)))
        {
            let [name, day, shift, weight] = record.exactly()?;
            let row = record.lookup("employee", &self.staff, name)?;
            let day = record.day(day, self.days)?;
            let shift = record.lookup("shift", &self.shifts, shift)?;
            let weight = record.number(weight)? as i64;
            for (symbol, by_day) in costs[row].iter_mut().enumerate() {
                by_day[day] += if (symbol == shift) == is_wanted { 0 } else { weight };
            }
        }
        let term = |(costs, row): (Vec<Vec<i64>>, usize)| {
            let used = self.symbols().zip(costs).filter(|(_, by_day)| by_day.iter().any(|&cost| cost > 0));
            Costs {
                name: Some(format!("requests of {}", self.staff.names[row - 1])),
                costs: used.map(|(symbol, by_day)| (symbol, PerPosition::Each(by_day))).collect(),
                on: Some(Scope::Rows(vec![row]).into()),
                every: None,
            }
        };
        Ok(costs.into_iter().zip(1..).map(term).collect())
    }
}
