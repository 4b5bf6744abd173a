//! A `stretch` as an automaton.

use crate::automata::Machine;
use crate::base::Distinct;
use crate::model::{Run, Stretch};

pub(super) struct Stretches {
    stretch: Stretch,
    /// By symbol: which of `followers` it has.
    kinds: Vec<usize>,
    /// The symbols that may come next. The last list is for the start, and has them all.
    followers: Vec<Vec<usize>>,
}

/// How far one kind of run has come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Progress {
    length: usize,
    /// Whether it touches an open start, and is still too short.
    is_excused: bool,
}

impl Progress {
    fn after(self, run: &Run, symbol: usize) -> Option<(Progress, i64)> {
        let is_inside = run.symbols.binary_search(&symbol).is_ok();
        let (length, cost) =
            if self.is_excused && !is_inside { (0, 0) } else { run.step(self.length, symbol)? };
        Some((
            Progress { length, is_excused: self.is_excused && is_inside && length < *run.lengths.start() },
            cost,
        ))
    }

    /// Reads a symbol that came before the sequence, whatever it breaks.
    fn forced(self, run: &Run, symbol: usize) -> Progress {
        let lenient = Run { under: Some(0), over: Some(0), ..run.clone() };
        self.after(&lenient, symbol).map_or(self, |(progress, _)| progress)
    }
}

impl Stretches {
    /// For sequences of at most `length` cells.
    pub fn new(stretch: &Stretch, symbols: usize, length: usize) -> Self {
        let mut stretch = stretch.clone();
        // A limit that no run can pass would only add states.
        let longest = length.saturating_add(stretch.before.len());
        for run in stretch.runs.iter_mut().filter(|run| *run.lengths.end() >= longest) {
            run.lengths = *run.lengths.start()..=usize::MAX;
        }
        let mut followers = Distinct::default();
        let kind =
            |last| followers.number((0..symbols).filter(|&next| stretch.may_follow(last, next)).collect());
        let kinds = (0..symbols).map(kind).collect();
        let mut followers = followers.into_vec();
        followers.push((0..symbols).collect());
        Stretches { stretch, kinds, followers }
    }

    /// The runs after a symbol, and the cost of reading it.
    fn read(&self, before: &[Progress], symbol: usize) -> Option<(Vec<Progress>, i64)> {
        let mut after = Vec::with_capacity(before.len());
        let mut total = 0i64;
        for (run, progress) in self.stretch.runs.iter().zip(before) {
            let (progress, cost) = progress.after(run, symbol)?;
            after.push(progress);
            total = total.saturating_add(cost);
        }
        Some((after, total))
    }

    fn cost_of_ending(&self, last: &[Progress]) -> Option<i64> {
        let mut owing = self
            .stretch
            .runs
            .iter()
            .zip(last)
            .filter(|(_, progress)| !progress.is_excused && !self.stretch.is_open_at_end);
        owing.try_fold(0i64, |total, (run, progress)| {
            Some(total.saturating_add(run.cost_of_ending(progress.length)?))
        })
    }
}

impl Machine for Stretches {
    /// What may come next, as an index into `followers`, and how far each kind of run has come.
    type State = (usize, Vec<Progress>);

    fn starts(&self) -> Vec<Self::State> {
        let Stretch { runs, before, is_open_at_start, .. } = &self.stretch;
        let fresh = Progress { length: 0, is_excused: *is_open_at_start };
        let progress = |run| before.iter().fold(fresh, |progress, &symbol| progress.forced(run, symbol));
        let kind = before.last().map_or(self.followers.len() - 1, |&last| self.kinds[last]);
        vec![(kind, runs.iter().map(progress).collect())]
    }

    fn step(&self, _: usize, (kind, runs): &Self::State, mut go: impl FnMut(usize, Self::State, i64)) {
        for &symbol in &self.followers[*kind] {
            if let Some((runs, cost)) = self.read(runs, symbol) {
                go(symbol, (self.kinds[symbol], runs), cost);
            }
        }
    }

    fn accepts(&self, (_, runs): &Self::State) -> bool {
        self.cost_of_ending(runs).is_some()
    }

    fn final_cost(&self, (_, runs): &Self::State) -> i64 {
        self.cost_of_ending(runs).unwrap_or(0)
    }
}
