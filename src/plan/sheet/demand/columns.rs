//! Reads the headings of a demand table: an activity, perhaps on a day, perhaps as a least or a most.

use chrono::Weekday;

use super::asides;
use super::entries::Entry;
use super::layout::{Layout, is_units};
use crate::base::Result;
use crate::plan::sheet::date::{self, Day};
use crate::plan::sheet::table::{At, Row, plain};

/// The activity of a column that names none.
pub(super) const STAFF: &str = "Staff";
const LEAST: &[&str] = &["min", "min.", "minimum", "least"];
const MOST: &[&str] = &["max", "max.", "maximum", "most"];

#[derive(Clone)]
pub(super) struct Column {
    /// The cell of its heading.
    pub at: At,
    pub activity: String,
    pub day: Option<(At, Day)>,
    /// The column that holds the most for the same activity.
    pub maxima: Option<usize>,
}

/// The headings above one column, from the top down.
struct Stack<'a> {
    labels: Vec<(At, &'a str)>,
}

pub(super) fn read(
    layout: &Layout,
    entries: &[Entry],
    is_plan: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let sheet = layout.sheet;
    let has_days = entries.iter().any(|entry| entry.mention.is_some());
    let stacks = stacks(layout, &heading_rows(layout, is_plan && !has_days, warnings));
    stacks.iter().flat_map(|stack| &stack.labels).try_for_each(|&(at, _)| sheet.refuse_flaw(at))?;
    refuse_strays(layout, entries, &stacks)?;
    let by_day: Vec<Column> = stacks.iter().flat_map(Stack::by_day).collect();
    let mut days = by_day.iter().filter_map(|column| Some(column.day?.1));
    let are_days = !has_days && days.next().is_some_and(|first| is_plan || days.any(|other| other != first));
    let columns = if are_days { by_day } else { stacks.iter().map(Stack::as_activity).collect() };
    let columns = with_maxima(layout, asides::left_out(sheet, entries, columns, warnings)?, warnings);

    let mut seen = rustc_hash::FxHashSet::default();
    for column in &columns {
        let name = &column.activity;
        if are_days && column.day.is_none() {
            let cause = format!("`{name}` could be an activity or a day, and the other columns are days");
            return Err(sheet.fail(column.at, format!("{cause}; put its day in a row above it")));
        }
        if !seen.insert((name, format!("{:?}", column.day.map(|day| day.1)))) {
            let advice = if are_days { " on one day; for more than a week, use dates" } else { "" };
            return Err(sheet.fail(column.at, format!("two columns are named `{name}`{advice}")));
        }
    }
    if columns.is_empty() {
        return Err(sheet.fail(layout.header().at(0), "no column is an activity"));
    }
    Ok(columns)
}

/// The header, and the rows around it that are part of it.
fn heading_rows<'a>(layout: &Layout<'a>, lacks_dates: bool, warnings: &mut Vec<String>) -> Vec<&'a Row> {
    let (rows, header) = (&layout.sheet.rows, layout.header());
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
    let are_qualifiers = labels(header).all(|cell| date::parse(cell).is_some() || is_bound(cell));
    if days > usize::from(!lacks_dates)
        || is_unclear
        || (are_qualifiers && above.cells.len() > 1 && above.cell(0).is_empty())
    {
        stack.insert(0, above);
    }
    stack
}

fn is_bound(word: &str) -> bool {
    [LEAST, MOST].iter().any(|words| words.contains(&plain(word).as_str()))
}

/// A heading above others also stands for the empty cells to its right.
fn stacks<'a>(layout: &Layout, rows: &[&'a Row]) -> Vec<Stack<'a>> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let (mut spanning, mut stacks) = (vec![None; rows.len()], vec![]);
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

/// The days of a heading such as "Mon", "Mon-Fri" or "Weekend".
fn days_in(label: &str) -> Option<Vec<Day>> {
    let text = plain(label);
    let (first, last) = match text.as_str() {
        "weekday" | "weekdays" => (Weekday::Mon, Weekday::Fri),
        "weekend" | "weekends" => (Weekday::Sat, Weekday::Sun),
        _ if date::parse(label).is_some() => return date::parse(label).map(|day| vec![day]),
        _ => {
            let (first, last) = text.split_once(['-', '–']).or(text.split_once(" to "))?;
            (date::weekday(first.trim())?, date::weekday(last.trim())?)
        }
    };
    let days = std::iter::successors(Some(first), |&day| (day != last).then(|| day.succ()));
    Some(days.map(Day::Weekday).collect())
}

/// The days in a heading, and the rest of it: "Mon Till" has both.
fn split_days(label: &str) -> Option<(Vec<Day>, &str)> {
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
        Column { at: self.at(), activity: names.join(" "), day: None, maxima: None }
    }

    /// A column for each day that the headings name, or one with no day.
    fn by_day(&self) -> Vec<Column> {
        let (mut days, mut names) = (vec![None], vec![]);
        for &(at, label) in &self.labels {
            let (own, rest) = split_days(label).unwrap_or((vec![], label));
            let has_date = matches!(days[0], Some((_, Day::Date(_) | Day::Slashed(_))));
            if !own.is_empty() && !has_date {
                days = own.into_iter().map(|day| Some((at, day))).collect();
            }
            names.extend(Some(rest).filter(|rest| !rest.is_empty()));
        }
        let activity = if names.is_empty() { STAFF.into() } else { names.join(" ") };
        days.into_iter()
            .map(|day| Column { at: self.at(), activity: activity.clone(), day, maxima: None })
            .collect()
    }
}

/// The name without a word such as "max", if it has one.
fn without(name: &str, words: &[&str]) -> Option<String> {
    let parts = || name.split([' ', '_', '(', ')']).filter(|part| !part.is_empty());
    let kept: Vec<&str> = parts().filter(|part| !words.contains(&part.to_lowercase().as_str())).collect();
    (kept.len() < parts().count()).then(|| kept.join(" "))
}

/// Makes one column of each least and its most.
fn with_maxima(layout: &Layout, columns: Vec<Column>, warnings: &mut Vec<String>) -> Vec<Column> {
    let mut kept: Vec<Option<Column>> = columns.iter().cloned().map(Some).collect();
    for (index, most) in columns.iter().enumerate() {
        let Some(name) = without(&most.activity, MOST) else { continue };
        let is_its_least = |other: &Column| {
            let own = without(&other.activity, LEAST).unwrap_or_else(|| other.activity.clone());
            let is_only_other =
                name.is_empty() && columns.len() == 2 && without(&other.activity, MOST).is_none();
            other.day.map(|day| day.1) == most.day.map(|day| day.1)
                && (plain(&own) == plain(&name) || is_only_other)
        };
        let least = kept
            .iter_mut()
            .flatten()
            .find(|other| other.at != most.at && other.maxima.is_none() && is_its_least(other));
        let title = &most.activity;
        let Some(least) = least else {
            let cause = format!(
                "`{title}` is staffed as an activity; to make it a maximum, name it as in `Till max`"
            );
            warnings.push(layout.sheet.warning(most.at, cause));
            continue;
        };
        let cause = format!(
            "`{title}` is taken for the most people on `{}`, and not for an activity",
            least.activity
        );
        warnings.extend((index < 2 || most.day.is_none()).then(|| layout.sheet.warning(most.at, cause)));
        least.activity = without(&least.activity, LEAST).unwrap_or_else(|| least.activity.clone());
        least.activity.extend(least.activity.is_empty().then_some(STAFF));
        (least.maxima, kept[index]) = (Some(most.at.column), None);
    }
    kept.into_iter().flatten().collect()
}
