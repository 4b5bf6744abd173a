//! Reads the name and the value in one row of the Rules sheet.

use super::names::Names;
use super::pattern;
use super::records::Record;
use crate::base::{Error, Result, hint};
use crate::model::clock::{HOUR, Minute, duration};
use crate::plan::forms::Pattern;
use crate::plan::rules::{self, Line, N_DAYS, Rule, SHIFT};
use crate::plan::sheet::number;
use crate::plan::sheet::table::{heading, plain};
use crate::plan::terms::Work;

/// Counts of days and people stay below this, so that a machine's states do.
const LARGEST_COUNT: usize = 10_000;
/// No plan has days that are further apart, with its history.
const LONGEST_SPACING: usize = 500;

pub(super) const FOR_CHOSEN_TIMES: &str = "named shifts are worked whole";

pub(super) struct RuleLine<'a> {
    pub record: Record<'a>,
    names: &'a Names<'a>,
    pub rule: &'static Rule,
    /// As we write it, with the shift that it names.
    pub name: String,
    work: Work,
    /// The value, as a title shows it.
    pub shown: String,
    pub is_on: bool,
}

pub(super) fn is_named(record: Record, name: &str) -> bool {
    let cell = record.cell("Rule");
    [plain(cell), heading(cell)].contains(&plain(name))
}

pub(super) fn value<T>(
    record: Record,
    read: impl FnOnce(&str, u8) -> std::result::Result<T, String>,
) -> Result<T> {
    record.parsed("Value", read)?.ok_or_else(|| record.fail("Value", "this rule needs a value"))
}

pub(super) fn minutes(record: Record, unit: Minute) -> Result<Minute> {
    value(record, |cell, separator| number::duration(cell, separator, unit))
}

pub(super) fn count(record: Record) -> Result<usize> {
    value(record, |cell, separator| number::count(cell, separator, LARGEST_COUNT))
}

/// For a rule that needs no value: whether it is switched on.
pub(super) fn is_on(record: Record) -> Result<bool> {
    match plain(record.cell("Value")).as_str() {
        "" | "yes" | "y" | "true" | "1" | "x" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(record.fail("Value", "this rule takes only yes or no here; people go under `Who`")),
    }
}

/// The number with which a rule's name ends, as in "7 days" or "1 day", and those words.
fn days_in(name: &str) -> Option<(usize, String)> {
    let name = plain(name);
    let mut words = name.rsplit(' ');
    let unit = words.next().filter(|unit| ["day", "days"].contains(unit))?;
    let number = words.next()?;
    Some((number.parse().ok()?, format!("{number} {unit}")))
}

/// Every name that a rule has in this plan, with the work that it is about. Of two that are alike, the first counts.
fn known_names(names: &Names, cell: &str) -> Vec<(String, &'static Rule, Work)> {
    let (of_shifts, fixed): (Vec<&Rule>, Vec<&Rule>) =
        rules::all().partition(|rule| rule.name.contains(SHIFT));
    let (yielding, firm): (Vec<&Rule>, Vec<&Rule>) =
        fixed.into_iter().partition(|rule| rule.yields_to_shifts());
    let days = &days_in(cell).map_or(N_DAYS.to_owned(), |(_, words)| words);
    let plain = |rules: Vec<&'static Rule>| {
        rules.into_iter().map(|rule| (rule.name.replace(N_DAYS, days), rule, Work::Any))
    };
    let filled = |kinds: &[(&str, Work)]| {
        let mut all = vec![];
        for (name, work) in kinds {
            all.extend(
                of_shifts
                    .iter()
                    .map(|&rule| (rule.name.replace(SHIFT, name), rule, names.simplified(work.clone()))),
            );
        }
        // A shift called `Night a week` keeps its own name whole.
        all.sort_by_key(|(_, rule, _)| rule.name.len());
        all
    };
    let mut kinds = names.kinds();
    kinds.extend([("work", Work::Any), ("shifts", Work::Any), ("days", Work::Any)]);
    let (shifts, others) = kinds.split_at(names.shifts.len());
    plain(firm).chain(filled(shifts)).chain(plain(yielding)).chain(filled(others)).collect()
}

