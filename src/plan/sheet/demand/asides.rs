//! Tells the columns that are no activities: notes, totals, and the figures that a forecast was made from.
//!
//! An activity may have any name, so a name alone is seldom enough. The cells or the other columns must bear it out.

use super::column::{Column, STAFF};
use super::entries::Entry;
use super::layout::{is_total, mentions};
use crate::base::Result;
use crate::plan::sheet::number;
use crate::plan::sheet::table::{Sheet, plain};

/// These name a total only where the cells add up.
const HEAD_COUNTS: &[&str] =
    &["all", "staff", "people", "headcount", "agents", "employees", "fte", "required", "needed"];
const NOTES: &[&str] =
    &["note", "notes", "remark", "remarks", "comment", "comments", "shift", "description", "event"];
/// Nobody is put to work on these.
const MEASURES: &[&str] = &[
    "aht",
    "asa",
    "acw",
    "sla",
    "handle time",
    "handling time",
    "talk time",
    "service level",
    "occupancy",
    "shrinkage",
    "utilisation",
    "utilization",
    "volume",
    "revenue",
    "turnover",
    "takings",
    "footfall",
    "erlangs",
    "cost",
    "%",
];
/// These may be work that is done, or the amount of it.
const VOLUMES: &[&str] = &[
    "calls",
    "contacts",
    "chats",
    "emails",
    "tickets",
    "sales",
    "orders",
    "transactions",
    "customers",
    "visitors",
    "guests",
    "covers",
    "patients",
    "traffic",
    "forecast",
    "offered",
    "arrivals",
];
const NUMBERINGS: &[&str] = &["#", "no", "no.", "nr", "id", "row", "index", "week", "unnamed: 0"];
/// A volume is this many times the people who handle it, at least.
const VOLUME_RATIO: f64 = 4.0;

struct Table<'a> {
    sheet: &'a Sheet,
    entries: &'a [Entry<'a>],
}

/// The columns that remain. Each of the others gets a warning, and so does one that is kept in doubt.
pub(super) fn left_out(
    sheet: &Sheet,
    entries: &[Entry],
    columns: Vec<Column>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let table = Table { sheet, entries };
    let mut leave_out =
        |columns: &[Column], reason: &dyn Fn(&Column) -> Option<&'static str>| -> Vec<Column> {
            let mut is_kept = |column: &&Column| {
                let cause = reason(column)
                    .map(|reason| format!("the column `{}` is left out, {reason}", column.activity));
                warnings.extend(cause.as_ref().map(|cause| sheet.warning(column.at, cause)));
                cause.is_none()
            };
            columns.iter().filter(&mut is_kept).cloned().collect()
        };
    let has_measure = columns.iter().any(|column| table.is_measure(column));
    let busiest = columns
        .iter()
        .filter(|column| mentions(&column.activity, HEAD_COUNTS))
        .map(|column| table.peak(column))
        .reduce(f64::max);
    let kept = leave_out(&columns, &|column| match () {
        () if columns.len() == 1 => None,
        () if mentions(&column.activity, NOTES) && table.has_text(column) => Some("as notes"),
        () if NUMBERINGS.contains(&plain(&column.activity).as_str()) => Some("as a numbering"),
        () if table.is_measure(column) || table.is_volume(column, has_measure, busiest) => {
            Some("as a figure and not a number of people; rename it to have it staffed")
        }
        () => None,
    });
    if let (Some(first), []) = (columns.first().filter(|_| has_measure), &kept[..]) {
        return Err(sheet.fail(
            first.at,
            "the columns are figures, and none holds people; add one such as `Agents required`",
        ));
    }
    let kept =
        leave_out(&kept, &|column| table.is_sum(column, &kept).then_some("as the total of the others"));
    warnings
        .extend(kept.iter().filter_map(|column| Some(sheet.warning(column.at, table.doubt(column, &kept)?))));
    Ok(kept)
}

