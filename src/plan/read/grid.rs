//! Chooses a plan's positions, where its shifts' times are chosen.

use crate::base::{Error, Result, gcd};
use crate::model::clock::{DAY, HOUR, Minute, time_of_day};
use crate::plan::sheet::demand::Demand;
use crate::plan::sheet::table::Sheet;
use crate::plan::terms::{Plan, ShiftShape};

const FINEST: Minute = 5;
/// Contracts such as 37.4 hours would make the steps finer than anyone plans by.
const FINEST_FOR_CONTRACTS: Minute = 15;

/// Gives the plan its clock and its length. `step` is from the rules.
pub(super) fn lay_slots(plan: &mut Plan, demand: &Demand, step: Option<Minute>, sheet: &Sheet) -> Result<()> {
    let minutes = step.unwrap_or_else(|| longest_step(plan));
    let calendar = &plan.calendar;
    let start = plan.demand.first().map_or(0, |period| period.span.start % minutes);
    for period in &demand.periods {
        let mut edges = [period.span.start, period.span.end].into_iter();
        let Some(edge) = edges.find(|&edge| calendar.elapsed(edge) % minutes != start) else { continue };
        let when = if edge % minutes == start { ", after the clocks change," } else { "" };
        let advice = if step.is_some() { "; change it, or `time step`" } else { "" };
        let (cell, time) = (sheet.address(period.at), time_of_day(edge));
        let cause = format!("{cell}: {time}{when} does not fit steps of {minutes} minutes{advice}");
        return Err(sheet.place(Error::input(cause)));
    }
    let end = plan.open.last().map_or(0, |span| span.end).max(plan.midnight(plan.days()));
    plan.clock.start = start;
    plan.clock.minutes = minutes;
    plan.length = plan.clock.position_from(end);
    Ok(())
}

fn lengths(shape: &ShiftShape) -> Vec<Minute> {
    let mut lengths = vec![shape.shortest, shape.longest, shape.task, shape.rest];
    lengths.extend(shape.start_step);
    lengths.extend(shape.pause.iter().flat_map(|pause| [pause.after, pause.length, pause.stretch]));
    lengths.extend(shape.pause.and_then(|pause| pause.second_after));
    lengths.extend(shape.split.iter().flat_map(|split| [*split.gaps.start(), *split.gaps.end()]));
    lengths
}

/// The longest that fits every time and length. One that is on no multiple of five minutes is rounded safely.
fn longest_step(plan: &Plan) -> Minute {
    let asked = plan.requests.iter().filter_map(|request| request.span.as_ref());
    let available =
        plan.staff.iter().flat_map(|person| &person.availability).flat_map(|available| &available.spans);
    let spans = plan.demand.iter().map(|period| &period.span).chain(asked).chain(available);
    let lengths = plan.staff.iter().flat_map(|person| lengths(&person.terms.shape));
    let days = (0..=plan.days()).map(|day| plan.midnight(day));
    let all = spans.flat_map(|span| [span.start, span.end]).chain(lengths).chain(days);
    let common = all.map(|minutes| if minutes % FINEST == 0 { minutes } else { FINEST }).fold(DAY, gcd);
    let within_an_hour = |common: Minute| {
        (FINEST..=HOUR).rev().find(|step| common % step == 0 && step % FINEST == 0).unwrap_or(FINEST)
    };
    let contracts = plan.staff.iter().flat_map(|person| [person.terms.least, person.terms.most]).flatten();
    let fitted = |common: Minute, hours: Minute| {
        Some(gcd(common, hours))
            .filter(|&finer| within_an_hour(finer) >= FINEST_FOR_CONTRACTS)
            .unwrap_or(common)
    };
    within_an_hour(contracts.fold(common, fitted))
}
