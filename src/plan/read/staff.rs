//! Reads the Staff sheet.

use std::cell::RefCell;
use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::line::subject_key;
use super::records::{Record, Table, after_word, items};
use crate::base::{Error, Limit, Limits, Numbering, Result, hint, nearest};
use crate::model::clock::{Calendar, DAY, Minute, WEEK, duration};
use crate::plan::sheet::date::{self, Mention};
use crate::plan::sheet::demand::Demand;
use crate::plan::sheet::number;
use crate::plan::sheet::table::{Sheet, heading, plain};
use crate::plan::sheet::times::day_in;
use crate::plan::terms::{Employment, Person, Terms};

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
    /// The names and tags that rules and requests have used, in plain form.
    used: RefCell<BTreeSet<String>>,
}

pub(super) fn table<'a>(sheet: &'a Sheet, warnings: &mut Vec<String>) -> Result<Table<'a>> {
    let optional = ["Skills", "Min hours", "Max hours", "Wage", "Tags", "FTE", "From", "Until"];
    let is_so_far = |cell: &str| heading(cell).ends_with(SO_FAR);
    Table::with_others(sheet, &["Name"], &optional, is_so_far, is_personal_detail, warnings)
}

/// Whether a cell is plain text, a phone number or an id, and so no amount or date that a rota could depend on.
fn is_personal_detail(cell: &str) -> bool {
    const FEWEST_DIGITS_OF_AN_ID: usize = 4;
    let is_id = cell.chars().filter(char::is_ascii_digit).count() >= FEWEST_DIGITS_OF_AN_ID
        && !cell.contains(['.', ',', ':']);
    let is_text = cell.starts_with(char::is_alphabetic) || cell.contains('@');
    (is_id || is_text) && !date::parse(cell).is_some_and(|day| day.is_date())
}

/// What a column `so far` counts.
fn subject(table: &Table, column: usize) -> String {
    subject_key(heading(table.heading_row().cell(column)).trim_end_matches(SO_FAR))
}

impl Staff {
    pub fn read(
        table: &Table,
        demand: &Demand,
        limits: &Limits,
        warnings: &mut Vec<String>,
    ) -> Result<Staff> {
        let sheet = table.sheet;
        limits
            .check(Limit::Rows, table.records().count(), "the staff")
            .map_err(|error| sheet.place(error))?;
        let mut staff =
            Staff { people: vec![], keys: Numbering::default(), tags: vec![], used: RefCell::default() };
        for record in table.records() {
            let name = record.required("Name")?;
            if staff.keys.add(&plain(name)) < staff.people.len() {
                return Err(
                    record.fail("Name", format!("`{name}` is listed twice; add a surname or an initial"))
                );
            }
            let employment = employment(record, demand)?;
            staff.people.push(Person { employment, ..person(table, record, &demand.activities, warnings)? });
            staff.tags.push(items(record.cell("Tags"), |_| false).into_iter().map(plain).collect());
        }
        let has_wages = table.records().any(|record| !record.cell("Wage").is_empty());
        if let Some(record) = table.records().find(|record| has_wages && record.cell("Wage").is_empty()) {
            return Err(record
                .fail("Wage", "others have a wage, and this one is empty; write 0 if the hours are free"));
        }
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

    /// With the first item that is nobody's. An item such as `not B` takes people out of the others, or else out of all.
    fn look_up<'c>(&self, cell: &'c str) -> (Vec<usize>, Option<&'c str>) {
        let is_known = |item: &str| !self.called(item).is_empty();
        let mut included = None::<BTreeSet<usize>>;
        let mut excepted = BTreeSet::new();
        for item in items(cell, |item| is_known(item) || exception(item).is_some_and(is_known)) {
            let exception = exception(item).filter(|_| !is_known(item));
            let name = exception.unwrap_or(item);
            let people = match self.called(name) {
                people if !people.is_empty() => people,
                _ if EVERYTHING.contains(&plain(name).as_str()) => (0..self.people.len()).collect(),
                _ => return (vec![], Some(name)),
            };
            self.used.borrow_mut().insert(plain(name));
            match exception {
                Some(_) => excepted.extend(people),
                None => included.get_or_insert_default().extend(people),
            }
        }
        let included = included.unwrap_or_else(|| (0..self.people.len()).collect());
        (included.difference(&excepted).copied().collect(), None)
    }

    /// A tag that nothing uses, and that is a slip away from a tag that is used, would let its owner slip past a rule.
    pub fn refuse_misspelt_tags(&self, table: &Table) -> Result<()> {
        let used = self.used.borrow();
        // `band 5` and `team a` are meant to be one letter from their fellows.
        let is_wordy =
            |tag: &str| tag.split(' ').all(|word| word.len() > 3 && word.chars().all(char::is_alphabetic));
        for (record, tags) in table.records().zip(&self.tags) {
            for tag in tags.iter().filter(|tag| !used.contains(*tag)) {
                let bare: String = tag.trim_end_matches(['.', '!', '?']).nfkc().collect();
                let is_slip =
                    |other: &str| bare == other || (is_wordy(tag) && strsim::osa_distance(tag, other) == 1);
                let is_near = |other: &&String| self.keys.get(other).is_none() && is_slip(other);
                if let Some(near) = used.iter().find(is_near) {
                    return Err(
                        record.fail("Tags", format!("nothing uses the tag `{tag}`; did you mean `{near}`?"))
                    );
                }
            }
        }
        Ok(())
    }

    fn names_and_tags(&self) -> impl Iterator<Item = &str> {
        let tags: BTreeSet<&str> = self.tags.iter().flatten().map(String::as_str).collect();
        self.names().chain(tags)
    }

    fn hint(&self, unknown: &str) -> String {
        hint(unknown, self.names_and_tags())
    }

    /// For what the sheet says that does not hold. `subjects` are what the `even` rules count.
    pub fn idle_warnings(&self, table: &Table, subjects: &[String]) -> Result<Vec<String>> {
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
        Ok(warnings)
    }
}

/// What follows `not`.
fn exception(item: &str) -> Option<&str> {
    after_word(item, &["not"])
}

fn employment(record: Record, demand: &Demand) -> Result<Employment> {
    let origin = Calendar::new(demand.first_day, 0).date(0).unwrap_or_default();
    let day = |title: &str| -> Result<Option<i64>> {
        let sheet = record.sheet();
        let stated = record.parsed(title, |cell, _| day_in(sheet, cell).ok_or_else(|| date::fault(cell)))?;
        let date = stated
            .map(|day| demand.order.whole_date(Mention { sheet, at: record.at(title), day }))
            .transpose()?;
        Ok(date.map(|date| (date - origin).num_days()))
    };
    match (day("From")?, day("Until")?) {
        (Some(first), Some(last)) if last < first => Err(record.fail("Until", "this is before `From`")),
        (first, last) => Ok(Employment { first, last }),
    }
}

/// The dates of employment, which help to settle whether the day or the month comes first.
pub(super) fn mentions<'a>(table: &'a Table<'a>) -> Vec<Mention<'a>> {
    let mention = |record: Record<'a>, title: &str| {
        Some(Mention { sheet: table.sheet, at: record.at(title), day: date::parse(record.cell(title))? })
    };
    let all = table.records().flat_map(|record| ["From", "Until"].map(|title| mention(record, title)));
    all.flatten().filter(|mention| matches!(mention.day, date::Day::Slashed(_))).collect()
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
