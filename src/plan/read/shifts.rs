//! Reads the Shifts sheet. A shift that is listed more than once is split, with a row for each part.

use std::ops::Range;

use super::RESERVED;
use super::records::{Record, Table, items};
use crate::base::{Result, grouped};
use crate::model::clock::{HOUR, LONGEST_SHIFT, Minute, duration, joined, time_of_day, times};
use crate::plan::sheet::date::{self, Day, Order};
use crate::plan::sheet::number;
use crate::plan::sheet::table::{Sheet, plain};
use crate::plan::terms::{NamedShift, Starts};

pub(super) fn read(sheet: &Sheet, warnings: &mut Vec<String>) -> Result<Vec<NamedShift>> {
    let table = Table::new(sheet, &["Shift", "From", "To"], &["Break", "Tags"], warnings)?;
    let mut mentions = vec![];
    for record in table.records() {
        mentions.extend(record.times()?.into_iter().flat_map(|stated| stated.mentions()));
    }
    let order = Order::settle(&mentions)?;
    let groups = grouped(table.records().map(|record| (plain(record.cell("Shift")), record)));
    groups.iter().map(|records| shift(records, order)).collect()
}

fn shift(records: &[Record], order: Order) -> Result<NamedShift> {
    let name = records[0].required("Shift")?;
    if RESERVED.contains(&plain(name).as_str()) || plain(name) == "work" {
        return Err(
            records[0].fail("Shift", format!("a shift cannot be called `{name}`, which is a request"))
        );
    }
    let mut shift =
        NamedShift { name: name.to_owned(), parts: vec![], unpaid: 0, starts: Starts::Daily, tags: vec![] };
    for (index, &record) in records.iter().enumerate() {
        let (part, starts) = part(record, order)?;
        if index > 0 && starts != shift.starts {
            return Err(record.fail("From", format!("the parts of `{name}` must all start on one day")));
        }
        if let Some(other) = shift.parts.iter().find(|other| crate::model::clock::overlap(other, &part)) {
            let cause = format!(
                "`{name}` is listed twice, and this overlaps {}; the parts of a split shift cannot",
                times(other)
            );
            return Err(record.fail("Shift", cause));
        }
        shift.unpaid += unpaid_break(record, &part)?;
        shift.tags.extend(items(record.cell("Tags"), |_| false).into_iter().map(str::to_owned));
        shift.starts = starts;
        shift.parts.push(part);
    }
    shift.parts.sort_by_key(|part| part.start);
    Ok(NamedShift { parts: joined(shift.parts.iter().cloned()), ..shift })
}

fn part(record: Record, order: Order) -> Result<(Range<Minute>, Starts)> {
    let stated = record.times()?.ok_or_else(|| record.fail("From", "the shift needs its times"))?;
    let starts = match stated.day {
        None => Starts::Daily,
        Some((mention, is_weekday)) => match mention.day {
            Day::Weekday(weekday) if is_weekday => Starts::Weekly(weekday),
            day => {
                Starts::Once(order.date(day).ok_or_else(|| mention.fail(date::fault(record.cell("From"))))?)
            }
        },
    };
    let span = stated.span(stated.day.map(|(mention, _)| mention.day), order)?;
    if span.end - span.start > LONGEST_SHIFT {
        return Err(record.fail("To", format!("a shift cannot last {}", duration(span.end - span.start))));
    }
    stated.refuse_doubt(&span)?;
    // A shift before dawn is rare, and whoever means one writes 03:00.
    let from = record.cell("From");
    if (HOUR..5 * HOUR).contains(&span.start) && !from.starts_with('0') && !from.contains(char::is_alphabetic)
    {
        let early = time_of_day(span.start);
        let late = time_of_day(span.start + 12 * HOUR);
        return Err(record.fail("From", format!("this could be {early} or {late}; write one of those")));
    }
    Ok((span, starts))
}

fn unpaid_break(record: Record, part: &Range<Minute>) -> Result<Minute> {
    let cell = record.cell("Break");
    let is_fraction = cell.replace(',', ".").parse::<f64>().is_ok_and(|minutes| minutes.fract() != 0.0);
    match record.parsed("Break", |cell, separator| number::duration(cell, separator, 1))?.unwrap_or(0) {
        minutes if is_fraction || (1..5).contains(&minutes) => {
            Err(record.fail("Break", format!("`{cell}` would be minutes; for half an hour write 30")))
        }
        minutes if minutes >= part.end - part.start => Err(record
            .fail("Break", format!("a break of {} leaves nothing of {}", duration(minutes), times(part)))),
        minutes => Ok(minutes),
    }
}
