//! What a total costs, as a convex piecewise-linear function of a whole number.

use crate::model::Band;
use crate::solve::lp::Curve;
use crate::solve::priced::tuning::build::MOST_STEPS;

/// The slopes of the pieces that are forbidden.
const LEFT_WALL: i64 = i64::MIN;
const RIGHT_WALL: i64 = i64::MAX;

/// Piece `k` runs from break `k - 1` to break `k`. There is at least one break.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::solve::priced) struct Penalty {
    breaks: Vec<i64>,
    /// By break.
    heights: Vec<i64>,
    /// By piece. They ascend.
    slopes: Vec<i64>,
}

/// What some bands come to, together.
pub(super) enum Shape {
    Convex(Penalty),
    /// The least total that is allowed, and the cost of each from there on.
    Irregular(i64, Vec<i64>),
    Unmeetable,
    /// Squared or irregular over too many totals.
    TooWide,
}

impl Shape {
    /// For a total of `unit` times a number in `range`.
    pub fn of(bands: &[Band], unit: i64, range: (i64, i64)) -> Shape {
        let floor = |total: i64| total.div_euclid(unit);
        let ceiling = |total: i64| total.div_euclid(unit) + i64::from(total % unit != 0);
        let limits = bands
            .iter()
            .map(Band::limits)
            .fold((i64::MIN, i64::MAX), |all, (min, max)| (all.0.max(ceiling(min)), all.1.min(floor(max))));
        let (low, high) = (range.0.max(limits.0), range.1.min(limits.1));
        if low > high {
            return Shape::Unmeetable;
        }
        let mut points = vec![low, high];
        for band in bands {
            let [min, max] = [ceiling(band.min), floor(band.max)].map(|end| end.clamp(low, high));
            let (below, above) = match band.is_squared {
                true => (
                    if band.under.unwrap_or(0) == 0 { min } else { low },
                    if band.over.unwrap_or(0) == 0 { max } else { high },
                ),
                false => ((min - 1).max(low), (max + 1).min(high)),
            };
            if (min - below).max(above - max) > MOST_STEPS as i64 {
                return Shape::TooWide;
            }
            points.extend((below..=min).chain(max..=above));
        }
        points.sort_unstable();
        points.dedup();
        let cost = |number: i64| {
            bands.iter().filter_map(|band| band.cost(i128::from(number) * i128::from(unit))).sum::<i128>()
                as i64
        };
        match Penalty::through(&points, cost, (limits.0 > range.0, limits.1 < range.1)) {
            Some(penalty) => Shape::Convex(penalty),
            None if high - low > MOST_STEPS as i64 => Shape::TooWide,
            None => Shape::Irregular(low, (low..=high).map(cost).collect()),
        }
    }
}

impl Penalty {
    /// No cost from `min` to `max`, and nothing else allowed.
    pub fn between(min: Option<i64>, max: Option<i64>) -> Penalty {
        let mut breaks: Vec<i64> = min.into_iter().chain(max).collect();
        breaks.dedup();
        breaks.extend(breaks.is_empty().then_some(0));
        let mut slopes = vec![min.map_or(0, |_| LEFT_WALL)];
        slopes.extend((breaks.len() > 1).then_some(0).into_iter().chain([max.map_or(0, |_| RIGHT_WALL)]));
        Penalty { heights: vec![0; breaks.len()], breaks, slopes }
    }

    /// Straight between the points, and with or without a wall at each end. `None` if that is not convex.
    fn through(points: &[i64], cost: impl Fn(i64) -> i64, walls: (bool, bool)) -> Option<Penalty> {
        let inner: Vec<i64> =
            points.windows(2).map(|pair| (cost(pair[1]) - cost(pair[0])) / (pair[1] - pair[0])).collect();
        let first = if walls.0 { LEFT_WALL } else { inner.first().copied().unwrap_or(0) };
        let last = if walls.1 { RIGHT_WALL } else { inner.last().copied().unwrap_or(0) };
        let mut slopes = [vec![first], inner, vec![last]].concat();
        let mut breaks: Vec<i64> = points
            .iter()
            .zip(slopes.windows(2))
            .filter(|(_, pair)| pair[0] != pair[1])
            .map(|(&point, _)| point)
            .collect();
        slopes.dedup();
        if breaks.is_empty() {
            breaks = vec![points[0]];
            slopes = vec![first, last];
        }
        slopes.is_sorted().then(|| Penalty {
            heights: breaks.iter().map(|&point| cost(point)).collect(),
            breaks,
            slopes,
        })
    }

