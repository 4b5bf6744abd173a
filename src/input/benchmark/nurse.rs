//! Writes a file of Curtois and Qu's nurse rostering benchmark as an instance.

use serde_json::{Map, Value, json};

use super::sections::{self, Record};
use crate::base::{Limit, Limits, Numbering, Result};

const SECTIONS: [&str; 7] =
    ["HORIZON", "SHIFTS", "STAFF", "DAYS_OFF", "SHIFT_ON_REQUESTS", "SHIFT_OFF_REQUESTS", "COVER"];
const OFF: &str = "off";
/// The set of all shifts. No shift has a comma in its name.
const WORK: &str = "work, on any shift";
const DAY: usize = 24 * 60;
const FIRST_SATURDAY: usize = 5;

pub(crate) fn is_nurse(text: &str) -> bool {
    sections::has(text, "HORIZON")
}

/// The limits on runs of working days and of days off.
#[derive(Clone, Copy, PartialEq)]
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

pub(crate) fn to_instance(text: &str, limits: &Limits) -> Result<Value> {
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
    // Each entry is a JSON value first, which is some eight times the size of a gate.
    let entries = (8 * days).saturating_mul(staff.len()).saturating_mul(shifts.len() + 1);
    limits.check(Limit::Circuit, entries, "days × staff × shifts")?;

    let mut constraints = ward.contracts(&shifts, &staff)?;
    for record in &days_off {
        constraints.extend(ward.days_off(record)?);
    }
    constraints.push(ward.cover(&cover)?);
    let lengths =
        ward.shift_types(&shifts)?.0.into_iter().map(|minutes| json!({"minutes": minutes.min(DAY)}));
    Ok(json!({
        "version": 1,
        "alphabet": ward.symbols().collect::<Vec<_>>(),
        "length": days,
        "rows": ward.staff.to_vec(),
        "sets": {WORK: ward.shifts.to_vec()},
        "windows": {"weekend": ward.weekends().collect::<Vec<_>>()},
        "clock": {"weekday": "Mon", "minutes": DAY},
        "shifts": ward.by_shift(lengths.collect()),
        "constraints": constraints,
        "minimize": ward.requests(&wanted, &unwanted)?,
    }))
}

