//! Chooses a plan's positions.

use super::requests::Context;
use super::rules::Rules;
use crate::base::{Error, Result, gcd};
use crate::model::clock::{Calendar, Clock, DAY, HOUR, Minute, time_of_day};
use crate::plan::sheet::table::Sheet;
use crate::plan::terms::{Person, Request};

const FINEST: Minute = 5;
/// Contracts such as 37.4 hours would make the steps finer than anyone plans by.
const FINEST_FOR_CONTRACTS: Minute = 15;

/// The clock and the length, for named shifts.
pub(super) fn of_days(calendar: Calendar) -> (Clock, usize) {
    (Clock { calendar: Some(calendar), start: 0, minutes: DAY }, calendar.days)
}

/// The clock and the length, for shifts that are chosen.
pub(super) fn of_slots(
    context: &Context,
    requests: &[Request],
    rules: &Rules,
    sheet: &Sheet,
) -> Result<(Clock, usize)> {
    let Context { demand, calendar, .. } = *context;
    let minutes = rules.step.unwrap_or_else(|| longest_step(context, requests));
    let start = demand.periods.first().map_or(0, |period| period.span.start % minutes);
    for period in &demand.periods {
        if let Some(edge) =
            [period.span.start, period.span.end].into_iter().find(|edge| edge % minutes != start)
        {
            let advice = if rules.step.is_some() { "; change it, or `time step`" } else { "" };
            let time = time_of_day(edge);
            let cause = format!(
                "{}: {time} does not fit steps of {minutes} minutes{advice}",
                sheet.address(period.at)
            );
            return Err(sheet.place(Error::input(cause)));
        }
    }
    rules.check_fit(minutes)?;
    let clock = Clock { calendar: Some(calendar), start, minutes };
    Ok((clock, clock.position_from(demand.end().max(calendar.days as Minute * DAY))))
}

/// The longest that fits every time and length. One that is on no multiple of five minutes is rounded safely.
fn longest_step(context: &Context, requests: &[Request]) -> Minute {
    let spans = context.demand.periods.iter().map(|period| &period.span);
    let asked =
        requests.iter().filter(|request| request.day >= 0).filter_map(|request| request.span.as_ref());
    let lengths = context.staff.people.iter().flat_map(|Person { shape, .. }| {
        let pause = shape.pause.into_iter().flat_map(|pause| [pause.after, pause.length]);
        [shape.shortest, shape.longest, shape.task, shape.rest].into_iter().chain(pause)
    });
    let all = spans.chain(asked).flat_map(|span| [span.start, span.end]).chain(lengths);
    let common = all.map(|minutes| if minutes % FINEST == 0 { minutes } else { FINEST }).fold(DAY, gcd);
    let within_an_hour = |common: Minute| {
        (FINEST..=HOUR).rev().find(|step| common % step == 0 && step % FINEST == 0).unwrap_or(FINEST)
    };
    let contracts = context.staff.people.iter().flat_map(|person| [person.least, person.most]).flatten();
    let fitted = |common: Minute, hours: Minute| {
        Some(gcd(common, hours))
            .filter(|&finer| within_an_hour(finer) >= FINEST_FOR_CONTRACTS)
            .unwrap_or(common)
    };
    within_an_hour(contracts.fold(common, fitted))
}
