//! A weighted sum in binary, after Warners (1998).
//!
//! rustsat has such an adder, but it takes memory in proportion to the bound, and large bounds are what it is for.

use std::collections::VecDeque;

use super::{Formula, Lit};
use crate::base::{Guard, Result};

/// The bits of the sum, lowest first.
pub(crate) struct Adder(Vec<Lit>);

impl Adder {
    pub fn new(terms: &[(Lit, i64)], formula: &mut Formula, guard: &Guard) -> Result<Self> {
        let mut bits = vec![];
        let mut carries = vec![];
        while !carries.is_empty() || terms.iter().any(|term| term.1 >> bits.len() > 0) {
            let of_bit = terms.iter().filter(|term| term.1 >> bits.len() & 1 == 1).map(|term| term.0);
            let mut column: VecDeque<Lit> = of_bit.chain(std::mem::take(&mut carries)).collect();
            formula.check_room(32 * column.len(), guard)?;
            while column.len() > 1 {
                let inputs = [(); 3].map(|()| column.pop_front().unwrap_or(-formula.truth));
                let (sum, carry) = full_adder(inputs, formula);
                column.push_back(sum);
                carries.push(carry);
            }
            bits.push(column.pop_front().unwrap_or(-formula.truth));
        }
        Ok(Adder(bits))
    }

    /// The same sum, with each bit a variable that stands for nothing else.
    pub fn with_own_bits(self, formula: &mut Formula) -> Adder {
        let copy = |bit: Lit| {
            let twin = formula.fresh();
            formula.add([-bit, twin]);
            formula.add([bit, -twin]);
            twin
        };
        Adder(self.0.into_iter().map(copy).collect())
    }

    /// Each bit with its weight.
    pub fn terms(&self) -> impl Iterator<Item = (Lit, i64)> {
        self.0.iter().zip(0..).map(|(&lit, bit)| (lit, 1 << bit))
    }

    /// As clauses. The sum passes `max` if it has a bit that `max` lacks, and all the higher bits that `max` has.
    pub fn limit(&self, max: i64) -> impl Iterator<Item = Vec<Lit>> {
        let has = move |bit: usize| max >> bit & 1 == 1;
        let lacking = (0..self.0.len()).filter(move |&bit| !has(bit) && max >> self.0.len() == 0);
        lacking.map(move |bit| {
            (bit + 1..self.0.len())
                .filter(|&place| has(place))
                .chain([bit])
                .map(|place| -self.0[place])
                .collect()
        })
    }

    pub fn at_most(&self, max: i64, when: Lit, formula: &mut Formula) {
        for clause in self.limit(max) {
            formula.add(clause.into_iter().chain([-when]));
        }
    }
}

fn full_adder(inputs @ [a, b, c]: [Lit; 3], formula: &mut Formula) -> (Lit, Lit) {
    let sum = formula.fresh();
    let carry = formula.fresh();
    for values in 0u32..8 {
        let otherwise =
            inputs.iter().enumerate().map(|(index, &lit)| if values >> index & 1 == 1 { -lit } else { lit });
        formula.add(otherwise.chain([if values.count_ones() % 2 == 1 { sum } else { -sum }]));
    }
    for (x, y) in [(a, b), (a, c), (b, c)] {
        formula.add([-x, -y, carry]);
        formula.add([x, y, -carry]);
    }
    (sum, carry)
}
