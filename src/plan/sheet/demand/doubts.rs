//! Warns of cells that are read as they stand, but that the planner may have meant otherwise.

use super::column::Column;
use super::entries::Entry;
use super::layout::Layout;
use crate::base::Result;
use crate::plan::sheet::number;
use crate::plan::sheet::times::may_end_in_afternoon;

/// The first of each kind is enough to make the planner look.
pub(super) fn raise(layout: &Layout, entries: &[Entry], columns: &[Column], warnings: &mut Vec<String>) {
    warnings.extend(short_row(layout, entries, columns));
    warnings.extend(columns.iter().find_map(|column| gap_below_number(layout, entries, column)));
    warnings.extend(merged_number(layout, entries, columns));
}

fn short_row(layout: &Layout, entries: &[Entry], columns: &[Column]) -> Option<String> {
    let last = columns.iter().map(|column| column.at.column).max()?;
    let entry = entries.iter().find(|entry| entry.row.width <= last)?;
    let missing = columns.iter().find(|column| column.at.column >= entry.row.width)?;
    let cause = format!(
        "the row is shorter than the header, so `{}` is taken to need nobody; or is a separator missing before it?",
        missing.activity
    );
    Some(layout.sheet.warning(entry.row.at(missing.at.column), cause))
}

/// Saved as CSV, merged cells leave their number in the first and nothing in the others.
fn gap_below_number(layout: &Layout, entries: &[Entry], column: &Column) -> Option<String> {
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

fn merged_number(layout: &Layout, entries: &[Entry], columns: &[Column]) -> Option<String> {
    let is_demand = |column| columns.iter().any(|known| known.at.column == column);
    let at = layout
        .sheet
        .merged
        .iter()
        .find(|at| entries.iter().any(|entry| at.line >= entry.row.line) && is_demand(at.column))?;
    Some(layout.sheet.warning(
        *at,
        "the number in these merged cells is taken for each of them, and not for the first alone",
    ))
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
