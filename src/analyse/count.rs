//! Counts solutions exactly.
//!
//! Cells that no constraint joins are counted apart. A lone circuit that is shown to be unambiguous is counted
//! by its derivations. Anything else is made deterministic, and counted cell by cell.

mod disjoint;
mod in_order;
mod slr;

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;

pub(super) use self::in_order::Layer;
use crate::base::{Error, Guard, Limit, Result, Stop};
use crate::circuit::{Bnf, Circuit, Domains};
use crate::lower::{Logic, Posting, Problem};
use crate::model::{Kind, Model, Rule};

/// The number of solutions. Rows that trade places make another solution, and derivations do not.
///
/// Fails with [`Error::Limit`] where counting is too costly.
pub fn count(model: &Model, stop: &Stop) -> Result<BigUint> {
    let rows = model.fixed_rows("count")?;
    Guard::run(&model.limits, stop, |guard| {
        let problem = Problem::new(model, rows, guard)?;
        let factors = Counting { model, problem: &problem, keeps_ways: false, guard }.factors()?;
        Ok(product(&factors.iter().map(|factor| &factor.tally.total).collect::<Vec<_>>()))
    })
}

/// Cells that are counted apart from all the others.
pub(super) struct Factor {
    /// In the order that the tally has them.
    pub cells: Vec<usize>,
    pub tally: Arc<Tally>,
}

pub(super) struct Tally {
    pub total: BigUint,
    pub ways: Ways,
}

/// How a total came about, if that was to be kept.
pub(super) enum Ways {
    /// The symbols of a cell that nothing constrains.
    Free(Vec<usize>),
    /// An unambiguous circuit, with the number of words of each node.
    Derivations(Arc<Logic>, Vec<BigUint>),
    Layers(Vec<Layer>),
}

#[derive(Clone, Copy)]
pub(super) struct Counting<'a> {
    pub model: &'a Model,
    pub problem: &'a Problem,
    pub keeps_ways: bool,
    pub guard: &'a Guard,
}

