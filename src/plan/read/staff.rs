//! Reads the Staff sheet.

use std::collections::BTreeSet;

use super::line::subject_key;
use super::records::{Record, Table, items};
use crate::base::{Error, Limit, Limits, Numbering, Result, hint, nearest};
use crate::model::clock::{DAY, Minute, WEEK, duration};
use crate::plan::sheet::number;
use crate::plan::sheet::table::{Sheet, heading, plain};
use crate::plan::terms::{Person, Plan, Terms};

const SO_FAR: &str = " so far";
const FULL_TIME: i64 = 10_000;
/// A larger FTE is a percentage that lacks its sign, or hours.
const LARGEST_FTE: f64 = 2.0;
const MOST_SO_FAR: usize = 1_000_000;
const EVERYTHING: [&str; 4] = ["all", "any", "everyone", "everything"];

pub(super) struct Staff {
    pub people: Vec<Person>,
    /// Their names, in plain form.
    keys: Numbering,
    /// By person, in plain form.
    tags: Vec<Vec<String>>,
}

pub(super) fn table<'a>(sheet: &'a Sheet, warnings: &mut Vec<String>) -> Result<Table<'a>> {
    let optional = ["Skills", "Min hours", "Max hours", "Wage", "Tags", "FTE"];
    Table::with_others(sheet, &["Name"], &optional, |cell| heading(cell).ends_with(SO_FAR), warnings)
}

/// What a column `so far` counts.
fn subject(table: &Table, column: usize) -> String {
    subject_key(heading(table.heading_row().cell(column)).trim_end_matches(SO_FAR))
}

impl Staff {
    pub fn read(
        table: &Table,
        activities: &[String],
        limits: &Limits,
        warnings: &mut Vec<String>,
    ) -> Result<Staff> {
        let sheet = table.sheet;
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
            staff.people.push(person(table, record, activities, warnings)?);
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

    /// The people that a request is for. A cell that is one whole name is that person alone.
    pub fn named(&self, record: Record) -> Result<Vec<usize>> {
        let name = record.required("Name")?;
        if let Some(person) = self.keys.get(&plain(name)) {
            return Ok(vec![person]);
        }
        match self.look_up(name) {
            (people, None) => Ok(people),
            (_, Some(unknown)) => {
                Err(record
                    .fail("Name", format!("`{unknown}` is not on the Staff sheet{}", self.hint(unknown))))
            }
        }
    }

    /// The people that a cell lists by name or tag, in order. An empty cell is everyone.
    pub fn listed(&self, record: Record, title: &str) -> Result<Vec<usize>> {
        match self.look_up(record.cell(title)) {
            (people, None) => Ok(people),
            (_, Some(unknown)) => Err(record.fail(
                title,
                format!("`{unknown}` is no name or tag on the Staff sheet{}", self.hint(unknown)),
            )),
        }
    }

    /// Like [`Staff::listed`], but a word that is nobody's, and no slip for somebody's, only draws a warning.
    pub fn listed_if_known(
        &self,
        record: Record,
        title: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let (people, Some(unknown)) = self.look_up(record.cell(title)) else {
            return self.listed(record, title);
        };
        let has_known_word =
            unknown.split([' ', '/', '+', '&', '|']).any(|word| !self.called(word).is_empty());
        if has_known_word || nearest(unknown, self.names_and_tags()).is_some() {
            return self.listed(record, title);
        }
        let effect = if people.is_empty() { "this rule has no effect" } else { "it is passed over" };
        warnings.push(record.warning(
            title,
            format!("nobody on the Staff sheet has the name or tag `{unknown}`, so {effect}"),
        ));
        Ok(people)
    }

    /// With the first item that is nobody's.
    fn look_up<'c>(&self, cell: &'c str) -> (Vec<usize>, Option<&'c str>) {
        if cell.is_empty() || (EVERYTHING.contains(&plain(cell).as_str()) && self.called(cell).is_empty()) {
            return ((0..self.people.len()).collect(), None);
        }
        let items = items(cell, |item| !self.called(item).is_empty());
        let people: BTreeSet<usize> = items.iter().flat_map(|item| self.called(item)).collect();
        (people.into_iter().collect(), items.into_iter().find(|item| self.called(item).is_empty()))
    }

