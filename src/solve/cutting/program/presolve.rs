//! Makes a program smaller: it takes out variables that are fixed or that copy another, and rows that say nothing new.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::translate::too_heavy;
use super::{Affine, Program, Row, Terms, Variable};
use crate::base::{Guard, Result, gcd};

/// Each pass frees more, but little after so many.
const MOST_PASSES: usize = 8;

/// A limit with an amount taken off, where it is one.
fn shifted(limit: i64, amount: i64) -> i64 {
    if [i64::MIN, i64::MAX].contains(&limit) { limit } else { limit.saturating_sub(amount) }
}

impl Row {
    /// The same solutions, with the smallest whole weights and the first of them positive.
    fn reduced(mut self) -> Row {
        let divisor = self.terms.iter().fold(0, |divisor, &(_, weight)| gcd(divisor, weight)).max(1);
        let sign = self.terms.first().map_or(1, |&(_, weight)| weight.signum());
        for (_, weight) in &mut self.terms {
            *weight /= sign * divisor;
        }
        let min = (self.min > i64::MIN).then(|| -(-self.min).div_euclid(divisor));
        let max = (self.max < i64::MAX).then(|| self.max.div_euclid(divisor));
        let (min, max) = if sign > 0 { (min, max) } else { (max.map(|max| -max), min.map(|min| -min)) };
        Row { min: min.unwrap_or(i64::MIN), max: max.unwrap_or(i64::MAX), ..self }
    }
}

struct Presolver {
    program: Program,
    /// By variable: what it equals, if it has been taken out.
    copies: Vec<Option<Affine>>,
    has_changed: bool,
}

impl Program {
    pub(super) fn presolved(self, guard: &Guard) -> Result<Program> {
        let mut presolver =
            Presolver { copies: vec![None; self.bounds.len()], program: self, has_changed: true };
        for pass in 0..=MOST_PASSES {
            let program = &presolver.program;
            guard.spend(60 * program.nonzeros() as u64)?;
            if !program.rows.iter().all(|row| row.fits(&program.bounds)) {
                return Err(too_heavy());
            }
            if !std::mem::take(&mut presolver.has_changed) || presolver.program.is_infeasible {
                break;
            }
            presolver.pass(pass < MOST_PASSES);
        }
        Ok(presolver.renumbered())
    }
}

impl Presolver {
    /// Rewrites each row. The last pass takes no more variables out, so that the rows have none that is gone.
    fn pass(&mut self, may_eliminate: bool) {
        let mut limits = IndexMap::<Terms, (i64, i64), FxBuildHasher>::default();
        for row in std::mem::take(&mut self.program.rows) {
            let row = self.rewritten(&row).reduced();
            let (least, most) = row.range(&self.program.bounds);
            self.program.is_infeasible |=
                row.min > row.max || most < row.min.into() || least > row.max.into();
            let min = if least < row.min.into() { row.min } else { i64::MIN };
            let max = if most > row.max.into() { row.max } else { i64::MAX };
            let is_idle = (min, max) == (i64::MIN, i64::MAX);
            if is_idle || self.program.is_infeasible || (may_eliminate && self.eliminates(&row)) {
                continue;
            }
            let (min, max) = if row.min == row.max { (row.min, row.max) } else { (min, max) };
            let known = limits.entry(row.terms).or_insert((min, max));
            self.has_changed |= *known != (min, max);
            *known = (known.0.max(min), known.1.min(max));
            self.program.is_infeasible |= known.0 > known.1;
        }
        self.program.rows = limits.into_iter().map(|(terms, (min, max))| Row { terms, min, max }).collect();
    }

    /// Whether a row is no longer needed, since it has become bounds or a copy.
    fn eliminates(&mut self, row: &Row) -> bool {
        let (least, most) = row.range(&self.program.bounds);
        match row.terms[..] {
            [(variable, _)] => self.narrow(variable, row.min, row.max),
            [(kept, 1), (gone, sign @ (1 | -1))] if row.min == row.max => {
                self.copy(gone, kept, -sign, sign * row.min)
            }
            _ if least == row.max.into() || most == row.min.into() => {
                for &(variable, weight) in &row.terms {
                    let (low, high) = self.program.bounds[variable];
                    let value = if (weight > 0) == (least == row.max.into()) { low } else { high };
                    self.narrow(variable, value, value);
                }
            }
            _ => return false,
        }
        self.has_changed = true;
        true
    }

