//! Counts solutions exactly.
//!
//! Where nothing depends on position, an unambiguous grammar is counted by a table by length. Otherwise cells that no
//! constraint joins are counted apart. A lone circuit that is shown to be unambiguous is counted by its derivations.
//! Anything else is made deterministic, and counted cell by cell.

mod disjoint;
mod in_order;

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;

pub(super) use self::in_order::Layer;
use super::Selection;
use super::by_length::{Counts, RowRules};
use crate::base::{Error, Guard, Limit, Result, Stop};
use crate::circuit::{Circuit, Domains};
use crate::grammars::{Bnf, Outline, conflicts};
use crate::lower::{Logic, Posting, Problem, with_automata};
use crate::model::{Kind, Model, Rule};

/// Where fewer of the trees that are drawn would be kept as words, it is better to count the words. Where fewer than
/// the second would, and the words cannot be counted, no sample is drawn.
const GOOD_SHARE_KEPT: f64 = 0.02;
const LEAST_SHARE_KEPT: f64 = 1e-5;

/// The number of solutions. Rows that trade places make another solution, and derivations do not.
///
/// # Errors
/// [`Error::Limit`] where counting is too costly, [`Error::Stopped`] when stopped, and if the row count is not fixed.
pub fn count(model: &Model, stop: &Stop) -> Result<BigUint> {
    Selection::default().count(model, stop)
}

impl Selection {
    /// Like [`count`], for what is selected. It also fails if a word has endless trees, and those are asked for.
    pub fn count(self, model: &Model, stop: &Stop) -> Result<BigUint> {
        let rows = self.rows(model, "count")?;
        Guard::run(&model.limits, stop, |guard| {
            let factors = self.factors(model, rows, false, guard)?;
            Ok(product(&factors.iter().map(|factor| &factor.tally.total).collect::<Vec<_>>()))
        })
    }

    /// With `keeps_ways`, they are to be drawn from, and a total may be that of the trees.
    pub(super) fn factors(
        self,
        model: &Model,
        rows: usize,
        keeps_ways: bool,
        guard: &Guard,
    ) -> Result<Vec<Factor>> {
        let by_rows = |counts: Counts| {
            guard.check(Limit::Circuit, rows.saturating_mul(model.length), "rows × length")?;
            let tally = Arc::new(Tally { total: counts.total.clone(), ways: Ways::ByLength(counts.into()) });
            let factor = |row: usize| Factor {
                cells: (row * model.length..(row + 1) * model.length).collect(),
                tally: tally.clone(),
            };
            Ok((0..rows).map(factor).collect())
        };
        let rules = RowRules::of(model).filter(|_| self.bound.is_none() || rows == 1);
        if self.trees {
            return by_rows(self.trees_by_length(rules, model, keeps_ways, guard).map_err(too_costly)?);
        }
        let by_length = match rules.map(|rules| self.words_by_length(&rules, model, keeps_ways, guard)) {
            None | Some(Err(Error::Limit { .. })) => None,
            Some(counts) => counts?,
        };
        match by_length {
            Some((counts, share_kept)) if share_kept >= GOOD_SHARE_KEPT => by_rows(counts),
            by_length => match (self.by_cells(model, rows, keeps_ways, guard), by_length) {
                (Err(Error::Limit { .. }), Some((counts, share_kept))) if share_kept >= LEAST_SHARE_KEPT => {
                    by_rows(counts)
                }
                (factors, _) => factors,
            },
        }
    }

    fn trees_by_length(
        self,
        rules: Option<RowRules>,
        model: &Model,
        keeps_ways: bool,
        guard: &Guard,
    ) -> Result<Counts> {
        let row = rules.map(|rules| rules.for_trees(self.bound, guard)).transpose()?.flatten().ok_or_else(|| {
            let cause = "--trees takes one grammar or automaton on each row, with small regular languages and sums beside \
                         it, and nothing that depends on position";
            Error::Unsupported(cause.into())
        })?;
        if row.has_cycle() {
            let cause =
                "a rule derives itself, or a repetition the empty word, so some words have endless trees";
            return Err(Error::Unsupported(cause.into()));
        }
        Counts::new(row, model, keeps_ways, guard)
    }

    /// With the share of its trees that would be kept as words.
    fn words_by_length(
        self,
        rules: &RowRules,
        model: &Model,
        keeps_ways: bool,
        guard: &Guard,
    ) -> Result<Option<(Counts, f64)>> {
        let row = rules
            .for_words(self.bound, guard)?
            .filter(|row| !row.has_cycle() && (keeps_ways || row.is_unambiguous()));
        let Some(row) = row else { return Ok(None) };
        let is_unambiguous = row.is_unambiguous();
        let counts = Counts::new(row, model, keeps_ways, guard)?;
        let share_kept = if is_unambiguous { 1.0 } else { counts.share_kept(guard)? };
        Ok(Some((counts, share_kept)))
    }

    fn by_cells(self, model: &Model, rows: usize, keeps_ways: bool, guard: &Guard) -> Result<Vec<Factor>> {
        let rewritten = with_automata(model, guard)?.map(|constraints| Model {
            constraints,
            costs: model.costs.clone(),
            ..model.bare()
        });
        let model = rewritten.as_ref().unwrap_or(model);
        let problem = &Problem::new(model, rows, guard)?;
        let counting =
            Counting { model, problem, sizes: &model.class_sizes(), bound: self.bound, keeps_ways, guard };
        if self.bound.is_none() {
            return counting.factors();
        }
        let (cells, tally) = counting
            .of_several((0..problem.domains.len()).collect(), &problem.priced_requirements())
            .map_err(too_costly)?;
        Ok(vec![Factor { cells, tally: Arc::new(tally) }])
    }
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
    /// The cells are a whole row.
    ByLength(Box<Counts>),
}

#[derive(Clone, Copy)]
struct Counting<'a> {
    model: &'a Model,
    problem: &'a Problem,
    /// By symbol: how many characters it stands for.
    sizes: &'a [usize],
    /// With a bound on the objective, all cells are counted together.
    bound: Option<i64>,
    keeps_ways: bool,
    guard: &'a Guard,
}

impl Counting<'_> {
    /// They end early at one that has no solution.
    fn factors(self) -> Result<Vec<Factor>> {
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
                (
                    cells,
                    Tally {
                        total: symbols.iter().map(|&symbol| self.sizes[symbol]).sum::<usize>().into(),
                        ways: Ways::Free(symbols),
                    },
                )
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
        let leaves = domains.flags().iter().zip(self.sizes.iter().cycle());
        let leaves = leaves.map(|(&is_allowed, &size)| if is_allowed { size } else { 0 });
        let mut counts: Vec<BigUint> = [1].into_iter().chain(leaves).map(BigUint::from).collect();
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
    if let Kind::Each(rule) = &model.constraints[posting.constraint].kind
        && let Rule::Grammar(grammar) = if let Rule::Padded(inner) = rule { inner } else { rule }
    {
        let bnf = Bnf::of_grammar(grammar, model.alphabet().len(), guard)?;
        if conflicts(&bnf, &Outline::of(&bnf), guard)?.is_some_and(|found| found.names.is_empty()) {
            return Ok(true);
        }
    }
    disjoint::gates_are_disjoint(circuit, domains, guard)
}
