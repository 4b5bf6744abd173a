//! Writes a file of Qu and Curtois's multi-activity, multi-day benchmark as an instance.

use serde_json::{Map, Value, json};

use super::sections::{self, Record};
use crate::base::{Limit, Limits, Result};
use crate::language::time::parse_time;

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

pub(crate) fn to_instance(text: &str, limits: &Limits) -> Result<Value> {
    let [horizon, tasks, staff, cover] = sections::split(text, ["HORIZON", "TASKS", "STAFF", "COVER"], &[])?;
    let days = one_count(&horizon, "days")?;
    let tasks = one_count(&tasks, "tasks")?;
    limits.check(Limit::Length, days * DAY, "the horizon")?;
    // Each number of the cover is a JSON value first, which is some eight times the size of a gate.
    limits.check(Limit::Circuit, (16 * days * DAY).saturating_mul(tasks), "days × tasks")?;
    let tasks: Vec<String> = (1..=tasks).map(|number| format!("t{number}")).collect();

    let mut constraints = vec![json!({"name": "shift rules", "grammar": shift_rules(days)})];
    for record in &staff {
        let [name, least, most] = record.exactly()?;
        let range = json!({"symbols": tasks, "min": record.number(least)?.div_ceil(MINUTES), "max": record.number(most)? / MINUTES});
        constraints.push(json!({"name": format!("hours of {name}"), "among": range, "on": {"rows": [name]}}));
    }
    let [minima, maxima] = cover_tables(&cover, days, &tasks)?;
    constraints.push(json!({"name": "cover", "demand": minima, "max": maxima, "over": 1, "squared": true}));
    Ok(json!({
        "version": 1,
        "alphabet": std::iter::once("off").chain(tasks.iter().map(String::as_str)).collect::<Vec<_>>(),
        "length": days * DAY,
        "rows": sections::ids(&staff)?.to_vec(),
        "clock": {"start": "06:00", "minutes": MINUTES},
        "sets": {"activities": tasks},
        "constraints": constraints,
    }))
}

fn one_count(records: &[Record], what: &str) -> Result<usize> {
    match records[0].number(records[0].exactly::<1>()?[0])? {
        count @ 1.. if records.len() == 1 => Ok(count),
        _ => Err(records[0].fail(format!("expected one number of {what}, from 1 up"))),
    }
}

/// `DayD_N` is a shift that starts on calendar day D, the Nth in a row, with all that follows it. `FromD` is the
/// first shift after a day off, on day D or later.
fn shift_rules(days: usize) -> String {
    let mut rules = vec!["Plan -> off* From0?".to_owned()];
    for day in 0..=days {
        let later = |day: usize| (day <= days).then(|| format!("From{day}"));
        rules.push(format!(
            "From{day} -> Day{day}_1{}",
            later(day + 1).map(|next| format!(" | {next}")).unwrap_or_default()
        ));
        for run in 1..=MOST_DAYS_IN_A_ROW.min(day + 1) {
            let tomorrow =
                (day < days && run < MOST_DAYS_IN_A_ROW).then(|| format!("Day{}_{}", day + 1, run + 1));
            let next: Vec<String> = tomorrow.into_iter().chain(later(day + 2)).collect();
            let more = if next.is_empty() {
                String::new()
            } else {
                format!(" | off{{{REST},}} ({})", next.join(" | "))
            };
            rules.push(format!("Day{day}_{run} -> Shift{day} (off*{more})"));
        }
        let spans = STARTS.iter().map(|(first, last)| (day * DAY + first, day * DAY + last));
        let within = spans.filter(|&(first, last)| last >= DAWN && first < days * DAY + DAWN);
        let shifts =
            within.map(|(first, last)| format!("Work[start {}..{}]", first + 1 - DAWN, last + 1 - DAWN));
        rules.push(format!("Shift{day} -> {}", shifts.collect::<Vec<_>>().join(" | ")));
    }
    rules.push(format!("Work[len {SHORTEST_SHIFT}..{LONGEST_SHIFT}] -> Task+"));
    rules.push(format!("Task -> t{{{HOUR},}}  for t in activities"));
    rules.join("\n")
}

/// The least and the most cover of each task.
fn cover_tables(records: &[Record], days: usize, tasks: &[String]) -> Result<[Map<String, Value>; 2]> {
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
    let table = |side: usize| {
        tasks
            .iter()
            .zip(&cover)
            .map(|(task, of_task)| (task.clone(), of_task.iter().flatten().map(|ends| ends[side]).collect()))
            .collect()
    };
    Ok([table(0), table(1)])
}
