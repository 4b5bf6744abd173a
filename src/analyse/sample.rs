//! Draws solutions uniformly, by making each choice in proportion to the solutions that it leaves (Wilf, 1977).

use std::ops::ControlFlow;

use fastrand::Rng;
use num_bigint::BigUint;

use super::count::{Counting, Layer, Ways};
use crate::base::{Guard, Result, Stop};
use crate::check::Checker;
use crate::circuit::{Circuit, Node};
use crate::lower::{Logic, Problem};
use crate::model::{Model, Outcome, Word};

/// Calls `each` with independent solutions until it breaks. Each is as likely as any other, whatever it costs.
///
/// Returns false at once if there is no solution. It fails where [`count`](crate::count) does.
pub fn sample(
    model: &Model,
    seed: u64,
    stop: &Stop,
    mut each: impl FnMut(Outcome) -> ControlFlow<()> + Send,
) -> Result<bool> {
    let rows = model.fixed_rows("sample")?;
    Guard::run(&model.limits, stop, |guard| {
        let problem = Problem::new(model, rows, guard)?;
        let factors = Counting { model, problem: &problem, keeps_ways: true, guard }.factors()?;
        if factors.iter().any(|factor| factor.tally.total == BigUint::ZERO) {
            return Ok(false);
        }
        let mut random = Rng::with_seed(seed);
        let mut checker = Checker::new(model);
        let mut cells = vec![0; rows * model.length];
        loop {
            guard.poll()?;
            for factor in &factors {
                let word = draw(&factor.tally.ways, &mut random);
                for (&cell, symbol) in factor.cells.iter().zip(word) {
                    cells[cell] = symbol;
                }
            }
            let words: Vec<Word> = cells.chunks(model.length).map(<[usize]>::to_vec).collect();
            if each(checker.one_of_many(&words, guard)?).is_break() {
                return Ok(true);
            }
        }
    })
}

fn draw(ways: &Ways, random: &mut Rng) -> Word {
    match ways {
        Ways::Free(symbols) => vec![symbols[random.usize(..symbols.len())]],
        Ways::Layers(layers) => draw_path(layers, random),
        Ways::Derivations(logic, counts) => match &**logic {
            Logic::Circuit(circuit) => draw_derivation(circuit, counts, random),
            _ => unreachable!("only a circuit has derivations"),
        },
    }
}

/// Backwards from the one last state.
fn draw_path(layers: &[Layer], random: &mut Rng) -> Word {
    let mut state = 0;
    let mut word = vec![0; layers.len()];
    for (layer, symbol) in layers.iter().zip(&mut word).rev() {
        let arcs = &layer.arcs[state];
        let ways = arcs.iter().map(|&(from, _)| layer.ways[from as usize].clone());
        let (from, read) = arcs[choose(ways.collect(), random)];
        state = from as usize;
        *symbol = read as usize;
    }
    word
}

fn draw_derivation(circuit: &Circuit, counts: &[BigUint], random: &mut Rng) -> Word {
    let mut gate_of = |node: Node| {
        let words =
            circuit.gates(node).map(|(gate, _)| &counts[gate.left as usize] * &counts[gate.right as usize]);
        circuit.gate_range(node).start + choose(words.collect(), random)
    };
    circuit.derive(&mut gate_of).0
}

/// An index, each in proportion to its weight. Some weight is positive.
fn choose(weights: Vec<BigUint>, random: &mut Rng) -> usize {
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
fn below(end: &BigUint, random: &mut Rng) -> BigUint {
    let digits = end.bits().div_ceil(32);
    loop {
        let number =
            BigUint::new((0..digits).map(|_| random.u32(..)).collect()) >> (32 * digits - end.bits());
        if number < *end {
            return number;
        }
    }
}
