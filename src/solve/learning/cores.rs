//! Raises the bound from unsatisfiable cores, by OLL (Morgado, Dodaro and Marques-Silva, CP 2014).
//!
//! The solver is asked for a solution that pays for nothing. A core is a set of literals of which one must be
//! paid for. Its least weight goes into the bound, and a count of them takes over that weight, for the second
//! and any further one. Heavy literals come first, and counts are only built once no disjoint core is left
//! (Berg and Järvisalo, CP 2017).

use std::collections::BTreeMap;

use super::Learner;
use crate::base::{Result, summed};
use crate::formula::{Count, Formula, Lit};
use crate::solve::sat::Verdict;

/// For one try to do without a literal of a core, and the largest core for which that is tried.
const CONFLICTS_TO_SHRINK: u64 = 50;
const LARGEST_TO_SHRINK: usize = 50;

/// The most cores in one turn.
const CORES_PER_TURN: usize = 100;

/// The count of a core's true literals.
struct Relaxation {
    count: Count,
    size: usize,
    weight: i64,
}

/// Every solution costs `bound`, plus the weights of its true literals, plus what the counts have yet to show.
pub(super) struct Cores {
    bound: i64,
    weights: BTreeMap<Lit, i64>,
    /// Only literals this heavy are assumed false.
    threshold: i64,
    /// Cores that have no count yet, each with its weight.
    pending: Vec<(Vec<Lit>, i64)>,
    relaxations: Vec<Relaxation>,
    /// For the last output of each count: which count it is, and the number that it says is passed.
    outputs: BTreeMap<Lit, (usize, usize)>,
}

impl Cores {
    pub fn new(formula: &Formula) -> Self {
        let weights: BTreeMap<Lit, i64> = summed(formula.objective.clone()).into_iter().collect();
        let threshold = weights.values().max().map_or(1, |&heaviest| (heaviest / 2).max(1));
        Cores {
            bound: formula.offset,
            weights,
            threshold,
            pending: vec![],
            relaxations: vec![],
            outputs: BTreeMap::new(),
        }
    }

    /// Takes cores until the solver needs more than so many conflicts for one.
    pub fn raise_bound(&mut self, learner: &mut Learner, conflicts: u64) -> Result<()> {
        for _ in 0..CORES_PER_TURN {
            self.harden(learner);
            let heavy = self.weights.iter().filter(|&(_, &weight)| weight >= self.threshold);
            match learner.solve(&heavy.map(|(lit, _)| -lit).collect::<Vec<_>>(), conflicts)? {
                Verdict::Core(core) => self.pay_for(shrunk(core, learner)?, learner)?,
                Verdict::Satisfiable(_) if self.pending.is_empty() => self.lower_threshold(),
                Verdict::Satisfiable(_) => self.relax_pending(learner)?,
                Verdict::Undecided => return self.relax_pending(learner),
            }
        }
        Ok(())
    }

    /// Forbids each literal that would by itself cost as much as the best roster.
    fn harden(&mut self, learner: &mut Learner) {
        let room = learner.bounds.cutoff().saturating_sub(self.bound);
        for (&lit, _) in self.weights.iter().filter(|&(_, &weight)| weight > room) {
            learner.formula.add([-lit]);
        }
        self.weights.retain(|_, weight| *weight <= room);
    }

    fn lower_threshold(&mut self) {
        let next = self.weights.values().filter(|&&weight| weight < self.threshold).max();
        self.threshold = next.map_or(1, |&next| (next / 2).max(1));
    }

    fn pay_for(&mut self, core: Vec<Lit>, learner: &mut Learner) -> Result<()> {
        let lits: Vec<Lit> = core.iter().map(|assumed| -assumed).collect();
        let least = lits.iter().map(|lit| self.weights[lit]).min().unwrap_or(0);
        for lit in &lits {
            self.weights.entry(*lit).and_modify(|weight| *weight -= least);
            if let Some((relaxation, passed)) = self.outputs.remove(lit) {
                self.charge_past(relaxation, passed + 1, learner)?;
            }
        }
        self.weights.retain(|_, weight| *weight > 0);
        self.bound += least;
        learner.bounds.raise_bound(self.bound);
        learner.formula.add(lits.iter().copied());
        self.pending.push((lits, least));
        Ok(())
    }

    fn relax_pending(&mut self, learner: &mut Learner) -> Result<()> {
        for (lits, weight) in std::mem::take(&mut self.pending) {
            self.relaxations.push(Relaxation { count: Count::new(&lits, None), size: lits.len(), weight });
            self.charge_past(self.relaxations.len() - 1, 1, learner)?;
        }
        Ok(())
    }

    /// Puts a count's weight on its passing a number.
    fn charge_past(&mut self, index: usize, number: usize, learner: &mut Learner) -> Result<()> {
        let Relaxation { count, size, weight } = &mut self.relaxations[index];
        if number < *size {
            let passes = -count.at_most(number, &mut learner.formula, learner.guard)?;
            self.weights.insert(passes, *weight);
            self.outputs.insert(passes, (index, number));
        }
        Ok(())
    }
}

/// A core without the assumptions that it is quickly shown not to need. Small cores make small counts.
fn shrunk(mut core: Vec<Lit>, learner: &mut Learner) -> Result<Vec<Lit>> {
    let candidates = if (2..=LARGEST_TO_SHRINK).contains(&core.len()) { core.clone() } else { vec![] };
    for candidate in candidates {
        let others: Vec<Lit> = core.iter().copied().filter(|&lit| lit != candidate).collect();
        if (1..core.len()).contains(&others.len())
            && let Verdict::Core(smaller) = learner.solve(&others, CONFLICTS_TO_SHRINK)?
        {
            core = smaller;
        }
    }
    Ok(core)
}
