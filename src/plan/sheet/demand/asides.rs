//! The columns that are no activities. Remarks and true totals are passed over, and the user must tell the rest.

use rustc_hash::FxHashSet;

use super::column::Column;
use super::companions::is_qualifier;
use super::entries::Entry;
use super::layout::{Layout, is_total, mentions};
use crate::base::{Result, hint};
use crate::plan::sheet::number;
use crate::plan::sheet::table::{Sheet, TO_PASS_OVER, is_remark, plain};

/// A heading made of these says that it counts people, and so suggests that the others do not.
const HEAD_COUNTS: &[&str] =
    &["all", "staff", "people", "headcount", "agents", "employees", "fte", "required", "needed"];

/// Nobody is put to work on these.
const FIGURES: &[&str] =
    &["aht", "sla", "time", "level", "occupancy", "shrinkage", "volume", "revenue", "cost", "%"];

/// The columns that `--activities` names, with those for their maxima and preferred cover.
pub(super) fn only(layout: &Layout, mut columns: Vec<Column>, names: &[String]) -> Result<Vec<Column>> {
    let is_for = |column: &Column, name: &String| {
        let heading = plain(&column.activity);
        let bare: Vec<&str> = heading.split(' ').filter(|word| !is_qualifier(word)).collect();
        heading == plain(name) || bare.join(" ") == plain(name)
    };
    if let Some(name) = names.iter().find(|name| !columns.iter().any(|column| is_for(column, name))) {
        let hint = hint(name, columns.iter().map(|column| column.activity.as_str()));
        return Err(layout
            .sheet
            .fail(layout.header().at(0), format!("--activities: no column is headed `{name}`{hint}")));
    }
    columns.retain(|column| names.iter().any(|name| is_for(column, name)));
    Ok(columns)
}

pub(super) fn without_remarks_and_totals(
    sheet: &Sheet,
    entries: &[Entry],
    mut columns: Vec<Column>,
) -> Vec<Column> {
    // `Help` is a fine name for an activity, so a remark that holds only numbers needs its mark.
    columns.retain(|column| {
        let is_empty = entries.iter().all(|entry| entry.row.cell(column.at.column).is_empty());
        let may_be_words = is_empty || column.activity.starts_with('#') || has_text(sheet, entries, column);
        !(is_remark(&column.activity) && may_be_words)
    });
    let is_true_total =
        |column: &&Column| is_total(&column.activity) && adds_up(sheet, entries, column, &columns);
    columns.iter().filter(|column| !is_true_total(column)).cloned().collect()
}

/// Refuses a table in which some column may hold something other than people.
pub(super) fn refuse_figures(sheet: &Sheet, entries: &[Entry], columns: &[Column]) -> Result<()> {
    let has_several = columns.iter().any(|column| column.activity != columns[0].activity);
    let is_head_count =
        |column: &Column| plain(&column.activity).split(' ').all(|word| HEAD_COUNTS.contains(&word));
    let has_head_count = columns.iter().any(|column| column.day.is_none() && is_head_count(column));
    let is_doubtful = |column: &&Column| {
        let is_all_text = entries.iter().all(|entry| is_text(sheet, entry, column));
        let is_outshone = has_head_count && !is_head_count(column);
        is_outshone
            || is_all_text
            || is_unnamed_sum(sheet, entries, column, columns)
            || is_total(&column.activity)
            || mentions(&column.activity, FIGURES)
    };
    let Some(column) = columns.iter().find(is_doubtful).filter(|_| has_several) else { return Ok(()) };
    let cause = format!("`{}` may not be a number of people", column.activity);
    Err(sheet.fail(
        column.at,
        format!("{cause}; name the columns that hold people with --activities, or, {TO_PASS_OVER}"),
    ))
}

/// A few small numbers add up by chance, but not several different sums.
fn is_unnamed_sum(sheet: &Sheet, entries: &[Entry], column: &Column, all: &[Column]) -> bool {
    const FEWEST_SUMS: usize = 3;
    // Each is compared with all, which a wide table could not afford.
    const COLUMNS: std::ops::Range<usize> = 3..50;
    let sums: FxHashSet<&str> = entries.iter().map(|entry| entry.row.cell(column.at.column)).collect();
    let may_be = column.day.is_none() && sums.len() >= FEWEST_SUMS && COLUMNS.contains(&all.len());
    may_be && adds_up(sheet, entries, column, all)
}

fn is_text(sheet: &Sheet, entry: &Entry, column: &Column) -> bool {
    number::people(entry.row.cell(column.at.column), sheet.separator).is_err()
}

fn has_text(sheet: &Sheet, entries: &[Entry], column: &Column) -> bool {
    entries.iter().any(|entry| is_text(sheet, entry, column))
}

/// Whether a column adds up the others, of its day or of the whole row.
fn adds_up(sheet: &Sheet, entries: &[Entry], total: &Column, all: &[Column]) -> bool {
    let number = |entry: &Entry, column: &Column| {
        number::decimal(entry.row.cell(column.at.column), sheet.separator, "").unwrap_or(0.0)
    };
    let is_sum_of = |parts: Vec<&Column>| {
        let sum = |entry| parts.iter().map(|part| number(entry, part)).sum::<f64>();
        !parts.is_empty() && entries.iter().all(|entry| (sum(entry) - number(entry, total)).abs() < 0.01)
    };
    let others = all.iter().filter(|other| other.at != total.at && !is_total(&other.activity));
    is_sum_of(others.clone().filter(|other| other.is_on_day_of(total)).collect())
        || is_sum_of(others.collect())
}
