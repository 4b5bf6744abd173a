//! Builds grammars in code, with no text between.

use std::cell::RefCell;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use crate::base::Numbering;
use crate::model::{Condition, Expr, Grammar};

impl Expr {
    pub const EMPTY_WORD: Expr = Expr::Sequence(vec![]);

    pub fn symbol(symbol: usize) -> Expr {
        Expr::Symbols(vec![symbol])
    }

    /// No word at all.
    pub fn nothing() -> Expr {
        Expr::AnySymbol.such_that(Condition::any().len(0..=0))
    }

    pub fn sequence(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let parts: Vec<Expr> = parts.into_iter().filter(|part| *part != Expr::EMPTY_WORD).collect();
        <[Expr; 1]>::try_from(parts).map_or_else(Expr::Sequence, |[only]| only)
    }

    pub fn choice(options: impl IntoIterator<Item = Expr>) -> Expr {
        let options: Vec<Expr> = options.into_iter().collect();
        if options.is_empty() {
            return Expr::nothing();
        }
        <[Expr; 1]>::try_from(options).map_or_else(Expr::Choice, |[only]| only)
    }

    pub fn then(self, next: Expr) -> Expr {
        Expr::sequence([self, next])
    }

    pub fn times(self, counts: impl RangeBounds<usize>) -> Expr {
        let (min, max) = ends(counts);
        Expr::Repeat { body: self.into(), min: min.unwrap_or(0), max }
    }

    pub fn exactly(self, count: usize) -> Expr {
        self.times(count..=count)
    }

    pub fn such_that(self, condition: Condition) -> Expr {
        Expr::Span(self.into(), condition.into())
    }

    pub fn costing(self, cost: i64) -> Expr {
        if cost == 0 { self } else { Expr::Cost(self.into(), cost) }
    }

    /// Changes each expression in it, from the innermost out.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Sequence(parts) | Expr::Choice(parts) => {
                for part in parts {
                    part.rewrite(change);
                }
            }
            Expr::Repeat { body, .. } | Expr::Span(body, _) | Expr::Cost(body, _) => body.rewrite(change),
            Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_) => {}
        }
        change(self);
    }
}

/// The first and the last number of a range such as `2..`, `..=5` or `2..=5`.
fn ends(range: impl RangeBounds<usize>) -> (Option<usize>, Option<usize>) {
    let included = |bound: Bound<&usize>| match bound {
        Bound::Included(&end) => Some(end),
        Bound::Excluded(_) => unreachable!("a range includes its ends"),
        Bound::Unbounded => None,
    };
    (included(range.start_bound()), included(range.end_bound()))
}

/// Each of these is given once, and adds itself to the condition's text.
impl Condition {
    pub fn any() -> Condition {
        let any = 0..=usize::MAX;
        Condition { len: any.clone(), start: any.clone(), end: any, windows: vec![], text: String::new() }
    }

    pub fn len(mut self, lengths: impl RangeBounds<usize>) -> Condition {
        self.len = self.noted("len", ends(lengths));
        self
    }

    pub fn start(mut self, positions: impl RangeBounds<usize>) -> Condition {
        self.start = self.noted("start", ends(positions));
        self
    }

    pub fn end(mut self, positions: impl RangeBounds<usize>) -> Condition {
        self.end = self.noted("end", ends(positions));
        self
    }

    /// The instance must declare a window of this name with these ranges.
    pub fn within(mut self, window: &str, ranges: &[(usize, usize)]) -> Condition {
        self.windows.push(crate::model::merged_ranges(ranges));
        self.note(&format!("in {window}"));
        self
    }

    fn noted(&mut self, word: &str, (first, last): (Option<usize>, Option<usize>)) -> RangeInclusive<usize> {
        let [from, to] = [first, last].map(|end| end.map_or(String::new(), |end| end.to_string()));
        self.note(&if first == last { format!("{word} {from}") } else { format!("{word} {from}..{to}") });
        first.unwrap_or(0)..=last.unwrap_or(usize::MAX)
    }

    fn note(&mut self, part: &str) {
        if !self.text.is_empty() {
            self.text += ", ";
        }
        self.text += part;
    }
}

/// A grammar under construction. A name may be used before its rule is defined.
#[derive(Default)]
pub(crate) struct Rules {
    /// In the order in which they were first met.
    names: RefCell<Numbering>,
    bodies: RefCell<Vec<(usize, Expr)>>,
}

impl Rules {
    pub fn name(&self, name: &str) -> Expr {
        Expr::Nonterminal(self.names.borrow_mut().add(name))
    }

    pub fn define(&self, name: &str, body: Expr) {
        let name = self.names.borrow_mut().add(name);
        self.bodies.borrow_mut().push((name, body));
    }

    /// The start comes first, and the other rules in the order of their definitions. Each name must have one.
    pub fn finish(self, start: &str, body: Expr) -> Grammar {
        self.define(start, body);
        let (names, mut rules) = (self.names.into_inner(), self.bodies.into_inner());
        rules.rotate_right(1);
        debug_assert_eq!(names.names.len(), rules.len());
        let mut numbers = vec![0; rules.len()];
        for (number, (name, _)) in rules.iter().enumerate() {
            numbers[*name] = number;
        }
        let mut grammar = Grammar { names: vec![], bodies: vec![] };
        for (name, mut body) in rules {
            body.rewrite(&mut |part| {
                if let Expr::Nonterminal(name) = part {
                    *name = numbers[*name];
                }
            });
            grammar.names.push(names.names[name].clone());
            // As the parser has it: a choice of rules, each a choice of copies.
            grammar.bodies.push(Expr::Choice(vec![Expr::Choice(vec![body])]));
        }
        grammar
    }
}
