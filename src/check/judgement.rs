//! What the checker says of one sequence.

use crate::model::Band;

/// Why a sequence breaks a rule.
pub(super) struct Breach {
    /// The index in the sequence where that shows, if there is one.
    pub at: Option<usize>,
    pub cause: String,
}

/// What a sequence costs under a rule, or why it breaks it.
pub(super) type Judgement = Result<i128, Breach>;
/// The side on which a total breaks its band.
pub(super) enum Miss {
    Under,
    Over,
}

/// What a total costs, or how it breaks its band.
pub(super) fn charge(band: &Band, total: i128) -> Result<i128, Miss> {
    let sides = [
        (i128::from(band.min) - total, band.under, Miss::Under),
        (total - i128::from(band.max), band.over, Miss::Over),
    ];
    let mut cost = 0;
    for (miss, each, side) in sides.into_iter().filter(|(miss, ..)| *miss > 0) {
        let units = if band.is_squared { miss.saturating_mul(miss) } else { miss };
        // Anything this large is past the cost limit, and must only not overflow when it is added up.
        cost += units.saturating_mul(each.ok_or(side)?.into()).clamp(-1 << 80, 1 << 80);
    }
    Ok(cost)
}
