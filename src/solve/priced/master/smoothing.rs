//! The relaxation, smoothed: each row is a smoothing of all its words, and cheaper ones are exponentially likelier.
//!
//! One sum-product sweep gives what the smoothing covers, so a quasi-Newton method can balance the prices. As the
//! temperature falls they tend to the middle of the optimal ones, and samples are the words that the optimum uses.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::base::{Result, Worker};
use crate::circuit::{Circuit, DEAD, Node};
use crate::solve::priced::decomposition::{Column, Decomposition};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::smoothing::{
    BALANCED, LONGEST_DRIFT, LONGEST_STEP, MEMORY, MOST_STEPS, NEGLIGIBLE, SAMPLES_PER_CHOICE,
};

/// One block's weights. They are relative to the cheapest derivations at the base prices, or they would overflow.
#[derive(Default)]
struct Weights {
    gates: Vec<f64>,
    nodes: Vec<f64>,
    /// The price of the cheapest word at the base prices.
    cheapest: f64,
}

pub(in crate::solve::priced) struct Smoothing<'a> {
    decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    pub prices: Vec<f64>,
    /// The smoothed bound at the last balance: the smoothing's cost, less the temperature times its entropy.
    pub energy: f64,
    temperature: f64,
    base: Vec<f64>,
    weights: Vec<Weights>,
    flows: Vec<f64>,
    /// Where rows are counted: about how many it takes.
    rows: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(total, entry)| *total += factor * entry);
}

/// The exponential up to a point, and its tangent parabola beyond: the value and the slope.
fn tame_exp(x: f64) -> (f64, f64) {
    const KNEE: f64 = 4.0;
    let (at_knee, beyond) = (x.clamp(-60.0, KNEE).exp(), (x - KNEE).max(0.0));
    (at_knee * (1.0 + beyond + beyond * beyond / 2.0), at_knee * (1.0 + beyond))
}

impl<'a> Smoothing<'a> {
    /// No block may have sums.
    pub fn new(decomposition: &'a Decomposition, prices: &[f64]) -> Self {
        let demand: usize = decomposition.needs.iter().map(|need| need.count).sum();
        Smoothing {
            decomposition,
            pricer: Pricer::new(decomposition),
            prices: prices[..decomposition.needs.len()].to_vec(),
            energy: 0.0,
            temperature: 1.0,
            base: vec![],
            weights: decomposition.blocks.iter().map(|_| Weights::default()).collect(),
            flows: vec![],
            rows: (demand as f64 * decomposition.price_unit()).max(1.0),
        }
    }

    fn rebase(&mut self, prices: &[f64], worker: &Worker) -> Result<()> {
        let scale = self.decomposition.scale as f64;
        let rounded: Vec<i64> =
            prices.iter().map(|&price| self.decomposition.rounded(price, None, None)).collect();
        self.base = rounded.iter().map(|&price| price as f64 / scale).collect();
        for (index, (block, weights)) in self.decomposition.blocks.iter().zip(&mut self.weights).enumerate() {
            worker.spend(8 * block.circuit.size())?;
            self.pricer.set_prices(index, &rounded);
            let pricing = &mut self.pricer.pricing;
            weights.cheapest = pricing.sweep(&block.circuit).min(DEAD) as f64 / scale;
            weights.gates.clear();
            for node in block.circuit.inner() {
                weights.gates.extend(pricing.gate_values(&block.circuit, node).map(|(_, value)| {
                    let excess = (value - pricing.values[node as usize]) as f64 / scale / self.temperature;
                    if excess < LONGEST_DRIFT { (-excess).exp() } else { 0.0 }
                }));
            }
        }
        Ok(())
    }

