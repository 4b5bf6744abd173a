//! The Lagrangian dual, smoothed by entropy (Nesterov, 2005): each row is a mixture of all its words, in which
//! cheaper ones are exponentially likelier.
//!
//! One sum-product sweep gives what the mixture covers, so a quasi-Newton method can balance the prices. As the
//! temperature falls they tend to the middle of the optimal ones, and samples are the words that the optimum uses.

use std::sync::Arc;

use super::lbfgs::{Lbfgs, Point};
use crate::base::{Result, Worker};
use crate::circuit::{Circuit, DEAD, Node};
use crate::model::Word;
use crate::solve::priced::decomposition::{Block, BlockId, Column, Decomposition, Linking, Roster, Slot};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::smoothing::{
    BALANCED, FIRST_STRIDE, KNEE, LARGEST_LOG, LEAST_GAIN, LEVER_POWER, LONGEST_DRIFT, LONGEST_STEP,
    NEGLIGIBLE, SAMPLES_PER_CHOICE, UNLIKELY,
};

/// One block's weights. They are relative to the cheapest derivations at the base prices, or they would overflow.
#[derive(Default)]
struct Weights {
    gates: Vec<f64>,
    nodes: Vec<f64>,
    /// The price, at the base prices, of a word whose weight is 1.
    reference: f64,
}

pub(in crate::solve::priced) struct Smoothing<'a> {
    decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    pub prices: Vec<f64>,
    /// The smoothed bound at the last balance: the mixture's cost, less the temperature times its entropy.
    pub energy: f64,
    temperature: f64,
    base: Vec<f64>,
    /// By linking constraint: about how far a change of 1 in its price moves a word's price. L-BFGS works in
    /// these units.
    levers: Vec<f64>,
    weights: Vec<Weights>,
    shares: Vec<f64>,
    /// Where rows are counted: about how many it takes.
    rows: f64,
    /// Called before each evaluation, to let other work have a turn.
    pub pause: &'a dyn Fn() -> Result<()>,
    /// By block and slot: how much cheaper the slot is made. Empty for none.
    pub discounts: &'a [Vec<f64>],
}

/// The exponential up to a point, and its tangent parabola beyond: the value and the slope.
fn tame_exp(x: f64) -> (f64, f64) {
    let at_knee = x.clamp(-60.0, KNEE).exp();
    let beyond = (x - KNEE).max(0.0);
    (at_knee * (1.0 + beyond + beyond * beyond / 2.0), at_knee * (1.0 + beyond))
}

/// A ramp with a rounded corner: the value and the slope.
fn softplus(x: f64) -> (f64, f64) {
    let small = (-x.abs()).exp();
    (x.max(0.0) + small.ln_1p(), if x > 0.0 { 1.0 } else { small } / (1.0 + small))
}

/// A linking constraint's worth at a price, smoothed and negated, with its slope.
fn smoothed_worth(linking: &Linking, price: f64, temperature: f64) -> (f64, f64) {
    let penalty = &linking.penalty;
    let breaks = linking.penalty.breaks();
    let wanted = linking.wanted() as f64;
    let mut value = -(penalty.nearest(breaks[0]).0 as f64) - price * wanted;
    let mut slope = -wanted;
    for piece in 0..=breaks.len() {
        let Some(pull) = penalty.slope(piece).map(|slope| -(price + slope as f64) / temperature) else {
            continue;
        };
        let (height, share, size) = match piece {
            0 => (tame_exp(-pull), 1.0, 1.0),
            _ if pull < -40.0 => break,
            _ if piece == breaks.len() => (tame_exp(pull), -1.0, 1.0),
            _ => (softplus(pull), -1.0, (breaks[piece] - breaks[piece - 1]) as f64),
        };
        value += size * temperature * height.0;
        slope += size * share * height.1;
    }
    (value, slope)
}

impl<'a> Smoothing<'a> {
    /// No block may have sums.
    pub fn new(decomposition: &'a Decomposition, prices: &[f64]) -> Self {
        let demand: i64 = decomposition.linkings.iter().map(|linking| linking.wanted().max(0)).sum();
        Smoothing {
            decomposition,
            pricer: Pricer::new(decomposition),
            prices: prices
                .iter()
                .copied()
                .chain(std::iter::repeat(0.0))
                .take(decomposition.linkings.len())
                .collect(),
            energy: 0.0,
            temperature: 1.0,
            base: vec![],
            levers: decomposition
                .linkings
                .iter()
                .map(|linking| linking.weight as f64 * (linking.width as f64).powf(LEVER_POWER))
                .collect(),
            weights: decomposition.blocks.iter().map(|_| Weights::default()).collect(),
            shares: vec![],
            rows: (demand as f64 * decomposition.price_unit()).max(1.0),
            pause: &|| Ok(()),
            discounts: &[],
        }
    }

