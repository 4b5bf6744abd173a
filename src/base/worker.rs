//! One line of search: its guard, its random numbers, and a count of its work.

use std::cell::{Cell, RefCell};

use super::{Error, Guard, Result};

/// Work is passed on to the guard in batches of 2 to this power.
const BATCH_BITS: u32 = 18;

/// Budgets are in work and never in time, so that a run with one thread repeats exactly.
pub(crate) struct Worker<'a> {
    pub guard: &'a Guard,
    random: RefCell<fastrand::Rng>,
    /// In units of about one gate of a sweep.
    work: Cell<u64>,
    /// The work at which the current task is called off.
    until: Cell<u64>,
}

impl<'a> Worker<'a> {
    pub fn new(guard: &'a Guard, seed: u64) -> Self {
        Worker {
            guard,
            random: RefCell::new(fastrand::Rng::with_seed(seed)),
            work: Cell::new(0),
            until: Cell::new(u64::MAX),
        }
    }

    pub fn spend(&self, work: usize) -> Result<()> {
        let before = self.work.replace(self.work.get().saturating_add(work as u64));
        let batches = (self.work.get() >> BATCH_BITS) - (before >> BATCH_BITS);
        match batches {
            0 => Ok(()),
            _ if self.work.get() > self.until.get() => Err(Error::Stopped),
            _ => self.guard.spend(batches << BATCH_BITS),
        }
    }

    /// What a task gives, or `None` if it takes more than this much work.
    pub fn within<T>(&self, budget: u64, task: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let outer = self.until.replace(self.until.get().min(self.work().saturating_add(budget)));
        let result = task();
        let is_spent = self.work() > self.until.replace(outer);
        match result {
            Err(Error::Stopped) if is_spent && self.work() <= outer => self.guard.poll().map(|()| None),
            result => result.map(Some),
        }
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn random(&self) -> fastrand::Rng {
        self.random.borrow_mut().fork()
    }
}
