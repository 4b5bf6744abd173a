//! Reads the headings of a demand table: an activity, perhaps on a day, perhaps as a least or a most.

use super::column::{Column, HeadedDay, STAFF};
use super::entries::Entry;
use super::layout::{Layout, is_units};
use super::setting::Setting;
use super::{asides, companions};
use crate::base::{Result, hint};
use crate::plan::sheet::date::{self, Day};
use crate::plan::sheet::dates::weekdays;
use crate::plan::sheet::table::{At, Row};

/// The headings above one column, from the top down.
struct Stack<'a> {
    labels: Vec<(At, &'a str)>,
}

pub(super) fn read(
    layout: &Layout,
    entries: &[Entry],
    plan: Option<&Setting>,
    activities: Option<&[String]>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let sheet = layout.sheet;
    let is_plan = plan.is_some();
    let has_days = entries.iter().any(|entry| entry.dates.is_some());
    let stacks = stacks(layout, &heading_rows(layout, is_plan && !has_days, warnings));
    stacks.iter().flat_map(|stack| &stack.labels).try_for_each(|&(at, _)| sheet.refuse_flaw(at))?;
    refuse_strays(layout, entries, &stacks)?;
    let by_day: Vec<Column> = stacks.iter().flat_map(Stack::by_day).collect();
    let mut days = by_day.iter().filter_map(|column| Some(column.day?.day));
    let are_days = !has_days && days.next().is_some_and(|first| is_plan || days.any(|other| other != first));
    let columns = if are_days { by_day } else { stacks.iter().map(Stack::as_activity).collect() };
    let columns = match activities {
        Some(names) => asides::only(layout, columns, names)?,
        None => asides::without_remarks_and_totals(sheet, entries, columns),
    };
    let mut columns = companions::joined(sheet, columns, warnings);
    if activities.is_none() && !layout.has_shifts_across() {
        asides::refuse_figures(sheet, entries, &columns)?;
    }
    if let Some(plan) = plan.filter(|_| layout.has_shifts_across()) {
        columns.iter_mut().try_for_each(|column| take_shift(layout, column, plan))?;
    }

    let mut seen = rustc_hash::FxHashSet::default();
    for column in &columns {
        let name = &column.activity;
        if are_days && column.day.is_none() {
            let cause = format!("`{name}` could be an activity or a day, and the other columns are days");
            return Err(sheet.fail(column.at, format!("{cause}; put its day in a row above it")));
        }
        if !seen.insert((name, column.shift, format!("{:?}", column.day.map(|headed| headed.day)))) {
            let advice = if are_days { " on one day; for more than a week, use dates" } else { "" };
            return Err(sheet.fail(column.at, format!("two columns are named `{name}`{advice}")));
        }
    }
    if columns.is_empty() {
        return Err(sheet.fail(layout.header().at(0), "no column is an activity"));
    }
    if let Some(other) = columns.iter().find(|other| other.activity != columns[0].activity)
        && layout.activity.is_some()
    {
        let cause = format!("the rows name their activities, so `{}` is a column too many", other.activity);
        return Err(sheet.fail(other.at, format!("{cause}; keep only `Required`, and `Preferred`")));
    }
    Ok(columns)
}

/// For a column that is headed by a shift, and perhaps by an activity after it.
fn take_shift(layout: &Layout, column: &mut Column, plan: &Setting) -> Result<()> {
    let Some((shift, activity)) = plan.shift_heading(&column.activity) else {
        let hint = hint(&column.activity, plan.shifts.iter().map(|shift| shift.name.as_str()));
        let cause = format!("the columns are shifts, and there is no shift `{}`{hint}", column.activity);
        return Err(layout.sheet.fail(column.at, cause));
    };
    column.shift = Some(shift);
    column.activity = if activity.is_empty() { STAFF } else { activity }.to_owned();
    Ok(())
}

/// The header, and the rows around it that are part of it.
fn heading_rows<'a>(layout: &Layout<'a>, lacks_dates: bool, warnings: &mut Vec<String>) -> Vec<&'a Row> {
    let rows = &layout.sheet.rows;
    let header = layout.header();
    let labels =
        |row: &'a Row| row.filled().filter(|&(column, _)| !layout.says_when(column)).map(|(_, cell)| cell);
    let below = rows[layout.header + 1..layout.first_data].iter();
    let mut stack: Vec<&Row> =
        [header].into_iter().chain(below.filter(|row| labels(row).count() > 0 && !is_units(row))).collect();
    if let [_, .., last] = stack[..]
        && labels(header).count() == labels(last).count()
        && labels(last).all(|cell| date::parse(cell).is_none() && labels(last).next() == Some(cell))
    {
        warnings.push(layout.sheet.warning(last.at(0), "this row is taken for units, and left out"));
        stack.pop();
    }
    let Some(above) = rows[..layout.header].last() else { return stack };
    let days = labels(above).filter(|cell| date::parse(cell).is_some()).count();
    let distinct: rustc_hash::FxHashSet<_> = labels(header).collect();
    let is_unclear = stack.len() == 1 && distinct.len() < labels(header).count();
    let are_qualifiers =
        labels(header).all(|cell| date::parse(cell).is_some() || companions::is_qualifier(cell));
    if days > usize::from(!lacks_dates)
        || is_unclear
        || (are_qualifiers && above.cells.len() > 1 && above.cell(0).is_empty())
    {
        stack.insert(0, above);
    }
    stack
}

