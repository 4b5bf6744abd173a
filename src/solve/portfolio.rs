//! Runs several methods on one model, with one incumbent and one bound.

mod shares;

pub(super) use self::shares::Shares;
use super::bounds::Bounds;
use super::{Technique, cutting, learning, swaps};
use crate::base::{Error, Guard, Limit, Result};
use crate::lower::Problem;
use crate::model::Word;

/// How a member beside the main search goes about a problem.
pub(super) type Method = fn(&Problem, &Bounds, &Guard) -> Result<()>;

/// In the scheduler, the main search is member 0 and these follow.
const OTHERS: [(Technique, Method); 3] = [
    (Technique::Cuts, cutting::search),
    (Technique::Learning, learning::search),
    (Technique::Swaps, swaps::search),
];

/// The most gates that a member builds beside the main search.
const MOST_GATES: usize = 6_000_000;

/// Runs `main` and the other members, until the bounds meet or the search is stopped. `main` gives `None` if it is
/// switched off. `shared` is the problem that it works on, if it has one. Otherwise each other member lowers the model
/// for itself.
pub(super) fn search(
    rows: usize,
    shared: Option<&Problem>,
    bounds: &Bounds,
    main: impl Fn(&Guard) -> Result<Option<()>> + Sync,
    guard: &Guard,
) -> Result<()> {
    // A search within a member has the other members beside it already.
    if guard.ticket.is_some() || rows == 0 {
        return main(guard).map(drop);
    }
    if let Some(problem) = shared {
        bounds.shares.expect_size(problem.size() + problem.terms());
        offer_cheapest_cells(problem, bounds, guard)?;
    }
    let options = bounds.search.options;
    let run = |member: usize, guard: &Guard| match member.checked_sub(1).map(|other| OTHERS[other]) {
        None => main(guard)?.map_or(Ok(()), |()| Err(Error::Stopped)),
        Some((technique, method)) => {
            options.run(technique, || assist(rows, shared, bounds, method, guard)).map(drop)
        }
    };
    guard.in_turns(options.threads, 1 + OTHERS.len(), bounds.shares.clone(), run)
}

/// Where no rule forbids anything, any grid is a first solution.
fn offer_cheapest_cells(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    if bounds.best().is_some() || !problem.forbids_nothing() {
        return Ok(());
    }
    let cheapest = |cell: usize| {
        let cost = |&symbol: &usize| problem.cell_costs[cell * problem.symbols() + symbol];
        problem.domains.of(cell).min_by_key(cost).unwrap_or(0)
    };
    let rows: Vec<Word> =
        (0..problem.rows).map(|row| problem.row_cells(row).into_iter().map(cheapest).collect()).collect();
    bounds.try_offer(&rows, guard).map(drop)
}

/// The problem that prices, swaps and clause learning all start from.
pub(super) fn lowered(rows: usize, bounds: &Bounds, guard: &Guard) -> Result<Problem> {
    Problem::for_pricing(bounds.search.model, rows, guard).inspect(|problem| bounds.expect_costs_of(problem))
}

/// A member that finds the model too large leaves it to the others.
fn assist(
    rows: usize,
    shared: Option<&Problem>,
    bounds: &Bounds,
    member: Method,
    guard: &Guard,
) -> Result<()> {
    guard.poll()?;
    let guard = &guard.with_limit(Limit::Circuit, MOST_GATES);
    let result = match shared {
        Some(problem) => check_size(problem, guard).and_then(|()| member(problem, bounds, guard)),
        None => lowered(rows, bounds, guard).and_then(|problem| member(&problem, bounds, guard)),
    };
    match result {
        Err(Error::Limit { .. } | Error::Unsupported(_)) => Ok(()),
        result => result,
    }
}

/// Holds a problem that was lowered under the main search's limits to those of another member.
fn check_size(problem: &Problem, guard: &Guard) -> Result<()> {
    let gates: usize = problem.circuits().map(|(_, circuit)| circuit.size()).sum();
    guard.limits.check(Limit::Circuit, gates, "the size of all circuits together")
}
