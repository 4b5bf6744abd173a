//! Writes a file of Qu and Curtois's multi-activity, multi-day benchmark as an instance.

use super::sections::{self, Record};
use crate::base::{Limit, Limits, Result};
use crate::instance::{
    Among, Clock, Constraint, Document, Lengths, Max, Named, On, PerPosition, Row, RowList, Source,
    Statement, Symbols,
};
use crate::language::build::Rules;
use crate::language::time::parse_time;
use crate::model::clock::{FirstDay, Minute};
use crate::model::{Condition, Expr, Grammar};

const MINUTES: usize = 15;
const HOUR: usize = 60 / MINUTES;
const DAY: usize = 24 * HOUR;
/// The horizon begins and ends at 06:00.
const DAWN: usize = 6 * HOUR;
/// The first and the last slot of each part of a day in which a shift may start.
const STARTS: [(usize, usize); 4] =
    [(0, 0), (6 * HOUR, 10 * HOUR), (14 * HOUR, 18 * HOUR), (20 * HOUR, DAY - 1)];
const SHORTEST_SHIFT: usize = 6 * HOUR;
const LONGEST_SHIFT: usize = 10 * HOUR;
const REST: usize = 14 * HOUR;
const MOST_DAYS_IN_A_ROW: usize = 5;

pub(crate) fn is_retail(text: &str) -> bool {
    sections::has(text, "TASKS")
}

pub(crate) fn to_instance(text: &str, limits: &Limits) -> Result<Document> {
    let [horizon, tasks, staff, cover] = sections::split(text, ["HORIZON", "TASKS", "STAFF", "COVER"], &[])?;
    let days = one_count(&horizon, "days")?;
    let tasks = one_count(&tasks, "tasks")?;
    limits.check(Limit::Length, days * DAY, "the horizon")?;
    // A need takes some sixteen times the memory of a gate.
    limits.check(Limit::Circuit, (16 * days * DAY).saturating_mul(tasks), "days × tasks")?;
    let tasks: Vec<String> = (1..=tasks).map(|number| format!("t{number}")).collect();

    let alphabet = [&["off".to_owned()], &tasks[..]].concat();

    let rules = Statement::Grammar(Source::built(shift_rules(days, tasks.len()), &alphabet));
    let mut constraints = vec![rules.alone().named("shift rules")];
    for record in &staff {
        constraints.push(hours(record, &tasks)?);
    }
    constraints.push(demand(&cover, days, &tasks)?.over(1).squared().named("cover"));
    Ok(Document {
        alphabet: Some(Symbols::Listed(alphabet)),
        length: Lengths::Exactly(days * DAY),
        rows: Some(RowList::Names(sections::ids(&staff)?.to_vec())),
        clock: Some(Clock::new(FirstDay::Unnamed, (DAWN * MINUTES) as Minute, MINUTES as Minute)),
        sets: Named::from_iter([("activities", Symbols::Listed(tasks))]),
        constraints,
        ..Document::default()
    })
}

fn hours(person: &Record, tasks: &[String]) -> Result<Constraint> {
    let [name, least, most] = person.exactly()?;
    let min = Some(person.number(least)?.div_ceil(MINUTES) as i64);
    let max = Some((person.number(most)? / MINUTES) as i64);
    let slots = Statement::Among(Among { symbols: tasks.to_vec(), min, max }).alone();
    Ok(Constraint { on: Some(On::Rows(vec![Row::Name(name.into())])), ..slots }
        .named(&format!("hours of {name}")))
}

fn one_count(records: &[Record], what: &str) -> Result<usize> {
    match records[0].number(records[0].exactly::<1>()?[0])? {
        count @ 1.. if records.len() == 1 => Ok(count),
        _ => Err(records[0].fail(format!("expected one number of {what}, from 1 up"))),
    }
}

