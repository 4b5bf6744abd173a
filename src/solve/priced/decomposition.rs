//! The problem that prices are put on: blocks of like rows, and the needs that tie them.

mod column;
mod problem;
mod subproblem;

pub(super) use column::Column;

use std::sync::Arc;

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::lower::SimpleNeed as Need;
use crate::lower::{Class, RowModel};
use crate::model::Sum;

/// Prices are whole multiples of one over this, or of a larger fraction where costs are huge.
const FINEST_SCALE: i64 = 1 << 24;
/// The scaled costs of a word, and its scaled prices, each stay below this, far from overflow.
pub(super) const PRICE_ROOM: i64 = 1 << 57;

/// Rows with the same rules and costs. A block with sums has one row, unless the rows are being counted.
#[derive(Clone)]
pub(super) struct Block {
    pub rows: Vec<usize>,
    pub circuit: Arc<Circuit>,
    pub sums: Vec<Sum>,
    /// What the circuit supports.
    pub domains: Domains,
    /// By position and symbol.
    pub costs: Vec<i64>,
    /// Each (position, symbol) that counts toward a need, with that need. Sorted.
    pub links: Vec<(u32, u32)>,
}

#[derive(Clone)]
pub(super) struct Decomposition {
    pub length: usize,
    pub symbols: usize,
    pub blocks: Vec<Block>,
    /// Each has a count above zero.
    pub needs: Vec<Need>,
    /// For each need, its number in the first decomposition, of which this one may be a part.
    origins: Vec<usize>,
    pub offset: i64,
    /// When rows are being counted: the most that may be used. There is then one block, and each row costs 1.
    pub head_count: Option<usize>,
    /// The price that stands for a cost of 1.
    pub scale: i64,
    /// The largest cost of one cell or one missing row.
    pub unit: f64,
    /// The smallest such cost that is not zero, within reason. Heuristics ignore smaller differences.
    pub granularity: f64,
    /// Whether costs count. They do not while the row count is being settled.
    pub has_costs: bool,
    /// Whether it is plain that there is no solution.
    pub is_infeasible: bool,
}

impl Block {
    fn new(class: &Class, rows: Vec<usize>) -> Self {
        let Class { circuit, sums, domains, cell_costs, .. } = class.clone();
        Block { rows, circuit, sums, domains, costs: cell_costs, links: vec![] }
    }

    /// The same block with fewer derivations.
    pub fn restricted(
        &self,
        domains: &Domains,
        keeps: impl Fn(usize) -> bool,
        guard: &Guard,
    ) -> Result<Block> {
        Ok(Block {
            circuit: Arc::new(self.circuit.restricted(domains, keeps, guard)?),
            domains: domains.clone(),
            ..self.clone()
        })
    }
}

impl Decomposition {
    /// `None` where the penalties are not convex, or are too large to price.
    pub fn new(model: &RowModel, head_count: Option<usize>, guard: &Guard) -> Result<Option<Decomposition>> {
        let (mut blocks, mut of_class) = (vec![], vec![]);
        for class in &model.classes {
            let size = if class.sums.is_empty() { class.rows.len() } else { 1 };
            of_class.push(blocks.len()..blocks.len() + class.rows.len() / size);
            blocks.extend(class.rows.chunks(size).map(|rows| Block::new(class, rows.to_vec())));
        }
        let mut needs: Vec<Need> = model.ties.iter().map(|tie| tie.need).collect();
        for (tie, index) in model.ties.iter().zip(0..) {
            let slot = (tie.need.position * model.symbols + tie.need.symbol) as u32;
            tie.classes
                .iter()
                .flat_map(|&class| of_class[class].clone())
                .for_each(|block| blocks[block].links.push((slot, index)));
        }
        if head_count.is_some() {
            blocks[0].costs.fill(0);
            needs
                .iter_mut()
                .for_each(|need| (need.under, need.over) = (need.under.map(|_| 0), need.over.map(|_| 0)));
        }
        if !needs.iter().all(Need::is_convex) {
            return Ok(None);
        }

        let penalties = needs.iter().flat_map(|need| [need.under, need.over]).flatten();
        let (mut total, mut unit) = (
            penalties.clone().map(|cost| i128::from(cost.abs())).sum::<i128>(),
            penalties.map(i64::abs).max().unwrap_or(0),
        );
        let mut dearest_word = 0;
        for block in &mut blocks {
            block.links.sort_unstable();
            let by_position = block
                .costs
                .chunks(model.symbols)
                .map(|costs| costs.iter().map(|c| c.abs()).max().unwrap_or(0));
            let (least, most) = block.circuit.cost_range();
            // Every part of a derivation must fit, and large costs of opposite signs may cancel in the whole.
            let gates =
                (0..block.circuit.size()).map(|gate| block.circuit.cost(gate).abs()).max().unwrap_or(0);
            let parts = if gates == 0 { vec![] } else { block.circuit.cost_ranges() };
            let derivation = parts
                .into_iter()
                .chain([(least, most)])
                .map(|(a, b)| a.saturating_abs().max(b.saturating_abs()))
                .max();
            let own = 2 * i128::from(derivation.unwrap_or(0).max(gates));
            dearest_word = dearest_word.max(own + by_position.clone().map(i128::from).sum::<i128>());
            unit = unit.max(by_position.max().unwrap_or(0)).max(if head_count.is_some() { 0 } else { gates });
        }
        total += dearest_word + 1;
        let scale = (i128::from(PRICE_ROOM >> 8) / total).min(FINEST_SCALE.into()) as i64;
        if scale == 0 {
            return Ok(None);
        }
        let (length, symbols, unit) = (model.length, model.symbols, unit.max(1) as f64);
        let origins = vec![0; needs.len()];
        let costs = blocks
            .iter()
            .flat_map(|block| &block.costs)
            .copied()
            .chain(needs.iter().flat_map(|need| [need.under, need.over]).flatten());
        let (granularity, has_costs) = (
            costs
                .map(i64::abs)
                .filter(|&cost| cost > 0)
                .min()
                .map_or(unit, |cost| (cost as f64).max(unit / 128.0)),
            head_count.is_none(),
        );
        let decomposition = Decomposition {
            length,
            symbols,
            blocks,
            needs,
            origins,
            offset: 0,
            head_count,
            scale,
            unit,
            granularity,
            has_costs,
            is_infeasible: false,
        };
        let decomposition = decomposition.simplified(&[], guard)?;
        Ok(Some(Decomposition { origins: (0..decomposition.needs.len()).collect(), ..decomposition }))
    }

