//! Reads the Requests sheet: a row for each request, or a grid of names by dates.

mod wish;

use std::ops::Range;

use chrono::NaiveDate;

use self::wish::Asked;
use super::names::Names;
use super::records::{Record, Stated, Table};
use crate::base::{Error, Result};
use crate::model::clock::{DAY, HOUR, Minute, WEEK, joined, on_day, overlap, times};
use crate::plan::sheet::date::{self, Day, Mention, Order};
use crate::plan::sheet::dates::Dates;
use crate::plan::sheet::table::{Row, Sheet, heading};
use crate::plan::terms::{Plan, Request, Wish, Work};

/// History from further back than so many days bears on no rule, and is more likely a slip.
pub(super) const LONGEST_HISTORY: i64 = 62;
/// No shift, with the rest before leave, reaches further past the plan.
const DAYS_AHEAD: i64 = 4 * WEEK as i64;

/// One request for some people on some days.
struct Entry<'a> {
    record: Record<'a>,
    /// The column of what is asked for.
    column: usize,
    dates: Dates<'a>,
    times: Option<Stated<'a>>,
}

pub(super) struct Requests<'a>(Vec<Entry<'a>>);

pub(super) fn table<'a>(sheet: &'a Sheet, warnings: &mut Vec<String>) -> Result<Table<'a>> {
    let is_day = |cell: &str| Dates::parse(sheet, sheet.rows[0].at(0), cell).is_some();
    let has = |row: &Row, title: &str| row.filled().any(|(_, cell)| heading(cell) == title);
    let top = || sheet.rows.iter().take(50);
    let is_grid_header = |row: &Row| has(row, "name") && row.filled().any(|(_, cell)| is_day(cell));
    if top().any(is_grid_header) && !top().any(|row| has(row, "request")) {
        return Table::with_others(sheet, &["Name"], &[], is_day, |_| false, warnings);
    }
    if top().any(|row| has(row, "from") && has(row, "request") && !has(row, "date")) {
        return Table::new(sheet, &["Name", "Request"], &["Date", "From", "To", "Until", "Weight"], warnings);
    }
    Table::new(sheet, &["Name", "Date", "Request"], &["From", "To", "Until", "Weight"], warnings)
}

fn parse_dates<'a>(sheet: &'a Sheet, at: crate::plan::sheet::table::At) -> Result<Dates<'a>> {
    let cell = sheet.cell(at);
    let dates = Dates::parse(sheet, at, cell).filter(|dates| dates.first.day.is_date() || dates.is_weekly());
    dates.ok_or_else(|| sheet.fail(at, date::fault(cell)))
}

impl<'a> Entry<'a> {
    fn of_row(record: Record<'a>, column: usize, warnings: &mut Vec<String>) -> Result<Self> {
        let sheet = record.sheet();
        let is_date = |title| date::parse(record.cell(title)).is_some_and(Day::is_date);
        if is_date("From") && is_date("To") {
            let dates =
                parse_dates(sheet, record.at("From"))?.with_until(record.at("To"), record.cell("To"))?;
            if !record.cell("Date").is_empty() {
                warnings.push(
                    record.warning("To", "this is taken for the last whole day; for a time, give it one"),
                );
            }
            return Ok(Entry { record, column, dates, times: None });
        }
        let times = record.times()?;
        let of_column =
            (!record.cell("Date").is_empty()).then(|| parse_dates(sheet, record.at("Date"))).transpose()?;
        let mut dates = match (times.and_then(|times| times.day), of_column) {
            (Some((from, is_weekday)), _) => Dates::starting(of_column, from, is_weekday),
            (None, Some(dates)) => dates,
            (None, None) => return Err(record.fail("Date", date::fault(""))),
        };
        if let Some(((from, _), stated)) = times.and_then(|times| times.day).zip(of_column)
            && stated.until.is_none()
            && stated.first.day.is_date()
            && !from.day.may_be(stated.first.day)
        {
            warnings.push(
                record
                    .warning("From", "this is not on the row's date, and it decides when the request starts"),
            );
        }
        if !record.cell("Until").is_empty() {
            dates = dates.with_until(record.at("Until"), record.cell("Until"))?;
        }
        Ok(Entry { record, column, dates, times })
    }

    fn fail(&self, cause: String) -> Error {
        self.record.fail(self.column, cause)
    }
}

