//! What every constraint is lowered to: circuits, a few primitives, and logic over them.

use std::sync::Arc;

use super::balance::Spread;
use super::{machines, totals};
use crate::automata::{Diagrams, Priced};
use crate::base::{Guard, Limit, Result};
use crate::circuit::{Circuit, Costs, Domains};
use crate::model::{Balance, Beside, Profile, Sum, Weighing};

/// A condition on a sequence. It is only meant to be right for sequences within the domains it was built for.
#[derive(Clone, Debug)]
pub(crate) enum Logic {
    Circuit(Circuit),
    /// The sequence is not a word of the circuit.
    Outside(Circuit),
    All(Vec<Logic>),
    Any(Vec<Logic>),
    /// Holds for the sequence read at these indices.
    Through(Vec<usize>, Arc<Logic>),
    Sum(Sum),
    Linear(Sum<Profile>),
    Precedence(Vec<usize>),
    AllDifferent,
    /// The cells at even indices, as a word, come before those at odd ones.
    Lex {
        strict: bool,
    },
    /// On sequences of this many cells each, one after another.
    Balance(Balance, usize),
    /// On one cell of each sequence.
    Beside(Beside),
}

impl Logic {
    /// The circuits in it, each once.
    pub fn circuits(&self) -> Vec<&Circuit> {
        match self {
            Logic::Circuit(circuit) | Logic::Outside(circuit) => vec![circuit],
            Logic::All(parts) | Logic::Any(parts) => match parts.as_slice() {
                [Logic::Through(_, first), Logic::Through(_, second), ..] if Arc::ptr_eq(first, second) => {
                    first.circuits()
                }
                _ => parts.iter().flat_map(Logic::circuits).collect(),
            },
            Logic::Through(_, inner) => inner.circuits(),
            _ => vec![],
        }
    }

    pub fn size(&self) -> usize {
        self.circuits().into_iter().map(Circuit::size).sum()
    }

    pub fn has_costs(&self) -> bool {
        match self {
            Logic::Circuit(circuit) => circuit.has_costs(),
            Logic::All(parts) | Logic::Any(parts) => parts.iter().any(Logic::has_costs),
            Logic::Through(_, inner) => inner.has_costs(),
            Logic::Sum(Sum { band, .. }) | Logic::Linear(Sum { band, .. }) => band.has_costs(),
            Logic::Balance(balance, _) => balance.has_costs(),
            Logic::Beside(beside) => beside.has_costs(),
            _ => false,
        }
    }

    /// Bounds on what it adds to the objective, on so many cells. They include zero.
    pub fn cost_range(&self, cells: usize) -> (i128, i128) {
        match self {
            _ if !self.has_costs() => (0, 0),
            Logic::Circuit(circuit) => {
                let (least, most) = circuit.cost_range();
                (least.min(0).into(), most.max(0).into())
            }
            Logic::All(parts) | Logic::Any(parts) => {
                let ranges = parts.iter().map(|part| part.cost_range(cells));
                ranges.fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
            }
            Logic::Through(indices, inner) => inner.cost_range(indices.len()),
            Logic::Sum(sum) => sum.band.cost_range(sum.weights.range(cells)),
            Logic::Linear(sum) => sum.band.cost_range(sum.weights.range(cells)),
            Logic::Balance(balance, width) => {
                let widest = balance.spread(&vec![balance.weights.range(*width); cells / width]);
                (0, balance.cost(widest.min(balance.widest().into())).min(i64::MAX.into()))
            }
            Logic::Beside(Beside { groups, under }) => {
                (0, groups.len() as i128 * i128::from(under.unwrap_or(0)))
            }
            _ => (0, 0),
        }
    }

    /// The same words, with the costs of a primitive left out. `None` if that allows every word.
    pub fn hard_part(logic: &Arc<Logic>) -> Option<Arc<Logic>> {
        let hard = match &**logic {
            Logic::Sum(Sum { band, .. }) | Logic::Linear(Sum { band, .. })
                if band.limits() == (i64::MIN, i64::MAX) =>
            {
                return None;
            }
            Logic::Linear(sum) => Logic::Linear(Sum { band: sum.band.hard_part(), ..sum.clone() }),
            Logic::Sum(sum) => Logic::Sum(Sum { band: sum.band.hard_part(), ..sum.clone() }),
            Logic::Balance(balance, _) if balance.widest() == i64::MAX => return None,
            Logic::Beside(Beside { under: Some(_), .. }) => return None,
            Logic::Balance(balance, width) => {
                Logic::Balance(Balance { weight: 0, ..balance.clone() }, *width)
            }
            _ => return Some(logic.clone()),
        };
        Some(Arc::new(hard))
    }

