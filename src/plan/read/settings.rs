//! The rules that give each person a number, such as the length of their shifts. The strictest row decides.

use std::ops::RangeInclusive;

use super::line::{count, is_on, minutes, value};
use super::records::Record;
use crate::base::Result;
use crate::model::clock::{DAY, HOUR, LONGEST_SHIFT, Minute, duration};
use crate::plan::money::{self, Money};
use crate::plan::rules::{Key, Setting, Unit};
use crate::plan::sheet::table::plain;
use crate::plan::sheet::times::THROUGH;
use crate::plan::sheet::{date, number};
use crate::plan::terms::{Pause, Person, Plan, ShiftShape, Split};

/// What holds where no rule is given. The first two give way to each other and to the opening hours.
const SHORTEST: Minute = 3 * HOUR;
const LONGEST: Minute = 8 * HOUR;
const BREAK: Minute = 30;
const REST: Minute = 11 * HOUR;

/// The value of `rest before leave` that lets a shift run into leave.
const NO_REST: i64 = -1;

const MILLION: f64 = 1e6;

struct Row<'a> {
    record: Record<'a>,
    key: Key,
    value: i64,
    /// The higher, the stricter.
    strictness: i64,
    who: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Settings<'a> {
    rows: Vec<Row<'a>>,
    splits: Vec<(Record<'a>, Split, Vec<usize>)>,
}

fn read_value(record: Record, unit: &Unit) -> Result<i64> {
    let within = |minutes: Minute, range: &RangeInclusive<Minute>, unit: &str| match range.contains(&minutes)
    {
        true => Ok(minutes),
        false => Err(record.fail("Value", format!("it cannot be {}; give it in {unit}", duration(minutes)))),
    };
    match unit {
        Unit::Hours(range) => within(minutes(record, HOUR)?, range, "hours"),
        Unit::Minutes(range) => within(minutes(record, 1)?, range, "minutes"),
        Unit::Weeks => match count(record)? {
            0 => Err(record.fail("Value", "it cannot be 0; give a number of weeks")),
            weeks => Ok(weeks as i64),
        },
        Unit::Yes => is_on(record).map(i64::from),
        Unit::Factor => {
            value(record, |cell, separator| match number::factor(cell, separator, "a factor, such as 1.5")? {
                factor if (1.0..=1000.0).contains(&factor) => Ok((factor * MILLION).round() as i64),
                _ => {
                    Err(format!("`{cell}` is not a factor from 1 to 1000; for half as much again, write 1.5"))
                }
            })
        }
    }
}

/// `2..5`.
fn gaps(cell: &str, separator: u8) -> std::result::Result<RangeInclusive<Minute>, String> {
    if date::parse(cell).is_some_and(|day| day.is_date()) {
        return Err(format!(
            "`{cell}` is a date, which a spreadsheet makes of a range such as 2-5; write 2..5"
        ));
    }
    let ends = THROUGH.iter().chain(&["…"]).find_map(|mark| cell.split_once(mark));
    let (least, most) =
        ends.ok_or(format!("`{cell}` is not the least and the most hours of the gap, such as 2..5"))?;
    match (number::duration(least.trim(), separator, HOUR)?, number::duration(most.trim(), separator, HOUR)?)
    {
        (least, most) if least > most => {
            Err(format!("`{cell}` runs backwards; write the least first, as in 2..5"))
        }
        (_, most) if most >= DAY => {
            Err(format!("both parts start on one date, so a gap cannot be {}", duration(most)))
        }
        (least, most) => Ok(least..=most),
    }
}

impl<'a> Settings<'a> {
    pub fn add(&mut self, record: Record<'a>, setting: &Setting, who: Vec<usize>) -> Result<()> {
        let is_lifted = setting.key == Key::RestBeforeLeave && plain(record.cell("Value")) == "none";
        let value = if is_lifted { NO_REST } else { read_value(record, &setting.unit)? };
        let strictness = if setting.is_largest_strictest { value } else { -value };
        self.rows.push(Row { record, key: setting.key, value, strictness, who });
        Ok(())
    }

    pub fn add_split(&mut self, record: Record<'a>, weight: Option<Money>, who: Vec<usize>) -> Result<()> {
        self.splits.push((record, Split { gaps: value(record, gaps)?, weight: weight.unwrap_or(0) }, who));
        Ok(())
    }

