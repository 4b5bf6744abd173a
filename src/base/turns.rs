//! Lets more threads than there are cores take turns, by the work that each has done.
//!
//! This is stride scheduling (Waldspurger and Weihl, 1995). A thread gives up its core only where it counts
//! its work, so any code that counts can share a core, however deep in a construction or a solver it is. With
//! one core just one thread runs at a time, in an order that depends on the counts alone, and so a run
//! repeats exactly.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// A turn lasts this much work at first, and grows with the work so far, since each change costs the caches.
const SHORTEST_TURN: u64 = 1 << 21;
const LONGEST_TURN: u64 = 1 << 26;
/// A thread with a small share has turns that are shorter in proportion, down to this part. Otherwise one turn of its
/// would hold up a search that is over in a few.
const LEAST_PART_OF_A_TURN: f64 = 1.0 / 16.0;

/// How the work is shared out.
pub(crate) trait Policy: Send + Sync {
    /// The weight of a thread of a member, once all together have done so much work. It is positive.
    fn share(&self, member: usize, work: u64) -> f64;
}

#[derive(PartialEq)]
enum State {
    Running,
    /// It can run once these threads have left.
    Waiting(Vec<usize>),
    Left,
}

struct Thread {
    state: State,
    member: usize,
    /// Its work before its last turn, weighted by its share.
    pass: f64,
    /// That turn is weighted only when the next begins, so a thread whose share has grown does not wait on
    /// the old one.
    last_turn: u64,
    wake: Arc<Condvar>,
}

struct Queue {
    threads: Vec<Thread>,
    idle_cores: usize,
    /// The highest pass that has been given a turn.
    now: f64,
    work: u64,
    policy: Arc<dyn Policy>,
}

impl Queue {
    /// The lowest runs next.
    fn next_pass(&self, index: usize) -> f64 {
        let Thread { member, pass, last_turn, .. } = self.threads[index];
        pass + last_turn as f64 / self.policy.share(member, self.work)
    }

    fn turn_length(&self) -> u64 {
        (self.work / 64).clamp(SHORTEST_TURN, LONGEST_TURN)
    }

    fn dispatch(&mut self) {
        while self.idle_cores > 0 {
            let has_left = |&other: &usize| self.threads[other].state == State::Left;
            let is_ready = |&index: &usize| matches!(&self.threads[index].state, State::Waiting(others) if others.iter().all(has_left));
            let ready = (0..self.threads.len()).filter(is_ready).map(|index| (index, self.next_pass(index)));
            let Some((next, pass)) = ready.min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            let thread = &mut self.threads[next];
            thread.state = State::Running;
            thread.pass = pass;
            thread.wake.notify_one();
            self.now = self.now.max(pass);
            self.idle_cores -= 1;
        }
    }
}

/// One thread's place in the queue.
pub(crate) struct Ticket {
    queue: Arc<Mutex<Queue>>,
    index: usize,
    /// Whom it works for.
    pub member: usize,
    /// In this turn. Only its own thread touches these.
    spent: AtomicU64,
    allowed: AtomicU64,
}

impl Ticket {
    /// For the thread that calls, which is member 0 and has a core.
    pub(super) fn first(cores: usize, policy: Arc<dyn Policy>) -> Ticket {
        let thread =
            Thread { state: State::Running, member: 0, pass: 0.0, last_turn: 0, wake: Arc::default() };
        let queue =
            Queue { threads: vec![thread], idle_cores: cores.saturating_sub(1), now: 0.0, work: 0, policy };
        Ticket::new(Arc::new(Mutex::new(queue)), 0, 0)
    }

    fn new(queue: Arc<Mutex<Queue>>, index: usize, member: usize) -> Ticket {
        Ticket { queue, index, member, spent: AtomicU64::new(0), allowed: AtomicU64::new(SHORTEST_TURN) }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For a thread that is about to be started. It is queued as though it had just had a turn.
    pub(super) fn issue(&self, member: usize) -> Ticket {
        let mut queue = self.queue();
        let state = State::Waiting(vec![]);
        let thread =
            Thread { state, member, pass: queue.now, last_turn: queue.turn_length(), wake: Arc::default() };
        queue.threads.push(thread);
        queue.dispatch();
        Ticket::new(self.queue.clone(), queue.threads.len() - 1, member)
    }

    /// Blocks until this thread has a core.
    pub(super) fn wait(&self) {
        let queue = self.queue();
        let wake = queue.threads[self.index].wake.clone();
        let queue = wake.wait_while(queue, |queue| queue.threads[self.index].state != State::Running);
        let queue = queue.unwrap_or_else(PoisonError::into_inner);
        let part = queue.policy.share(self.member, queue.work).clamp(LEAST_PART_OF_A_TURN, 1.0);
        self.allowed.store((part * queue.turn_length() as f64) as u64, Ordering::Relaxed);
    }

    pub(super) fn spend(&self, work: u64) {
        if self.spent.fetch_add(work, Ordering::Relaxed) + work >= self.allowed.load(Ordering::Relaxed) {
            self.step_aside(&[]);
        }
    }

    /// Ends the turn, and waits for the next. That comes only once the others have left.
    pub(super) fn step_aside(&self, others: &[Arc<Ticket>]) {
        let spent = self.spent.swap(0, Ordering::Relaxed);
        let mut queue = self.queue();
        queue.work += spent;
        // A thread that could not use its share, for want of a second core, has no claim to it later.
        let earliest = queue.now - 4.0 * queue.turn_length() as f64;
        let thread = &mut queue.threads[self.index];
        thread.pass = thread.pass.max(earliest);
        thread.last_turn = spent;
        thread.state = State::Waiting(others.iter().map(|other| other.index).collect());
        queue.idle_cores += 1;
        queue.dispatch();
        drop(queue);
        self.wait();
    }

    pub(super) fn leave(&self) {
        let mut queue = self.queue();
        let state = std::mem::replace(&mut queue.threads[self.index].state, State::Left);
        queue.idle_cores += usize::from(state == State::Running);
        queue.dispatch();
    }
}
