//! A roster as a picture: each row's blocks over a time axis, and cover against demand below.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::palette::{Look, looks};
use super::roster::{Coverage, Roster};
use super::rota::Rota;

const PADDING: f64 = 16.0;
const ROW: f64 = 20.0;
const CHART: f64 = 46.0;
const WORKLOAD: f64 = 64.0;
/// About the width of one character.
const LETTER: f64 = 7.0;
const LONGEST_NAME: usize = 28;
const STYLE: &str = "text{font:12px system-ui,sans-serif;fill:#1a1a1a}.title{font-size:17px;font-weight:600}\
    .note{fill:#555}.end{text-anchor:end}.on{text-anchor:middle;font-size:11px;paint-order:stroke;stroke-width:3px;\
    stroke-linejoin:round}.dark{fill:#fff}.rule{stroke:#ddd}.edge{stroke:#333;stroke-width:.6}\
    .demand{fill:none;stroke:#000;stroke-width:1.6}";
const HATCHES: [&str; 3] = ["M-1 1l2-2M0 6l6-6M5 7l2-2", "M0 3h6", "M-1 5l2 2M0 0l6 6M5-1l2 2"];

pub(crate) fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text).into_owned()
}

fn shortened(name: &str) -> String {
    if name.chars().count() > LONGEST_NAME {
        name.chars().take(LONGEST_NAME - 1).chain(['…']).collect()
    } else {
        name.to_owned()
    }
}

struct Canvas<'a> {
    roster: &'a Roster<'a>,
    looks: Vec<Look>,
    /// The positions that are being drawn.
    shown: Range<usize>,
    /// Where the first position begins, and how wide each is.
    left: f64,
    step: f64,
    /// How far down the drawing has come.
    y: f64,
    body: String,
}

/// With `days`, each has a timeline of its own.
pub(crate) fn render(roster: &Roster, days: Option<&Rota>) -> String {
    let timelines = days.map(Rota::timelines);
    let widest = timelines
        .iter()
        .flatten()
        .map(|(_, shown)| shown.len())
        .max()
        .unwrap_or_else(|| roster.shown().len());
    let mut canvas = Canvas::new(roster, widest);
    let (headline, remarks) = roster.public_lines();
    let lines = remarks.iter().chain([&headline]);
    let width = lines
        .map(|line| 2.0 * PADDING + 1.2 * LETTER * line.width() as f64)
        .fold(canvas.width(widest), f64::max);

    canvas.y = PADDING + 14.0;
    canvas.text(PADDING, canvas.y, "title", &headline);
    for remark in remarks {
        canvas.y += 17.0;
        canvas.text(PADDING, canvas.y, "note", &remark);
    }
    if roster.outcome.has_solution() {
        canvas.legend(width);
        match days.zip(timelines) {
            Some((rota, timelines)) => timelines.into_iter().for_each(|(day, positions)| {
                canvas.y += 40.0;
                canvas.text(PADDING, canvas.y, "title", &rota.calendar.day_name(day as i64));
                canvas.timeline(positions, false);
            }),
            None => canvas.timeline(roster.shown(), true),
        }
    }
    canvas.finish(width, &headline, true)
}

/// For a page: the legend, which also defines what the others use, and a picture of each of these days.
pub(crate) fn of_days(roster: &Roster, days: &[(String, Range<usize>)]) -> (String, Vec<String>) {
    let widest = days.iter().map(|(_, shown)| shown.len()).max().unwrap_or(1);
    let mut canvas = Canvas::new(roster, widest);
    let width = canvas.width(widest);
    canvas.legend(width);
    let legend = canvas.finish(width, "Legend", true);
    let picture = |(name, positions): &(String, Range<usize>)| {
        canvas.y = -12.0;
        canvas.timeline(positions.clone(), false);
        canvas.finish(width, name, false)
    };
    (legend, days.iter().map(picture).collect())
}

