//! From a regular expression to an automaton, by partial derivatives (Antimirov, 1996).
//!
//! A state is what remains to be matched. Conditions on spans make that depend on the position.

use rustc_hash::FxHashSet;

use crate::base::{Distinct, Limit, Limits, Result};
use crate::model::{Condition, Expr};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task<'a> {
    Match(&'a Expr),
    /// Match the body so many more times.
    Repeat {
        body: &'a Expr,
        min: usize,
        max: Option<usize>,
    },
    /// The span that began at this position ends.
    Close(&'a Condition, usize),
}

/// What a partial match has left to do, with the next task last.
type Remainder<'a> = Vec<Task<'a>>;

/// Where partial matches have got to.
#[derive(Default)]
pub(crate) struct Reached {
    /// The numbers of the remainders that wait for a symbol.
    pub waiting: Vec<usize>,
    pub has_match: bool,
}

/// The remainders that have been met, of those whose next task is to read a symbol.
pub(crate) struct Remainders<'a> {
    known: Distinct<Remainder<'a>>,
    limits: &'a Limits,
}

impl<'a> Remainders<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Remainders { known: Distinct::default(), limits }
    }

    pub fn len(&self) -> usize {
        self.known.values.len()
    }

    /// Where a match that begins at this position stands before it reads anything.
    pub fn begin(&mut self, expression: &'a Expr, position: usize) -> Result<Reached> {
        self.closure(vec![Task::Match(expression)], position)
    }

    /// The symbols that a remainder may read next. `None` is any.
    pub fn symbols(&self, remainder: usize) -> Option<&'a [usize]> {
        match self.known.values[remainder].last() {
            Some(Task::Match(Expr::Symbols(symbols))) => Some(symbols),
            _ => None,
        }
    }

    /// Where a remainder stands once it has read one of its symbols at this position.
    pub fn after(&mut self, remainder: usize, position: usize) -> Result<Reached> {
        let mut rest = self.known.values[remainder].clone();
        rest.pop();
        self.closure(rest, position + 1)
    }

    /// Does all the tasks that read nothing.
    fn closure(&mut self, start: Remainder<'a>, position: usize) -> Result<Reached> {
        let mut todo = vec![start];
        let mut seen = FxHashSet::default();
        let mut reached = Reached::default();
        while let Some(remainder) = todo.pop() {
            if !seen.insert(remainder.clone()) {
                continue;
            }
            self.limits.check(Limit::States, seen.len(), "the partial matches of the pattern")?;
            match remainder.split_last() {
                None => reached.has_match = true,
                Some((Task::Match(Expr::Symbols(_) | Expr::AnySymbol), _))
                    if may_go_on(&remainder, position) =>
                {
                    reached.waiting.push(self.known.number(remainder));
                }
                Some((&task, rest)) => {
                    todo.extend(ways(task, position).iter().map(|way| [rest, way].concat()))
                }
            }
        }
        Ok(reached)
    }
}

/// Whether a span, counted from 0, meets the condition.
pub(crate) fn meets(condition: Option<&Condition>, start: usize, len: usize) -> bool {
    condition.is_none_or(|condition| {
        let (first, last) = (start + 1, start + len);
        condition.len.contains(&len)
            && condition.start.contains(&first)
            && condition.end.contains(&last)
            && condition.windows.iter().all(|window| {
                let next = window.partition_point(|range| *range.end() < last);
                len == 0 || window.get(next).is_some_and(|range| *range.start() <= first)
            })
    })
}

/// Whether each open span could still take the cell at `position`. Otherwise dead matches would multiply the
/// states.
fn may_go_on(remainder: &[Task], position: usize) -> bool {
    remainder.iter().all(|task| {
        let Task::Close(condition, start) = *task else { return true };
        let is_in = |window: &Vec<std::ops::RangeInclusive<usize>>| {
            window.iter().any(|range| range.contains(&(start + 1)) && range.contains(&(position + 1)))
        };
        condition.start.contains(&(start + 1))
            && position - start < *condition.len.end()
            && position < *condition.end.end()
            && condition.windows.iter().all(is_in)
    })
}

/// The ways to do a task without reading, each as the tasks that take its place.
fn ways(task: Task<'_>, position: usize) -> Vec<Remainder<'_>> {
    match task {
        Task::Match(Expr::Sequence(parts)) => vec![parts.iter().rev().map(Task::Match).collect()],
        Task::Match(Expr::Choice(options)) => {
            options.iter().map(|option| vec![Task::Match(option)]).collect()
        }
        Task::Match(Expr::Repeat { body, min, max }) => {
            vec![vec![Task::Repeat { body, min: *min, max: *max }]]
        }
        Task::Match(Expr::Span(body, condition)) => {
            vec![vec![Task::Close(condition, position), Task::Match(body)]]
        }
        Task::Match(Expr::Cost(body, _)) => vec![vec![Task::Match(body)]],
        Task::Match(Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_)) => vec![],
        Task::Repeat { body, min, max } => {
            let again = |max| vec![Task::Repeat { body, min: min.saturating_sub(1), max }, Task::Match(body)];
            let more = (max != Some(0)).then(|| again(max.map(|max| max - 1)));
            more.into_iter().chain((min == 0).then(Vec::new)).collect()
        }
        Task::Close(condition, start) => {
            meets(Some(condition), start, position - start).then(Vec::new).into_iter().collect()
        }
    }
}
