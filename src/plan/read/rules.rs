//! Reads the Rules sheet. Every rule that names a person holds for them, so the strictest decides.

mod lengths;

use self::lengths::{Length, Setting};
use super::records::{Record, Table};
use super::staff::Staff;
use crate::base::{Error, Result, hint};
use crate::model::clock::{HOUR, Minute, duration};
use crate::plan::sheet::number;
use crate::plan::sheet::table::{At, Sheet, heading, plain};
use crate::plan::terms::{DayRule, NamedShift, Policy, Shortfall, Term};

const STEPS: std::ops::RangeInclusive<Minute> = 5..=60;
/// Counts of days and people stay below this, so that a machine's states do.
const LARGEST_COUNT: f64 = 10_000.0;

#[derive(Clone, Copy)]
enum Name {
    TimeStep,
    Length(Length),
    Days(fn(usize) -> DayRule),
    WholeWeekends,
    OnDuty,
    Apart,
    Beside,
    EvenHours,
    EvenWeekends,
    MostShifts(usize),
    MostShiftsInARow(usize),
    EvenShifts(usize),
    Overtime,
    Shortfall,
}

const NAMES: &[(&str, Name)] = &[
    ("time step", Name::TimeStep),
    ("shortest shift", Name::Length(Length::Shortest)),
    ("longest shift", Name::Length(Length::Longest)),
    ("shortest task", Name::Length(Length::Task)),
    ("break after", Name::Length(Length::BreakAfter)),
    ("break length", Name::Length(Length::Break)),
    ("rest between shifts", Name::Length(Length::Rest)),
    ("most days a week", Name::Days(DayRule::MostAWeek)),
    ("most days in a row", Name::Days(DayRule::MostInARow)),
    ("fewest days in a row", Name::Days(DayRule::FewestInARow)),
    ("fewest days off in a row", Name::Days(DayRule::FewestOffInARow)),
    ("most weekends", Name::Days(DayRule::MostWeekends)),
    ("whole weekends", Name::WholeWeekends),
    ("on duty", Name::OnDuty),
    ("apart", Name::Apart),
    ("beside", Name::Beside),
    ("even hours", Name::EvenHours),
    ("even weekends", Name::EvenWeekends),
    ("overtime", Name::Overtime),
    ("cost of shortfall", Name::Shortfall),
];

#[derive(Default)]
pub(super) struct Rules<'a> {
    sheet: Option<&'a Sheet>,
    pub step: Option<Minute>,
    settings: Vec<Setting>,
    /// Each factor, with the people that it is for.
    overtime: Vec<(f64, Vec<usize>)>,
    pub policies: Vec<Policy>,
    pub shortfall: Option<Shortfall>,
}

/// The rule that a record names, and how we write that name.
fn name(record: Record, shifts: &[NamedShift]) -> Result<(String, Name)> {
    let of_shifts = shifts.iter().enumerate().flat_map(|(shift, NamedShift { name, .. })| {
        [
            (format!("most {name}"), Name::MostShifts(shift)),
            (format!("most {name} in a row"), Name::MostShiftsInARow(shift)),
            (format!("even {name}"), Name::EvenShifts(shift)),
        ]
    });
    let known: Vec<_> = NAMES.iter().map(|&(text, name)| (text.to_owned(), name)).chain(of_shifts).collect();
    let cell = record.required("Rule")?;
    let found = known.iter().find(|(text, _)| [plain(cell), heading(cell)].contains(&plain(text)));
    found.cloned().ok_or_else(|| {
        let hint = hint(&plain(cell), known.iter().map(|(text, _)| text.as_str()));
        let hint = if hint.is_empty() { "; the manual lists them under Planning".into() } else { hint };
        record.fail("Rule", format!("there is no rule `{cell}`{hint}"))
    })
}

fn value<T>(record: Record, read: impl FnOnce(&str, u8) -> std::result::Result<T, String>) -> Result<T> {
    record.parsed("Value", read)?.ok_or_else(|| record.fail("Value", "this rule needs a value"))
}

fn minutes(record: Record, unit: Minute) -> Result<Minute> {
    value(record, |cell, separator| number::duration(cell, separator, unit))
}

fn count(record: Record) -> Result<usize> {
    value(record, |cell, separator| {
        let digits = cell.split_once(' ').filter(|(_, unit)| unit.chars().all(char::is_alphabetic));
        match number::decimal(digits.map_or(cell, |(digits, _)| digits), separator, "a whole number")? {
            count if count.fract() != 0.0 => Err(format!("`{cell}` is not a whole number")),
            count => Ok(count.min(LARGEST_COUNT) as usize),
        }
    })
}

/// For a rule that needs no value: whether it is switched on.
fn is_on(record: Record) -> Result<bool> {
    match plain(record.cell("Value")).as_str() {
        "" | "yes" | "y" | "true" | "1" | "x" | "none" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(record.fail("Value", "this rule takes only yes or no here; people go under `Who`")),
    }
}

