//! A roster as text that fits a terminal.

mod weeks;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::palette::{Look, looks};
use super::roster::Roster;
use super::rota::Rota;
use crate::base::one_word;

/// The name, cut to fit, and padded to that many columns.
fn fitted(name: &str, columns: usize) -> String {
    let mut text = name.to_owned();
    if text.width() > columns {
        let mut used = 1;
        let fits = |c: &char| {
            used += c.width().unwrap_or(0);
            used <= columns
        };
        text = name.chars().take_while(fits).chain(['…']).collect();
    }
    let padding = columns.saturating_sub(text.width());
    text + &" ".repeat(padding)
}

/// Joins items with spaces, in lines of at most `width` columns. All lines but the first are indented.
fn wrapped(items: impl IntoIterator<Item = String>, indent: usize, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = vec![];
    for item in items {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + item.width() <= width => *line += &format!(" {item}"),
            Some(_) => lines.push(" ".repeat(indent) + fitted(&item, width - indent).trim_end()),
            None => lines.push(fitted(&item, item.width().min(width))),
        }
    }
    lines
}

fn painted(text: &str, look: &Look, color: bool) -> String {
    if !color {
        return text.to_owned();
    }
    let [red, green, blue] = look.fill.map(|part| (u32::from(part) * 5 + 127) / 255);
    format!(
        "\x1b[48;5;{};38;5;{}m{text}\x1b[0m",
        16 + 36 * red + 6 * green + blue,
        if look.is_dark() { 231 } else { 16 }
    )
}

struct Page<'a> {
    roster: &'a Roster<'a>,
    looks: Vec<Look>,
    /// The columns that row names take.
    margin: usize,
    width: usize,
    color: bool,
    lines: Vec<String>,
}

pub(crate) fn render(roster: &Roster, days: Option<&Rota>, width: usize, color: bool) -> String {
    let margin = (0..roster.rows.len()).map(|row| roster.name(row).width()).max().unwrap_or(0).min(width / 4);
    let mut page = Page { roster, looks: looks(roster), margin, width, color, lines: vec![] };
    for line in [roster.headline()].into_iter().chain(roster.remarks()) {
        page.sentence(&line);
    }
    match (days, roster.clock()) {
        _ if roster.rows.is_empty() => {}
        _ if roster.model.is_text() || roster.model.padding().is_some() => {
            page.lines.push(String::new());
            page.lines.extend(roster.outcome.rows.iter().map(|row| roster.model.line(row)));
        }
        (Some(rota), _) => {
            page.account(rota);
            for days in &rota.weeks() {
                page.week(rota, days);
            }
        }
        (_, Some(clock)) => {
            page.timeline(|at| (clock.time_of_day(at) % 60 == 0).then(|| clock.time(at)));
            page.itineraries();
        }
        (_, None) => page.grid(),
    }
    page.lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
}

impl Page<'_> {
    fn sentence(&mut self, text: &str) {
        self.lines.extend(wrapped(text.split(' ').map(str::to_owned), 2, self.width));
    }

    /// Rows of cells, in as many bands as the width needs. `cell` gives the text of a symbol, `size` columns wide.
    fn bands(&mut self, size: usize, axis: impl Fn(usize) -> Option<String>, cell: impl Fn(usize) -> String) {
        let roster = self.roster;
        let room = self.width - self.margin - 2;
        let positions: Vec<usize> = roster.shown().collect();
        for band in positions.chunks((room / size).max(1)) {
            let mut ruler = String::new();
            for (index, label) in
                band.iter().enumerate().filter_map(|(index, &at)| Some((index * size, axis(at)?)))
            {
                if (index == 0 || ruler.len() < index) && index + label.len() <= room {
                    ruler += &format!("{}{label}", " ".repeat(index - ruler.len()));
                }
            }
            self.lines.extend([String::new(), " ".repeat(self.margin + 2) + &ruler]);
            for (index, row) in roster.rows.iter().enumerate() {
                let runs = row[band[0]..=band[band.len() - 1]].chunk_by(|a, b| a == b).map(|run| {
                    painted(
                        &cell(run[0]).repeat(run.len()),
                        &self.looks[run[0]],
                        self.color && Some(run[0]) != roster.idle,
                    )
                });
                self.lines.push(format!(
                    "{}  {}",
                    fitted(&roster.name(index), self.margin),
                    runs.collect::<String>()
                ));
            }
        }
    }

    fn grid(&mut self) {
        let names: Vec<_> = self.roster.model.alphabet.iter().map(|name| one_word(name)).collect();
        let widest =
            self.roster.rows.iter().flatten().map(|&symbol| names[symbol].width()).max().unwrap_or(1);
        // A symbol is never cut to fit, since it could then look like another.
        self.bands(
            widest + 1,
            |at| Some((at + 1).to_string()),
            |symbol| fitted(&names[symbol], widest) + " ",
        );
    }

    fn timeline(&mut self, axis: impl Fn(usize) -> Option<String>) {
        let roster = self.roster;
        let looks = self.looks.clone();
        self.bands(1, axis, |symbol| looks[symbol].key.to_string());
        self.lines.push(String::new());
        let entries = roster
            .legend()
            .into_iter()
            .chain(roster.idle)
            .map(|symbol| format!("{}={}", looks[symbol].key, roster.label(symbol)));
        self.lines.extend(wrapped(entries, 0, self.width));
    }

    fn itineraries(&mut self) {
        let roster = self.roster;
        let all = &(0..self.roster.model.length);
        self.lines.push(String::new());
        for row in 0..roster.rows.len() {
            let head =
                format!("{}  {:>7} ", fitted(&roster.name(row), self.margin), roster.workload(row, all));
            let indent = (head.width() + 1).min(self.width / 2);
            let mut blocks: Vec<_> = roster
                .blocks(row, all)
                .map(|(symbol, span)| format!("{} {},", roster.period(&span), roster.label(symbol)))
                .collect();
            blocks.last_mut().map(String::pop);
            self.lines.extend(wrapped([head].into_iter().chain(blocks), indent, self.width));
        }
    }
}
