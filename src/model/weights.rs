//! What symbols add to a total.

use std::sync::Arc;

use crate::base::gcd;

/// What each symbol adds to a total, as far as the last one that adds anything.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Weights(Vec<i64>);

impl Weights {
    pub fn new(terms: impl IntoIterator<Item = (usize, i64)>) -> Self {
        let mut weights = vec![];
        for (symbol, weight) in terms.into_iter().filter(|&(_, weight)| weight != 0) {
            weights.resize(weights.len().max(symbol + 1), 0);
            weights[symbol] = weight;
        }
        Weights(weights)
    }

    /// 1 for each of these symbols.
    pub fn counting(symbols: &[usize]) -> Self {
        Weights::new(symbols.iter().map(|&symbol| (symbol, 1)))
    }

    pub fn of(&self, symbol: usize) -> i64 {
        self.0.get(symbol).copied().unwrap_or(0)
    }

    /// The symbols whose weight is not zero, each with that weight.
    pub fn terms(&self) -> impl Iterator<Item = (usize, i64)> + Clone + use<'_> {
        self.0.iter().copied().enumerate().filter(|&(_, weight)| weight != 0)
    }

    pub fn is_count(&self) -> bool {
        self.terms().all(|(_, weight)| weight == 1)
    }

    /// In multiples of [`Weighing::unit`].
    pub fn reduced(&self) -> Weights {
        self.divided(self.unit())
    }

    fn divided(&self, unit: i64) -> Weights {
        Weights(self.0.iter().map(|weight| weight / unit).collect())
    }
}

/// Weights for each position of a sequence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Profile {
    Even(Weights),
    ByPosition(Arc<[Weights]>),
}

/// Weights that may or may not depend on the position.
pub(crate) trait Weighing {
    /// Those of each position, or one for them all.
    fn all(&self) -> &[Weights];

    fn at(&self, position: usize) -> &Weights {
        match self.all() {
            [only] => only,
            each => &each[position],
        }
    }

    fn heaviest(&self) -> i64 {
        self.all().iter().flat_map(Weights::terms).map(|(_, weight)| weight.abs()).max().unwrap_or(0)
    }

    /// The greatest number that divides every total.
    fn unit(&self) -> i64 {
        self.all().iter().flat_map(Weights::terms).fold(0, |unit, (_, weight)| gcd(unit, weight)).max(1)
    }

    /// Bounds on the total of so many cells.
    fn range(&self, cells: usize) -> (i128, i128) {
        let copies = if self.all().len() == 1 { cells as i128 } else { 1 };
        let of_cell = |weights: &Weights| {
            weights.terms().fold((0, 0), |(least, most), (_, weight)| (weight.min(least), weight.max(most)))
        };
        self.all().iter().map(of_cell).fold((0, 0), |total, (least, most)| {
            (total.0 + copies * i128::from(least), total.1 + copies * i128::from(most))
        })
    }
}

impl Weighing for Weights {
    fn all(&self) -> &[Weights] {
        std::slice::from_ref(self)
    }
}

impl Weighing for Profile {
    fn all(&self) -> &[Weights] {
        match self {
            Profile::Even(weights) => weights.all(),
            Profile::ByPosition(each) => each,
        }
    }
}

impl Profile {
    /// In multiples of [`Weighing::unit`].
    pub fn reduced(&self) -> Profile {
        let unit = self.unit();
        self.map(|weights| weights.divided(unit))
    }

    pub fn map(&self, change: impl Fn(&Weights) -> Weights) -> Profile {
        match self {
            Profile::Even(weights) => Profile::Even(change(weights)),
            Profile::ByPosition(each) => Profile::ByPosition(each.iter().map(change).collect()),
        }
    }
}
