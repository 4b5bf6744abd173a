//! How much branching on each subject has raised the relaxation (Bénichou and others, 1971).

use rustc_hash::FxHashMap;

use super::branching::Candidate;
use crate::solve::priced::master::{Decision, Subject};
use crate::solve::priced::tuning::tree::LEAST_GAIN;

#[derive(Clone, Copy, Default)]
struct Tally {
    gain: f64,
    count: f64,
}

/// Down, and up.
#[derive(Default)]
pub(in crate::solve::priced) struct Pseudocosts(FxHashMap<Subject, [Tally; 2]>);

impl Pseudocosts {
    /// Forgets what is numbered differently in another pruning of the decomposition.
    pub fn keep_cells(&mut self) {
        self.0.retain(|subject, _| matches!(subject, Subject::Cell { .. }));
    }

    /// `gain` is for each unit that the decision moved its subject.
    pub(super) fn record(&mut self, decision: &Decision, gain: f64) {
        let tally =
            &mut self.0.entry(decision.subject.clone()).or_default()[usize::from(decision.is_minimum)];
        *tally = Tally { gain: tally.gain + gain.max(0.0), count: tally.count + 1.0 };
    }

    /// The mean gain of all branches.
    pub(super) fn usual(&self) -> f64 {
        let (gain, count) = self
            .0
            .values()
            .flatten()
            .fold((LEAST_GAIN, 1.0), |sum, tally| (sum.0 + tally.gain, sum.1 + tally.count));
        gain / count
    }

    /// What each side of a candidate is expected to gain.
    pub(super) fn gains(&self, candidate: &Candidate, usual: f64) -> [f64; 2] {
        let past = self.0.get(&candidate.subject).copied().unwrap_or_default();
        [0, 1].map(|side| {
            candidate.distances()[side] * (past[side].gain + candidate.prior * usual)
                / (past[side].count + 1.0)
        })
    }
}
