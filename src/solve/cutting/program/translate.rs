//! Writes a problem as a program: circuits as flows, sums as rows, and all else as the formula has it.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Affine, Program, Role, Row, Terms, Variable, range_of};
use crate::base::{Error, Guard, Limit, Result, grouped};
use crate::circuit::{Circuit, Domains};
use crate::export::flow::inflows;
use crate::formula::{Encoding, Formula, Lit};
use crate::lower::{Logic, Posting, Problem, first_factor, fold_in};
use crate::model::{Band, Weighing, Weights};

/// A squared miss has a row for each of its values, up to so many. A wider one is left to the formula.
const MOST_TANGENTS: i128 = 500;

/// A gate of a flow takes the simplex about as long as so many terms of a sum.
const LITERALS_PER_GATE: usize = 10;

pub(super) struct Translation<'a> {
    pub program: Program,
    problem: &'a Problem,
    formula: &'a Formula,
    /// By the variables that they add up.
    pub counts: IndexMap<Vec<Variable>, Variable>,
}

/// Some cells of one row, of which each adds the same weight to a sum.
pub(super) type Group = (Vec<Variable>, i64);

impl Program {
    pub fn of(problem: &Problem, guard: &Guard) -> Result<Program> {
        let covers = problem.covers.iter().map(|cover| cover.as_sum(cover.need.band));
        let (linear, others): (Vec<Posting>, Vec<Posting>) =
            problem.postings.iter().cloned().chain(covers).partition(is_linear);
        let rest = Problem {
            postings: with_rows_multiplied(problem, others, guard)?,
            covers: vec![],
            ..problem.clone()
        };
        let encoding = Encoding {
            breaks_symmetry: false,
            is_pseudo_boolean: true,
            defers: |logic| matches!(logic, Logic::Circuit(_)),
            ..Encoding::default()
        };
        let formula = &Formula::encode(&rest, encoding, guard)?;
        let mut translation =
            Translation { program: Program::default(), problem, formula, counts: IndexMap::new() };
        translation.formula()?;
        for posting in &formula.deferred {
            translation.flow(posting, guard)?;
        }
        translation.linear(&linear, guard)?;
        translation.program.presolved(guard)
    }
}

/// Whether rows with convex costs can say it.
fn is_linear(posting: &Posting) -> bool {
    let is_convex = |band: &Band, (least, most): (i128, i128)| {
        let has_gains = band.under.unwrap_or(0).min(band.over.unwrap_or(0)) < 0;
        let widest_miss = (i128::from(band.min) - least).max(most - i128::from(band.max));
        !has_gains && (!band.is_squared || widest_miss <= MOST_TANGENTS)
    };
    match &*posting.logic {
        Logic::Sum(sum) => is_convex(&sum.band, sum.weights.range(posting.cells.len())),
        Logic::Linear(sum) => is_convex(&sum.band, sum.weights.range(posting.cells.len())),
        Logic::Balance(..) | Logic::Beside(_) | Logic::AllDifferent => true,
        _ => false,
    }
}

/// One flow is tighter than two, so a row's rules are multiplied wherever that takes no more gates than they have apart.
fn with_rows_multiplied(problem: &Problem, postings: Vec<Posting>, guard: &Guard) -> Result<Vec<Posting>> {
    let mut multiplied = vec![];
    for group in grouped(postings.iter().map(|posting| (problem.only_row(&posting.cells), posting))) {
        let Some(row) = problem.only_row(&group[0].cells).filter(|_| group.len() > 1) else {
            multiplied.extend(group.into_iter().cloned());
            continue;
        };
        let cells = problem.row_cells(row);
        let (mut circuit, others) = first_factor(&group, &problem.domains.select(&cells), guard)?;
        let domains = circuit.supports(&problem.domains.select(&cells));
        let domains = domains.unwrap_or_else(|| Domains::filled(cells.len(), problem.symbols(), false));
        for posting in others {
            let budget = circuit.size() + posting.logic.size() + problem.symbols() * posting.cells.len();
            let positions = posting.positions(problem.length);
            if !fold_in(&mut circuit, &posting.logic, &positions, &domains, budget, guard)? {
                multiplied.push(posting.clone());
            }
        }
        multiplied.push(Posting {
            cells: cells.into(),
            logic: Arc::new(Logic::Circuit(circuit)),
            ..group[0].clone()
        });
    }
    Ok(multiplied)
}

