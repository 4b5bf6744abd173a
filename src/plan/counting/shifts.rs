//! Causes that a row's own grammar shows: a shift too long for the opening hours, or too few hours within reach.

use std::ops::RangeInclusive;

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, DEAD, Domains, NEVER, Pricing};
use crate::lower::{Logic, Problem};
use crate::model::{Constraint, Expr, Kind, Model, Need, Rule, Weighing, Word};

/// The word within the domains whose prices add up to the least.
fn cheapest(circuit: &Circuit, domains: &Domains, price: impl Fn(usize, usize) -> i64) -> Option<Word> {
    let mut pricing = Pricing { values: vec![0; circuit.nodes()], ..Pricing::default() };
    for (leaf, (at, symbol)) in circuit.leaves().filter_map(|leaf| Some((leaf, circuit.as_leaf(leaf)?))) {
        pricing.values[leaf as usize] = if domains.allows(at, symbol) { price(at, symbol) } else { NEVER };
    }
    let best_gate = |pricing: &Pricing, node| {
        pricing.gate_values(circuit, node).min_by_key(|gate| gate.1).map_or(0, |gate| gate.0)
    };
    (pricing.sweep(circuit) < DEAD).then(|| circuit.derive(|node| best_gate(&pricing, node)).0)
}

/// Takes the windows out of an expression.
fn take_windows(expr: &mut Expr, taken: &mut Vec<RangeInclusive<usize>>) {
    match expr {
        Expr::Sequence(parts) | Expr::Choice(parts) => {
            parts.iter_mut().for_each(|part| take_windows(part, taken))
        }
        Expr::Repeat { body, .. } | Expr::Cost(body, _) => take_windows(body, taken),
        Expr::Span(body, condition) => {
            taken.extend(condition.windows.drain(..).flatten());
            take_windows(body, taken);
        }
        Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_) => {}
    }
}

/// For a need that no row can meet under a grammar: whether that is because its opening hours are too short.
pub(super) fn too_brief_an_opening(
    model: &Model,
    rules: &Constraint,
    need: &Need,
    guard: &Guard,
) -> Result<Option<String>> {
    let shown = &model.presentation;
    let mut relaxed = rules.clone();
    let mut windows = vec![];
    if let Kind::Each(Rule::Grammar(grammar)) = &mut relaxed.kind {
        grammar.bodies.iter_mut().for_each(|body| take_windows(body, &mut windows));
    }
    let open = windows.into_iter().find(|window| window.contains(&(need.position + 1)));
    let (Some(open), Some(clock), Some(rest), true) =
        (open, shown.clock, shown.rest(), rules.place.is_each_row())
    else {
        return Ok(None);
    };
    let problem = Problem::for_pricing(&Model { constraints: vec![relaxed], ..model.bare() }, 1, guard)?;
    let meets = |at, symbol| at != need.position || need.key.symbols.contains(&symbol);
    let domains = Domains::of_test(model.length, model.alphabet.len(), meets);
    let word = problem
        .circuits()
        .next()
        .and_then(|(_, circuit)| cheapest(circuit, &domains, |_, symbol| (symbol != rest).into()));
    let Some(word) = word else { return Ok(None) };
    let (before, after) = word.split_at(need.position);
    let at_work = |symbol: &&usize| **symbol != rest;
    let shortest = before.iter().rev().take_while(at_work).count() + after.iter().take_while(at_work).count();
    let open = open.start() - 1..*open.end();
    let least = clock.duration(shortest);
    let lasts = clock.duration(open.len());
    let when = clock.period(&open);
    Ok((shortest > open.len())
        .then(|| format!("the shortest shift is {least}, and it is open for {lasts}, {when}")))
}

/// A least amount of work that some row's shift rules and days off do not leave room for.
pub(super) fn hours_out_of_reach(model: &Model, rows: usize, guard: &Guard) -> Result<Option<String>> {
    let shown = &model.presentation;
    let length = model.length;
    let Some(clock) = shown.clock else { return Ok(None) };
    let problem = Problem::for_pricing(model, rows, guard)?;
    for posting in &problem.postings {
        let (Logic::Sum(sum), Some(row)) = (&*posting.logic, problem.only_row(&posting.cells)) else {
            continue;
        };
        let least = sum.band.limits().0;
        let positions = posting.positions(length);
        let is_plain =
            least > 0 && sum.weights.heaviest() < 1 << 20 && positions.is_sorted_by(|a, b| a + 1 == *b);
        let Some(work) = shown.as_workload(&sum.weights).filter(|_| is_plain) else { continue };
        let span = positions[0]..positions[0] + positions.len();
        let domains = problem.domains.select(&problem.row_cells(row));
        let weight = |at: usize, symbol| if span.contains(&at) { sum.weights.of(symbol) } else { 0 };
        for rules in problem
            .postings
            .iter()
            .filter(|other| other.cells.first() == Some(&(row * length)) && other.reads_whole_row(length))
        {
            guard.poll()?;
            let Logic::Circuit(circuit) = &*rules.logic else { continue };
            let Some(word) = cheapest(circuit, &domains, |at, symbol| -weight(at, symbol)) else { continue };
            let most: i64 = word.iter().enumerate().map(|(at, &symbol)| weight(at, symbol)).sum();
            if most < least {
                let [least, most] = [least, most].map(|total| shown.amount(work(total)));
                let name = shown.row_title(row);
                let title = &model.constraints[rules.constraint].title;
                let when = clock.period(&span);
                return Ok(Some(format!(
                    "{name} must work {least} from {when}, and can work {most} under {title} and their days off"
                )));
            }
        }
    }
    Ok(None)
}
