//! Counts solutions exactly.
//!
//! Cells that no constraint joins are counted apart. A lone circuit that is shown to be unambiguous is counted
//! by its derivations. Anything else is made deterministic, and counted cell by cell.

mod disjoint;
mod slr;

use std::collections::BTreeMap;

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::base::{Error, Guard, Limit, Result, Stop};
use crate::circuit::{Bnf, Circuit, Diagram, Diagrams, Domains};
use crate::lower::{Logic, Posting, Problem};
use crate::model::{Kind, Model, Rule};

/// The number of solutions. Rows that trade places make another solution, and derivations do not.
///
/// Fails with [`Error::Limit`] where counting is too costly.
pub fn count(model: &Model, stop: &Stop) -> Result<BigUint> {
    let rows = model.fixed_rows("count")?;
    Guard::run(&model.limits, stop, |guard| {
        let problem = Problem::new(model, rows, guard)?;
        let mut factors = vec![];
        let mut last: Option<(&Posting, Domains)> = None;
        let components = components(&problem);
        for (cells, postings) in &components {
            let own = problem.domains.select(postings.first().map_or(cells, |posting| &posting.cells));
            let is_repeat = |(other, domains): &(&Posting, Domains)| {
                matches!(&postings[..], [only] if std::sync::Arc::ptr_eq(&only.logic, &other.logic))
                    && *domains == own
            };
            let factor =
                match (&postings[..], factors.last().filter(|_| last.as_ref().is_some_and(is_repeat))) {
                    (_, Some(same)) => BigUint::clone(same),
                    ([], _) => own.of(0).count().into(),
                    _ => count_component(model, &problem, cells, postings, guard).map_err(too_costly)?,
                };
            if factor == BigUint::ZERO {
                return Ok(factor);
            }
            factors.push(factor);
            last = if let [only] = &postings[..] { Some((only, own)) } else { None };
        }
        Ok(product(&factors))
    })
}

fn too_costly(mut error: Error) -> Error {
    if let Error::Limit { what, .. } = &mut error {
        *what = format!("counting is too costly here: {what}");
    }
    error
}

