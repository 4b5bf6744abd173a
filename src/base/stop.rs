//! Ending a call early, by a deadline or from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Tells running work to end. Clones share one switch.
#[derive(Clone, Debug)]
pub struct Stop {
    /// The parents' switches, and last this one's own.
    switches: Vec<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    /// All the work that has been counted under this stop and its relatives, and the count at which it falls due.
    work: Arc<AtomicU64>,
    last_work: u64,
}

impl Default for Stop {
    fn default() -> Self {
        Stop { switches: vec![Arc::default()], deadline: None, work: Arc::default(), last_work: u64::MAX }
    }
}

impl Stop {
    /// The same switch, which also counts as thrown once `duration` has passed from now.
    #[must_use]
    pub fn after(&self, duration: Duration) -> Self {
        let deadline = Instant::now().checked_add(duration).into_iter().chain(self.deadline).min();
        Stop { deadline, ..self.clone() }
    }

    /// Like [`Stop::after`], for the work that would take an ordinary processor that long. On one thread it always
    /// falls due at the same point.
    #[must_use]
    pub fn after_work_of(&self, duration: Duration) -> Self {
        let budget = (duration.as_secs_f64() * super::WORK_PER_SECOND as f64) as u64;
        let last_work = self.work.load(Ordering::Relaxed).saturating_add(budget).min(self.last_work);
        Stop { last_work, ..self.clone() }
    }

    pub(super) fn count(&self, work: u64) {
        self.work.fetch_add(work, Ordering::Relaxed);
    }

    /// Throws the switch. Safe to call from any thread.
    pub fn request(&self) {
        if let Some(switch) = self.switches.last() {
            switch.store(true, Ordering::Relaxed);
        }
    }

    /// Whether the switch is thrown or the deadline has passed.
    pub fn is_due(&self) -> bool {
        self.switches.iter().any(|switch| switch.load(Ordering::Relaxed))
            || self.work.load(Ordering::Relaxed) >= self.last_work
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// A stop that follows this one, and can be requested without it.
    pub(crate) fn child(&self) -> Self {
        let mut child = self.clone();
        child.switches.push(Arc::default());
        child
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The same switch, with only a share of the time left.
    pub(crate) fn share(&self, share: f64) -> Self {
        self.time_left().map_or_else(|| self.clone(), |left| self.after(left.mul_f64(share)))
    }
}
