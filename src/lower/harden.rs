//! Forbids what has become too dear to be part of a better solution.
//!
//! Rules that are soft in name only, at a high price, make a row's circuit far larger than the same rules do as musts.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Logic, Problem};
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::model::{Band, Sum};

/// The cost of its dearest gate, where none has a gain.
fn dearest_gate(circuit: &Circuit) -> Option<i64> {
    let costs = (0..circuit.size()).filter(|_| circuit.has_costs()).map(|gate| circuit.cost(gate));
    let has_gains = circuit.root.is_some_and(|root| root.cost < 0) || costs.clone().any(|cost| cost < 0);
    costs.max().filter(|&dearest| dearest > 0 && !has_gains)
}

impl Band {
    fn within(self, room: i64) -> Band {
        let has_gains = self.under.unwrap_or(0).min(self.over.unwrap_or(0)) < 0;
        let affordable = |price: Option<i64>| price.filter(|&price| has_gains || price <= room);
        Band { under: affordable(self.under), over: affordable(self.over), ..self }
    }
}

impl Problem {
    /// The cost below which a solution shows that half of the circuits with costs have gates that are too dear.
    pub fn cost_that_hardens(&self) -> Option<i64> {
        let mut known = FxHashMap::default();
        let mut dearest = vec![];
        for posting in &self.postings {
            if let Logic::Circuit(circuit) = &*posting.logic {
                dearest.extend(
                    *known.entry(Arc::as_ptr(&posting.logic)).or_insert_with(|| dearest_gate(circuit)),
                );
            }
        }
        dearest.sort_unstable();
        Some(dearest.get(dearest.len() / 2)? + self.cost_range().0 as i64)
    }

    /// With the same solutions up to a cost, and fewer above it.
    pub fn hardened(&self, highest: i64, guard: &Guard) -> Result<Problem> {
        guard.spend(self.size() as u64)?;
        let room = highest.saturating_sub(self.cost_range().0 as i64);
        let mut problem = self.clone();
        let mut known = FxHashMap::<_, Arc<Logic>>::default();
        for (posting, old) in problem.postings.iter_mut().zip(&self.postings) {
            if let Some(logic) = known.get(&Arc::as_ptr(&old.logic)) {
                posting.logic = logic.clone();
                continue;
            }
            let logic = match &*old.logic {
                Logic::Sum(sum) => Logic::Sum(Sum { band: sum.band.within(room), ..sum.clone() }),
                Logic::Linear(sum) => Logic::Linear(Sum { band: sum.band.within(room), ..sum.clone() }),
                Logic::Circuit(circuit) if dearest_gate(circuit) > Some(room) => {
                    let free = Domains::filled(circuit.length, circuit.symbols, true);
                    Logic::Circuit(circuit.restricted(&free, |gate| circuit.cost(gate) <= room, guard)?)
                }
                _ => continue,
            };
            posting.logic = Arc::new(logic);
            known.insert(Arc::as_ptr(&old.logic), posting.logic.clone());
        }
        Ok(problem)
    }
}