impl<'a> RuleLine<'a> {
    pub fn new(record: Record<'a>, names: &'a Names<'a>) -> Result<Self> {
        let cell = record.required("Rule")?;
        let known = known_names(names, cell);
        let Some((name, rule, work)) = known.iter().find(|(name, ..)| is_named(record, name)).cloned() else {
            let hint = hint(&plain(cell), known.iter().map(|(name, ..)| name.as_str()));
            let hint = if hint.is_empty() { "; the manual lists them under Rules".into() } else { hint };
            return Err(record.fail("Rule", format!("there is no rule `{cell}`{hint}")));
        };
        let shown = record.cell("Value").to_owned();
        Ok(RuleLine { record, names, rule, name, work, shown, is_on: true })
    }

    /// The error for a rule that cannot hold in this plan.
    pub fn misfit(&self, cause: &str) -> Error {
        self.record.fail("Rule", format!("`{}` cannot hold, since {cause}; delete this row", self.name))
    }

    /// Such as "most Night 3 for Trainee".
    pub fn title(&self) -> String {
        let group =
            Some(self.record.cell("Who")).filter(|who| !who.is_empty()).map(|who| format!("for {who}"));
        let parts = [&self.name, &self.shown].into_iter().chain(&group).filter(|part| !part.is_empty());
        parts.map(String::as_str).collect::<Vec<_>>().join(" ")
    }
}

/// What a rule counts, as a column `so far` is matched to it. A plural is as good as the singular.
pub(super) fn subject_key(words: &str) -> String {
    plain(words).trim_end_matches('s').to_owned()
}

impl Line for RuleLine<'_> {
    fn work(&self) -> Work {
        self.work.clone()
    }

    fn subject(&self) -> String {
        subject_key(self.name.trim_start_matches("even "))
    }

    fn days(&self) -> Result<Minute> {
        match days_in(&self.name) {
            Some((days @ 1..=LONGEST_SPACING, _)) => Ok(days as Minute),
            _ => Err(self
                .record
                .fail("Rule", format!("give a number of days from 1 to {LONGEST_SPACING}, such as 7"))),
        }
    }

    fn count(&mut self) -> Result<usize> {
        count(self.record).inspect(|count| self.shown = count.to_string())
    }

    fn hours(&mut self) -> Result<Minute> {
        minutes(self.record, HOUR)
    }

    fn margin(&mut self) -> Result<Minute> {
        self.hours().inspect(|&minutes| self.shown = format!("within {}", duration(minutes)))
    }

    fn people(&mut self) -> Result<Vec<usize>> {
        self.record.required("Value")?;
        self.names.staff.listed(self.record, "Value")
    }

    fn pattern(&mut self) -> Result<Pattern> {
        value(self.record, |cell, _| pattern::read(cell, self.names))
    }

    fn switch(&mut self) -> Result<()> {
        self.is_on = is_on(self.record)?;
        self.shown.clear();
        Ok(())
    }

    fn spacing(
        &mut self,
        pattern: fn(Work, usize) -> std::result::Result<Pattern, String>,
    ) -> Result<Pattern> {
        let days = Line::count(self)?.min(LONGEST_SPACING);
        pattern(self.work(), days).map_err(|cause| self.record.fail("Value", cause))
    }

    fn needs_named_shifts(&mut self) -> Result<()> {
        if self.names.shifts.is_empty() { Err(self.misfit("it needs named shifts")) } else { Ok(()) }
    }

    fn needs_two_people(&mut self) -> Result<()> {
        let staff = self.names.staff;
        match staff.listed(self.record, "Who") {
            Ok(who) if who.len() == 1 && staff.people.len() > 1 => Err(self
                .record
                .fail("Who", format!("`{}` needs two people or more here, with commas between", self.name))),
            _ => Ok(()),
        }
    }
}