    fn rebase(&mut self, prices: &[f64], worker: &Worker) -> Result<()> {
        let decomposition = self.decomposition;
        let scale = self.decomposition.units.scale as f64;
        let scaled: Vec<i64> = prices.iter().map(|&price| decomposition.units.scaled(price)).collect();
        self.base = scaled.iter().map(|&price| price as f64 / scale).collect();
        for (block, weights) in decomposition.block_ids().zip(&mut self.weights) {
            let circuit = &decomposition.blocks[block].circuit;
            worker.spend(8 * circuit.size())?;
            self.pricer.set_prices(block, &scaled);
            for (slot, discount) in self.discounts.get(block.index()).into_iter().flatten().enumerate() {
                self.pricer.add_price(Slot::new(slot), -decomposition.units.scaled(*discount));
            }
            let sweep = &mut self.pricer.sweep;
            weights.reference = sweep.sweep(circuit).min(DEAD) as f64 / scale;
            // An overflow in one block ends an evaluation, and those after it must still have weights.
            weights.nodes.resize(circuit.nodes(), 1.0);
            weights.gates.clear();
            for node in circuit.inner() {
                weights.gates.extend(sweep.gate_values(circuit, node).map(|(_, value)| {
                    let excess = (value - sweep.values[node as usize]) as f64 / scale / self.temperature;
                    match excess {
                        _ if value >= DEAD || excess > LARGEST_LOG / 2.0 => 0.0,
                        0.0 => 1.0,
                        _ => (-excess).exp(),
                    }
                }));
            }
        }
        Ok(())
    }

    /// A long row can have more likely words than a float can count. This makes each block's total weight 1.
    fn normalise(&mut self, worker: &Worker) -> Result<()> {
        for (block, weights) in self.decomposition.blocks.iter().zip(&mut self.weights) {
            worker.spend(8 * block.circuit.size())?;
            weights.reference -= self.temperature * block.circuit.normalise(&mut weights.gates);
        }
        Ok(())
    }

    /// The smoothed bound, negated, and its gradient: how far each linking constraint is overfilled.
    fn evaluate(&mut self, prices: &[f64], worker: &Worker) -> Result<(f64, Vec<f64>)> {
        (self.pause)()?;
        let drift = |((linking, price), base): ((&Linking, &f64), &f64)| {
            (price - base).abs() * linking.weight as f64 / self.temperature
        };
        let is_near = !self.base.is_empty()
            && self
                .decomposition
                .linkings
                .iter()
                .zip(prices)
                .zip(&self.base)
                .all(|moved| drift(moved) < LONGEST_DRIFT);
        if let Some(evaluated) =
            is_near.then(|| self.evaluate_near(prices, LARGEST_LOG, worker)).transpose()?.flatten()
        {
            return Ok(evaluated);
        }
        self.rebase(prices, worker)?;
        if let Some(evaluated) = self.evaluate_near(prices, LARGEST_LOG, worker)? {
            return Ok(evaluated);
        }
        self.normalise(worker)?;
        Ok(self
            .evaluate_near(prices, f64::INFINITY, worker)?
            .unwrap_or_else(|| (f64::INFINITY, vec![0.0; prices.len()])))
    }

