//! Requests, as conditions on a few cells of one row.

use std::ops::Range;

use super::cover::shifts_throughout;
use super::{Writer, cells};
use crate::instance::{Constraint, Statement};
use crate::model::Expr;
use crate::model::clock::{Minute, overlap};
use crate::plan::money::Money;
use crate::plan::terms::{Job, Meaning, Request, Wish, Work};

/// What grants a request, on some positions.
enum Condition {
    /// Each takes one of its symbols.
    Each(Vec<Vec<usize>>),
    Regex(Expr),
}

/// A condition that never holds.
fn impossible() -> (Range<usize>, Condition) {
    (0..1, Condition::Each(vec![vec![]]))
}

fn any_of(symbols: &[usize]) -> Expr {
    Expr::choice(symbols.iter().copied().map(Expr::symbol))
}

fn in_turn(lists: &[Vec<usize>]) -> Expr {
    let run =
        |run: &[Vec<usize>]| if run.len() > 1 { any_of(&run[0]).exactly(run.len()) } else { any_of(&run[0]) };
    Expr::sequence(lists.chunk_by(|a, b| a == b).map(run))
}

impl Writer<'_> {
    pub(super) fn request(&mut self, request: &Request) {
        let plan = self.plan;
        let (positions, condition) = match (request.wish.is_against, plan.has_named_shifts(), &request.span) {
            (true, ..) => self.avoiding(request),
            (false, true, None) => self.named_shift_on(request.day as usize, &request.wish),
            (false, true, Some(span)) => self.named_shift_throughout(span, &request.wish),
            (false, false, None) => self.chosen_shift_on(&request.times(plan), &request.wish),
            (false, false, Some(span)) => self.chosen_shift_throughout(span, request),
        };
        if positions.is_empty() {
            return;
        }
        let title = format!("{} asks for {}", plan.staff[request.person].name, request.in_words(plan));
        match condition {
            Condition::Each(lists)
                if request.weight.is_none() && lists.iter().all(|list| !list.is_empty()) =>
            {
                let names = |list: &Vec<usize>| {
                    Some(list.iter().map(|&symbol| self.symbols.names[symbol].clone()).collect())
                };
                self.add_on_cells(
                    &title,
                    request.person,
                    positions,
                    Statement::Domains(lists.iter().map(names).collect()),
                );
            }
            Condition::Each(lists) => {
                self.require_match(&title, request.person, positions, in_turn(&lists), request.weight)
            }
            Condition::Regex(granted) => {
                self.require_match(&title, request.person, positions, granted, request.weight)
            }
        }
    }

    /// Some of a person's cells match an expression, or else the weight is paid.
    pub fn require_match(
        &mut self,
        title: &str,
        person: usize,
        positions: Range<usize>,
        granted: Expr,
        weight: Option<Money>,
    ) {
        let refused =
            weight.map(|weight| Expr::AnySymbol.costing(self.cost(weight)).then(Expr::AnySymbol.times(..)));
        let either = Expr::choice([granted].into_iter().chain(refused));
        self.add_on_cells(title, person, positions, Statement::Regex(self.symbols.language(either)));
    }

    fn add_on_cells(&mut self, title: &str, person: usize, positions: Range<usize>, rule: Statement) {
        self.add(title, Constraint { on: cells(&[person], positions), ..rule.alone() });
    }

    /// The symbols whose meanings pass the test.
    fn numbers(&self, test: impl Fn(Meaning) -> bool) -> Vec<usize> {
        let meanings = &self.plan.meanings;
        (0..meanings.len()).filter(|&symbol| test(meanings[symbol])).collect()
    }

    fn jobs(&self, test: impl Fn(Job) -> bool) -> Vec<usize> {
        self.numbers(|meaning| meaning.job().is_some_and(&test))
    }

    /// Shifts that stay as they are refuse nothing.
    fn avoiding(&self, request: &Request) -> (Range<usize>, Condition) {
        let plan = self.plan;
        let Request { wish, span, day, .. } = request;
        let noon = plan.noon(*day);
        let first_of_date =
            if wish.is_off() { plan.days_reaching(&(noon..noon + 1)).start.min(*day) } else { *day };
        let days = span.as_ref().map_or(first_of_date..day + 1, |span| plan.days_reaching(span));
        let reach = match plan.has_named_shifts() {
            true => days.start.max(0) as usize..plan.days().min(days.end.max(0) as usize),
            false => self.slots(&request.times(plan)),
        };
        let positions = reach.start.max(plan.kept_cells(request.person).len())..reach.end;
        let touches = |job: Job, at: usize| match (job.shift, span) {
            (Some(shift), Some(span)) => {
                plan.shifts[shift].parts_on(&plan.calendar, at as i64).any(|part| overlap(&part, span))
            }
            (Some(shift), None) => at as i64 == *day || plan.shift_on(shift, at as i64).contains(&noon),
            (None, _) => true,
        };
        let allowed = |at: usize| {
            self.numbers(|meaning| match meaning {
                Meaning::Work(job) => !(wish.names(job) && touches(job, at)),
                Meaning::Break { .. } => !wish.is_off(),
                Meaning::Off => true,
                Meaning::Tally(..) => false,
            })
        };
        (positions.clone(), Condition::Each(positions.map(allowed).collect()))
    }

    fn named_shift_on(&self, day: usize, wish: &Wish) -> (Range<usize>, Condition) {
        (day..day + 1, Condition::Each(vec![self.jobs(|job| wish.names(job))]))
    }

    fn named_shift_throughout(&self, span: &Range<Minute>, wish: &Wish) -> (Range<usize>, Condition) {
        let shifts = shifts_throughout(self.plan, span);
        let Some((&(first, _), &(last, _))) = shifts.first().zip(shifts.last()) else { return impossible() };
        let on = |day: usize| {
            let covers =
                |job: Job| wish.names(job) && job.shift.is_some_and(|shift| shifts.contains(&(day, shift)));
            let cell = |at: usize| if at == day { any_of(&self.jobs(covers)) } else { Expr::AnySymbol };
            Expr::sequence((first..=last).map(cell))
        };
        (first..last + 1, Condition::Regex(Expr::choice((first..=last).map(on))))
    }

    fn chosen_shift_throughout(&self, span: &Range<Minute>, request: &Request) -> (Range<usize>, Condition) {
        let plan = self.plan;
        if span.start < plan.clock.start || span.end > plan.clock.minute(plan.length) {
            return impossible();
        }
        let pause = plan.staff[request.person].terms.shape.pause;
        let needs_break = pause.is_some_and(|pause| span.end - span.start > pause.after);
        let slots = self.slots(span);
        let allowed = |at: usize| {
            self.numbers(|meaning| match meaning {
                Meaning::Work(job) => request.wish.names(job) && (!job.is_opener || at == slots.start),
                Meaning::Break { .. } => needs_break,
                Meaning::Off | Meaning::Tally(..) => false,
            })
        };
        (slots.clone(), Condition::Each(slots.clone().map(allowed).collect()))
    }

    /// A shift starts on the date, and until midnight has only the wanted work. The cell before the date shows whether an
    /// earlier shift runs into it.
    fn chosen_shift_on(&self, date: &Range<Minute>, wish: &Wish) -> (Range<usize>, Condition) {
        let [first, end] =
            [date.start, date.end].map(|edge| self.plan.clock.position_from(edge).min(self.plan.length));
        let starting =
            |is_opener: bool| any_of(&self.jobs(|job| wish.names(job) && job.is_opener == is_opener));
        let off = || self.symbols.cell(Meaning::Off);
        let busy = || Expr::Symbols(self.numbers(|meaning| meaning != Meaning::Off));
        let after_rest = Expr::sequence([busy().times(..), off().times(1..), starting(false)]);
        let start = match first {
            0 => off().times(..).then(starting(false)),
            _ => Expr::choice([after_rest, busy().times(1..).then(starting(true))]),
        };
        let after = match wish.kinds.contains(&Work::Any) {
            true => Expr::AnySymbol,
            false => any_of(&self.numbers(|meaning| meaning.job().is_none_or(|job| wish.names(job)))),
        };
        (first.saturating_sub(1)..end, Condition::Regex(start.then(after.times(..))))
    }
}
