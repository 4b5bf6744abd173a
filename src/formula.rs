//! Encodes a lowered problem as clauses, or as clauses and pseudo-Boolean constraints.

mod adder;
mod balance;
mod bdd;
mod ceiling;
mod choices;
mod circuit;
mod count;
mod cover;
mod encoder;
mod labels;
mod primitives;
mod regular;
mod sink;
mod sum;
mod template;

pub(crate) use adder::Adder;
pub(crate) use ceiling::Ceiling;
pub use choices::{AtMostOne, Cardinality, Encodings, PseudoBoolean, Regular};
pub(crate) use count::Count;
pub(crate) use encoder::{Compaction, Encoding};
pub(crate) use labels::{LabelKind, Labels};

use crate::base::{Guard, Limit, Result, summed};
use crate::lower::Posting;
use crate::model::Word;

/// A variable's number, negative for its negation, as in DIMACS.
pub(crate) type Lit = i32;

/// The sum of the terms is at least `min`. Each variable appears once, and not negated.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub terms: Vec<(Lit, i64)>,
    pub min: i64,
}

/// What one of the model's constraints added.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub variables: usize,
    pub clauses: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Formula {
    pub variables: Lit,
    /// A variable that is always true. The cells' variables come before it.
    pub truth: Lit,
    /// A clause that is added now need only hold if this is true.
    pub condition: Option<Lit>,
    /// Whether it leaves out solutions that only put the rows in another order.
    pub has_rows_in_order: bool,
    /// Each clause ends with 0.
    literals: Vec<Lit>,
    pub clause_count: usize,
    pub linear: Vec<Linear>,
    linear_terms: usize,
    /// Each weight is positive.
    pub objective: Vec<(Lit, i64)>,
    pub offset: i64,
    pub symbols: usize,
    /// By cell and symbol. An impossible symbol has the negation of `truth`.
    cells: Vec<Lit>,
    pub labels: Vec<Labels>,
    /// The postings that the encoding left for a writer to express.
    pub deferred: Vec<Posting>,
    /// By constraint.
    pub sizes: Vec<Size>,
}

impl Formula {
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        self.variables
    }

    /// Adds a clause, simplified by `truth`. An empty one is written as a contradiction of it.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for lit in clause {
            if lit == self.truth {
                return self.literals.truncate(start);
            }
            if lit != -self.truth {
                self.literals.push(lit);
            }
        }
        if let Some(condition) = self.condition {
            self.literals.push(-condition);
        } else if self.literals.len() == start {
            self.literals.push(-self.truth);
        }
        self.literals.push(0);
        self.clause_count += 1;
    }

    /// Adds the constraint that the terms sum to at least `min`, if `guard` is true.
    pub fn add_linear(&mut self, terms: impl IntoIterator<Item = (Lit, i64)>, min: i64, guard: Lit) {
        let (mut terms, constant) = self.merged(terms);
        let least: i64 = terms.iter().map(|term| term.1.min(0)).sum();
        let most: i64 = terms.iter().map(|term| term.1.max(0)).sum();
        let mut min = min.saturating_sub(constant);
        if min > most {
            self.add([-guard]);
        } else if min > least {
            if guard != self.truth {
                terms.push((guard, least - min));
                min = least;
            }
            self.linear_terms += terms.len();
            self.linear.push(Linear { terms, min });
        }
    }

    /// The same sum with each variable once and not negated, and a constant.
    pub fn merged(&self, terms: impl IntoIterator<Item = (Lit, i64)>) -> (Vec<(Lit, i64)>, i64) {
        let mut merged = vec![];
        let mut constant = 0;
        for (lit, weight) in terms {
            constant += if lit == self.truth || (lit < 0 && lit != -self.truth) { weight } else { 0 };
            if lit.abs() != self.truth {
                merged.push((lit.abs(), weight * i64::from(lit.signum())));
            }
        }
        let mut merged = summed(merged);
        merged.retain(|term| term.1 != 0);
        (merged, constant)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses_from(0)
    }

    /// The clauses added since [`Formula::mark`] returned `mark`.
    pub fn clauses_from(&self, mark: usize) -> impl Iterator<Item = &[Lit]> {
        self.literals[mark..].split_inclusive(|&lit| lit == 0).map(|clause| &clause[..clause.len() - 1])
    }

    pub fn mark(&self) -> usize {
        self.literals.len()
    }

    fn check_room(&self, more: usize, guard: &Guard) -> Result<()> {
        guard.poll()?;
        guard.limits.check(
            Limit::Formula,
            (self.literals.len() + 4 * self.linear_terms).saturating_add(more),
            "the formula",
        )
    }

    pub fn cell(&self, cell: usize, symbol: usize) -> Lit {
        self.cells[cell * self.symbols + symbol]
    }

    /// The symbols that are possible in a cell, each with its literal.
    pub fn options(&self, cell: usize) -> impl Iterator<Item = (usize, Lit)> + Clone + use<'_> {
        self.cells[cell * self.symbols..][..self.symbols]
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, lit)| lit != -self.truth)
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len() / self.symbols
    }

    /// Puts the clauses over another formula's variables, of which there are `taken`. Some of ours are `given` one
    /// of its literals, and the others follow on from its last.
    pub fn rename(&mut self, taken: Lit, given: impl IntoIterator<Item = (Lit, Lit)>) {
        let mut names = vec![0; self.variables as usize + 1];
        for (variable, lit) in given {
            names[variable as usize] = lit;
        }
        self.variables = taken;
        for name in names.iter_mut().skip(1).filter(|name| **name == 0) {
            *name = self.fresh();
        }
        let labels = self.labels.iter_mut().flat_map(|labels| &mut labels.labels).map(|label| &mut label.lit);
        let objective = self.objective.iter_mut().map(|(lit, _)| lit);
        let lits = self.literals.iter_mut().chain(&mut self.cells).chain(labels).chain(objective);
        for lit in lits.chain([&mut self.truth]) {
            *lit = lit.signum() * names[lit.unsigned_abs() as usize];
        }
    }

    /// The rows that an assignment, indexed by variable, spells.
    pub fn rows(&self, values: &[bool], length: usize) -> Vec<Word> {
        let symbol =
            |cell| self.options(cell).find(|&(_, lit)| values[lit as usize]).map_or(0, |(symbol, _)| symbol);
        (0..self.cell_count()).map(symbol).collect::<Vec<_>>().chunks(length).map(<[usize]>::to_vec).collect()
    }
}
