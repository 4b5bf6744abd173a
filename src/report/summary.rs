//! The tables of the planner's summary, and those of them that may stand above a rota.

use std::collections::BTreeSet;

use unicode_width::UnicodeWidthStr;

use super::roster::{Roster, on_one_line};
use super::rota::{Change, Rota};
use crate::base::Result;
use crate::check::{Concession, Contract, Unfilled};
use crate::model::clock::{DAY, HOUR, Minute, NOON};

/// When, what and how many. The causes come after them.
const COLUMNS_OF_A_GAP: usize = 3;

pub(crate) struct Table {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Sentences above it. With no rows, they say so.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Cell {
    Text(String),
    /// As it is shown.
    Number(String),
    /// Something that the reader should not miss.
    Alert(String),
}

impl Table {
    /// With sentences, and no rows.
    pub fn prose(title: &str, notes: Vec<String>) -> Table {
        Table { title: title.into(), headings: vec![], rows: vec![], notes }
    }
}

impl Cell {
    pub fn text(&self) -> &str {
        let (Cell::Text(text) | Cell::Number(text) | Cell::Alert(text)) = self;
        text
    }
}

fn text(text: &str) -> Cell {
    Cell::Text(on_one_line(text))
}

fn table(title: impl Into<String>, headings: &[&str], rows: Vec<Vec<Cell>>, if_none: &str) -> Table {
    let notes = rows.is_empty().then(|| if_none.to_owned()).into_iter().collect();
    Table {
        title: title.into(),
        headings: headings.iter().map(|&heading| heading.into()).collect(),
        rows,
        notes,
    }
}

/// Those that the staff may see.
pub(crate) fn public_tables(rota: &Rota) -> Vec<Table> {
    let roster = rota.roster;
    if !roster.is_private() {
        return tables(rota);
    }
    let mut gaps = unfilled(roster);
    gaps.notes.clear();
    gaps.headings.truncate(COLUMNS_OF_A_GAP);
    for row in &mut gaps.rows {
        row.truncate(COLUMNS_OF_A_GAP);
    }
    let changes = roster.outcome.changes.map(|_| changes(rota));
    changes.into_iter().chain((!gaps.rows.is_empty()).then_some(gaps)).collect()
}

/// The planner's whole report, which any outcome has.
pub(crate) fn report(roster: &Roster) -> Result<Vec<Table>> {
    let lines = |lines: &[String]| lines.iter().map(|line| on_one_line(line)).collect::<Vec<_>>();
    let mut all =
        vec![Table::prose(&roster.headline(), [roster.remarks(), lines(&roster.outcome.notes)].concat())];
    let model = roster.model;
    all.extend((!model.warnings().is_empty()).then(|| Table::prose("Warnings", lines(model.warnings()))));
    if let Some(rota) = Rota::new(roster)?.filter(|_| roster.has_rows()) {
        all.extend(tables(&rota));
        all.extend(roster.has_days().then(|| loads(&rota)));
    }
    all.extend((!model.summary().is_empty()).then(|| Table::prose("What was read", lines(model.summary()))));
    Ok(all)
}

/// Tables as plain text, with their columns lined up.
pub(crate) fn as_text(tables: &[Table]) -> String {
    let mut lines = vec![];
    for table in tables {
        lines.push(table.title.clone());
        lines.extend(table.notes.iter().cloned());
        let mut rows: Vec<Vec<&str>> =
            table.rows.iter().map(|row| row.iter().map(Cell::text).collect()).collect();
        if !rows.is_empty() {
            rows.insert(0, table.headings.iter().map(String::as_str).collect());
        }
        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..table.headings.len()).map(widest).collect();
        for row in &rows {
            let padded = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| (*cell).to_owned() + &" ".repeat(width + 2 - cell.width()));
            lines.push(padded.collect::<String>().trim_end().to_owned());
        }
        lines.push(String::new());
    }
    lines.join("\n")
}

fn tables(rota: &Rota) -> Vec<Table> {
    let roster = rota.roster;
    let account = &roster.account;
    let mut all: Vec<Table> = roster.outcome.changes.map(|_| changes(rota)).into_iter().collect();
    all.extend([unfilled(roster), concessions(roster, "Refused requests", &account.refused)]);
    all.extend((!account.bent.is_empty()).then(|| concessions(roster, "Rules that gave way", &account.bent)));
    for (title, lines) in
        [("Hours owed", &account.owed), ("Shifts that no demand or request asks for", &account.spare)]
    {
        let rows: Vec<_> = lines.iter().map(|line| vec![text(line)]).collect();
        all.extend(
            (!rows.is_empty()).then(|| table(format!("{title}: {}", rows.len()), &["What"], rows, "")),
        );
    }
    all.extend(roster.outcome.objective.map(|_| costs(roster)));
    all.extend((!roster.model.presentation.work.is_empty()).then(|| hours(roster)));
    all
}

