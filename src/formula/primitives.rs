//! Direct encodings: `beside`, `alldifferent`, `precedence` and `lex`.

use rustsat::encodings::am1;
use rustsat::types;

use super::encoder::Encoder;
use super::sink::to_rustsat;
use super::{AtMostOne, Lit};
use crate::base::Result;
use crate::model::{Beside, Sum};

/// Up to this many literals, a clause for each pair is no worse than a ladder.
const PAIRWISE_UP_TO: usize = 14;

impl Encoder<'_> {
    pub(super) fn at_most_one(&mut self, lits: &[Lit]) -> Result<()> {
        if self.encoding.is_pseudo_boolean {
            self.formula.add_linear(lits.iter().map(|&lit| (lit, -1)), -1, self.formula.truth);
            return Ok(());
        }
        let by_size = if lits.len() <= PAIRWISE_UP_TO { AtMostOne::Pairwise } else { AtMostOne::Ladder };
        match self.encoding.choices.at_most_one.unwrap_or(by_size) {
            AtMostOne::Pairwise => self.pairwise(lits),
            AtMostOne::Ladder => self.at_most_one_by::<am1::Ladder>(lits),
            AtMostOne::Commander => self.at_most_one_by::<am1::Commander>(lits),
            AtMostOne::Bimander => self.at_most_one_by::<am1::Bimander>(lits),
            AtMostOne::Bitwise => self.at_most_one_by::<am1::Bitwise>(lits),
            AtMostOne::Product => self.at_most_one_by::<am1::TwoProduct>(lits),
        }
    }

    /// rustsat has the same clauses in another order, and stored formulas must be written again as they were.
    fn pairwise(&mut self, lits: &[Lit]) -> Result<()> {
        if lits.len() > PAIRWISE_UP_TO {
            self.formula.check_room(lits.len().saturating_mul(lits.len()), self.guard)?;
        }
        for (index, &first) in lits.iter().enumerate() {
            for &second in &lits[..index] {
                self.formula.add([-second, -first]);
            }
        }
        Ok(())
    }

    fn at_most_one_by<E: am1::Encode + FromIterator<types::Lit>>(&mut self, lits: &[Lit]) -> Result<()> {
        let mut encoding: E = lits.iter().map(|&lit| to_rustsat(lit)).collect();
        self.formula.with_rustsat(self.guard, |sink, variables| encoding.encode(sink, variables))
    }

    /// A literal that is true just when the cell takes a symbol that passes the test.
    pub(super) fn takes(&mut self, cell: usize, test: impl Fn(usize) -> bool) -> Lit {
        let (inside, outside): (Vec<_>, Vec<_>) =
            self.formula.options(cell).partition(|&(symbol, _)| test(symbol));
        match (inside.as_slice(), outside.as_slice()) {
            (&[(_, only)], _) => return only,
            (_, &[(_, only)]) => return -only,
            _ => {}
        }
        let is_member = self.formula.fresh();
        for (sign, options) in [(is_member, inside), (-is_member, outside)] {
            for &(_, lit) in &options {
                self.formula.add([-lit, sign]);
            }
            self.formula.add(options.iter().map(|&(_, lit)| lit).chain([-sign]));
        }
        is_member
    }

    /// If the first cell takes a symbol of a group, so does another, or the cost is paid.
    pub(super) fn beside(&mut self, Beside { groups, under }: &Beside, cells: &[usize], guard: Lit) {
        for group in groups {
            let is_alone = under.map(|cost| {
                let lit = self.formula.fresh();
                self.charge(lit, cost);
                lit
            });
            let formula = &mut self.formula;
            let slots = cells[1..].iter().flat_map(|&cell| group.iter().map(move |&symbol| (cell, symbol)));
            let company: Vec<Lit> = slots.map(|(cell, symbol)| formula.cell(cell, symbol)).collect();
            for &symbol in group {
                let first = formula.cell(cells[0], symbol);
                formula.add(company.iter().copied().chain([-first, -guard]).chain(is_alone));
            }
        }
    }

    /// Each symbol at most once. With as many cells as symbols to be had, each also at least once.
    pub(super) fn all_different(&mut self, cells: &[usize], guard: Lit) -> Result<()> {
        let is_possible = |symbol: &usize| cells.iter().any(|&cell| self.domains.allows(cell, *symbol));
        let symbols: Vec<usize> = (0..self.formula.symbols).filter(is_possible).collect();
        if symbols.len() < cells.len() {
            self.formula.add([-guard]);
            return Ok(());
        }
        let min = i64::from(symbols.len() == cells.len());
        symbols.into_iter().try_for_each(|symbol| self.sum(&Sum::count(symbol, min, 1), cells, guard))
    }

    /// After Drescher and Walsh (ICLP 2011): a variable says that a symbol has been taken before a position.
    pub(super) fn precedence(&mut self, order: &[usize], cells: &[usize], guard: Lit) {
        let formula = &mut self.formula;
        let mut ranks = vec![None; formula.symbols];
        for (rank, &symbol) in order.iter().enumerate() {
            ranks[symbol] = Some(rank);
        }
        let mut taken = vec![-formula.truth; order.len()];
        for (index, &cell) in cells.iter().enumerate() {
            let before = taken.clone();
            for (rank, &symbol) in order.iter().enumerate() {
                let here = formula.cell(cell, symbol);
                let may_start = if rank == 0 { formula.truth } else { before[rank - 1] };
                formula.add([-guard, -here, may_start]);
                if self.encoding.gac && rank > 0 && rank <= index {
                    // A cell left with only this symbol and later ones needs the earlier symbol, whichever it takes.
                    let others =
                        formula.options(cell).filter(|(other, _)| ranks[*other].is_none_or(|r| r < rank));
                    formula.add(others.map(|(_, lit)| lit).chain([-guard, may_start]).collect::<Vec<_>>());
                }
                if rank > index || rank + 1 == order.len() || index + 1 == cells.len() {
                    continue;
                }
                let after = formula.fresh();
                formula.add([-after, before[rank], here]);
                taken[rank] = after;
                if self.encoding.gac {
                    formula.add([-before[rank], after]);
                    formula.add([-here, after]);
                    // This lets a later need reach back along the order, to the cells that must meet it.
                    formula.add([-guard, -after, may_start]);
                }
            }
        }
    }

    /// The cells at even indices, as a word, come before those at odd ones.
    pub(super) fn lex(&mut self, strict: bool, cells: &[usize], guard: Lit) -> Result<()> {
        let mut equal = guard;
        for pair in cells.chunks(2) {
            let is_fixed = |cell| self.domains.of(cell).count() == 1;
            if is_fixed(pair[0]) && self.domains.of(pair[0]).eq(self.domains.of(pair[1])) {
                continue;
            }
            let formula = &mut self.formula;
            let (first, second): (Vec<_>, Vec<_>) =
                (formula.options(pair[0]).collect(), formula.options(pair[1]).collect());
            formula.check_room(6 * first.len() * second.len(), self.guard)?;
            let below =
                |limit: usize| first.iter().filter(move |option| option.0 < limit).map(|option| option.1);
            let from =
                |limit: usize| second.iter().filter(move |option| option.0 >= limit).map(|option| option.1);
            let still_equal = formula.fresh();
            // The first is at most the second; and it is less, by a step of 1, unless they are still equal.
            for (step, unless) in [(0, -formula.truth), (1, still_equal)] {
                for &(symbol, lit) in &first {
                    formula.add([-equal, unless, -lit].into_iter().chain(from(symbol + step)));
                    if self.encoding.gac {
                        formula.add(
                            [-equal, unless].into_iter().chain(below(symbol)).chain(from(symbol + step)),
                        );
                    }
                }
                for &(symbol, lit) in second.iter().filter(|_| self.encoding.gac) {
                    formula.add([-equal, unless, -lit].into_iter().chain(below(symbol + 1 - step)));
                }
            }
            equal = still_equal;
        }
        if strict {
            self.formula.add([-equal]);
        }
        Ok(())
    }
}