    /// The smoothed bound, negated, and its gradient: how far each need is overfilled.
    fn evaluate(&mut self, prices: &[f64], worker: &Worker) -> Result<(f64, Vec<f64>)> {
        let (decomposition, temperature) = (self.decomposition, self.temperature);
        let mut drifts = vec![0f64; decomposition.length];
        for ((need, price), base) in decomposition.needs.iter().zip(prices).zip(&self.base) {
            drifts[need.position] = drifts[need.position].max((price - base).abs());
        }
        if self.base.is_empty() || drifts.iter().sum::<f64>() > LONGEST_DRIFT / 2.0 * temperature {
            self.rebase(prices, worker)?;
        }
        let factors: Vec<f64> = prices
            .iter()
            .zip(&self.base)
            .map(|(price, base)| ((price - base) / temperature).clamp(-50.0, 50.0).exp())
            .collect();
        let (mut value, mut gradient) = (0.0, Vec::with_capacity(prices.len()));
        for (need, price) in decomposition.needs.iter().zip(prices) {
            let slack = |cost: Option<i64>, sign: f64| {
                cost.map_or((0.0, 0.0), |cost| tame_exp((sign * price - cost as f64) / temperature))
            };
            let (under, over) = (slack(need.under, 1.0), slack(need.over, -1.0));
            value += temperature * (under.0 + over.0) - price * need.count as f64;
            gradient.push(under.1 - over.1 - need.count as f64);
        }
        for (block, weights) in decomposition.blocks.iter().zip(&mut self.weights) {
            let (circuit, Some(root)) = (&*block.circuit, block.circuit.root) else { continue };
            worker.spend(3 * circuit.size() + 4 * circuit.nodes())?;
            weights.nodes.clear();
            weights.nodes.resize(circuit.nodes(), 1.0);
            block
                .links
                .iter()
                .for_each(|&(slot, need)| weights.nodes[1 + slot as usize] *= factors[need as usize]);
            circuit.sum_up(&weights.gates, &mut weights.nodes);
            let earned = temperature * weights.nodes[root.node as usize].ln() - weights.cheapest;
            // With a count that grows with what a row earns, the optimum is that of the head count, scaled.
            let count = if decomposition.head_count.is_some() {
                self.rows * earned.max(0.0)
            } else {
                block.rows.len() as f64
            };
            value += count * earned * if decomposition.head_count.is_some() { 0.5 } else { 1.0 };
            circuit.share_out(&weights.gates, &weights.nodes, NEGLIGIBLE, &mut self.flows);
            block
                .links
                .iter()
                .for_each(|&(slot, need)| gradient[need as usize] += count * self.flows[1 + slot as usize]);
        }
        Ok((value, gradient))
    }

    /// Balances the prices at a temperature, by L-BFGS.
    pub fn balance(&mut self, temperature: f64, most_steps: usize, worker: &Worker) -> Result<()> {
        (self.temperature, self.base) = (temperature, vec![]);
        let (mut value, mut gradient) = self.evaluate(&self.prices.clone(), worker)?;
        let mut memory = VecDeque::<(Vec<f64>, Vec<f64>, f64)>::new();
        let worst = |gradient: &[f64]| gradient.iter().fold(0f64, |worst, entry| worst.max(entry.abs()));
        for _ in 0..most_steps {
            if worst(&gradient) < BALANCED {
                break;
            }
            worker.spend(4 * MEMORY * gradient.len())?;
            let (mut direction, mut shares) = (gradient.clone(), vec![]);
            for (step, change, curvature) in memory.iter().rev() {
                shares.push(dot(step, &direction) / curvature);
                add(&mut direction, -shares[shares.len() - 1], change);
            }
            let stride = memory
                .back()
                .map_or(0.05 * temperature, |(_, change, curvature)| curvature / dot(change, change));
            direction.iter_mut().for_each(|entry| *entry *= stride);
            for ((step, change, curvature), share) in memory.iter().zip(shares.into_iter().rev()) {
                let correction = share - dot(change, &direction) / curvature;
                add(&mut direction, correction, step);
            }

            let mut length = (LONGEST_STEP * temperature / worst(&direction)).min(1.0);
            let accepted = loop {
                let mut trial = self.prices.clone();
                add(&mut trial, -length, &direction);
                let (new_value, new_gradient) = self.evaluate(&trial, worker)?;
                if new_value <= value - 1e-4 * length * dot(&direction, &gradient) {
                    break Some((trial, new_value, new_gradient));
                }
                length *= 0.3;
                if length.is_nan() || length < 1e-6 {
                    break None;
                }
            };
            let Some((trial, new_value, new_gradient)) = accepted else { break };
            let (mut step, mut change) = (trial.clone(), new_gradient.clone());
            add(&mut step, -1.0, &self.prices);
            add(&mut change, -1.0, &gradient);
            let curvature = dot(&step, &change);
            memory.extend(
                (curvature > 1e-9 * temperature * dot(&change, &change)).then_some((step, change, curvature)),
            );
            memory.drain(..memory.len().saturating_sub(MEMORY));
            (self.prices, value, gradient) = (trial, new_value, new_gradient);
        }
        // The weights must be those of the prices, and not of a step that was refused.
        self.evaluate(&self.prices.clone(), worker)
            .map(|(value, _)| self.energy = self.decomposition.offset as f64 - value)
    }

