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

/// `None` if some posting has no word left.
fn advance(
    before: impl Iterator<Item = Diagram>,
    open: &[Open],
    symbol: usize,
    diagrams: &mut Diagrams,
) -> Result<Option<Vec<Diagram>>> {
    let mut after = Vec::with_capacity(open.len());
    for (diagram, open) in before.zip(open) {
        match open.place.map_or(Ok(diagram), |place| {
            diagrams.fix(diagram.free(), place, symbol).map(|rest| rest.diagram)
        })? {
            Diagram::NOTHING => return Ok(None),
            rest => after.extend(open.goes_on.then_some(rest)),
        }
    }
    Ok(Some(after))
}

impl Counting<'_> {
    pub(super) fn in_order(self, order: &[usize], postings: &[Posting]) -> Result<Tally> {
        let domains = &self.problem.domains;
        let mut diagrams = Diagrams::new(self.guard);
        let whole = |posting: &Posting| {
            let domains = domains.select(&posting.cells);
            Ok(posting.logic.to_diagram(&domains, Costs::Dropped, &mut diagrams, self.guard)?.diagram)
        };
        let starts = postings.iter().map(whole).collect::<Result<Vec<_>>>()?;
        if starts.contains(&Diagram::NOTHING) {
            return Ok(Tally { total: BigUint::ZERO, ways: Ways::Layers(vec![]) });
        }
        let mut cells_left: Vec<usize> = postings.iter().map(|posting| posting.cells.len()).collect();
        let mut open: Vec<Open> = vec![];
        let mut states = vec![vec![]];
        let mut ways = vec![BigUint::from(1u8)];
        let mut layers = vec![];
        let mut kept_bits = 0;
        for (&cell, readers) in order.iter().zip(readers(order, postings)) {
            let begun: Vec<usize> = readers
                .iter()
                .map(|reader| reader.0)
                .filter(|&index| cells_left[index] == postings[index].cells.len())
                .collect();
            for &(posting, _) in &readers {
                cells_left[posting] -= 1;
            }
            let ongoing = open.iter().filter(|open| open.goes_on).map(|open| open.posting);
            let place = |posting| readers.iter().find(|reader| reader.0 == posting).map(|reader| reader.1);
            open = ongoing
                .chain(begun.iter().copied())
                .map(|posting| Open { posting, place: place(posting), goes_on: cells_left[posting] > 0 })
                .collect();

            let mut next = Distinct::default();
            let mut arcs: Vec<Vec<(u32, u32)>> = vec![];
            for (state, from) in states.iter().zip(0..) {
                let size = next.values.len() * (1 + open.len() / 16);
                self.guard.check(Limit::States, size, "the number of partial solutions to tell apart")?;
                for symbol in domains.of(cell) {
                    let before = state.iter().copied().chain(begun.iter().map(|&posting| starts[posting]));
                    let Some(after) = advance(before, &open, symbol, &mut diagrams)? else { continue };
                    let to = next.number(after);
                    arcs.resize(next.values.len(), vec![]);
                    arcs[to].push((from, symbol as u32));
                }
            }
            let ways_after =
                arcs.iter().map(|arcs| arcs.iter().map(|&(from, _)| &ways[from as usize]).sum()).collect();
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
}
