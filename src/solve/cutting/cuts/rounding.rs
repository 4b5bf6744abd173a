//! Inequalities over whole numbers that start at 0, and the ways to round them.

use crate::base::gcd;
use crate::solve::cutting::program::{Row, Variable};

/// The largest weight of a cut. Many small numbers divide it, so a cut with small weights comes out exactly.
const LARGEST_WEIGHT: i128 = 55_440;
/// The divisors that are tried on one row.
const MOST_DIVISORS: usize = 8;

/// The solution to cut off, and the bounds that always hold.
pub(super) struct Point<'a> {
    pub values: &'a [f64],
    pub bounds: &'a [(i64, i64)],
}

#[derive(Clone, Copy)]
enum Subject<'a> {
    Variable(Variable),
    /// A row's activity, which is whole too.
    Activity(&'a Row),
}

/// The distance of a subject from one of its bounds.
#[derive(Clone, Copy)]
struct Item<'a> {
    subject: Subject<'a>,
    bound: i64,
    /// 1 from a lower bound, and -1 from an upper one.
    sign: i8,
    range: i64,
    /// At the point.
    distance: f64,
    weight: i128,
}

/// The weighted sum of the items is at most the limit.
#[derive(Clone)]
pub(super) struct Knapsack<'a> {
    items: Vec<Item<'a>>,
    limit: i128,
}

impl Item<'_> {
    /// Measures from the other bound. Returns what that adds to the limit.
    fn flip(&mut self) -> i128 {
        self.bound += i64::from(self.sign) * self.range;
        self.sign = -self.sign;
        self.distance = self.range as f64 - self.distance;
        self.weight = -self.weight;
        self.weight * i128::from(self.range)
    }
}

impl<'a> Knapsack<'a> {
    /// Adds a subject with a weight, measured from its nearer bound.
    fn push(&mut self, subject: Subject<'a>, weight: i128, value: f64, (low, high): (i64, i64)) {
        let mut item =
            Item { subject, bound: low, sign: 1, range: high - low, distance: value - low as f64, weight };
        self.limit -= weight * i128::from(low);
        if 2.0 * item.distance > item.range as f64 {
            self.limit += item.flip();
        }
        self.items.extend((weight != 0 && low < high).then_some(item));
    }

    fn of_terms(terms: impl Iterator<Item = (Variable, i128)>, limit: i128, point: &Point) -> Self {
        let mut knapsack = Knapsack { items: vec![], limit };
        for (variable, weight) in terms.filter(|&(_, weight)| weight != 0) {
            knapsack.push(
                Subject::Variable(variable),
                weight,
                point.values[variable],
                point.bounds[variable],
            );
        }
        knapsack
    }

    /// A row's upper limit, or with the sign -1 its lower one.
    pub fn of_row(row: &Row, sign: i128, point: &Point) -> Self {
        let terms = row.terms.iter().map(|&(variable, weight)| (variable, sign * i128::from(weight)));
        Knapsack::of_terms(terms, sign * i128::from(if sign > 0 { row.max } else { row.min }), point)
    }