    /// The same with the weights of the base prices. `None` if the logarithm of some block's weight passes a limit.
    fn evaluate_near(
        &mut self,
        prices: &[f64],
        largest_log: f64,
        worker: &Worker,
    ) -> Result<Option<(f64, Vec<f64>)>> {
        let decomposition = self.decomposition;
        let temperature = self.temperature;
        let factor = |(price, base): (&f64, &f64)| ((price - base) / temperature).clamp(-50.0, 50.0).exp();
        let factors: Vec<f64> = prices.iter().zip(&self.base).map(factor).collect();
        let worths = decomposition
            .linkings
            .iter()
            .zip(prices)
            .map(|(linking, &price)| smoothed_worth(linking, price, temperature));
        let (values, mut gradient): (Vec<f64>, Vec<f64>) = worths.unzip();
        let mut value = values.iter().sum();
        for (block, weights) in decomposition.blocks.iter().zip(&mut self.weights) {
            worker.spend(
                3 * block.circuit.size() + 4 * block.circuit.nodes() + 2 * block.nonzeros.all().len(),
            )?;
            let Some(total) = weights.sum_up(block, &factors) else { continue };
            if !(-largest_log..=largest_log).contains(&total.ln()) {
                return Ok(None);
            }
            let earned = temperature * total.ln() - weights.reference;
            // With a count that grows with what a row earns, the optimum is that of the head count, scaled.
            let (count, share) = match decomposition.head_count {
                Some(_) => (self.rows * earned.max(0.0), 0.5),
                None => (block.rows.len() as f64, 1.0),
            };
            value += count * earned * share;
            block.circuit.share_out(&weights.gates, &weights.nodes, NEGLIGIBLE, &mut self.shares);
            for nonzero in block.nonzeros.all() {
                gradient[nonzero.linking] +=
                    count * f64::from(nonzero.coefficient) * self.shares[1 + nonzero.slot.index()];
            }
        }
        Ok(Some((value, gradient)))
    }

    /// Balances the prices at a temperature.
    pub fn balance(&mut self, temperature: f64, most_steps: usize, worker: &Worker) -> Result<()> {
        self.temperature = temperature;
        self.base = vec![];
        let levers = self.levers.clone();
        let shrunk = |vector: &[f64]| -> Vec<f64> {
            vector.iter().zip(&levers).map(|(entry, lever)| entry / lever).collect()
        };
        let start = self.prices.iter().zip(&levers).map(|(price, lever)| price * lever).collect();
        let lbfgs = Lbfgs {
            first_stride: FIRST_STRIDE * temperature,
            longest_step: LONGEST_STEP * temperature,
            tolerance: BALANCED,
            least_gain: LEAST_GAIN * temperature * levers.len() as f64,
            most_steps,
        };
        let evaluate = |at: Vec<f64>| {
            self.evaluate(&shrunk(&at), worker).map(|(value, gradient)| Point {
                at,
                value,
                gradient: shrunk(&gradient),
            })
        };
        self.prices = shrunk(&lbfgs.minimise(start, evaluate, worker)?.at);
        // The weights must be those of the prices, and not of a step that was refused.
        self.evaluate(&self.prices.clone(), worker)
            .map(|(value, _)| self.energy = self.decomposition.offset as f64 - value)
    }

    /// By slot: the part of the block's mixture that takes it.
    pub fn shares_of(&mut self, block: BlockId) -> &[f64] {
        let Block { circuit, costs, .. } = &self.decomposition.blocks[block];
        let weights = &self.weights[block];
        circuit.share_out(&weights.gates, &weights.nodes, NEGLIGIBLE, &mut self.shares);
        &self.shares[1..=costs.len()]
    }

    /// The decomposition without the gates that next to none of the mixture passes through.
    pub fn likely_part(&mut self, worker: &Worker) -> Result<Decomposition> {
        let mut part = self.decomposition.clone();
        // After an overflow, the shares are unknown.
        if !self.energy.is_finite() {
            return Ok(part);
        }
        for (block, weights) in part.blocks.iter_mut().zip(&self.weights) {
            let circuit = &block.circuit;
            worker.spend(6 * circuit.size() + 10 * circuit.nodes())?;
            circuit.share_out(&weights.gates, &weights.nodes, NEGLIGIBLE, &mut self.shares);
            let mut is_likely = Vec::with_capacity(circuit.size());
            for node in circuit.inner() {
                let per_weight = self.shares[node as usize] / weights.nodes[node as usize];
                let gates = circuit.gate_range(node);
                is_likely.extend(gates.map(|gate| per_weight * weights.of_gate(circuit, gate) >= UNLIKELY));
            }
            // A copy that saves little time is not worth its memory.
            if 3 * is_likely.iter().filter(|&&is_likely| is_likely).count() < 2 * circuit.size() {
                block.circuit =
                    Arc::new(circuit.restricted(&block.domains, |gate| is_likely[gate], worker.guard)?);
            }
        }
        Ok(part)
    }

