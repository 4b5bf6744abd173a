//! Random choices among numbers of any size.

use fastrand::Rng;
use num_bigint::BigUint;

/// An index, each in proportion to its weight. Some weight is positive.
pub(super) fn choose(weights: &[BigUint], random: &mut Rng) -> usize {
    let mut rest = below(&weights.iter().sum(), random);
    for (index, weight) in weights.iter().enumerate() {
        if rest < *weight {
            return index;
        }
        rest -= weight;
    }
    unreachable!("the number is below the weights' sum")
}

/// Draws as many bits as `end` has, again and again until they are below it.
pub(super) fn below(end: &BigUint, random: &mut Rng) -> BigUint {
    let digits = end.bits().div_ceil(32);
    loop {
        let number =
            BigUint::new((0..digits).map(|_| random.u32(..)).collect()) >> (32 * digits - end.bits());
        if number < *end {
            return number;
        }
    }
}
