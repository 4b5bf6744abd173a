//! The wall rota: what is unfilled or changed, a table for each week, and then each day.

use std::ops::Range;

use crate::model::Duty;
use crate::model::clock::{DAY, times};
use crate::report::palette::{Look, looks};
use crate::report::rota::{Crew, Rota};
use crate::report::svg::{self, escaped};

/// With more people than these, the paper stands upright; and then a printed shift has only one line.
const MOST_ON_LANDSCAPE: usize = 14;
const MOST_WITH_DETAIL: usize = 30;

pub(super) fn title(rota: &Rota) -> String {
    let days = rota.weeks().last().map_or(0, |week| week.end).min(rota.calendar.days);
    let year = rota.calendar.date(days as i64 - 1).map(|date| date.format(" %Y").to_string());
    format!("Rota, {}{}", rota.calendar.days_name(&(0..days)), year.unwrap_or_default())
}

/// The page's orientation, and a size of type at which a week fits on A4 and on Letter.
pub(super) fn print_style(rota: &Rota) -> String {
    let people = rota.roster.rows.len();
    let (paper, points, largest) =
        if people > MOST_ON_LANDSCAPE { ("portrait", 690.0, 8.0) } else { ("landscape", 490.0, 11.0) };
    let ems_per_row = if people > MOST_WITH_DETAIL { 1.55 } else { 3.2 };
    let size = (points / ((people + 4) as f64 * ems_per_row)).clamp(5.0, largest);
    format!("@page{{size:{paper};margin:10mm}}\n:root{{--rota:{size:.1}pt}}\n")
}

pub(super) fn body(rota: &Rota) -> String {
    let roster = rota.roster;
    let looks = looks(rota.roster);
    let (headline, remarks) = roster.public_lines();
    let remarks: String =
        remarks.iter().map(|line| format!("<p>{}.</p>\n", escaped(&capital(line)))).collect();
    let weeks: String = rota.weeks().iter().map(|days| week(rota, &looks, days)).collect();
    format!(
        "<h1>{}</h1>\n<p class=\"lead\">{}</p>\n{remarks}{}{weeks}<section class=\"days\">\n<h2>Day by day</h2>\n{}</section>\n",
        escaped(&title(rota)),
        escaped(&capital(&headline)),
        super::summary(rota),
        if rota.clock.is_daily() { crews(rota, &looks) } else { timelines(rota) },
    )
}

