//! Branch and cut with clause learning, on the problem as one integer linear program.
//!
//! Two searches take turns. One solves the relaxation at each node, which suits sums with large weights. The other only
//! propagates, and learns from far more conflicts, which suits spreads and other rules whose relaxation is weak.

mod activity;
mod branching;
mod clauses;
mod cuts;
mod inequalities;
mod program;
mod relaxation;
mod search;
mod solver;
mod trail;
mod tree;

use self::program::{Program, Role, Row};
use self::search::{Next, Search};
use self::tree::Tree;
use super::Technique;
use super::bounds::Bounds;
use crate::base::{Error, Guard, Limit, Result, Worker, gcd};
use crate::lower::Problem;

/// On a larger program the simplex takes longer than anyone waits.
const MOST_LITERALS: usize = 1_500_000;

/// The work of a turn at first, and the turns that the search with the relaxation has for each of the other's.
const SHORTEST_TURN: u64 = 1 << 20;
const TREE_TURNS: u64 = 8;

/// Goes on until the bounds meet or it is stopped.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    let guard = &guard.with_limit(Limit::Formula, MOST_LITERALS);
    guard.limits.check(Limit::Formula, 3 * problem.size() + problem.terms(), "the linear program")?;
    let mut program = Program::of(problem, guard)?;
    if program.is_infeasible {
        bounds.raise_bound(i64::MAX);
        return Ok(());
    }
    let (objective, unit) = with_value(&mut program)?;
    let workers = [0, 1].map(|number| Worker::new(guard, bounds.search.options.seed.wrapping_add(number)));
    let [mut relaxed, mut plain] =
        workers.each_ref().map(|worker| Search::new(&program, &objective, unit, bounds, worker));
    let mut tree = Tree::new(&relaxed);
    let options = bounds.search.options;
    while relaxed.catch_up()? && plain.catch_up()? {
        guard.poll()?;
        let turn = SHORTEST_TURN.max(workers[0].work().max(workers[1].work()) / 16);
        let tree_turn = if tree.is_started() { TREE_TURNS * turn } else { turn };
        let turns = [
            options.run(Technique::Branching, || relaxed.advance(tree_turn, |search| tree.visit(search)))?,
            options.run(Technique::Propagation, || plain.advance(turn, |_| Ok(Next::AnyDecision)))?,
        ];
        if turns == [None, None] {
            break;
        }
    }
    Ok(())
}

/// Divides the costs by their unit, and adds a last variable for their sum. Returns the row that says so, and the unit.
fn with_value(program: &mut Program) -> Result<(Row, i64)> {
    let unit = program.costs.iter().copied().fold(0, gcd).max(1);
    for cost in &mut program.costs {
        *cost /= unit;
    }
    let mut objective = Row::new(program.costs.iter().copied().enumerate().collect(), i64::MIN, 0);
    if objective.magnitude(&program.bounds).saturating_mul(unit.into()) > 1 << 58 {
        return Err(Error::Unsupported("the costs are too large for a linear program".into()));
    }
    let (least, most) = objective.range(&program.bounds);
    objective.terms.push((program.variable((least as i64, most as i64), 0, Role::Auxiliary), -1));
    Ok((objective, unit))
}
