//! Removes the symbols that no constraint supports, until nothing changes.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Selection;
use super::bound::ObjectiveBound;
use super::earley::Earley;
use super::matching::all_different_supports;
use crate::base::{Guard, Result, Stop};
use crate::circuit::Domains;
use crate::lower::{Logic, Problem, distinct, remaining_ranges};
use crate::model::{Balance, Band, Constraint, Kind, Model, Rule, Sum, Weighing};

/// The most states to spend on filtering exactly where that is hard in general.
const EXACT_BUDGET: usize = 100_000;

/// The propagator for grammars and regular expressions. Both leave the same symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Parser {
    /// Bottom-up, on the grammar in binary form.
    #[default]
    Cyk,
    /// Top-down and from the left, on the grammar as written.
    Earley,
}

/// The symbols of each cell, by row and position.
pub type CellDomains = Vec<Vec<Vec<String>>>;

/// The symbols left in each cell after propagation, or `None` if some cell has none. With a range of lengths, a cell
/// that no word reaches is empty.
///
/// # Errors
/// It fails past a limit, and if the row count is not fixed.
pub fn filter(model: &Model, parser: Parser) -> Result<Option<CellDomains>> {
    Selection::default().filter(model, parser)
}

impl Selection {
    /// Like [`filter`], with the bound as one more constraint.
    pub fn filter(self, model: &Model, parser: Parser) -> Result<Option<CellDomains>> {
        let rows = self.rows(model, "filter")?;
        let domains = Guard::run(&model.limits, &Stop::default(), |guard| {
            fixpoint(model, rows, parser, self.bound, guard)
        })?;
        Ok(domains.map(|domains| {
            let names = |cell| model.spell(&domains.of(cell).collect::<Vec<_>>());
            (0..rows).map(|row| (row * model.length..).take(model.length()).map(names).collect()).collect()
        }))
    }
}

pub(crate) fn propagate(model: &Model, rows: usize, guard: &Guard) -> Result<Option<Domains>> {
    fixpoint(model, rows, Parser::Cyk, None, guard)
}

enum Propagator<'a> {
    Logic(Arc<Logic>),
    Earley(Arc<Earley<'a>>),
    Bound(ObjectiveBound),
}

fn fixpoint(
    model: &Model,
    rows: usize,
    parser: Parser,
    bound: Option<i64>,
    guard: &Guard,
) -> Result<Option<Domains>> {
    // A parser sees a repeated cell as two, so such a scope goes through the circuit either way.
    let is_for_earley = |constraint: &Constraint| {
        let has_repeats = || {
            constraint
                .place
                .sequences(rows, model.length)
                .iter()
                .any(|cells| distinct(cells).0.len() < cells.len())
        };
        parser == Parser::Earley && matches!(constraint.kind, Kind::Each(Rule::Grammar(_))) && !has_repeats()
    };
    let problem = Problem::of_constraints(model, rows, |constraint| !is_for_earley(constraint), guard)?;
    let mut propagators: Vec<_> =
        problem.requirements().into_iter().map(|p| (p.cells, Propagator::Logic(p.logic))).collect();
    for constraint in model.constraints.iter().filter(|constraint| is_for_earley(constraint)) {
        let Kind::Each(Rule::Grammar(grammar)) = &constraint.kind else { continue };
        let earley = Arc::new(Earley::new(grammar, guard)?);
        let sequences = constraint.place.sequences(rows, model.length).into_iter();
        propagators.extend(sequences.map(|cells| (cells.into(), Propagator::Earley(earley.clone()))));
    }
    if let Some(bound) = bound {
        let objective = ObjectiveBound::new(&Problem::new(model, rows, guard)?, bound, guard)?;
        propagators.push(((0..problem.domains.len()).collect(), Propagator::Bound(objective)));
    }

    let mut domains = problem.domains;
    let mut watchers = vec![vec![]; domains.len()];
    for (index, (cells, _)) in propagators.iter().enumerate() {
        for &cell in cells.iter() {
            watchers[cell].push(index);
        }
    }
    let mut queue = (0..propagators.len()).collect::<VecDeque<_>>();
    let mut is_queued = vec![true; propagators.len()];
    while let Some(index) = queue.pop_front() {
        let (cells, propagator) = &propagators[index];
        let selected = domains.select(cells);
        let (kept, is_exact) = match propagator {
            _ if selected.is_wiped_out() => return Ok(None),
            Propagator::Logic(logic) => {
                (supports(logic, &selected, guard)?, matches!(**logic, Logic::Circuit(_)))
            }
            Propagator::Bound(objective) => (objective.supports(&selected), false),
            Propagator::Earley(earley) => (earley.supports(&selected, guard)?, true),
        };
        let Some(kept) = kept else { return Ok(None) };
        is_queued[index] = is_exact;
        for &watcher in domains.narrow(cells, &kept).into_iter().flat_map(|cell| &watchers[cell]) {
            queue.extend((!std::mem::replace(&mut is_queued[watcher], true)).then_some(watcher));
        }
        is_queued[index] &= !is_exact;
    }
    Ok(Some(domains).filter(|domains| !domains.is_wiped_out()))
}

