//! The shifts that no demand or request asks for.

use std::ops::Range;

use crate::model::clock::{Minute, overlap};
use crate::plan::audit::{Audit, Shift};
use crate::plan::terms::Period;

/// In words, with why each was given. Of several people on one piece of work, those who need the hours are taken to be
/// the spare ones.
pub(super) fn shifts(audit: &Audit) -> Vec<String> {
    let plan = audit.plan;
    let mut surplus: Vec<Vec<(Range<Minute>, i64)>> =
        plan.demand.iter().map(|period| audit.surplus(period)).collect();
    let mut people = plan.everyone();
    people.sort_by_key(|&person| plan.staff[person].terms.least.is_none());
    let mut lines = vec![];
    for person in people {
        for shift in audit.shifts(person).iter().filter(|shift| !is_requested(audit, person, shift)) {
            let covered = plan.demand.iter().zip(&mut surplus).filter(|(period, _)| bears_on(shift, period));
            let pieces = covered.flat_map(|(period, pieces)| {
                pieces.iter_mut().filter(move |(piece, _)| works(shift, piece, period.activity))
            });
            let spare: Vec<&mut i64> = pieces.map(|(_, people)| people).collect();
            if spare.iter().all(|people| **people > 0) {
                for people in spare {
                    *people -= 1;
                }
                lines.push(in_words(audit, person, shift));
            }
        }
    }
    lines
}

fn is_requested(audit: &Audit, person: usize, shift: &Shift) -> bool {
    let mut requests = audit.plan.requests.iter();
    requests.any(|request| {
        request.person == person && !request.wish.is_against && request.day == shift.day as i64
    })
}

fn bears_on(shift: &Shift, period: &Period) -> bool {
    match period.shift {
        Some(_) => period.shift == shift.named && period.span == shift.span,
        None => overlap(&period.span, &shift.span),
    }
}

fn works(shift: &Shift, piece: &Range<Minute>, activity: usize) -> bool {
    shift.stretches.iter().any(|(stretch, doing)| *doing == Some(activity) && overlap(stretch, piece))
}

fn in_words(audit: &Audit, person: usize, shift: &Shift) -> String {
    let staff = &audit.plan.staff[person];
    let mut contracts = staff.contracts(audit.plan).into_iter();
    let is_for_contract =
        contracts.any(|contract| contract.days.contains(&shift.day) && contract.least.is_some());
    let reason = if is_for_contract { "to reach Min hours" } else { "which a rule may call for" };
    format!("{}: {}, {reason}", staff.name, audit.shift_in_words(shift))
}
