//! Reads a planner's sheets as a plan.

mod earlier;
mod facts;
mod grid;
mod line;
mod names;
mod pattern;
mod records;
mod requests;
mod rules;
mod settings;
mod sheets;
mod shifts;
mod staff;
mod summary;

pub(crate) use self::earlier::{add_absences, add_history};
use self::facts::Facts;
use self::names::Names;
use self::requests::Requests;
use self::rules::Rules;
pub(crate) use self::sheets::Sheets;
use self::staff::Staff;
use super::sheet::demand::{self, Demand, Listed, Setting};
use super::sheet::table::{Sheet, plain};
use crate::base::{Error, Result};
use crate::input::ReadOptions;
use crate::model::clock::{Calendar, Clock, DAY, Minute, joined};
use crate::plan::terms::{NamedShift, Period, Plan};

/// Words that requests and reports use, which cannot also name an activity or a shift.
const RESERVED: [&str; 3] = ["off", "break", "leave"];

/// The plan, without its symbols yet, and what was read.
pub(crate) fn read(
    sheets: &Sheets,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<(Plan, Vec<String>)> {
    let shifts = sheets.shifts.as_ref().map_or(Ok(vec![]), |sheet| shifts::read(sheet, warnings))?;
    let request_table = sheets.requests.as_ref().map(|sheet| requests::table(sheet, warnings)).transpose()?;
    let requests = Requests::read(request_table.as_ref(), warnings)?;
    let rule_table = sheets.rules.as_ref().map(|sheet| rules::table(sheet, warnings)).transpose()?;
    let facts = Facts::read(rule_table.as_ref(), !shifts.is_empty())?;

    let staff_table = staff::table(&sheets.staff, warnings)?;
    let dates = [requests.mentions(), staff::mentions(&staff_table)].concat();
    let setting =
        Setting { shifts: &shifts, dates: &dates, first_day: facts.first_day, last_day: facts.last_day };
    let demand = demand::read(&sheets.demand, Some(&setting), options, warnings)?;
    refuse_reserved(&demand, &sheets.demand)?;
    let staff = Staff::read(&staff_table, &demand, &options.limits, warnings)?;
    let names = Names { shifts: &shifts, activities: &demand.activities, staff: &staff };
    let rules = Rules::read(rule_table.as_ref(), &names)?;

    let mut plan = outline(&demand, &shifts, &staff, &facts, &sheets.demand, warnings);
    rules.apply(&mut plan)?;
    requests.apply(&mut plan, &names, demand.order, warnings)?;
    staff.refuse_misspelt_tags(&staff_table)?;
    plan.keep_to_employment();
    if !plan.has_named_shifts() {
        grid::lay_slots(&mut plan, &demand, facts.step, &sheets.demand)?;
        rules.settings.check_fit(plan.clock.minutes)?;
    }
    warnings.extend(rules.idle_warnings(&plan));
    warnings.extend(staff.idle_warnings(&staff_table, &rules.subjects)?);
    let summary = summary::lines(&plan, &demand, &rules.titles);
    Ok((plan, summary))
}

fn refuse_reserved(demand: &Demand, sheet: &Sheet) -> Result<()> {
    let Some(name) = demand.activities.iter().find(|name| RESERVED.contains(&plain(name).as_str())) else {
        return Ok(());
    };
    let cause = format!("an activity cannot be called `{name}`, which means that nobody works; rename it");
    Err(sheet.place(Error::input(cause)))
}

/// With a position for each day, and with no rules or requests yet.
fn outline(
    demand: &Demand,
    shifts: &[NamedShift],
    staff: &Staff,
    facts: &Facts,
    sheet: &Sheet,
    warnings: &mut Vec<String>,
) -> Plan {
    let mut calendar = Calendar::new(demand.first_day, demand.days());
    let changes = calendar.date(0).and_then(|first| facts.zone.changes(first, calendar.days));
    calendar.changes = changes.unwrap_or_default().into();
    let leading_days =
        facts.week_start.zip(calendar.weekday(0)).map_or(0, |(start, first)| start.days_since(first));
    let plan_end = calendar.days as Minute * DAY;
    let overruns = |listed: &&Listed| shifts.is_empty() && listed.span.end > plan_end + DAY;
    if let Some(listed) = demand.periods.iter().find(overruns) {
        warnings.push(
            sheet.warning(listed.at, "this runs on for days after the plan, so it is cut at the plan's end"),
        );
    }
    let period = |listed: &Listed| Period {
        span: calendar
            .span_on(0, &(listed.span.start..if overruns(&listed) { plan_end } else { listed.span.end })),
        shift: listed.shift,
        activity: listed.activity,
        min: listed.people.min,
        preferred: listed.preferred,
        max: listed.people.max,
    };
    // A time that the clocks skip needs nobody.
    let periods: Vec<Period> =
        demand.periods.iter().map(period).filter(|period| !period.span.is_empty()).collect();
    Plan {
        zone: facts.zone.clone(),
        leading_days: leading_days as usize,
        weekend: facts.weekend,
        clock: Clock { calendar: calendar.clone(), has_days: true, start: 0, minutes: DAY },
        length: calendar.days,
        calendar,
        activities: demand.activities.clone(),
        shifts: shifts.to_vec(),
        open: joined(periods.iter().map(|period| period.span.clone())),
        demand: periods.clone(),
        stated_demand: periods,
        staff: staff.people.clone(),
        requests: vec![],
        policies: vec![],
        prices: facts.prices,
        past: None,
        tallies: vec![],
        meanings: vec![],
        cycle: 1,
        grain: 1,
        unit: 1,
    }
}
