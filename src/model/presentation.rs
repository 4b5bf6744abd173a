//! What a model says about how to show it. None of this changes its solutions.

use chrono::NaiveDate;

#[derive(Clone, Debug, Default)]
pub(crate) struct Presentation {
    /// Empty where the rows are only numbered.
    pub row_names: Vec<String>,
    pub clock: Option<Clock>,
    /// Longer names for some symbols.
    pub labels: Vec<(usize, String)>,
    /// The symbols that count as work.
    pub work: Vec<usize>,
}

/// Positions as times of day.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// The date of the first position.
    pub date: Option<NaiveDate>,
    /// Minutes after midnight.
    pub start: usize,
    pub minutes: usize,
}

impl Clock {
    pub fn time(self, position: usize) -> String {
        let minute = (self.start + position * self.minutes) % (24 * 60);
        format!("{:02}:{:02}", minute / 60, minute % 60)
    }

    /// The time, after its date where that is known: "Mon 1 Feb 06:00".
    pub fn moment(self, position: usize) -> String {
        let days = chrono::Days::new(((self.start + position * self.minutes) / (24 * 60)) as u64);
        match self.date.and_then(|first| first.checked_add_days(days)) {
            Some(date) => format!("{} {}", date.format("%a %-d %b"), self.time(position)),
            None => self.time(position),
        }
    }

    pub fn hours(self, slots: usize) -> f64 {
        (slots as f64 * self.minutes as f64 / 0.6).round() / 100.0
    }
}

impl Presentation {
    /// The row's name, or its number.
    pub fn row_name(&self, row: usize) -> String {
        self.row_names.get(row).cloned().unwrap_or_else(|| (row + 1).to_string())
    }

    /// "row 2", or "row 2 (night cover)".
    pub fn row_title(&self, row: usize) -> String {
        match self.row_names.get(row) {
            Some(name) => format!("row {} ({name})", row + 1),
            None => format!("row {}", row + 1),
        }
    }

    /// The position's time of day, or its number.
    pub fn position_name(&self, position: usize) -> String {
        self.clock.map_or_else(|| (position + 1).to_string(), |clock| clock.time(position))
    }

    /// "position 50", or "position 50 (12:15)".
    pub fn position_title(&self, position: usize) -> String {
        match self.clock {
            Some(clock) => format!("position {} ({})", position + 1, clock.moment(position)),
            None => format!("position {}", position + 1),
        }
    }
}
