//! The cheapest word of a linear circuit that also keeps some sums in range.
//!
//! Multipliers on the sums give a bound, and steer a beam search. Each partial word is judged together
//! with its cheapest completion, so the search knows early which way a sum is about to go wrong.

use rustc_hash::FxHashMap;

use crate::base::{Result, Worker};
use crate::circuit::{Circuit, DEAD, EMPTY, NEVER, Node, Pricing};
use crate::lower::remaining_ranges;
use crate::model::Word;
use crate::solve::priced::decomposition::{Block, PRICE_ROOM};
use crate::solve::priced::tuning::beam::{LEAST_PRESSURE, ROUNDS};

/// One sum, with its range cut to what is possible.
struct Budget {
    min: i64,
    max: i64,
    /// By position.
    remaining: Vec<(i64, i64)>,
    /// The largest weight.
    granularity: f64,
    multiplier: i64,
}

impl Budget {
    /// The end of the range that the multiplier pushes against.
    fn end(&self) -> i64 {
        if self.multiplier > 0 { self.max } else { self.min }
    }

    fn excess(&self, total: i64) -> i64 {
        total - total.clamp(self.min, self.max.max(self.min))
    }
}

pub(in crate::solve::priced) struct Beam {
    budgets: Vec<Budget>,
    /// By symbol, then sum.
    weights: Vec<i64>,
    /// How heavily a sum that is about to go wrong counts. It rises while searches find no word.
    pressure: f64,
    is_warm: bool,
}

/// A word, and the cost of its gates.
type Found = (Word, i64);

#[derive(Clone, Copy)]
struct Label {
    node: Node,
    /// The price so far, with the multipliers.
    price: i64,
    own_cost: i64,
    /// An index into the layer before.
    parent: u32,
    symbol: u32,
}

impl Beam {
    pub fn new(block: &Block) -> Self {
        let symbols = 0..block.circuit.symbols;
        let budget = |sum: &crate::model::Sum| {
            let remaining: Vec<_> = remaining_ranges(&sum.weights, &block.domains)
                .into_iter()
                .map(|(a, b)| (a as i64, b as i64))
                .collect();
            let granularity =
                symbols.clone().map(|symbol| sum.weights.of(symbol).abs()).max().unwrap_or(1).max(1) as f64;
            let (least, most) = remaining[0];
            Budget {
                min: sum.band.min.clamp(least, most + 1),
                max: sum.band.max.clamp(least - 1, most),
                remaining,
                granularity,
                multiplier: 0,
            }
        };
        let weights = symbols
            .clone()
            .flat_map(|symbol| block.sums.iter().map(move |sum| sum.weights.of(symbol)))
            .collect();
        Beam {
            budgets: block.sums.iter().map(budget).collect(),
            weights,
            pressure: LEAST_PRESSURE,
            is_warm: false,
        }
    }

    fn weights(&self, symbol: usize) -> &[i64] {
        &self.weights[symbol * self.budgets.len()..][..self.budgets.len()]
    }

    /// Returns a bound on the price of every word, and the best word found if it beats `known`.
    pub fn search(
        &mut self,
        block: &Block,
        pricing: &mut Pricing,
        known: Option<(&[usize], i64)>,
        width: usize,
        worker: &Worker,
    ) -> Result<(i64, Option<Found>)> {
        let circuit = &*block.circuit;
        let (plain, scale) = (pricing.values[1..=block.costs.len()].to_vec(), pricing.scale);
        let price_of = |word: &[usize], own_cost: i64| {
            word.iter().enumerate().fold(own_cost * scale, |sum, (at, symbol)| {
                (sum + plain[at * circuit.symbols + symbol]).min(NEVER)
            })
        };
        let mut best = (known.map_or(NEVER, |(word, own_cost)| price_of(word, own_cost)), None);
        let usable =
            plain.iter().zip(block.domains.flags()).filter(|&(&price, &allowed)| allowed && price < DEAD);
        let (count, total) = usable
            .fold((1.0, 0.0), |(count, total), (&price, _)| (count + 1.0, total + (price as f64).abs()));
        let typical = (total / count).max(scale as f64 / 2.0).max(1024.0);

        let (mut bound, mut stride) = (i64::MIN, 0.5);
        let rounds = if std::mem::replace(&mut self.is_warm, true) { ROUNDS } else { 20 };
        for round in 1..=rounds {
            worker.spend(circuit.size() + 2 * circuit.nodes())?;
            let value = self.sweep(circuit, pricing, &plain);
            if value >= DEAD {
                return Ok((NEVER, None));
            }
            stride *= if value > bound { 1.0 } else { 0.7 };
            bound = bound.max(value);
            let (word, own_cost) = circuit.derive(|node| pricing.best_gate(circuit, node));
            let totals: Vec<i64> =
                (0..self.budgets.len()).map(|sum| word.iter().map(|&s| self.weights(s)[sum]).sum()).collect();
            if self.budgets.iter().zip(&totals).all(|(budget, &total)| budget.excess(total) == 0)
                && price_of(&word, own_cost) < best.0
            {
                best = (price_of(&word, own_cost), Some((word, own_cost)));
            }
            if best.0 <= bound {
                return Ok((bound, best.1));
            }
            if round < rounds {
                let gap = if best.0 < DEAD {
                    (best.0 - value) as f64
                } else {
                    typical * (circuit.length as f64).sqrt()
                };
                self.move_multipliers(&totals, stride * gap);
            }
        }

        let mut frontier = Frontier {
            beam: self,
            circuit,
            pricing,
            completions: FxHashMap::default(),
            completion_totals: vec![],
            typical,
        };
        let dropped = frontier.run(&mut best, width, worker)?;
        self.pressure = if best.0 < DEAD {
            (self.pressure * 0.9).max(LEAST_PRESSURE)
        } else {
            (self.pressure * 4.0).min(1e4)
        };
        Ok((bound.max(dropped.min(best.0)), best.1))
    }