impl Table<'_> {
    fn number(&self, entry: &Entry, column: &Column) -> f64 {
        number::decimal(entry.row.cell(column.at.column), self.sheet.separator, "").unwrap_or(0.0)
    }

    fn peak(&self, column: &Column) -> f64 {
        self.entries.iter().map(|entry| self.number(entry, column)).fold(0.0, f64::max)
    }

    fn has_text(&self, column: &Column) -> bool {
        self.entries
            .iter()
            .any(|entry| number::people(entry.row.cell(column.at.column), self.sheet.separator).is_err())
    }

    fn is_measure(&self, column: &Column) -> bool {
        mentions(&column.activity, MEASURES) && !mentions(&column.activity, HEAD_COUNTS)
    }

    /// `busiest` is the peak of the columns that say that they count people.
    fn is_volume(&self, column: &Column, has_measure: bool, busiest: Option<f64>) -> bool {
        mentions(&column.activity, VOLUMES)
            && !mentions(&column.activity, HEAD_COUNTS)
            && (has_measure || busiest.is_some_and(|people| self.peak(column) >= VOLUME_RATIO * people))
    }

    /// Whether a column adds up the others, of its day or of the whole row.
    fn adds_up(&self, column: &Column, all: &[Column]) -> Option<usize> {
        let others = all.iter().filter(|other| other.at != column.at && !is_total(&other.activity));
        let of_day = others.clone().filter(|other| other.is_on_day_of(column));
        [of_day.collect::<Vec<_>>(), others.collect()].into_iter().filter(|parts| !parts.is_empty()).find_map(
            |parts| {
                let sum = |entry| parts.iter().map(|part| self.number(entry, part)).sum::<f64>();
                self.entries
                    .iter()
                    .all(|entry| (sum(entry) - self.number(entry, column)).abs() < 0.01)
                    .then_some(parts.len())
            },
        )
    }

    fn is_sum(&self, column: &Column, all: &[Column]) -> bool {
        let is_uncalculated =
            || self.entries.iter().all(|entry| entry.row.cell(column.at.column).starts_with('='));
        match column.activity.as_str() {
            name if is_total(name) => {
                self.adds_up(column, all).is_some() || (all.len() > 1 && is_uncalculated())
            }
            // A day's column is named for no activity, and may well equal the sum of the other days.
            name => {
                let is_named_so = column.day.is_none() || name != STAFF;
                is_named_so
                    && Self::is_head_count(name)
                    && self.adds_up(column, all).is_some_and(|parts| parts > 1)
            }
        }
    }

    /// Whether a name counts people, and says no more than that. `Desk staff` is an activity.
    fn is_head_count(name: &str) -> bool {
        plain(name).split(' ').all(|word| HEAD_COUNTS.contains(&word))
    }

    /// A few rows of small numbers add up by chance, but not several different sums.
    fn is_unnamed_sum(&self, column: &Column, all: &[Column]) -> bool {
        let sums: rustc_hash::FxHashSet<_> =
            self.entries.iter().map(|entry| entry.row.cell(column.at.column)).collect();
        sums.len() > 2 && all.len() < 50 && self.adds_up(column, all).is_some_and(|parts| parts > 1)
    }

    fn doubt(&self, column: &Column, all: &[Column]) -> Option<String> {
        let name = &column.activity;
        let has_company = all.iter().any(|other| other.activity != *name);
        let is_huge = || {
            all.iter()
                .filter(|other| other.at != column.at)
                .all(|other| self.peak(column) >= 10.0 * self.peak(other).max(1.0))
        };
        let other_reading = match () {
            () if has_company && is_total(name) => "a total, though it does not add up the others",
            () if has_company && self.is_unnamed_sum(column, all) => "a total, since it adds up the others",
            () if mentions(name, MEASURES) && !mentions(name, HEAD_COUNTS) => "a figure",
            () if mentions(name, VOLUMES) && !mentions(name, HEAD_COUNTS) && has_company && is_huge() => {
                "an amount of work"
            }
            () => return None,
        };
        Some(format!("`{name}` is staffed as an activity, but it could be {other_reading}; if so, delete it"))
    }
}
