//! The sizes of a problem's costs, and the fixed point in which its bounds are exact.

use rustc_hash::FxHashSet;

use super::block::Block;
use super::linking::Linking;
use crate::solve::priced::tuning::build::{FINEST_SCALE, PRICE_IN_WAGES, WIDEST_COST_RATIO};
use crate::solve::priced::tuning::tree::DEEPEST;

/// The scaled costs of a word, and its scaled prices, each stay below this: far from overflow, or where a block
/// has sums, exact in the floating point of its tables.
const ROOM: i64 = 1 << 57;
const ROOM_WITH_SUMS: i64 = 1 << 50;
/// A price may have to pay for a whole word, or for this many penalties at once.
const PENALTIES_PER_PRICE: i128 = 64;

#[derive(Clone, Copy, Default)]
pub(in crate::solve::priced) struct Units {
    /// The price that stands for a cost of 1.
    pub scale: i64,
    pub room: i64,
    /// No scaled price is larger than this, so those of a word fit in the room.
    pub dearest_price: i64,
    /// The largest cost of one cell or one missing row.
    pub largest: f64,
    /// About the largest price to expect. It is lower where cells have wages, which prices follow.
    pub usual: f64,
    /// The smallest such cost that is not zero, within reason. Heuristics ignore smaller differences.
    pub granularity: f64,
    /// The same with a far lower floor, and with the costs of gates. Only reinforcement tells such costs apart.
    pub finest: f64,
}

/// Bounds on the size of a block's costs and coefficients.
struct Sizes {
    /// Of any part of a word, since large costs of opposite signs may cancel in the whole.
    word: i128,
    gate: i64,
    /// The least cost of a gate, of those that have one.
    cheapest_gate: Option<i64>,
    coefficients: i128,
}

impl Sizes {
    fn of(block: &Block) -> Sizes {
        let circuit = &block.circuit;
        let with_costs = if circuit.has_costs() { 0..circuit.size() } else { 0..0 };
        let gate_costs = with_costs.map(|gate| circuit.cost(gate).abs()).filter(|&cost| cost > 0);
        let gate = gate_costs.clone().max().unwrap_or(0);
        let parts = if gate == 0 { vec![] } else { circuit.cost_ranges() };
        let derivation = parts
            .into_iter()
            .chain([circuit.cost_range()])
            .map(|(a, b)| a.saturating_abs().max(b.saturating_abs()));
        let cells = block
            .costs
            .chunks(block.symbols())
            .map(|costs| i128::from(costs.iter().map(|c| c.abs()).max().unwrap_or(0)));
        let sums = block.row_sums().iter().map(|sum| {
            let steepest = sum.penalty.finite_slopes().map(i64::abs).max().unwrap_or(0);
            sum.penalty.nearest(sum.range.0).0.abs()
                + i128::from(steepest) * i128::from(sum.range.1 - sum.range.0)
        });
        let of_slot = |slot| {
            block.nonzeros.of(slot).iter().map(|nonzero| i128::from(nonzero.coefficient.abs())).sum::<i128>()
        };
        let of_position =
            |at| (0..block.symbols()).map(|symbol| of_slot(block.slot(at, symbol))).max().unwrap_or(0);
        Sizes {
            word: 2 * i128::from(derivation.fold(gate, i64::max)) + cells.chain(sums).sum::<i128>(),
            gate,
            cheapest_gate: gate_costs.min(),
            coefficients: (0..block.length()).map(of_position).sum(),
        }
    }
}

/// The dearest cell, if most of those that count toward linking constraints have a cost.
fn dearest_wage(blocks: &[Block]) -> Option<i64> {
    let rows = || blocks.iter().filter(|block| !block.is_auxiliary());
    let costs = rows().flat_map(|block| block.nonzeros.all().iter().map(|nonzero| block.costs[nonzero.slot]));
    let (paid, all, dearest) = costs.fold((0usize, 0, 0), |(paid, all, dearest), cost| {
        (paid + usize::from(cost > 0), all + 1, cost.max(dearest))
    });
    (2 * paid > all).then_some(dearest)
}

impl Units {
    /// `None` where the costs are too large to price.
    pub(super) fn of(blocks: &[Block], linkings: &[Linking], has_costs: bool) -> Option<Units> {
        let sizes: Vec<Sizes> = blocks.iter().map(Sizes::of).collect();
        let mut seen = FxHashSet::default();
        let penalties: Vec<_> =
            linkings.iter().filter(|linking| seen.insert(std::sync::Arc::as_ptr(&linking.penalty))).collect();
        let steepest = penalties
            .iter()
            .flat_map(|linking| linking.penalty.finite_slopes())
            .map(i64::abs)
            .max()
            .unwrap_or(0);
        let dearest = sizes.iter().map(|sizes| sizes.word).max().unwrap_or(0) + 1;

        let room = if blocks.iter().any(|block| block.sums.is_some()) { ROOM_WITH_SUMS } else { ROOM };
        let terms = sizes.iter().map(|sizes| sizes.coefficients).max().unwrap_or(0) + DEEPEST as i128;
        let dearest_price = (i128::from(room) / terms / 2) as i64;
        let scale = (i128::from(dearest_price) / (dearest + PENALTIES_PER_PRICE * i128::from(steepest)))
            .clamp(1, FINEST_SCALE.into()) as i64;
        if dearest.max(i128::from(steepest) * terms) > room.into() {
            return None;
        }

        // Of a squared penalty, only the first steps are ever near the optimum.
        let first_steps = penalties.iter().flat_map(|linking| {
            let slopes = || linking.penalty.finite_slopes();
            [slopes().filter(|&slope| slope < 0).last(), slopes().find(|&slope| slope > 0)]
        });
        let cells = blocks.iter().flat_map(|block| block.costs.iter().copied());
        let of_sums = blocks.iter().flat_map(Block::row_sums).flat_map(|sum| {
            sum.penalty.finite_slopes().filter(|&slope| slope != 0).min_by_key(|slope| slope.abs())
        });
        let costs = first_steps.flatten().chain(cells).chain(of_sums).map(i64::abs).filter(|&cost| cost > 0);
        let (least, most) =
            costs.fold((i64::MAX, 1), |(least, most), cost| (least.min(cost), most.max(cost)));
        let largest = sizes.iter().filter(|_| has_costs).map(|sizes| sizes.gate).fold(most, i64::max) as f64;
        let usual = dearest_wage(blocks).map_or(largest, |wage| largest.min(PRICE_IN_WAGES * wage as f64));
        let granularity = (least as f64).clamp(usual / WIDEST_COST_RATIO, usual);
        let finest = sizes.iter().filter_map(|sizes| sizes.cheapest_gate).fold(least, i64::min) as f64;
        let finest = finest.clamp(granularity / WIDEST_COST_RATIO, granularity);
        Some(Units { usual, scale, room, dearest_price, largest, granularity, finest })
    }

    /// A price in fixed point.
    pub fn scaled(&self, price: f64) -> i64 {
        ((price * self.scale as f64 + 0.5f64.copysign(price)) as i64)
            .clamp(-self.dearest_price, self.dearest_price)
    }
}
