//! Reads the rules that are the same for everyone. Demand cannot be read without some of them.

use chrono::{Weekday, WeekdaySet};
use rustc_hash::FxHashSet;

use super::line::{is_named, minutes, value};
use super::records::{Record, Table};
use crate::base::Result;
use crate::model::clock::{Minute, USUAL_WEEKEND, WEEK};
use crate::plan::money::{self, Money};
use crate::plan::rules::{self, Effect, Fact};
use crate::plan::sheet::date::{self, Mention};
use crate::plan::sheet::dates::weekdays;
use crate::plan::sheet::number;
use crate::plan::sheet::table::plain;
use crate::plan::sheet::times::day_in;
use crate::plan::terms::{Prices, Zone};

const STEPS: std::ops::RangeInclusive<Minute> = 5..=60;

pub(super) struct Facts<'a> {
    pub first_day: Option<Mention<'a>>,
    pub last_day: Option<Mention<'a>>,
    pub week_start: Option<Weekday>,
    pub weekend: WeekdaySet,
    pub zone: Zone,
    pub step: Option<Minute>,
    /// Without their ranks.
    pub prices: Prices,
}

impl<'a> Facts<'a> {
    /// With named shifts, a time step is not read.
    pub fn read(table: Option<&'a Table<'a>>, has_named_shifts: bool) -> Result<Self> {
        let mut facts = Facts {
            first_day: None,
            last_day: None,
            week_start: None,
            weekend: USUAL_WEEKEND,
            zone: Zone::of_machine(),
            step: None,
            prices: Prices::default(),
        };
        let mut given = FxHashSet::default();
        for record in table.into_iter().flat_map(Table::records) {
            let Some(rule) = rules::all().find(|rule| is_named(record, rule.name)) else {
                refuse_misspelt_fact(record)?;
                continue;
            };
            match rule.effect {
                Effect::Plan(Fact::TimeStep) if has_named_shifts => {}
                Effect::Plan(fact) if given.insert(fact) => facts.set(fact, record)?,
                Effect::Plan(_) => return Err(record.fail("Rule", format!("`{}` is given twice", rule.name))),
                Effect::Person(_) | Effect::Split | Effect::Weighted(..) => {}
            }
        }
        Ok(facts)
    }

    fn set(&mut self, fact: Fact, record: Record<'a>) -> Result<()> {
        match fact {
            Fact::FirstDay => self.first_day = Some(date(record)?),
            Fact::LastDay => self.last_day = Some(date(record)?),
            Fact::WeekStart => self.week_start = Some(value(record, |cell, _| one_weekday(cell))?),
            Fact::Weekend => self.weekend = value(record, |cell, _| weekend(cell))?,
            Fact::TimeZone => self.zone = value(record, |cell, _| Zone::named(cell))?,
            Fact::TimeStep => self.step = Some(time_step(record)?),
            Fact::ShortfallCost if plain(record.cell("Value")) == "must" => self.prices.is_must = true,
            Fact::ShortfallCost => self.prices.shortfall.money = Some(price(record)?),
            Fact::PreferredCost => self.prices.preferred.money = Some(price(record)?),
        }
        Ok(())
    }
}

/// The other rules are read after Demand, which would get the blame for a missing `first day`.
fn refuse_misspelt_fact(record: Record) -> Result<()> {
    let cell = record.cell("Rule");
    let facts = rules::all().filter(|rule| matches!(rule.effect, Effect::Plan(_)));
    match facts.map(|rule| rule.name).find(|name| strsim::osa_distance(name, &plain(cell)) == 1) {
        Some(name) => Err(record.fail("Rule", format!("there is no rule `{cell}`; did you mean `{name}`?"))),
        None => Ok(()),
    }
}

fn date(record: Record) -> Result<Mention> {
    let sheet = record.sheet();
    let day = value(record, |cell, _| {
        day_in(sheet, cell).filter(|day| day.is_date()).ok_or_else(|| date::fault(cell))
    })?;
    Ok(Mention { sheet, at: record.at("Value"), day })
}

fn one_weekday(cell: &str) -> std::result::Result<Weekday, String> {
    match weekdays(cell).as_deref() {
        Some(&[weekday]) => Ok(weekday),
        _ => Err(format!("`{cell}` is not one weekday, such as Mon")),
    }
}

fn weekend(cell: &str) -> std::result::Result<WeekdaySet, String> {
    let days: WeekdaySet =
        weekdays(cell).ok_or(format!("`{cell}` is not weekdays, such as Fri-Sun"))?.into_iter().collect();
    match days.iter(Weekday::Mon).filter(|day| !days.contains(day.pred())).count() {
        1 => Ok(days),
        _ => Err(format!("a weekend is fewer than {WEEK} days that follow each other, such as Fri-Sun")),
    }
}

fn time_step(record: Record) -> Result<Minute> {
    match minutes(record, 1)? {
        step if STEPS.contains(&step) => Ok(step),
        _ => Err(record.fail("Value", "the time step is in minutes, from 5 to 60")),
    }
}

fn price(record: Record) -> Result<Money> {
    value(record, number::money).map(money::from_decimal)
}
