//! A roster as one page: the picture, and the same facts as tables.

use super::roster::{Coverage, Roster};
use super::svg::{self, escaped};

const STYLE: &str = "body{font:14px/1.45 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:1200px;margin:1em auto;padding:0 1em}\
    figure{margin:0;overflow-x:auto}h2{font-size:1.1em;margin:1.6em 0 .4em}table{border-collapse:collapse}\
    th,td{padding:.25em .8em;border-bottom:1px solid #ddd;text-align:left;vertical-align:top}\
    td span,.number{white-space:nowrap}.number{text-align:right}\
    @media print{body{margin:0;font-size:10px}figure{overflow:visible}svg{max-width:100%;max-height:97vh;height:auto}\
    tr{break-inside:avoid}h2{break-after:avoid}}";

fn table(title: &str, headings: &[&str], rows: impl Iterator<Item = String>) -> String {
    let rows: String = rows.map(|row| format!("<tr>{row}</tr>\n")).collect();
    let headings: String =
        headings.iter().map(|heading| format!("<th scope=\"col\">{heading}</th>")).collect();
    if rows.is_empty() {
        rows
    } else {
        format!("<h2>{title}</h2>\n<table>\n<tr>{headings}</tr>\n{rows}</table>\n")
    }
}

pub(super) fn render(roster: &Roster) -> String {
    let person = |row| {
        let blocks = roster.blocks(row).map(|(symbol, span)| {
            format!("<span>{} {}</span>", roster.period(&span), escaped(&roster.label(symbol)))
        });
        let (name, plan) = (escaped(&roster.name(row)), blocks.collect::<Vec<_>>().join(", "));
        format!(
            "<th scope=\"row\">{name}</th><td class=\"number\">{}</td><td>{plan}</td>",
            roster.workload(row)
        )
    };
    let amount = |slots: usize| {
        roster.clock().map_or(slots.to_string(), |clock| {
            format!("{} h", crate::model::clock::decimal_hours(clock.minutes * slots as i64))
        })
    };
    let activity = |Coverage { symbol, needed, present }: Coverage| {
        let total = |part: fn(usize, usize) -> usize| {
            amount(needed.iter().zip(&present).map(|(&n, &p)| part(n, p)).sum())
        };
        let totals = [
            total(|n, _| n),
            total(|_, p| p),
            total(usize::saturating_sub),
            total(|n, p| p.saturating_sub(n)),
        ];
        let cells: String = totals.iter().map(|total| format!("<td class=\"number\">{total}</td>")).collect();
        format!("<th scope=\"row\">{}</th>{cells}", escaped(&roster.label(symbol)))
    };
    let coverage = roster.coverage().into_iter().filter(|_| roster.outcome.has_solution());
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Roster, {}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<figure>\n{}</figure>\n{}{}</body>\n</html>\n",
        escaped(&roster.headline()),
        svg::render(roster),
        table("Each person", &["Name", "Work", "Plan"], (0..roster.rows.len()).map(person)),
        table("Each activity", &["Activity", "Needed", "Staffed", "Short", "Over"], coverage.map(activity)),
    )
}
