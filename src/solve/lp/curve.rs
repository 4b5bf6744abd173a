//! What a row's activity costs.

/// A convex piecewise-linear function. Piece `k` runs from break `k - 1` to break `k`.
#[derive(Clone)]
pub(crate) struct Curve {
    breaks: Vec<f64>,
    /// By piece. An infinite one forbids its piece.
    slopes: Vec<f64>,
    /// By break.
    heights: Vec<f64>,
}

impl Curve {
    /// There is at least one break, and one slope more.
    pub fn new(breaks: Vec<f64>, slopes: Vec<f64>, first_height: f64) -> Self {
        Curve::through(breaks, slopes, (0, first_height))
    }

    pub fn at_least(min: f64) -> Self {
        Curve::new(vec![min], vec![f64::NEG_INFINITY, 0.0], 0.0)
    }

    pub fn at_most(max: f64) -> Self {
        Curve::new(vec![max], vec![0.0, f64::INFINITY], 0.0)
    }

    pub fn exactly(value: f64) -> Self {
        Curve::new(vec![value], vec![f64::NEG_INFINITY, f64::INFINITY], 0.0)
    }

    fn through(breaks: Vec<f64>, slopes: Vec<f64>, (anchor, height): (usize, f64)) -> Self {
        let mut heights = vec![height; breaks.len()];
        for k in anchor + 1..breaks.len() {
            heights[k] = heights[k - 1] + slopes[k] * (breaks[k] - breaks[k - 1]);
        }
        for k in (0..anchor).rev() {
            heights[k] = heights[k + 1] - slopes[k + 1] * (breaks[k + 1] - breaks[k]);
        }
        Curve { breaks, slopes, heights }
    }

    /// The largest curve below this one whose duals, which are its slopes negated, are within `radius` of
    /// `centre`. Also returns the activities at which the two agree.
    pub(super) fn boxed(&self, centre: f64, radius: f64) -> (Curve, (f64, f64)) {
        let last = self.breaks.len();
        let middle = (-centre).clamp(self.slopes[0], self.slopes[last]);
        let (least, most) = (middle - radius, middle + radius);
        let first_kept = self.slopes.partition_point(|&slope| slope < least);
        let first_cut = self.slopes.partition_point(|&slope| slope <= most);
        let anchor = first_kept.saturating_sub(1);
        let slopes = self.slopes.iter().map(|slope| slope.clamp(least, most)).collect();
        let boxed = Curve::through(self.breaks.clone(), slopes, (anchor, self.heights[anchor]));
        (boxed, (self.ends(first_kept).0, self.ends(first_cut - 1).1))
    }

    pub(super) fn slope(&self, piece: usize) -> f64 {
        self.slopes[piece]
    }

    /// How much the slope rises at a break.
    pub(super) fn bend(&self, at: usize) -> f64 {
        self.slopes[at + 1] - self.slopes[at]
    }

    pub(super) fn ends(&self, piece: usize) -> (f64, f64) {
        let low = piece.checked_sub(1).map_or(f64::NEG_INFINITY, |before| self.breaks[before]);
        (low, self.breaks.get(piece).copied().unwrap_or(f64::INFINITY))
    }

    pub(super) fn break_at(&self, index: usize) -> f64 {
        self.breaks[index]
    }

    pub(super) fn piece_of(&self, activity: f64) -> usize {
        self.breaks.partition_point(|&point| point < activity)
    }

    pub(super) fn flattest_piece(&self) -> usize {
        (0..self.slopes.len())
            .min_by(|&a, &b| self.slopes[a].abs().total_cmp(&self.slopes[b].abs()))
            .unwrap_or(0)
    }

    /// The height of the line through a piece, which may be extended past the piece's ends.
    pub(super) fn height_on(&self, piece: usize, activity: f64) -> f64 {
        let anchor = piece.min(self.breaks.len() - 1);
        self.heights[anchor] + self.slopes[piece] * (activity - self.breaks[anchor])
    }
}
