//! Takes the rota of an earlier plan as history. It has other dates, and may have other people and shifts.

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::requests::LONGEST_HISTORY;
use crate::base::{Error, Limits, Result, nearest};
use crate::files::json::{self, Node};
use crate::files::text;
use crate::model::clock::{Calendar, DAY, Minute, on_day};
use crate::plan::sheet::date::{self, Day};
use crate::plan::sheet::roster::{LEAVE, find, lines, means_rest, real_span, times_and_label};
use crate::plan::sheet::table::{self, Row, Sheet, plain};
use crate::plan::sheet::times::Times;
use crate::plan::sheet::workbook::Workbook;
use crate::plan::terms::{Plan, Request, Wish, Work};

/// A day of one person, or a piece of one.
struct Worked {
    name: String,
    day: i64,
    /// `None` for a day off.
    label: Option<String>,
    span: Option<Range<Minute>>,
    /// What a wall rota says of a day off, if that is more than that nobody works.
    absence: Option<String>,
}

/// Returns warnings.
pub(crate) fn add_history(plan: &mut Plan, bytes: Vec<u8>, limits: &Limits) -> Result<Vec<String>> {
    let origin = plan.calendar.date(0).unwrap_or_default();
    let all = match Source::of(bytes, limits)? {
        Source::Json(text) => of_json(&text, &plan.calendar, limits)?,
        Source::Sheet(sheet) => of_sheet(&sheet, &plan.calendar).ok_or_else(|| {
            sheet.place(Error::input("no row has `Name` and dates, as a rota's headings do"))
        })?,
    };
    let names: Vec<String> = plan.staff.iter().map(|person| person.name.clone()).collect();
    refuse_respelt(&names, &all)?;
    let known = all.iter().filter_map(|worked| Some((find(&names, &worked.name)?, worked)));
    let recent: Vec<_> = known.filter(|(_, worked)| (-LONGEST_HISTORY..0).contains(&worked.day)).collect();
    let Some(last_day) = recent.iter().map(|(_, worked)| worked.day).max() else {
        return Err(Error::input(format!(
            "this rota has none of the staff in the {LONGEST_HISTORY} days before {origin}"
        )));
    };
    for (person, worked) in recent {
        let (work, end) =
            worked.label.as_ref().map(|label| meaning(plan, label, worked.day)).unwrap_or_default();
        if let Some(label) = worked
            .label
            .as_ref()
            .filter(|label| plan.has_named_shifts() && end.is_none() && !label.is_empty())
        {
            let day = plan.calendar.day_name(worked.day);
            return Err(Error::input(format!(
                "{} has `{label}` on {day}, which is not on the Shifts sheet",
                worked.name
            )));
        }
        // A cell's times do not show how many days a long shift lasts.
        let is_long = end.is_some_and(|end| end > plan.calendar.midnight(worked.day + 2));
        let typed_end = worked.span.as_ref().map(|span| span.end).filter(|_| !is_long);
        let is_break = worked.label.as_deref().is_some_and(|label| plain(label).ends_with("break"));
        plan.staff[person].leave.extend(worked.absence.as_ref().map(|_| worked.day));
        let history = &mut plan.staff[person].history;
        history.add(worked.day, work, typed_end.or(end));
        history.spans.extend(worked.span.clone().filter(|_| !is_break).map(|span| (worked.day, span)));
    }
    let overlaps = all.iter().any(|worked| worked.day >= 0 && worked.label.is_some());
    let warnings = [
        (last_day < -1).then(|| {
            format!(
                "it ends on {}, so the days from then to the plan are taken to be off",
                plan.calendar.day_name(last_day)
            )
        }),
        overlaps.then(|| format!("its shifts from {origin} on are no history, and are left out")),
    ];
    Ok(warnings.into_iter().flatten().collect())
}

/// Somebody who is respelt would lose their history.
fn refuse_respelt(names: &[String], all: &[Worked]) -> Result<()> {
    let listed: BTreeSet<&str> = all.iter().map(|worked| worked.name.as_str()).collect();
    let found: BTreeSet<usize> = listed.iter().filter_map(|name| find(names, name)).collect();
    let newcomers =
        (0..names.len()).filter(|person| !found.contains(person)).map(|person| names[person].as_str());
    for name in listed.iter().filter(|name| find(names, name).is_none()) {
        if let Some(near) = nearest(name, newcomers.clone()) {
            let cause = format!("`{name}` is not on the Staff sheet, and `{near}` is not in this rota");
            return Err(Error::input(format!(
                "{cause}; spell them alike if they are one person, or else delete that row"
            )));
        }
    }
    Ok(())
}