fn capital(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn week(rota: &Rota, looks: &[Look], days: &Range<usize>) -> String {
    let roster = rota.roster;
    let positions = rota.positions_of_week(days);
    let shade = |day: usize| if roster.model.presentation.is_weekend(day) { "weekend" } else { "" };
    let heading = |day| {
        format!("<th scope=\"col\" class=\"{}\">{}</th>", shade(day), rota.calendar.day_name(day as i64))
    };
    let person = |row: usize| {
        let cell = |day: usize| {
            let absence = rota.absence(row, day);
            let duties: String = rota.duties(row, day).iter().map(|shift| duty(rota, looks, shift)).collect();
            let was = rota
                .change(row, day)
                .map(|change| format!("<small class=\"was\">was {}</small>", escaped(&change.before)));
            let classes = [absence.unwrap_or(""), shade(day), if was.is_some() { "changed" } else { "" }];
            let classes: Vec<&str> = classes.into_iter().filter(|class| !class.is_empty()).collect();
            format!(
                "<td class=\"{}\">{}{duties}{}</td>",
                classes.join(" "),
                absence.unwrap_or(""),
                was.unwrap_or_default()
            )
        };
        let name = escaped(&roster.name(row));
        let cells = days.clone().map(cell).collect::<String>();
        format!(
            "<tr><th scope=\"row\">{name}</th>{cells}<td class=\"number\">{}</td></tr>\n",
            roster.workload(row, &positions)
        )
    };
    format!(
        "<section class=\"week\">\n<h2>{}</h2>\n<div class=\"wide\"><table class=\"rota{}\">\n\
         <thead><tr><th scope=\"col\">Name</th>{}<th scope=\"col\" class=\"total\">Work</th></tr></thead>\n\
         <tbody>\n{}</tbody>\n{}</table></div>\n</section>\n",
        rota.calendar.days_name(days),
        if roster.rows.len() > MOST_WITH_DETAIL { " crowded" } else { "" },
        days.clone().map(heading).collect::<String>(),
        (0..roster.rows.len()).map(person).collect::<String>(),
        unfilled(rota, days),
    )
}

/// A day with many gaps only counts them, since the summary lists them all.
fn unfilled(rota: &Rota, days: &Range<usize>) -> String {
    const MOST_LISTED: usize = 3;
    let gaps: Vec<Vec<String>> = days.clone().map(|day| rota.unfilled(day)).collect();
    let cell = |of_day: &Vec<String>| match of_day.len() {
        ..=MOST_LISTED => {
            format!("<td>{}</td>", of_day.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("<br>"))
        }
        count => format!("<td>{count} gaps</td>"),
    };
    if gaps.iter().all(Vec::is_empty) {
        return String::new();
    }
    let cells: String = gaps.iter().map(cell).collect();
    format!("<tfoot><tr class=\"alert\"><th scope=\"row\">Unfilled</th>{cells}<td></td></tr></tfoot>\n")
}

fn duty(rota: &Rota, looks: &[Look], duty: &Duty) -> String {
    let roster = rota.roster;
    let first = duty.parts.iter().find(|part| roster.is_work(part.symbol)).unwrap_or(&duty.parts[0]).symbol;
    let times = |span| rota.calendar.times(span);
    let spans: Vec<String> = match rota.clock.is_daily() {
        true => duty.parts.iter().filter_map(|part| part.span.as_ref()).map(times).collect(),
        false => duty.span.iter().map(times).collect(),
    };
    let span = spans.join(", ");
    let mut details = vec![];
    for part in duty.parts.iter().filter(|_| !rota.clock.is_daily()) {
        let start = part
            .span
            .as_ref()
            .filter(|_| !roster.is_work(part.symbol))
            .map(|span| rota.calendar.time(span.start));
        let detail =
            start.map_or(roster.label(part.symbol), |start| format!("{} {start}", roster.label(part.symbol)));
        let goes_without_saying = roster.is_work(part.symbol) && roster.model.presentation.work.len() == 1;
        details.extend(Some(detail).filter(|detail| !goes_without_saying && !details.contains(detail)));
    }
    let text = match rota.clock.is_daily() {
        true => format!("<b>{}</b> <small>{span}</small>", escaped(&roster.label(first))),
        false => format!("<b>{span}</b><small class=\"detail\">{}</small>", escaped(&details.join(", "))),
    };
    let tip = escaped(&rota.lines(duty).join(", "));
    let look = &looks[first];
    format!(
        "<div class=\"duty\" title=\"{tip}\" style=\"border-color:{};background:#{:06x}\">{text}</div>",
        look.hex(),
        look.tint()
    )
}

fn timelines(rota: &Rota) -> String {
    let named = |(day, positions): (usize, _)| (rota.calendar.day_name(day as i64), positions);
    let days: Vec<_> = rota.timelines().into_iter().map(named).collect();
    let (legend, pictures) = svg::of_days(rota.roster, &days);
    let day = |((name, _), picture)| {
        format!("<div class=\"day\">\n<h3>{name}</h3>\n<figure>\n{picture}</figure>\n</div>\n")
    };
    format!("<figure>\n{legend}</figure>\n{}", days.into_iter().zip(pictures).map(day).collect::<String>())
}

fn crews(rota: &Rota, looks: &[Look]) -> String {
    let roster = rota.roster;
    let shifts = roster.model.presentation.shifts.iter().flatten();
    let end = shifts.filter_map(|shift| Some(shift.span()?.end)).fold(DAY, i64::max) as f64;
    let row = |crew: &Crew| {
        let bar = |span: &Range<i64>| {
            let [left, width] =
                [span.start, span.end - span.start].map(|minutes| 100.0 * minutes as f64 / end);
            let bar =
                format!("margin-left:{left:.1}%;width:{width:.1}%;background:{}", looks[crew.symbol].hex());
            format!(
                "<td class=\"time\">{}</td><td class=\"bar\"><div style=\"{bar}\"></div></td>",
                times(span)
            )
        };
        let names: Vec<String> = crew.rows.iter().map(|&row| escaped(&roster.name(row))).collect();
        format!(
            "<tr><th scope=\"row\">{}</th>{}<td class=\"number{}\">{}</td><td>{}</td></tr>\n",
            escaped(&roster.label(crew.symbol)),
            crew.span.as_ref().map(bar).unwrap_or_default(),
            if crew.is_short() { " alert" } else { "" },
            crew.cover(),
            names.join(", "),
        )
    };
    let day = |day: usize| {
        let name = rota.calendar.day_name(day as i64);
        let rows = rota.crews(day).iter().map(row).collect::<String>();
        format!("<div class=\"day\">\n<h3>{name}</h3>\n<table class=\"crews\">\n{rows}</table>\n</div>\n")
    };
    (0..roster.model.shown_length()).map(day).collect()
}