/// In halves, since a running product would take quadratic time.
fn product(factors: &[BigUint]) -> BigUint {
    match factors {
        [] => 1u8.into(),
        [only] => only.clone(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

/// The sets of cells that postings join, each with those postings.
fn components(problem: &Problem) -> Vec<(Vec<usize>, Vec<Posting>)> {
    let postings = problem.requirements();
    let mut joined = UnionFind::new(problem.domains.len());
    postings
        .iter()
        .flat_map(|posting| posting.cells.windows(2))
        .for_each(|pair| _ = joined.union(pair[0], pair[1]));
    let mut components = BTreeMap::<Option<usize>, (Vec<usize>, Vec<Posting>)>::new();
    (0..problem.domains.len())
        .for_each(|cell| components.entry(Some(joined.find_mut(cell))).or_default().0.push(cell));
    for posting in postings {
        components
            .entry(posting.cells.first().map(|&cell| joined.find_mut(cell)))
            .or_default()
            .1
            .push(posting);
    }
    components.into_values().collect()
}

fn count_component(
    model: &Model,
    problem: &Problem,
    cells: &[usize],
    postings: &[Posting],
    guard: &Guard,
) -> Result<BigUint> {
    if let [only] = postings {
        if let Logic::Circuit(circuit) = &*only.logic {
            let domains = problem.domains.select(&only.cells);
            if is_unambiguous(model, only, circuit, &domains, guard)? {
                return derivations(circuit, &domains, guard);
            }
        }
        return count_in_order(problem, &only.cells, postings, guard);
    }
    // Which order keeps fewer states apart depends on the model, so both are tried, cheaply at first.
    let mut by_column = cells.to_vec();
    by_column.sort_by_key(|cell| cell % problem.length);
    let limit = guard.limits.get(Limit::States) as usize;
    for (order, budget) in
        [(cells, limit / 20), (&by_column, limit)].into_iter().filter(|_| by_column != cells)
    {
        let smaller = guard.with_limit(Limit::States, budget);
        match count_in_order(problem, order, postings, &smaller) {
            Err(Error::Limit { .. }) => {}
            counted => return counted,
        }
    }
    count_in_order(problem, cells, postings, guard)
}

fn is_unambiguous(
    model: &Model,
    posting: &Posting,
    circuit: &Circuit,
    domains: &Domains,
    guard: &Guard,
) -> Result<bool> {
    if let Kind::Each(Rule::Grammar(grammar)) = &model.constraints[posting.constraint].kind
        && slr::is_slr(&Bnf::of_grammar(grammar, circuit.symbols, guard)?, circuit.symbols)
    {
        return Ok(true);
    }
    disjoint::gates_are_disjoint(circuit, domains, guard)
}

fn derivations(circuit: &Circuit, domains: &Domains, guard: &Guard) -> Result<BigUint> {
    let mut last_user = vec![0; circuit.nodes()];
    for node in circuit.inner() {
        circuit
            .gates(node)
            .flat_map(|(gate, _)| [gate.left, gate.right])
            .for_each(|child| last_user[child as usize] = node);
    }
    let mut counts: Vec<BigUint> =
        [true].iter().chain(domains.flags()).map(|&allowed| allowed.into()).collect();
    for node in circuit.inner() {
        guard.tick()?;
        counts.push(
            circuit
                .gates(node)
                .map(|(gate, _)| &counts[gate.left as usize] * &counts[gate.right as usize])
                .sum(),
        );
        // The numbers grow with the length, so keeping them all would take quadratic memory.
        let children = circuit.gates(node).flat_map(|(gate, _)| [gate.left, gate.right]);
        children
            .filter(|&child| last_user[child as usize] == node)
            .for_each(|child| counts[child as usize] = BigUint::ZERO);
    }
    Ok(circuit.root.map_or(BigUint::ZERO, |root| counts[root.node as usize].clone()))
}

/// Gives the cells their symbols in order. Ways that leave every posting with the same words to come are one state.
fn count_in_order(
    problem: &Problem,
    order: &[usize],
    postings: &[Posting],
    guard: &Guard,
) -> Result<BigUint> {
    let mut diagrams = Diagrams::new(problem.symbols(), guard);
    let rank: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    // For each step: the postings that read its cell, each with the cell's place among those it has left.
    let (mut readers, mut starts) = (vec![vec![]; order.len()], vec![]);
    for (index, posting) in postings.iter().enumerate() {
        starts.push(posting.logic.to_diagram(
            &problem.domains.select(&posting.cells),
            &mut diagrams,
            guard,
        )?);
        let mut own = posting.cells.to_vec();
        own.sort_by_key(|cell| rank[cell]);
        for (cell, places) in own.iter().zip(Diagrams::places(&posting.cells, own.iter().copied())) {
            readers[rank[cell]].push((index, places[0]));
        }
    }
    if starts.contains(&Diagram::NOTHING) {
        return Ok(BigUint::ZERO);
    }

    // A state has a diagram for each posting that has begun and not ended.
    let mut left: Vec<usize> = postings.iter().map(|posting| posting.cells.len()).collect();
    let (mut open, mut states) =
        (Vec::<usize>::new(), FxHashMap::from_iter([(Vec::<Diagram>::new(), BigUint::from(1u8))]));
    for (&cell, readers) in order.iter().zip(readers) {
        let begun = open.len();
        open.extend(
            readers
                .iter()
                .map(|reader| reader.0)
                .filter(|&posting| left[posting] == postings[posting].cells.len()),
        );
        readers.iter().for_each(|&(posting, _)| left[posting] -= 1);
        let reads: Vec<_> = open
            .iter()
            .map(|posting| readers.iter().find(|reader| reader.0 == *posting).map(|reader| reader.1))
            .collect();
        let mut next = FxHashMap::<Vec<Diagram>, BigUint>::default();
        for (state, ways) in &states {
            guard.check(
                Limit::States,
                next.len() * (1 + open.len() / 16),
                "the number of partial solutions to tell apart",
            )?;
            'symbols: for symbol in problem.domains.of(cell) {
                let mut after = Vec::with_capacity(open.len());
                let before =
                    state.iter().copied().chain(open[begun..].iter().map(|&posting| starts[posting]));
                for ((diagram, read), &posting) in before.zip(&reads).zip(&open) {
                    match read.map_or(Ok(diagram), |place| diagrams.fix(diagram, place, symbol))? {
                        Diagram::NOTHING => continue 'symbols,
                        rest => after.extend((left[posting] > 0).then_some(rest)),
                    }
                }
                *next.entry(after).or_default() += ways;
            }
        }
        open.retain(|&posting| left[posting] > 0);
        states = next;
    }
    Ok(states.into_values().sum())
}
