//! Reads a planner's sheets as a plan, and writes that as an instance.

mod grid;
mod records;
mod requests;
mod rules;
mod sheets;
mod staff;
mod summary;

pub(crate) use sheets::Sheets;

use serde_json::Value;

use self::records::Table;
use self::rules::Rules;
use self::staff::Staff;
use super::sheet::demand::{self, Demand, Setting};
use super::sheet::table::{Sheet, plain};
use super::write;
use crate::base::{Error, Limits, Result};
use crate::model::clock::Calendar;
use crate::plan::terms::{NamedShift, Period, Plan, Shortfall};

/// Words that requests and reports use, which cannot also name an activity or a shift.
const RESERVED: [&str; 3] = ["off", "break", "leave"];

/// The plan, its instance, and what was read.
pub(crate) fn read(
    sheets: &Sheets,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<(Plan, Value, Vec<String>)> {
    let shifts = sheets.shifts.as_ref().map_or(Ok(vec![]), |sheet| named_shifts(sheet, warnings))?;
    let wishes = sheets.requests.as_ref().map(|sheet| requests::table(sheet, warnings)).transpose()?;
    let dates = wishes.as_ref().map_or(Ok(vec![]), requests::dates)?;
    let setting = Setting { shifts: &shifts, dates: &dates };
    let demand = demand::read(&sheets.demand, Some(&setting), limits, warnings)?;
    if let Some(name) = demand.activities.iter().find(|name| RESERVED.contains(&plain(name).as_str())) {
        let cause =
            format!("an activity cannot be called `{name}`, which means that nobody works; rename it");
        return Err(sheets.demand.place(Error::input(cause)));
    }
    let mut staff = Staff::read(&sheets.staff, &demand.activities, limits, warnings)?;
    let rules = Rules::read(sheets.rules.as_ref(), &staff, &shifts, warnings)?;
    rules.apply(&mut staff.people, &demand, !shifts.is_empty(), warnings)?;

    let calendar = Calendar { first: demand.first_day, days: demand.days() };
    let context = requests::Context { staff: &staff, demand: &demand, shifts: &shifts, calendar };
    let requests = wishes.as_ref().map_or(Ok(vec![]), |table| context.read(table, &dates, warnings))?;
    let (clock, length) = match shifts[..] {
        [] => grid::of_slots(&context, &requests, &rules, &sheets.demand)?,
        _ => grid::of_days(calendar),
    };
    let mut plan = Plan {
        calendar,
        clock,
        length,
        activities: demand.activities.clone(),
        shifts,
        demand: periods(&demand),
        staff: staff.people,
        requests,
        policies: rules.policies.clone(),
        shortfall: Shortfall::Forbidden,
        meanings: vec![],
        unit: 1,
    };
    plan.shortfall = rules.shortfall.unwrap_or_else(|| write::default_shortfall(&plan));
    let instance = write::instance(&mut plan, limits)?;
    let summary = summary::lines(&plan, &demand);
    Ok((plan, instance, summary))
}

fn periods(demand: &Demand) -> Vec<Period> {
    let period = |own: &demand::Period| Period {
        span: own.span.clone(),
        shift: own.shift,
        activity: own.activity,
        min: own.people.min,
        max: own.people.max,
    };
    demand.periods.iter().map(period).collect()
}

fn named_shifts(sheet: &Sheet, warnings: &mut Vec<String>) -> Result<Vec<NamedShift>> {
    let table = Table::new(sheet, &["Shift", "From", "To"], &[], warnings)?;
    let mut shifts: Vec<NamedShift> = vec![];
    for record in table.records() {
        let name = record.required("Shift")?;
        if RESERVED.contains(&plain(name).as_str()) || plain(name) == "work" {
            return Err(
                record.fail("Shift", format!("a shift cannot be called `{name}`, which is a request"))
            );
        }
        if shifts.iter().any(|other| plain(&other.name) == plain(name)) {
            return Err(record.fail("Shift", format!("`{name}` is listed twice")));
        }
        let span = record.span()?.ok_or_else(|| record.fail("From", "the shift needs its times"))?;
        shifts.push(NamedShift { name: name.to_owned(), span });
    }
    Ok(shifts)
}
