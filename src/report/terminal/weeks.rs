//! A roster with days, as a table for each week.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{Page, fitted, painted};
use crate::check::Unfilled;
use crate::model::Duty;
use crate::report::roster::on_one_line;
use crate::report::rota::{Change, Rota};

/// A longer list is only counted. The page and the workbook have it all.
const MOST_LISTED: usize = 8;
/// In columns.
const WIDEST_DAY: usize = 18;

/// A line of text, with the symbol whose colour it takes.
type Line = (String, Option<usize>);

fn lines(rota: &Rota, duty: &Duty) -> Vec<Line> {
    let roster = rota.roster;
    let first = duty.parts[0].symbol;
    let Some(span) = duty.span.as_ref().filter(|_| !rota.clock.is_daily()) else {
        return vec![(roster.label(first), Some(first))];
    };
    let is_plain = duty.parts.len() == 1 && roster.model.presentation.work == [first];
    let parts = duty.parts.iter().filter(|_| !is_plain).map(|part| {
        if duty.parts.len() == 1 {
            return (roster.label(first), Some(first));
        }
        let start = rota.clock.time(part.positions.start);
        (format!("{start} {}", roster.label(part.symbol)), Some(part.symbol))
    });
    [(rota.calendar.times(span), is_plain.then_some(first))].into_iter().chain(parts).collect()
}

impl Page<'_> {
    pub(super) fn account(&mut self, rota: &Rota) {
        let roster = self.roster;
        let account = &self.roster.account;
        let costs: Vec<String> =
            account.costs.iter().map(|(cause, cost)| format!("{cause} {}", roster.cost(*cost))).collect();
        if (2..=MOST_LISTED).contains(&costs.len()) {
            self.sentence(&on_one_line(&format!("cost: {}", costs.join(", "))));
        }
        let change = |Change { row, day, before, after }: &Change| {
            format!("{} on {}: {after}, was {before}", roster.name(*row), rota.calendar.day_name(*day as i64))
        };
        self.list("changed", rota.changes.iter().map(change).collect());
        let unfilled = |Unfilled { when, what, people, causes, .. }: &Unfilled| {
            let causes = if causes.is_empty() { String::new() } else { format!(" ({})", causes.join("; ")) };
            format!("{when}: {what} is {people} short{causes}")
        };
        self.list("unfilled", account.unfilled.iter().map(unfilled).collect());
        self.list("refused", account.refused.iter().map(|charge| charge.text.clone()).collect());
        self.list("owed", account.owed.clone());
        self.list("not asked for", account.spare.clone());
        self.list("gave way", account.bent.iter().map(|charge| charge.text.clone()).collect());
    }

    fn list(&mut self, title: &str, items: Vec<String>) {
        for item in items.iter().take(MOST_LISTED) {
            self.sentence(&on_one_line(&format!("{title}: {item}")));
        }
        if items.len() > MOST_LISTED {
            self.sentence(&format!(
                "{title}: and {} more, which -o FILE.html lists",
                items.len() - MOST_LISTED
            ));
        }
    }

    pub(super) fn week(&mut self, rota: &Rota, days: &Range<usize>) {
        let roster = self.roster;
        let positions = rota.positions_of_week(days);
        let cell = |row: usize, day: usize| {
            let mut cell: Vec<Line> =
                rota.duties(row, day).iter().flat_map(|duty| lines(rota, duty)).collect();
            cell.extend(cell.is_empty().then(|| (rota.absence(row, day).unwrap_or(".").to_owned(), None)));
            cell[0].0.insert_str(0, if rota.change(row, day).is_some() { "*" } else { "" });
            cell
        };
        let mut table: Vec<Vec<Vec<Line>>> =
            vec![days.clone().map(|day| vec![(rota.calendar.day_name(day as i64), None)]).collect()];
        table.extend((0..roster.rows.len()).map(|row| days.clone().map(|day| cell(row, day)).collect()));
        let totals: Vec<String> =
            (0..roster.rows.len()).map(|row| roster.workload(row, &positions)).collect();
        let room = self
            .width
            .saturating_sub(self.margin + 1 + totals.iter().map(String::len).max().unwrap_or(0))
            .max(2);
        let widest = table.iter().flatten().flatten().map(|line| line.0.width()).max().unwrap_or(1);
        // A long label is cut before the week is.
        let size = widest.min((room / days.len()).saturating_sub(1).clamp(11, WIDEST_DAY)).min(room - 1);
        let columns: Vec<usize> = (0..days.len()).collect();
        for band in columns.chunks(room / (size + 1)) {
            self.lines.push(String::new());
            for (index, cells) in table.iter().enumerate() {
                let row = index.checked_sub(1);
                let total = row.filter(|_| band.last() == columns.last()).map(|row| totals[row].as_str());
                let name = row.map(|row| roster.name(row)).unwrap_or_default();
                self.table_row(
                    &name,
                    &cells[band[0]..=band[band.len() - 1]],
                    size,
                    total.unwrap_or_default(),
                );
            }
        }
    }

    fn table_row(&mut self, name: &str, cells: &[Vec<Line>], size: usize, total: &str) {
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let shown = |cell: &Vec<Line>| match cell.get(line) {
                Some((text, Some(symbol))) => {
                    painted(&fitted(text, size), &self.looks[*symbol], self.color) + " "
                }
                other => fitted(other.map_or("", |line| &line.0), size) + " ",
            };
            let (name, total) = if line == 0 { (name, total) } else { ("", "") };
            let cells: String = cells.iter().map(shown).collect();
            self.lines.push(format!("{} {cells}{total}", fitted(name, self.margin)));
        }
    }
}
