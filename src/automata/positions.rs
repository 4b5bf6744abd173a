//! The automaton of a regular expression with no conditions: a state for each place in it that reads a symbol.

use std::collections::BTreeSet;

use super::Remainders;
use crate::base::Limits;
use crate::model::Expr;

/// Each position may be followed by all the others, so the moves grow with the square of this.
const MOST_POSITIONS: usize = 2000;

#[derive(Debug, Default)]
pub(crate) struct Positions {
    /// By position: what it reads, and the positions that may come next.
    pub symbols: Vec<Vec<usize>>,
    pub follow: Vec<BTreeSet<usize>>,
    pub first: BTreeSet<usize>,
    pub last: BTreeSet<usize>,
    pub has_empty_word: bool,
}

impl Positions {
    /// Fails with the reason why the expression has no such automaton.
    pub fn of(expression: &Expr, alphabet: usize) -> Result<Self, String> {
        if expression.contains(&|part| matches!(part, Expr::Nonterminal(_) | Expr::Span(..) | Expr::Cost(..)))
        {
            return Err("a regular expression has no rules, conditions or costs".into());
        }
        Positions::explored(expression, alphabet).ok_or_else(|| {
            format!(
                "a regular expression has at most {MOST_POSITIONS} symbols, with its repetitions written out"
            )
        })
    }

    /// `None` if there are too many.
    fn explored(expression: &Expr, alphabet: usize) -> Option<Self> {
        let limits = Limits::default();
        let mut remainders = Remainders::new(&limits);
        let start = remainders.begin(expression, 0).ok()?;
        let first = start.waiting.into_iter().collect();
        let mut positions = Positions { first, has_empty_word: start.has_match, ..Positions::default() };
        while positions.len() < remainders.len() {
            if remainders.len() > MOST_POSITIONS {
                return None;
            }
            let position = positions.len();
            let next = remainders.after(position, 0).ok()?;
            let symbols =
                remainders.symbols(position).map_or_else(|| (0..alphabet).collect(), <[usize]>::to_vec);
            positions.symbols.push(symbols);
            positions.follow.push(next.waiting.into_iter().collect());
            positions.last.extend(next.has_match.then_some(position));
        }
        Some(positions)
    }

    pub fn len(&self) -> usize {
        self.symbols.len()
    }
}
