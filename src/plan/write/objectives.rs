//! What a search may minimise beside the cost. Each is an instance of the plan's shape that forbids nothing.

use super::cover::{Wanted, smallest_shortfall};
use super::{Amount, Writer};
use crate::automata::Moves;
use crate::base::{Limits, Result, gcd};
use crate::instance::{Constraint, Costs, Document, Statement, Weighted};
use crate::model::Automaton;
use crate::plan::money::ONE;
use crate::plan::terms::{Meaning, Measure, Period, Plan, Work, for_minutes};

/// The work that is unfilled in some periods, in steps of the smallest shortfall.
pub(crate) fn unfilled(plan: &Plan, periods: &[Period], limits: &Limits) -> Document {
    let mut writer = Writer::new(plan, for_minutes(ONE, smallest_shortfall(plan)), limits);
    let wanted = |period| Wanted { period, min: period.min, max: None, rate: Some(ONE) };
    writer.cover("unfilled", periods.iter().map(wanted));
    writer.finish(vec![])
}

/// What makes one of two rotas of equal cost the better, in order.
pub(crate) fn tie_breaks(plan: &Plan, limits: &Limits) -> Result<[Document; 3]> {
    Ok([needless_work(plan, limits), shifts_and_changes(plan, limits)?, uneven_hours(plan, limits)])
}

/// All work, which is the needless work and a constant as long as as much is filled. Where a shortfall has a price, rotas of
/// equal cost may differ in that, so it counts too: twice, to make up for the work that it saves.
fn needless_work(plan: &Plan, limits: &Limits) -> Document {
    let breaks = plan.shifts.iter().map(|shift| shift.unpaid);
    let grain = breaks.fold(gcd(plan.grain, smallest_shortfall(plan)), gcd);
    let mut writer = Writer::new(plan, for_minutes(ONE, grain), limits);
    let is_settled = |period: &Period| match period.preferred > period.min {
        true => plan.prices.preferred.rank > 0,
        false => plan.prices.is_must || plan.prices.shortfall.rank > 0,
    };
    let wanted = |period| Wanted { period, min: period.preferred, max: None, rate: Some(2 * ONE) };
    writer.cover("unfilled", plan.demand.iter().filter(|period| !is_settled(period)).map(wanted));
    let costs = writer.symbols.table(0..plan.row_length(), |at, symbol| plan.covered(at, symbol) / grain);
    writer.finish(vec![Costs { costs, ..Costs::default() }])
}

fn shifts_and_changes(plan: &Plan, limits: &Limits) -> Result<Document> {
    let mut writer = Writer::new(plan, ONE, limits);
    if plan.has_named_shifts() {
        let costs = writer.weights(Amount::Count(&Measure::Days(Work::Any)));
        return Ok(writer.finish(vec![Costs { costs, ..Costs::default() }]));
    }
    // The state is the last activity of the shift under way, if any.
    let from = |&state: &Option<usize>| {
        let step = |(symbol, &meaning): (usize, &Meaning)| match meaning {
            Meaning::Work(job) => {
                (symbol, Some(job.activity), i64::from(job.is_opener || state != Some(job.activity)))
            }
            Meaning::Break { .. } => (symbol, state, 0),
            Meaning::Off | Meaning::Tally(..) => (symbol, None, 0),
        };
        plan.meanings.iter().enumerate().map(step).collect()
    };
    let changes =
        Automaton::of(&Moves { starts: vec![None], from: &from, ending: &|_| Some(0) }, |_, _| Ok(()))?;
    writer.add(
        "shifts and changes of activity",
        Statement::Automaton(writer.symbols.language(changes)).alone(),
    );
    Ok(writer.finish(vec![]))
}

/// The sum, over the groups of people who are alike, of the most hours less the fewest.
fn uneven_hours(plan: &Plan, limits: &Limits) -> Document {
    let mut writer = Writer::new(plan, ONE, limits);
    let weights = writer.weights(Amount::Paid { grain: writer.grain(0) });
    for people in plan.alike() {
        let balance = Statement::Balance(Weighted { weights: weights.clone() }).alone();
        writer.add("even hours", Constraint { weight: Some(1), on: writer.rows(&people), ..balance });
    }
    writer.finish(vec![])
}
