//! A circuit as a flow: a variable for each gate, and as much into each node as out of it.
//!
//! After Côté, Gendron and Rousseau (2011). A whole flow of k splits into k derivations, so interchangeable
//! rows can share one.

use crate::base::{Guard, Result};
use crate::circuit::{Circuit, EMPTY};
use crate::lower::{Cover, Logic, Posting, Problem, first_factor, fold_in, remaining_ranges, row_budget};
use crate::model::{Band, Need, Sum};

/// A sum goes into an automaton's flow only while that stays this small.
const SUM_BUDGET: usize = 60_000;

/// Interchangeable rows, with one circuit for all their rules.
pub(super) struct Class {
    pub rows: Vec<usize>,
    pub circuit: Circuit,
}

/// A problem as one flow for each class of rows.
pub(super) struct SharedFlows {
    pub classes: Vec<Class>,
    /// Each need, with the classes that count toward it.
    pub needs: Vec<(Vec<usize>, Need)>,
}

/// `None` unless some rows are interchangeable, and a linear demand by column is all that linking constraints
/// rows together.
pub(super) fn shared_flows(problem: &Problem, guard: &Guard) -> Result<Option<SharedFlows>> {
    let groups = problem.interchangeable_rows();
    if groups.len() == problem.rows
        || problem.postings.iter().any(|posting| problem.only_row(&posting.cells).is_none())
    {
        return Ok(None);
    }
    let needs =
        problem.covers.iter().map(|cover| by_class(problem, cover, &groups)).collect::<Option<Vec<_>>>();
    let Some(mut needs) = needs else { return Ok(None) };
    needs.sort_by_key(|(classes, need)| (classes.clone(), need.key.symbols.clone(), need.position));
    let budget = row_budget(groups.len(), guard);
    let mut classes = vec![];
    for rows in groups {
        let Some(circuit) = row_circuit(problem, rows[0], budget, guard)? else { return Ok(None) };
        classes.push(Class { rows, circuit });
    }
    Ok(Some(SharedFlows { classes, needs }))
}

fn by_class(
    problem: &Problem,
    Cover { cells, need, .. }: &Cover,
    groups: &[Vec<usize>],
) -> Option<(Vec<usize>, Need)> {
    let by_row = problem.by_row(cells);
    let position = cells.first().map_or(0, |cell| cell % problem.length);
    let Band { min, max, under, over, is_squared } = need.band;
    // Otherwise it could pay to be short and over at once.
    let is_convex = if min == max {
        under.zip(over).is_none_or(|(a, b)| a + b >= 0)
    } else {
        min < max && under.unwrap_or(0).min(over.unwrap_or(0)) >= 0
    };
    let classes = (0..groups.len()).filter(|&class| by_row.contains_key(&groups[class][0]));
    (is_convex && !is_squared && by_row.values().all(|at| *at == [position]))
        .then(|| (classes.collect(), Need { position, ..need.clone() }))
}

fn row_circuit(problem: &Problem, row: usize, budget: usize, guard: &Guard) -> Result<Option<Circuit>> {
    let length = problem.length;
    let domains = problem.domains.select(&problem.row_cells(row));
    let mut sums = Vec::<&Sum>::new();
    let mut others = Vec::<&Posting>::new();
    for posting in problem.postings.iter().filter(|posting| posting.cells[0] / length == row) {
        match &*posting.logic {
            Logic::Sum(sum) if posting.reads_whole_row(length) => sums.push(sum),
            _ => others.push(posting),
        }
    }
    let (mut circuit, others) = first_factor(&others, &domains, guard)?;
    for posting in others {
        if !fold_in(&mut circuit, &posting.logic, &posting.positions(length), &domains, budget, guard)? {
            return Ok(None);
        }
    }
    sums.retain(|sum| {
        let (least, most) = remaining_ranges(&sum.weights, &domains)[0];
        least < sum.band.min.into() || most > sum.band.max.into()
    });
    sums.sort_by_key(|sum| sum.band.min == i64::MIN || sum.band.max == i64::MAX);
    let (everywhere, is_linear): (Vec<usize>, _) = ((0..length).collect(), circuit.is_linear());
    let budget = if is_linear { SUM_BUDGET.min(budget) } else { budget };
    for sum in sums {
        let has_room = !is_linear || 2 * circuit.size() < budget;
        if !(has_room
            && fold_in(&mut circuit, &Logic::Sum(sum.clone()), &everywhere, &domains, budget, guard)?)
        {
            return Ok(None);
        }
    }
    Ok(Some(circuit))
}

/// The name of the variable for a gate of the flow with this number.
pub(super) fn gate_name(flow: usize, gate: usize) -> String {
    format!("f{}_{}", flow + 1, gate + 1)
}

/// For each node, the gates that lead into it.
pub(crate) fn inflows(circuit: &Circuit) -> Vec<Vec<usize>> {
    let mut inflows = vec![vec![]; circuit.nodes()];
    for index in 0..circuit.size() {
        let gate = circuit.gate(index);
        for child in [gate.left, gate.right].into_iter().filter(|&child| child != EMPTY) {
            inflows[child as usize].push(index);
        }
    }
    inflows
}