    /// One circuit with the same words and costs. It may well be past the limits.
    pub fn to_circuit(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let symbols = domains.symbols();
        match self {
            Logic::Circuit(circuit) => Ok(circuit.clone()),
            Logic::Sum(sum) => Circuit::unroll(&totals::Total::new(sum, domains), domains, guard),
            Logic::Linear(sum) => Circuit::unroll(&totals::Total::new(sum, domains), domains, guard),
            Logic::Balance(balance, width) => {
                Circuit::unroll(&Spread { balance, width: *width, symbols }, domains, guard)
            }
            Logic::Beside(beside) => Circuit::unroll(&machines::Mentors { beside, symbols }, domains, guard),
            Logic::Precedence(order) => {
                Circuit::unroll(&machines::precedence(order, symbols), domains, guard)
            }
            Logic::AllDifferent => Circuit::unroll(&machines::all_different(symbols), domains, guard),
            Logic::Lex { strict } => Circuit::unroll(&machines::lex(*strict, symbols), domains, guard),
            Logic::Any(parts) => {
                let parts =
                    parts.iter().map(|part| part.to_circuit(domains, guard)).collect::<Result<Vec<_>>>()?;
                Circuit::union(&parts, domains, guard)
            }
            Logic::All(parts) => match parts.split_first() {
                Some((first, others)) => {
                    others.iter().try_fold(first.to_circuit(domains, guard)?, |so_far, part| {
                        intersection(&so_far, &part.to_circuit(domains, guard)?, guard)
                    })
                }
                None => self.determinised(domains, guard),
            },
            Logic::Outside(_) | Logic::Through(..) => self.determinised(domains, guard),
        }
    }

    /// A linear circuit with the same words. Costs cannot be kept, so with any it counts as past the limit.
    pub fn determinised(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        if self.has_costs() {
            return Err(guard.limits.exceeded(Limit::States, "a deterministic automaton with these costs"));
        }
        self.language(domains, guard)
    }

    /// A linear circuit with the same words, and no costs.
    pub fn language(&self, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut diagrams = Diagrams::new(guard);
        let words = self.to_diagram(domains, Costs::Dropped, &mut diagrams, guard)?;
        Circuit::of_diagram(words, &diagrams, domains, guard)
    }

    /// Exactly the words within the domains that satisfy it.
    pub fn to_diagram(
        &self,
        domains: &Domains,
        costs: Costs,
        diagrams: &mut Diagrams,
        guard: &Guard,
    ) -> Result<Priced> {
        let everything = domains.to_diagram(diagrams)?;
        match self {
            Logic::Circuit(circuit) => {
                let words = circuit.to_diagram(costs, diagrams)?;
                diagrams.intersection(everything, words)
            }
            Logic::Outside(circuit) => {
                let words = circuit.to_diagram(Costs::Dropped, diagrams)?;
                diagrams.difference(everything, words)
            }
            Logic::All(parts) => {
                let mut words = everything;
                for part in parts {
                    let of_part = part.to_diagram(domains, costs, diagrams, guard)?;
                    words = diagrams.intersection(words, of_part)?;
                }
                Ok(words)
            }
            Logic::Any(parts) => {
                let mut words = Priced::NOTHING;
                for part in parts {
                    let of_part = part.to_diagram(domains, costs, diagrams, guard)?;
                    words = diagrams.union(words, of_part)?;
                }
                Ok(words)
            }
            Logic::Through(indices, inner) => {
                let words = inner.to_diagram(&domains.select(indices), costs, diagrams, guard)?;
                diagrams.through(words, indices, everything.diagram, domains.len())
            }
            _ => self.to_circuit(domains, guard)?.to_diagram(costs, diagrams),
        }
    }
}

/// The product of two circuits of one length. Of two grammars, one is first made an automaton.
pub(super) fn intersection(a: &Circuit, b: &Circuit, guard: &Guard) -> Result<Circuit> {
    let positions: Vec<usize> = (0..a.length).collect();
    if b.is_linear() {
        return a.intersect(b, &positions, guard);
    }
    if a.is_linear() {
        return b.intersect(a, &positions, guard);
    }
    let (kept, flattened) = if b.has_costs() { (b, a) } else { (a, b) };
    let free = Domains::filled(a.length, a.symbols, true);
    kept.intersect(&Logic::Circuit(flattened.clone()).determinised(&free, guard)?, &positions, guard)
}
