//! Says what was read of a plan, with the defaults that it took.

use crate::base::plural;
use crate::model::clock::{ClockChange, DAY, Minute, duration, time_of_day};
use crate::plan::sheet::demand::Demand;
use crate::plan::terms::{NamedShift, Plan, ShiftShape, Starts};

pub(super) fn lines(plan: &Plan, demand: &Demand, rules: &[String]) -> Vec<String> {
    let people =
        if plan.staff.len() == 1 { "1 person".into() } else { format!("{} people", plan.staff.len()) };
    let mut facts = vec![people];
    facts.extend(shifts(plan));
    facts.push(format!("{} of rest", range(plan, |shape| Some(shape.rest)).unwrap_or_default()));
    facts.extend(clock_changes(plan));
    facts.push(plural(plan.requests.len(), "request"));
    let leave = plan.staff.iter().map(|person| person.leave.range(0..plan.days() as i64).count()).sum();
    facts.extend((leave > 0).then(|| format!("{} of leave", plural(leave, "day"))));
    let available = plan.staff.iter().filter(|person| person.availability.is_some()).count();
    facts.extend((available > 0).then(|| format!("availability for {available}")));
    let history = plan.staff.iter().map(|person| person.history.days.len()).sum();
    facts.extend((history > 0).then(|| format!("{} of history", plural(history, "day"))));
    facts.extend(plan.staff.iter().any(|person| person.terms.fte.is_some()).then(|| "shares by FTE".into()));

    let mut needed = demand.summary(&plan.calendar, &plan.open);
    let wished = plan.demand.iter().map(|period| {
        plan.minutes_of(period).saturating_mul((period.preferred - period.min).min(1 << 30) as i64)
    });
    needed.extend(
        Some(wished.sum())
            .filter(|&minutes| minutes > 0)
            .map(|minutes| format!(", and {} more preferred", duration(minutes))),
    );
    let rules = (!rules.is_empty()).then(|| format!("rules: {}", rules.join("; ")));
    [needed, facts.join("; ")].into_iter().chain(rules).collect()
}

/// "the clocks go forward on Sun 28 Mar, in Europe/London".
fn clock_changes(plan: &Plan) -> Option<String> {
    let calendar = &plan.calendar;
    let in_words = |change: &ClockChange| {
        let way = if change.minutes > 0 { "forward" } else { "back" };
        format!("{way} on {}", calendar.day_name(calendar.day_of(change.at)))
    };
    let within = calendar.changes.iter().filter(|change| (0..plan.end()).contains(&change.at));
    let changes: Vec<String> = within.map(in_words).collect();
    let zone = match (plan.zone.name(), plan.zone.is_stated) {
        (Some(name), true) => name.to_owned(),
        (Some(name), false) => format!("{name}, this machine's time zone"),
        (None, _) => "this machine's time zone".to_owned(),
    };
    (!changes.is_empty()).then(|| format!("the clocks go {}, in {zone}", changes.join(" and ")))
}

/// "4 hours", or "4 hours to 6 hours" where people differ.
fn range(plan: &Plan, length: impl Fn(&ShiftShape) -> Option<Minute>) -> Option<String> {
    let lengths = || plan.staff.iter().filter_map(|person| length(&person.terms.shape));
    lengths().min().zip(lengths().max()).map(|(least, most)| between(least, most))
}

fn between(least: Minute, most: Minute) -> String {
    let to = duration(most);
    let from = duration(least);
    let from = from.strip_suffix(" hours").filter(|_| to.ends_with(" hours")).unwrap_or(&from);
    if least == most { to } else { format!("{from} to {to}") }
}

fn named_shift(shift: &NamedShift) -> String {
    let span = shift.hours();
    let day = match shift.starts {
        Starts::Daily => String::new(),
        Starts::Weekly(weekday) => format!("{weekday} "),
        Starts::Once(date) => format!("{date} "),
    };
    let times = match span.end - span.start {
        ..=DAY => shift.times(),
        length => format!("{} for {}", time_of_day(span.start), duration(length)),
    };
    let unpaid =
        if shift.unpaid > 0 { format!(" with {} unpaid", duration(shift.unpaid)) } else { String::new() };
    format!("{} {day}{times}{unpaid}", shift.name)
}

fn shifts(plan: &Plan) -> Vec<String> {
    if plan.has_named_shifts() {
        return vec![plan.shifts.iter().map(named_shift).collect::<Vec<_>>().join(", ")];
    }
    let shapes = || plan.staff.iter().map(|person| &person.terms.shape);
    let shortest =
        shapes().map(|shape| shape.shortest.max(shape.task)).min().unwrap_or(0).max(plan.clock.minutes);
    let lengths = between(shortest, shapes().map(|shape| shape.longest).max().unwrap_or(0));
    let pauses =
        range(plan, |shape| Some(shape.pause?.length)).zip(range(plan, |shape| Some(shape.pause?.after)));
    vec![
        format!("shifts of {lengths}, in steps of {}", duration(plan.clock.minutes)),
        pauses.map_or("no breaks".into(), |(length, after)| format!("a break of {length} after {after}")),
    ]
}
