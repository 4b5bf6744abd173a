//! Says what was read of a plan, with the defaults that it took.

use crate::base::plural;
use crate::model::clock::{Minute, duration, times};
use crate::plan::sheet::demand::Demand;
use crate::plan::terms::{Person, Plan};

pub(super) fn lines(plan: &Plan, demand: &Demand) -> Vec<String> {
    let people =
        if plan.staff.len() == 1 { "1 person".into() } else { format!("{} people", plan.staff.len()) };
    let history = plan.requests.iter().filter(|request| request.day < 0).count();
    let mut facts = vec![people];
    facts.extend(shifts(plan));
    facts.push(format!("{} of rest", range(plan, |person| Some(person.shape.rest)).unwrap_or_default()));
    facts.push(plural(plan.requests.len() - history, "request"));
    facts.extend((history > 0).then(|| format!("{} of history", plural(history, "row"))));
    facts.extend((!plan.policies.is_empty()).then(|| plural(plan.policies.len(), "more rule")));
    vec![demand.summary(&plan.open()), facts.join("; ")]
}

/// "4 hours", or "4 hours to 6 hours" where people differ.
fn range(plan: &Plan, length: impl Fn(&Person) -> Option<Minute>) -> Option<String> {
    let lengths = || plan.staff.iter().filter_map(&length);
    lengths().min().zip(lengths().max()).map(|(least, most)| between(least, most))
}

fn between(least: Minute, most: Minute) -> String {
    let (from, to) = (duration(least), duration(most));
    let from = from.strip_suffix(" hours").filter(|_| to.ends_with(" hours")).unwrap_or(&from);
    if least == most { to } else { format!("{from} to {to}") }
}

fn shifts(plan: &Plan) -> Vec<String> {
    if plan.has_named_shifts() {
        let each: Vec<_> =
            plan.shifts.iter().map(|shift| format!("{} {}", shift.name, times(&shift.span))).collect();
        return vec![each.join(", ")];
    }
    let shapes = || plan.staff.iter().map(|person| person.shape);
    let shortest =
        shapes().map(|shape| shape.shortest.max(shape.task)).min().unwrap_or(0).max(plan.clock.minutes);
    let lengths = between(shortest, shapes().map(|shape| shape.longest).max().unwrap_or(0));
    let pauses = range(plan, |person| Some(person.shape.pause?.length))
        .zip(range(plan, |person| Some(person.shape.pause?.after)));
    vec![
        format!("shifts of {lengths}, in steps of {}", duration(plan.clock.minutes)),
        pauses.map_or("no breaks".into(), |(length, after)| format!("a break of {length} after {after}")),
    ]
}