    fn narrow(&mut self, variable: Variable, min: i64, max: i64) {
        let (low, high) = &mut self.program.bounds[variable];
        if min.max(*low) > max.min(*high) {
            self.program.is_infeasible = true;
        } else {
            (*low, *high) = (min.max(*low), max.min(*high));
        }
    }

    /// `gone` is `sign` times `kept`, plus a constant.
    fn copy(&mut self, gone: Variable, kept: Variable, sign: i64, constant: i64) {
        let [first, second] =
            <[i64; 2]>::from(self.program.bounds[gone]).map(|bound| sign * (bound - constant));
        self.narrow(kept, first.min(second), first.max(second));
        self.program.roles[kept] = self.program.roles[kept].min(self.program.roles[gone]);
        self.copies[gone] = Some(Affine { term: Some((kept, sign)), constant });
    }

    /// In a variable that is still there and not fixed, if any.
    fn resolved(&mut self, start: Variable) -> Affine {
        let (mut variable, mut sign, mut constant) = (start, 1, 0);
        while let Some(Affine { term: Some((next, factor)), constant: added }) = self.copies[variable] {
            constant += sign * added;
            sign *= factor;
            variable = next;
        }
        let affine = Affine { term: Some((variable, sign)), constant };
        if variable != start {
            self.copies[start] = Some(affine);
        }
        match self.program.bounds[variable] {
            (low, high) if low == high => Affine { term: None, constant: constant + sign * low },
            _ => affine,
        }
    }

    fn rewritten(&mut self, row: &Row) -> Row {
        let mut terms = Vec::with_capacity(row.terms.len());
        let mut fixed = 0;
        for &(variable, weight) in &row.terms {
            let Affine { term, constant } = self.resolved(variable);
            terms.extend(term.map(|(variable, sign)| (variable, sign * weight)));
            fixed += weight * constant;
        }
        Row::new(terms, shifted(row.min, fixed), shifted(row.max, fixed))
    }

    /// With only the variables that are left.
    fn renumbered(mut self) -> Program {
        let old = std::mem::take(&mut self.program.costs);
        let mut program = Program {
            offset: self.program.offset,
            is_infeasible: self.program.is_infeasible,
            ..Program::default()
        };
        let mut numbers = vec![None; old.len()];
        let mut renamed = |presolver: &mut Presolver, program: &mut Program, variable: Variable| {
            let Affine { term, constant } = presolver.resolved(variable);
            let number = |(variable, sign): (Variable, i64)| {
                let Program { bounds, roles, .. } = &presolver.program;
                (
                    *numbers[variable]
                        .get_or_insert_with(|| program.variable(bounds[variable], 0, roles[variable])),
                    sign,
                )
            };
            Affine { term: term.map(number), constant }
        };
        let names: Vec<Affine> =
            (0..old.len()).map(|variable| renamed(&mut self, &mut program, variable)).collect();
        for (name, cost) in names.iter().zip(old) {
            program.offset += cost * name.constant;
            if let Some((variable, sign)) = name.term {
                program.costs[variable] += sign * cost;
            }
        }
        for row in self.program.rows.iter().filter(|_| !program.is_infeasible) {
            let terms = row.terms.iter().filter_map(|&(old, weight)| Some((names[old].term?.0, weight)));
            program.rows.push(Row::new(terms.collect(), row.min, row.max));
        }
        for options in &self.program.cells {
            let name = |&(symbol, affine): &(usize, Affine)| {
                (symbol, affine.term.map_or(affine, |(old, _)| names[old]))
            };
            program.cells.push(options.iter().map(name).collect());
        }
        program
    }
}
