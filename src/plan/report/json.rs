//! The object that `solve --json` prints. A plan's also has the cost in money, the shifts and what is unfilled.

use serde_json::{Value, json};

use super::calendar::{first_date, moment};
use crate::base::Result;
use crate::check::Unfilled;
use crate::plan::terms::{Job, Meaning, Plan};
use crate::report::roster::Roster;
use crate::report::rota::{Change, Rota};

pub(crate) fn render(roster: &Roster) -> Result<String> {
    let Roster { model, outcome, .. } = roster;
    let mut object = outcome.to_value();
    if let Some(plan) = Plan::of(model) {
        object["cost"] = outcome.objective.and_then(|objective| model.money(objective)).into();
        (object["shifts"], object["unfilled"]) = shifts_and_unfilled(roster, plan)?;
        object["causes"] = roster.account.unfilled.iter().map(|unfilled| json!(unfilled.causes)).collect();
        object["names"] = model.row_names().into();
        if let Some(rota) = Rota::new(roster)?.filter(|_| outcome.changes.is_some()) {
            let date = |day: usize| plan.calendar.date(day as i64).map(|date| date.to_string());
            let entry =
                |Change { row, day, .. }: &Change| json!({"name": plan.staff[*row].name, "date": date(*day)});
            object["changed"] = rota.changes.iter().map(entry).collect();
        }
    }
    Ok(format!("{object}\n"))
}

fn shifts_and_unfilled(roster: &Roster, plan: &Plan) -> Result<(Value, Value)> {
    let first = first_date(roster.model)?;
    let time = |minute| moment(first, plan.calendar.wall(minute)).format("%Y-%m-%dT%H:%M").to_string();
    let mut shifts = vec![];
    for (person, row) in plan.staff.iter().zip(&roster.rows) {
        for part in roster.model.duties(row).into_iter().flat_map(|duty| duty.parts) {
            let (Meaning::Work(Job { activity, shift, .. }), Some(span)) =
                (plan.meanings[part.symbol], part.span)
            else {
                continue;
            };
            let start = time(span.start);
            let end = time(span.end);
            let activity = &plan.activities[activity];
            let mut entry = json!({"name": person.name, "start": start, "end": end, "activity": activity});
            if let Some(shift) = shift {
                entry["shift"] = plan.shifts[shift].name.as_str().into();
            }
            if plan.calendar.is_irregular(&span) {
                entry["minutes"] = (span.end - span.start).into();
            }
            shifts.push(entry);
        }
    }
    let unfilled = |Unfilled { span, what, people, .. }: &Unfilled| json!({"start": time(span.start), "end": time(span.end), "activity": what, "people": people});
    Ok((shifts.into(), roster.account.unfilled.iter().map(unfilled).collect()))
}
