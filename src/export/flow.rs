//! A circuit as a flow: a variable for each gate, and as much into each node as out of it.
//!
//! After Côté, Gendron and Rousseau (2011). A whole flow of k splits into k derivations, so interchangeable
//! rows can share one.

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, EMPTY, Node};
use crate::lower::{Problem, RowModel};
use crate::model::Word;

/// The problem as one flow for each class of rows, where demand is all that ties them.
pub(super) fn shared_flows(problem: &Problem, guard: &Guard) -> Result<Option<RowModel>> {
    let groups = problem.interchangeable_rows();
    if groups.len() == problem.rows {
        return Ok(None);
    }
    let fits = |model: &RowModel| {
        model.is_exact()
            && model.classes.iter().all(|class| class.sums.is_empty())
            && model.ties.iter().all(|tie| tie.need.is_convex())
    };
    Ok(RowModel::new(problem, 1, guard)?.filter(fits))
}

/// The name of the variable for a gate of the flow with this number.
pub(super) fn gate_name(flow: usize, gate: usize) -> String {
    format!("f{}_{}", flow + 1, gate + 1)
}

/// For each node, the gates that lead into it.
pub(super) fn inflows(circuit: &Circuit) -> Vec<Vec<usize>> {
    let mut inflows = vec![vec![]; circuit.nodes()];
    for index in 0..circuit.size() {
        let gate = circuit.gate(index);
        [gate.left, gate.right]
            .into_iter()
            .filter(|&child| child != EMPTY)
            .for_each(|child| inflows[child as usize].push(index));
    }
    inflows
}

/// Splits the flows into a word for each row. `None` if they do not split, or something is left over.
pub(super) fn split(model: &RowModel, value: impl Fn(&str) -> i64) -> Option<Vec<Word>> {
    let mut rows = vec![vec![]; model.classes.iter().map(|class| class.rows.len()).sum()];
    for (number, class) in model.classes.iter().enumerate() {
        let mut flows: Vec<i64> =
            (0..class.circuit.size()).map(|gate| value(&gate_name(number, gate))).collect();
        for &row in &class.rows {
            let mut take = |node: Node| {
                let mut range = class.circuit.gate_range(node);
                let first = range.start;
                let gate = range.find(|&gate| flows[gate] > 0).unwrap_or(first);
                flows[gate] -= 1;
                gate
            };
            rows[row] = class.circuit.derive(&mut take).0;
        }
        if flows.iter().any(|&flow| flow != 0) {
            return None;
        }
    }
    Some(rows)
}