    /// The part of every word's price that the multipliers add, when each sum is at its end.
    fn allowance(&self) -> i64 {
        self.budgets.iter().map(|budget| budget.multiplier * budget.end()).sum()
    }

    fn sweep(&self, circuit: &Circuit, pricing: &mut Pricing, plain: &[i64]) -> i64 {
        let extra = |symbol| {
            self.budgets
                .iter()
                .zip(self.weights(symbol))
                .map(|(b, w)| b.multiplier.saturating_mul(*w))
                .fold(0, i64::saturating_add)
                .clamp(-PRICE_ROOM, PRICE_ROOM)
        };
        let extras: Vec<i64> = (0..circuit.symbols).map(extra).collect();
        for ((value, plain), extra) in pricing.values[1..].iter_mut().zip(plain).zip(extras.iter().cycle()) {
            *value = plain + extra;
        }
        pricing.sweep(circuit) - self.allowance()
    }

    /// A subgradient step of Polyak's length.
    fn move_multipliers(&mut self, totals: &[i64], gap: f64) {
        let slope = |budget: &Budget, total: i64| {
            (if budget.multiplier == 0 { budget.excess(total) } else { total - budget.end() }) as f64
                / budget.granularity
        };
        let norm =
            self.budgets.iter().zip(totals).map(|(b, &total)| slope(b, total).powi(2)).sum::<f64>().max(1.0);
        let count = self.budgets.len();
        for (budget, &total) in self.budgets.iter_mut().zip(totals) {
            let room =
                PRICE_ROOM as f64 / (2.0 * budget.granularity * (count * budget.remaining.len()) as f64);
            let moved = (budget.multiplier as f64 + gap * slope(budget, total) / norm / budget.granularity)
                .clamp(-room, room) as i64;
            // Crossing zero changes which end it pushes against, so it stops there first.
            budget.multiplier = if moved.signum() * budget.multiplier.signum() < 0 { 0 } else { moved };
        }
    }
}

struct Frontier<'a> {
    beam: &'a Beam,
    circuit: &'a Circuit,
    pricing: &'a Pricing,
    /// For a node: where in `completion_totals` the sums of its cheapest derivation are.
    completions: FxHashMap<Node, usize>,
    completion_totals: Vec<i64>,
    /// The usual size of a leaf's price.
    typical: f64,
}