/// Symbols that include all those of the sequences that satisfy the logic, and just those where that is cheap.
fn supports(logic: &Logic, domains: &Domains, guard: &Guard) -> Result<Option<Domains>> {
    let exact = match logic {
        Logic::Circuit(circuit) => return Ok(circuit.supports(domains)),
        Logic::AllDifferent => return Ok(all_different_supports(domains)),
        Logic::Precedence(_) | Logic::Lex { .. } | Logic::Beside(_) => {
            Some(logic.to_circuit(domains, guard)?)
        }
        // Bounds alone are exact for a count.
        Logic::Sum(sum) if sum.weights.is_count() => None,
        Logic::Sum(_) | Logic::Linear(_) => {
            guard.within(10 * EXACT_BUDGET, |guard| logic.to_circuit(domains, guard))?
        }
        _ => guard.within(EXACT_BUDGET, |guard| logic.language(domains, guard))?,
    };
    if let Some(circuit) = exact {
        return Ok(circuit.supports(domains));
    }
    let mut kept = domains.clone();
    let everywhere = (0..domains.len()).collect::<Vec<_>>();
    match logic {
        Logic::Sum(sum) => return Ok(within_bounds(sum, domains)),
        Logic::Linear(sum) => return Ok(within_bounds(sum, domains)),
        Logic::Balance(balance, width) => return Ok(within_spread(balance, *width, domains)),
        Logic::All(parts) => {
            for part in parts {
                let Some(supported) = supports(part, &kept, guard)? else { return Ok(None) };
                kept.narrow(&everywhere, &supported);
            }
        }
        Logic::Any(parts) => {
            let each = parts.iter().map(|part| supports(part, domains, guard)).collect::<Result<Vec<_>>>()?;
            let mut possible = each.into_iter().flatten();
            let Some(first) = possible.next() else { return Ok(None) };
            kept = first;
            for other in possible {
                kept.widen(&other);
            }
        }
        Logic::Through(indices, inner) => {
            let Some(supported) = supports(inner, &domains.select(indices), guard)? else { return Ok(None) };
            kept.narrow(indices, &supported);
        }
        Logic::Outside(circuit) if (0..domains.len()).all(|at| domains.of(at).count() == 1) => {
            return Ok(circuit.supports(domains).is_none().then_some(kept));
        }
        _ => {}
    }
    Ok(Some(kept).filter(|kept| !kept.is_wiped_out()))
}

fn within_bounds(sum: &Sum<impl Weighing>, domains: &Domains) -> Option<Domains> {
    let ranges = remaining_ranges(&sum.weights, domains);
    let mut kept = domains.clone();
    let (min, max) = (i128::from(sum.band.limits().0), i128::from(sum.band.limits().1));
    for at in 0..domains.len() {
        let others = (
            ranges[0].0 - (ranges[at].0 - ranges[at + 1].0),
            ranges[0].1 - (ranges[at].1 - ranges[at + 1].1),
        );
        for symbol in domains.of(at) {
            let weight = i128::from(sum.weights.at(at).of(symbol));
            kept.set(at, symbol, others.0 + weight <= max && others.1 + weight >= min);
        }
    }
    (min <= max && ranges[0].0 <= max && ranges[0].1 >= min && !kept.is_wiped_out()).then_some(kept)
}

/// The level is at most that of the most totals, and so high that no least total is too far above it.
fn within_spread(balance: &Balance, width: usize, domains: &Domains) -> Option<Domains> {
    let cells: Vec<usize> = (0..domains.len()).collect();
    let range = |sequence| remaining_ranges(&balance.weights, &domains.select(sequence))[0];
    let ranges: Vec<_> = cells.chunks(width).map(range).collect();
    let spread = i128::from(balance.widest());
    let highest = balance.level(ranges.iter().map(|range| range.1));
    let lowest =
        ranges.iter().enumerate().map(|(index, range)| balance.level_of(index, range.0 - spread)).max()?;
    let mut kept = domains.clone();
    for (index, sequence) in cells.chunks(width).enumerate() {
        let end =
            |count: i128| (count - balance.offset(index)).clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let share = balance.share(index);
        let band = Band::hard(end(lowest.ceiling(share)), end(highest.floor(share) + spread));
        kept.narrow(
            sequence,
            &within_bounds(&Sum { weights: balance.weights.clone(), band }, &domains.select(sequence))?,
        );
    }
    Some(kept)
}