/// `1.5` or `150%`.
fn factor(cell: &str, separator: u8) -> std::result::Result<f64, String> {
    let (digits, whole) = cell.strip_suffix('%').map_or((cell, 1.0), |digits| (digits, 100.0));
    match number::decimal(digits.trim_matches(['x', '×', ' ']), separator, "a factor, such as 1.5")? / whole
    {
        factor if (1.0..=1000.0).contains(&factor) => Ok(factor),
        _ => Err(format!("`{cell}` is not a factor from 1 to 1000; for half as much again, write 1.5")),
    }
}

impl<'a> Rules<'a> {
    pub fn read(
        sheet: Option<&'a Sheet>,
        staff: &Staff,
        shifts: &[NamedShift],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut rules = Rules { sheet, ..Rules::default() };
        let Some(sheet) = sheet else { return Ok(rules) };
        for record in Table::new(sheet, &["Rule", "Value"], &["Who", "Weight"], warnings)?.records() {
            let (text, name) = name(record, shifts)?;
            let is_for_chosen_shifts = matches!(
                name,
                Name::TimeStep | Name::Length(Length::Task | Length::BreakAfter | Length::Break)
            );
            if is_for_chosen_shifts && !shifts.is_empty() {
                warnings.push(
                    record.warning("Rule", format!("`{text}` is left out: named shifts are worked whole")),
                );
            } else {
                rules.add(record, &text, name, staff)?;
            }
        }
        Ok(rules)
    }

    fn add(&mut self, record: Record, text: &str, name: Name, staff: &Staff) -> Result<()> {
        let (who, weight) = (staff.listed(record, "Who")?, record.weight()?);
        let is_for_all = matches!(name, Name::TimeStep | Name::Shortfall);
        if is_for_all && who.len() < staff.people.len() {
            return Err(record.fail("Who", format!("`{text}` is the same for everyone; leave this empty")));
        }
        if weight.is_some() && (is_for_all || matches!(name, Name::Length(_) | Name::Overtime)) {
            return Err(record.fail("Weight", format!("`{text}` cannot have a weight; leave this empty")));
        }
        let twice = || Err(record.fail("Rule", format!("`{text}` is given twice")));
        match name {
            Name::TimeStep if self.step.is_some() => return twice(),
            Name::Shortfall if self.shortfall.is_some() => return twice(),
            Name::TimeStep => self.step = Some(time_step(record)?),
            Name::Shortfall => self.shortfall = Some(shortfall(record)?),
            Name::Overtime => self.overtime.push((value(record, factor)?, who)),
            Name::Length(length) => self.settings.push(Setting::read(record, length, who)?),
            _ => {
                let Some((term, value)) = term(record, name, staff)? else { return Ok(()) };
                let group = Some(record.cell("Who")).filter(|who| !who.is_empty());
                let group = group.map(|who| format!(" for {who}")).unwrap_or_default();
                self.policies.push(Policy { title: format!("{text}{value}{group}"), term, who, weight });
            }
        }
        Ok(())
    }

    fn fail(&self, at: At, cause: String) -> Error {
        self.sheet.map_or_else(|| Error::input(&cause), |sheet| sheet.fail(at, &cause))
    }
}

fn time_step(record: Record) -> Result<Minute> {
    match minutes(record, 1)? {
        step if STEPS.contains(&step) => Ok(step),
        _ => Err(record.fail("Value", "the time step is in minutes, from 5 to 60")),
    }
}

fn shortfall(record: Record) -> Result<Shortfall> {
    if plain(record.cell("Value")) == "must" {
        return Ok(Shortfall::Forbidden);
    }
    Ok(Shortfall::Priced(crate::plan::money::from_decimal(value(record, number::money)?)))
}

/// With its value as a title shows it. `None` for a rule that is switched off.
fn term(record: Record, name: Name, staff: &Staff) -> Result<Option<(Term, String)>> {
    let counted =
        |term: &dyn Fn(usize) -> Term| count(record).map(|count| Some((term(count), format!(" {count}"))));
    let switched = |term: Term| Ok(is_on(record)?.then(|| (term, String::new())));
    match name {
        Name::Days(rule) => counted(&|count| Term::Days(rule(count))),
        Name::MostShifts(shift) => counted(&|most| Term::MostShifts { shift, most }),
        Name::MostShiftsInARow(shift) => counted(&|most| Term::MostShiftsInARow { shift, most }),
        Name::EvenShifts(shift) => counted(&|most| Term::EvenShifts { shift, most }),
        Name::EvenWeekends => counted(&Term::EvenWeekends),
        Name::OnDuty => counted(&Term::OnDuty),
        Name::WholeWeekends => switched(Term::Days(DayRule::WholeWeekends)),
        Name::Apart => match staff.listed(record, "Who")?.len() {
            1 if staff.people.len() > 1 => {
                Err(record.fail("Who", "`apart` needs two people or more here, with commas between"))
            }
            _ => switched(Term::Apart),
        },
        Name::Beside => {
            let listed = format!(" {}", record.required("Value")?);
            Ok(Some((Term::Beside(staff.listed(record, "Value")?), listed)))
        }
        Name::EvenHours => minutes(record, HOUR)
            .map(|most| Some((Term::EvenHours(most), format!(" within {}", duration(most))))),
        Name::TimeStep | Name::Length(_) | Name::Overtime | Name::Shortfall => Ok(None),
    }
}
