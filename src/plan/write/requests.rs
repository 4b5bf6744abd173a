//! Requests, as conditions on a few cells of one row.

use std::ops::Range;

use serde_json::{Value, json};

use super::cover::shifts_throughout;
use super::{Writer, cells};
use crate::language::grammar::quote;
use crate::model::clock::{Minute, overlap};
use crate::plan::money::Money;
use crate::plan::terms::{Job, Meaning, Request, Wish, Work};

/// What grants a request, on some positions.
enum Condition {
    /// Each takes one of its symbols.
    Each(Vec<Vec<String>>),
    Regex(String),
}

/// A condition that never holds.
fn impossible() -> (Range<usize>, Condition) {
    (0..1, Condition::Each(vec![vec![]]))
}

/// A regular expression for one of these symbols.
fn any_of(symbols: &[String]) -> String {
    match symbols {
        [] => ".[len 0]".into(),
        [only] => quote(only),
        _ => format!("({})", symbols.iter().map(|name| quote(name)).collect::<Vec<_>>().join(" | ")),
    }
}

fn in_turn(lists: &[Vec<String>]) -> String {
    let run = |run: &[Vec<String>]| {
        any_of(&run[0]) + &if run.len() > 1 { format!("{{{}}}", run.len()) } else { String::new() }
    };
    lists.chunk_by(|a, b| a == b).map(run).collect::<Vec<_>>().join(" ")
}

impl Writer<'_> {
    pub(super) fn request(&mut self, request: &Request) {
        let plan = self.plan;
        let (positions, condition) = match (request.wish.is_against, plan.has_named_shifts(), &request.span) {
            (true, ..) => self.avoiding(request),
            (false, true, None) => self.named_shift_on(request.day as usize, &request.wish),
            (false, true, Some(span)) => self.named_shift_throughout(span, &request.wish),
            (false, false, None) => self.chosen_shift_on(&request.times(), &request.wish),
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
                self.add_on_cells(&title, request.person, positions, json!({"domains": lists}));
            }
            Condition::Each(lists) => {
                self.require_match(&title, request.person, positions, in_turn(&lists), request.weight)
            }
            Condition::Regex(text) => {
                self.require_match(&title, request.person, positions, text, request.weight)
            }
        }
    }

    /// Some of a person's cells match an expression, or else the weight is paid.
    pub fn require_match(
        &mut self,
        title: &str,
        person: usize,
        positions: Range<usize>,
        granted: String,
        weight: Option<Money>,
    ) {
        let refused = weight.map(|weight| format!(" | .[cost {}] .*", self.cost(weight))).unwrap_or_default();
        self.add_on_cells(title, person, positions, json!({"regex": granted + &refused}));
    }

    fn add_on_cells(&mut self, title: &str, person: usize, positions: Range<usize>, mut rule: Value) {
        rule["on"] = cells(&[person], positions);
        self.add(title, rule);
    }

    /// Shifts that stay as they are refuse nothing.
    fn avoiding(&self, request: &Request) -> (Range<usize>, Condition) {
        let plan = self.plan;
        let Request { wish, span, day, .. } = request;
        let days = span.as_ref().map_or(*day..day + 1, |span| plan.days_reaching(span));
        let reach = match plan.has_named_shifts() {
            true => days.start.max(0) as usize..plan.days().min(days.end.max(0) as usize),
            false => self.slots(&request.times()),
        };
        let positions = reach.start.max(plan.kept_cells(request.person).len())..reach.end;
        let touches = |job: Job, at: usize| match (job.shift, span) {
            (Some(shift), Some(span)) => {
                plan.shifts[shift].parts_on(at as i64).any(|part| overlap(&part, span))
            }
            _ => true,
        };
        let allowed = |at: usize| {
            self.symbols.such(|meaning| match meaning {
                Meaning::Work(job) => !(wish.names(job) && touches(job, at)),
                Meaning::Break { .. } => !wish.is_off(),
                Meaning::Off => true,
                Meaning::Tally(..) => false,
            })
        };
        (positions.clone(), Condition::Each(positions.map(allowed).collect()))
    }

    fn named_shift_on(&self, day: usize, wish: &Wish) -> (Range<usize>, Condition) {
        (day..day + 1, Condition::Each(vec![self.symbols.jobs(|job| wish.names(job))]))
    }

    fn named_shift_throughout(&self, span: &Range<Minute>, wish: &Wish) -> (Range<usize>, Condition) {
        let shifts = shifts_throughout(self.plan, span);
        let Some((&(first, _), &(last, _))) = shifts.first().zip(shifts.last()) else { return impossible() };
        let on = |day: usize| {
            let covers =
                |job: Job| wish.names(job) && job.shift.is_some_and(|shift| shifts.contains(&(day, shift)));
            format!(
                "{}{}{}",
                ". ".repeat(day - first),
                any_of(&self.symbols.jobs(covers)),
                " .".repeat(last - day)
            )
        };
        (first..last + 1, Condition::Regex((first..=last).map(on).collect::<Vec<_>>().join(" | ")))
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
            self.symbols.such(|meaning| match meaning {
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
            |is_opener: bool| any_of(&self.symbols.jobs(|job| wish.names(job) && job.is_opener == is_opener));
        let start = match first {
            0 => format!("'off'* {}", starting(false)),
            _ => format!("([^'off']* 'off'+ {} | [^'off']+ {})", starting(false), starting(true)),
        };
        let after = match wish.kinds.contains(&Work::Any) {
            true => ".".into(),
            false => any_of(&self.symbols.such(|meaning| meaning.job().is_none_or(|job| wish.names(job)))),
        };
        (first.saturating_sub(1)..end, Condition::Regex(format!("{start} {after}*")))
    }
}