/// `DayD_N` is a shift that starts on calendar day D, the Nth in a row, with all that follows it. `FromD` is the
/// first shift after a day off, on day D or later.
fn shift_rules(days: usize, tasks: usize) -> Grammar {
    let rules = Rules::default();
    let off = || Expr::symbol(0);
    let from = |day: usize| (day <= days).then(|| rules.name(&format!("From{day}")));
    let in_a_row = |day: usize, run: usize| rules.name(&format!("Day{day}_{run}"));
    for day in 0..=days {
        rules
            .define(&format!("From{day}"), Expr::choice([in_a_row(day, 1)].into_iter().chain(from(day + 1))));
        for run in 1..=MOST_DAYS_IN_A_ROW.min(day + 1) {
            let tomorrow = (day < days && run < MOST_DAYS_IN_A_ROW).then(|| in_a_row(day + 1, run + 1));
            let next: Vec<Expr> = tomorrow.into_iter().chain(from(day + 2)).collect();
            let more = (!next.is_empty()).then(|| off().times(REST..).then(Expr::choice(next)));
            let after = Expr::choice([off().times(..)].into_iter().chain(more));
            rules.define(&format!("Day{day}_{run}"), rules.name(&format!("Shift{day}")).then(after));
        }
        let spans = STARTS.iter().map(|(first, last)| (day * DAY + first, day * DAY + last));
        let within = spans.filter(|&(first, last)| last >= DAWN && first < days * DAY + DAWN);
        let starts = within.map(|(first, last)| Condition::any().start(first + 1 - DAWN..=last + 1 - DAWN));
        rules.define(
            &format!("Shift{day}"),
            Expr::choice(starts.map(|start| rules.name("Work").such_that(start))),
        );
    }
    let lengths = Condition::any().len(SHORTEST_SHIFT..=LONGEST_SHIFT);
    rules.define("Work", rules.name("Task").times(1..).such_that(lengths));
    rules.define("Task", Expr::choice((1..=tasks).map(|task| Expr::symbol(task).times(HOUR..))));
    let plan = off().times(..).then(rules.name("From0").times(..=1));
    rules.finish("Plan", plan)
}

/// The least and the most cover of each task.
fn demand(records: &[Record], days: usize, tasks: &[String]) -> Result<Constraint> {
    let mut cover = vec![vec![None; days * DAY]; tasks.len()];
    for record in records {
        let [day, period, task, least, most] = record.exactly()?;
        let start = parse_time(period.split('-').next().unwrap_or(period))
            .map_err(|cause| record.fail(cause))? as usize;
        let slot = (record.number(day)? * DAY + start / MINUTES)
            .checked_sub(DAY + DAWN)
            .filter(|_| start.is_multiple_of(MINUTES));
        let of_task = record.number(task)?.checked_sub(1).and_then(|task| cover.get_mut(task));
        let of_task = of_task.ok_or_else(|| {
            record.fail(format!("there is no task {task}; they run from 1 to {}", tasks.len()))
        })?;
        let entry = slot.and_then(|slot| of_task.get_mut(slot));
        let entry = entry.ok_or_else(|| {
            record.fail(format!("day {day}, {period} is no quarter of an hour of the horizon"))
        })?;
        if entry.replace([record.number(least)?, record.number(most)?]).is_some() {
            return Err(record.fail("the cover for this time and task is given twice"));
        }
    }
    if let Some((task, slot)) = cover
        .iter()
        .enumerate()
        .find_map(|(task, of_task)| Some((task, of_task.iter().position(Option::is_none)?)))
    {
        let day = (slot + DAWN) / DAY + 1;
        let minute = (slot + DAWN) % DAY * MINUTES;
        let missing = format!("task {} on day {day} at {:02}:{:02}", task + 1, minute / 60, minute % 60);
        return Err(records[records.len() - 1].fail(format!("the cover ends without a line for {missing}")));
    }
    let mut minima = Named::default();
    let mut maxima = Named::default();
    for (task, of_task) in tasks.iter().zip(&cover) {
        let (least, most) =
            of_task.iter().flatten().map(|&[least, most]| (least as i64, Some(most as i64))).unzip();
        minima.insert(task.clone(), PerPosition::Each(least));
        maxima.insert(task.clone(), PerPosition::Each(most));
    }
    Ok(Constraint { max: Some(Max::ByKey(maxima)), ..Statement::Demand(minima).alone() })
}
