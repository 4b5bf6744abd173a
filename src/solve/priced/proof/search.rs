//! Finds a tree whose every leaf has prices that rule a target out. It is kept, and only written once it is whole.

use std::cell::RefCell;
use std::sync::Arc;

use super::Flows;
use crate::base::{Error, Guard, Limit, Result, Worker};
use crate::solve::Search;
use crate::solve::bounds::{Bounds, Goal, Known};
use crate::solve::priced::context::Context;
use crate::solve::priced::decomposition::{Column, Decomposition};
use crate::solve::priced::master::{Decision, Master};
use crate::solve::priced::pricing::{DualBound, Pricer};
use crate::solve::priced::prover::Prover;
use crate::solve::priced::tree::{Client, Ending, Pseudocosts, Tree};
use crate::solve::priced::tuning::proof::{BYTES_PER_NODE, PROBES_FOR_A_CERTIFICATE};
use crate::solve::proof::highest_ruled_out;

pub(super) struct Leaf {
    /// From the root.
    pub decisions: Vec<Decision>,
    /// For the linking constraints, the blocks and the decisions, as the master has them.
    pub prices: Vec<f64>,
}

/// No solution costs `target` or less.
pub(super) struct Refutation {
    pub target: i64,
    /// Depth first.
    pub leaves: Vec<Leaf>,
}

impl Flows {
    /// The strongest that can be found in time. For a decomposition without costs, one that leaves no solution.
    pub(super) fn refutation(
        &self,
        search: Search,
        decomposition: &Decomposition,
        known: &mut Known,
        guard: &Guard,
    ) -> Result<Option<Refutation>> {
        let mut found = None;
        *known = Bounds::run(search, Goal::Cost, known.clone(), guard, |bounds, until_proved| {
            let most = if decomposition.has_costs { self.problem.cost_range().1 as i64 } else { 0 };
            bounds.expect_range(i64::MIN, most);
            let context = &Context::new(&self.problem, decomposition, true, bounds);
            let root = relaxation(context, until_proved)?;
            let lowest = root.bound.min(bounds.cutoff() + 1);
            let prices = root.prices.clone();
            let at_root = Refutation { target: lowest - 1, leaves: vec![Leaf { decisions: vec![], prices }] };
            found = Some(at_root).filter(|root| decomposition.has_costs || root.target >= 0);
            if decomposition.fits_simplex() && (bounds.best().is_some() || !decomposition.has_costs) {
                let mut pseudocosts = Pseudocosts::default();
                let most_leaves = self.most_leaves(guard);
                let rule_out = |target, guard: &Guard| {
                    Attempt { context, target, most_leaves, leaves: RefCell::default(), guard }
                        .run(&root, &mut pseudocosts)
                };
                let lowest = if decomposition.has_costs { lowest } else { lowest.max(0) };
                let tree = highest_ruled_out(lowest, || bounds.cutoff(), rule_out, guard)?;
                found = tree.map(|(target, leaves)| Refutation { target, leaves }).or(found.take());
            }
            Ok(())
        })?;
        Ok(found)
    }

    fn most_leaves(&self, guard: &Guard) -> usize {
        let nodes = self.layouts.iter().map(|layout| layout.nodes.len()).sum::<usize>() + self.sides.len();
        guard.limits.get(Limit::Proof) as usize / (BYTES_PER_NODE * nodes).max(1)
    }
}

/// The best prices that the time allows.
fn relaxation(context: &Context, guard: &Guard) -> Result<DualBound> {
    match Prover::new(context, &|_| Ok(()), &Worker::new(guard, 0)).relax() {
        Ok(_) | Err(Error::Stopped) => {
            Pricer::new(context.decomposition).judge(context.prices(), &Worker::new(&guard.unhurried(), 0))
        }
        Err(error) => Err(error),
    }
}

struct Attempt<'a> {
    context: &'a Context<'a>,
    target: i64,
    most_leaves: usize,
    leaves: RefCell<Vec<Leaf>>,
    guard: &'a Guard,
}

impl Attempt<'_> {
    fn run(self, root: &DualBound, pseudocosts: &mut Pseudocosts) -> Result<Option<Vec<Leaf>>> {
        let context = self.context;
        let worker = &Worker::new(self.guard, 0);
        let mut master =
            Master::new(context.decomposition, context.relaxed_columns().to_vec(), &root.prices, worker)?;
        let mut tree = Tree { master: &mut master, pseudocosts, probes: PROBES_FOR_A_CERTIFICATE };
        let is_complete = matches!(tree.search(root.clone(), &self, worker)?, Ending::Complete);
        Ok(is_complete.then(|| self.leaves.into_inner()))
    }
}

impl Client for Attempt<'_> {
    /// It never falls, so no part of the tree is left without a leaf.
    fn cutoff(&self) -> i64 {
        self.target
    }

    fn accept(&self, decomposition: &Decomposition, roster: &[Arc<Column>], _: i64) -> Result<()> {
        if decomposition.has_costs {
            self.context.offer(decomposition, roster, self.guard)
        } else {
            Err(Error::Stopped)
        }
    }

    fn proceed(&self) -> Result<bool> {
        let is_of_use = self.context.bounds.cutoff() >= self.target;
        self.guard.poll().map(|()| is_of_use && self.leaves.borrow().len() < self.most_leaves)
    }

    fn close(&self, decisions: &[Decision], by: &DualBound) {
        self.leaves.borrow_mut().push(Leaf { decisions: decisions.to_vec(), prices: by.prices.clone() });
    }
}