impl Ward<'_> {
    fn symbols(&self) -> impl Iterator<Item = &str> {
        self.shifts.iter().chain([OFF])
    }

    /// The first and the last day of each, from 1.
    fn weekends(&self) -> impl Iterator<Item = [usize; 2]> {
        (FIRST_SATURDAY + 1..=self.days).step_by(7).map(|saturday| [saturday, self.days.min(saturday + 1)])
    }

    /// A match ends once in each weekend with any work.
    fn weekend_worked(&self) -> String {
        let whole = format!("([^{OFF}] . | . [^{OFF}])[in weekend]");
        match self.weekends().last() {
            Some([saturday, last]) if saturday == last => format!("{whole} | [^{OFF}][start {last}]"),
            _ => whole,
        }
    }

    /// Each pair of symbols of which the first does not ban the second.
    fn changes(&self, bans: &[Vec<usize>]) -> Vec<[&str; 2]> {
        let symbols: Vec<&str> = self.symbols().collect();
        let pairs =
            (0..symbols.len()).flat_map(|first| (0..symbols.len()).map(move |second| (first, second)));
        let allowed =
            pairs.filter(|(first, second)| bans.get(*first).is_none_or(|banned| !banned.contains(second)));
        allowed.map(|(first, second)| [symbols[first], symbols[second]]).collect()
    }

    /// A run at either end may be short.
    fn stretch(&self, Runs { longest, shortest, rest }: Runs, bans: &[Vec<usize>]) -> Value {
        // A `changes` has no say on a shift that follows itself.
        let lone = self.shifts.iter().enumerate().filter(|(shift, _)| bans[*shift].contains(shift));
        let mut lengths: Map<String, Value> =
            lone.map(|(_, name)| (name.to_owned(), json!([1, 1]))).collect();
        lengths.insert(WORK.into(), json!([shortest, longest]));
        lengths.insert(OFF.into(), json!([rest, null]));
        json!({"lengths": lengths, "changes": self.changes(bans), "open": "both"})
    }

    fn by_shift<T: Into<Value>>(&self, values: Vec<T>) -> Map<String, Value> {
        self.shifts.names.iter().cloned().zip(values.into_iter().map(Into::into)).collect()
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

    fn contracts(&self, shifts: &[Record], staff: &[Record]) -> Result<Vec<Value>> {
        let (minutes, bans) = self.shift_types(shifts)?;

        let mut constraints = vec![];
        let mut patterns = Vec::<(Runs, Vec<usize>)>::new();
        for (record, row) in staff.iter().zip(1usize..) {
            let [name, caps, numbers @ ..] = record.exactly::<8>()?;
            let [most, least, longest, shortest, rest, weekends] = numbers.map(|field| record.number(field));
            let of_row = json!({"rows": [row]});
            for cap in caps.split_terminator('|') {
                let (shift, max) =
                    cap.split_once('=').ok_or_else(|| record.fail("expected limits such as D=14"))?;
                let shift = &self.shifts.names[record.lookup("shift", &self.shifts, shift)?];
                let max = record.number(max)?;
                if max < self.days {
                    let title = format!("{name} works at most {max} {shift} shifts");
                    constraints.push(
                        json!({"name": title, "among": {"symbols": [shift], "max": max}, "on": of_row}),
                    );
                }
            }
            let total = json!({"weights": self.by_shift(minutes.clone()), "min": least?, "max": most?});
            constraints
                .push(json!({"name": format!("total minutes of {name}"), "linear": total, "on": of_row}));
            let weekends = weekends?;
            if weekends < self.weekends().count() {
                constraints.push(json!({
                    "name": format!("{name} works at most {weekends} weekends"),
                    "matches": {"regex": self.weekend_worked(), "max": weekends},
                    "on": of_row,
                }));
            }
            let [longest, shortest, rest] = [longest?, shortest?, rest?].map(|days| days.min(self.days));
            let runs = Runs { longest, shortest, rest };
            match patterns.iter_mut().find(|(known, _)| *known == runs) {
                Some((_, rows)) => rows.push(row),
                None => patterns.push((runs, vec![row])),
            }
        }
        for (runs @ Runs { longest, shortest, rest }, rows) in patterns {
            self.limits.check(
                Limit::States,
                (longest * shifts.len()).saturating_mul(shifts.len()),
                "a contract",
            )?;
            constraints.push(json!({
                "name": format!("{shortest} to {longest} days on, at least {rest} off, and the order of shifts"),
                "stretch": self.stretch(runs, &bans),
                "on": {"rows": rows},
            }));
        }
        Ok(constraints)
    }

    fn days_off(&self, record: &Record) -> Result<Option<Value>> {
        let row = record.lookup("employee", &self.staff, record.fields[0])? + 1;
        let days = record.fields[1..].iter().filter(|field| !field.is_empty());
        let cells = days.map(|day| Ok([row, record.day(day, self.days)? + 1])).collect::<Result<Vec<_>>>()?;
        let name = format!("days off of {}", record.fields[0]);
        Ok((!cells.is_empty())
            .then(|| json!({"name": name, "domains": vec![[OFF]; cells.len()], "on": {"cells": cells}})))
    }

    fn cover(&self, records: &[Record]) -> Result<Value> {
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
                table[shift][day] = record.number(number)?;
            }
        }
        let [demand, under, over] = tables.map(|table| self.by_shift(table));
        Ok(json!({"name": "cover", "demand": demand, "under": under, "over": over}))
    }

    /// A request for a shift is a cost on every other symbol.
    fn requests(&self, wanted: &[Record], unwanted: &[Record]) -> Result<Vec<Value>> {
        let mut costs = vec![vec![vec![0; self.days]; self.symbols().count()]; self.staff.names.len()];
        for (record, is_wanted) in wanted.iter().map(|r| (r, true)).chain(unwanted.iter().map(|r| (r, false)))
        {
            let [name, day, shift, weight] = record.exactly()?;
            let row = record.lookup("employee", &self.staff, name)?;
            let day = record.day(day, self.days)?;
            let shift = record.lookup("shift", &self.shifts, shift)?;
            let weight = record.number(weight)?;
            for (symbol, by_day) in costs[row].iter_mut().enumerate() {
                by_day[day] += if (symbol == shift) == is_wanted { 0 } else { weight };
            }
        }
        let term = |(costs, row): (Vec<Vec<usize>>, usize)| {
            let used = self.symbols().zip(costs).filter(|(_, by_day)| by_day.iter().any(|&cost| cost > 0));
            let table: Map<_, _> = used.map(|(symbol, by_day)| (symbol.to_owned(), by_day.into())).collect();
            let name = format!("requests of {}", self.staff.names[row - 1]);
            json!({"name": name, "costs": table, "on": {"rows": [row]}})
        };
        Ok(costs.into_iter().zip(1..).map(term).collect())
    }
}
