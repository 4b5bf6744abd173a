//! Keeps a computation within its limits, its time and its stack.

use std::cell::Cell;
use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::room::{self, Room};
use super::turns::{Policy, Ticket};
use super::{Error, Limit, Limits, Result, Stop};

/// The part of a stack that is left to recursion that does not tick.
const STACK_MARGIN: usize = 4 << 20;

/// So much work goes by between looks at the clock.
const WORK_PER_LOOK: u64 = 1024 * WORK_PER_TICK;

/// About what a tick takes, in the units of work: gates of a sweep.
const WORK_PER_TICK: u64 = 120;

/// About what an ordinary processor does in a second. It turns a user's patience into a budget that repeats
/// exactly.
pub(crate) const WORK_PER_SECOND: u64 = 1_500_000_000;

/// One thread's view of the limits, the stop, and its turn on a core.
#[derive(Clone)]
pub(crate) struct Guard {
    pub limits: Limits,
    pub stop: Stop,
    stack_base: usize,
    stack_size: usize,
    /// The work that has not been passed on yet.
    work: Cell<u64>,
    /// Where threads take turns.
    pub ticket: Option<Arc<Ticket>>,
}

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
}

type Task<'a> = Box<dyn FnOnce(&Guard) -> Result<()> + Send + 'a>;

/// What each of several threads does, given its index.
type Shared<'a> = &'a (dyn Fn(usize, &Guard) -> Result<()> + Sync);

fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker) as usize
}

impl Guard {
    /// For a thread that has just started with a stack of this size.
    fn on_this_thread(limits: &Limits, stop: &Stop, stack_size: usize) -> Self {
        Guard {
            limits: limits.clone(),
            stop: stop.clone(),
            stack_base: stack_address(),
            stack_size,
            work: Cell::new(0),
            ticket: None,
        }
    }

    /// Runs `work` on a deep stack, and waits for it.
    pub fn run<T: Send>(
        limits: &Limits,
        stop: &Stop,
        work: impl FnOnce(&Guard) -> Result<T> + Send,
    ) -> Result<T> {
        let mut value = None;
        let keep = |guard: &Guard| work(guard).map(|found| value = Some(found));
        Guard::run_boxed(limits, stop, Box::new(keep))?;
        Ok(value.expect("the work has succeeded"))
    }

