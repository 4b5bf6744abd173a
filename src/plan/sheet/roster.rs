//! Reads a solution: the JSON that `solve` prints, or a roster in CSV or in a workbook.

mod grid;
mod wall;

pub(crate) use self::wall::{lines, real_span, times_and_label};
use super::table::{self, Row, Sheet, plain};
use super::workbook::Workbook;
use crate::base::{Error, Result, hint, inert, unmistakable, unquoted};
use crate::files::json::{self, Node};
use crate::files::text;
use crate::model::{Model, Rows};
use crate::plan::terms::{Job, Meaning, Plan};

/// What reports print for rest, beside its own name, an empty cell and the words for leave.
const REST: [&str; 7] = ["off", "day off", "unavailable", "-", "–", "—", "."];

/// What people write for a day of leave.
pub(crate) const LEAVE: [&str; 11] = [
    "leave",
    "holiday",
    "vacation",
    "sick",
    "al",
    "annual leave",
    "study",
    "training",
    "maternity",
    "parental",
    "away",
];

pub(crate) fn means_rest(cell: &str) -> bool {
    cell.is_empty() || REST.iter().chain(&LEAVE).any(|word| *word == plain(cell))
}

pub(crate) struct Reader<'a> {
    pub model: &'a Model,
    /// Whether the roster may be from before people joined or left. Somebody who is not in it gets an empty row.
    pub is_earlier: bool,
}

/// Finds a name as a report or a spreadsheet leaves it: trimmed, on one line, or behind protecting apostrophes.
pub(crate) fn find(names: &[String], cell: &str) -> Option<usize> {
    let bare = cell.strip_prefix('\'').unwrap_or(cell).trim();
    let only = |test: &dyn Fn(&str) -> bool| {
        let mut found = (0..names.len()).filter(|&index| test(&names[index]));
        found.next().filter(|&first| found.all(|other| names[other] == names[first]))
    };
    let loosely = |text: &str| plain(&text.replace(char::is_control, " "));
    let is_as_written = |name: &str| unmistakable(name) == cell || inert(&unmistakable(name)) == cell;
    only(&is_as_written)
        .or_else(|| only(&|name| name.trim() == bare))
        .or_else(|| only(&|name| name == cell || inert(name).trim() == cell))
        .or_else(|| only(&|name| loosely(name) == loosely(bare)))
}

/// The symbol for a shift's bare name, where the person has just one skill.
fn only_job(plan: &Plan, person: usize, cell: &str) -> Option<usize> {
    let shift = plan.shifts.iter().position(|shift| plain(&shift.name) == plain(cell))?;
    let skills = &plan.staff.get(person)?.terms.skills;
    let mut activities = (0..skills.len()).filter(|&activity| skills[activity]);
    let activity = activities.next().filter(|_| activities.next().is_none())?;
    plan.symbol(Meaning::Work(Job { activity, shift: Some(shift), phase: 0, is_opener: false }))
}

