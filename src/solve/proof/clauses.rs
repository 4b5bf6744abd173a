//! The formula as clauses, and a proof from the clauses that the SAT solver learns.
//!
//! The objective is summed in binary within the formula, so that a limit on it is a few clauses too.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek, Write};

use rustc_hash::FxHashMap;

use super::{Derived, Goal, highest_ruled_out};
use crate::base::{Error, Guard, Limit, Result};
use crate::export::Opb;
use crate::formula::{Adder, Compaction, Encoding, Formula, Lit};
use crate::lower::Problem;
use crate::model::Model;
use crate::solve::Solver;
use crate::solve::bounds::Incumbent;
use crate::solve::sat::{self, Answer};
use crate::solve::veripb::{Id, Log, Terms, negated};

/// A learnt clause takes about this many times more bytes in the proof than in DRAT.
const GROWTH: u64 = 2;

pub(super) struct Clauses {
    formula: Formula,
    sum: Adder,
    /// With its constant on the variable that is always true.
    objective: Option<Terms>,
}

impl Clauses {
    pub fn new(model: &Model, problem: &Problem, guard: &Guard) -> Result<Self> {
        let encoding =
            Encoding { compaction: Compaction::Automata, breaks_symmetry: false, ..Encoding::default() };
        let mut formula = Formula::encode(problem, encoding, guard)?;
        let sum = Adder::new(&formula.objective.clone(), &mut formula, guard)?;
        let sum = sum.with_own_bits(&mut formula);
        formula.objective = sum.terms().collect();
        Ok(Clauses { objective: model.has_objective.then(|| formula.objective_terms()), formula, sum })
    }

    pub fn write(&self, model: &Model, out: &mut impl Write, guard: &Guard) -> Result<()> {
        let formula = &self.formula;
        let mut opb = Opb::begin(model, formula.variables, formula.clause_count, out)?;
        for cell in 0..formula.cell_count() {
            formula.options(cell).try_for_each(|(symbol, lit)| opb.cell(lit, cell, symbol))?;
        }
        self.objective.iter().try_for_each(|terms| opb.objective(terms))?;
        formula.for_each_inequality(|terms, min| guard.tick().and_then(|()| opb.constraint(terms, ">=", min)))
    }

    pub fn prove<'a>(
        &self,
        goal: Goal,
        best: Option<&Incumbent>,
        out: &'a mut dyn Write,
        guard: &Guard,
    ) -> Result<(Log<'a>, Derived)> {
        let mut log = Log::begin(out, self.formula.clause_count as Id)?;
        best.iter().try_for_each(|best| log.solution(self.assignment(best, &guard.unhurried())?))?;
        let least = self.formula.offset;
        let refuted = |target, guard: &Guard| self.refutation(target, guard);
        let found = match (goal, best) {
            (Goal::Infeasible, _) => highest_ruled_out(0, || 0, |_, guard| refuted(None, guard), guard)?,
            (Goal::Bound, Some(best)) => highest_ruled_out(
                least,
                || best.value - 1,
                |target, guard| refuted(Some(target), guard),
                guard,
            )?,
            _ => None,
        };
        let derived = match (found, &self.objective) {
            (Some((_, lemmas)), _) if goal == Goal::Infeasible => {
                Derived::Contradiction(copy_lemmas(lemmas, None, &mut log)?)
            }
            (Some((target, lemmas)), Some(objective)) => {
                Derived::AtLeast(target + 1, self.above(objective, target, lemmas, &mut log)?)
            }
            (_, Some(objective)) => Derived::AtLeast(least, log.by_propagation(objective, least)?),
            (_, None) => Derived::Nothing,
        };
        Ok((log, derived))
    }

    fn limited(&self, most: Option<i64>) -> Formula {
        let mut formula = self.formula.clone();
        if let Some(most) = most {
            self.sum.at_most(most - formula.offset, formula.truth, &mut formula);
        }
        formula
    }

    /// The value of every variable, for these rows at their cost.
    fn assignment(&self, best: &Incumbent, guard: &Guard) -> Result<Vec<Lit>> {
        let mut formula = self.limited(best.cost);
        for (cell, &symbol) in best.rows.iter().flatten().enumerate() {
            formula.add([formula.cell(cell, symbol)]);
        }
        let Answer::Satisfiable(values) = sat::new(&Solver::Varisat, None, guard)?.solve(&formula, guard)?
        else {
            return Err(Error::Internal("a proof's formula refuses a solution".into()));
        };
        Ok((1..=formula.variables).map(|lit| if values[lit as usize] { lit } else { -lit }).collect())
    }

    /// The solver's proof in DRAT, if there is no solution that costs at most so much.
    fn refutation(&self, most: Option<i64>, guard: &Guard) -> Result<Option<File>> {
        let mut file = tempfile::tempfile()?;
        let room = guard.limits.get(Limit::Proof) / GROWTH;
        let is_refuted = sat::refute(&self.limited(most), &mut file, room, guard)?;
        file.rewind()?;
        Ok(is_refuted.then_some(file))
    }

    /// Derives that the objective is above the target. A fresh variable says that it is not, and conditions
    /// each lemma.
    fn above(&self, objective: &Terms, target: i64, lemmas: File, log: &mut Log) -> Result<Id> {
        let within = self.formula.variables + 1;
        let bits: Terms = self.sum.terms().collect();
        let room = target - self.formula.offset;
        let most = bits.iter().map(|term| term.1).sum::<i64>();
        log.by_setting(&[negated(&bits), vec![(-within, (most - room).max(1))]].concat(), -room, -within)?;
        let otherwise = log.by_setting(&[bits, vec![(within, room + 1)]].concat(), room + 1, within)?;
        for clause in self.sum.limit(room) {
            log.by_propagation(&as_terms(&[clause, vec![-within]].concat()), 1)?;
        }
        let is_above = copy_lemmas(lemmas, Some(-within), log)?;

        let assumption = log.assume_at_most(objective, target)?;
        // The first clause is the one that makes `truth` true, on which the objective has its constant.
        let parts = [(assumption, 1), (otherwise, 1), (is_above, room + 1), (1, self.formula.offset.max(0))];
        let mut sum = log.sum()?;
        parts.into_iter().try_for_each(|(id, factor)| sum.add(id, factor.into()))?;
        let contradiction = sum.finish()?;
        log.refute(contradiction)
    }
}

fn as_terms(clause: &[Lit]) -> Terms {
    clause.iter().map(|&lit| (lit, 1)).collect()
}

/// Copies a DRAT proof, with one more literal in each clause. Returns the last clause, which has no other.
fn copy_lemmas(lemmas: File, extra: Option<Lit>, log: &mut Log) -> Result<Id> {
    let mut known = FxHashMap::<Vec<Lit>, Vec<Id>>::default();
    for line in BufReader::new(lemmas).lines() {
        let line = line?;
        let mut clause: Vec<Lit> =
            line.split(' ').filter_map(|word| word.parse().ok()).filter(|&lit| lit != 0).collect();
        clause.sort_unstable();
        if line.starts_with('d') {
            // The formula's own clauses stay, and so do units.
            let id = known.get_mut(&clause).filter(|_| clause.len() > 1).and_then(Vec::pop);
            id.into_iter().try_for_each(|id| log.delete(id))?;
        } else if !clause.is_empty() {
            let id = log.by_propagation(&as_terms(&[&clause[..], extra.as_slice()].concat()), 1)?;
            known.entry(clause).or_default().push(id);
        }
    }
    log.by_propagation(&as_terms(extra.as_slice()), 1)
}
