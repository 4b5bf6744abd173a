//! A row as the shifts in it, for a model with a clock.

use std::ops::Range;

use super::Model;
use super::clock::{Calendar, Clock, Minute};

/// One spell at work, with its breaks.
#[derive(Clone, Debug)]
pub(crate) struct Duty {
    /// The day on which it starts.
    pub day: usize,
    /// `None` for a day's shift that has no times.
    pub span: Option<Range<Minute>>,
    /// The runs of one symbol, or the parts of a split shift.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub symbol: usize,
    pub positions: Range<usize>,
    pub span: Option<Range<Minute>>,
}

impl Model {
    /// The positions that people see.
    pub(crate) fn shown_length(&self) -> usize {
        self.length - self.presentation.hidden_cells
    }

    /// Empty without a clock.
    pub(crate) fn duties(&self, row: &[usize]) -> Vec<Duty> {
        let row = &row[..self.shown_length()];
        match &self.presentation.clock {
            None => vec![],
            Some(clock) if clock.is_daily() => self.daily_duties(row, &clock.calendar),
            Some(clock) => self.duties_of_slots(row, clock),
        }
    }

    fn daily_duties(&self, row: &[usize], calendar: &Calendar) -> Vec<Duty> {
        let rest = self.presentation.rest();
        let duty = |(day, &symbol): (usize, &usize)| {
            let time = self.presentation.shifts[symbol].as_ref();
            let part = |span| Part { symbol, positions: day..day + 1, span };
            let spans = time.iter().flat_map(|time| &time.parts);
            let mut parts: Vec<Part> =
                spans.map(|span| part(Some(calendar.span_on(day as i64, span)))).collect();
            parts.extend(parts.is_empty().then(|| part(None)));
            let span = time.and_then(|time| time.span()).map(|span| calendar.span_on(day as i64, &span));
            Duty { day, span, parts }
        };
        row.iter().enumerate().filter(|&(_, &symbol)| Some(symbol) != rest).map(duty).collect()
    }

    fn duties_of_slots(&self, row: &[usize], clock: &Clock) -> Vec<Duty> {
        let shown = &self.presentation;
        let rest = shown.rest();
        let mut duties: Vec<Duty> = vec![];
        for (at, &symbol) in row.iter().enumerate().filter(|&(_, &symbol)| Some(symbol) != rest) {
            let opened = shown.openers.iter().find(|(opener, _)| *opener == symbol).map(|&(_, plain)| plain);
            let span = clock.span(&(at..at + 1));
            let part =
                Part { symbol: opened.unwrap_or(symbol), positions: at..at + 1, span: Some(span.clone()) };
            let goes_on = opened.is_none() && at > 0 && Some(row[at - 1]) != rest;
            match duties.last_mut().filter(|_| goes_on) {
                Some(duty) => duty.extend(part, span.end),
                None => duties.push(Duty { day: clock.day_of(at), span: Some(span), parts: vec![part] }),
            }
        }
        duties
    }
}

impl Duty {
    fn extend(&mut self, part: Part, end: Minute) {
        if let Some(span) = &mut self.span {
            span.end = end;
        }
        match self.parts.last_mut().filter(|last| last.symbol == part.symbol) {
            Some(last) => {
                last.positions.end = part.positions.end;
                if let Some(span) = &mut last.span {
                    span.end = end;
                }
            }
            None => self.parts.push(part),
        }
    }
}
