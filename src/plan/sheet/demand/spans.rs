//! Works out what a demand table leaves unsaid: which rows are after midnight, and how long each lasts.

use std::collections::BTreeMap;

use super::column::Column;
use super::entries::Entry;
use super::layout::Layout;
use crate::base::Result;
use crate::model::clock::{DAY, HOUR, Minute, duration, time_of_day};
use crate::plan::sheet::number;

/// Rows that go on across midnight are no further apart than this, or than the sheet's other rows.
const NIGHT_GAP: Minute = 2 * HOUR;

pub(super) fn complete(
    layout: &Layout,
    entries: &mut [Entry],
    columns: &[Column],
    is_plan: bool,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let has_days = columns[0].day.is_some() || entries.iter().any(|entry| entry.day > 0);
    let is_busy = |entry: &Entry| {
        let people =
            |column: &Column| number::people(entry.row.cell(column.at.column), layout.sheet.separator);
        has_days || columns.iter().any(|column| people(column).is_ok_and(|people| people.min > 0))
    };
    let mut doubts = vec![];
    for of_day in entries.chunk_by_mut(|a, b| a.day == b.day) {
        let is_literal = is_plan && columns[0].day.is_none();
        doubts.extend(cross_midnight(layout, of_day, is_literal, is_busy)?);
    }
    warnings.extend(doubts.into_iter().take(1));
    let mut timed: Vec<&mut Entry> = entries.iter_mut().filter(|entry| entry.shift.is_none()).collect();
    timed.sort_by_key(|entry| moment(entry));
    if let Some(pair) =
        timed.windows(2).find(|pair| moment(pair[0]) == moment(pair[1]) && pair[1].minutes == 0)
    {
        let cell = pair[1].row.cell(pair[1].at.column);
        let line = layout.sheet.shown(pair[0].at);
        let place = if layout.sheet.turned.is_some() {
            format!("in cell {line}")
        } else {
            format!("on line {}", line.line)
        };
        return Err(layout
            .sheet
            .fail(pair[1].at, format!("the time `{cell}` is already {place}; another day needs its date")));
    }
    if timed.iter().any(|entry| entry.minutes == 0) {
        let step = usual_step(layout, &timed, warnings);
        for index in 0..timed.len() {
            let gap = timed.get(index + 1).map_or(step, |next| moment(next) - moment(timed[index]));
            timed[index].minutes =
                if timed[index].minutes == 0 { gap.min(step) } else { timed[index].minutes };
        }
    }
    Ok(())
}

fn moment(entry: &Entry) -> Minute {
    entry.day * DAY + entry.start
}

/// Moves the rows of a day that follow its midnight to the next. Returns a warning if they could be either.
fn cross_midnight(
    layout: &Layout,
    rows: &mut [Entry],
    is_literal: bool,
    is_busy: impl Fn(&Entry) -> bool,
) -> Result<Option<String>> {
    let mut descents = (1..rows.len()).filter(|&index| rows[index].start < rows[index - 1].start);
    let only = descents.next().filter(|_| descents.next().is_none());
    let Some(turn) = only.filter(|_| rows.iter().all(|row| row.shift.is_none())) else { return Ok(None) };
    let before = &rows[turn - 1];
    let after = &rows[turn];
    let last = &rows[rows.len() - 1];
    let overnight = after.start + DAY - before.start;
    let by_day = rows[0].start - last.start;
    let widest = rows.windows(2).map(|pair| pair[1].start - pair[0].start).fold(NIGHT_GAP, Minute::max);
    let at = after.at;
    let time = time_of_day(after.start);
    if by_day <= 0 || overnight > by_day.max(before.minutes).max(widest) {
        let afternoon = after.start + 12 * HOUR;
        let cause = format!(
            "this could be {time} or {}; write that, or put the rows in order",
            time_of_day(afternoon)
        );
        // A workbook shows every stored time with its 0.
        let is_plainly_early = after.row.cell(at.column).starts_with('0') && !layout.sheet.has_typed_cells();
        let is_doubtful = before.start < afternoon && before.start < 13 * HOUR && !is_plainly_early;
        return if is_doubtful { Err(layout.sheet.fail(at, cause)) } else { Ok(None) };
    }
    let is_unbroken = overnight <= widest.max(before.minutes) && (is_busy(before) || is_busy(after));
    if is_unbroken && !is_literal {
        for row in &mut rows[turn..] {
            row.start += DAY;
        }
        return Ok(None);
    }
    let cause = format!(
        "{time} is taken for the morning of the same day, but could be the night after it; if so, give it that date"
    );
    Ok(rows[turn..].iter().any(is_busy).then(|| layout.sheet.warning(at, cause)))
}

/// The commonest gap between rows. With too few to go by, an hour or the largest part of one that fits the times.
fn usual_step(layout: &Layout, rows: &[&mut Entry], warnings: &mut Vec<String>) -> Minute {
    let gaps = || {
        rows.windows(2)
            .map(|pair| (moment(pair[1]) - moment(pair[0]), pair[0].at, pair[0].day == pair[1].day))
    };
    let mut counts = BTreeMap::<Minute, usize>::new();
    for (gap, ..) in gaps().filter(|gap| gap.2) {
        *counts.entry(gap).or_default() += 1;
    }
    let shortest = counts.keys().next().copied();
    let commonest = counts.into_iter().rev().max_by_key(|&(_, count)| count);
    let fits = |step: &Minute| rows.iter().all(|row| row.start % step == 0);
    let (step, other) = match commonest {
        Some((gap, count)) if gap <= HOUR || count > 1 => {
            (gap, shortest.filter(|&least| gap > HOUR && least < gap))
        }
        _ => ([HOUR, 30].into_iter().find(fits).unwrap_or(15), shortest.or(Some(0))),
    };
    let at = gaps().find(|gap| gap.0 >= step).map_or(rows[0].at, |gap| gap.1);
    warnings.extend(other.map(|other| {
        let alternative =
            if other > 0 { format!(", but could last {}", duration(other)) } else { String::new() };
        layout.sheet.warning(
            at,
            format!("each row is taken to last {}{alternative}; a column `To` settles it", duration(step)),
        )
    }));
    step
}
