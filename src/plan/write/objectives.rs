//! What a search may minimise beside the cost. Each is an instance of the plan's shape that forbids nothing.

use serde_json::{Value, json};

use super::Writer;
use super::cover::{Wanted, smallest_shortfall};
use crate::base::{Limits, gcd};
use crate::language::grammar::quote;
use crate::plan::money::ONE;
use crate::plan::terms::{Meaning, Period, Plan, for_minutes};

/// The work that is unfilled, in steps of the smallest shortfall.
pub(crate) fn unfilled(plan: &Plan, limits: &Limits) -> Value {
    let mut writer = Writer::new(plan, for_minutes(ONE, smallest_shortfall(plan)), limits);
    let wanted = |period| Wanted { period, min: period.min, max: None, rate: Some(ONE) };
    writer.cover("unfilled", plan.demand.iter().map(wanted));
    writer.finish(vec![])
}

/// What makes one of two rotas of equal cost the better, in order.
pub(crate) fn tie_breaks(plan: &Plan, limits: &Limits) -> [Value; 3] {
    [needless_work(plan, limits), shifts_and_changes(plan, limits), uneven_hours(plan, limits)]
}

/// All work, which is the needless work and a constant as long as as much is filled. Where a shortfall has a price, rotas of
/// equal cost may differ in that, so it counts too: twice, to make up for the work that it saves.
fn needless_work(plan: &Plan, limits: &Limits) -> Value {
    let covered: Vec<i64> = (0..plan.meanings.len()).map(|symbol| plan.covered(symbol)).collect();
    let grain = covered.iter().copied().fold(smallest_shortfall(plan), gcd);
    let mut writer = Writer::new(plan, for_minutes(ONE, grain), limits);
    let is_settled = |period: &Period| match period.preferred > period.min {
        true => plan.prices.preferred.rank > 0,
        false => plan.prices.is_must || plan.prices.shortfall.rank > 0,
    };
    let wanted = |period| Wanted { period, min: period.preferred, max: None, rate: Some(2 * ONE) };
    writer.cover("unfilled", plan.demand.iter().filter(|period| !is_settled(period)).map(wanted));
    let costs = writer.symbols.table(&covered.iter().map(|minutes| minutes / grain).collect::<Vec<_>>());
    writer.finish(vec![json!({"costs": costs})])
}

fn shifts_and_changes(plan: &Plan, limits: &Limits) -> Value {
    let mut writer = Writer::new(plan, ONE, limits);
    if plan.has_named_shifts() {
        let each: Vec<i64> = plan.meanings.iter().map(|meaning| meaning.job().is_some().into()).collect();
        let costs = writer.symbols.table(&each);
        return writer.finish(vec![json!({"costs": costs})]);
    }
    // The state is the last activity of the shift under way, if any.
    let states: Vec<Option<usize>> = [None].into_iter().chain((0..plan.activities.len()).map(Some)).collect();
    let name = |state: Option<usize>| state.map_or("off".into(), |activity| format!("on{activity}"));
    let all: Vec<String> = states.iter().copied().map(name).collect();
    let mut lines = vec!["start off".to_owned(), format!("accept {}", all.join(" "))];
    for &state in &states {
        for (symbol, &meaning) in writer.symbols.names.iter().zip(&plan.meanings) {
            let (next, is_new) = match meaning {
                Meaning::Work(job) => (Some(job.activity), job.is_opener || state != Some(job.activity)),
                Meaning::Break { .. } => (state, false),
                Meaning::Off | Meaning::Tally(..) => (None, false),
            };
            lines.push(format!("{} {} {} cost {}", name(state), quote(symbol), name(next), u8::from(is_new)));
        }
    }
    writer.add("shifts and changes of activity", json!({"automaton": lines.join("\n")}));
    writer.finish(vec![])
}

/// The sum, over the groups of people who are alike, of the most hours less the fewest.
fn uneven_hours(plan: &Plan, limits: &Limits) -> Value {
    let mut writer = Writer::new(plan, ONE, limits);
    let weights = writer.symbols.table(&writer.paid_in(writer.grain(0)));
    for people in plan.alike() {
        writer.add(
            "even hours",
            json!({"balance": {"weights": weights}, "weight": 1, "on": writer.rows(&people)}),
        );
    }
    writer.finish(vec![])
}