impl<'a> Requests<'a> {
    pub fn read(table: Option<&'a Table<'a>>, warnings: &mut Vec<String>) -> Result<Self> {
        let Some(table) = table else { return Ok(Requests(vec![])) };
        let mut entries = vec![];
        if let Some(column) = table.column("Request") {
            for record in table.records() {
                record.required("Request")?;
                entries.push(Entry::of_row(record, column, warnings)?);
            }
        }
        for &column in &table.others {
            let dates = parse_dates(table.sheet, table.heading_row().at(column))?;
            let filled = table.records().filter(|record| !record.cell(column).is_empty());
            entries.extend(filled.map(|record| Entry { record, column, dates, times: None }));
        }
        Ok(Requests(entries))
    }

    pub fn mentions(&self) -> Vec<Mention<'a>> {
        let of_times = self.0.iter().flat_map(|entry| entry.times).flat_map(Stated::mentions);
        self.0.iter().flat_map(|entry| entry.dates.mentions()).chain(of_times).collect()
    }

    /// Gives the plan its requests, and its people their leave, availability and history.
    pub fn apply(
        &self,
        plan: &mut Plan,
        names: &Names,
        order: Order,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let end = plan.end().max(plan.open.last().map_or(0, |span| span.end));
        let origin = plan.calendar.date(0).unwrap_or_default();
        let mut taker = Taker { plan, names, order, origin, end };
        let mut outside = vec![];
        for entry in &self.0 {
            if !taker.take(entry)? {
                outside.push(entry.dates.first);
            }
        }
        if let Some(first) = outside.first() {
            let date = order
                .date(first.day)
                .map_or_else(|| first.sheet.cell(first.at).to_owned(), |date| date.to_string());
            let others =
                if outside.len() > 1 { format!(", like {} more", outside.len() - 1) } else { String::new() };
            warnings.push(
                first
                    .sheet
                    .warning(first.at, format!("{date} is outside the plan, so this is left out{others}")),
            );
        }
        for availability in plan.staff.iter_mut().flat_map(|person| &mut person.availability) {
            availability.spans.sort_by_key(|span| span.start);
            availability.spans = joined(availability.spans.drain(..));
        }
        Ok(())
    }
}

struct Taker<'a> {
    plan: &'a mut Plan,
    names: &'a Names<'a>,
    order: Order,
    origin: NaiveDate,
    /// No shift ends later.
    end: Minute,
}

