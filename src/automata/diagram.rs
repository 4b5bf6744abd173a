//! Minimal deterministic automata for words of one length, as edge-valued decision diagrams.
//!
//! A word has one path, and costs what its cheapest derivation does. The cheapest word from any state is free, so
//! two states are equal just when their edges are, and sharing equal ones leaves the automaton minimal. A diagram is
//! known only by its language, and not by where it stands, so equal languages at different positions share their work.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::{Distinct, Guard, Limit, Result};
use crate::model::{Automaton, Transition};

/// An edge or a remembered result takes about this share of a state's memory.
const ENTRIES_PER_STATE: u64 = 4;

const WORK_PER_STATE: u64 = 800;

const WHAT: &str = "the deterministic automaton";

/// A set of words of one length, each with a cost. The least is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Diagram(u32);

impl Diagram {
    pub const NOTHING: Diagram = Diagram(0);
    pub const EMPTY_WORD: Diagram = Diagram(1);

    pub const fn free(self) -> Priced {
        Priced { diagram: self, cost: 0 }
    }
}

/// The words of a diagram, each dearer by a cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Priced {
    pub diagram: Diagram,
    pub cost: i64,
}

impl Priced {
    pub const NOTHING: Priced = Diagram::NOTHING.free();

    pub fn plus(self, cost: i64) -> Self {
        if self.is_nothing() { self } else { Priced { cost: self.cost.saturating_add(cost), ..self } }
    }

    pub fn is_nothing(self) -> bool {
        self.diagram == Diagram::NOTHING
    }
}

/// A first symbol, and what may follow it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Edge {
    symbol: u32,
    rest: Diagram,
    cost: i64,
}

impl Edge {
    fn priced(self) -> Priced {
        Priced { diagram: self.rest, cost: self.cost }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    /// A word that both have takes the lower cost. The number is what the second's words cost more.
    Union(i64),
    /// The costs add up.
    Intersection,
    Difference,
    Concatenation,
    /// Keeps the words with this symbol at this index, and cuts that index out.
    Fix {
        at: u32,
        symbol: u32,
    },
}

pub(crate) struct Diagrams<'a> {
    /// By diagram, from the second on: its edges in the order of their symbols. The empty word has none.
    states: IndexSet<Box<[Edge]>, FxBuildHasher>,
    edge_count: usize,
    known: FxHashMap<(Operation, Diagram, Diagram), Priced>,
    /// The edges of the diagrams under construction, innermost last.
    pending: Vec<Edge>,
    guard: &'a Guard,
}

impl<'a> Diagrams<'a> {
    pub fn new(guard: &'a Guard) -> Self {
        let states = [Box::default()].into_iter().collect();
        Diagrams { states, edge_count: 0, known: FxHashMap::default(), pending: vec![], guard }
    }

    fn edges(&self, diagram: Diagram) -> &[Edge] {
        &self.states[(diagram.0 as usize).saturating_sub(1)]
    }

    /// The first symbols in order, each with what may follow it.
    pub fn steps(&self, diagram: Diagram) -> impl Iterator<Item = (usize, Priced)> + Clone {
        self.edges(diagram).iter().map(|edge| (edge.symbol as usize, edge.priced()))
    }

    /// What may follow a first symbol.
    pub fn after(&self, diagram: Diagram, symbol: usize) -> Priced {
        let edges = self.edges(diagram);
        let found = edges.binary_search_by_key(&(symbol as u32), |edge| edge.symbol);
        found.map_or(Priced::NOTHING, |index| edges[index].priced())
    }

    /// Adds an edge to the diagram under construction. Its symbols must ascend.
    fn push(&mut self, symbol: u32, rest: Priced) {
        if !rest.is_nothing() {
            self.pending.push(Edge { symbol, rest: rest.diagram, cost: rest.cost });
        }
    }

