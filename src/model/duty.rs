//! A row as the shifts in it, for a model with a clock.

use std::ops::Range;

use super::Model;
use super::clock::{DAY, Minute};

/// One spell at work, with its breaks.
#[derive(Clone, Debug)]
pub(crate) struct Duty {
    /// The day on which it starts.
    pub day: usize,
    /// `None` for a day's shift that has no times.
    pub span: Option<Range<Minute>>,
    /// The runs of one symbol.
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
        let shown = &self.presentation;
        let Some(clock) = shown.clock else { return vec![] };
        let (rest, mut duties, mut end) = (shown.rest(), Vec::<Duty>::new(), 0);
        for run in row[..self.shown_length()].chunk_by(|a, b| a == b && !clock.is_daily()) {
            let (symbol, positions) = (run[0], end..end + run.len());
            end = positions.end;
            let (day, span) = if clock.is_daily() {
                let times = shown.shifts[symbol].and_then(|shift| Some((shift.start?, shift.minutes)));
                let midnight = positions.start as Minute * DAY;
                (positions.start, times.map(|(start, minutes)| midnight + start..midnight + start + minutes))
            } else {
                ((clock.minute(positions.start) / DAY) as usize, Some(clock.span(&positions)))
            };
            let goes_on = |duty: &&mut Duty| {
                !clock.is_daily()
                    && duty.parts.last().is_some_and(|last| last.positions.end == positions.start)
            };
            let part = Part { symbol, positions: positions.clone(), span: span.clone() };
            match duties.last_mut().filter(goes_on) {
                _ if Some(symbol) == rest => {}
                Some(duty) => {
                    duty.span = duty.span.take().zip(span).map(|(so_far, own)| so_far.start..own.end);
                    duty.parts.push(part);
                }
                None => duties.push(Duty { day, span, parts: vec![part] }),
            }
        }
        duties
    }
}