    /// Starting a thread takes much code, which this way is compiled only once.
    fn run_boxed(limits: &Limits, stop: &Stop, work: Task) -> Result<()> {
        std::thread::scope(|scope| {
            let stack = room::main_stack();
            let thread = std::thread::Builder::new().stack_size(stack);
            let handle =
                thread.spawn_scoped(scope, move || work(&Guard::on_this_thread(limits, stop, stack)))?;
            handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Runs `work(index)` on so many threads. The first error stops the others.
    pub fn in_parallel(
        &self,
        threads: usize,
        work: impl Fn(usize, &Guard) -> Result<()> + Sync,
    ) -> Result<()> {
        let member = self.ticket.as_ref().map_or(0, |ticket| ticket.member);
        self.fork(&vec![member; threads.saturating_sub(1)], &work)
    }

    /// Runs `work(member)` for each of so many members, which take turns on the cores. The first error stops
    /// the others.
    ///
    /// The threads that a member starts take turns too. None may count work while it holds a lock that
    /// another needs.
    pub fn in_turns(
        &self,
        cores: usize,
        members: usize,
        policy: Arc<dyn Policy>,
        work: impl Fn(usize, &Guard) -> Result<()> + Sync,
    ) -> Result<()> {
        let first = Guard { ticket: Some(Arc::new(Ticket::first(cores, policy))), ..self.clone() };
        first.fork(&(1..members).collect::<Vec<_>>(), &work)
    }

    /// Runs `work(0)` here, and the next indices each on a new thread, for these members.
    fn fork(&self, members: &[usize], work: Shared) -> Result<()> {
        // Where the system has no room for another thread, the others carry on without it.
        let room = Room::for_helpers(members.len());
        let (members, stack) = (&members[..room.helpers], room.stack);
        let limits = &self.limits;
        let stop = &self.stop.child();
        let run = |index, guard: &Guard| {
            let _stop_on_panic = StopOnPanic(stop);
            work(index, guard).inspect_err(|_| stop.request())
        };
        let issue = |&member: &usize| self.ticket.as_ref().map(|ticket| Arc::new(ticket.issue(member)));
        let tickets: Vec<Arc<Ticket>> = members.iter().filter_map(issue).collect();
        std::thread::scope(|scope| {
            let spawn = |index: usize| {
                let held = Leaving(tickets.get(index - 1).cloned());
                let start = move || {
                    if let Some(ticket) = &held.0 {
                        ticket.wait();
                    }
                    run(
                        index,
                        &Guard { ticket: held.0.clone(), ..Guard::on_this_thread(limits, stop, stack) },
                    )
                };
                std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, start).ok()
            };
            let helpers: Vec<_> = (1..=members.len()).filter_map(spawn).collect();
            let of_first = {
                let _joining = Joining(self.ticket.as_deref(), &tickets);
                run(0, &self.with_stop(stop.clone()))
            };
            let joined = helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            joined.fold(of_first, |kept, other| {
                if matches!(kept, Ok(()) | Err(Error::Stopped)) && other.is_err() { other } else { kept }
            })
        })
    }

    /// What `work` makes of each item, in their order, on up to so many threads.
    pub fn map<I: Sync, T: Send + Sync>(
        &self,
        threads: usize,
        items: &[I],
        work: impl Fn(&I, &Guard) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (next, results): (_, Vec<_>) =
            (AtomicUsize::new(0), items.iter().map(|_| OnceLock::new()).collect());
        self.in_parallel(threads.min(items.len()), |_, guard| {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { return Ok(()) };
                let result = work(item, guard)?;
                results[index].get_or_init(|| result);
            }
        })?;
        Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    pub fn with_stop(&self, stop: Stop) -> Self {
        Guard { stop, ..self.clone() }
    }

    /// For the little work that a result is still worth once time is up.
    pub fn unhurried(&self) -> Self {
        self.with_stop(Stop::default())
    }

    /// For work under a lock, during which the thread must keep its core.
    pub fn uninterrupted(&self) -> Self {
        Guard { ticket: None, ..self.clone() }
    }

    /// Counts work. Other threads may then get their turns before this returns.
    pub fn spend(&self, work: u64) -> Result<()> {
        SPENT.set(SPENT.get() + work);
        self.stop.count(work);
        if let Some(ticket) = &self.ticket {
            ticket.spend(work);
        }
        self.poll()
    }

    /// All the work that this thread has counted.
    pub fn work_of_thread() -> u64 {
        SPENT.get()
    }

    pub fn with_limit(&self, limit: Limit, at_most: usize) -> Self {
        Guard { limits: self.limits.clone().lowered(limit, at_most), ..self.clone() }
    }

    pub fn poll(&self) -> Result<()> {
        if self.stop.is_due() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// For inner loops and recursion: looks at the stack, and now and then at the clock.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        if self.stack_base.abs_diff(stack_address()) > self.stack_size - STACK_MARGIN {
            return Err(too_deep());
        }
        self.count(WORK_PER_TICK)
    }

    /// Like [`Guard::spend`], for work that is too little to look at the clock each time.
    #[inline]
    pub fn count(&self, work: u64) -> Result<()> {
        self.work.set(self.work.get() + work);
        if self.work.get() < WORK_PER_LOOK { Ok(()) } else { self.spend(self.work.take()) }
    }

    #[inline]
    pub fn check(&self, limit: Limit, size: usize, what: impl Display) -> Result<()> {
        self.tick()?;
        self.limits.check(limit, size, what)
    }

    /// Tries an optional construction within a smaller size. `None` when it does not fit.
    pub fn within<T>(&self, size: usize, work: impl FnOnce(&Guard) -> Result<T>) -> Result<Option<T>> {
        match work(&self.with_limit(Limit::Circuit, size).with_limit(Limit::States, size)) {
            Ok(value) => Ok(Some(value)),
            Err(Error::Limit { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

#[cold]
fn too_deep() -> Error {
    Error::Unsupported("the sequence is past the length limit for this combination of constraints".into())
}

struct StopOnPanic<'a>(&'a Stop);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.request();
        }
    }
}

/// Gives up a thread's place when the thread ends, in whatever way, or could not be started.
struct Leaving(Option<Arc<Ticket>>);

impl Drop for Leaving {
    fn drop(&mut self) {
        if let Some(ticket) = &self.0 {
            ticket.leave();
        }
    }
}

/// Lends a thread's core to those that it started, until they have ended. They need it after a panic too.
struct Joining<'a>(Option<&'a Ticket>, &'a [Arc<Ticket>]);

impl Drop for Joining<'_> {
    fn drop(&mut self) {
        if let Some(ticket) = &self.0 {
            ticket.step_aside(self.1);
        }
    }
}