    /// The diagram of the edges that were pushed since there were `mark` of them.
    fn finish(&mut self, mark: usize) -> Result<Priced> {
        self.check_size()?;
        let edges = &mut self.pending[mark..];
        debug_assert!(edges.is_sorted_by(|a, b| a.symbol < b.symbol));
        let Some(least) = edges.iter().map(|edge| edge.cost).min() else { return Ok(Priced::NOTHING) };
        for edge in edges.iter_mut() {
            edge.cost = edge.cost.saturating_sub(least);
        }
        let index = self.states.get_index_of(&*edges).unwrap_or_else(|| {
            self.edge_count += edges.len();
            self.states.insert_full((&*edges).into()).0
        });
        self.pending.truncate(mark);
        Ok(Priced { diagram: Diagram(index as u32 + 1), cost: least })
    }

    fn check_size(&self) -> Result<()> {
        let limits = &self.guard.limits;
        limits.check(Limit::States, self.states.len(), WHAT)?;
        let entries = self.edge_count + self.known.len();
        if entries as u64 > ENTRIES_PER_STATE * limits.get(Limit::States) {
            limits.check(Limit::Circuit, entries, WHAT)?;
        }
        self.guard.count(WORK_PER_STATE)
    }

    /// The words that begin with one of these steps. A symbol may come more than once.
    pub fn of_steps(&mut self, mut steps: Vec<(usize, Priced)>) -> Result<Priced> {
        steps.sort_unstable();
        let mark = self.pending.len();
        for same in steps.chunk_by(|a, b| a.0 == b.0) {
            let mut rest = Priced::NOTHING;
            for &(_, other) in same {
                rest = self.union(rest, other)?;
            }
            self.push(same[0].0 as u32, rest);
        }
        self.finish(mark)
    }

    pub fn union(&mut self, a: Priced, b: Priced) -> Result<Priced> {
        let (a, b) = (a.min(b), a.max(b));
        if a.is_nothing() {
            return Ok(b);
        }
        if a.diagram == b.diagram {
            return Ok(a);
        }
        let operation = Operation::Union(b.cost.saturating_sub(a.cost));
        Ok(self.apply(operation, a.diagram, b.diagram)?.plus(a.cost))
    }

    pub fn intersection(&mut self, a: Priced, b: Priced) -> Result<Priced> {
        let (a, b) = (a.min(b), a.max(b));
        if a.is_nothing() || a.diagram == Diagram::EMPTY_WORD {
            return Ok(a.plus(b.cost));
        }
        Ok(self.apply(Operation::Intersection, a.diagram, b.diagram)?.plus(a.cost).plus(b.cost))
    }

    /// The words of `a` that `b` lacks.
    pub fn difference(&mut self, a: Priced, b: Priced) -> Result<Priced> {
        if a.is_nothing() || b.is_nothing() {
            return Ok(a);
        }
        if a.diagram == b.diagram {
            return Ok(Priced::NOTHING);
        }
        Ok(self.apply(Operation::Difference, a.diagram, b.diagram)?.plus(a.cost))
    }

    pub fn concatenation(&mut self, a: Priced, b: Priced) -> Result<Priced> {
        Ok(match (a.diagram, b.diagram) {
            (Diagram::NOTHING, _) | (_, Diagram::NOTHING) => Priced::NOTHING,
            (Diagram::EMPTY_WORD, _) => b.plus(a.cost),
            (_, Diagram::EMPTY_WORD) => a.plus(b.cost),
            _ => self.apply(Operation::Concatenation, a.diagram, b.diagram)?.plus(a.cost).plus(b.cost),
        })
    }

    /// The words that have `symbol` at index `at`, with that index cut out.
    pub fn fix(&mut self, words: Priced, at: usize, symbol: usize) -> Result<Priced> {
        if at == 0 || words.is_nothing() {
            return Ok(self.after(words.diagram, symbol).plus(words.cost));
        }
        let operation = Operation::Fix { at: at as u32, symbol: symbol as u32 };
        Ok(self.apply(operation, words.diagram, Diagram::NOTHING)?.plus(words.cost))
    }

