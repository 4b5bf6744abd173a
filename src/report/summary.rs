//! The tables that stand above a rota: what is unfilled, what was refused, the hours, and the cost by cause.

use std::collections::BTreeSet;

use super::roster::{Roster, on_one_line};
use super::rota::{Change, Rota};
use crate::check::{Concession, Contract, Unfilled};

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

pub(crate) fn tables(rota: &Rota) -> Vec<Table> {
    let roster = rota.roster;
    let account = &roster.account;
    let mut all: Vec<Table> = roster.outcome.changes.map(|_| changes(rota)).into_iter().collect();
    all.extend([unfilled(roster), concessions(roster, "Refused requests", &account.refused)]);
    all.extend((!account.bent.is_empty()).then(|| concessions(roster, "Rules that gave way", &account.bent)));
    all.extend(roster.outcome.objective.map(|_| costs(roster)));
    all.extend((!roster.model.presentation.work.is_empty()).then(|| hours(roster)));
    all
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
    let columns = 3 + usize::from(all.iter().any(|unfilled| !unfilled.causes.is_empty()));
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
