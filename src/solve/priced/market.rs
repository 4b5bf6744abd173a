//! The problem that prices are put on: groups of like rows, and the needs that tie them.

use std::sync::Arc;

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::lower::{Class, RowModel};
use crate::model::{Need, Sum};

/// Prices are whole multiples of one over this, or of a larger fraction where costs are huge.
const FINEST_SCALE: i64 = 1 << 24;
/// The scaled costs of a word, and its scaled prices, each stay below this, far from overflow.
pub(super) const PRICE_ROOM: i64 = 1 << 57;

/// Rows with the same rules and costs. A group with sums has one row, unless the rows are being counted.
#[derive(Clone)]
pub(super) struct Group {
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
pub(super) struct Market {
    pub length: usize,
    pub symbols: usize,
    pub groups: Vec<Group>,
    /// Each has a count above zero.
    pub needs: Vec<Need>,
    /// For each need, its number in the first market, of which this one may be a part.
    origins: Vec<usize>,
    pub offset: i64,
    /// When rows are being counted: the most that may be used. There is then one group, and each row costs 1.
    pub head_count: Option<usize>,
    /// The price that stands for a cost of 1.
    pub scale: i64,
    /// The largest cost of one cell or one missing row.
    pub unit: f64,
    /// The smallest such cost that is not zero, within reason. Heuristics ignore smaller differences.
    pub grain: f64,
    /// Whether costs count. They do not while the row count is being settled.
    pub has_costs: bool,
    /// Whether it is plain that there is no solution.
    pub is_void: bool,
}

impl Group {
    fn new(class: &Class, rows: Vec<usize>) -> Self {
        let Class { circuit, sums, domains, cell_costs, .. } = class.clone();
        Group { rows, circuit, sums, domains, costs: cell_costs, links: vec![] }
    }

