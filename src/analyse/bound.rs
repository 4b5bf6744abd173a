//! Filters by a bound on the objective. A symbol goes if taking it would cost more than the other parts leave room for.

use std::sync::Arc;

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, DEAD, Domains, NEVER, Pricing};
use crate::lower::{Logic, Posting, Problem};

/// The most gates to spend on the circuit of a priced sum. A larger one counts for its least cost alone.
const MOST_GATES: usize = 1_000_000;

/// The objective as a sum of parts. The costs of a cell join those of the first circuit that reads it.
pub(super) struct ObjectiveBound {
    parts: Vec<Part>,
    /// The bound, less the least of what is in no part.
    room: i128,
}

struct Part {
    cells: Arc<[usize]>,
    circuit: Circuit,
    /// By position and symbol.
    cell_costs: Vec<i64>,
}

impl ObjectiveBound {
    pub fn new(problem: &Problem, bound: i64, guard: &Guard) -> Result<Self> {
        let mut objective = ObjectiveBound { parts: vec![], room: bound.into() };
        let mut costs_left = problem.cell_costs.clone();
        let mut postings = problem.priced_requirements();
        postings.sort_by_key(|posting| !posting.logic.has_costs());
        let free = Arc::new(Logic::All(vec![]));
        let alone =
            |cell: usize| Posting { constraint: 0, sequence: 0, cells: [cell].into(), logic: free.clone() };
        let costs_of = |cell: usize| cell * problem.symbols()..(cell + 1) * problem.symbols();
        for Posting { cells, logic, .. } in postings.into_iter().chain((0..problem.domains.len()).map(alone))
        {
            let has_cell_costs =
                cells.iter().flat_map(|&cell| &costs_left[costs_of(cell)]).any(|&cost| cost != 0);
            if !has_cell_costs && !logic.has_costs() {
                continue;
            }
            match guard
                .within(MOST_GATES, |guard| logic.to_circuit(&problem.domains.select(&cells), guard))?
            {
                Some(circuit) => {
                    let slots = cells.iter().flat_map(|&cell| costs_of(cell));
                    let cell_costs = slots.map(|slot| std::mem::take(&mut costs_left[slot])).collect();
                    objective.parts.push(Part { cells, circuit, cell_costs });
                }
                None => objective.room -= logic.cost_range(cells.len()).0,
            }
        }
        Ok(objective)
    }

    /// For the domains of all cells.
    pub fn supports(&self, domains: &Domains) -> Option<Domains> {
        let mut slack = self.room;
        let mut detours = vec![];
        for part in &self.parts {
            let (least, of_leaves) = part.detours(&domains.select(&part.cells))?;
            slack -= i128::from(least);
            detours.push(of_leaves);
        }
        let mut kept = domains.clone();
        for (part, detours) in self.parts.iter().zip(detours) {
            let fits = |at: usize, symbol: usize| {
                let detour = detours[part.circuit.leaf(at, symbol) as usize];
                detour < DEAD && i128::from(detour) <= slack
            };
            kept.narrow(&part.cells, &Domains::of_test(part.cells.len(), domains.symbols(), fits));
        }
        (slack >= 0).then_some(kept)
    }
}

impl Part {
    /// The least cost within the domains, and by node how much more a word with it costs.
    fn detours(&self, domains: &Domains) -> Option<(i64, Vec<i64>)> {
        let circuit = &self.circuit;
        let prices = self
            .cell_costs
            .iter()
            .zip(domains.flags())
            .map(|(&cost, &is_allowed)| if is_allowed { cost } else { NEVER });
        let mut pricing =
            Pricing { values: [0].into_iter().chain(prices).collect(), scale: 1, tolls: vec![] };
        let least = Some(pricing.sweep(circuit)).filter(|&least| least < DEAD)?;
        let mut of_node = vec![NEVER; circuit.nodes()];
        of_node[circuit.root?.node as usize] = 0;
        for (index, detour) in pricing.detours(circuit).into_iter().enumerate() {
            for child in [circuit.gate(index).left, circuit.gate(index).right] {
                of_node[child as usize] = of_node[child as usize].min(detour);
            }
        }
        Some((least, of_node))
    }
}
