//! Every rule of a plan: its name, its value, what it means and the form that it takes.
//!
//! The reader, the Help sheet and the drop-down lists come from this table, and a test holds the manual to it.

use std::ops::RangeInclusive;

use super::forms::Side::{Fewest, Most};
use super::forms::Window::{EachWeek, WholePlan};
use super::forms::{
    Apart, Beside, Count, Form, Hours, OnDuty, Pattern, RollingHours, Run, SameShift, Side, Spread,
    WeekendsInARow, WeeklyRest, WholeWeekends, Window,
};
use super::terms::{Measure, Work};
use crate::base::Result;
use crate::model::clock::{DAY, LONGEST_SHIFT, Minute, WEEK};

/// In a rule's name, it stands for a shift, a tag of shifts or an activity.
pub(crate) const SHIFT: &str = "SHIFT";

/// In a rule's name, it stands for a number of days.
pub(crate) const N_DAYS: &str = "N days";

pub(crate) struct Rule {
    pub name: &'static str,
    /// A value that it could have.
    pub example: &'static str,
    pub help: &'static str,
    pub effect: Effect,
}

pub(crate) enum Effect {
    /// The same for everyone, and with no weight.
    Plan(Fact),
    /// A number for each person, with no weight.
    Person(Setting),
    /// Leave to split a chosen shift, which may have a weight.
    Split,
    /// A rule that may have a weight, and what one breach of it is.
    Weighted(&'static str, fn(&mut dyn Line) -> Result<Box<dyn Form>>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    FirstDay,
    LastDay,
    WeekStart,
    Weekend,
    TimeZone,
    TimeStep,
    ShortfallCost,
    PreferredCost,
}

pub(crate) struct Setting {
    pub key: Key,
    pub unit: Unit,
    /// Where several rows name a person: whether the largest decides, or the smallest.
    pub is_largest_strictest: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Key {
    Shortest,
    Longest,
    Task,
    BreakAfter,
    SecondBreak,
    BreakLength,
    Stretch,
    PaidBreaks,
    StartStep,
    Rest,
    RestBeforeLeave,
    LeaveHours,
    AverageWeeks,
    Overtime,
}

/// How a setting's value is written. The ranges are in minutes.
pub(crate) enum Unit {
    Hours(RangeInclusive<Minute>),
    Minutes(RangeInclusive<Minute>),
    Weeks,
    Yes,
    /// Kept in millionths.
    Factor,
}

/// A row of the Rules sheet, from which a form takes its arguments.
pub(crate) trait Line {
    /// What stands for `SHIFT` in the name, or else any work.
    fn work(&self) -> Work;
    /// The words after "even".
    fn subject(&self) -> String;
    /// What stands for `N` in the name.
    fn days(&self) -> Result<Minute>;
    fn count(&mut self) -> Result<usize>;
    fn hours(&mut self) -> Result<Minute>;
    /// Hours that a title shows as "within 3 hours".
    fn margin(&mut self) -> Result<Minute>;
    fn people(&mut self) -> Result<Vec<usize>>;
    fn pattern(&mut self) -> Result<Pattern>;
    /// For a rule that needs no value, and can be switched off.
    fn switch(&mut self) -> Result<()>;
    /// For a pattern that is made from a count of days.
    fn spacing(
        &mut self,
        pattern: fn(Work, usize) -> std::result::Result<Pattern, String>,
    ) -> Result<Pattern>;
    fn needs_named_shifts(&mut self) -> Result<()>;
    fn needs_two_people(&mut self) -> Result<()>;
}

impl Key {
    /// Whether it means nothing where shifts have names.
    pub fn is_for_chosen_times(self) -> bool {
        use Key::*;
        matches!(self, Task | BreakAfter | SecondBreak | BreakLength | Stretch | PaidBreaks | StartStep)
    }
}

const A_WEEK: Minute = WEEK as Minute * DAY;

const fn at_least(key: Key, unit: Unit) -> Effect {
    Effect::Person(Setting { key, unit, is_largest_strictest: true })
}

const fn at_most(key: Key, unit: Unit) -> Effect {
    Effect::Person(Setting { key, unit, is_largest_strictest: false })
}

const fn rule(name: &'static str, example: &'static str, help: &'static str, effect: Effect) -> Rule {
    Rule { name, example, help, effect }
}

fn boxed(form: impl Form + 'static) -> Result<Box<dyn Form>> {
    Ok(Box::new(form))
}

fn count(line: &mut dyn Line, side: Side, window: Window) -> Result<Box<dyn Form>> {
    boxed(Count { side, window, measure: Measure::Days(line.work()), limit: line.count()? })
}

fn weekends(line: &mut dyn Line) -> Result<Box<dyn Form>> {
    boxed(Count { side: Most, window: WholePlan, measure: Measure::Weekends, limit: line.count()? })
}

fn hours(line: &mut dyn Line, side: Side, window: Window) -> Result<Box<dyn Form>> {
    boxed(Hours { side, window, limit: line.hours()? })
}

fn rolling_hours(line: &mut dyn Line) -> Result<Box<dyn Form>> {
    boxed(RollingHours { window: line.days()? * DAY, limit: line.hours()? })
}

fn run(line: &mut dyn Line, side: Side) -> Result<Box<dyn Form>> {
    boxed(Run { side, work: Some(line.work()), limit: line.count()? })
}

fn days_off(line: &mut dyn Line) -> Result<Box<dyn Form>> {
    boxed(Run { side: Fewest, work: None, limit: line.count()? })
}

fn even(line: &mut dyn Line, measure: Option<Measure>) -> Result<Box<dyn Form>> {
    let most = if measure.is_some() { line.count()? as i64 } else { line.margin()? };
    boxed(Spread { measure, key: line.subject(), most })
}

fn even_shifts(line: &mut dyn Line) -> Result<Box<dyn Form>> {
    let measure = Measure::Days(line.work());
    even(line, Some(measure))
}

fn same_shift(line: &mut dyn Line) -> Result<Box<dyn Form>> {
    line.needs_named_shifts()?;
    line.switch().and_then(|()| boxed(SameShift))
}

fn apart(line: &mut dyn Line) -> Result<Box<dyn Form>> {
    line.needs_two_people()?;
    line.switch().and_then(|()| boxed(Apart))
}

use Effect::{Plan, Split, Weighted};

/// By what a planner wants to say.
#[rustfmt::skip]
pub(crate) const TOPICS: &[(&str, &[Rule])] = &[
    ("Dates and weeks", &[
        rule("first day", "2027-03-01", "the plan's first date. Without it, that is Demand's first", Plan(Fact::FirstDay)),
        rule("last day", "2027-03-28", "its last date. Without it, that is Demand's last", Plan(Fact::LastDay)),
        rule("week starts", "Mon", "the weekday on which weeks start. Without it, they start on the first date", Plan(Fact::WeekStart)),
        rule("weekend", "Fri-Sun", "the weekdays of a weekend. Without it, they are Saturday and Sunday", Plan(Fact::Weekend)),
        rule("time zone", "Europe/London", "where the plan's times are. Without it, the machine's zone holds", Plan(Fact::TimeZone)),
    ]),
    ("What is left unfilled", &[
        rule("cost of shortfall", "100", "the cost of an hour of one person that is unfilled, or must. Without it, filling comes before all else", Plan(Fact::ShortfallCost)),
        rule("cost of missing preferred", "25", "the cost of an hour of one person between the least and the preferred cover. Without it, that cover comes next after filling", Plan(Fact::PreferredCost)),
    ]),
    ("Hours", &[
        rule("overtime", "1.5", "allows hours above Max hours, at this factor on the wage", at_least(Key::Overtime, Unit::Factor)),
        rule("average hours over", "4", "Min hours and Max hours hold on average over each block of this many weeks", at_most(Key::AverageWeeks, Unit::Weeks)),
        rule("most hours a week", "48", "the most hours in any one week, whatever is averaged", Weighted("an hour too many", |line| hours(line, Most, EachWeek))),
        rule("most hours in N days", "72", "the most hours in any span of N times 24 hours, wherever it begins", Weighted("an hour too many, from the start of any stretch of paid work", rolling_hours)),
        rule("most hours", "160", "the most hours in the whole plan", Weighted("an hour too many", |line| hours(line, Most, WholePlan))),
        rule("fewest hours", "120", "the fewest hours in the whole plan", Weighted("an hour too few", |line| hours(line, Fewest, WholePlan))),
    ]),
    ("Rest and leave", &[
        rule("rest between shifts", "11", "the hours from the end of a shift to the start of the next. Without it, 11", at_least(Key::Rest, Unit::Hours(0..=A_WEEK))),
        rule("weekly rest", "35", "hours without a shift, unbroken, within each week of seven days", Weighted("a week without", |line| boxed(WeeklyRest(line.hours()?)))),
        rule("days off after SHIFT", "2", "days off after that shift, or after a run of it", Weighted("a day worked too soon", |line| boxed(line.spacing(Pattern::too_soon_after)?))),
        rule("rest before leave", "0", "the hours from the end of a shift to a later day of leave. Without it, 0, so that no shift touches that date. none lifts that", at_least(Key::RestBeforeLeave, Unit::Hours(0..=A_WEEK))),
        rule("leave hours", "7.5", "what a day of leave takes off its week's Min hours and Max hours. Without it, a fifth comes off each", at_least(Key::LeaveHours, Unit::Hours(0..=DAY))),
    ]),
    ("How many days and shifts", &[
        rule("most days a week", "5", "the most days worked in a week", Weighted("a day too many", |line| count(line, Most, EachWeek))),
        rule("most SHIFT a week", "3", "the most of that shift in a week", Weighted("a shift too many", |line| count(line, Most, EachWeek))),
        rule("most SHIFT", "6", "the most of that shift in the whole plan", Weighted("a shift too many", |line| count(line, Most, WholePlan))),
        rule("fewest SHIFT", "2", "the fewest of that shift in the whole plan", Weighted("a shift too few", |line| count(line, Fewest, WholePlan))),
    ]),
    ("Runs and patterns", &[
        rule("most days in a row", "5", "the longest run of days worked", Weighted("a day too many", |line| run(line, Most))),
        rule("fewest days in a row", "2", "the shortest run of days worked", Weighted("a day too few", |line| run(line, Fewest))),
        rule("fewest days off in a row", "2", "the shortest run of days off", Weighted("a day too few", days_off)),
        rule("most SHIFT in a row", "4", "the longest run of that shift", Weighted("a shift too many", |line| run(line, Most))),
        rule("fewest SHIFT in a row", "2", "the shortest run of that shift", Weighted("a shift too few", |line| run(line, Fewest))),
        rule("days between SHIFT", "3", "the fewest days without that shift between two of them", Weighted("a shift that comes too soon", |line| boxed(line.spacing(Pattern::too_soon_again)?))),
        rule("same shift all week", "yes", "nobody changes from one named shift to another within a week", Weighted("a change", same_shift)),
        rule("never", "Night off work", "a pattern of days that must not occur, in shifts, off and work", Weighted("a day on which it ends", |line| boxed(line.pattern()?))),
    ]),
    ("Weekends", &[
        rule("most weekends", "2", "the most weekends with a date worked", Weighted("a weekend too many", weekends)),
        rule("most weekends in a row", "2", "the longest run of such weekends", Weighted("a weekend too many", |line| boxed(WeekendsInARow(line.count()?)))),
        rule("whole weekends", "yes", "all the days of a weekend are worked, or none", Weighted("a weekend worked in part", |line| line.switch().and_then(|()| boxed(WholeWeekends)))),
    ]),
    ("Fair shares", &[
        rule("even hours", "8", "the largest difference in hours between two of Who", Weighted("an hour more", |line| even(line, None))),
        rule("even weekends", "1", "the largest difference in weekends worked", Weighted("a weekend more", |line| even(line, Some(Measure::Weekends)))),
        rule("even SHIFT", "1", "the largest difference in the number of that shift", Weighted("a shift more", even_shifts)),
    ]),
    ("Who works together", &[
        rule("on duty", "1", "this many of Who are at work whenever anyone is needed", Weighted("a person missing", |line| boxed(OnDuty(line.count()?)))),
        rule("apart", "yes", "no two of Who are at work together", Weighted("a person too many", apart)),
        rule("beside", "nurse", "Who works only together with one of these names or tags", Weighted("a person alone", |line| boxed(Beside(line.people()?)))),
    ]),
    ("The shape of a shift", &[
        rule("shortest shift", "4", "hours from start to end. Without it, 3 where times are chosen", at_least(Key::Shortest, Unit::Hours(0..=LONGEST_SHIFT))),
        rule("longest shift", "9", "hours from start to end. Without it, 8 where times are chosen", at_most(Key::Longest, Unit::Hours(5..=LONGEST_SHIFT))),
        rule("time step", "30", "minutes, from 5 to 60. Without it, the longest that fits the plan's times and lengths", Plan(Fact::TimeStep)),
        rule("start step", "60", "a shift starts at a multiple of this many minutes from midnight", at_least(Key::StartStep, Unit::Minutes(5..=DAY))),
        rule("shortest task", "1", "the fewest hours on one activity at a time", at_least(Key::Task, Unit::Hours(0..=DAY))),
        rule("split shifts", "2..5", "a shift may have two parts, with a gap of this many hours", Split),
    ]),
    ("Breaks", &[
        rule("break after", "6", "a shift of more hours has one break, with no more than that on either side. Without it, there are no breaks", at_most(Key::BreakAfter, Unit::Hours(5..=DAY))),
        rule("second break after", "9", "a shift of more hours has two breaks", at_most(Key::SecondBreak, Unit::Hours(5..=DAY))),
        rule("break length", "30", "minutes. Without it, 30", at_least(Key::BreakLength, Unit::Minutes(5..=DAY))),
        rule("shortest stretch", "2", "the fewest hours of work on either side of a break", at_least(Key::Stretch, Unit::Hours(0..=DAY))),
        rule("paid breaks", "yes", "breaks are paid, and count as hours", at_least(Key::PaidBreaks, Unit::Yes)),
    ]),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Rule> {
    TOPICS.iter().flat_map(|(_, rules)| *rules)
}

impl Rule {
    /// What a weight is the cost of, for a rule that may have one.
    pub fn breach(&self) -> Option<&'static str> {
        match self.effect {
            Effect::Plan(_) | Effect::Person(_) => None,
            Effect::Split => Some("a split"),
            Effect::Weighted(breach, _) => Some(breach),
        }
    }

    /// Whether a shift keeps its own rule of this name, as one called `hours` keeps `most hours`.
    pub fn yields_to_shifts(&self) -> bool {
        ["most hours", "most hours a week", "fewest hours", "most weekends in a row"].contains(&self.name)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_has_each_rule_as_the_table_does() {
        let page = include_str!("../../docs/rules.md");
        for (topic, rules) in super::TOPICS {
            let section = page.split("\n## ").find(|section| section.starts_with(topic)).expect(topic);
            let row = |rule: &super::Rule| {
                format!(
                    "| `{}` | `{}` | {} | {} |",
                    rule.name,
                    rule.example,
                    rule.help,
                    rule.breach().unwrap_or("")
                )
            };
            let listed: Vec<&str> =
                section.lines().filter(|line| line.starts_with("| `")).take(rules.len()).collect();
            assert_eq!(listed, rules.iter().map(row).collect::<Vec<_>>());
        }
    }
}
