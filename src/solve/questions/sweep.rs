//! Puts a question at each length in turn. Each thread takes the next length that none has.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use super::{Answer, QuestionOptions};
use crate::base::{Error, Guard, Result, Stop};
use crate::solve::bounds::lock;

/// Hears of each length up to which all is clear.
pub(super) type Listener<'a> = &'a mut (dyn FnMut(usize) + Send);

struct Board<'a, T> {
    /// Those that no thread has taken.
    lengths_left: RangeInclusive<usize>,
    stops: BTreeMap<usize, Stop>,
    results: BTreeMap<usize, Result<Vec<T>>>,
    /// The first length that is not known to be clear.
    frontier: usize,
    report: Listener<'a>,
}

impl<T> Board<'_, T> {
    fn take(&mut self, guard: &Guard) -> Option<(usize, Stop)> {
        let length = self.lengths_left.next()?;
        Some((length, self.stops.entry(length).or_insert(guard.stop.child()).clone()))
    }

    fn record(&mut self, length: usize, result: Result<Vec<T>>, goes_on: bool) {
        self.stops.remove(&length);
        if !result.as_ref().is_ok_and(|found| goes_on || found.is_empty()) {
            self.lengths_left.nth(usize::MAX);
            for (_, stop) in self.stops.range(length..) {
                stop.request();
            }
        }
        self.results.insert(length, result);
        while matches!(self.results.get(&self.frontier), Some(Ok(found)) if found.is_empty()) {
            (self.report)(self.frontier);
            self.results.remove(&self.frontier);
            self.frontier += 1;
        }
    }
}

/// `ask` gives what there is to find at one length. The search ends at the first, unless it `goes_on`.
pub(super) fn sweep<T: Send>(
    lengths: RangeInclusive<usize>,
    goes_on: bool,
    options: &QuestionOptions,
    report: Listener,
    ask: impl Fn(usize, &Guard) -> Result<Vec<T>> + Sync,
    guard: &Guard,
) -> Result<Answer<T>> {
    let first = *lengths.start();
    let board = Mutex::new(Board {
        lengths_left: lengths,
        stops: BTreeMap::new(),
        results: BTreeMap::new(),
        frontier: first,
        report,
    });
    guard.in_parallel(options.threads, |_, guard| {
        loop {
            let Some((length, stop)) = lock(&board).take(guard) else { return Ok(()) };
            let guard = &guard.with_stop(stop);
            let result = guard.poll().and_then(|()| ask(length, guard));
            lock(&board).record(length, result, goes_on);
        }
    })?;
    let mut board = lock(&board);
    let clear_up_to = (board.frontier > first).then(|| board.frontier - 1);
    let mut answer =
        Answer { found: vec![], clear_up_to, is_clear_at_every_length: false, was_stopped: false };
    for (length, result) in std::mem::take(&mut board.results) {
        match result {
            _ if !goes_on && !answer.found.is_empty() => break,
            Ok(found) => answer.found.extend(found),
            Err(Error::Stopped) => answer.was_stopped = true,
            Err(error) => return Err(error.at_path(&format!("at length {length}"))),
        }
    }
    Ok(answer)
}
