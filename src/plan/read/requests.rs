//! Reads the Requests sheet.

use super::records::{Record, Table};
use super::staff::Staff;
use crate::base::{Result, hint};
use crate::model::clock::{Calendar, DAY, times};
use crate::plan::sheet::date::{self, Day, Mention};
use crate::plan::sheet::demand::Demand;
use crate::plan::sheet::table::{Sheet, plain};
use crate::plan::sheet::times::day_in;
use crate::plan::terms::{NamedShift, Request, Wish};

/// What people also write for `off`.
const LEAVE: [&str; 6] = ["off", "day off", "leave", "holiday", "vacation", "sick"];
/// History from further back than so many days bears on no rule, and is more likely a slip.
const LONGEST_HISTORY: i64 = 62;

pub(super) fn table<'a>(sheet: &'a Sheet, warnings: &mut Vec<String>) -> Result<Table<'a>> {
    Table::new(sheet, &["Name", "Date", "Request"], &["From", "To", "Weight"], warnings)
}

/// One for each record. They help to settle whether the day or the month comes first.
pub(super) fn dates<'a>(table: &Table<'a>) -> Result<Vec<Mention<'a>>> {
    let mention = |record: Record| match day_in(table.sheet, record.cell("Date")) {
        Some(day @ (Day::Date(_) | Day::Slashed(_))) => {
            Ok(Mention { sheet: table.sheet, at: record.at("Date"), day })
        }
        _ => Err(record.fail("Date", date::fault(record.cell("Date")))),
    };
    table.records().map(mention).collect()
}

/// What the other sheets have said.
pub(super) struct Context<'a> {
    pub staff: &'a Staff,
    pub demand: &'a Demand,
    pub shifts: &'a [NamedShift],
    pub calendar: Calendar,
}

impl Context<'_> {
    pub fn read(&self, table: &Table, dates: &[Mention], warnings: &mut Vec<String>) -> Result<Vec<Request>> {
        let (mut requests, mut outside) = (vec![], vec![]);
        for (record, mention) in table.records().zip(dates) {
            let dates = self.demand.order.date(mention.day).zip(self.calendar.date(0));
            let (date, first) = dates.ok_or_else(|| record.fail("Date", date::fault(record.cell("Date"))))?;
            let request = self.request(record, (date - first).num_days())?;
            let is_in_last_night = request.wish == Wish::Off && request.day * DAY < self.demand.end();
            if (-LONGEST_HISTORY..self.calendar.days as i64).contains(&request.day)
                || (request.day > 0 && is_in_last_night && (self.shifts.is_empty() || request.span.is_some()))
            {
                requests.push(request);
            } else {
                outside.push((record, date));
            }
        }
        if let Some((record, date)) = outside.first() {
            let others =
                if outside.len() > 1 { format!(", like {} more", outside.len() - 1) } else { String::new() };
            warnings.push(
                record.warning("Date", format!("{date} is outside the plan, so this is left out{others}")),
            );
        }
        Ok(requests)
    }

    fn request(&self, record: Record, day: i64) -> Result<Request> {
        let (person, wish, mut span) = (self.staff.named(record)?, self.wish(record)?, record.span()?);
        if let (Wish::Shift(shift), true) = (wish, day >= 0) {
            let NamedShift { name, span: own } = &self.shifts[shift];
            if span.take().is_some_and(|span| span != *own) {
                return Err(record.fail("From", format!("{name} is {}; leave the times out", times(own))));
            }
        }
        let span = span.map(|span| day * DAY + span.start..day * DAY + span.end);
        Ok(Request { person, day, wish, span, weight: record.weight()? })
    }

    fn wish(&self, record: Record) -> Result<Wish> {
        let cell = record.required("Request")?;
        let shifts =
            self.shifts.iter().enumerate().map(|(shift, own)| (own.name.as_str(), Wish::Shift(shift)));
        let activities = self.demand.activities.iter().enumerate();
        let known: Vec<(&str, Wish)> = [("off", Wish::Off), ("work", Wish::Work)]
            .into_iter()
            .chain(shifts)
            .chain(activities.map(|(activity, name)| (name.as_str(), Wish::Activity(activity))))
            .collect();
        let found = known.iter().find(|(name, _)| plain(name) == plain(cell)).map(|&(_, wish)| wish);
        found.or(LEAVE.contains(&plain(cell).as_str()).then_some(Wish::Off)).ok_or_else(|| {
            let hint = hint(cell, known.iter().map(|&(name, _)| name));
            record.fail("Request", format!("`{cell}` is not off, work, a shift or an activity{hint}"))
        })
    }
}