impl<'a> Canvas<'a> {
    fn new(roster: &'a Roster, widest: usize) -> Self {
        let names = (0..roster.rows.len()).map(|row| roster.name(row));
        let names = names.chain(roster.coverage.iter().map(|cover| roster.label(cover.symbol)));
        let left = PADDING
            + 10.0
            + LETTER * names.map(|name| shortened(&name).width()).max().unwrap_or(0).max(4) as f64;
        let step =
            (880.0 / widest as f64).clamp(if roster.has_days() && widest <= 300 { 3.0 } else { 11.0 }, 64.0);
        Canvas { roster, looks: looks(roster), shown: 0..widest, left, step, y: 0.0, body: String::new() }
    }

    fn width(&self, positions: usize) -> f64 {
        self.left + self.step * positions as f64 + WORKLOAD + PADDING
    }

    /// What has been drawn, which leaves the canvas empty.
    fn finish(&mut self, width: f64, title: &str, has_definitions: bool) -> String {
        let hatch = |(path, number)| {
            format!(
                "<pattern id=\"hatch{number}\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\"><path d=\"{path}\" stroke=\"#fff\" stroke-opacity=\".55\"/></pattern>"
            )
        };
        let hatches = HATCHES.iter().zip(1..).map(hatch).collect::<String>();
        let height = self.y + PADDING;
        let definitions = if has_definitions {
            format!("<style>{STYLE}</style>\n<defs>{hatches}</defs>\n")
        } else {
            String::new()
        };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\">\n\
             <!-- written by gramsat -->\n<title>{}</title>\n{definitions}<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escaped(title),
            std::mem::take(&mut self.body)
        )
    }

    /// Unless it is the `whole` roster, those who do nothing in it are left out.
    fn timeline(&mut self, positions: Range<usize>, is_whole: bool) {
        let roster = self.roster;
        let is_in = |&row: &usize| is_whole || roster.blocks(row, &positions).next().is_some();
        let mut rows: Vec<usize> = (0..roster.rows.len()).filter(is_in).collect();
        rows.sort_by_key(|&row| {
            roster.blocks(row, &positions).next().filter(|_| !is_whole).map(|block| block.1.start)
        });
        self.shown = positions;
        self.rows(&rows);
        self.charts(&roster.coverage);
    }

    fn x(&self, position: usize) -> f64 {
        self.left + self.step * (position - self.shown.start) as f64
    }

    fn text(&mut self, x: f64, y: f64, class: &str, text: &str) {
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" class=\"{class}\">{}</text>\n", escaped(text));
    }

    fn fill(&mut self, symbol: usize, outline: &str, class: &str) {
        let look = &self.looks[symbol];
        self.body += &format!("<path d=\"{outline}\" fill=\"{}\" class=\"{class}\"/>", look.hex());
        if look.pattern > 0 {
            self.body += &format!("<path d=\"{outline}\" fill=\"url(#hatch{})\"/>", look.pattern);
        }
    }

    /// A box with the symbol's name in it, or its key if the name does not fit.
    fn block(&mut self, symbol: usize, x: Range<f64>, top: f64, tip: &str) {
        let look = self.looks[symbol].clone();
        let label = self.roster.label(symbol);
        let width = x.end - x.start;
        self.body += &format!("<g><title>{}</title>", escaped(tip));
        self.fill(symbol, &format!("M{:.1} {top:.1}h{width:.1}v{}h-{width:.1}z", x.start, ROW - 4.0), "edge");
        let text = if 6.2 * label.width() as f64 + 6.0 <= width { label } else { look.key.to_string() };
        let middle = x.start + width / 2.0;
        let shade = if look.is_dark() { " dark" } else { "" };
        self.body += &format!(
            "<text x=\"{middle:.1}\" y=\"{:.1}\" class=\"on{shade}\" stroke=\"{}\">{}</text></g>\n",
            top + 12.0,
            look.hex(),
            escaped(&text)
        );
    }

    fn legend(&mut self, width: f64) {
        let mut x = f64::INFINITY;
        let mut seen = std::collections::BTreeSet::new();
        let roster = self.roster;
        for symbol in roster.legend().into_iter().filter(|&symbol| seen.insert(roster.label(symbol))) {
            let label = self.roster.label(symbol);
            let size = 36.0 + LETTER * shortened(&label).width() as f64;
            if x + size > width {
                x = PADDING;
                self.y = self.y + ROW + 2.0;
            }
            self.block(symbol, x..x + 17.0, self.y - 8.0, &label);
            self.text(x + 22.0, self.y + 4.0, "", &shortened(&label));
            x += size;
        }
    }

    /// Labels above, and rules down through so much height.
    fn axis(&mut self, height: f64) {
        let roster = self.roster;
        let mut free_from = 0.0;
        self.y += 32.0;
        for at in self.shown.start..=self.shown.end {
            let times = roster.clock().filter(|clock| !clock.is_daily());
            let label =
                times.map_or_else(|| roster.model.presentation.position_name(at), |clock| clock.time(at));
            let is_mark = times
                .map_or(at < self.shown.end, |clock| clock.minutes > 60 || (clock.time_of_day(at) % 60 == 0));
            let x = self.x(at);
            if is_mark && x >= free_from {
                let size = LETTER * label.len() as f64;
                self.text(
                    if times.is_some() { x - size / 2.2 } else { x + (self.step - size).max(0.0) / 2.0 },
                    self.y - 6.0,
                    "note",
                    &label,
                );
                self.body += &format!(
                    "<path d=\"M{x:.1} {:.1}v{:.1}\" class=\"rule\"/>\n",
                    self.y - 2.0,
                    height + 2.0
                );
                free_from = x + size + 6.0;
            }
        }
    }

    fn rows(&mut self, rows: &[usize]) {
        let roster = self.roster;
        let right = self.x(self.shown.end);
        let shown = self.shown.clone();
        self.axis(ROW * rows.len() as f64);
        for (line, &row) in rows.iter().enumerate() {
            let span = right + WORKLOAD - PADDING;
            if line % 2 == 1 {
                self.body += &format!(
                    "<path d=\"M{PADDING} {:.1}h{span:.1}v{ROW}h-{span:.1}z\" fill-opacity=\".045\"/>",
                    self.y
                );
            }
            self.text(PADDING + 2.0, self.y + 14.0, "", &shortened(&roster.name(row)));
            for (symbol, span) in roster.blocks(row, &shown) {
                let tip = format!("{}: {} {}", roster.name(row), roster.period(&span), roster.label(symbol));
                self.block(symbol, self.x(span.start)..self.x(span.end), self.y + 2.0, &tip);
            }
            self.text(right + WORKLOAD - 4.0, self.y + 14.0, "end", &roster.workload(row, &shown));
            self.y += ROW;
        }
    }

    fn charts(&mut self, coverage: &[Coverage]) {
        if coverage.is_empty() {
            return;
        }
        self.y += 28.0;
        self.text(PADDING, self.y, "", "Cover (filled) against demand (black line); ▼ marks a shortfall");
        self.axis(CHART * coverage.len() as f64);
        let shown = self.shown.clone();
        let right = self.x(self.shown.end);
        for Coverage { symbol, needed, present } in coverage {
            let floor = self.y + CHART;
            let peak =
                needed[shown.clone()].iter().chain(&present[shown.clone()]).copied().max().unwrap_or(0);
            let level = |count: usize| floor - (CHART - 12.0) * count as f64 / peak.max(1) as f64;
            let steps = |counts: &[usize]| {
                let each = shown.clone().map(|at| format!("V{:.1}H{:.1}", level(counts[at]), self.x(at + 1)));
                format!("M{:.1} {floor:.1}{}V{floor:.1}", self.left, each.collect::<String>())
            };
            let cover = steps(present);
            let demand = steps(needed);
            self.fill(*symbol, &cover, "");
            self.body += &format!("<path d=\"{demand}\" class=\"demand\"/>\n");
            for at in shown.clone().filter(|&at| present[at] < needed[at]) {
                self.body += &format!(
                    "<path d=\"M{:.1} {:.1}l4-7h-8z\"/>",
                    self.x(at) + self.step / 2.0,
                    level(needed[at]) - 2.0
                );
            }
            self.text(PADDING + 2.0, floor - 10.0, "", &shortened(&self.roster.label(*symbol)));
            self.text(right + WORKLOAD - 4.0, floor - 10.0, "end note", &format!("peak {peak}"));
            self.y = floor;
        }
    }
}
