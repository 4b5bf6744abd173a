//! Propagates linear inequalities on the variables' bounds, and explains what follows from them.

use std::collections::VecDeque;

use super::program::{Row, Variable};
use super::trail::{Atom, Entry, Reason, Side, Trail};

/// A sum of sides with positive weights is at most a limit.
pub(super) struct Inequality {
    pub terms: Vec<(Side, i128)>,
    pub limit: i128,
}

impl Inequality {
    /// With the terms that can vary most first.
    pub fn new(terms: impl Iterator<Item = (Variable, i128)>, mut limit: i128, trail: &Trail) -> Inequality {
        let mut sides = vec![];
        for (variable, weight) in terms.filter(|&(_, weight)| weight != 0) {
            match trail.root_bounds(variable) {
                (low, high) if low == high => limit -= weight * i128::from(low),
                (low, high) => sides.push((weight.abs() * i128::from(high - low), variable, weight)),
            }
        }
        sides.sort_unstable_by(|a, b| b.cmp(a));
        let terms =
            sides.into_iter().map(|(_, variable, weight)| (Side::new(variable, weight < 0), weight.abs()));
        Inequality { terms: terms.collect(), limit }
    }

    /// How far the sum can rise from its least.
    pub fn slack(&self, trail: &Trail) -> i128 {
        self.limit
            - self.terms.iter().map(|&(side, weight)| weight * i128::from(trail.lower(side))).sum::<i128>()
    }

    /// Tightens each bound that would take more than the slack.
    pub fn tighten(&self, slack: i128, reason: Reason, trail: &mut Trail) {
        for &(side, weight) in &self.terms {
            if weight * i128::from(trail.room(side)) > slack {
                let most = trail.lower(side) + (slack / weight) as i64;
                trail.push(Atom { side: side.opposite(), value: -most }, reason);
            }
        }
    }

    /// Adds atoms that held at the first `length` entries and imply `implied`, or with none a contradiction. They are as
    /// few and as weak as the sum allows.
    pub fn explain(&self, implied: Option<Atom>, length: usize, trail: &Trail, atoms: &mut Vec<Atom>) {
        let first = atoms.len();
        let denied = implied.map(Atom::negated);
        let mut weights = vec![];
        let mut excess = -self.limit - 1;
        for &(side, weight) in self.terms.iter().rev() {
            if let Some(denied) = denied.filter(|denied| denied.side == side) {
                excess += weight * i128::from(denied.value);
                continue;
            }
            let value = trail.lower_before(side, length);
            excess += weight * i128::from(value);
            if value > trail.root_lower(side) {
                atoms.push(Atom { side, value });
                weights.push(weight);
            }
        }
        debug_assert!(excess >= 0);
        let mut kept = first;
        for (index, weight) in (first..).zip(weights) {
            let Atom { side, value } = atoms[index];
            let rise = i128::from(value - trail.root_lower(side));
            let spared = if weight > excess { 0 } else { rise.min(excess / weight) };
            excess -= spared * weight;
            if spared < rise {
                atoms[kept] = Atom { side, value: value - spared as i64 };
                kept += 1;
            }
        }
        atoms.truncate(kept);
    }
}

/// What propagation keeps of an inequality.
struct State {
    /// After the entries that have been seen.
    slack: i64,
    /// The most that one term can take of it.
    reach: i64,
    is_queued: bool,
}

pub(super) struct Inequalities {
    pub all: Vec<Inequality>,
    states: Vec<State>,
    /// By side: the inequalities that have it, with its weights.
    uses: Vec<Vec<(u32, i64)>>,
    queue: VecDeque<u32>,
}

impl Inequalities {
    pub fn new<'r>(rows: impl Iterator<Item = &'r Row>, variables: usize, trail: &Trail) -> Inequalities {
        let uses = vec![vec![]; 2 * variables];
        let mut inequalities = Inequalities { all: vec![], states: vec![], uses, queue: VecDeque::new() };
        for row in rows {
            for (sign, limit) in [(1, row.max), (-1, row.min)] {
                let terms = row.terms.iter().map(|&(variable, weight)| (variable, sign * i128::from(weight)));
                if ![i64::MIN, i64::MAX].contains(&limit) {
                    inequalities.add(Inequality::new(terms, sign * i128::from(limit), trail), trail);
                }
            }
        }
        inequalities
    }

    fn add(&mut self, inequality: Inequality, trail: &Trail) {
        let number = self.all.len() as u32;
        for &(side, weight) in &inequality.terms {
            self.uses[side.index()].push((number, weight as i64));
        }
        let reach = inequality.terms.first().map_or(0, |&(side, weight)| weight as i64 * trail.room(side));
        self.states.push(State { slack: inequality.slack(trail) as i64, reach, is_queued: true });
        self.queue.push_back(number);
        self.all.push(inequality);
    }

    /// Takes a tighter bound into the slacks. Returns the work.
    pub fn see(&mut self, entry: &Entry) -> usize {
        let uses = &self.uses[entry.atom.side.index()];
        for &(number, weight) in uses {
            let state = &mut self.states[number as usize];
            state.slack -= weight * (entry.atom.value - entry.before);
            if state.slack < state.reach && !std::mem::replace(&mut state.is_queued, true) {
                self.queue.push_back(number);
            }
        }
        uses.len()
    }

    pub fn forget(&mut self, entry: &Entry) {
        for &(number, weight) in &self.uses[entry.atom.side.index()] {
            self.states[number as usize].slack += weight * (entry.atom.value - entry.before);
        }
    }

    /// The next inequality that may tighten a bound or be broken, with its slack.
    pub fn next(&mut self) -> Option<(u32, i64)> {
        let number = self.queue.pop_front()?;
        let state = &mut self.states[number as usize];
        state.is_queued = false;
        Some((number, state.slack))
    }
}