    fn strictest(&self, key: Key, person: usize) -> Option<&Row<'a>> {
        let rows = self.rows.iter().filter(|row| row.key == key && row.who.binary_search(&person).is_ok());
        rows.max_by_key(|row| row.strictness)
    }

    fn given(&self, key: Key, person: usize) -> Option<i64> {
        self.strictest(key, person).map(|row| row.value)
    }

    pub fn apply(&self, plan: &mut Plan) -> Result<()> {
        for person in 0..plan.staff.len() {
            let shape = self.shape(person, plan)?;
            let terms = &mut plan.staff[person].terms;
            let extra = |factor: i64| {
                money::from_decimal(money::to_decimal(terms.wage) * (factor as f64 / MILLION - 1.0))
            };
            terms.overtime = self.given(Key::Overtime, person).map(extra);
            terms.weeks = self.given(Key::AverageWeeks, person).unwrap_or(1) as usize;
            terms.leave_minutes = self.given(Key::LeaveHours, person);
            terms.rest_before_leave =
                Some(self.given(Key::RestBeforeLeave, person).unwrap_or(0)).filter(|&rest| rest != NO_REST);
            terms.has_paid_breaks = self.given(Key::PaidBreaks, person) == Some(1);
            terms.shape = shape;
        }
        Ok(())
    }

    fn shape(&self, person: usize, plan: &Plan) -> Result<ShiftShape> {
        let given = |key| self.given(key, person);
        let (shortest, longest) = self.lengths(person, plan)?;
        let pause = |after| Pause {
            after,
            second_after: given(Key::SecondBreak),
            length: given(Key::BreakLength).unwrap_or(BREAK),
            stretch: given(Key::Stretch).unwrap_or(0),
        };
        Ok(ShiftShape {
            shortest,
            longest,
            task: given(Key::Task).unwrap_or(0),
            pause: given(Key::BreakAfter).map(pause),
            rest: given(Key::Rest).unwrap_or(REST),
            start_step: given(Key::StartStep),
            split: self.split(person),
        })
    }

    /// The shortest shift and the longest.
    fn lengths(&self, person: usize, plan: &Plan) -> Result<(Minute, Minute)> {
        let longest_opening = plan.open.iter().map(|span| span.end - span.start).max().unwrap_or(DAY);
        let (usual_shortest, usual_longest, limit) = match plan.has_named_shifts() {
            true => (0, Minute::MAX, LONGEST_SHIFT),
            false => (SHORTEST.min(longest_opening), LONGEST, DAY),
        };
        let [shortest, longest, task] =
            [Key::Shortest, Key::Longest, Key::Task].map(|key| self.strictest(key, person));
        if let Some(row) = [shortest, longest].into_iter().flatten().find(|row| row.value > limit) {
            return Err(row
                .record
                .fail("Value", format!("it cannot be {}; give it in hours", duration(row.value))));
        }
        let minima = || [shortest, task].into_iter().flatten();
        let longest =
            longest.map_or(minima().fold(usual_longest, |most, row| most.max(row.value)), |row| row.value);
        if let Some(row) = minima().find(|row| row.value > longest) {
            let name = &plan.staff[person].name;
            let cause = format!(
                "{} is more than the longest shift of {name}, {}",
                duration(row.value),
                duration(longest)
            );
            return Err(row.record.fail("Value", cause));
        }
        Ok((shortest.map_or(usual_shortest.min(longest), |row| row.value), longest))
    }

    /// A split keeps to every row that names the person, and pays each weight.
    fn split(&self, person: usize) -> Option<Split> {
        let splits =
            self.splits.iter().filter(|(.., who)| who.contains(&person)).map(|(_, split, _)| split.clone());
        splits.reduce(|a, b| Split {
            gaps: *a.gaps.start().max(b.gaps.start())..=*a.gaps.end().min(b.gaps.end()),
            weight: a.weight + b.weight,
        })
    }

    pub fn idle_warnings(&self, plan: &Plan) -> Vec<String> {
        let rows = self.rows.iter().filter(|row| !row.who.is_empty());
        let idle = rows.filter_map(|row| Some((row.record, self.why_idle(row, plan)?)));
        let has_no_room = |&person: &usize| {
            let shape = &plan.staff[person].terms.shape;
            2 * shape.shortest.max(shape.task) > shape.longest
        };
        let splits = self.splits.iter().filter(|(.., who)| !who.is_empty() && who.iter().all(has_no_room));
        let splits = splits
            .map(|(record, ..)| (*record, ", since two of the shortest shifts are more than the longest"));
        idle.chain(splits)
            .map(|(record, cause)| record.warning("Value", format!("this has no effect{cause}")))
            .collect()
    }

    fn why_idle(&self, row: &Row, plan: &Plan) -> Option<&'static str> {
        let is_outdone = |&person: &usize| {
            self.strictest(row.key, person).is_some_and(|other| other.strictness > row.strictness)
        };
        if row.who.iter().all(is_outdone) {
            return Some(", since a stricter row holds for the same people; give that one a `Who`");
        }
        let for_all = |test: fn(&Person) -> bool| row.who.iter().all(|&person| test(&plan.staff[person]));
        match row.key {
            Key::BreakLength | Key::SecondBreak | Key::Stretch | Key::PaidBreaks => {
                for_all(|person| person.terms.shape.pause.is_none()).then_some(" without `break after`")
            }
            Key::AverageWeeks | Key::LeaveHours => {
                for_all(|person| person.terms.least.or(person.terms.most).is_none())
                    .then_some(" without `Min hours` or `Max hours`")
            }
            Key::Overtime => for_all(|person| person.terms.most.is_none()).then_some(" without `Max hours`"),
            Key::Shortest
            | Key::Longest
            | Key::Task
            | Key::BreakAfter
            | Key::StartStep
            | Key::Rest
            | Key::RestBeforeLeave => None,
        }
    }

    /// Refuses a length that must be a whole number of steps, and is not. Only a break must be.
    pub fn check_fit(&self, step: Minute) -> Result<()> {
        for row in &self.rows {
            let has_default_break = |&person: &usize| self.strictest(Key::BreakLength, person).is_none();
            let length = match row.key {
                Key::BreakLength => row.value,
                Key::BreakAfter if row.who.iter().any(has_default_break) => BREAK,
                _ => continue,
            };
            if length % step != 0 {
                let cause = format!("a break of {length} minutes does not fit the time step of {step}");
                return Err(row
                    .record
                    .fail("Value", format!("{cause}; change `time step` or `break length`")));
            }
        }
        Ok(())
    }
}