    /// Balances at temperatures that halve from about `hot` down to `cold`. After each but the first, `each` gets
    /// the prices that the last two point to at a temperature of zero.
    pub fn cool_to(
        &mut self,
        hot: f64,
        cold: f64,
        worker: &Worker,
        mut each: impl FnMut(Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let (halvings, steps) = ((hot / cold).log2().round().max(0.0) as i32, MOST_STEPS);
        self.balance(cold * 2f64.powi(halvings), steps, worker)?;
        let mut trend = vec![];
        for _ in 0..halvings {
            let warm = self.prices.clone();
            add(&mut self.prices, 0.5, &trend);
            self.balance(self.temperature / 2.0, steps, worker)?;
            trend = self.prices.iter().zip(warm).map(|(price, before)| price - before).collect();
            each(self.prices.iter().zip(&trend).map(|(price, change)| price + change).collect())?;
        }
        Ok(())
    }

    /// Up to so many words that the smoothing favours, with no block's rows and no need overdrawn by them.
    pub fn likeliest(&self, count: usize, worker: &Worker) -> Result<(Vec<Arc<Column>>, f64)> {
        let decomposition = self.decomposition;
        let surprise = |column: &Column| {
            let (weights, circuit) =
                (&self.weights[column.block], &decomposition.blocks[column.block].circuit);
            let price =
                column.cost as f64 - column.needs.iter().map(|&need| self.prices[need as usize]).sum::<f64>();
            let total = circuit.root.map_or(1.0, |root| weights.nodes[root.node as usize]);
            (price - weights.cheapest) / self.temperature + total.ln()
        };
        let mut samples: Vec<_> = self
            .samples(count * SAMPLES_PER_CHOICE, worker)?
            .into_iter()
            .map(|p| (surprise(&p), p))
            .collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut chosen, mut taken, mut rows) =
            (vec![], vec![0; decomposition.needs.len()], vec![0; decomposition.blocks.len()]);
        let mut rise = 0.0;
        for (surprise, column) in samples {
            // Words drawn together do not know of each other, so they may share only a need that has much room.
            let fits = column
                .needs
                .iter()
                .all(|&need| 4 * taken[need as usize] < decomposition.needs[need as usize].count);
            if chosen.len() < count && fits && rows[column.block] < decomposition.count(column.block) {
                column.needs.iter().for_each(|&need| taken[need as usize] += 1);
                rows[column.block] += 1;
                chosen.push(column);
                rise += surprise * self.temperature;
            }
        }
        Ok((chosen, rise))
    }

    /// A random word of the smoothing, which must have been balanced. The block must have a word.
    pub fn sample(&self, block: usize, worker: &Worker) -> Result<Arc<Column>> {
        let (circuit, weights, mut random): (&Circuit, _, _) =
            (&self.decomposition.blocks[block].circuit, &self.weights[block], worker.random());
        worker.spend(30 * circuit.length)?;
        Ok(self.decomposition.derived(block, |node: Node| {
            let mut left = random.f64() * weights.nodes[node as usize];
            let weight = |index: usize| {
                let gate = circuit.gate(index);
                weights.gates[index] * weights.nodes[gate.left as usize] * weights.nodes[gate.right as usize]
            };
            let range = circuit.gate_range(node);
            let is_reached = |&index: &usize| {
                left -= weight(index);
                left < 0.0
            };
            range.clone().find(is_reached).unwrap_or(range.start)
        }))
    }

    /// For each block with a word, its share of so many samples.
    pub fn samples(&self, count: usize, worker: &Worker) -> Result<Vec<Arc<Column>>> {
        let blocks = (0..self.decomposition.blocks.len())
            .filter(|&block| self.decomposition.blocks[block].circuit.root.is_some());
        let each = |block| {
            std::iter::repeat_n(
                block,
                (count * self.decomposition.count(block)).div_ceil(self.decomposition.rows().max(1)),
            )
        };
        blocks.flat_map(each).map(|block| self.sample(block, worker)).collect()
    }
}
