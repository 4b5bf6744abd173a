//! The range that a total should lie in, and what a miss costs.

/// Missing ends are the extremes of `i64`. With `min` above `max`, a total between them misses on both sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Band {
    pub min: i64,
    pub max: i64,
    /// The cost of each unit below `min`, or `None` where that is forbidden.
    pub under: Option<i64>,
    /// Likewise above `max`.
    pub over: Option<i64>,
    /// Whether a miss of k costs k² times as much, and not k times.
    pub is_squared: bool,
}

impl Band {
    pub fn hard(min: i64, max: i64) -> Self {
        Band { min, max, under: None, over: None, is_squared: false }
    }

    /// The least and the most that are allowed at all.
    pub fn limits(&self) -> (i64, i64) {
        (self.under.map_or(self.min, |_| i64::MIN), self.over.map_or(self.max, |_| i64::MAX))
    }

    /// What it forbids, without what it charges.
    pub fn hard_part(&self) -> Band {
        let (min, max) = self.limits();
        Band::hard(min, max)
    }

    /// Whether every count lies in it for free.
    pub fn is_idle(&self) -> bool {
        self.min == 0 && (self.over == Some(0) || self.max == i64::MAX)
    }

    pub fn has_costs(&self) -> bool {
        self.under.unwrap_or(0) != 0 || self.over.unwrap_or(0) != 0
    }
}
