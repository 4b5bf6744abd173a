//! Batcher's odd-even merge sort as clauses, after Eén and Sörensson (2006).
//!
//! Only the gates that lead to a wanted output are written. For a small bound, that leaves the cardinality network
//! of Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell (2011).

use super::Direction;
use crate::base::{Guard, Result};
use crate::formula::{Formula, Lit};

type WireId = u32;

/// Where a wire comes from. A comparator is the OR and the AND of two wires.
#[derive(Clone, Copy)]
enum Source {
    Input,
    Or(WireId, WireId),
    And(WireId, WireId),
}

struct Wire {
    source: Source,
    /// 0 until it is needed.
    lit: Lit,
    /// By direction: whether it has its clauses.
    is_defined: [bool; 2],
}

pub(super) struct Network {
    wires: Vec<Wire>,
    /// The true ones come first. Empty until an output is wanted.
    sorted: Vec<WireId>,
}

impl Network {
    pub fn new(inputs: &[Lit]) -> Self {
        let wire = |&lit| Wire { source: Source::Input, lit, is_defined: [true; 2] };
        Network { wires: inputs.iter().map(wire).collect(), sorted: vec![] }
    }

    /// The literal for "at least `count` inputs are true".
    pub fn output(
        &mut self,
        count: usize,
        direction: Direction,
        formula: &mut Formula,
        guard: &Guard,
    ) -> Result<Lit> {
        if self.sorted.is_empty() {
            let inputs: Vec<WireId> = (0..self.wires.len() as WireId).collect();
            let depth = inputs.len().ilog2() as usize;
            formula.check_room(inputs.len() * depth * depth, guard)?;
            self.sorted = self.sort(&inputs);
        }
        let output = self.define(self.sorted[count - 1], direction, formula);
        formula.check_room(0, guard).map(|()| output)
    }

    fn sort(&mut self, wires: &[WireId]) -> Vec<WireId> {
        if wires.len() <= 1 {
            return wires.to_vec();
        }
        let (left, right) = wires.split_at(wires.len() / 2);
        let left = self.sort(left);
        let right = self.sort(right);
        self.merge(&left, &right)
    }

    /// Merges the wires at even places, and those at odd ones. The two results then interleave, but for neighbours.
    fn merge(&mut self, left: &[WireId], right: &[WireId]) -> Vec<WireId> {
        match (left, right) {
            ([], only) | (only, []) => return only.to_vec(),
            (&[a], &[b]) => return self.compare(a, b).to_vec(),
            _ => {}
        }
        let every_other =
            |wires: &[WireId], first| wires.iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
        let even = self.merge(&every_other(left, 0), &every_other(right, 0));
        let odd = self.merge(&every_other(left, 1), &every_other(right, 1));
        let pairs = odd.len().min(even.len() - 1);
        let mut merged = vec![even[0]];
        for pair in 0..pairs {
            merged.extend(self.compare(odd[pair], even[pair + 1]));
        }
        merged.extend(odd[pairs..].iter().chain(&even[pairs + 1..]));
        merged
    }

    fn compare(&mut self, a: WireId, b: WireId) -> [WireId; 2] {
        [Source::Or(a, b), Source::And(a, b)].map(|source| {
            self.wires.push(Wire { source, lit: 0, is_defined: [false; 2] });
            self.wires.len() as WireId - 1
        })
    }

    /// Writes the clauses of a wire, and of all that lead to it.
    fn define(&mut self, id: WireId, direction: Direction, formula: &mut Formula) -> Lit {
        let wire = &mut self.wires[id as usize];
        let was_defined = std::mem::replace(&mut wire.is_defined[direction as usize], true);
        let (Source::Or(a, b) | Source::And(a, b), false) = (wire.source, was_defined) else {
            return wire.lit;
        };
        if wire.lit == 0 {
            wire.lit = formula.fresh();
        }
        let Wire { source, lit: output, .. } = *wire;
        let [a, b] = [a, b].map(|input| self.define(input, direction, formula));
        match (source, direction) {
            (Source::Or(..), Direction::Up) => {
                for input in [a, b] {
                    formula.add([-input, output]);
                }
            }
            (Source::Or(..), Direction::Down) => formula.add([-output, a, b]),
            (_, Direction::Up) => formula.add([-a, -b, output]),
            (_, Direction::Down) => [a, b].into_iter().for_each(|input| formula.add([-output, input])),
        }
        output
    }
}
