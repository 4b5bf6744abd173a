//! A plan that goes on from a rota: one of the days before it, or one of its own first days.

use std::path::Path;

use super::open::rewritten;
use super::read::{add_absences, add_history};
use super::sheet::date::{self, Day};
use super::terms::{Meaning, Past, Plan};
use crate::base::{Error, Result, plural};
use crate::files::file;
use crate::model::{Duty, Model, Word};

fn plan_of<'a>(model: &'a Model, flag: &str) -> Result<&'a Plan> {
    Plan::of(model)
        .ok_or_else(|| Error::Unsupported(format!("{flag} is for a plan, which has dates and staff")))
}

pub(crate) fn with_history(model: &Model, path: &Path) -> Result<Model> {
    let mut plan = plan_of(model, "--after")?.clone();
    let bytes = file::read_any(path, &model.limits)?;
    let warnings = add_history(&mut plan, bytes, &model.limits).map_err(|error| error.in_file(path))?;
    let people = plan.staff.iter().filter(|person| person.history.is_known()).count();
    let mut model = rewritten(model, plan)?;
    model.warnings.extend(warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
    model.summary.push(format!("with {}, {people} of the staff have a history", path.display()));
    model.files.push(path.to_owned());
    Ok(model)
}

pub(crate) fn with_absences(model: &Model, path: &Path) -> Result<Model> {
    // The rota is read again for its shifts, which a pipe would not allow.
    let Some(mut plan) = Plan::of(model).filter(|_| path.is_file()).cloned() else {
        return Ok(model.clone());
    };
    let bytes = file::read_any(path, &model.limits)?;
    let count = add_absences(&mut plan, bytes, &model.limits).map_err(|error| error.in_file(path))?;
    if count == 0 {
        return Ok(model.clone());
    }
    let mut model = rewritten(model, plan)?;
    model.summary.push(format!(
        "{} in {}, and not in the plan, must hold",
        plural(count, "absence"),
        path.display()
    ));
    Ok(model)
}

pub(crate) fn with_past(model: &Model, roster: &[Vec<String>], from: &str) -> Result<Model> {
    let plan = plan_of(model, "--from")?;
    let day = day_of(plan, from)?;
    if day == 0 {
        return Ok(model.clone());
    }
    let mut past = Past { day, rows: vec![], days: vec![], ends: vec![] };
    for person in 0..plan.staff.len() {
        let row = roster.get(person).map_or(&[][..], Vec::as_slice);
        let (cells, duties) = kept(model, plan, person, row, day)?;
        past.rows.push(cells);
        past.days.push(plan.days_of(&duties)[..day].to_vec());
        past.ends.push(duties.iter().filter_map(|duty| duty.span.as_ref()).map(|span| span.end).max());
    }
    let mut model = rewritten(model, Plan { past: Some(past), ..plan.clone() })?;
    model
        .summary
        .push(format!("shifts that start before {} stay as they are", plan.calendar.day_name(day as i64)));
    Ok(model)
}

/// A date before the plan keeps nothing.
fn day_of(plan: &Plan, text: &str) -> Result<usize> {
    let Some((Day::Date(date), first)) = date::parse(text).zip(plan.calendar.date(0)) else {
        return Err(Error::input(format!("--from: `{text}` is not a date, such as 2027-02-01")));
    };
    match (date - first).num_days().max(0) as usize {
        day if day < plan.days() => Ok(day),
        _ => Err(Error::input(format!("--from: {date} is after the plan, so nothing could change"))),
    }
}

/// The cells of a row that stay as they are, and the shifts in them. An empty row is somebody who was off.
fn kept(model: &Model, plan: &Plan, person: usize, row: &[String], day: usize) -> Result<(Word, Vec<Duty>)> {
    let off = plan.symbol(Meaning::Off).unwrap_or(0);
    let known: Vec<Option<usize>> = (0..plan.length)
        .map(|at| {
            row.get(at).map_or(Some(off), |name| model.alphabet.iter().position(|symbol| symbol == name))
        })
        .collect();
    let mut cells: Word = known.iter().map(|symbol| symbol.unwrap_or(off)).collect();
    let mut duties = model.duties(&cells);
    duties.retain(|duty| duty.day < day);
    let first_of = |day: usize| plan.clock.first_of_day(day).min(plan.length);
    let end = duties
        .iter()
        .flat_map(|duty| &duty.parts)
        .map(|part| part.positions.end)
        .fold(first_of(day), usize::max);
    let name = &plan.staff[person].name;
    if let Some(at) = known[..end].iter().position(Option::is_none) {
        let when = plan.clock.moment(at);
        return Err(Error::input(format!(
            "{name} has `{}` on {when}, which the plan does not know",
            row[at]
        )));
    }
    if end >= first_of(day + 1) {
        return Err(Error::input(format!(
            "a shift of {name} lasts through all of {}",
            plan.calendar.day_name(day as i64)
        )));
    }
    cells.truncate(end);
    Ok((cells, duties))
}
