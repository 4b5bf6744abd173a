//! Branch and price, depth first (Barnhart and others, 1998).
//!
//! A node is closed only by an exact bound above the cutoff, never by the simplex's own value.

mod branching;
mod pseudocosts;
mod rounding;

use std::sync::Arc;

pub(super) use pseudocosts::Pseudocosts;

use self::branching::{Candidate, candidates};
use self::rounding::whole_solution;
use super::decomposition::{Column, Decomposition};
use super::master::{Bookmark, Decision, Master};
use super::pricing::DualBound;
use super::tuning::tree::{DEEPEST, LEAST_FALL, LEAST_GAIN, SCORE_NOISE};
use crate::base::{Result, Worker};

/// Where a tree gets its cutoff and leaves its solutions.
pub(super) trait Client {
    /// The highest value that is still of use.
    fn cutoff(&self) -> i64;
    fn accept(&self, decomposition: &Decomposition, roster: &[Arc<Column>], value: i64) -> Result<()>;
    /// Called between steps. Returns whether to go on.
    fn proceed(&self) -> Result<bool>;
    /// Hears of each node that is closed, and of the prices that close it.
    fn close(&self, _: &[Decision], _: &DualBound) {}
}

pub(super) enum Ending {
    /// Every solution up to the cutoff has been found or ruled out.
    Complete,
    /// The client called it off.
    Interrupted,
    /// Some part could be neither solved nor split.
    Stuck,
}

/// One side of a branch.
struct Child {
    decision: Decision,
    parent: DualBound,
    /// The parent's value, and how far the decision moves its subject.
    value: f64,
    distance: f64,
}

/// What became of a node.
enum Verdict {
    Closed,
    Stuck,
    Interrupted,
    /// The side to take first, and the other.
    Split(Box<[Child; 2]>),
}

pub(super) struct Tree<'a, 'm> {
    pub master: &'a mut Master<'m>,
    pub pseudocosts: &'a mut Pseudocosts,
    /// How many candidates to try out at each node.
    pub probes: usize,
}

impl Tree<'_, '_> {
    /// Depth first. A node is closed only by an exact bound above the cutoff.
    pub fn search(&mut self, root: DualBound, client: &impl Client, worker: &Worker) -> Result<Ending> {
        let mut open = Vec::<(Bookmark, Child)>::new();
        let mut ending = Ending::Complete;
        let mut verdict = self.visit(root, None, client, worker)?;
        loop {
            let child = match verdict {
                Verdict::Interrupted => return Ok(Ending::Interrupted),
                Verdict::Split(sides) => {
                    let [first, second] = *sides;
                    open.push((self.master.bookmark(), second));
                    first
                }
                Verdict::Closed | Verdict::Stuck => {
                    ending = if matches!(verdict, Verdict::Stuck) { Ending::Stuck } else { ending };
                    let mut latest = std::iter::from_fn(|| open.pop());
                    let Some((bookmark, child)) =
                        latest.find(|(_, child)| child.parent.bound <= client.cutoff())
                    else {
                        return Ok(ending);
                    };
                    self.master.restore(&bookmark, worker)?;
                    child
                }
            };
            self.master.decide(child.decision);
            verdict = self.visit(child.parent, Some((child.value, child.distance)), client, worker)?;
        }
    }

    /// Solves the node that the master is at. `came_by` has its parent's value and its decision's distance.
    fn visit(
        &mut self,
        mut known: DualBound,
        mut came_by: Option<(f64, f64)>,
        client: &impl Client,
        worker: &Worker,
    ) -> Result<Verdict> {
        while client.proceed()? {
            let node = self.master.solve(known, || client.cutoff(), |_| client.proceed(), worker)?;
            let is_closed = node.bound > client.cutoff();
            if !is_closed && !client.proceed()? {
                break;
            }
            let value = if is_closed { client.cutoff() as f64 + 1.0 } else { self.master.value() };
            if let Some(((before, distance), decision)) = came_by.take().zip(self.master.decisions().last()) {
                self.pseudocosts.record(decision, (value - before) / distance);
            }
            if is_closed {
                client.close(self.master.decisions(), &node);
                return Ok(Verdict::Closed);
            }
            let found = candidates(self.master, worker)?;
            if !found.is_empty() {
                return self.split(found, node, (value, client.cutoff()), worker);
            }
            // Nothing is fractional, so only the exact relaxation can close the node or show more to branch on.
            self.offer_whole(client)?;
            known = self.solve_exactly(node, client, worker)?;
            if known.bound > client.cutoff() {
                client.close(self.master.decisions(), &known);
                return Ok(Verdict::Closed);
            }
            if self.master.value() >= value - LEAST_FALL && !self.master.widen_beam() {
                return Ok(Verdict::Stuck);
            }
        }
        Ok(Verdict::Interrupted)
    }

    fn solve_exactly(&mut self, node: DualBound, client: &impl Client, worker: &Worker) -> Result<DualBound> {
        let patience = std::mem::replace(&mut self.master.patience, usize::MAX);
        let solved = self.master.solve(node, || client.cutoff(), |_| Ok(true), worker);
        self.master.patience = patience;
        solved
    }

    fn offer_whole(&self, client: &impl Client) -> Result<()> {
        let decomposition = self.master.decomposition;
        match whole_solution(self.master).and_then(|roster| Some((decomposition.value(&roster)?, roster))) {
            Some((value, roster)) => client.accept(decomposition, &roster, value),
            None => Ok(()),
        }
    }

    fn split(
        &mut self,
        found: Vec<Candidate>,
        node: DualBound,
        (value, cutoff): (f64, i64),
        worker: &Worker,
    ) -> Result<Verdict> {
        if self.master.decisions().len() == DEEPEST {
            return Ok(Verdict::Stuck);
        }
        let (candidate, is_minimum) = self.choose(found, value, cutoff, worker)?;
        let child = |is_minimum: bool| Child {
            decision: candidate.decision(is_minimum),
            parent: node.clone(),
            value,
            distance: candidate.distances()[usize::from(is_minimum)],
        };
        Ok(Verdict::Split(Box::new([is_minimum, !is_minimum].map(child))))
    }

    /// The candidate that raises both sides most, and the side to take first. The pseudocosts pick a few, and
    /// strong branching picks among those (Achterberg, Koch and Martin, 2005).
    fn choose(
        &mut self,
        found: Vec<Candidate>,
        value: f64,
        cutoff: i64,
        worker: &Worker,
    ) -> Result<(Candidate, bool)> {
        let mut random = worker.random();
        let room = cutoff as f64 + 1.0 - value;
        let usual = self.pseudocosts.usual();
        let score = |gains: [f64; 2]| (gains[0].min(room) + LEAST_GAIN) * (gains[1].min(room) + LEAST_GAIN);
        let rank = |candidate: Candidate| {
            let gains = self.pseudocosts.gains(&candidate, usual);
            (score(gains) * (1.0 + SCORE_NOISE * random.f64()), gains, candidate)
        };
        let mut ranked: Vec<_> = found.into_iter().map(rank).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(self.probes.max(1));
        for (rank, gains, candidate) in ranked.iter_mut().take(self.probes) {
            for (side, gain) in gains.iter_mut().enumerate() {
                *gain = (self.master.probe(&candidate.decision(side == 1), value + room, worker)? - value)
                    .max(0.0);
            }
            *rank = score(*gains);
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (_, gains, candidate) = ranked.swap_remove(0);
        Ok((candidate, gains[1] <= gains[0]))
    }
}
