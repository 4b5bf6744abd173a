//! Dense vectors and matrices, in the processor's widest registers.

use pulp::{Arch, Simd, WithSimd};

/// A pivot this small is taken for zero.
pub(super) const SINGULAR: f64 = 1e-9;

#[inline(always)]
fn add_with<S: Simd>(simd: S, sum: &mut [f64], factor: f64, other: &[f64]) {
    let (sum_head, sum_tail) = S::as_mut_simd_f64s(sum);
    let (head, tail) = S::as_simd_f64s(other);
    let wide = simd.splat_f64s(factor);
    for (total, &entry) in sum_head.iter_mut().zip(head) {
        *total = simd.mul_add_e_f64s(wide, entry, *total);
    }
    for (total, entry) in sum_tail.iter_mut().zip(tail) {
        *total += factor * entry;
    }
}

#[inline(always)]
fn dot_with<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let (a_head, a_tail) = S::as_simd_f64s(a);
    let (b_head, b_tail) = S::as_simd_f64s(b);
    let mut sum = simd.splat_f64s(0.0);
    for (&a, &b) in a_head.iter().zip(b_head) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    simd.reduce_sum_f64s(sum) + a_tail.iter().zip(b_tail).map(|(a, b)| a * b).sum::<f64>()
}

struct Add<'a>(&'a mut [f64], f64, &'a [f64]);

impl WithSimd for Add<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        add_with(simd, self.0, self.1, self.2);
    }
}

struct Dot<'a>(&'a [f64], &'a [f64]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        dot_with(simd, self.0, self.1)
    }
}

/// Adds a multiple of one vector to another of the same length.
pub(super) fn add(sum: &mut [f64], factor: f64, other: &[f64]) {
    if factor != 0.0 {
        Arch::new().dispatch(Add(sum, factor, other));
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    Arch::new().dispatch(Dot(a, b))
}

/// Inverts a square matrix in place, by Gauss-Jordan elimination with partial pivoting. `None` if it is singular.
pub(super) fn invert(lines: &mut [Vec<f64>]) -> Option<()> {
    let mut swaps = vec![];
    for step in 0..lines.len() {
        let largest =
            (step..lines.len()).max_by(|&a, &b| lines[a][step].abs().total_cmp(&lines[b][step].abs()))?;
        lines.swap(step, largest);
        swaps.push(largest);
        let mut pivot_line = std::mem::take(&mut lines[step]);
        let pivot =
            Some(std::mem::replace(&mut pivot_line[step], 1.0)).filter(|pivot| pivot.abs() > SINGULAR)?;
        for entry in &mut pivot_line {
            *entry /= pivot;
        }
        for line in lines.iter_mut().filter(|line| !line.is_empty()) {
            let factor = std::mem::take(&mut line[step]);
            add(line, -factor, &pivot_line);
        }
        lines[step] = pivot_line;
    }
    for line in lines {
        for (step, &other) in swaps.iter().enumerate().rev() {
            line.swap(step, other);
        }
    }
    Some(())
}
