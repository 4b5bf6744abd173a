//! Branch and cut, in which each closed node leaves a learnt clause.

use super::branching::{Branch, Pseudocosts, WHOLE};
use super::cuts;
use super::program::Role;
use super::relaxation::Relaxation;
use super::search::{Next, Search};
use crate::base::Result;
use crate::solve::Technique;
use crate::solve::lp::Ending;

/// Rounds of cuts go on until so many in a row have raised the relaxation by next to nothing.
const PATIENCE: usize = 3;
const MOST_ROUNDS: usize = 30;
/// In the tree, looking for cuts takes one part in so many of the work.
const WORK_RATIO: u64 = 50;

/// A node that takes more pivots is left unsolved.
const MOST_PIVOTS_PER_ROW: u64 = 20;

/// The rounds of cuts before the first decision.
#[derive(Default)]
struct Rounds {
    count: usize,
    /// Those in a row that have gained next to nothing.
    idle: usize,
    /// The objective before the first round, and the highest since.
    first: f64,
    highest: f64,
}

impl Rounds {
    /// Whether to have another, now that the relaxation has this objective.
    fn go_on(&mut self, objective: f64) -> bool {
        if self.count >= MOST_ROUNDS || self.idle >= PATIENCE {
            return false;
        }
        if self.count == 0 {
            (self.first, self.highest) = (objective, objective);
        }
        let has_gained = objective - self.highest > 1e-3 + 0.01 * (objective - self.first);
        self.idle = if has_gained { 0 } else { self.idle + 1 };
        self.highest = self.highest.max(objective);
        self.count += 1;
        true
    }
}

pub(super) struct Tree<'a> {
    relaxation: Relaxation<'a>,
    pseudocosts: Pseudocosts,
    /// The branch that has led to the node, with its level.
    came_by: Option<(Branch, usize)>,
    /// The count of pivots, and the most objective, when reduced costs last fixed what they could.
    fixed_at: (u64, i64),
    /// The work that has gone on looking for cuts.
    cutting_work: u64,
    rounds: Rounds,
    /// The count of pivots when the relaxation last had an answer.
    solved_at: u64,
}

impl<'a> Tree<'a> {
    pub fn new(search: &Search<'a>) -> Self {
        Tree {
            relaxation: Relaxation::new(search.program, &mut search.worker.random()),
            pseudocosts: Pseudocosts::new(search.program.bounds.len()),
            came_by: None,
            fixed_at: (u64::MAX, 0),
            cutting_work: 0,
            rounds: Rounds::default(),
            solved_at: 0,
        }
    }

    /// Whether the relaxation has been solved at least once.
    pub fn is_started(&self) -> bool {
        self.rounds.count > 0
    }

    fn add_cuts(&mut self, search: &Search) -> Result<bool> {
        let start = search.worker.work();
        self.relaxation.drop_loose_cuts();
        // That may have dropped the factors, which cuts are made from.
        self.relaxation.simplex.solve(1, f64::INFINITY, search.worker)?;
        let [of_rows, of_cuts] = self.relaxation.nonzeros();
        // Cuts slow every pivot, so they may not outweigh the other rows.
        if of_cuts > of_rows {
            self.cutting_work += 10 * (search.worker.work() - start);
            return Ok(false);
        }
        let separate = || cuts::separate(&self.relaxation, &search.solver.trail, search.worker);
        let cuts = search.bounds.search.options.run(Technique::Planes, separate)?.unwrap_or_default();
        let has_any = !cuts.is_empty();
        self.cutting_work += search.worker.work() - start;
        for cut in cuts {
            self.relaxation.add_cut(cut);
        }
        Ok(has_any)
    }

    /// Solves the node's relaxation, and draws exact conclusions from it. `None` if it must be looked at again.
    fn bound(&mut self, search: &mut Search) -> Result<Option<Ending>> {
        let trail = &search.solver.trail;
        let (least, most) = trail.bounds(search.value);
        let enough = most as f64 + 0.01;
        let mut ending = self.relaxation.solve(trail, enough, search.worker)?;
        let simplex = &self.relaxation.simplex;
        let may_be_cycling =
            simplex.pivots - self.solved_at > MOST_PIVOTS_PER_ROW * (100 + simplex.row_count() as u64);
        if ending == Ending::OutOfPivots && !may_be_cycling {
            return Ok(None);
        }
        self.solved_at = simplex.pivots;
        let is_infeasible = matches!(ending, Ending::Infeasible(_));
        let objective = if is_infeasible { enough } else { self.relaxation.simplex.objective() };
        if let Some((branch, _)) = self.came_by.take().filter(|&(_, level)| level == trail.level()) {
            self.pseudocosts.record(branch, objective.min(enough));
        }
        if let Ending::Infeasible(multipliers) = &ending {
            let negated: Vec<f64> = multipliers.iter().map(|multiplier| -multiplier).collect();
            let inequality = self.relaxation.derive(None, &negated, trail, search.worker)?;
            return Ok((!search.solver.apply(inequality, search.worker)?).then_some(ending));
        }
        let now = (self.relaxation.simplex.pivots, most);
        let raises_bound = trail.level() == 0 && objective > least as f64;
        let may_fix = std::mem::replace(&mut self.fixed_at, now) != now
            && self.relaxation.can_fix(enough - objective, trail);
        if (objective > enough || raises_bound || may_fix) && self.apply_duals(search)? {
            return Ok(None);
        }
        // The exact sum has fallen short of what the simplex promised, so it has to go all the way.
        if ending == Ending::Dear {
            ending = self.relaxation.solve(&search.solver.trail, f64::INFINITY, search.worker)?;
            if self.apply_duals(search)? {
                return Ok(None);
            }
        }
        Ok(Some(ending))
    }

    fn apply_duals(&self, search: &mut Search) -> Result<bool> {
        let duals = self.relaxation.simplex.duals();
        let inequality =
            self.relaxation.derive(Some(search.objective), &duals, &search.solver.trail, search.worker)?;
        search.solver.apply(inequality, search.worker)
    }

    fn offer_if_whole(&self, search: &mut Search) -> Result<()> {
        let values = self.relaxation.simplex.values();
        let mut choices = values.iter().zip(&search.program.roles).filter(|(_, role)| **role == Role::Choice);
        if choices.all(|(value, _)| (value - value.round()).abs() <= WHOLE) {
            search.offer(&values)
        } else {
            Ok(())
        }
    }

    pub fn visit(&mut self, search: &mut Search) -> Result<Next> {
        match self.bound(search)? {
            None => return Ok(Next::LookAgain),
            Some(Ending::Optimal) => self.offer_if_whole(search)?,
            Some(_) => return Ok(Next::AnyDecision),
        }
        if search.is_behind() {
            return Ok(Next::LookAgain);
        }
        let trail = &search.solver.trail;
        let is_due = trail.level() == 0 && self.rounds.go_on(self.relaxation.simplex.objective());
        if (is_due || WORK_RATIO * self.cutting_work < search.worker.work()) && self.add_cuts(search)? {
            return Ok(Next::LookAgain);
        }
        search.worker.spend(8 * search.program.bounds.len())?;
        let branch = self.pseudocosts.choose(search.program, &self.relaxation.simplex, trail);
        self.came_by = branch.map(|branch| (branch, trail.level() + 1));
        Ok(branch.map_or(Next::AnyDecision, |branch| Next::Decide(branch.atom())))
    }
}