/// Makes a must of each absence in a rota of the plan's own days, unless the plan has it already. Returns their number.
pub(crate) fn add_absences(plan: &mut Plan, bytes: Vec<u8>, limits: &Limits) -> Result<usize> {
    let Source::Sheet(sheet) = Source::of(bytes, limits)? else { return Ok(0) };
    let names: Vec<String> = plan.staff.iter().map(|person| person.name.clone()).collect();
    let stated = plan.requests.len();
    for worked in of_sheet(&sheet, &plan.calendar).unwrap_or_default() {
        let Worked { day, absence: Some(word), .. } = worked else { continue };
        let Some(person) = find(&names, &worked.name) else { continue };
        let is_shift = plan.shifts.iter().any(|shift| plain(&shift.name) == word);
        if is_shift || !(0..plan.days() as i64).contains(&day) || plan.is_away(person, day) {
            continue;
        }
        plan.staff[person].leave.insert(day);
        let wish = Wish { is_leave: true, ..Wish::off() };
        plan.requests.push(Request { person, day, wish, span: None, weight: None });
    }
    Ok(plan.requests.len() - stated)
}

enum Source {
    Json(String),
    Sheet(Box<Sheet>),
}

impl Source {
    fn of(bytes: Vec<u8>, limits: &Limits) -> Result<Source> {
        if text::is_archive(&bytes) {
            return Ok(Source::Sheet(Workbook::open(&bytes, limits)?.main_sheet("Rota")?.1.into()));
        }
        Ok(match text::decode(bytes)? {
            text if text.trim_start().starts_with(['{', '[', '`']) => Source::Json(text),
            text => Source::Sheet(table::split(&text, |row| row.cells.len() > 1)?.into()),
        })
    }
}

/// The work that a label stands for in this plan, and when that ends if it is a named shift.
fn meaning(plan: &Plan, label: &str, day: i64) -> (Vec<Work>, Option<Minute>) {
    // A symbol has an underscore after it where it is the second of its name.
    let label = plain(label);
    let activity_named =
        |name: &str| plan.activities.iter().position(|activity| plain(activity) == name).map(Work::Activity);
    let shifts = plan.shifts.iter().enumerate().filter_map(|(index, shift)| {
        let rest = label.strip_prefix(&plain(&shift.name))?;
        let activity = activity_named(rest.trim());
        (rest.is_empty() || (rest.starts_with(' ') && activity.is_some())).then_some((
            rest.len(),
            index,
            activity,
        ))
    });
    match shifts.min_by_key(|&(left_over, ..)| left_over) {
        Some((_, shift, activity)) => (
            [Work::Shifts(vec![shift])].into_iter().chain(activity).collect(),
            Some(plan.shift_on(shift, day).end),
        ),
        None => (vec![activity_named(&label).unwrap_or(Work::Any)], None),
    }
}

/// What `solve --json` prints for a plan.
fn of_json(text: &str, calendar: &Calendar, limits: &Limits) -> Result<Vec<Worked>> {
    let origin = calendar.date(0).unwrap_or_default();
    let document = json::parse(text, limits)?;
    let top = Node::root(&document);
    let minute = |node: Node| -> Result<Minute> {
        let moment = NaiveDateTime::parse_from_str(node.text()?, "%Y-%m-%dT%H:%M");
        Ok((moment.map_err(|_| node.expected("a time, such as \"2027-02-01T09:00\""))?
            - origin.and_time(NaiveTime::MIN))
        .num_minutes())
    };
    let mut all = top.require("shifts")?.list(|entry| {
        let wall = minute(entry.require("start")?)?..minute(entry.require("end")?)?;
        let mut span = calendar.span_on(0, &wall);
        if let Some(minutes) = entry.get("minutes").map(Node::integer).transpose()? {
            span.end = calendar
                .moments(wall.end)
                .into_iter()
                .find(|&end| end >= span.start + minutes)
                .unwrap_or(span.end);
        }
        let activity = entry.require("activity")?.text()?;
        let shift = entry.get("shift").map(Node::text).transpose()?;
        let label = shift.map_or(activity.to_owned(), |shift| format!("{shift} {activity}"));
        Ok(Worked {
            name: entry.require("name")?.text()?.into(),
            day: wall.start.div_euclid(DAY),
            label: Some(label),
            span: Some(span),
            absence: None,
        })
    })?;
    if top.require("shifts")?.list(|entry| Ok(entry.get("shift").is_none()))?.contains(&true) {
        join_pieces(&mut all, calendar);
    }
    let names = top.get("names").map(|names| names.list(|name| Ok(name.text()?.to_owned()))).transpose()?;
    if all.iter().any(|worked| worked.day < 0) {
        all.extend(names.into_iter().flatten().map(|name| Worked {
            name,
            day: -1,
            label: None,
            span: None,
            absence: None,
        }));
    }
    Ok(all)
}

