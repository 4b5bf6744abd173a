//! The inverse of a simplex basis, kept whole. The bases here are small and fill in, so dense is fastest.

use pulp::{Arch, Simd, WithSimd};

/// Entries this small are taken for rounding noise.
const NOISE: f64 = 1e-11;
/// Vectors are padded with zeros to a multiple of this, which every processor's registers divide.
const PADDING: usize = 8;

/// Stored column by column: one for each constraint, with an entry for each place in the basis.
#[derive(Clone, Default)]
pub(super) struct Inverse {
    columns: Vec<Vec<f64>>,
    /// The squared length of each row, for the dual's steepest edge.
    pub norms: Vec<f64>,
}

fn padded(vector: impl Iterator<Item = f64>, size: usize) -> Vec<f64> {
    vector.chain(std::iter::repeat(0.0)).take(size.next_multiple_of(PADDING)).collect()
}

/// Subtracts a multiple of `image` from each column, and multiplies `image` by the columns as they were.
struct Eliminate<'a> {
    columns: &'a mut [Vec<f64>],
    factors: &'a [f64],
    image: &'a [f64],
    /// Gets the rows times the factors, as they were.
    overlaps: &'a mut [f64],
}

impl WithSimd for Eliminate<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let (image, overlaps) = (S::as_simd_f64s(self.image).0, S::as_mut_simd_f64s(self.overlaps).0);
        let mut product = Vec::with_capacity(self.columns.len());
        for (column, &factor) in self.columns.iter_mut().zip(self.factors) {
            let (column, mut sum) = (S::as_mut_simd_f64s(column).0, simd.splat_f64s(0.0));
            let (plus, minus) = (simd.splat_f64s(factor), simd.splat_f64s(-factor));
            for ((own, &image), overlap) in column.iter_mut().zip(image).zip(overlaps.iter_mut()) {
                sum = simd.mul_add_e_f64s(*own, image, sum);
                if factor != 0.0 {
                    *overlap = simd.mul_add_e_f64s(*own, plus, *overlap);
                    *own = simd.mul_add_e_f64s(minus, image, *own);
                }
            }
            product.push(simd.reduce_sum_f64s(sum));
        }
        product
    }
}

impl Inverse {
    pub fn identity(size: usize) -> Self {
        let unit = |own| padded((0..size).map(|place| f64::from(place == own)), size);
        Inverse { columns: (0..size).map(unit).collect(), norms: vec![1.0; size] }
    }

    pub fn row(&self, place: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[place]).collect()
    }

    /// The inverse times a sparse vector.
    pub fn times(&self, vector: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sum = vec![0.0; self.columns.len()];
        for (index, weight) in vector {
            sum.iter_mut().zip(&self.columns[index]).for_each(|(total, entry)| *total += weight * entry);
        }
        sum
    }

    /// A vector times the inverse.
    pub fn after(&mut self, vector: impl Iterator<Item = f64>) -> Vec<f64> {
        let size = self.columns.len();
        let (image, zeros) = (&padded(vector, size), vec![0.0; size.next_multiple_of(PADDING)]);
        Arch::new().dispatch(Eliminate {
            columns: &mut self.columns,
            factors: &zeros,
            image,
            overlaps: &mut zeros.clone(),
        })
    }

    /// Replaces the basis's column at `place` by the one with this image. Returns the image times the old
    /// inverse, which the primal's steepest edge needs, and which is nearly free while the memory is at hand.
    pub fn pivot(&mut self, place: usize, image: &[f64]) -> Vec<f64> {
        let scaled = |entry: f64| if entry.abs() < NOISE { 0.0 } else { entry / image[place] };
        let factors: Vec<f64> = self.columns.iter().map(|column| scaled(column[place])).collect();
        let image = &padded(image.iter().copied(), image.len());
        let mut overlaps = vec![0.0; image.len()];
        let product = Arch::new().dispatch(Eliminate {
            columns: &mut self.columns,
            factors: &factors,
            image,
            overlaps: &mut overlaps,
        });
        self.columns.iter_mut().zip(&factors).for_each(|(column, &factor)| column[place] = factor);
        let own_norm: f64 = factors.iter().map(|factor| factor * factor).sum();
        for ((norm, entry), overlap) in self.norms.iter_mut().zip(image).zip(overlaps) {
            *norm = (*norm - 2.0 * entry * overlap + entry * entry * own_norm).max(1e-3);
        }
        self.norms[place] = own_norm;
        product
    }

    /// Adds a constraint whose slack is basic. `coefficients` are those of the basic columns in it.
    pub fn push(&mut self, coefficients: &[f64], sign: f64) {
        let size = self.columns.len();
        let mut row = if coefficients.contains(&1.0) {
            self.after(coefficients.iter().copied())
        } else {
            vec![0.0; size]
        };
        row.push(-1.0);
        self.columns.push(vec![]);
        for (column, entry) in self.columns.iter_mut().zip(&row) {
            column.resize((size + 1).next_multiple_of(PADDING), 0.0);
            column[size] = -sign * entry;
        }
        self.norms.push(row.iter().map(|entry| entry * entry).sum());
    }

    /// Drops the last constraint, whose slack is basic at `place`. The last place moves there.
    pub fn pop(&mut self, place: usize) {
        self.columns.pop();
        self.norms.swap_remove(place);
        let last = self.columns.len();
        for column in &mut self.columns {
            column[place] = column[last];
            column[last] = 0.0;
            column.truncate(last.next_multiple_of(PADDING));
        }
    }
}