impl Frontier<'_> {
    /// Improves `best` if it can. Returns a bound on the words that it dropped.
    fn run(&mut self, best: &mut (i64, Option<Found>), width: usize, worker: &Worker) -> Result<i64> {
        let (beam, sums, length) = (self.beam, self.beam.budgets.len(), self.circuit.length);
        let Some(root) = self.circuit.root else { return Ok(NEVER) };
        let price = root.cost * self.pricing.scale - beam.allowance();
        let mut layers =
            vec![vec![Label { node: root.node, price, own_cost: root.cost, parent: 0, symbol: 0 }]];
        let (mut totals, mut dropped, mut winner) = (vec![0i64; sums], NEVER, None);
        let (mut steps, mut ranked) = (vec![], vec![]);
        for at in 0..length {
            let urgency = beam.pressure * self.typical * length as f64 / (length - at) as f64;
            let fines: Vec<f64> =
                beam.budgets.iter().map(|b| b.multiplier.abs() as f64 + urgency / b.granularity).collect();
            for (label, parent) in layers[at].iter().zip(0..) {
                self.expand(Label { parent, ..*label }, EMPTY, best.0, &mut steps);
            }
            worker.spend(steps.len() * (30 + 4 * sums) + 100)?;
            'steps: for step in steps.drain(..) {
                let (ahead, floor) =
                    (self.completion(step.node), step.price + self.pricing.values[step.node as usize]);
                let (before, added) =
                    (&totals[step.parent as usize * sums..][..sums], beam.weights(step.symbol as usize));
                let (mut price, mut fine) = (floor, 0.0);
                for (sum, budget) in beam.budgets.iter().enumerate() {
                    let (so_far, (least, most)) = (before[sum] + added[sum], budget.remaining[at + 1]);
                    if so_far + least > budget.max || so_far + most < budget.min {
                        continue 'steps;
                    }
                    let expected = so_far + self.completion_totals[ahead + sum];
                    price -= budget.multiplier * (expected - budget.end());
                    fine += fines[sum] * budget.excess(expected).abs() as f64;
                }
                if fine == 0.0 && price < best.0 {
                    (best.0, winner) = (price, Some((at, step)));
                }
                ranked.push((price as f64 + fine, floor, step));
            }
            ranked.retain(|&(_, floor, _)| floor < best.0);
            ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

            let (mut layer, mut next_totals, mut seen) = (vec![], vec![], FxHashMap::<u64, usize>::default());
            for (_, floor, step) in ranked.drain(..) {
                if layer.len() == width {
                    dropped = dropped.min(floor);
                    continue;
                }
                let before = totals[step.parent as usize * sums..][..sums].iter();
                next_totals.extend(
                    before.zip(beam.weights(step.symbol as usize)).map(|(total, weight)| total + weight),
                );
                let (others, own) = next_totals.split_at(layer.len() * sums);
                let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (step.node, own));
                let twin = *seen.entry(hash).or_insert(layer.len());
                let dominates = |kept: &Label| {
                    kept.node == step.node
                        && kept.price <= step.price
                        && others[twin * sums..][..sums] == *own
                };
                if layer.get(twin).is_some_and(dominates) {
                    next_totals.truncate(layer.len() * sums);
                } else {
                    layer.push(step);
                }
            }
            totals = next_totals;
            layers.push(layer);
        }
        if let Some((at, last)) = winner {
            best.1 = Some(self.spell(&layers[..=at], last));
        }
        Ok(dropped)
    }

    /// Lists the ways to read one symbol from `from.node`, before `next`, that might cost less than `to_beat`.
    fn expand(&self, from: Label, next: Node, to_beat: i64, steps: &mut Vec<Label>) {
        let values = &self.pricing.values;
        if from.price + values[from.node as usize] + values[next as usize] >= to_beat.min(DEAD) {
            return;
        }
        if let Some((_, symbol)) = self.circuit.as_leaf(from.node) {
            return steps.push(Label {
                node: next,
                price: from.price + values[from.node as usize],
                symbol: symbol as u32,
                ..from
            });
        }
        for (gate, cost) in self.circuit.gates(from.node) {
            let inner = Label {
                node: gate.left,
                price: from.price + cost * self.pricing.scale,
                own_cost: from.own_cost + cost,
                ..from
            };
            self.expand(inner, gate.right.max(next), to_beat, steps);
        }
    }

    fn completion(&mut self, node: Node) -> usize {
        if let Some(&known) = self.completions.get(&node) {
            return known;
        }
        let sums = self.beam.budgets.len();
        match self.circuit.as_leaf(node) {
            Some((_, symbol)) => self.completion_totals.extend(self.beam.weights(symbol)),
            None if node == EMPTY => self.completion_totals.extend(std::iter::repeat_n(0, sums)),
            None => {
                let gate = self.circuit.gate(self.pricing.best_gate(self.circuit, node));
                let (left, right) = (self.completion(gate.left), self.completion(gate.right));
                (0..sums).for_each(|sum| {
                    self.completion_totals
                        .push(self.completion_totals[left + sum] + self.completion_totals[right + sum])
                });
            }
        }
        self.completions.insert(node, self.completion_totals.len() - sums);
        self.completion_totals.len() - sums
    }

    /// The word that leads to a label, with its cheapest completion.
    fn spell(&self, layers: &[Vec<Label>], last: Label) -> Found {
        let (mut word, cost) =
            self.circuit.derive_from(last.node, |node| self.pricing.best_gate(self.circuit, node));
        let mut label = last;
        for (at, layer) in layers.iter().enumerate().rev() {
            word[at] = label.symbol as usize;
            label = layer[label.parent as usize];
        }
        (word, last.own_cost + cost)
    }
}
