//! Rewrites a grammar so that its circuit grows with the length of a long row, and not with the square.

use crate::base::{Guard, Result};
use crate::model::{Condition, Expr, Grammar};

/// A larger body is not copied, or nested copies could grow without end.
const LARGEST_COPY: usize = 200;
/// A run this long is worth a node of its own, which all that can follow it then share.
const LONG_RUN: usize = 8;

/// What is known of a nonterminal or an expression.
#[derive(Clone, Copy)]
struct Facts {
    is_bounded: bool,
    /// With every nonterminal written out. A recursive one counts as too large.
    size: usize,
}

struct Rewriter<'a> {
    grammar: &'a Grammar,
    facts: Vec<Option<Facts>>,
    /// The nonterminals that can span any part of the row, and those of them that are yet to be rewritten.
    is_outer: Vec<bool>,
    todo: Vec<usize>,
    has_conditions: bool,
    guard: &'a Guard,
}

/// The same words at the same costs. A nonterminal of any length that has more after it needs a node for each
/// start and each end. Written out in its place, it needs one for each start.
pub(super) fn for_long_rows(grammar: &Grammar, guard: &Guard) -> Result<Grammar> {
    let names = grammar.bodies.len();
    let mut rewriter = Rewriter {
        grammar,
        facts: vec![None; names],
        is_outer: (0..names).map(|name| name == 0).collect(),
        todo: vec![0],
        has_conditions: grammar.has_conditions(),
        guard,
    };
    let mut rewritten = grammar.clone();
    while let Some(name) = rewriter.todo.pop() {
        rewritten.bodies[name] = rewriter.rewrite(&grammar.bodies[name], true)?;
    }
    Ok(rewritten)
}

impl Rewriter<'_> {
    fn facts(&mut self, expr: &Expr) -> Result<Facts> {
        self.guard.tick()?;
        Ok(match expr {
            Expr::Symbols(_) | Expr::AnySymbol => Facts { is_bounded: true, size: 1 },
            &Expr::Nonterminal(name) => {
                if let Some(known) = self.facts[name] {
                    return Ok(known);
                }
                self.facts[name] = Some(Facts { is_bounded: false, size: usize::MAX });
                let facts = self.facts(&self.grammar.bodies[name])?;
                *self.facts[name].insert(facts)
            }
            Expr::Sequence(parts) | Expr::Choice(parts) => {
                parts.iter().try_fold(Facts { is_bounded: true, size: 1 }, |all, part| {
                    self.facts(part).map(|inner| Facts {
                        is_bounded: all.is_bounded && inner.is_bounded,
                        size: all.size.saturating_add(inner.size),
                    })
                })?
            }
            Expr::Repeat { body, max, .. } => {
                let facts = self.facts(body)?;
                Facts { is_bounded: facts.is_bounded && max.is_some(), ..facts }
            }
            Expr::Span(_, condition) => Facts { is_bounded: *condition.len.end() < usize::MAX, size: 1 },
            Expr::Cost(body, _) => self.facts(body)?,
        })
    }

    /// `is_last` says that nothing comes after the expression in its rule.
    fn rewrite(&mut self, expr: &Expr, is_last: bool) -> Result<Expr> {
        Ok(match expr {
            &Expr::Nonterminal(name) => match self.facts(expr)? {
                Facts { is_bounded: true, .. } => expr.clone(),
                Facts { size: ..=LARGEST_COPY, .. } if !is_last => {
                    self.rewrite(&self.grammar.bodies[name], false)?
                }
                _ => {
                    self.todo.extend((!std::mem::replace(&mut self.is_outer[name], true)).then_some(name));
                    expr.clone()
                }
            },
            Expr::Sequence(parts) => {
                let each = parts
                    .iter()
                    .zip(1..)
                    .map(|(part, number)| self.rewrite(part, is_last && number == parts.len()));
                Expr::Sequence(each.collect::<Result<_>>()?)
            }
            Expr::Choice(parts) => {
                Expr::Choice(parts.iter().map(|part| self.rewrite(part, is_last)).collect::<Result<_>>()?)
            }
            // Without conditions the grammar may be an automaton, and should stay one.
            &Expr::Repeat { ref body, min: min @ LONG_RUN.., max }
                if self.has_conditions && matches!(**body, Expr::Symbols(_)) =>
            {
                let repeat = |min, max| Expr::Repeat { body: body.clone(), min, max };
                let run = repeat(min, Some(min)).such_that(Condition::any().len(min..=min));
                Expr::Sequence(vec![run, repeat(0, max.map(|max| max - min))])
            }
            &Expr::Repeat { ref body, min, max } => {
                Expr::Repeat { body: Box::new(self.rewrite(body, is_last && max == Some(1))?), min, max }
            }
            Expr::Cost(body, cost) => Expr::Cost(Box::new(self.rewrite(body, is_last)?), *cost),
            Expr::Symbols(_) | Expr::AnySymbol | Expr::Span(..) => expr.clone(),
        })
    }
}
