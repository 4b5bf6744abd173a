//! Demand that no row can meet, because there are too few rows or their rules forbid it.

use super::opening::too_brief_in_grammar;
use crate::analyse::propagate;
use crate::base::{Guard, Result};
use crate::circuit::Domains;
use crate::model::{Constraint, Kind, Model, Need, Rows, Scope};

/// The demand on all rows that must be met.
fn hard_needs(model: &Model) -> impl Iterator<Item = (&Constraint, &Need)> {
    model.needs().filter(|(demand, need)| demand.place.is_each_row() && need.required() > 0)
}

pub(super) fn more_than_all_rows(model: &Model) -> Option<String> {
    let Rows::Fixed(rows) = model.rows else { return None };
    let (demand, need) = hard_needs(model).find(|(_, need)| need.required() > rows)?;
    let wanted = model.need_in_words(demand, need);
    Some(format!("{wanted}, with {} ({})", model.presentation.headcount(rows), demand.title))
}

/// Tries each rule on all rows by itself.
pub(super) fn forbidden_by_a_rule(model: &Model, guard: &Guard) -> Result<Option<String>> {
    if hard_needs(model).next().is_none() {
        return Ok(None);
    }
    let is_on_all_rows =
        |rule: &&Constraint| rule.place.scope == Scope::EachRow && matches!(rule.kind, Kind::Each(_));
    for rule in model.constraints.iter().filter(is_on_all_rows) {
        let domains = propagate(&Model { constraints: vec![rule.clone()], ..model.bare() }, 1, guard)?;
        let Some((demand, need)) = hard_needs(model).find(|(_, need)| !can_meet(domains.as_ref(), need))
        else {
            continue;
        };
        let legal = match (&model.presentation.clock, &domains) {
            (Some(_), None) => "day exists".into(),
            (None, None) => "row exists".into(),
            (Some(clock), Some(_)) => format!("day covers {}", clock.moment(need.position)),
            (None, Some(_)) => format!("row covers position {}", need.position + 1),
        };
        let why =
            too_brief_in_grammar(model, rule, need, guard)?.map(|why| why + ", so ").unwrap_or_default();
        let wanted = model.need_in_words(demand, need);
        return Ok(Some(format!(
            "{why}no legal {legal} under {}, but {wanted} ({})",
            rule.title, demand.title
        )));
    }
    Ok(None)
}

fn can_meet(domains: Option<&Domains>, need: &Need) -> bool {
    domains
        .is_some_and(|domains| need.key.symbols.iter().any(|&symbol| domains.allows(need.position, symbol)))
}