    /// Does an operation on what follows each first symbol.
    fn apply(&mut self, operation: Operation, a: Diagram, b: Diagram) -> Result<Priced> {
        if let Some(&known) = self.known.get(&(operation, a, b)) {
            return Ok(known);
        }
        self.guard.tick()?;
        let mark = self.pending.len();
        let (mut in_a, mut in_b) = (0, 0);
        // Only a union has first symbols that `a` lacks.
        let is_union = matches!(operation, Operation::Union(_));
        loop {
            let ours = self.edges(a).get(in_a).copied();
            let theirs = self.edges(b).get(in_b).copied().filter(|_| is_union);
            let Some(symbol) = ours.into_iter().chain(theirs).map(|edge| edge.symbol).min() else { break };
            let rest_of = |edge: Option<Edge>| {
                edge.filter(|edge| edge.symbol == symbol).map_or(Priced::NOTHING, Edge::priced)
            };
            let (ours, theirs) = (rest_of(ours), rest_of(theirs));
            in_a += usize::from(!ours.is_nothing());
            in_b += usize::from(!theirs.is_nothing());
            let rest = match operation {
                Operation::Union(more) => self.union(ours, theirs.plus(more)),
                Operation::Intersection => self.intersection(ours, self.after(b, symbol as usize)),
                Operation::Difference => self.difference(ours, self.after(b, symbol as usize)),
                Operation::Concatenation => self.concatenation(ours, b.free()),
                Operation::Fix { at, symbol } => self.fix(ours, at as usize - 1, symbol as usize),
            }?;
            self.push(symbol, rest);
        }
        let result = self.finish(mark)?;
        self.known.insert((operation, a, b), result);
        Ok(result)
    }

    /// Where each cell stands in a sequence, once the cells before it in `order` are cut out.
    pub fn places(cells: &[usize], order: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut left: VecDeque<usize> = cells.iter().copied().collect();
        let mut uses = FxHashMap::<usize, usize>::default();
        for &cell in cells {
            *uses.entry(cell).or_default() += 1;
        }
        let cut = |cell: usize| {
            let mut take =
                |_| left.iter().position(|&other| other == cell).inspect(|&at| _ = left.remove(at));
            (0..uses.get(&cell).copied().unwrap_or(0)).filter_map(&mut take).collect()
        };
        order.map(cut).collect()
    }

    /// The words W of `within`, which have this length, for which W[cells[0]] W[cells[1]] … is in `words`.
    pub fn through(
        &mut self,
        words: Priced,
        cells: &[usize],
        within: Diagram,
        length: usize,
    ) -> Result<Priced> {
        let places = Self::places(cells, 0..length);
        self.reordered(words, within, &places, &mut FxHashMap::default())
    }

    fn reordered(
        &mut self,
        words: Priced,
        within: Diagram,
        places: &[Vec<usize>],
        known: &mut FxHashMap<(Diagram, Diagram), Priced>,
    ) -> Result<Priced> {
        let Some((here, later)) = places.split_first().filter(|_| !words.is_nothing()) else {
            return Ok(words);
        };
        if let Some(result) = known.get(&(words.diagram, within)) {
            return Ok(result.plus(words.cost));
        }
        self.guard.tick()?;
        let mut steps: Vec<(usize, Priced)> = self.steps(within).collect();
        for (symbol, rest) in &mut steps {
            let mut fixed = words.diagram.free();
            for &place in here {
                fixed = self.fix(fixed, place, *symbol)?;
            }
            *rest = self.reordered(fixed, rest.diagram, later, known)?;
        }
        let result = self.of_steps(steps)?;
        known.insert((words.diagram, within), result);
        Ok(result.plus(words.cost))
    }