    /// Multiples of rows, less the same multiples of their activities, come to 0.
    pub fn of_combination(multiples: &[(&'a Row, i128)], point: &Point) -> Self {
        let mut weights = vec![0; point.values.len()];
        for &(row, multiple) in multiples {
            for &(variable, weight) in &row.terms {
                weights[variable] += multiple * i128::from(weight);
            }
        }
        let mut knapsack = Knapsack::of_terms(weights.into_iter().enumerate(), 0, point);
        for &(row, multiple) in multiples {
            knapsack.push(Subject::Activity(row), -multiple, row.activity(point.values), (row.min, row.max));
        }
        knapsack
    }

    /// Mixed-integer rounding by a divisor. `None` if that divides the limit, or nearly.
    pub fn rounded(&self, divisor: i128) -> Option<Self> {
        let remainder = self.limit.rem_euclid(divisor);
        (divisor / 1000 < remainder && remainder <= divisor - divisor / 1000).then_some(())?;
        let round = |weight: i128| {
            (divisor - remainder) * weight.div_euclid(divisor)
                + (weight.rem_euclid(divisor) - remainder).max(0)
        };
        let items = self.items.iter().map(|item| Item { weight: round(item.weight), ..*item });
        Some(Knapsack { items: items.collect(), limit: round(self.limit) })
    }

    fn violation(&self) -> f64 {
        let sum: f64 = self.items.iter().map(|item| item.weight as f64 * item.distance).sum();
        let squares: f64 = self.items.iter().map(|item| (item.weight as f64).powi(2)).sum();
        (sum - self.limit as f64) / squares.sqrt().max(1.0)
    }

    /// By the weight of some item that is off its bound, or by a half or a quarter of that (Marchand and Wolsey, 2001).
    pub fn best_rounding(&self) -> Option<Self> {
        let mut divisors: Vec<i128> =
            self.items.iter().filter(|item| item.distance > 1e-6).map(|item| item.weight.abs()).collect();
        divisors.sort_unstable();
        divisors.dedup();
        let divisors =
            divisors.into_iter().rev().take(MOST_DIVISORS).flat_map(|whole| [whole, whole / 2, whole / 4]);
        let rounded = divisors.filter(|&divisor| divisor > 1).filter_map(|divisor| self.rounded(divisor));
        rounded.map(|cut| (cut.violation(), cut)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cut)| cut)
    }

    /// Items that cannot all be at their most are a cover. Measured from there, rounding by its heaviest lifts the others.
    pub fn cover(&self) -> Option<Self> {
        let mut cover = self.clone();
        for item in cover.items.iter_mut().filter(|item| item.weight < 0) {
            cover.limit += item.flip();
        }
        let shortfall = |item: &Item| (item.range as f64 - item.distance) / item.weight as f64;
        cover.items.sort_by(|a, b| shortfall(a).total_cmp(&shortfall(b)));
        let mut heaviest = 0;
        for item in &mut cover.items {
            if cover.limit < 0 {
                break;
            }
            heaviest = heaviest.max(item.weight);
            cover.limit += item.flip();
        }
        (cover.limit < 0 && heaviest > 1).then(|| cover.rounded(heaviest))?
    }

    /// In the program's variables, with small weights.
    pub fn to_row(&self, point: &Point) -> Option<Row> {
        let mut weights = vec![];
        let mut limit = self.limit;
        for item in &self.items {
            let weight = item.weight * i128::from(item.sign);
            limit += weight * i128::from(item.bound);
            match item.subject {
                Subject::Variable(variable) => weights.push((variable, weight)),
                Subject::Activity(row) => weights
                    .extend(row.terms.iter().map(|&(variable, each)| (variable, weight * i128::from(each)))),
            }
        }
        weights.sort_unstable_by_key(|&(variable, _)| variable);
        let summed =
            weights.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|term| term.1).sum()));
        Knapsack::of_terms(summed, limit, point).scaled_down().as_row(point)
    }

    /// A weight may be rounded down, since no item is negative, or up, if the limit grows by all that this can add.
    fn scaled_down(mut self) -> Self {
        let heaviest = self.items.iter().map(|item| item.weight.abs()).max().unwrap_or(0);
        let divisor = (heaviest / LARGEST_WEIGHT).max(1);
        for item in &mut self.items {
            let missing = (-item.weight).rem_euclid(divisor);
            let added = missing.saturating_mul(item.range.into());
            if added <= divisor / 1000 {
                self.limit += added;
                item.weight += missing;
            }
            item.weight = item.weight.div_euclid(divisor);
        }
        Knapsack { limit: self.limit.div_euclid(divisor), ..self }
    }

    /// Its subjects must be variables.
    fn as_row(&self, point: &Point) -> Option<Row> {
        let common = self.items.iter().fold(0, |common, item| gcd(common, item.weight as i64)).max(1);
        let mut limit = self.limit.div_euclid(common.into());
        let mut terms = vec![];
        for item in &self.items {
            let Subject::Variable(variable) = item.subject else { return None };
            let weight = item.weight as i64 / common * i64::from(item.sign);
            limit += i128::from(weight) * i128::from(item.bound);
            terms.push((variable, weight));
        }
        let row = Row::new(terms, i64::MIN, i64::try_from(limit).ok()?);
        let is_sound = !row.terms.is_empty() && row.fits(point.bounds) && row.range(point.bounds).0 <= limit;
        is_sound.then_some(row)
    }
}