    /// The same group with fewer derivations.
    pub fn restricted(
        &self,
        domains: &Domains,
        keeps: impl Fn(usize) -> bool,
        guard: &Guard,
    ) -> Result<Group> {
        Ok(Group {
            circuit: Arc::new(self.circuit.restricted(domains, keeps, guard)?),
            domains: domains.clone(),
            ..self.clone()
        })
    }
}

impl Market {
    /// `None` where the penalties are not convex, or are too large to price.
    pub fn new(model: &RowModel, head_count: Option<usize>, guard: &Guard) -> Result<Option<Market>> {
        let (mut groups, mut of_class) = (vec![], vec![]);
        for class in &model.classes {
            let size = if class.sums.is_empty() { class.rows.len() } else { 1 };
            of_class.push(groups.len()..groups.len() + class.rows.len() / size);
            groups.extend(class.rows.chunks(size).map(|rows| Group::new(class, rows.to_vec())));
        }
        let mut needs: Vec<Need> = model.ties.iter().map(|tie| tie.need).collect();
        for (tie, index) in model.ties.iter().zip(0..) {
            let slot = (tie.need.position * model.symbols + tie.need.symbol) as u32;
            tie.classes
                .iter()
                .flat_map(|&class| of_class[class].clone())
                .for_each(|group| groups[group].links.push((slot, index)));
        }
        if head_count.is_some() {
            groups[0].costs.fill(0);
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
        for group in &mut groups {
            group.links.sort_unstable();
            let by_position = group
                .costs
                .chunks(model.symbols)
                .map(|costs| costs.iter().map(|c| c.abs()).max().unwrap_or(0));
            let (least, most) = group.circuit.cost_range();
            // Every part of a derivation must fit, and large costs of opposite signs may cancel in the whole.
            let gates =
                (0..group.circuit.size()).map(|gate| group.circuit.cost(gate).abs()).max().unwrap_or(0);
            let parts = if gates == 0 { vec![] } else { group.circuit.cost_ranges() };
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
        let costs = groups
            .iter()
            .flat_map(|group| &group.costs)
            .copied()
            .chain(needs.iter().flat_map(|need| [need.under, need.over]).flatten());
        let (grain, has_costs) = (
            costs
                .map(i64::abs)
                .filter(|&cost| cost > 0)
                .min()
                .map_or(unit, |cost| (cost as f64).max(unit / 128.0)),
            head_count.is_none(),
        );
        let market = Market {
            length,
            symbols,
            groups,
            needs,
            origins,
            offset: 0,
            head_count,
            scale,
            unit,
            grain,
            has_costs,
            is_void: false,
        };
        let market = market.simplified(&[], guard)?;
        Ok(Some(Market { origins: (0..market.needs.len()).collect(), ..market }))
    }

    /// The same needs and settings.
    pub fn with_other_groups(&self, groups: Vec<Group>) -> Market {
        Market { groups, needs: self.needs.clone(), origins: self.origins.clone(), ..*self }
    }

    /// Prices for the first market's needs, as prices for this one's.
    pub fn inherited(&self, prices: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&origin| prices[origin]).collect()
    }

    /// The reverse of [`Market::inherited`].
    pub fn bequeath(&self, own: &[f64], prices: &mut [f64]) {
        self.origins.iter().zip(own).for_each(|(&origin, &price)| prices[origin] = price);
    }

    pub fn has_sums(&self) -> bool {
        self.groups.iter().any(|group| !group.sums.is_empty())
    }

    /// The most rows that a group may have.
    pub fn count(&self, group: usize) -> usize {
        self.head_count.unwrap_or(self.groups[group].rows.len())
    }

    pub fn rows(&self) -> usize {
        (0..self.groups.len()).map(|group| self.count(group)).sum()
    }

    /// The number of gates in one sweep over all groups.
    pub fn size(&self) -> usize {
        self.groups.iter().map(|group| group.circuit.size()).sum()
    }

    /// Takes out what no longer depends on a choice. `taken` says how much of each need other rows meet.
    pub fn simplified(mut self, taken: &[usize], guard: &Guard) -> Result<Market> {
        let mut taken: Vec<usize> =
            taken.iter().copied().chain(std::iter::repeat(0)).take(self.needs.len()).collect();
        let mut possible = vec![0usize; self.needs.len()];
        self.groups.retain(|group| !group.rows.is_empty());
        for group in &mut self.groups {
            guard.poll()?;
            let supports = group.circuit.supports(&group.domains);
            self.is_void |= supports.is_none() && self.head_count.is_none();
            group.domains = supports.unwrap_or_else(|| Domains::filled(self.length, self.symbols, false));
            let options: Vec<usize> = (0..self.length).map(|at| group.domains.of(at).count()).collect();
            group.links.retain(|&(slot, need)| {
                let is_forced = options[slot as usize / self.symbols] == 1 && self.head_count.is_none();
                let tally = if is_forced { &mut taken[need as usize] } else { &mut possible[need as usize] };
                let is_possible = group.domains.flags()[slot as usize];
                *tally += if is_possible { self.head_count.unwrap_or(group.rows.len()) } else { 0 };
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
            self.is_void |= need.under.is_none() && taken + possible < need.count;
            if is_met || (need.under.is_some() && taken + possible <= need.count) {
                let penalty = need.penalty(taken);
                self.is_void |= penalty.is_none();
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
        for group in &mut self.groups {
            let mut allowed = group.domains.clone();
            group.links.retain_mut(|(slot, need)| {
                let (slot, fate) = (*slot as usize, &fates[*need as usize]);
                match *fate {
                    Fate::Kept(index) => *need = index,
                    Fate::Costs(cost) => group.costs[slot] += cost,
                    Fate::Forbids => allowed.set(slot / self.symbols, slot % self.symbols, false),
                }
                matches!(fate, Fate::Kept(_))
            });
            if allowed != group.domains {
                *group = group.restricted(&allowed, |_| true, guard)?;
            }
        }
        Ok(self)
    }
}