/// A night is a shift that is under way at the dead of one.
fn loads(rota: &Rota) -> Table {
    const DEAD_OF_NIGHT: Minute = 2 * HOUR;
    let roster = rota.roster;
    let days: Vec<usize> = (0..=rota.calendar.days).collect();
    let is_weekend = |day: &usize| roster.model.presentation.is_weekend(*day);
    let row = |row: usize| {
        let spans: Vec<_> = days
            .iter()
            .flat_map(|&day| rota.duties(row, day))
            .filter_map(|duty| duty.span.as_ref())
            .collect();
        let works_at = |day: usize, time: Minute| {
            let moment = rota.calendar.elapsed(day as Minute * DAY + time);
            spans.iter().any(|span| span.contains(&moment))
        };
        let nights = days.iter().filter(|&&day| works_at(day, DEAD_OF_NIGHT)).count();
        let is_worked = |day: &usize| {
            !rota.duties(row, *day).is_empty() || (rota.clock.is_daily() && works_at(*day, NOON))
        };
        let weekends =
            days.split(|day| !is_weekend(day)).filter(|weekend| weekend.iter().any(is_worked)).count();
        let work = roster.workload(row, &(0..roster.model.length));
        vec![
            text(&roster.name(row)),
            Cell::Number(work),
            Cell::Number(nights.to_string()),
            Cell::Number(weekends.to_string()),
        ]
    };
    table(
        "Each person",
        &["Name", "Work", "Nights", "Weekends"],
        (0..roster.rows.len()).map(row).collect(),
        "",
    )
}

fn changes(rota: &Rota) -> Table {
    let row = |Change { row, day, before, after }: &Change| {
        vec![
            text(&rota.roster.name(*row)),
            text(&rota.calendar.day_name(*day as i64)),
            text(before),
            text(after),
        ]
    };
    let title =
        if rota.changes.is_empty() { "Changes".into() } else { format!("Changes: {}", rota.changes.len()) };
    table(title, &["Name", "Day", "Was", "Now"], rota.changes.iter().map(row).collect(), "None.")
}

fn unfilled(roster: &Roster) -> Table {
    let all = &roster.account.unfilled;
    let columns = COLUMNS_OF_A_GAP + usize::from(all.iter().any(|unfilled| !unfilled.causes.is_empty()));
    let row = |Unfilled { when, what, people, causes, .. }: &Unfilled| {
        [text(when), text(what), Cell::Number(people.to_string()), text(&causes.join("; "))][..columns]
            .to_vec()
    };
    let title = roster.unfilled().map_or("Unfilled".into(), |amount| format!("Unfilled: {amount}"));
    let headings = &["When", "What", "People short", "Who could not, and why"][..columns];
    let mut table = table(title, headings, all.iter().map(row).collect(), "Everything is filled.");
    table
        .notes
        .extend(roster.account.shortages.iter().map(|reason| format!("Why: {}.", on_one_line(reason))));
    table
}

fn concessions(roster: &Roster, title: &str, all: &[Concession]) -> Table {
    let rows = all.iter().map(|charge| vec![text(&charge.text), Cell::Number(roster.cost(charge.cost))]);
    let title = if all.is_empty() { title.to_owned() } else { format!("{title}: {}", all.len()) };
    table(title, &["What", "Cost"], rows.collect(), "None.")
}

fn costs(roster: &Roster) -> Table {
    let total = ("total".to_owned(), roster.account.costs.iter().map(|item| item.1).sum());
    let row = |(cause, cost): &(String, i128)| vec![text(cause), Cell::Number(roster.cost(*cost))];
    table(
        "Cost by cause",
        &["Cause", "Cost"],
        roster.account.costs.iter().chain([&total]).map(row).collect(),
        "",
    )
}

fn against(roster: &Roster, contract: &Contract) -> Cell {
    let Contract { worked, least, most, .. } = *contract;
    let limits = match (least.map(|least| roster.figure(least)), most.map(|most| roster.figure(most))) {
        (Some(least), Some(most)) => format!(" ({least} to {most})"),
        (Some(least), None) => format!(" (at least {least})"),
        (None, Some(most)) => format!(" (at most {most})"),
        (None, None) => String::new(),
    };
    let shown = format!("{}{limits}", roster.figure(worked));
    match () {
        () if least > Some(worked) => Cell::Alert(format!("{shown}, under")),
        () if most.is_some_and(|most| worked > most) => Cell::Alert(format!("{shown}, over")),
        () => Cell::Text(shown),
    }
}

fn hours(roster: &Roster) -> Table {
    let model = roster.model;
    let contracts = &roster.account.contracts;
    let periods: BTreeSet<_> = contracts
        .iter()
        .flatten()
        .map(|contract| (contract.positions.start, contract.positions.end))
        .collect();
    let has_total = !periods.contains(&(0, model.shown_length()));
    let row = |row: usize| {
        let find = |&(start, end): &(usize, usize)| {
            contracts[row].iter().find(|contract| contract.positions == (start..end))
        };
        let plain = |&(start, end): &(usize, usize)| {
            text(&roster.figure(roster.worked(row, &(start..end))).to_string())
        };
        let each = periods
            .iter()
            .map(|period| find(period).map_or_else(|| plain(period), |contract| against(roster, contract)));
        let total = Cell::Number(roster.figure(roster.worked(row, &(0..model.length))).to_string());
        [text(&roster.name(row))].into_iter().chain(each).chain(has_total.then_some(total)).collect()
    };
    let heading = |&(start, end): &(usize, usize)| match roster.clock() {
        _ if end - start == model.shown_length() => "In all".to_owned(),
        Some(clock) => format!("From {}", clock.moment(start).trim_end_matches(" 00:00")),
        None => String::new(),
    };
    let headings = ["Name".to_owned()].into_iter().chain(periods.iter().map(heading));
    let noun = if model.presentation.is_timed() { "Hours" } else { "Shifts" };
    let has_limits = contracts.iter().flatten().any(|contract| contract.least.or(contract.most).is_some());
    Table {
        title: format!("{noun}{}", if has_limits { ", against the contract" } else { "" }),
        headings: headings.chain(has_total.then(|| "In all".into())).collect(),
        rows: (0..roster.rows.len()).map(row).collect(),
        notes: vec![],
    }
}