    /// The same needs and settings.
    pub fn with_other_blocks(&self, blocks: Vec<Block>) -> Decomposition {
        Decomposition { blocks, needs: self.needs.clone(), origins: self.origins.clone(), ..*self }
    }

    /// Prices for the first decomposition's needs, as prices for this one's.
    pub fn projected_prices(&self, prices: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&origin| prices[origin]).collect()
    }

    /// The reverse of [`Decomposition::projected_prices`].
    pub fn lift_prices(&self, own: &[f64], prices: &mut [f64]) {
        self.origins.iter().zip(own).for_each(|(&origin, &price)| prices[origin] = price);
    }

    pub fn has_sums(&self) -> bool {
        self.blocks.iter().any(|block| !block.sums.is_empty())
    }

    /// The most rows that a block may have.
    pub fn count(&self, block: usize) -> usize {
        self.head_count.unwrap_or(self.blocks[block].rows.len())
    }

    pub fn rows(&self) -> usize {
        (0..self.blocks.len()).map(|block| self.count(block)).sum()
    }

    /// The number of gates in one sweep over all blocks.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.circuit.size()).sum()
    }

    /// Takes out what no longer depends on a choice. `taken` says how much of each need other rows meet.
    pub fn simplified(mut self, taken: &[usize], guard: &Guard) -> Result<Decomposition> {
        let mut taken: Vec<usize> =
            taken.iter().copied().chain(std::iter::repeat(0)).take(self.needs.len()).collect();
        let mut possible = vec![0usize; self.needs.len()];
        self.blocks.retain(|block| !block.rows.is_empty());
        for block in &mut self.blocks {
            guard.poll()?;
            let supports = block.circuit.supports(&block.domains);
            self.is_infeasible |= supports.is_none() && self.head_count.is_none();
            block.domains = supports.unwrap_or_else(|| Domains::filled(self.length, self.symbols, false));
            let options: Vec<usize> = (0..self.length).map(|at| block.domains.of(at).count()).collect();
            block.links.retain(|&(slot, need)| {
                let is_forced = options[slot as usize / self.symbols] == 1 && self.head_count.is_none();
                let tally = if is_forced { &mut taken[need as usize] } else { &mut possible[need as usize] };
                let is_possible = block.domains.flags()[slot as usize];
                *tally += if is_possible { self.head_count.unwrap_or(block.rows.len()) } else { 0 };
                is_possible && !is_forced
            });
        }

        // A need that is always met, or never, is a plain cost on each cell, or forbids the cell.
        enum Fate {
            Kept(u32),
            Costs(i64),
            Forbids,
        }
        let (mut fates, mut kept) = (vec![], vec![]);
        for ((need, taken), possible) in self.needs.iter().zip(taken).zip(possible) {
            let is_met = taken >= need.count;
            self.is_infeasible |= need.under.is_none() && taken + possible < need.count;
            if is_met || (need.under.is_some() && taken + possible <= need.count) {
                let penalty = need.penalty(taken);
                self.is_infeasible |= penalty.is_none();
                self.offset += penalty.unwrap_or(0) as i64;
                fates.push(
                    if is_met { need.over } else { need.under.map(|cost| -cost) }
                        .map_or(Fate::Forbids, Fate::Costs),
                );
            } else {
                fates.push(Fate::Kept(kept.len() as u32));
                kept.push(Need { count: need.count - taken, ..*need });
            }
        }
        self.needs = kept;
        let kept_origins = self.origins.iter().zip(&fates).filter(|(_, fate)| matches!(fate, Fate::Kept(_)));
        self.origins = kept_origins.map(|(&origin, _)| origin).collect();
        for block in &mut self.blocks {
            let mut allowed = block.domains.clone();
            block.links.retain_mut(|(slot, need)| {
                let (slot, fate) = (*slot as usize, &fates[*need as usize]);
                match *fate {
                    Fate::Kept(index) => *need = index,
                    Fate::Costs(cost) => block.costs[slot] += cost,
                    Fate::Forbids => allowed.set(slot / self.symbols, slot % self.symbols, false),
                }
                matches!(fate, Fate::Kept(_))
            });
            if allowed != block.domains {
                *block = block.restricted(&allowed, |_| true, guard)?;
            }
        }
        Ok(self)
    }
}
