//! Opening hours that are too brief for any shift. A plan states its shortest shift, and a grammar has to be asked.

use std::ops::{Range, RangeInclusive};

use crate::base::{Guard, Result};
use crate::circuit::Domains;
use crate::lower::Problem;
use crate::model::clock::duration;
use crate::model::{Constraint, Expr, Kind, Model, Need, Rule};
use crate::plan::terms::Plan;

fn in_words(shortest: &str, what: &str, lasts: &str, when: &str) -> String {
    format!("the shortest shift is {shortest}, and {what} is open for {lasts}, {when}")
}

pub(super) fn too_brief_in_plan(model: &Model) -> Option<String> {
    let plan = Plan::of(model).filter(|plan| !plan.has_named_shifts())?;
    let shapes = plan.staff.iter().map(|person| &person.terms.shape);
    let shortest = shapes.map(|shape| shape.shortest.max(shape.task)).min()?;
    let busy = plan.busy();
    let is_busy = |open: &Range<i64>| busy.iter().any(|span| open.contains(&span.start));
    let open = plan.open.iter().find(|open| open.end - open.start < shortest && is_busy(open))?;
    let day = plan.calendar.day_name(plan.calendar.day_of(open.start));
    Some(in_words(&duration(shortest), &day, &duration(open.end - open.start), &plan.calendar.times(open)))
}

/// For a need that no row can meet under a grammar: whether that is because of the window around it.
pub(super) fn too_brief_in_grammar(
    model: &Model,
    rules: &Constraint,
    need: &Need,
    guard: &Guard,
) -> Result<Option<String>> {
    let Some(clock) = model.presentation.clock.as_ref().filter(|_| rules.place.is_each_row()) else {
        return Ok(None);
    };
    let mut relaxed = rules.clone();
    let mut windows = vec![];
    if let Kind::Each(Rule::Grammar(grammar)) = &mut relaxed.kind {
        for body in &mut grammar.bodies {
            take_windows(body, &mut windows);
        }
    }
    // Windows count from 1.
    let Some(open) = windows.into_iter().find(|window| window.contains(&(need.position + 1))) else {
        return Ok(None);
    };
    let open = open.start() - 1..*open.end();
    let shortest = shortest_shift(model, relaxed, need, guard)?.filter(|&shortest| shortest > open.len());
    Ok(shortest.map(|shortest| {
        in_words(&clock.duration(shortest), "it", &clock.duration(open.len()), &clock.period(&open))
    }))
}

/// The positions of the shift that meets a need, in the row with the least work that does.
fn shortest_shift(model: &Model, rules: Constraint, need: &Need, guard: &Guard) -> Result<Option<usize>> {
    let Some(rest) = model.presentation.rest() else { return Ok(None) };
    let problem = Problem::for_pricing(&Model { constraints: vec![rules], ..model.bare() }, 1, guard)?;
    let Some((_, circuit)) = problem.circuits().next() else { return Ok(None) };
    let meets = |at, symbol| at != need.position || need.key.symbols.contains(&symbol);
    let domains = Domains::of_test(model.length, model.alphabet.len(), meets);
    let Some(word) = circuit.cheapest_word(&domains, |_, symbol| (symbol != rest).into()) else {
        return Ok(None);
    };
    let (before, after) = word.split_at(need.position);
    let at_work = |symbol: &&usize| **symbol != rest;
    Ok(Some(before.iter().rev().take_while(at_work).count() + after.iter().take_while(at_work).count()))
}

/// Takes the windows out of an expression.
fn take_windows(expr: &mut Expr, taken: &mut Vec<RangeInclusive<usize>>) {
    match expr {
        Expr::Sequence(parts) | Expr::Choice(parts) => {
            for part in parts.iter_mut() {
                take_windows(part, taken);
            }
        }
        Expr::Repeat { body, .. } | Expr::Cost(body, _) => take_windows(body, taken),
        Expr::Span(body, condition) => {
            taken.extend(condition.windows.drain(..).flatten());
            take_windows(body, taken);
        }
        Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_) => {}
    }
}
