//! Glushkov's automaton of a regular expression: a state for each place in it that reads a symbol.

use std::collections::BTreeSet;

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

/// Where the words of a part begin and end.
#[derive(Default)]
struct Part {
    first: BTreeSet<usize>,
    last: BTreeSet<usize>,
    has_empty_word: bool,
}

impl Part {
    fn empty_word() -> Self {
        Part { has_empty_word: true, ..Part::default() }
    }
}

impl Positions {
    /// Fails with the reason why the expression has no such automaton.
    pub fn of(expression: &Expr, symbols: usize) -> Result<Self, String> {
        let mut positions = Positions::default();
        let Part { first, last, has_empty_word } = positions.part(expression, symbols)?;
        Ok(Positions { first, last, has_empty_word, ..positions })
    }

    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    fn part(&mut self, expression: &Expr, alphabet: usize) -> Result<Part, String> {
        match expression {
            Expr::Symbols(symbols) => self.position(symbols.clone()),
            Expr::AnySymbol => self.position((0..alphabet).collect()),
            Expr::Sequence(parts) => parts.iter().try_fold(Part::empty_word(), |before, part| {
                self.part(part, alphabet).map(|after| self.joined(before, after))
            }),
            Expr::Choice(parts) => parts.iter().try_fold(Part::default(), |mut all, part| {
                let Part { first, last, has_empty_word } = self.part(part, alphabet)?;
                all.first.extend(first);
                all.last.extend(last);
                Ok(Part { has_empty_word: all.has_empty_word || has_empty_word, ..all })
            }),
            Expr::Repeat { body, min, max } => self.repeated(body, *min, *max, alphabet),
            Expr::Nonterminal(_) | Expr::Span(..) | Expr::Cost(..) => {
                Err("a regular expression has no rules, conditions or costs".into())
            }
        }
    }

    fn position(&mut self, symbols: Vec<usize>) -> Result<Part, String> {
        let only = BTreeSet::from([self.len()]);
        self.symbols.push(symbols);
        self.follow.push(BTreeSet::new());
        if self.len() > MOST_POSITIONS {
            return Err(format!(
                "a regular expression has at most {MOST_POSITIONS} symbols, with its repetitions written out"
            ));
        }
        Ok(Part { first: only.clone(), last: only, has_empty_word: false })
    }

    fn joined(&mut self, mut before: Part, mut after: Part) -> Part {
        before.last.iter().for_each(|&position| self.follow[position].extend(&after.first));
        before.first.extend(after.first.iter().filter(|_| before.has_empty_word));
        after.last.extend(before.last.iter().filter(|_| after.has_empty_word));
        Part {
            first: before.first,
            last: after.last,
            has_empty_word: before.has_empty_word && after.has_empty_word,
        }
    }

    /// Built from the last copy back. Each optional copy lies inside the one before it, so that a count has one state.
    fn repeated(
        &mut self,
        body: &Expr,
        min: usize,
        max: Option<usize>,
        alphabet: usize,
    ) -> Result<Part, String> {
        let copies = max.unwrap_or(min.max(1));
        let mut rest = Part::empty_word();
        for copy in (0..copies).rev() {
            let part = self.part(body, alphabet)?;
            if part.first.is_empty() {
                return Ok(Part { has_empty_word: part.has_empty_word || min == 0, ..part });
            }
            if max.is_none() && copy + 1 == copies {
                part.last.iter().for_each(|&position| self.follow[position].extend(&part.first));
            }
            rest = self.joined(part, rest);
            rest.has_empty_word |= copy >= min;
        }
        Ok(rest)
    }
}