/// A heading above others also stands for the empty cells to its right.
fn stacks<'a>(layout: &Layout, rows: &[&'a Row]) -> Vec<Stack<'a>> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut spanning = vec![None; rows.len()];
    let mut stacks = vec![];
    for column in (0..width).filter(|&column| !layout.says_when(column)) {
        let Some(lowest) = rows.iter().rposition(|row| !row.cell(column).is_empty()) else { continue };
        for (row, label) in rows.iter().zip(&mut spanning).filter(|(row, _)| !row.cell(column).is_empty()) {
            *label = Some((row.at(column), row.cell(column)));
        }
        let mut labels: Vec<(At, &str)> = spanning[..=lowest].iter().flatten().copied().collect();
        labels.dedup_by_key(|label| label.1);
        let last = labels.len() - 1;
        labels[last].0 = rows[lowest].at(column);
        stacks.push(Stack { labels });
    }
    stacks
}

fn refuse_strays(layout: &Layout, entries: &[Entry], stacks: &[Stack]) -> Result<()> {
    let named: rustc_hash::FxHashSet<usize> = stacks.iter().map(|stack| stack.at().column).collect();
    for row in entries.iter().map(|entry| entry.row) {
        if let Some((column, cell)) =
            row.filled().find(|(column, _)| !layout.says_when(*column) && !named.contains(column))
        {
            let is_split = layout.sheet.separator == b',' && !layout.sheet.has_typed_cells();
            let advice = if is_split { "; a number with a decimal comma needs quotes" } else { "" };
            return Err(layout.sheet.fail(
                row.at(column),
                format!("this holds `{cell}`, but the header gives it no name{advice}"),
            ));
        }
    }
    Ok(())
}

/// The days of a heading such as "Mon", "Mon-Fri" or "1 Feb 2027", each with whether it is a weekday alone.
fn days_in(label: &str) -> Option<Vec<(Day, bool)>> {
    match weekdays(label) {
        Some(days) => Some(days.into_iter().map(|day| (Day::Weekday(day), true)).collect()),
        None => date::parse(label).map(|day| vec![(day, false)]),
    }
}

/// The days in a heading, and the rest of it: "Mon Till" has both.
fn split_days(label: &str) -> Option<(Vec<(Day, bool)>, &str)> {
    let marks =
        || label.match_indices([' ', '_', ':']).map(|(at, _)| (&label[..at], &label[at + 1..])).take(8);
    let rest = |text| str::trim_matches(text, [' ', '-', '(', ')']);
    (days_in(label).map(|days| (days, "")))
        .or_else(|| marks().filter_map(|(head, tail)| Some((days_in(head)?, rest(tail)))).last())
        .or_else(|| marks().find_map(|(head, tail)| Some((days_in(tail)?, rest(head)))))
}

impl Stack<'_> {
    fn at(&self) -> At {
        self.labels[self.labels.len() - 1].0
    }

    fn as_activity(&self) -> Column {
        let names: Vec<&str> = self.labels.iter().map(|label| label.1).collect();
        Column::new(self.at(), names.join(" "), None)
    }

    /// A column for each day that the headings name, or one with no day.
    fn by_day(&self) -> Vec<Column> {
        let mut days: Vec<Option<HeadedDay>> = vec![None];
        let mut names = vec![];
        for &(at, label) in &self.labels {
            let (named, rest) = split_days(label).unwrap_or((vec![], label));
            let has_date = days[0].is_some_and(|headed| headed.day.is_date());
            if !named.is_empty() && !has_date {
                days = named
                    .into_iter()
                    .map(|(day, is_weekly)| Some(HeadedDay { at, day, is_weekly }))
                    .collect();
            }
            names.extend(Some(rest).filter(|rest| !rest.is_empty()));
        }
        let activity = if names.is_empty() { STAFF.into() } else { names.join(" ") };
        days.into_iter().map(|day| Column::new(self.at(), activity.clone(), day)).collect()
    }
}
