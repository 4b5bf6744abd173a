//! Reads the keys that only say how to show a model.

use std::ops::RangeInclusive;

use super::{Reader, optional_entries};
use crate::base::Result;
use crate::files::json::Node;
use crate::language::time::parse_time;
use crate::model::clock::{Clock, DAY, FirstDay, LONGEST_SHIFT, Minute};
use crate::model::{Constraint, Kind, Presentation, ShiftTime};

impl Reader<'_> {
    pub(super) fn presentation(&mut self, top: Node, constraints: &[Constraint]) -> Result<Presentation> {
        let clock = top.get("clock").map(|node| clock(node, self.length)).transpose()?;
        let labels = self.by_symbol(top, "labels", |label| label.text().map(str::to_owned))?;
        let shifts = self.by_symbol(top, "shifts", shift_time)?;
        if let Some(node) = top.get("shifts").filter(|_| !clock.is_some_and(Clock::is_daily)) {
            return Err(node.fail("shifts have times of their own only where the clock's minutes are 1440"));
        }
        let names = &self.vocabulary.symbols.names;
        let mut shown = Presentation {
            row_names: self.row_names.to_vec(),
            clock,
            labels: names.iter().cloned().collect(),
            work: self.vocabulary.set("activities").map(<[usize]>::to_vec).unwrap_or_default(),
            shifts: vec![None; names.len()],
            ..Presentation::default()
        };
        labels.into_iter().for_each(|(symbol, label)| shown.labels[symbol] = label);
        shifts.into_iter().for_each(|(symbol, shift)| shown.shifts[symbol] = Some(shift));
        if shown.work.is_empty() {
            shown.work = demanded(constraints);
        }
        Ok(shown)
    }

    fn by_symbol<T>(
        &mut self,
        top: Node,
        key: &str,
        value: impl Fn(Node) -> Result<T>,
    ) -> Result<Vec<(usize, T)>> {
        optional_entries(top, key)?
            .map(|(name, node)| Ok((self.named_symbol(name, node)?, value(node)?)))
            .collect()
    }
}

fn demanded(constraints: &[Constraint]) -> Vec<usize> {
    let mut symbols = std::collections::BTreeSet::new();
    for constraint in constraints {
        let Kind::Demand(needs) = &constraint.kind else { continue };
        symbols.extend(needs.iter().flat_map(|need| &need.key.symbols));
    }
    symbols.into_iter().collect()
}

fn start(owner: Node) -> Result<Option<Minute>> {
    owner.get("start").map(|start| parse_time(start.text()?).map_err(|cause| start.fail(cause))).transpose()
}

fn minutes(owner: Node, allowed: RangeInclusive<Minute>) -> Result<Minute> {
    let node = owner.require("minutes")?;
    match node.integer()? {
        minutes if allowed.contains(&minutes) => Ok(minutes),
        _ => Err(node.expected(&format!("a number from {} to {}", allowed.start(), allowed.end()))),
    }
}

fn shift_time(node: Node) -> Result<ShiftTime> {
    let minutes = minutes(node.allow(&["start", "minutes"])?, 0..=LONGEST_SHIFT)?;
    Ok(ShiftTime { minutes, parts: start(node)?.map(|start| start..start + minutes).into_iter().collect() })
}

fn clock(node: Node, length: usize) -> Result<Clock> {
    let minutes = minutes(node.allow(&["date", "weekday", "start", "minutes"])?, 1..=DAY)?;
    let first = match (node.get("date"), node.get("weekday")) {
        (Some(_), Some(weekday)) => return Err(weekday.fail("the date tells the weekday; give only one")),
        (Some(date), None) => {
            let parsed = chrono::NaiveDate::parse_from_str(date.text()?, "%Y-%m-%d").ok();
            let parsed = parsed.filter(|_| date.text().is_ok_and(|text| text.len() == 10));
            FirstDay::Date(parsed.ok_or_else(|| date.expected("a date, such as \"2027-02-01\""))?)
        }
        (None, Some(day)) => {
            FirstDay::Weekday(day.text()?.parse().map_err(|_| day.expected("a weekday, such as \"Mon\""))?)
        }
        (None, None) => FirstDay::Unnamed,
    };
    Ok(Clock::new(first, start(node)?.unwrap_or(0), minutes, length))
}
