//! The relaxation, smoothed: each row is a mixture of all its words, and cheaper ones are exponentially likelier.
//!
//! One sum-product sweep gives what the mixture covers, so a quasi-Newton method can balance the prices. As the
//! temperature falls they tend to the middle of the optimal ones, and samples are the words that the optimum uses.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Worker;
use super::market::Market;
use super::oracle::Oracle;
use super::pattern::Pattern;
use crate::base::Result;
use crate::circuit::{Circuit, DEAD, Node};

/// How many temperatures a price may move in one step, and from its base before the weights are made afresh.
const LONGEST_STEP: f64 = 3.0;
const LONGEST_DRIFT: f64 = 300.0;
/// A share of a row so small that what lies below it is skipped.
const NEGLIGIBLE: f64 = 1e-9;
/// The steps that the quasi-Newton method remembers.
const MEMORY: usize = 12;
/// The prices are balanced when no need is off by more than this, or after so many steps.
const BALANCED: f64 = 0.02;
const MOST_STEPS: usize = 150;
/// How many words are drawn for each that is chosen.
const SAMPLES_PER_CHOICE: usize = 30;

/// One group's weights. They are relative to the cheapest derivations at the base prices, or they would overflow.
#[derive(Default)]
struct Weights {
    gates: Vec<f64>,
    nodes: Vec<f64>,
    /// The price of the cheapest word at the base prices.
    cheapest: f64,
}

pub(super) struct Mixture<'a> {
    market: &'a Market,
    oracle: Oracle<'a>,
    pub prices: Vec<f64>,
    /// The smoothed bound at the last balance: the mixture's cost, less the temperature times its entropy.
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

impl<'a> Mixture<'a> {
    /// No group may have sums.
    pub fn new(market: &'a Market, prices: &[f64]) -> Self {
        let demand: usize = market.needs.iter().map(|need| need.count).sum();
        Mixture {
            market,
            oracle: Oracle::new(market),
            prices: prices[..market.needs.len()].to_vec(),
            energy: 0.0,
            temperature: 1.0,
            base: vec![],
            weights: market.groups.iter().map(|_| Weights::default()).collect(),
            flows: vec![],
            rows: (demand as f64 * market.price_unit()).max(1.0),
        }
    }

    fn rebase(&mut self, prices: &[f64], worker: &Worker) -> Result<()> {
        let scale = self.market.scale as f64;
        let rounded: Vec<i64> = prices.iter().map(|&price| self.market.rounded(price, None, None)).collect();
        self.base = rounded.iter().map(|&price| price as f64 / scale).collect();
        for (index, (group, weights)) in self.market.groups.iter().zip(&mut self.weights).enumerate() {
            worker.spend(8 * group.circuit.size())?;
            self.oracle.set_prices(index, &rounded);
            let pricing = &mut self.oracle.pricing;
            weights.cheapest = pricing.sweep(&group.circuit).min(DEAD) as f64 / scale;
            weights.gates.clear();
            for node in group.circuit.inner() {
                weights.gates.extend(pricing.gate_values(&group.circuit, node).map(|(_, value)| {
                    let excess = (value - pricing.values[node as usize]) as f64 / scale / self.temperature;
                    if excess < LONGEST_DRIFT { (-excess).exp() } else { 0.0 }
                }));
            }
        }
        Ok(())
    }

    /// The smoothed bound, negated, and its gradient: how far each need is overfilled.
    fn evaluate(&mut self, prices: &[f64], worker: &Worker) -> Result<(f64, Vec<f64>)> {
        let (market, temperature) = (self.market, self.temperature);
        let mut drifts = vec![0f64; market.length];
        for ((need, price), base) in market.needs.iter().zip(prices).zip(&self.base) {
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
        for (need, price) in market.needs.iter().zip(prices) {
            let slack = |cost: Option<i64>, sign: f64| {
                cost.map_or((0.0, 0.0), |cost| tame_exp((sign * price - cost as f64) / temperature))
            };
            let (under, over) = (slack(need.under, 1.0), slack(need.over, -1.0));
            value += temperature * (under.0 + over.0) - price * need.count as f64;
            gradient.push(under.1 - over.1 - need.count as f64);
        }
        for (group, weights) in market.groups.iter().zip(&mut self.weights) {
            let (circuit, Some(root)) = (&*group.circuit, group.circuit.root) else { continue };
            worker.spend(3 * circuit.size() + 4 * circuit.nodes())?;
            weights.nodes.clear();
            weights.nodes.resize(circuit.nodes(), 1.0);
            group
                .links
                .iter()
                .for_each(|&(slot, need)| weights.nodes[1 + slot as usize] *= factors[need as usize]);
            circuit.sum_up(&weights.gates, &mut weights.nodes);
            let earned = temperature * weights.nodes[root.node as usize].ln() - weights.cheapest;
            // With a count that grows with what a row earns, the optimum is that of the head count, scaled.
            let count = if market.head_count.is_some() {
                self.rows * earned.max(0.0)
            } else {
                group.rows.len() as f64
            };
            value += count * earned * if market.head_count.is_some() { 0.5 } else { 1.0 };
            circuit.share_out(&weights.gates, &weights.nodes, NEGLIGIBLE, &mut self.flows);
            group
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
            .map(|(value, _)| self.energy = self.market.offset as f64 - value)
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

    /// Up to so many words that the mixture favours, with no group's rows and no need overdrawn by them.
    pub fn likeliest(&self, count: usize, worker: &Worker) -> Result<(Vec<Arc<Pattern>>, f64)> {
        let market = self.market;
        let surprise = |pattern: &Pattern| {
            let (weights, circuit) = (&self.weights[pattern.group], &market.groups[pattern.group].circuit);
            let price = pattern.cost as f64
                - pattern.needs.iter().map(|&need| self.prices[need as usize]).sum::<f64>();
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
            (vec![], vec![0; market.needs.len()], vec![0; market.groups.len()]);
        let mut rise = 0.0;
        for (surprise, pattern) in samples {
            // Words drawn together do not know of each other, so they may share only a need that has much room.
            let fits = pattern
                .needs
                .iter()
                .all(|&need| 4 * taken[need as usize] < market.needs[need as usize].count);
            if chosen.len() < count && fits && rows[pattern.group] < market.count(pattern.group) {
                pattern.needs.iter().for_each(|&need| taken[need as usize] += 1);
                rows[pattern.group] += 1;
                chosen.push(pattern);
                rise += surprise * self.temperature;
            }
        }
        Ok((chosen, rise))
    }

    /// A random word of the mixture, which must have been balanced. The group must have a word.
    pub fn sample(&self, group: usize, worker: &Worker) -> Result<Arc<Pattern>> {
        let (circuit, weights, mut random): (&Circuit, _, _) =
            (&self.market.groups[group].circuit, &self.weights[group], worker.random());
        worker.spend(30 * circuit.length)?;
        Ok(self.market.derived(group, |node: Node| {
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

    /// For each group with a word, its share of so many samples.
    pub fn samples(&self, count: usize, worker: &Worker) -> Result<Vec<Arc<Pattern>>> {
        let groups =
            (0..self.market.groups.len()).filter(|&group| self.market.groups[group].circuit.root.is_some());
        let each = |group| {
            std::iter::repeat_n(group, (count * self.market.count(group)).div_ceil(self.market.rows().max(1)))
        };
        groups.flat_map(each).map(|group| self.sample(group, worker)).collect()
    }
}
