//! The techniques of the search, each with a switch, and the ledger of what each has cost and found.

use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::SolveOptions;
use super::bounds::lock;
use crate::base::{Guard, Result};

/// A member of the portfolio, or a part of one. Switching a member off switches off its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// The priced search. Its own work is that of decomposing the model.
    Prices,
    /// Beginning again without the gates that a solution has shown to be too dear.
    Hardening,
    /// One price for all demand.
    Hours,
    /// Prices from the dual, smoothed by entropy.
    Smoothing,
    /// Prices by the method of multipliers.
    Multipliers,
    /// Prices by column generation.
    Columns,
    /// Pruning, and branch and price on what is left.
    Tree,
    /// The move in which each row in turn takes its best word.
    Anneal,
    /// The move that makes a new roster by settling all cells together.
    Reinforcement,
    /// The move that makes a new roster by fixing a few rows at a time.
    Dive,
    /// The move that solves for a few rows.
    Rows,
    /// The move that solves for a few positions.
    Window,
    /// Plain SAT search, which is the main search where prices are not.
    Plain,
    /// Local search on the cells.
    Swaps,
    /// Clause learning on the formula. Its own work is that of asking for a cheaper roster.
    Learning,
    /// Its bounds from unsatisfiable cores.
    Cores,
    /// Branch and cut on one linear program. Its own work is that of writing the program.
    Cuts,
    /// Its cutting planes.
    Planes,
    /// Its search with the relaxation.
    Branching,
    /// Its search by propagation alone.
    Propagation,
}

impl Technique {
    /// Each member comes before its parts.
    pub const ALL: &[Technique] = &[
        Technique::Prices,
        Technique::Hardening,
        Technique::Hours,
        Technique::Smoothing,
        Technique::Multipliers,
        Technique::Columns,
        Technique::Tree,
        Technique::Anneal,
        Technique::Reinforcement,
        Technique::Dive,
        Technique::Rows,
        Technique::Window,
        Technique::Plain,
        Technique::Swaps,
        Technique::Learning,
        Technique::Cores,
        Technique::Cuts,
        Technique::Planes,
        Technique::Branching,
        Technique::Propagation,
    ];

    /// The member that it is a part of, or itself.
    pub fn member(self) -> Technique {
        use Technique::*;
        let is_member = |technique: &Technique| matches!(technique, Prices | Plain | Swaps | Learning | Cuts);
        Technique::ALL[..=self as usize].iter().copied().rfind(is_member).unwrap_or(self)
    }

    /// The one that this thread is running, if any.
    pub(super) fn current() -> Option<Technique> {
        RUNNING.get().0
    }
}

/// As `--without` takes it.
impl std::fmt::Display for Technique {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

thread_local! {
    /// The innermost technique, and the thread's count of work when it was last charged.
    static RUNNING: Cell<(Option<Technique>, u64)> = const { Cell::new((None, 0)) };
}

/// What one technique has cost and found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Earnings {
    /// A count of operations, without those of its parts.
    pub work: u64,
    /// The better solutions that it found.
    pub solutions: Finds,
    /// The better bounds.
    pub bounds: Finds,
}

/// How often something was found, and when.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Finds {
    /// How many.
    pub count: usize,
    /// From the making of the ledger to the first and to the last.
    pub times: Option<(Duration, Duration)>,
}

/// Keeps the earnings of each technique, over the searches that are given it. A copy is the same ledger.
#[derive(Clone, Debug)]
pub struct Ledger {
    start: Instant,
    accounts: Arc<Mutex<Vec<Earnings>>>,
}

impl Default for Ledger {
    fn default() -> Self {
        Ledger {
            start: Instant::now(),
            accounts: Arc::new(Mutex::new(vec![Earnings::default(); Technique::ALL.len()])),
        }
    }
}

impl Ledger {
    /// Those of the techniques that have run.
    pub fn earnings(&self) -> Vec<(Technique, Earnings)> {
        let accounts = lock(&self.accounts);
        let all = Technique::ALL.iter().map(|&technique| (technique, accounts[technique as usize]));
        all.filter(|(_, earnings)| *earnings != Earnings::default()).collect()
    }

    /// Credits the technique that this thread is running.
    pub(super) fn credit(&self, kind: fn(&mut Earnings) -> &mut Finds) {
        let Some(technique) = Technique::current() else { return };
        let now = self.start.elapsed();
        let mut accounts = lock(&self.accounts);
        let finds = kind(&mut accounts[technique as usize]);
        finds.count += 1;
        finds.times = Some((finds.times.map_or(now, |(first, _)| first), now));
    }
}

impl SolveOptions {
    pub(super) fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    /// Runs a technique on this thread, unless it is switched off.
    pub(super) fn run<T>(&self, technique: Technique, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        if !self.uses(technique) {
            return Ok(None);
        }
        let outer = self.switch_to(Some(technique));
        let result = work();
        self.switch_to(outer);
        result.map(Some)
    }

    /// Charges the technique that was running, and returns it.
    fn switch_to(&self, technique: Option<Technique>) -> Option<Technique> {
        let now = Guard::work_of_thread();
        let (last, since) = RUNNING.replace((technique, now));
        if let (Some(ledger), Some(last)) = (&self.ledger, last) {
            lock(&ledger.accounts)[last as usize].work += now - since;
        }
        last
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_list_is_in_the_order_of_the_techniques() {
        assert!(
            super::Technique::ALL.iter().enumerate().all(|(index, &technique)| technique as usize == index)
        );
    }
}
