//! The inverse of a simplex basis, kept whole. The bases here are small and fill in, so dense is fastest.

/// Entries this small are taken for rounding noise.
const NOISE: f64 = 1e-11;

#[derive(Clone, Default)]
pub(super) struct Inverse {
    /// One row for each place in the basis, with an entry for each constraint.
    pub rows: Vec<Vec<f64>>,
    /// The squared length of each row, for steepest-edge pricing.
    pub norms: Vec<f64>,
}

/// `row -= factor * pivot`, and the new squared length. Summed in fixed lanes, so every machine gets the same.
#[inline(always)]
fn subtract(row: &mut [f64], pivot: &[f64], factor: f64) -> f64 {
    let mut lanes = [0.0; 16];
    let ((row_chunks, row_rest), (pivot_chunks, pivot_rest)) =
        (row.as_chunks_mut::<16>(), pivot.as_chunks::<16>());
    for (own, other) in row_chunks.iter_mut().zip(pivot_chunks) {
        for lane in 0..16 {
            own[lane] -= factor * other[lane];
            lanes[lane] += own[lane] * own[lane];
        }
    }
    let mut norm: f64 = lanes.iter().sum();
    for (own, other) in row_rest.iter_mut().zip(pivot_rest) {
        *own -= factor * other;
        norm += *own * *own;
    }
    norm
}

impl Inverse {
    /// Replaces the column at `place` by one whose image is `column`. Returns the number of rows touched.
    pub fn pivot(&mut self, place: usize, column: &[f64]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been found to support AVX2.
            return unsafe { self.pivot_with_avx2(place, column) };
        }
        self.eliminate(place, column)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn pivot_with_avx2(&mut self, place: usize, column: &[f64]) -> usize {
        self.eliminate(place, column)
    }

    #[inline(always)]
    fn eliminate(&mut self, place: usize, column: &[f64]) -> usize {
        let mut pivot = std::mem::take(&mut self.rows[place]);
        for entry in &mut pivot {
            *entry = if entry.abs() < NOISE { 0.0 } else { *entry / column[place] };
        }
        let mut touched = 0;
        for (index, &factor) in column.iter().enumerate() {
            if index != place && factor.abs() > NOISE {
                self.norms[index] = subtract(&mut self.rows[index], &pivot, factor);
                touched += 1;
            }
        }
        self.norms[place] = pivot.iter().map(|entry| entry * entry).sum();
        self.rows[place] = pivot;
        touched
    }

    /// The sum of the rows, each with its weight.
    pub fn combine(&self, weights: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sum = vec![0.0; self.rows.len()];
        for (row, weight) in self.rows.iter().zip(weights).filter(|(_, weight)| *weight != 0.0) {
            sum.iter_mut().zip(row).for_each(|(total, entry)| *total += weight * entry);
        }
        sum
    }

    /// Adds a constraint whose slack is basic. `coefficients` are those of the basic columns in it.
    pub fn push(&mut self, coefficients: impl Iterator<Item = f64>, sign: f64) {
        let mut row: Vec<f64> = self.combine(coefficients).into_iter().map(|entry| -sign * entry).collect();
        row.push(sign);
        self.rows.iter_mut().for_each(|other| other.push(0.0));
        self.norms.push(row.iter().map(|entry| entry * entry).sum());
        self.rows.push(row);
    }

    /// Drops the last constraint, whose slack is basic at `place`. The last place moves there.
    pub fn pop(&mut self, place: usize) {
        self.rows.swap_remove(place);
        self.norms.swap_remove(place);
        self.rows.iter_mut().for_each(|row| _ = row.pop());
    }
}
