//! Draws solutions uniformly, by making each choice in proportion to the solutions that it leaves (Wilf, 1977).

use std::ops::ControlFlow;

use fastrand::Rng;
use num_bigint::BigUint;

use super::Selection;
use super::count::{Layer, Ways};
use super::random::choose;
use crate::base::{Guard, Result, Stop};
use crate::check::Checker;
use crate::circuit::{Circuit, Node};
use crate::lower::Logic;
use crate::model::{Model, Outcome, Word};

/// Calls `each` with independent solutions until it breaks. Each is as likely as any other, whatever it costs.
/// Returns false at once if there is no solution.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use gramsat::{Constraint, Instance, Stop};
///
/// let model = Instance::text("[ -~]", 8).require(Constraint::pattern("[a-z]+@[a-z]+")).build()?;
/// gramsat::sample(&model, 1, &Stop::default(), |outcome| {
///     assert!(outcome.rows[0].concat().contains('@'));
///     ControlFlow::Break(())
/// })?;
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// As for [`count`](crate::count), though a mildly ambiguous grammar can be drawn from where it cannot be counted.
pub fn sample(
    model: &Model,
    seed: u64,
    stop: &Stop,
    mut each: impl FnMut(Outcome) -> ControlFlow<()> + Send,
) -> Result<bool> {
    Selection::default().sample(model, seed, stop, &mut each)
}

impl Selection {
    /// Like [`sample`], from what is selected.
    pub fn sample(
        self,
        model: &Model,
        seed: u64,
        stop: &Stop,
        each: &mut (dyn FnMut(Outcome) -> ControlFlow<()> + Send),
    ) -> Result<bool> {
        let rows = self.rows(model, "sample")?;
        Guard::run(&model.limits, stop, |guard| {
            let factors = self.factors(model, rows, true, guard)?;
            if factors.iter().any(|factor| factor.tally.total == BigUint::ZERO) {
                return Ok(false);
            }
            let mut drawer =
                Drawer { model, sizes: model.class_sizes(), random: Rng::with_seed(seed), guard };
            let mut checker = Checker::new(model);
            let mut cells = vec![0; rows * model.length];
            loop {
                guard.poll()?;
                for factor in &factors {
                    for (&cell, symbol) in factor.cells.iter().zip(drawer.word(&factor.tally.ways)?) {
                        cells[cell] = symbol;
                    }
                }
                let words: Vec<Word> = cells.chunks(model.length).map(<[usize]>::to_vec).collect();
                let spelled = words.iter().map(|word| drawer.spelled(word)).collect();
                if each(checker.one_spelled(&words, spelled, guard)?).is_break() {
                    return Ok(true);
                }
            }
        })
    }
}

struct Drawer<'a> {
    model: &'a Model,
    /// By symbol: how many characters it stands for.
    sizes: Vec<usize>,
    random: Rng,
    guard: &'a Guard,
}

impl Drawer<'_> {
    fn word(&mut self, ways: &Ways) -> Result<Word> {
        Ok(match ways {
            Ways::Free(symbols) => {
                let sizes: Vec<BigUint> = symbols.iter().map(|&symbol| self.sizes[symbol].into()).collect();
                vec![symbols[choose(&sizes, &mut self.random)]]
            }
            Ways::Layers(layers) => self.path(layers),
            Ways::ByLength(counts) => self.model.padded(counts.draw(&mut self.random, self.guard)?),
            Ways::Derivations(logic, counts) => match &**logic {
                Logic::Circuit(circuit) => self.derivation(circuit, counts),
                _ => unreachable!("only a circuit has derivations"),
            },
        })
    }

    /// With any character of each class.
    fn spelled(&mut self, word: &[usize]) -> Vec<String> {
        self.model.spell_with(word, |at| self.random.usize(..self.sizes[word[at]]))
    }

    /// Backwards from the one last state.
    fn path(&mut self, layers: &[Layer]) -> Word {
        let mut state = 0;
        let mut word = vec![0; layers.len()];
        for (layer, symbol) in layers.iter().zip(&mut word).rev() {
            let arcs = &layer.arcs[state];
            let ways: Vec<BigUint> = arcs
                .iter()
                .map(|&(from, read)| &layer.ways[from as usize] * self.sizes[read as usize])
                .collect();
            let (from, read) = arcs[choose(&ways, &mut self.random)];
            state = from as usize;
            *symbol = read as usize;
        }
        word
    }

    fn derivation(&mut self, circuit: &Circuit, counts: &[BigUint]) -> Word {
        let gate_of = |node: Node| {
            let words: Vec<BigUint> = circuit
                .gates(node)
                .map(|(gate, _)| &counts[gate.left as usize] * &counts[gate.right as usize])
                .collect();
            circuit.gate_range(node).start + choose(&words, &mut self.random)
        };
        circuit.derive(gate_of).0
    }
}
