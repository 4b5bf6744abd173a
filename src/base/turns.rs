//! Lets more threads than there are cores take turns, by the work that each has done.
//!
//! This is stride scheduling (Waldspurger and Weihl, 1995). A thread gives up its core only where it counts its work, so
//! any code that counts can share a core, however deep in a construction or a solver it is. With one core just one
//! thread runs at a time, in an order that depends on the counts alone, and so a run repeats exactly.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// A turn lasts this much work at first, and grows with the work so far, since each change costs the caches.
const SHORTEST_TURN: u64 = 1 << 21;
const LONGEST_TURN: u64 = 1 << 26;

/// How the work is shared out.
pub(crate) trait Policy: Send + Sync {
    /// The weight of each thread of a member, once all together have done so much work. It is positive.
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
    /// Its work, weighted by its share. The lowest runs next.
    pass: f64,
    wake: Arc<Condvar>,
}

struct Queue {
    threads: Vec<Thread>,
    idle_cores: usize,
    /// The highest pass that has been given a turn.
    now: f64,
    work: u64,
}

impl Queue {
    fn turn_length(&self) -> u64 {
        (self.work / 64).clamp(SHORTEST_TURN, LONGEST_TURN)
    }

    fn dispatch(&mut self) {
        while self.idle_cores > 0 {
            let has_left = |&other: &usize| self.threads[other].state == State::Left;
            let is_ready = |&index: &usize| matches!(&self.threads[index].state, State::Waiting(others) if others.iter().all(has_left));
            let ready = (0..self.threads.len()).filter(is_ready);
            let Some(next) = ready.min_by(|&a, &b| self.threads[a].pass.total_cmp(&self.threads[b].pass))
            else {
                return;
            };
            self.threads[next].state = State::Running;
            self.threads[next].wake.notify_one();
            self.now = self.now.max(self.threads[next].pass);
            self.idle_cores -= 1;
        }
    }
}

struct Scheduler {
    queue: Mutex<Queue>,
    policy: Arc<dyn Policy>,
}

/// One thread's place in the queue.
pub(crate) struct Ticket {
    scheduler: Arc<Scheduler>,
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
        let thread = Thread { state: State::Running, pass: 0.0, wake: Arc::default() };
        let queue = Queue { threads: vec![thread], idle_cores: cores.saturating_sub(1), now: 0.0, work: 0 };
        Ticket::new(Arc::new(Scheduler { queue: Mutex::new(queue), policy }), 0, 0)
    }

    fn new(scheduler: Arc<Scheduler>, index: usize, member: usize) -> Ticket {
        Ticket { scheduler, index, member, spent: AtomicU64::new(0), allowed: AtomicU64::new(SHORTEST_TURN) }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.scheduler.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For a thread that is about to be started. It is queued as though it had just had a turn.
    pub(super) fn issue(&self, member: usize) -> Ticket {
        let mut queue = self.queue();
        let pass = queue.now + queue.turn_length() as f64 / self.scheduler.policy.share(member, queue.work);
        queue.threads.push(Thread { state: State::Waiting(vec![]), pass, wake: Arc::default() });
        queue.dispatch();
        Ticket::new(self.scheduler.clone(), queue.threads.len() - 1, member)
    }

    /// Blocks until this thread has a core.
    pub(super) fn wait(&self) {
        let queue = self.queue();
        let wake = queue.threads[self.index].wake.clone();
        let queue = wake.wait_while(queue, |queue| queue.threads[self.index].state != State::Running);
        self.allowed.store(queue.unwrap_or_else(PoisonError::into_inner).turn_length(), Ordering::Relaxed);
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
        let stride = spent as f64 / self.scheduler.policy.share(self.member, queue.work);
        // A thread that could not use its share, for want of a second core, has no claim to it later.
        let earliest = queue.now - 4.0 * queue.turn_length() as f64;
        let thread = &mut queue.threads[self.index];
        thread.pass = thread.pass.max(earliest) + stride;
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
