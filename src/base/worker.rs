//! One line of search: its guard, its random numbers, and a count of its work.

use std::cell::{Cell, RefCell};

use super::{Guard, Result};

/// Budgets are in work and never in time, so that a run with one thread repeats exactly.
pub(crate) struct Worker<'a> {
    pub guard: &'a Guard,
    random: RefCell<fastrand::Rng>,
    /// In units of about one gate of a sweep.
    work: Cell<u64>,
}

impl<'a> Worker<'a> {
    pub fn new(guard: &'a Guard, seed: u64) -> Self {
        Worker { guard, random: RefCell::new(fastrand::Rng::with_seed(seed)), work: Cell::new(0) }
    }

    pub fn spend(&self, work: usize) -> Result<()> {
        let before = self.work.replace(self.work.get().saturating_add(work as u64));
        if before >> 18 == self.work.get() >> 18 { Ok(()) } else { self.guard.poll() }
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn random(&self) -> fastrand::Rng {
        self.random.borrow_mut().fork()
    }
}
