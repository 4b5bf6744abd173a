//! A cell that needs a mentor beside it is never the only one to count, so a minimum of one holds without it.
//!
//! Whole solutions cost the same either way. But left in, half a trainee and half a mentor would make up one person
//! in the relaxation, and its bound would be far too low.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::Domains;
use crate::lower::{Logic, Posting};
use crate::model::{Beside, Weights};

/// Where a cell takes a symbol of the group, so does one of the mentors.
struct Rule<'a> {
    group: &'a [usize],
    mentors: &'a [usize],
}

/// The `beside` rules that may not be broken.
pub(super) struct Mentors<'a> {
    domains: &'a Domains,
    /// By the cell that needs a mentor.
    rules: FxHashMap<usize, Vec<Rule<'a>>>,
}

impl<'a> Mentors<'a> {
    pub fn new(domains: &'a Domains, postings: &[&'a Posting]) -> Self {
        let mut rules = FxHashMap::<_, Vec<_>>::default();
        for posting in postings {
            if let Logic::Beside(Beside { groups, under: None }) = &*posting.logic {
                let of_cell = groups.iter().map(|group| Rule { group, mentors: &posting.cells[1..] });
                rules.entry(posting.cells[0]).or_default().extend(of_cell);
            }
        }
        Mentors { domains, rules }
    }

    /// A part of the sorted `cells` that has a counted symbol whenever they have. `None` if it would be all
    /// of them.
    pub fn leaders(&self, cells: &[usize], counted: &Weights) -> Option<Vec<usize>> {
        let mut left_out = FxHashSet::default();
        // One at a time, so that of two cells that lean on each other, one stays.
        for &cell in cells.iter().filter(|cell| self.rules.contains_key(cell)) {
            let stays =
                |other| other != cell && !left_out.contains(&other) && cells.binary_search(&other).is_ok();
            if self.is_never_alone(cell, stays, counted) {
                left_out.insert(cell);
            }
        }
        (!left_out.is_empty())
            .then(|| cells.iter().copied().filter(|cell| !left_out.contains(cell)).collect())
    }

    /// Whether a cell that stays counts wherever `cell` does.
    fn is_never_alone(&self, cell: usize, stays: impl Fn(usize) -> bool, counted: &Weights) -> bool {
        let counts = |mentor, symbol| stays(mentor) && counted.of(symbol) != 0;
        let all_mentors_count = |rule: &Rule| {
            rule.mentors.iter().all(|&mentor| {
                rule.group
                    .iter()
                    .all(|&symbol| !self.domains.allows(mentor, symbol) || counts(mentor, symbol))
            })
        };
        self.domains.of(cell).filter(|&symbol| counted.of(symbol) != 0).all(|symbol| {
            self.rules[&cell].iter().any(|rule| rule.group.contains(&symbol) && all_mentors_count(rule))
        })
    }
}