    pub fn breaks(&self) -> &[i64] {
        &self.breaks
    }

    /// `None` for a piece that is forbidden.
    pub fn slope(&self, piece: usize) -> Option<i64> {
        Some(self.slopes[piece]).filter(|slope| ![LEFT_WALL, RIGHT_WALL].contains(slope))
    }

    pub fn finite_slopes(&self) -> impl Iterator<Item = i64> + use<'_> {
        (0..self.slopes.len()).filter_map(|piece| self.slope(piece))
    }

    pub fn has_costs(&self) -> bool {
        self.heights[0] != 0 || self.finite_slopes().any(|slope| slope != 0)
    }

    /// The least and the most that are allowed.
    pub fn limits(&self) -> (i64, i64) {
        let last = self.breaks.len();
        (
            self.slope(0).map_or(self.breaks[0], |_| i64::MIN),
            self.slope(last).map_or(self.breaks[last - 1], |_| i64::MAX),
        )
    }

    /// The prices for which [`Penalty::least_with`] has a least. They are the slopes, negated.
    pub fn price_range(&self) -> (f64, f64) {
        (-(self.slopes[self.breaks.len()] as f64), -(self.slopes[0] as f64))
    }

    /// Whether a total can be too low, and whether it can be too high.
    pub fn sides(&self) -> (bool, bool) {
        (self.slopes[0] < 0, self.slopes[self.breaks.len()] > 0)
    }

    /// `None` if the total is forbidden.
    pub fn cost(&self, total: i64) -> Option<i128> {
        let piece = self.breaks.partition_point(|&point| point < total);
        let anchor = piece.min(self.breaks.len() - 1);
        let distance = i128::from(total) - i128::from(self.breaks[anchor]);
        Some(
            i128::from(self.heights[anchor])
                + if distance == 0 { 0 } else { distance * i128::from(self.slope(piece)?) },
        )
    }

    /// The cost of the nearest total that is allowed, and the distance to it.
    pub fn nearest(&self, total: i64) -> (i128, i64) {
        let (min, max) = self.limits();
        (self.cost(total.clamp(min, max)).unwrap_or(0), (total - total.clamp(min, max)).abs())
    }

    /// The one slope of all totals from `low` to `high`, if they are allowed and there is one.
    pub fn slope_within(&self, (low, high): (i64, i64)) -> Option<i64> {
        let piece = self.breaks.partition_point(|&point| point <= low);
        if low == high {
            self.cost(low).map(|_| 0)
        } else {
            self.slope(piece).filter(|_| self.breaks.get(piece).is_none_or(|&end| end >= high))
        }
    }

    /// The scaled price cut to [`Penalty::price_range`].
    pub fn clamp_price(&self, price: i64, scale: i64) -> i64 {
        let end = |piece: usize| self.slope(piece).map(|slope| -slope * scale);
        price.max(end(self.breaks.len()).unwrap_or(i64::MIN)).min(end(0).unwrap_or(i64::MAX))
    }

    /// The scaled cost of a total, plus a scaled price for each unit of it.
    fn priced(&self, total: i64, price: i64, scale: i64) -> Option<i128> {
        Some(self.cost(total)? * i128::from(scale) + i128::from(price) * i128::from(total))
    }

    /// The total at which the scaled cost plus the price of each unit is least, and that least. The price must
    /// be in range. By convexity it is the break where the sum stops falling.
    pub fn least_with(&self, price: i64, scale: i64) -> (i64, i128) {
        let falling = self.slopes[1..self.breaks.len()].partition_point(|&slope| slope * scale + price < 0);
        (self.breaks[falling], self.priced(self.breaks[falling], price, scale).unwrap_or(0))
    }

    /// The same total, for any price. Out of range it is as far off as can be.
    pub fn cheapest_total(&self, price: i64, scale: i64) -> i64 {
        match price.cmp(&self.clamp_price(price, scale)) {
            std::cmp::Ordering::Less => i64::MAX,
            std::cmp::Ordering::Equal => self.least_with(price, scale).0,
            std::cmp::Ordering::Greater => i64::MIN,
        }
    }

    /// Forbids the totals that are dearer at this price than the cheapest by more than `gap`, where they begin
    /// within `reach` of the cheapest.
    pub fn trimmed(&self, price: i64, scale: i64, gap: i128, reach: i64) -> Option<Penalty> {
        let (centre, least) = self.least_with(price, scale);
        let is_out = |total: i64| self.priced(total, price, scale).is_none_or(|value| value - least > gap);
        let end = |side: i64| (0..=reach).map(|step| centre + side * step).find(|total| is_out(total + side));
        let (min, max) = (end(-1).unwrap_or(self.limits().0), end(1).unwrap_or(self.limits().1));
        if (min, max) == self.limits() {
            return None;
        }
        let ends = [
            min.max(self.breaks[0].min(centre - reach) - 1),
            max.min(self.breaks[self.breaks.len() - 1].max(centre + reach) + 1),
        ];
        let mut points: Vec<i64> =
            self.breaks.iter().map(|&point| point.clamp(min, max)).chain(ends).collect();
        points.sort_unstable();
        points.dedup();
        Penalty::through(
            &points,
            |total| self.cost(total).unwrap_or(0) as i64,
            (min > i64::MIN, max < i64::MAX),
        )
    }

    /// With a slope in place of each wall, steeper by `violation_cost` than all the others.
    pub fn softened(&self, violation_cost: i64) -> Penalty {
        let (least, most) =
            self.finite_slopes().fold((0, 0), |(least, most), slope| (slope.min(least), slope.max(most)));
        let slopes = self
            .slopes
            .iter()
            .map(|&slope| slope.clamp(least - violation_cost, most + violation_cost))
            .collect();
        Penalty { slopes, ..self.clone() }
    }

    /// The price of the method of multipliers at a total: `price`, plus `penalty weight` for each unit that
    /// the total is short of what the penalty would have at the new price.
    pub fn augmented_price(&self, price: f64, penalty_weight: f64, total: f64) -> f64 {
        for (&point, slopes) in self.breaks.iter().zip(self.slopes.windows(2)) {
            let at_break = price + penalty_weight * (point as f64 - total);
            if at_break >= -(slopes[1] as f64) {
                return at_break.min(-(slopes[0] as f64));
            }
        }
        self.price_range().0
    }

    /// The augmented Lagrangian of a total, whose slope is [`Penalty::augmented_price`] negated.
    pub fn augmented_cost(&self, price: f64, penalty_weight: f64, total: f64) -> f64 {
        let new_price = self.augmented_price(price, penalty_weight, total);
        let each = self
            .breaks
            .iter()
            .zip(&self.heights)
            .map(|(&point, &height)| height as f64 + new_price * (point as f64 - total));
        each.fold(f64::INFINITY, f64::min) - (new_price - price).powi(2) / (2.0 * penalty_weight)
    }

    /// For the simplex: as a function of the total less `shift`, with `unit` for a cost of 1.
    pub fn curve(&self, shift: i64, unit: f64) -> Curve {
        let slope = |piece| {
            self.slope(piece)
                .map_or(f64::INFINITY.copysign(self.slopes[piece] as f64), |slope| slope as f64 / unit)
        };
        let breaks = self.breaks.iter().map(|point| (point - shift) as f64).collect();
        Curve::new(breaks, (0..self.slopes.len()).map(slope).collect(), self.heights[0] as f64 / unit)
    }
}
