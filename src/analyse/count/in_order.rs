//! Counts by giving the cells their symbols in order. Ways that leave every posting with the same words to come
//! are one state.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Counting, Tally, Ways};
use crate::automata::{Diagram, Diagrams};
use crate::base::{Distinct, Limit, Result};
use crate::circuit::Costs;
use crate::lower::Posting;

/// The step that gives one cell its symbol.
pub(in crate::analyse) struct Layer {
    /// By state before the step: the number of ways to come to it.
    pub ways: Vec<BigUint>,
    /// By state after the step: each state before it, with the symbol that leads from there.
    pub arcs: Vec<Vec<(u32, u32)>>,
}

/// A posting that has begun and not ended before a step. A state has a diagram for each.
struct Open {
    posting: usize,
    /// The place of the step's cell among the posting's cells that are left, if it reads it.
    place: Option<usize>,
    goes_on: bool,
}

/// For each cell in `order`: the postings that read it, each with the cell's place among those it has left.
fn readers(order: &[usize], postings: &[Posting]) -> Vec<Vec<(usize, usize)>> {
    let rank: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    let mut readers = vec![vec![]; order.len()];
    for (index, posting) in postings.iter().enumerate() {
        let mut cells = posting.cells.to_vec();
        cells.sort_by_key(|cell| rank[cell]);
        for (cell, places) in cells.iter().zip(Diagrams::places(&posting.cells, cells.iter().copied())) {
            readers[rank[cell]].push((index, places[0]));
        }
    }
    readers
}

/// What each open posting has left to read, and how much more than the least the cells so far have cost.
type State = (Vec<Diagram>, i128);

/// `None` if some posting has no word left.
fn advance(
    before: impl Iterator<Item = Diagram>,
    open: &[Open],
    symbol: usize,
    diagrams: &mut Diagrams,
) -> Result<Option<State>> {
    let mut after = Vec::with_capacity(open.len());
    let mut cost = 0;
    for (diagram, open) in before.zip(open) {
        let rest =
            open.place.map_or(Ok(diagram.free()), |place| diagrams.fix(diagram.free(), place, symbol))?;
        if rest.is_nothing() {
            return Ok(None);
        }
        after.extend(open.goes_on.then_some(rest.diagram));
        cost += i128::from(rest.cost);
    }
    Ok(Some((after, cost)))
}

/// The postings that are open at each step in turn.
struct Schedule<'a> {
    postings: &'a [Posting],
    cells_left: Vec<usize>,
    open: Vec<Open>,
}

impl Schedule<'_> {
    /// Goes on to the cell that these postings read. Returns those that begin with it, which are open last.
    fn step(&mut self, readers: &[(usize, usize)]) -> Vec<usize> {
        let is_new = |&posting: &usize| self.cells_left[posting] == self.postings[posting].cells.len();
        let begun: Vec<usize> = readers.iter().map(|reader| reader.0).filter(is_new).collect();
        for &(posting, _) in readers {
            self.cells_left[posting] -= 1;
        }
        let ongoing = self.open.iter().filter(|open| open.goes_on).map(|open| open.posting);
        let place = |posting| readers.iter().find(|reader| reader.0 == posting).map(|reader| reader.1);
        let open = |posting| Open { posting, place: place(posting), goes_on: self.cells_left[posting] > 0 };
        self.open = ongoing.chain(begun.iter().copied()).map(open).collect();
        begun
    }
}

impl Counting<'_> {
    pub(super) fn in_order(self, order: &[usize], postings: &[Posting]) -> Result<Tally> {
        let domains = &self.problem.domains;
        let mut diagrams = Diagrams::new(self.guard);
        let costs = if self.bound.is_some() { Costs::Kept } else { Costs::Dropped };
        let whole = |posting: &Posting| {
            posting.logic.to_diagram(&domains.select(&posting.cells), costs, &mut diagrams, self.guard)
        };
        let starts = postings.iter().map(whole).collect::<Result<Vec<_>>>()?;
        let least =
            starts.iter().map(|start| start.cost).chain(order.iter().map(|&cell| self.least_cost(cell)));
        let slack = i128::from(self.bound.unwrap_or(0)) - least.map(i128::from).sum::<i128>();
        if slack < 0 || starts.iter().any(|start| start.is_nothing()) {
            return Ok(Tally { total: BigUint::ZERO, ways: Ways::Layers(vec![]) });
        }
        let cells_left = postings.iter().map(|posting| posting.cells.len()).collect();
        let mut schedule = Schedule { postings, cells_left, open: vec![] };
        let mut states: Vec<State> = vec![(vec![], 0)];
        let mut ways = vec![BigUint::from(1u8)];
        let mut layers = vec![];
        let mut kept_bits = 0;
        for (&cell, readers) in order.iter().zip(readers(order, postings)) {
            let begun = schedule.step(&readers);
            let least = self.least_cost(cell);
            let mut next = Distinct::default();
            let mut arcs: Vec<Vec<(u32, u32)>> = vec![];
            for ((state, so_far), from) in states.iter().zip(0..) {
                let size = next.values.len() * (1 + schedule.open.len() / 16);
                self.guard.check(Limit::States, size, "the number of partial solutions to tell apart")?;
                for symbol in domains.of(cell) {
                    let before =
                        state.iter().copied().chain(begun.iter().map(|&posting| starts[posting].diagram));
                    let Some((after, more)) = advance(before, &schedule.open, symbol, &mut diagrams)? else {
                        continue;
                    };
                    let cost = so_far + more + i128::from(self.cost(cell, symbol) - least);
                    if cost <= slack {
                        // All ways end in one state, whatever they have cost.
                        let to = next.number((after, if Some(&cell) == order.last() { 0 } else { cost }));
                        arcs.resize(next.values.len(), vec![]);
                        arcs[to].push((from, symbol as u32));
                    }
                }
            }
            let by_arc = |&(from, symbol): &(u32, u32)| &ways[from as usize] * self.sizes[symbol as usize];
            let ways_after = arcs.iter().map(|arcs| arcs.iter().map(by_arc).sum()).collect();
            let layer = Layer { ways: std::mem::replace(&mut ways, ways_after), arcs };
            if self.keeps_ways {
                kept_bits += layer.ways.iter().map(BigUint::bits).sum::<u64>()
                    + 64 * layer.arcs.iter().flatten().count() as u64;
                self.check_room(kept_bits)?;
                layers.push(layer);
            }
            states = next.into_vec();
        }
        Ok(Tally { total: ways.into_iter().sum(), ways: Ways::Layers(layers) })
    }

    /// With no bound, costs do not matter.
    fn cost(self, cell: usize, symbol: usize) -> i64 {
        self.bound.map_or(0, |_| self.problem.cell_costs[cell * self.problem.symbols() + symbol])
    }

    fn least_cost(self, cell: usize) -> i64 {
        self.problem.domains.of(cell).map(|symbol| self.cost(cell, symbol)).min().unwrap_or(0)
    }
}