    fn names_and_tags(&self) -> impl Iterator<Item = &str> {
        let tags: BTreeSet<&str> = self.tags.iter().flatten().map(String::as_str).collect();
        self.names().chain(tags)
    }

    fn hint(&self, unknown: &str) -> String {
        hint(unknown, self.names_and_tags())
    }

    /// For what the sheet says that does not hold. `subjects` are what the `even` rules count.
    pub fn idle_warnings(&self, table: &Table, plan: &Plan, subjects: &[String]) -> Result<Vec<String>> {
        let header = table.heading_row();
        let warning = |column: usize, cause: String| table.sheet.warning(header.at(column), cause);
        let mut warnings = vec![];
        for &column in table.others.iter().filter(|&&column| !subjects.contains(&subject(table, column))) {
            let cause = format!("no `even` rule counts what `{}` does", header.cell(column));
            if let Some(near) = nearest(&subject(table, column), subjects.iter().map(String::as_str)) {
                return Err(table
                    .sheet
                    .fail(header.at(column), format!("{cause}; did you mean `{near}{SO_FAR}`?")));
            }
            warnings.push(warning(column, format!("{cause}, so it has no effect")));
        }
        if let Some(column) = table.column("FTE").filter(|_| subjects.is_empty()) {
            warnings.push(warning(
                column,
                "FTE only gives the shares of `even` rules, and there is none, so it has no effect".into(),
            ));
        }
        let has_least = plan.staff.iter().any(|person| person.terms.least.is_some());
        let short_weeks = plan.weeks().into_iter().filter(|week| week.len() < WEEK && has_least);
        for (week, column) in short_weeks.zip(table.column("Min hours").into_iter().cycle()) {
            let days = plan.calendar.days_name(&week);
            warnings.push(warning(column, format!("Min hours is waived for {days}, which is no whole week; `fewest hours` holds over any plan")));
        }
        Ok(warnings)
    }
}

fn person(
    table: &Table,
    record: Record,
    activities: &[String],
    warnings: &mut Vec<String>,
) -> Result<Person> {
    let (least, most) = weekly_hours(record)?;
    let terms = Terms {
        skills: skills(record, activities, warnings)?,
        least,
        most,
        wage: record.money("Wage")?.unwrap_or(0),
        fte: record.parsed("FTE", fte)?.or(table.column("FTE").map(|_| FULL_TIME)),
        ..Terms::default()
    };
    let mut person = Person { name: record.required("Name")?.to_owned(), terms, ..Person::default() };
    for &column in &table.others {
        let subject = subject(table, column);
        let count =
            |cell: &str, separator| number::count(cell, separator, MOST_SO_FAR).map(|count| count as i64);
        let amount = if subject == subject_key("hours") {
            record.hours(column)?
        } else {
            record.parsed(column, count)?
        };
        if person.so_far.insert(subject, amount.unwrap_or(0)).is_some() {
            return Err(table
                .sheet
                .fail(table.heading_row().at(column), "another column counts the same so far"));
        }
    }
    Ok(person)
}

/// The least and the most.
fn weekly_hours(record: Record) -> Result<(Option<Minute>, Option<Minute>)> {
    let least = record.hours("Min hours")?;
    let most = record.hours("Max hours")?;
    if let Some((least, most)) = least.zip(most).filter(|(least, most)| least > most) {
        let cause = format!("the least, {}, is above the most, {}", duration(least), duration(most));
        return Err(record.fail("Min hours", cause));
    }
    if let Some(least) = least.filter(|&least| least > WEEK as Minute * DAY) {
        return Err(
            record.fail("Min hours", format!("a week has no {}; these are hours a week", duration(least)))
        );
    }
    Ok((least.filter(|&least| least > 0), most))
}

fn fte(cell: &str, separator: u8) -> std::result::Result<i64, String> {
    match number::factor(cell, separator, "a part of full time, such as 0.8 or 80%")? {
        part if part > LARGEST_FTE => {
            Err(format!("`{cell}` is too much for a part of full time; write such as 0.8 or 80%"))
        }
        part => Ok((part * FULL_TIME as f64).round() as i64),
    }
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
