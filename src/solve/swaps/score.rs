//! What a constraint costs, and how far it is from holding.

use std::ops::{Add, Sub};

use crate::model::{Balance, Band, Weighing};

/// How much evenness counts, beside the cost of a spread of one step.
const PULL: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// 0 if it holds. Otherwise about how many cells must change.
    pub breach: f64,
    /// Its part of the objective.
    pub cost: f64,
    /// Steers the search where the cost is flat. It is no part of the objective.
    pub guide: f64,
}

impl Score {
    pub fn breach(breach: f64) -> Score {
        Score { breach, ..Score::default() }
    }

    pub fn cost(cost: f64) -> Score {
        Score { cost, ..Score::default() }
    }

    /// What the search minimises, at a price for each unit of breach.
    pub fn energy(self, price: f64) -> f64 {
        self.cost + self.guide + price * self.breach
    }
}

impl Add for Score {
    type Output = Score;

    fn add(self, other: Score) -> Score {
        Score {
            breach: self.breach + other.breach,
            cost: self.cost + other.cost,
            guide: self.guide + other.guide,
        }
    }
}

impl Sub for Score {
    type Output = Score;

    fn sub(self, other: Score) -> Score {
        Score {
            breach: self.breach - other.breach,
            cost: self.cost - other.cost,
            guide: self.guide - other.guide,
        }
    }
}

/// A band, in floating point.
#[derive(Clone, Copy)]
pub(super) struct Range {
    min: f64,
    max: f64,
    under: Option<f64>,
    over: Option<f64>,
    is_squared: bool,
    /// The most that one cell adds.
    step: f64,
}

impl Range {
    pub fn new(band: &Band, step: i64) -> Self {
        Range {
            min: band.min as f64,
            max: band.max as f64,
            under: band.under.map(|cost| cost as f64),
            over: band.over.map(|cost| cost as f64),
            is_squared: band.is_squared,
            step: step.max(1) as f64,
        }
    }

    #[inline]
    pub fn score(&self, total: f64) -> Score {
        self.side(self.min - total, self.under) + self.side(total - self.max, self.over)
    }

    #[inline]
    fn side(&self, miss: f64, each: Option<f64>) -> Score {
        match each {
            _ if miss <= 0.0 => Score::default(),
            Some(each) => Score::cost(each * if self.is_squared { miss * miss } else { miss }),
            // The smallest miss must still be worth mending.
            None => Score::breach(0.25 + 0.75 * miss / self.step),
        }
    }
}

/// A `balance` of some totals.
pub(super) struct Spread {
    range: Range,
    weight: f64,
    /// By total: its share and its offset.
    terms: Vec<(f64, f64)>,
}

impl Spread {
    pub fn new(balance: &Balance, sequences: usize) -> Self {
        Spread {
            range: Range::new(&balance.band(), balance.weights.heaviest()),
            weight: balance.weight as f64,
            terms: (0..sequences)
                .map(|index| (balance.share(index) as f64, balance.offset(index) as f64))
                .collect(),
        }
    }

    /// A spread is flat nearly everywhere, so the squares of the deviations from the mean show the way.
    pub fn score(&self, totals: impl Iterator<Item = f64> + Clone) -> Score {
        let counts =
            || totals.clone().zip(&self.terms).map(|(total, &(share, offset))| (total + offset, share));
        let lower = |a: (f64, f64), b: (f64, f64)| if b.0 * a.1 < a.0 * b.1 { b } else { a };
        let Some((lowest, its_share)) = counts().reduce(lower) else { return Score::default() };
        let (sum, shares) =
            counts().fold((0.0, 0.0), |(sum, shares), (count, share)| (sum + count, shares + share));
        let free = if self.weight > 0.0 { 0.0 } else { self.range.max / 2.0 };
        let mut spread = 0.0f64;
        let mut squares = 0.0;
        for (count, share) in counts() {
            spread = spread.max((count - lowest * share / its_share).ceil());
            squares += (((count - share * sum / shares).abs() - free).max(0.0) / self.range.step).powi(2);
        }
        let mut score = self.range.score(spread) + Score::cost(self.weight * spread);
        let excess_rate = self.range.over.filter(|_| spread > self.range.max).unwrap_or(0.0);
        score.guide = PULL * squares * (self.weight + excess_rate) * self.range.step;
        score.breach += if score.breach > 0.0 { PULL * squares } else { 0.0 };
        score
    }
}