/// A piece that goes on from the one before it, or from a break after that, is part of a shift of the same day.
fn join_pieces(all: &mut [Worked], calendar: &Calendar) {
    const LONGEST_BREAK: Minute = 60;
    for index in 1..all.len() {
        let before = &all[index - 1];
        let piece = &all[index];
        let gap =
            before.span.as_ref().zip(piece.span.as_ref()).map(|(before, piece)| piece.start - before.end);
        let is_within_a_day = piece
            .span
            .as_ref()
            .is_some_and(|span| calendar.wall(span.start) < (before.day + 1) * DAY + DAY / 2);
        if before.name == piece.name
            && gap.is_some_and(|gap| (0..=LONGEST_BREAK).contains(&gap))
            && is_within_a_day
        {
            all[index].day = all[index - 1].day;
        }
    }
}

/// A heading's day, and its time if it has one. A heading such as `Mon 1 Mar` is the nearest such date.
fn heading(cell: &str, origin: NaiveDate) -> Option<(i64, Option<Minute>)> {
    let when = Times::default().when(cell).ok().filter(|when| when.day.is_some());
    let words = if when.is_some() { cell.rsplit_once(' ')?.0 } else { cell };
    let in_year = |year: i32| date::parse(&format!("{words} {year}"));
    let readings =
        [date::parse(words), in_year(origin.year()), in_year(origin.year() - 1), in_year(origin.year() + 1)];
    let dates = readings.into_iter().flatten().flat_map(|day| match day {
        Day::Date(date) => vec![date],
        Day::Slashed(ways) => ways.into_iter().flatten().collect(),
        _ => vec![],
    });
    let day = dates.map(|date| (date - origin).num_days()).min_by_key(|day| (*day >= 0, day.abs()))?;
    Some((day, when.map(|when| when.start)))
}

/// A wall rota, or a table with a column for each position.
fn of_sheet(sheet: &Sheet, calendar: &Calendar) -> Option<Vec<Worked>> {
    let origin = calendar.date(0).unwrap_or_default();
    let mut all = vec![];
    let mut header = None;
    for row in &sheet.rows {
        let name = row.filled().find(|(_, cell)| plain(cell) == "name");
        let days: Vec<_> =
            row.filled().filter_map(|(column, cell)| Some((column, heading(cell, origin)?))).collect();
        match (name, &header) {
            (Some((name, _)), _) if !days.is_empty() => header = Some((name, days)),
            (_, Some((name, days))) if plain(row.cell(*name)) != "unfilled" => {
                all.extend(of_row(row, *name, days, calendar))
            }
            _ => {}
        }
    }
    header.map(|_| all)
}

fn of_row(
    row: &Row,
    name: usize,
    days: &[(usize, (i64, Option<Minute>))],
    calendar: &Calendar,
) -> Vec<Worked> {
    let slot =
        days.windows(2).find_map(|pair| Some((pair[1].1.1? - pair[0].1.1?).rem_euclid(DAY))).unwrap_or(0);
    let mut all = vec![];
    let mut free = vec![];
    let mut last_slot = Minute::MIN;
    for &(column, (day, time)) in days {
        let worked = |label: Option<&str>, span| Worked {
            name: row.cell(name).into(),
            day,
            label: label.map(Into::into),
            span,
            absence: None,
        };
        let cell = row.cell(column);
        match time {
            _ if means_rest(cell) => {
                let absence =
                    Some(plain(cell)).filter(|word| time.is_none() && LEAVE.contains(&word.as_str()));
                free.push(Worked { absence, ..worked(None, None) });
            }
            Some(time) => {
                // The hour that comes twice has two columns for each of its slots.
                let moments = calendar.moments(day * DAY + time);
                last_slot = moments.iter().copied().find(|&moment| moment > last_slot).unwrap_or(moments[0]);
                all.push(worked(Some(cell), Some(last_slot..last_slot + slot)));
            }
            None => {
                let mut last_end = None;
                for line in lines(cell) {
                    let (times, label) = times_and_label(line);
                    let span = times.map(|times| span_in_cell(calendar, day, &times, line, last_end));
                    last_end = span.as_ref().map(|span| span.end).or(last_end);
                    all.push(worked(Some(label), span));
                }
            }
        }
    }
    if slot > 0 {
        join_pieces(&mut all, calendar);
    }
    all.into_iter().chain(free).collect()
}

/// What follows midnight stays in the cell of its start. A time that comes twice is taken the way that leaves less rest.
fn span_in_cell(
    calendar: &Calendar,
    day: i64,
    times: &Range<Minute>,
    line: &str,
    last_end: Option<Minute>,
) -> Range<Minute> {
    let is_next_day = last_end.is_some_and(|end| day * DAY + times.start < calendar.wall(end));
    let wall = on_day(times, day + i64::from(is_next_day));
    let widest = || calendar.elapsed(wall.start)..calendar.moments(wall.end).pop().unwrap_or(wall.end);
    real_span(calendar, &wall, line, last_end).unwrap_or_else(|_| widest())
}