impl Counting<'_> {
    /// They end early at one that has no solution.
    pub fn factors(self) -> Result<Vec<Factor>> {
        let mut factors: Vec<Factor> = vec![];
        let mut last: Option<(Arc<Logic>, Domains)> = None;
        for (cells, postings) in components(self.problem) {
            let lone = match &postings[..] {
                [only] => Some((only.logic.clone(), self.problem.domains.select(&only.cells))),
                _ => None,
            };
            let is_repeat =
                lone.as_ref().zip(last.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(&a.0, &b.0) && a.1 == b.1);
            let factor = match factors.last().filter(|_| is_repeat) {
                Some(same) => Factor { cells: postings[0].cells.to_vec(), tally: same.tally.clone() },
                None => self.factor(cells, &postings).map_err(too_costly)?,
            };
            let is_empty = factor.tally.total == BigUint::ZERO;
            factors.push(factor);
            if is_empty {
                break;
            }
            last = lone;
        }
        Ok(factors)
    }

    fn factor(self, cells: Vec<usize>, postings: &[Posting]) -> Result<Factor> {
        let (cells, tally) = match postings {
            [] => {
                let symbols: Vec<usize> = self.problem.domains.of(cells[0]).collect();
                (cells, Tally { total: symbols.len().into(), ways: Ways::Free(symbols) })
            }
            [only] => (only.cells.to_vec(), self.of_one(only)?),
            _ => self.of_several(cells, postings)?,
        };
        Ok(Factor { cells, tally: Arc::new(tally) })
    }

    fn of_one(self, posting: &Posting) -> Result<Tally> {
        if let Logic::Circuit(circuit) = &*posting.logic {
            let domains = self.problem.domains.select(&posting.cells);
            if is_unambiguous(self.model, posting, circuit, &domains, self.guard)? {
                let counts = self.derivations(circuit, &domains)?;
                let total = circuit.root.map_or(BigUint::ZERO, |root| counts[root.node as usize].clone());
                return Ok(Tally { total, ways: Ways::Derivations(posting.logic.clone(), counts) });
            }
        }
        self.in_order(&posting.cells, std::slice::from_ref(posting))
    }

    /// Which order keeps fewer states apart depends on the model, so both are tried, cheaply at first.
    fn of_several(self, cells: Vec<usize>, postings: &[Posting]) -> Result<(Vec<usize>, Tally)> {
        let mut by_column = cells.clone();
        by_column.sort_by_key(|cell| cell % self.problem.length);
        let limit = self.guard.limits.get(Limit::States) as usize;
        for (order, budget) in
            [(&cells, limit / 20), (&by_column, limit)].into_iter().filter(|_| by_column != cells)
        {
            let guard = &self.guard.with_limit(Limit::States, budget);
            match (Counting { guard, ..self }).in_order(order, postings) {
                Err(Error::Limit { .. }) => {}
                tally => return Ok((order.clone(), tally?)),
            }
        }
        let tally = self.in_order(&cells, postings)?;
        Ok((cells, tally))
    }

    /// By node.
    fn derivations(self, circuit: &Circuit, domains: &Domains) -> Result<Vec<BigUint>> {
        let children =
            |node| circuit.gates(node).flat_map(|(gate, _)| [gate.left as usize, gate.right as usize]);
        let mut last_user = vec![0; circuit.nodes()];
        for node in circuit.inner() {
            for child in children(node) {
                last_user[child] = node;
            }
        }
        let mut counts: Vec<BigUint> =
            [true].iter().chain(domains.flags()).map(|&allowed| allowed.into()).collect();
        let mut kept_bits = 0;
        for node in circuit.inner() {
            self.guard.tick()?;
            let count: BigUint = circuit
                .gates(node)
                .map(|(gate, _)| &counts[gate.left as usize] * &counts[gate.right as usize])
                .sum();
            kept_bits += count.bits();
            counts.push(count);
            if self.keeps_ways {
                self.check_room(kept_bits)?;
            } else {
                // The numbers grow with the length, so keeping them all takes quadratic memory.
                for child in children(node).filter(|&child| last_user[child] == node) {
                    counts[child] = BigUint::ZERO;
                }
            }
        }
        Ok(counts)
    }

    fn check_room(self, bits: u64) -> Result<()> {
        self.guard.limits.check(Limit::Formula, (bits / 32) as usize, "the size of the counts to draw from")
    }
}

fn too_costly(mut error: Error) -> Error {
    if let Error::Limit { what, .. } = &mut error {
        *what = format!("counting is too costly here: {what}");
    }
    error
}

/// In halves, since a running product would take quadratic time.
fn product(factors: &[&BigUint]) -> BigUint {
    match factors {
        [] => 1u8.into(),
        [only] => BigUint::clone(only),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

/// The sets of cells that postings join, each with those postings.
fn components(problem: &Problem) -> Vec<(Vec<usize>, Vec<Posting>)> {
    let postings = problem.requirements();
    let mut joined = UnionFind::new(problem.domains.len());
    for pair in postings.iter().flat_map(|posting| posting.cells.windows(2)) {
        joined.union(pair[0], pair[1]);
    }
    let mut components = BTreeMap::<Option<usize>, (Vec<usize>, Vec<Posting>)>::new();
    for cell in 0..problem.domains.len() {
        components.entry(Some(joined.find_mut(cell))).or_default().0.push(cell);
    }
    for posting in postings {
        components
            .entry(posting.cells.first().map(|&cell| joined.find_mut(cell)))
            .or_default()
            .1
            .push(posting);
    }
    components.into_values().collect()
}

fn is_unambiguous(
    model: &Model,
    posting: &Posting,
    circuit: &Circuit,
    domains: &Domains,
    guard: &Guard,
) -> Result<bool> {
    if let Kind::Each(Rule::Grammar(grammar)) = &model.constraints[posting.constraint].kind
        && slr::is_slr(&Bnf::of_grammar(grammar, circuit.symbols, guard)?, circuit.symbols)
    {
        return Ok(true);
    }
    disjoint::gates_are_disjoint(circuit, domains, guard)
}
