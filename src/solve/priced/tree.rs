//! Branch and price, depth first.

mod branching;

use self::branching::{Candidate, candidates, whole_solution};

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decomposition::{Column, Decomposition};
use super::master::{Bookmark, Decision, Master, Subject};
use super::pricing::Relaxation;
use super::tuning::tree::{DEEPEST, PRIOR_OF_GATES};
use crate::base::{Result, Worker};

/// Where a tree gets its cutoff and leaves its solutions.
pub(super) trait Client {
    /// The highest value that is still of use.
    fn cutoff(&self) -> i64;
    fn accept(&self, decomposition: &Decomposition, columns: &[Arc<Column>], value: i64) -> Result<()>;
    /// Called between steps. Returns whether to go on.
    fn proceed(&self) -> Result<bool>;
}

/// How much branching on each subject has raised the relaxation, down and up: a total and a count.
#[derive(Default)]
pub(super) struct Pseudocosts(FxHashMap<Subject, [(f64, f64); 2]>);

impl Pseudocosts {
    /// Forgets what is numbered differently in another pruning of the decomposition.
    pub fn keep_cells(&mut self) {
        self.0.retain(|subject, _| matches!(subject, Subject::Cell { .. }));
    }
    fn record(&mut self, subject: &Subject, is_minimum: bool, gain: f64) {
        let tally = &mut self.0.entry(subject.clone()).or_default()[usize::from(is_minimum)];
        *tally = (tally.0 + gain.max(0.0), tally.1 + 1.0);
    }
}

/// The other side of a branch, yet to be searched.
struct Pending {
    bookmark: Bookmark,
    decision: Decision,
    parent: Relaxation,
    value: f64,
    distance: f64,
}

pub(super) enum Ending {
    /// Every solution up to the cutoff has been found or ruled out.
    Complete,
    /// The client called it off.
    Interrupted,
    /// Some part could be neither solved nor split.
    Stuck,
}

pub(super) struct Tree<'a, 'm> {
    pub master: &'a mut Master<'m>,
    pub pseudocosts: &'a mut Pseudocosts,
    /// How many candidates to try out at each node.
    pub probes: usize,
}

impl Tree<'_, '_> {
    pub fn search(&mut self, root: Relaxation, client: &impl Client, worker: &Worker) -> Result<Ending> {
        let (mut stack, mut ending) = (Vec::<Pending>::new(), Ending::Complete);
        let (mut known, mut came_by) = (root, None::<(f64, f64)>);

        loop {
            if !client.proceed()? {
                return Ok(Ending::Interrupted);
            }

            let node = self.master.solve(known, || client.cutoff(), |_| client.proceed(), worker)?;
            if node.bound <= client.cutoff() && !client.proceed()? {
                return Ok(Ending::Interrupted);
            }
            let value =
                if node.bound > client.cutoff() { client.cutoff() as f64 + 1.0 } else { self.master.value() };
            if let (Some((before, distance)), Some(decision)) = (came_by, self.master.decisions.last()) {
                self.pseudocosts.record(&decision.subject, decision.is_minimum, (value - before) / distance);
            }
            let mut next = None;
            if node.bound <= client.cutoff() {
                worker.spend(self.master.solution().count() * self.master.decomposition.length * 60)?;
                let found = candidates(self.master);
                if found.is_empty() || self.master.decisions.len() == DEEPEST {
                    let whole = whole_solution(self.master).filter(|_| found.is_empty());
                    if let Some((value, columns)) =
                        whole.and_then(|p| Some((self.master.decomposition.value(&p)?, p)))
                    {
                        client.accept(self.master.decomposition, &columns, value)?;
                    }
                    let closed = self.master.solve(node.clone(), || client.cutoff(), |_| Ok(true), worker)?;
                    if closed.bound <= client.cutoff() {
                        if self.master.value() < value - 0.01 {
                            (known, came_by) = (closed, None);
                            continue;
                        }
                        ending = Ending::Stuck;
                    }
                } else {
                    let (candidate, is_minimum) = self.choose(found, value, client.cutoff(), worker)?;
                    let side = |is_minimum: bool| {
                        let decision = candidate.decision(is_minimum);
                        let distance = (decision.count as f64 - candidate.amount).abs();
                        Pending {
                            bookmark: self.master.bookmark(),
                            decision,
                            parent: node.clone(),
                            value,
                            distance,
                        }
                    };
                    stack.push(side(!is_minimum));
                    next = Some(side(is_minimum));
                }
            }
            let step = match next {
                Some(step) => step,
                None => {
                    let mut open = std::iter::from_fn(|| stack.pop());
                    let Some(step) = open.find(|step| step.parent.bound <= client.cutoff()) else {
                        return Ok(ending);
                    };
                    self.master.restore(&step.bookmark, worker)?;
                    step
                }
            };
            self.master.decide(step.decision);
            (known, came_by) = (step.parent, Some((step.value, step.distance)));
        }
    }

    /// The candidate that raises both sides most, and the side to take first.
    fn choose(
        &mut self,
        found: Vec<Candidate>,
        value: f64,
        cutoff: i64,
        worker: &Worker,
    ) -> Result<(Candidate, bool)> {
        let mut random = worker.random();
        let room = cutoff as f64 + 1.0 - value;
        let distances = |c: &Candidate| [c.amount.fract(), 1.0 - c.amount.fract()];
        let score = |gains: [f64; 2]| (gains[0].min(room) + 1e-3) * (gains[1].min(room) + 1e-3);
        let (total, count) = self
            .pseudocosts
            .0
            .values()
            .flatten()
            .fold((1e-3, 1.0), |sum, tally| (sum.0 + tally.0, sum.1 + tally.1));
        let usual = total / count;
        let mut ranked: Vec<_> = found
            .into_iter()
            .map(|candidate| {
                let past = self.pseudocosts.0.get(&candidate.subject).copied().unwrap_or_default();
                let prior =
                    if matches!(candidate.subject, Subject::Gates { .. }) { PRIOR_OF_GATES } else { 1.0 }
                        * usual;
                let gains = [0, 1]
                    .map(|side| distances(&candidate)[side] * (past[side].0 + prior) / (past[side].1 + 1.0));
                (score(gains) * (1.0 + 0.3 * random.f64()), gains, candidate)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(self.probes.max(1));
        if self.probes > 0 {
            for (rank, gains, candidate) in &mut ranked {
                for (side, gain) in gains.iter_mut().enumerate() {
                    *gain = (self.master.probe(candidate.decision(side == 1), value + room, worker)? - value)
                        .max(0.0);
                }
                *rank = score(*gains);
            }
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        let (_, gains, candidate) = ranked.swap_remove(0);
        Ok((candidate, gains[1] <= gains[0]))
    }
}
