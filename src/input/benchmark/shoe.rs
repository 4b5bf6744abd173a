//! Reads the shift-scheduling benchmark of Demassey, Pesant and Rousseau.

use crate::base::{Error, Result};
use crate::input::shift::People;
use crate::input::shift::{Grid, SlotDemand};

pub(crate) fn is_shoe(text: &str) -> bool {
    text.lines().filter(|line| !line.trim().is_empty()).take(4).any(|line| line.trim() == "SHOE")
}

struct Scanner<'a> {
    text: &'a str,
    /// Where the last token began, and where it ended.
    start: usize,
    end: usize,
}

impl<'a> Scanner<'a> {
    /// The next bracket or word, or "" at the end.
    fn next(&mut self) -> &'a str {
        let is_gap = |c: char| c.is_whitespace() || c == ',';
        let rest = self.text[self.end..].trim_start_matches(is_gap);
        let size = rest.find(|c| is_gap(c) || c == '[' || c == ']').map_or(rest.len(), |size| size.max(1));
        self.start = self.text.len() - rest.len();
        self.end = self.start + size;
        &rest[..size]
    }

    fn fail(&self, cause: impl Into<String>) -> Error {
        Error::pointing(self.text, self.start, cause)
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.next() == token { Ok(()) } else { Err(self.fail(format!("expected `{token}`"))) }
    }

    fn count_after(&mut self, keyword: &str) -> Result<usize> {
        self.expect(keyword)?;
        let count = self.next().parse().ok().filter(|&count| count > 0);
        count.ok_or_else(|| self.fail(format!("expected a whole number from 1 up after {keyword}")))
    }

    /// The numbers up to the next `]`, rounded up.
    fn row(&mut self) -> Result<Vec<u64>> {
        let mut row = vec![];
        loop {
            let token = self.next();
            match token.parse::<f64>() {
                Ok(number) if number.is_finite() && number >= 0.0 => row.push(number.ceil() as u64),
                _ if token == "]" => return Ok(row),
                _ if token.is_empty() => return Err(self.fail("the file ends inside the demand table")),
                _ => return Err(self.fail(format!("`{token}` is not a number of people"))),
            }
        }
    }
}

/// The cost tables after the demand play no part in the problem, and are not read.
pub(crate) fn parse(text: &str) -> Result<SlotDemand> {
    let mut scanner = Scanner { text, start: 0, end: 0 };
    while !matches!(scanner.next(), "SHOE" | "") {}
    let activities = scanner.count_after("ACT")?;
    let slots = scanner.count_after("SHIFT")?;
    scanner.expect("demand")?;
    scanner.expect("[")?;
    let mut rows = vec![];
    loop {
        match scanner.next() {
            "[" => rows.push(scanner.row()?),
            "]" if rows.len() == slots => break,
            "]" => {
                return Err(scanner.fail(format!("the demand has {} rows, but SHIFT is {slots}", rows.len())));
            }
            "" => return Err(scanner.fail("the file ends inside the demand table")),
            _ => return Err(scanner.fail("expected `[` or `]`")),
        }
        if let Some(row) = rows.last().filter(|row| row.len() != activities) {
            return Err(scanner.fail(format!("this row has {} numbers, but ACT is {activities}", row.len())));
        }
    }
    Ok(SlotDemand {
        activities: (1..=activities).map(|number| format!("a{number}")).collect(),
        needed: (0..activities)
            .map(|activity| rows.iter().map(|row| People { min: row[activity], max: None }).collect())
            .collect(),
        grid: Grid::ONE_DAY,
    })
}