pub(super) fn too_heavy() -> Error {
    Error::Unsupported("the weights are too large for a linear program".into())
}

impl Translation<'_> {
    /// The formula's variables keep their numbers, less one.
    fn formula(&mut self) -> Result<()> {
        let formula = self.formula;
        let program = &mut self.program;
        for variable in 1..=formula.variables {
            program.variable(
                (0, 1),
                0,
                if variable < formula.truth { Role::Choice } else { Role::Auxiliary },
            );
        }
        let terms_of = |terms: &[(Lit, i64)]| -> Terms {
            terms.iter().map(|&(variable, weight)| (variable as Variable - 1, weight)).collect()
        };
        for (variable, cost) in terms_of(&formula.objective_terms()) {
            program.costs[variable] += cost;
        }
        let options =
            |cell| formula.options(cell).map(|(symbol, lit)| (symbol, Affine::of(lit as Variable - 1)));
        program.cells = (0..formula.cell_count()).map(|cell| options(cell).collect()).collect();
        formula.for_each_inequality(|terms, min| {
            program.require(terms_of(terms), min, i64::MAX);
            Ok(())
        })
    }

    fn cell(&self, cell: usize, symbol: usize) -> Option<Variable> {
        Some(self.formula.cell(cell, symbol)).filter(|&lit| lit > 0).map(|lit| lit as Variable - 1)
    }

    /// As much flows into each node as out of it, and into each leaf as its cell's variable.
    fn flow(&mut self, posting: &Posting, guard: &Guard) -> Result<()> {
        let Logic::Circuit(whole) = &*posting.logic else { return Ok(()) };
        let allows = |at: usize, symbol| self.cell(posting.cells[at], symbol).is_some();
        let domains = Domains::of_test(posting.cells.len(), whole.symbols, allows);
        let circuit: Circuit = whole.restricted(&domains, |_| true, guard)?;
        let Some(root) = circuit.root else {
            self.program.is_infeasible = true;
            return Ok(());
        };
        self.program.offset += root.cost;
        let first = self.program.bounds.len();
        guard.check(Limit::Formula, LITERALS_PER_GATE * (first + circuit.size()), "the linear program")?;
        for gate in 0..circuit.size() {
            self.program.variable((0, 1), circuit.cost(gate), Role::Auxiliary);
        }
        for (inflow, node) in inflows(&circuit).into_iter().zip(0..).skip(1) {
            let mut terms: Terms = circuit.gate_range(node).map(|gate| (first + gate, 1)).collect();
            let leaf = circuit.as_leaf(node).and_then(|(at, symbol)| self.cell(posting.cells[at], symbol));
            terms.extend(leaf.map(|variable| (variable, 1)));
            terms.extend(inflow.into_iter().map(|gate| (first + gate, -1)));
            let supply = i64::from(node == root.node);
            self.program.require(terms, supply, supply);
        }
        Ok(())
    }

    fn linear(&mut self, postings: &[Posting], guard: &Guard) -> Result<()> {
        let mut sums = vec![];
        for Posting { cells, logic, .. } in postings {
            guard.spend(100 * cells.len() as u64)?;
            match &**logic {
                Logic::Sum(sum) => sums.push((self.groups(cells, &sum.weights), sum.band)),
                Logic::Linear(sum) => sums.push((self.groups(cells, &sum.weights), sum.band)),
                Logic::Balance(balance, width) => {
                    self.balance(balance, &cells.chunks(*width).collect::<Vec<_>>())?
                }
                Logic::Beside(beside) => {
                    for symbols in &beside.groups {
                        let mut groups = self.groups(&cells[1..], &Weights::counting(symbols));
                        groups.extend(
                            self.groups(
                                &cells[..1],
                                &Weights::new(symbols.iter().map(|&symbol| (symbol, -1))),
                            ),
                        );
                        sums.push((groups, Band { under: beside.under, ..Band::hard(0, i64::MAX) }));
                    }
                }
                _ => {
                    for symbol in 0..self.problem.symbols() {
                        sums.push((self.groups(cells, &Weights::counting(&[symbol])), Band::hard(0, 1)));
                    }
                }
            }
        }
        let mut uses = FxHashMap::<&[Variable], usize>::default();
        for (variables, _) in sums.iter().flat_map(|(groups, _)| groups) {
            *uses.entry(variables).or_default() += 1;
        }
        for (groups, band) in &sums {
            // A count that several sums have is stated once, and the search can branch and learn on it.
            let is_shared = |variables: &[Variable]| uses[variables] > 1;
            let terms = self.terms(groups, is_shared);
            self.band(terms, band)?;
        }
        self.imply_totals(&sums);
        Ok(())
    }

    pub fn groups(&self, cells: &[usize], weights: &impl Weighing) -> Vec<Group> {
        let mut terms = vec![];
        for (at, &cell) in cells.iter().enumerate() {
            for (symbol, weight) in
                weights.at(at).terms().filter(|&(symbol, _)| symbol < self.problem.symbols())
            {
                let key = (cell / self.problem.length, weight);
                terms.extend(self.cell(cell, symbol).map(|variable| (key, (variable, weight))));
            }
        }
        let group = |terms: Terms| {
            let mut variables: Vec<Variable> = terms.iter().map(|&(variable, _)| variable).collect();
            variables.sort_unstable();
            (variables, terms[0].1)
        };
        grouped(terms).into_iter().map(group).collect()
    }

    /// With a count in place of each group that has one, or that passes the test.
    pub fn terms(&mut self, groups: &[Group], is_counted: impl Fn(&[Variable]) -> bool) -> Terms {
        let mut terms = vec![];
        for (variables, weight) in groups {
            if variables.len() > 2 && (is_counted(variables) || self.counts.contains_key(variables)) {
                terms.push((self.count(variables), *weight));
            } else {
                terms.extend(variables.iter().map(|&variable| (variable, *weight)));
            }
        }
        terms
    }

    fn count(&mut self, variables: &[Variable]) -> Variable {
        let program = &mut self.program;
        *self.counts.entry(variables.to_vec()).or_insert_with(|| {
            let count = program.variable((0, variables.len() as i64), 0, Role::Choice);
            program.require(
                variables.iter().map(|&variable| (variable, 1)).chain([(count, -1)]).collect(),
                0,
                0,
            );
            count
        })
    }

    /// Holds a sum to a band whose costs are convex.
    pub fn band(&mut self, terms: Terms, band: &Band) -> Result<()> {
        if !Row::new(terms.clone(), 0, 0).fits(&self.program.bounds) {
            return Err(too_heavy());
        }
        let (least, most) = range_of(&terms, &self.program.bounds);
        let negated = terms.iter().map(|&(variable, weight)| (variable, -weight)).collect();
        self.at_most(terms, most, band.max.into(), band.over, band.is_squared)?;
        self.at_most(negated, -least, -i128::from(band.min), band.under, band.is_squared)
    }

    /// A sum that can reach `most` stays within a limit, or else pays for each unit beyond it.
    fn at_most(
        &mut self,
        mut terms: Terms,
        most: i128,
        limit: i128,
        price: Option<i64>,
        is_squared: bool,
    ) -> Result<()> {
        if most <= limit || price == Some(0) {
            return Ok(());
        }
        let [widest, limit] =
            [most - limit, limit].map(|amount| i64::try_from(amount).map_err(|_| too_heavy()));
        if let Some(price) = price {
            let widest = widest?;
            let miss =
                self.program.variable((0, widest), if is_squared { 0 } else { price }, Role::Auxiliary);
            terms.push((miss, -1));
            if is_squared {
                self.square(miss, widest, price)?;
            }
        }
        self.program.require(terms, i64::MIN, limit?);
        Ok(())
    }

    /// Charges for the square of a miss, which lies above each line through the squares of two neighbours.
    fn square(&mut self, miss: Variable, widest: i64, price: i64) -> Result<()> {
        let square =
            self.program.variable((0, widest.checked_pow(2).ok_or_else(too_heavy)?), price, Role::Auxiliary);
        for step in 1..=widest.min(MOST_TANGENTS as i64) {
            self.program.require(vec![(miss, 2 * step - 1), (square, -1)], i64::MIN, step * (step - 1));
        }
        Ok(())
    }
}