    /// How unlikely a word is in the mixture: the logarithm of its share, negated.
    fn surprise(&self, column: &Column) -> f64 {
        let weights = &self.weights[column.block];
        let circuit = &self.decomposition.blocks[column.block].circuit;
        let earned: f64 =
            column.entries.iter().map(|&(linking, entry)| self.prices[linking] * entry as f64).sum();
        let total = circuit.root.map_or(1.0, |root| weights.nodes[root.node as usize]);
        (column.cost as f64 - earned - weights.reference) / self.temperature + total.ln()
    }

    /// Up to so many rows' words that the mixture favours, and the rise in energy if the prices can then stay.
    pub fn likeliest(&self, count: usize, worker: &Worker) -> Result<(Roster, f64)> {
        let decomposition = self.decomposition;
        let samples = self.samples(count * SAMPLES_PER_CHOICE, worker)?.into_iter();
        let of_rows = samples.filter(|column| !decomposition.blocks[column.block].is_auxiliary());
        let mut ranked: Vec<_> = of_rows.map(|column| (self.surprise(&column), column)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen = vec![];
        let mut rise = 0.0;
        let mut taken = vec![0; decomposition.linkings.len()];
        let mut rows = vec![0; decomposition.blocks.len()];
        for (surprise, column) in ranked {
            // Words drawn together do not know of each other, so they may share only a linking constraint
            // that has much room.
            let fits = column
                .entries
                .iter()
                .all(|&(linking, _)| 4 * taken[linking] < decomposition.linkings[linking].wanted().max(1));
            if chosen.len() < count && fits && rows[column.block] < decomposition.count(column.block) {
                for &(linking, entry) in &column.entries {
                    taken[linking] += entry.abs();
                }
                rows[column.block] += 1;
                chosen.push(column);
                rise += surprise * self.temperature;
            }
        }
        Ok((chosen, rise))
    }

    /// A random word of the mixture, which must have been balanced. The block must have a word.
    fn sample(&self, block: BlockId, worker: &Worker) -> Result<Arc<Column>> {
        let circuit = &*self.decomposition.blocks[block].circuit;
        let weights = &self.weights[block];
        let mut random = worker.random();
        worker.spend(30 * circuit.length)?;
        Ok(self.decomposition.derived(block, |node: Node| {
            let range = circuit.gate_range(node);
            let mut left = random.f64() * weights.nodes[node as usize];
            let is_reached = |&index: &usize| {
                left -= weights.of_gate(circuit, index);
                left < 0.0
            };
            range.clone().find(is_reached).unwrap_or(range.start)
        }))
    }

    /// The word, in the model's symbols, that takes the heaviest gate at each node.
    pub fn favourite(&self, block: BlockId) -> Option<Word> {
        let circuit = &*self.decomposition.blocks[block].circuit;
        circuit.root?;
        let weight = |gate: usize| self.weights[block].of_gate(circuit, gate);
        let heaviest = |node| circuit.gate_range(node).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        let column = self.decomposition.derived(block, |node| heaviest(node).unwrap_or(0));
        Some(self.decomposition.plain_word(&column))
    }

    /// For each block with a word, its share of so many samples.
    pub fn samples(&self, count: usize, worker: &Worker) -> Result<Roster> {
        let decomposition = self.decomposition;
        let blocks =
            decomposition.block_ids().filter(|&block| decomposition.blocks[block].circuit.root.is_some());
        let each = |block| {
            std::iter::repeat_n(
                block,
                (count * decomposition.count(block)).div_ceil(decomposition.roster_size().max(1)),
            )
        };
        blocks.flat_map(each).map(|block| self.sample(block, worker)).collect()
    }
}

impl Weights {
    /// The total weight of the derivations that begin with a gate.
    fn of_gate(&self, circuit: &Circuit, index: usize) -> f64 {
        let gate = circuit.gate(index);
        self.gates[index] * self.nodes[gate.left as usize] * self.nodes[gate.right as usize]
    }

    /// The total weight of the block's words, with these factors for each unit of a linking constraint.
    /// `None` if it has none.
    fn sum_up(&mut self, block: &Block, factors: &[f64]) -> Option<f64> {
        let root = block.circuit.root?;
        self.nodes.clear();
        self.nodes.resize(block.circuit.nodes(), 1.0);
        for nonzero in block.nonzeros.all() {
            let factor = factors[nonzero.linking];
            self.nodes[1 + nonzero.slot.index()] *=
                if nonzero.coefficient == 1 { factor } else { factor.powi(nonzero.coefficient) };
        }
        block.circuit.sum_up(&self.gates, &mut self.nodes);
        Some(self.nodes[root.node as usize])
    }
}
