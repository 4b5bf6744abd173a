//! From an automaton to a circuit: one node for each live state of each layer, one gate for each transition.

use rustc_hash::FxHashMap;

use super::builder::{both, only};
use super::{Builder, Circuit, Domains, Term};
use crate::automata::Machine;
use crate::base::{Guard, Limit, Result};

struct Move {
    from: u32,
    symbol: u32,
    to: u32,
    cost: i64,
}

impl Circuit {
    pub fn unroll<M: Machine>(machine: &M, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let mut builder = Builder::new(domains.len(), domains.symbols(), guard)?;
        let mut states = machine.starts();
        let mut layers = vec![];
        let mut size = 0;
        let names = states.first().and_then(|state| machine.name(state)).map(|(names, _)| names.to_vec());
        for position in 0..domains.len() {
            let mut numbers = FxHashMap::default();
            let mut next = vec![];
            let mut moves = vec![];
            for (state, from) in states.iter().zip(0..) {
                machine.step(position, state, |symbol, target, cost| {
                    if domains.allows(position, symbol) {
                        let to = *numbers.entry(target).or_insert_with_key(|target| {
                            next.push(target.clone());
                            next.len() as u32 - 1
                        });
                        moves.push(Move { from, symbol: symbol as u32, to, cost });
                    }
                });
                guard.check(Limit::States, next.len(), "one layer of the automaton")?;
                guard.limits.check(Limit::Circuit, size + moves.len(), "the unrolled automaton")?;
            }
            size += moves.len();
            let labels: Vec<_> =
                states.iter().map(|state| machine.name(state).map(|(_, name)| name)).collect();
            layers.push((labels, moves));
            states = next;
        }

        let mut after: Vec<_> = states
            .iter()
            .map(|state| machine.accepts(state).then(|| Term::EMPTY.plus(machine.final_cost(state))))
            .collect();
        let mut choices = vec![];
        while let Some((labels, moves)) = layers.pop() {
            let mut here = vec![None; labels.len()];
            for moves in moves.chunk_by(|a, b| a.from == b.from) {
                for step in moves {
                    let leaf = builder.leaf(layers.len(), step.symbol as usize).plus(step.cost);
                    choices.extend(after[step.to as usize].map(|next| both(leaf, next)));
                }
                here[moves[0].from as usize] = match labels[moves[0].from as usize] {
                    Some(name) => builder.state(name, &mut choices)?,
                    None => builder.any(&mut choices)?,
                };
            }
            after = here;
        }
        let root = builder.any(&mut after.into_iter().flatten().map(only).collect())?;
        Ok(Circuit { names: names.unwrap_or_default(), ..builder.finish(root) })
    }
}