    /// A diagram by itself. `None` if it has no word.
    pub fn layered(&self, words: Priced) -> Option<Layered> {
        if words.is_nothing() {
            return None;
        }
        let mut reached = Distinct::default();
        reached.number(words.diagram);
        let mut arcs = vec![];
        while let Some(&diagram) = reached.values.get_index(arcs.len()) {
            let renumbered =
                |(symbol, rest): (usize, Priced)| (symbol, reached.number(rest.diagram) as u32, rest.cost);
            arcs.push(self.steps(diagram).map(renumbered).collect());
        }
        Some(Layered { arcs, least_cost: words.cost })
    }
}

/// A minimal deterministic automaton whose words have one length. State 0 is the start, the last one is the end, and
/// they are in the order of their positions.
pub(crate) struct Layered {
    /// By state: a symbol, the next state, and a cost that is not negative.
    pub arcs: Vec<Vec<(usize, u32, i64)>>,
    /// What the cheapest word costs. The arcs' costs come on top.
    pub least_cost: i64,
}

impl Layered {
    pub fn to_automaton(&self) -> Automaton {
        let mut transitions = vec![];
        for (from, arcs) in self.arcs.iter().enumerate() {
            transitions.extend(arcs.iter().map(|&(symbol, to, cost)| Transition {
                from,
                symbol,
                to: to as usize,
                cost,
            }));
        }
        let accepting = self.arcs.iter().map(|arcs| arcs.is_empty().then_some(self.least_cost));
        Automaton::numbered(vec![0], accepting.collect(), transitions)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::base::{Limits, Stop};

    type Words = BTreeMap<Vec<usize>, i64>;

    fn words(diagrams: &Diagrams, words_of: Priced) -> Words {
        if words_of.diagram == Diagram::EMPTY_WORD {
            return [(vec![], words_of.cost)].into();
        }
        let mut all = Words::new();
        for (symbol, rest) in diagrams.steps(words_of.diagram) {
            let later = words(diagrams, rest.plus(words_of.cost)).into_iter();
            all.extend(later.map(|(word, cost)| ([&[symbol], &word[..]].concat(), cost)));
        }
        all
    }

    fn diagram(diagrams: &mut Diagrams, listed: &Words) -> Result<Priced> {
        let mut all = Priced::NOTHING;
        for (word, &cost) in listed {
            let mut one = Diagram::EMPTY_WORD.free().plus(cost);
            for &symbol in word.iter().rev() {
                one = diagrams.of_steps(vec![(symbol, one)])?;
            }
            all = diagrams.union(all, one)?;
        }
        Ok(all)
    }

    #[test]
    fn operations_agree_with_sets_of_words_and_equal_sets_are_one_diagram() -> Result<()> {
        Guard::run(&Limits::default(), &Stop::default(), |guard| {
            let mut random = fastrand::Rng::with_seed(0);
            let mut store = Diagrams::new(guard);
            for _ in 0..200 {
                let mut word = || ((0..3).map(|_| random.usize(..2)).collect(), random.i64(-2..3));
                let [ours, theirs]: [Words; 2] = [(); 2].map(|()| (0..4).map(|_| word()).collect());
                let (a, b) = (diagram(&mut store, &ours)?, diagram(&mut store, &theirs)?);
                assert_eq!(words(&store, a), ours);

                let in_both =
                    |(word, cost): (&Vec<usize>, &i64)| Some((word.clone(), cost + theirs.get(word)?));
                assert_eq!(
                    store.intersection(a, b)?,
                    diagram(&mut store, &ours.iter().filter_map(in_both).collect())?
                );
                let only_ours = ours.clone().into_iter().filter(|(word, _)| !theirs.contains_key(word));
                assert_eq!(store.difference(a, b)?, diagram(&mut store, &only_ours.collect())?);
                let with_one = ours.iter().filter(|(word, _)| word[1] == 1);
                let cut = with_one.map(|(word, &cost)| (vec![word[0], word[2]], cost));
                assert_eq!(store.fix(a, 1, 1)?, diagram(&mut store, &cut.collect())?);
                let joined = store.concatenation(a, b)?;
                assert_eq!(words(&store, joined).len(), ours.len() * theirs.len());
            }
            Ok(())
        })
    }
}