impl Reader<'_> {
    pub fn read(&self, bytes: Vec<u8>, is_named_json: bool) -> Result<Vec<Vec<String>>> {
        if text::is_archive(&bytes) {
            let (_, sheet) = Workbook::open(&bytes, &self.model.limits)?.main_sheet("Rota")?;
            return self.of_sheet(&sheet);
        }
        let text = text::decode(bytes)?;
        let unfenced =
            text.trim().strip_prefix("```").and_then(|rest| rest.split_once('\n')?.1.strip_suffix("```"));
        match unfenced.unwrap_or(&text) {
            text if is_named_json || text.trim_start().starts_with(['{', '[']) => self.of_json(text),
            _ => {
                let is_data = |row: &Row| {
                    row.cells.len() > self.model.shown_length() || wall::header(self.model, row).is_some()
                };
                self.of_sheet(&table::split(&text, is_data)?)
            }
        }
    }

    fn of_json(&self, text: &str) -> Result<Vec<Vec<String>>> {
        let document = json::parse(text, &self.model.limits)?;
        let top = Node::root(&document);
        top.entries().map(drop)?;
        let rows = top.require("rows")?.list(|row| row.list(|cell| cell.name().map(String::from)))?;
        let names =
            top.get("names").map(|names| names.list(|name| name.text().map(String::from))).transpose()?;
        let rows = match names
            .filter(|names| names.len() == rows.len() && self.is_earlier && !self.names().is_empty())
        {
            Some(names) => self.by_name(&names, rows),
            None => rows,
        };
        let fits = [Rows::Min, Rows::Fixed(rows.len())].contains(&self.model.rows);
        if self.is_earlier && !fits && !self.names().is_empty() {
            let cause =
                "people have joined or left, and these rows have no names; give the roster as .xlsx or .csv";
            return Err(Error::input(cause));
        }
        Ok(rows.into_iter().enumerate().map(|(person, row)| self.with_tallies_anew(person, row)).collect())
    }

    fn by_name(&self, names: &[String], rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
        let mut placed = vec![vec![]; self.names().len()];
        for (name, row) in names.iter().zip(rows) {
            if let Some(person) = find(self.names(), name) {
                placed[person].clone_from(&row);
            }
        }
        placed
    }

    /// A stored row may have been written under other rules, and so with other tallies after its times.
    fn with_tallies_anew(&self, person: usize, mut row: Vec<String>) -> Vec<String> {
        let length = self.model.shown_length();
        let is_tally = |name: &String| name.ends_with(" worked") || name.ends_with(" free");
        if !self.model.is_plan() || !row.get(length..).is_some_and(|rest| rest.iter().all(is_tally)) {
            return row;
        }
        row.truncate(length);
        self.completed(person, row.iter().map(|cell| self.spelled(cell)).collect())
    }

    fn of_sheet(&self, sheet: &Sheet) -> Result<Vec<Vec<String>>> {
        let is_wall = sheet.rows.iter().any(|row| wall::header(self.model, row).is_some());
        let mut rows = if is_wall { self.of_wall(sheet)? } else { self.of_grid(sheet)? };
        rows.resize(rows.len().max(self.names().len()), vec![]);
        if let Some(row) = rows.iter().position(Vec::is_empty).filter(|_| !self.is_earlier && is_wall) {
            return Err(
                sheet.place(Error::input(format!("{} has no row", self.model.presentation.row_title(row))))
            );
        }
        rows.retain(|row| self.is_earlier || self.model.padding().is_some() || !row.is_empty());
        Ok(rows.into_iter().enumerate().map(|(person, row)| self.completed(person, row)).collect())
    }

    fn names(&self) -> &[String] {
        &self.model.presentation.row_names
    }

    /// The row that a cell names. `None` for somebody who has left.
    fn named_row(&self, sheet: &Sheet, row: &Row, column: usize) -> Result<Option<usize>> {
        let name = row.cell(column);
        match find(self.names(), name) {
            None if !self.is_earlier => {
                let hint = hint(name, self.names().iter().map(String::as_str));
                Err(sheet.fail(row.at(column), format!("no row is named `{name}`{hint}")))
            }
            found => Ok(found),
        }
    }

    /// By its name or its label.
    fn symbol(&self, cell: &str) -> Option<usize> {
        let shown = &self.model.presentation;
        let rest = || shown.rest().filter(|_| means_rest(cell));
        let named = || find(&self.model.alphabet, cell).or_else(|| find(&shown.labels, cell));
        if cell.is_empty() { rest() } else { named().or_else(rest) }
    }

    /// What is no symbol stays as it is, for the checker to name.
    fn spelled(&self, cell: &str) -> String {
        if self.model.is_text() {
            let is_protected = |bare: &&str| inert(bare) == cell;
            return unquoted(cell.strip_prefix('\'').filter(is_protected).unwrap_or(cell)).into_owned();
        }
        self.symbol(cell).map_or_else(|| cell.to_owned(), |symbol| self.model.alphabet[symbol].clone())
    }

    /// With what a plan's rows have beyond what people see.
    fn completed(&self, person: usize, row: Vec<String>) -> Vec<String> {
        let (model, Some(plan), false) = (self.model, Plan::of(self.model), row.is_empty()) else {
            return row;
        };
        let symbol = |cell: &String| {
            let by_name = model.alphabet.iter().position(|name| name == cell);
            by_name.or_else(|| only_job(plan, person, cell))
        };
        let known: Vec<Option<usize>> = row.iter().map(symbol).collect();
        let word: Vec<usize> = known.iter().map(|symbol| symbol.unwrap_or(0)).collect();
        let mut whole = model.spell(&plan.complete(person, &word, &model.duties(&word)));
        for at in (0..row.len()).filter(|&at| known[at].is_none()) {
            whole[at].clone_from(&row[at]);
        }
        whole
    }
}
