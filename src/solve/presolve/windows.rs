//! Makes one sliding automaton of all the small rules on a row's cells, where they overlap.
//!
//! Multiplied in one by one, such rules blow a row's circuit up, since each may guess. Made deterministic
//! first, they need no more states together than the last few cells can tell apart.

use crate::automata::{Layered, Machine};
use crate::base::{Distinct, Guard, Result, grouped};
use crate::circuit::{Circuit, Domains};
use crate::lower::circuit_of;
use crate::model::{Automaton, Constraint, Kind, Model, Place, Rule, Scope};

/// A rule is small if it reads no more cells than this.
const MOST_CELLS: usize = 16;

/// The most gates for one small rule, and for the automata of all rows.
const RULE_BUDGET: usize = 20_000;
const TOTAL_BUDGET: usize = 3_000_000;

/// A small rule, by its number, on some positions in order.
type Window = (usize, Vec<usize>);

pub(super) fn merged(model: &Model, rows: usize, guard: &Guard) -> Result<Option<Vec<Constraint>>> {
    let mut rules = Distinct::default();
    let mut by_row: Vec<Vec<Window>> = vec![vec![]; rows];
    let mut is_merged = vec![];
    for constraint in &model.constraints {
        let small = small_rule(constraint, model, rows);
        is_merged.push(small.is_some());
        let Some((rule, sequences)) = small else { continue };
        for cells in sequences {
            let positions = cells.iter().map(|cell| cell % model.length).collect();
            by_row[cells[0] / model.length].push((rules.number((rule, cells.len())), positions));
        }
    }
    for windows in &mut by_row {
        windows.sort_by(|a, b| (&a.1, a.0).cmp(&(&b.1, b.0)));
    }
    let overlap = |pair: &[Window]| pair[0].1.last() >= pair[1].1.first();
    if !by_row.iter().any(|windows| windows.windows(2).any(overlap)) {
        return Ok(None);
    }
    let Some(parts) = automata(&rules.into_vec(), model, guard)? else { return Ok(None) };
    let others = model.constraints.iter().zip(is_merged).filter(|(_, is_merged)| !is_merged);
    let mut constraints: Vec<Constraint> = others.map(|(constraint, _)| constraint.clone()).collect();
    let groups = grouped(by_row.iter().zip(1..).filter(|(windows, _)| !windows.is_empty()));
    for group in &groups {
        let sliding = Sliding::new(&parts, &by_row[group[0] - 1], model);
        let Some(automaton) =
            guard.within(TOTAL_BUDGET / groups.len(), |guard| sliding.automaton(guard))?.flatten()
        else {
            return Ok(None);
        };
        constraints.push(Constraint {
            title: "the rules on a row's windows".into(),
            place: Place { scope: Scope::Rows(group.clone()), every: None },
            kind: Kind::Each(Rule::Automaton(automaton)),
        });
    }
    Ok(Some(constraints))
}

/// The rule and its sequences, if each is a few cells of one row, in order. Sums and domains have better ways in.
fn small_rule<'a>(
    constraint: &'a Constraint,
    model: &Model,
    rows: usize,
) -> Option<(&'a Rule, Vec<Vec<usize>>)> {
    let Kind::Each(rule) = &constraint.kind else { return None };
    let is_part_of_row = constraint.place.every.is_some_and(|every| every.length <= MOST_CELLS)
        || matches!(constraint.place.scope, Scope::Cells(_));
    if !is_part_of_row || matches!(rule, Rule::Sum(_) | Rule::Linear(_) | Rule::Domains(_)) {
        return None;
    }
    let is_small = |cells: &Vec<usize>| {
        (1..=MOST_CELLS).contains(&cells.len())
            && cells.is_sorted_by(|a, b| a < b)
            && cells.iter().all(|cell| cell / model.length == cells[0] / model.length)
    };
    Some(constraint.place.sequences(rows, model.length))
        .filter(|all| all.iter().all(is_small))
        .map(|all| (rule, all))
}

/// For each rule at its length. `None` if one is too large, or has no word.
fn automata(rules: &[(&Rule, usize)], model: &Model, guard: &Guard) -> Result<Option<Vec<Layered>>> {
    let minimal = |&(rule, length): &(&Rule, usize)| {
        let free = Domains::filled(length, model.alphabet.len(), true);
        let built =
            guard.within(RULE_BUDGET, |guard| circuit_of(rule, &free, guard)?.minimal_automaton(guard));
        built.map(Option::flatten)
    };
    rules.iter().map(minimal).collect()
}

/// Runs all the windows of a row side by side.
struct Sliding<'a> {
    parts: &'a [Layered],
    /// In order.
    windows: &'a [Window],
    length: usize,
    symbols: usize,
}

impl<'a> Sliding<'a> {
    fn new(parts: &'a [Layered], windows: &'a [Window], model: &Model) -> Self {
        Sliding { parts, windows, length: model.length, symbols: model.alphabet.len() }
    }

    fn automaton(&self, guard: &Guard) -> Result<Option<Automaton>> {
        let product = Circuit::unroll(self, &Domains::filled(self.length, self.symbols, true), guard)?;
        Ok(product.minimal_automaton(guard)?.as_ref().map(Layered::to_automaton))
    }

    /// The windows that are still open after a symbol, and what it costs.
    fn read(
        &self,
        open: impl Iterator<Item = (u32, u32)>,
        position: usize,
        symbol: usize,
    ) -> Option<(Vec<(u32, u32)>, i64)> {
        let mut after = vec![];
        let mut total = 0i64;
        for (window, mut state) in open {
            let (rule, positions) = &self.windows[window as usize];
            if positions.contains(&position) {
                let part = &self.parts[*rule];
                let &(_, next, cost) = part.arcs[state as usize].iter().find(|arc| arc.0 == symbol)?;
                total =
                    total.saturating_add(cost).saturating_add(if state == 0 { part.least_cost } else { 0 });
                state = next;
            }
            after.extend((positions.last() > Some(&position)).then_some((window, state)));
        }
        Some((after, total))
    }
}

impl Machine for Sliding<'_> {
    /// The windows that have begun and not ended, each with its state.
    type State = Vec<(u32, u32)>;

    fn starts(&self) -> Vec<Self::State> {
        vec![vec![]]
    }

    fn step(&self, position: usize, open: &Self::State, mut go: impl FnMut(usize, Self::State, i64)) {
        let first_from =
            |position: usize| self.windows.partition_point(|(_, positions)| positions[0] < position) as u32;
        let new = (first_from(position)..first_from(position + 1)).map(|window| (window, 0));
        for symbol in 0..self.symbols {
            if let Some((after, cost)) = self.read(open.iter().copied().chain(new.clone()), position, symbol)
            {
                go(symbol, after, cost);
            }
        }
    }

    fn accepts(&self, _open: &Self::State) -> bool {
        true
    }
}
