//! A problem as blocks, which are priced one by one, and linear linking constraints between them (Dantzig and
//! Wolfe, 1960).

mod auxiliary;
mod balance;
mod block;
mod build;
mod column;
mod linking;
mod linking_list;
mod mentors;
mod merge;
mod penalty;
mod presolve;
mod role;
mod row_blocks;
mod subproblem;
mod units;

pub(super) use block::{Block, BlockId, Nonzero, RowSum, Slot, Sums};
pub(super) use build::{Build, Relaxed};
pub(super) use column::{Column, Roster};
pub(super) use linking::{Linking, LinkingId};
pub(super) use role::Role;
pub(super) use units::Units;

#[derive(Clone)]
pub(super) struct Decomposition {
    pub blocks: Vec<Block>,
    pub linkings: Vec<Linking>,
    /// For each linking constraint, its number in the first decomposition, of which this one may be a part.
    origins: Vec<LinkingId>,
    /// A cost that every solution has.
    pub offset: i64,
    /// When rows are being counted: the most that may be used. There is then one block, and each row costs 1.
    pub head_count: Option<usize>,
    /// Whether costs count. They do not while the row count is being settled.
    pub has_costs: bool,
    /// Whether it is plain that there is no solution.
    pub is_infeasible: bool,
    pub units: Units,
}

impl Decomposition {
    pub fn block_ids(&self) -> impl Iterator<Item = BlockId> + Clone + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    /// The most rows that a block may have.
    pub fn count(&self, block: BlockId) -> usize {
        self.head_count.unwrap_or(self.blocks[block].rows.len())
    }

    /// The rows of the matrix, without those of auxiliary blocks.
    pub fn rows(&self) -> usize {
        self.block_ids()
            .filter(|&block| !self.blocks[block].is_auxiliary())
            .map(|block| self.count(block))
            .sum()
    }

    /// The number of columns in a roster.
    pub fn roster_size(&self) -> usize {
        self.block_ids().map(|block| self.count(block)).sum()
    }

    /// The length of the matrix's rows.
    pub fn length(&self) -> usize {
        self.blocks.first().map_or(0, Block::length)
    }

    /// The number of gates in one sweep over all blocks.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.circuit.size()).sum()
    }

    pub fn has_sums(&self) -> bool {
        self.blocks.iter().any(|block| block.sums.is_some())
    }

    /// Prices for the first decomposition's linking constraints, as prices for this one's.
    pub fn projected_prices(&self, prices: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&origin| prices[origin]).collect()
    }

    /// The reverse of [`Decomposition::projected_prices`].
    pub fn lift_prices(&self, of_part: &[f64], prices: &mut [f64]) {
        for (&origin, &price) in self.origins.iter().zip(of_part) {
            prices[origin] = price;
        }
    }

    /// About the size of a price. When rows are counted, the prices along one row add up to 1.
    pub fn price_unit(&self) -> f64 {
        let busy = || {
            self.linkings.iter().map(|linking| linking.position).collect::<rustc_hash::FxHashSet<_>>().len()
        };
        if self.head_count.is_some() { 1.0 / busy().max(1) as f64 } else { self.units.usual }
    }

    /// The same linking constraints and settings.
    fn with_blocks(&self, blocks: Vec<Block>) -> Decomposition {
        Decomposition { blocks, linkings: self.linkings.clone(), origins: self.origins.clone(), ..*self }
    }
}
