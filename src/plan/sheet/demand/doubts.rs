//! Cells that the planner may have meant otherwise than they stand.

use super::column::Column;
use super::entries::Entry;
use super::layout::Layout;
use crate::base::Result;
use crate::plan::sheet::number;
use crate::plan::sheet::times::may_end_in_afternoon;

/// With one activity, a row that lacks its cell can only mean nobody.
pub(super) fn refuse_short_row(layout: &Layout, entries: &[Entry], columns: &[Column]) -> Result<()> {
    for entry in entries {
        let is_missing = |column: &&Column| column.at.column >= entry.row.width;
        let Some(missing) = columns.iter().find(is_missing) else { continue };
        if !columns.iter().all(|column| is_missing(&column)) {
            let cause = format!(
                "the row is shorter than the header, so a separator may be missing; if `{}` needs nobody, write 0",
                missing.activity
            );
            return Err(layout.sheet.fail(entry.row.at(missing.at.column), cause));
        }
    }
    Ok(())
}

/// Saved as CSV, merged cells leave their number in the first and nothing in the others.
pub(super) fn gap_below_number(layout: &Layout, entries: &[Entry], column: &Column) -> Option<String> {
    let index = column.at.column;
    let cell = |entry: &Entry| entry.row.cell(index).to_owned();
    let is_nobody =
        |text: String| number::people(&text, layout.sheet.separator).is_ok_and(|people| people.min == 0);
    if entries.iter().any(|entry| !cell(entry).is_empty() && is_nobody(cell(entry))) {
        return None;
    }
    let last_filled = entries.iter().rposition(|entry| !cell(entry).is_empty())?;
    let is_bare = |entry: &Entry| entry.row.filled().all(|(column, _)| layout.says_when(column));
    let is_gap = |&row: &usize| {
        let above = &entries[row - 1];
        let this = &entries[row];
        let follows = this.minutes > 0 && this.day == above.day && this.start == above.start + above.minutes;
        follows
            && this.row.width > index
            && cell(this).is_empty()
            && !cell(above).is_empty()
            && (row < last_filled || is_bare(this))
    };
    let row = (1..entries.len()).find(is_gap)?;
    let cause = format!(
        "this empty cell is taken to need nobody, but could be merged with the {} before it; write 0 or the number",
        cell(&entries[row - 1])
    );
    Some(layout.sheet.warning(entries[row].row.at(index), cause))
}

pub(super) fn refuse_afternoon_end(layout: &Layout, entries: &[Entry]) -> Result<()> {
    for entry in entries {
        let Some((at, _)) = entry.end.filter(|(_, end)| end.day.is_none()) else { continue };
        let span = entry.start..entry.start + entry.minutes;
        if let Some(doubt) = may_end_in_afternoon(&span, layout.sheet.cell(at)) {
            return Err(layout.sheet.fail(at, doubt));
        }
    }
    Ok(())
}