impl Taker<'_> {
    /// Returns whether it bears on the plan.
    fn take(&mut self, entry: &Entry) -> Result<bool> {
        let people = self.names.staff.named(entry.record)?;
        let asked =
            wish::read(entry.record.cell(entry.column), self.names).map_err(|cause| entry.fail(cause))?;
        let weight = entry.record.weight()?;
        let span = self.span(entry, &asked)?;
        let count = self.plan.days() as i64;
        let reach = -LONGEST_HISTORY - span.as_ref().map_or(0, |span| span.end / DAY)..count + DAYS_AHEAD;
        let days = entry.dates.days(self.order, self.origin, 0..count, reach)?;
        // A row for some weekday is no slip in a plan that is too short to have one.
        let mut matters = entry.dates.is_weekly();
        let calendar = self.plan.calendar.clone();
        for &person in &people {
            let spans = days.iter().map(|&day| (day, span.as_ref().map(|span| calendar.span_on(day, span))));
            match &asked {
                Asked::Available if weight.is_some() => {
                    return Err(entry.record.fail(
                        "Weight",
                        "`available` cannot have a weight; for a wish, ask for `off` at other times",
                    ));
                }
                Asked::Available => matters |= self.add_availability(person, spans),
                Asked::Wish(wish) => {
                    for (day, span) in spans {
                        matters |=
                            self.add_request(Request { person, day, wish: wish.clone(), span, weight });
                    }
                }
            }
        }
        Ok(matters)
    }

    /// The request's times on its first day.
    fn span(&mut self, entry: &Entry, asked: &Asked) -> Result<Option<Range<Minute>>> {
        let Some(stated) = entry.times else { return Ok(None) };
        let first_day = entry.dates.first_day(self.order);
        let span = stated.span(Some(first_day), self.order)?;
        stated.refuse_doubt(&span)?;
        self.refuse_before_dawn(entry, &span)?;
        let is_history = self.order.date(first_day).is_some_and(|date| date < self.origin);
        match asked {
            Asked::Wish(Wish { kinds, is_against: false, .. }) if !is_history => match &kinds[..] {
                [Work::Shifts(shifts)] if shifts.len() == 1 => {
                    let shift = &self.plan.shifts[shifts[0]];
                    let cause = format!("{} is {}; leave the times out", shift.name, shift.times());
                    if span == shift.hours() { Ok(None) } else { Err(entry.record.fail("From", cause)) }
                }
                _ => Ok(Some(span)),
            },
            _ => Ok(Some(span)),
        }
    }

    /// Refuses such as 2:00 to 5:00, where people work only in the afternoon of those hours.
    fn refuse_before_dawn(&self, entry: &Entry, span: &Range<Minute>) -> Result<()> {
        // A workbook shows every stored time with its 0.
        let from = entry.record.cell("From");
        if from.contains(char::is_alphabetic)
            || (from.starts_with('0') && !entry.record.sheet().has_typed_cells())
        {
            return Ok(());
        }
        let plan = &*self.plan;
        let shifts = plan.shifts.iter().map(|shift| shift.hours());
        let open = plan.open.iter().map(|open| plan.calendar.wall(open.start)..plan.calendar.wall(open.end));
        let working: Vec<_> = shifts.chain(open.map(|open| on_day(&open, -(open.start / DAY)))).collect();
        let is_worked = |span: &Range<Minute>| {
            working.iter().any(|time| (0..3).any(|day| overlap(time, &on_day(span, day))))
        };
        let later = span.start + 12 * HOUR..span.end + 12 * HOUR;
        let is_doubtful = span.start >= HOUR
            && span.end <= 12 * HOUR
            && !is_worked(&(span.start..span.start + 1))
            && is_worked(&later);
        let is_doubtful = is_doubtful && (span.start < 5 * HOUR || !is_worked(span));
        let cause = format!(
            "nobody works at {}; write {} if that is meant, or else delete this row",
            times(span),
            times(&later)
        );
        if is_doubtful { Err(entry.record.fail("From", cause)) } else { Ok(()) }
    }

    /// Whoever has such a row is available at no other time, even if the row is outside the plan.
    fn add_availability(
        &mut self,
        person: usize,
        times: impl Iterator<Item = (i64, Option<Range<Minute>>)>,
    ) -> bool {
        let availability = self.plan.staff[person].availability.get_or_insert_default();
        let mut matters = false;
        for (day, span) in times {
            matters |= overlap(&span.clone().unwrap_or(self.plan.calendar.whole_day(day)), &(0..self.end));
            match span {
                Some(span) => availability.spans.push(span),
                None => _ = availability.days.insert(day),
            }
        }
        matters
    }

    fn add_request(&mut self, request: Request) -> bool {
        let is_history = (-LONGEST_HISTORY..0).contains(&request.day);
        if is_history {
            self.add_history(&request);
        }
        let person = &mut self.plan.staff[request.person];
        let is_day_of_leave = request.wish.is_leave && request.span.is_none() && request.weight.is_none();
        person.leave.extend(is_day_of_leave.then_some(request.day));
        let bars_shifts = person
            .terms
            .rest_before_leave
            .is_some_and(|rest| (0..self.end + rest).contains(&self.plan.calendar.midnight(request.day)));
        let is_within = self.is_within_plan(&request);
        self.plan.requests.extend(is_within.then_some(request));
        is_history || is_within || (is_day_of_leave && bars_shifts)
    }

    /// Whether a shift of the plan could grant it or refuse it.
    fn is_within_plan(&self, request: &Request) -> bool {
        let times = request.times(self.plan);
        let is_about_starts =
            request.span.is_none() && (self.plan.has_named_shifts() || !request.wish.is_against);
        match request.wish.is_against {
            _ if (0..self.plan.days() as i64).contains(&request.day) => true,
            _ if is_about_starts => false,
            true => overlap(&times, &(0..self.end)),
            false => request.day > 0 && times.end <= self.end,
        }
    }

    fn add_history(&mut self, request: &Request) {
        let kinds = if request.wish.is_against { &[][..] } else { &request.wish.kinds };
        let shifts = kinds
            .iter()
            .map(|work| if let Work::Shifts(shifts) = work { Some(shifts.clone()) } else { None });
        let mut shifts = shifts.collect::<Option<Vec<_>>>().unwrap_or_default().concat();
        shifts.sort_unstable();
        let latest_end = shifts.iter().map(|&shift| self.plan.shift_on(shift, request.day).end).max();
        let work = match kinds {
            [] => None,
            [only] => Some(only.clone()),
            _ if shifts.is_empty() => Some(Work::Any),
            _ => Some(Work::Shifts(shifts)),
        };
        let span = request.span.clone().filter(|_| work.is_some());
        let end = work.as_ref().and(span.as_ref().map(|span| span.end).or(latest_end));
        let history = &mut self.plan.staff[request.person].history;
        history.add(request.day, work, end);
        history.spans.extend(span.map(|span| (request.day, span)));
    }
}
