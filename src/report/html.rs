//! A roster as one page that needs no other file. With days it is a wall rota; otherwise the picture and tables.

mod wall;

use super::roster::{Coverage, Roster};
use super::rota::Rota;
use super::summary::{self, Cell, Table};
use super::svg::{self, escaped};
use crate::base::Result;

const STYLE: &str = include_str!("page.css");
/// A longer table is cut into parts that stand side by side.
const ROWS_IN_A_PART: usize = 16;

pub(crate) fn render(roster: &Roster) -> Result<String> {
    let rota = Rota::new(roster)?.filter(|_| roster.has_rows());
    let (title, style, body) = match &rota {
        Some(rota) if roster.has_days() => (wall::title(rota), wall::print_style(rota), wall::body(rota)),
        _ => {
            let above = rota.as_ref().map(summary).unwrap_or_default();
            let picture = format!("<figure>\n{}</figure>\n", svg::render(roster, None));
            let tables =
                if roster.has_rows() { [people(roster), activities(roster)].concat() } else { String::new() };
            ("Roster".into(), String::new(), picture + &above + &tables)
        }
    };
    Ok(page("rota", &format!("{title}, {}", roster.public_lines().0), &style, &body))
}

/// The planner's summary. The first table is its heading.
pub(crate) fn summary_page(tables: &[Table]) -> String {
    let body =
        format!("<h1>Summary, for the planner only</h1>\n{}", tables.iter().map(section).collect::<String>());
    page("summary", "Summary", "", &body)
}

fn page(kind: &str, title: &str, style: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"generator\" content=\"gramsat {kind}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}{style}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escaped(title),
    )
}

fn summary(rota: &Rota) -> String {
    format!(
        "<div class=\"summary\">\n{}</div>\n",
        summary::public_tables(rota).iter().map(section).collect::<String>()
    )
}

fn section(table: &Table) -> String {
    let class = |cell: Option<&Cell>| match cell {
        Some(Cell::Number(_)) => " class=\"number\"",
        Some(Cell::Alert(_)) => " class=\"alert\"",
        _ => "",
    };
    let notes: String = table.notes.iter().map(|note| format!("<p>{}</p>\n", escaped(note))).collect();
    let mut body = String::new();
    if let Some(first) = table.rows.first() {
        let heading = |(column, heading): (usize, &String)| {
            let like = first.get(column).filter(|cell| matches!(cell, Cell::Number(_)));
            format!("<th scope=\"col\"{}>{}</th>", class(like), escaped(heading))
        };
        let row = |cells: &Vec<Cell>| {
            let cells =
                cells.iter().map(|cell| format!("<td{}>{}</td>", class(Some(cell)), escaped(cell.text())));
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let headings: String = table.headings.iter().enumerate().map(heading).collect();
        let part = |rows: &[Vec<Cell>]| {
            format!(
                "<table>\n<thead><tr>{headings}</tr></thead>\n{}</table>",
                rows.iter().map(row).collect::<String>()
            )
        };
        let parts = table.rows.chunks(table.rows.len().div_ceil(table.rows.len().div_ceil(ROWS_IN_A_PART)));
        body = format!("<div class=\"parts\">{}</div>\n", parts.map(part).collect::<String>());
    }
    format!("<section>\n<h2>{}</h2>\n{notes}{body}</section>\n", escaped(&table.title))
}

fn plain(title: &str, headings: &[&str], rows: Vec<Vec<Cell>>) -> String {
    let headings = headings.iter().map(|&heading| heading.into()).collect();
    if rows.is_empty() {
        String::new()
    } else {
        section(&Table { title: title.into(), headings, rows, notes: vec![] })
    }
}

fn people(roster: &Roster) -> String {
    let all = &(0..roster.model.length);
    let person = |row| {
        let blocks = roster
            .blocks(row, all)
            .map(|(symbol, span)| format!("{} {}", roster.period(&span), roster.label(symbol)));
        let plan = blocks.collect::<Vec<_>>().join(", ");
        vec![Cell::Text(roster.name(row)), Cell::Number(roster.workload(row, all)), Cell::Text(plan)]
    };
    plain("Each person", &["Name", "Work", "Plan"], (0..roster.rows.len()).map(person).collect())
}

fn activities(roster: &Roster) -> String {
    let shown = &roster.model.presentation;
    let activity = |Coverage { symbol, needed, present }: &Coverage| {
        let parts: [fn(usize, usize) -> usize; 4] =
            [|n, _| n, |_, p| p, usize::saturating_sub, |n, p| p.saturating_sub(n)];
        let total = |part: fn(usize, usize) -> usize| {
            let cells: usize =
                needed.iter().zip(present).map(|(&needed, &present)| part(needed, present)).sum();
            let work = (cells as i64).saturating_mul(shown.workload(*symbol).max(1));
            Cell::Number(format!("{}{}", roster.figure(work), if shown.is_timed() { " h" } else { "" }))
        };
        [Cell::Text(roster.label(*symbol))].into_iter().chain(parts.map(total)).collect()
    };
    let rows = roster.coverage.iter().map(activity).collect();
    plain("Each activity", &["Activity", "Needed", "Staffed", "Short", "Over"], rows)
}
