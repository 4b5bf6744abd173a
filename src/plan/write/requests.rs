//! Requests, as conditions on a few cells of one row.

use std::ops::Range;

use serde_json::json;

use super::cover::{shifts_near, shifts_throughout};
use super::{Writer, cells};
use crate::input::language::grammar::quote;
use crate::model::clock::{DAY, Minute};
use crate::plan::terms::{Meaning, Request, Wish};

/// What grants a request, on some positions.
enum Condition {
    /// Each takes one of its symbols.
    Each(Vec<Vec<String>>),
    Regex(String),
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
        let (positions, condition) =
            if plan.has_named_shifts() { self.on_days(request) } else { self.on_slots(request) };
        if positions.is_empty() {
            return;
        }
        let mut rule = match (condition, request.weight.map(|weight| self.cost(weight))) {
            (Condition::Each(lists), None) if lists.iter().all(|list| !list.is_empty()) => {
                json!({"domains": lists})
            }
            (condition, weight) => {
                let granted = match condition {
                    Condition::Each(lists) => in_turn(&lists),
                    Condition::Regex(text) => text,
                };
                let refused = weight.map(|weight| format!(" | .[cost {weight}] .*")).unwrap_or_default();
                json!({"regex": granted + &refused})
            }
        };
        rule["on"] = cells(&[request.person], positions);
        self.add(
            &format!("{} asks for {}", plan.staff[request.person].name, plan.wish_in_words(request)),
            rule,
        );
    }

    /// The symbols for the work that is asked for.
    fn wanted(&self, wish: Wish) -> Vec<String> {
        self.symbols.work(|activity, shift| match wish {
            Wish::Off => false,
            Wish::Work => true,
            Wish::Shift(wanted) => shift == Some(wanted),
            Wish::Activity(wanted) => activity == wanted,
        })
    }

    fn on_days(&self, request: &Request) -> (Range<usize>, Condition) {
        let (plan, day) = (self.plan, request.day as usize);
        let of_day = |shifts: &[(usize, usize)], day: usize, activity| {
            self.symbols
                .on_days(&shifts.iter().copied().filter(|own| own.0 == day).collect::<Vec<_>>(), activity)
        };
        let days = day.saturating_sub(1)..plan.days().min(day + 2);
        match (request.wish, &request.span) {
            (Wish::Off, None) => (day..day + 1, Condition::Each(vec![vec!["off".into()]])),
            (wish, None) => (day..day + 1, Condition::Each(vec![self.wanted(wish)])),
            (Wish::Off, Some(span)) => {
                let clear = shifts_near(plan, &(span.start..span.end + DAY), |own| {
                    own.end <= span.start || span.end <= own.start
                });
                let list = |day: usize| [of_day(&clear, day, None), vec!["off".into()]].concat();
                (days.clone(), Condition::Each(days.map(list).collect()))
            }
            (wish, Some(span)) => {
                let activity = if let Wish::Activity(activity) = wish { Some(activity) } else { None };
                let shifts = shifts_throughout(plan, span);
                let on = |day: usize| any_of(&of_day(&shifts, day, activity));
                let text = if day == 0 { on(0) } else { format!("{} . | . {}", on(day - 1), on(day)) };
                (days.start..day + 1, Condition::Regex(text))
            }
        }
    }

    fn on_slots(&self, request: &Request) -> (Range<usize>, Condition) {
        let plan = self.plan;
        let date = request.day * DAY..(request.day + 1) * DAY;
        let mut wanted = self.wanted(request.wish);
        match (request.wish, &request.span) {
            (Wish::Off, span) => {
                let slots = self.slots(span.as_ref().unwrap_or(&date));
                (slots.clone(), Condition::Each(vec![vec!["off".into()]; slots.len()]))
            }
            (_, Some(span)) if span.start < plan.clock.start || span.end > plan.clock.minute(plan.length) => {
                (0..1, Condition::Each(vec![vec![]]))
            }
            (_, Some(span)) => {
                let needs_break = plan.staff[request.person]
                    .shape
                    .pause
                    .is_some_and(|own| span.end - span.start > own.after);
                wanted.extend(self.symbols.such(|meaning| needs_break && meaning == Meaning::Break));
                (self.slots(span), Condition::Each(vec![wanted; self.slots(span).len()]))
            }
            (wish, None) => self.shift_on(&date, wish, wanted),
        }
    }

    /// A shift starts on the date, and until midnight has only the wanted work.
    fn shift_on(
        &self,
        date: &Range<Minute>,
        wish: Wish,
        mut wanted: Vec<String>,
    ) -> (Range<usize>, Condition) {
        let [first, end] =
            [date.start, date.end].map(|edge| self.plan.clock.position_from(edge).min(self.plan.length));
        let before = if first == 0 { "'off'*" } else { ".* 'off'" };
        let start = any_of(&wanted);
        wanted.extend(self.symbols.such(|meaning| matches!(meaning, Meaning::Off | Meaning::Break)));
        let after = if wish == Wish::Work { ".".into() } else { any_of(&wanted) };
        (first.saturating_sub(1)..end, Condition::Regex(format!("{before} {start} {after}*")))
    }
}
