//! Reads the Staff sheet.

use super::records::{Record, Table, items};
use crate::base::{Error, Limit, Limits, Numbering, Result, hint, nearest};
use crate::model::clock::WEEK;
use crate::model::clock::{DAY, Minute, duration};
use crate::plan::sheet::table::{Sheet, plain};
use crate::plan::terms::{Person, ShiftShape};

const EVERYTHING: [&str; 4] = ["all", "any", "everyone", "everything"];

pub(super) struct Staff {
    pub people: Vec<Person>,
    /// Their names, in plain form.
    keys: Numbering,
    /// By person, in plain form.
    tags: Vec<Vec<String>>,
}

impl Staff {
    pub fn read(
        sheet: &Sheet,
        activities: &[String],
        limits: &Limits,
        warnings: &mut Vec<String>,
    ) -> Result<Staff> {
        let table =
            Table::new(sheet, &["Name"], &["Skills", "Min hours", "Max hours", "Wage", "Tags"], warnings)?;
        limits
            .check(Limit::Rows, table.records().count(), "the staff")
            .map_err(|error| sheet.place(error))?;
        let mut staff = Staff { people: vec![], keys: Numbering::default(), tags: vec![] };
        for record in table.records() {
            let name = record.required("Name")?;
            if staff.keys.add(&plain(name)) < staff.people.len() {
                return Err(
                    record.fail("Name", format!("`{name}` is listed twice; add a surname or an initial"))
                );
            }
            staff.people.push(person(record, activities, warnings)?);
            staff.tags.push(items(record.cell("Tags"), |_| false).into_iter().map(plain).collect());
        }
        let has_wages = table.records().any(|record| !record.cell("Wage").is_empty());
        let unpaid = table.records().find(|record| has_wages && record.cell("Wage").is_empty());
        warnings.extend(
            unpaid.map(|record| record.warning("Wage", "with no wage, this person's hours are free")),
        );
        if staff.people.is_empty() {
            return Err(sheet.place(Error::input("nobody is listed; add a row for each person")));
        }
        Ok(staff)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.people.iter().map(|person| person.name.as_str())
    }

    /// The person of that name, and those with that tag.
    fn called(&self, name: &str) -> Vec<usize> {
        let key = plain(name);
        let tagged = (0..self.people.len()).filter(|&person| self.tags[person].contains(&key));
        self.keys.get(&key).into_iter().chain(tagged).collect()
    }

    pub fn named(&self, record: Record) -> Result<usize> {
        let name = record.required("Name")?;
        let unknown = || format!("`{name}` is not on the Staff sheet{}", hint(name, self.names()));
        self.keys.get(&plain(name)).ok_or_else(|| record.fail("Name", unknown()))
    }

    /// The people that a cell lists by name or tag, in order. An empty cell is everyone.
    pub fn listed(&self, record: Record, title: &str) -> Result<Vec<usize>> {
        let cell = record.cell(title);
        if cell.is_empty() || (EVERYTHING.contains(&plain(cell).as_str()) && self.called(cell).is_empty()) {
            return Ok((0..self.people.len()).collect());
        }
        let mut people = std::collections::BTreeSet::new();
        for item in items(cell, |item| !self.called(item).is_empty()) {
            let called = self.called(item);
            if called.is_empty() {
                let tags: std::collections::BTreeSet<&str> =
                    self.tags.iter().flatten().map(String::as_str).collect();
                let hint = hint(item, self.names().chain(tags));
                return Err(
                    record.fail(title, format!("`{item}` is no name or tag on the Staff sheet{hint}"))
                );
            }
            people.extend(called);
        }
        Ok(people.into_iter().collect())
    }
}

fn person(record: Record, activities: &[String], warnings: &mut Vec<String>) -> Result<Person> {
    let (least, most) = (record.hours("Min hours")?, record.hours("Max hours")?);
    if let Some((least, most)) = least.zip(most).filter(|(least, most)| least > most) {
        let cause = format!("the least, {}, is above the most, {}", duration(least), duration(most));
        return Err(record.fail("Min hours", cause));
    }
    if let Some(least) = least.filter(|&least| least > WEEK as Minute * DAY) {
        return Err(
            record.fail("Min hours", format!("a week has no {}; these are hours a week", duration(least)))
        );
    }
    Ok(Person {
        name: record.required("Name")?.to_owned(),
        skills: skills(record, activities, warnings)?,
        least: least.filter(|&least| least > 0),
        most,
        wage: record.money("Wage")?.unwrap_or(0),
        overtime: None,
        shape: ShiftShape { shortest: 0, longest: DAY, task: 0, pause: None, rest: 0 },
    })
}

/// A skill that this plan has no demand for is harmless, unless it is a slip for one that it has.
fn skills(record: Record, activities: &[String], warnings: &mut Vec<String>) -> Result<Vec<bool>> {
    let find = |skill: &str| activities.iter().position(|activity| plain(activity) == plain(skill));
    let cell = record.cell("Skills");
    if cell.is_empty() || (EVERYTHING.contains(&plain(cell).as_str()) && find(cell).is_none()) {
        return Ok(vec![true; activities.len()]);
    }
    let mut skills = vec![false; activities.len()];
    for skill in items(cell, |skill| find(skill).is_some()) {
        let cause = format!("`{skill}` is no activity on the Demand sheet");
        let mut parts = skill.split([' ', '/', '+', '&', '|']).filter_map(find);
        match (find(skill), nearest(skill, activities.iter().map(String::as_str))) {
            (Some(activity), _) => skills[activity] = true,
            (None, Some(near)) => {
                return Err(record.fail("Skills", format!("{cause}; did you mean `{near}`?")));
            }
            _ if parts.nth(1).is_some() => {
                return Err(record.fail("Skills", format!("{cause}; put commas between skills")));
            }
            _ => warnings
                .push(record.warning("Skills", format!("{cause}, which has {}", activities.join(", ")))),
        }
    }
    Ok(skills)
}
