//! The variables' bounds, and the order in which the search has tightened them.

use super::program::Variable;

/// A variable or its negation. An upper bound is a lower bound of the negation, so only lower bounds are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Side(u32);

impl Side {
    pub fn new(variable: Variable, is_negated: bool) -> Side {
        Side(2 * variable as u32 + u32::from(is_negated))
    }

    pub fn variable(self) -> Variable {
        self.0 as usize / 2
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn opposite(self) -> Side {
        Side(self.0 ^ 1)
    }
}

/// The claim that a side is at least a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Atom {
    pub side: Side,
    pub value: i64,
}

impl Atom {
    pub fn at_least(variable: Variable, value: i64) -> Atom {
        Atom { side: Side::new(variable, false), value }
    }

    pub fn at_most(variable: Variable, value: i64) -> Atom {
        Atom { side: Side::new(variable, true), value: -value }
    }

    pub fn negated(self) -> Atom {
        Atom { side: self.side.opposite(), value: 1 - self.value }
    }
}

/// Why an atom holds. The numbers are of a clause, an inequality, or an inequality that the relaxation has derived.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reason {
    Decision,
    Clause(u32),
    Inequality(u32),
    Derived(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub atom: Atom,
    pub reason: Reason,
    pub level: u32,
    /// The side's bound before, and the entry that gave it.
    pub before: i64,
    earlier: u32,
}

const NONE: u32 = u32::MAX;

pub(super) struct Trail {
    /// By side: its bound, the bound that it has before any decision, and its latest entry.
    lower: Vec<i64>,
    root: Vec<i64>,
    latest: Vec<u32>,
    pub entries: Vec<Entry>,
    /// Where each decision's entries begin.
    levels: Vec<usize>,
}

impl Trail {
    pub fn new(bounds: &[(i64, i64)]) -> Trail {
        let lower: Vec<i64> = bounds.iter().flat_map(|&(low, high)| [low, -high]).collect();
        Trail { root: lower.clone(), latest: vec![NONE; lower.len()], lower, entries: vec![], levels: vec![] }
    }

    pub fn lower(&self, side: Side) -> i64 {
        self.lower[side.index()]
    }

    pub fn root_lower(&self, side: Side) -> i64 {
        self.root[side.index()]
    }

    /// How far a side can still rise.
    pub fn room(&self, side: Side) -> i64 {
        -self.lower(side.opposite()) - self.lower(side)
    }

    pub fn bounds(&self, variable: Variable) -> (i64, i64) {
        (self.lower[2 * variable], -self.lower[2 * variable + 1])
    }

    pub fn root_bounds(&self, variable: Variable) -> (i64, i64) {
        (self.root[2 * variable], -self.root[2 * variable + 1])
    }

    pub fn holds(&self, atom: Atom) -> bool {
        self.lower(atom.side) >= atom.value
    }

    pub fn fails(&self, atom: Atom) -> bool {
        self.holds(atom.negated())
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The atom must be open: it neither holds nor fails.
    pub fn push(&mut self, atom: Atom, reason: Reason) {
        debug_assert!(!self.holds(atom) && !self.fails(atom));
        let side = atom.side.index();
        let before = std::mem::replace(&mut self.lower[side], atom.value);
        let earlier = std::mem::replace(&mut self.latest[side], self.entries.len() as u32);
        if self.levels.is_empty() {
            self.root[side] = atom.value;
        }
        self.entries.push(Entry { atom, reason, level: self.level() as u32, before, earlier });
    }

    pub fn decide(&mut self, atom: Atom) {
        self.levels.push(self.entries.len());
        self.push(atom, Reason::Decision);
    }

    /// The number of entries that a level has, with those below it.
    pub fn length_at(&self, level: usize) -> usize {
        self.levels.get(level).copied().unwrap_or(self.entries.len())
    }

    pub fn undo_to(&mut self, level: usize) {
        let kept = self.length_at(level);
        for entry in self.entries.drain(kept..).rev() {
            self.lower[entry.atom.side.index()] = entry.before;
            self.latest[entry.atom.side.index()] = entry.earlier;
        }
        self.levels.truncate(level);
    }

    /// A side's bound when the trail had so many entries.
    pub fn lower_before(&self, side: Side, length: usize) -> i64 {
        let mut bound = self.lower(side);
        let mut index = self.latest[side.index()];
        while index != NONE && index as usize >= length {
            bound = self.entries[index as usize].before;
            index = self.entries[index as usize].earlier;
        }
        bound
    }

    /// The entry since which an atom holds. `None` if it does before any decision.
    pub fn origin(&self, atom: Atom) -> Option<usize> {
        if self.root_lower(atom.side) >= atom.value {
            return None;
        }
        let mut index = self.latest[atom.side.index()] as usize;
        while self.entries[index].before >= atom.value {
            index = self.entries[index].earlier as usize;
        }
        Some(index)
    }
}
