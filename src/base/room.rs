//! Shares out the address space for threads' stacks, where the system caps it.
//!
//! A stack is only reserved until it is used, but a cap such as `ulimit -v` counts all of it.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// Several passes recurse once for each position, so a thread gets this much where nothing forbids it.
const LARGEST_STACK: usize = 256 << 20;
const SMALLEST_STACK: usize = 16 << 20;

/// What the C library's allocator may reserve for each thread.
const ARENA: usize = 64 << 20;

/// A fork leaves room for about this many threads that come later.
const LATER_THREADS: usize = 4;

/// The bytes that helpers may still take. The other half of the cap is for data and for the callers' threads.
static FREE: LazyLock<Mutex<usize>> = LazyLock::new(|| Mutex::new(address_space() / 2));

fn free() -> MutexGuard<'static, usize> {
    FREE.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
fn address_space() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call only writes to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
}

#[cfg(not(unix))]
fn address_space() -> usize {
    usize::MAX
}

/// The stack for a thread that a call cannot do without.
pub(super) fn main_stack() -> usize {
    (address_space() / 16).clamp(SMALLEST_STACK, LARGEST_STACK)
}

/// Room for some helpers. It is free again once this is dropped.
pub(super) struct Room {
    pub helpers: usize,
    pub stack: usize,
}

impl Room {
    /// For as many of the helpers as fit, which get smaller stacks before any is left out.
    pub fn for_helpers(wanted: usize) -> Room {
        let mut free = free();
        let share = *free / (wanted + LATER_THREADS);
        let stack = share.saturating_sub(ARENA).clamp(SMALLEST_STACK, LARGEST_STACK);
        let helpers = wanted.min(*free / (stack + ARENA));
        *free -= helpers * (stack + ARENA);
        Room { helpers, stack }
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        *free() += self.helpers * (self.stack + ARENA);
    }
}
