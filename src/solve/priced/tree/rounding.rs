//! The roster in a relaxation that leaves no count fractional.

use super::branching::gate_flows;
use crate::solve::priced::decomposition::Roster;
use crate::solve::priced::master::Master;
use crate::solve::priced::tuning::master::WHOLE;
use crate::solve::priced::tuning::tree::ROUNDS_WELL;

/// Whole flows through the gates split into derivations (Côté, Gendron and Rousseau, 2011).
pub(super) fn whole_solution(master: &Master) -> Option<Roster> {
    let decomposition = master.decomposition;
    let mut roster = vec![];
    let mut flows = gate_flows(master);
    for block in decomposition.block_ids() {
        let used = master.solution().filter(|(column, _)| column.block == block);
        let rows = used.clone().map(|(_, amount)| amount).sum::<f64>().round() as usize;
        let most = decomposition.count(block);
        if rows > most || (rows < most && decomposition.head_count.is_none()) {
            return None;
        }
        if most == 1 {
            // These columns all have one word, and differ at most in its derivation.
            let likely = used.filter(|(_, amount)| rows == 1 && *amount > 20.0 * WHOLE);
            roster.extend(likely.map(|(column, _)| column.clone()).min_by_key(|column| column.cost));
        } else if used.clone().all(|(_, amount)| (amount - amount.round()).abs() < ROUNDS_WELL) {
            roster.extend(
                used.flat_map(|(column, amount)| {
                    std::iter::repeat_n(column.clone(), amount.round() as usize)
                }),
            );
        } else if decomposition.blocks[block].sums.is_some() {
            return None;
        } else {
            let mut take = |node| {
                let range = decomposition.blocks[block].circuit.gate_range(node);
                let used =
                    flows.range_mut((block, range.start)..(block, range.end)).find(|(_, flow)| **flow > 0.5);
                let Some((&(_, gate), flow)) = used else { return range.start };
                *flow -= 1.0;
                gate
            };
            roster.extend((0..rows).map(|_| decomposition.derived(block, &mut take)));
        }
    }
    (decomposition.head_count.is_some() || roster.len() == decomposition.roster_size()).then_some(roster)
}
