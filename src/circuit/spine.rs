//! A circuit in two levels: a graph of states, whose edges are segments that each add a fixed amount to a total.
//!
//! Inside a shift the work done is all but fixed by its span, so only the states between shifts need a value for
//! each total. This is the scheme of Restrepo, Gendron and Rousseau (2016) for tour scheduling, found here in the
//! circuit itself.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::segments::{EMPTY_SHAPE, SegmentId, Segments, Shape, Shapes};
use super::{Circuit, EMPTY, Node};
use crate::base::{Distinct, Guard, Limit, Result, index_type, summed};

/// A node whose derivations add more different amounts than this is taken apart into states.
const MOST_VARIANTS: usize = 16;

index_type! {
    /// States are numbered by position, and every edge leads to a higher one.
    pub(crate) StateId
}

/// The totals to keep. The row is cut into periods, such as weeks, and each has its own.
pub(crate) struct Tally<'a> {
    /// By position. They ascend.
    pub periods: Vec<u32>,
    /// What a symbol at a position adds to the total of its period.
    pub weight: &'a dyn Fn(usize, usize) -> i32,
}

/// The periods whose totals change, each with its amount.
type Amounts = Vec<(u32, i32)>;

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub to: StateId,
    /// Where its segment's value is kept.
    pub place: u32,
    /// What it adds to the period in which it starts.
    pub amount: i32,
    pub segment: SegmentId,
    pub cost: i64,
    amounts: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct State {
    pub position: u32,
    pub period: u32,
    /// The least and the most that a path adds to its period before it, and from it on.
    pub before: (i32, i32),
    pub after: (i32, i32),
    first_edge: u32,
}

pub(crate) struct Spine {
    pub segments: Segments,
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    amounts: Vec<Amounts>,
    /// Whether no edge reads more than one symbol.
    pub is_linear: bool,
}

/// An edge before the states and the segments have their numbers.
struct Draft {
    to: usize,
    shape: Shape,
    amounts: u32,
    cost: i64,
}

struct Builder<'a> {
    circuit: &'a Circuit,
    tally: &'a Tally<'a>,
    shapes: Shapes,
    amounts: Distinct<Amounts>,
    joined: FxHashMap<(u32, u32), u32>,
    /// By node, once it is known: its part of `variants`, which is empty if it has too many.
    known: Vec<Option<Range<u32>>>,
    /// The derivations of a node that add the same amounts.
    variants: Vec<(u32, Shape)>,
    /// By a node and the state that follows it.
    numbers: FxHashMap<(Node, usize), usize>,
    /// Each with its position. The first is the end.
    states: Vec<(u32, Vec<Draft>)>,
    size: usize,
    guard: &'a Guard,
}

impl Builder<'_> {
    fn join(&mut self, first: u32, second: u32) -> u32 {
        *self.joined.entry((first, second)).or_insert_with(|| {
            let both = [first, second].map(|number| self.amounts.values[number as usize].as_slice()).concat();
            self.amounts.number(summed(both)) as u32
        })
    }

    fn variants(&mut self, node: Node) -> Result<Range<u32>> {
        if let Some(known) = &self.known[node as usize] {
            return Ok(known.clone());
        }
        self.guard.check(Limit::Circuit, self.variants.len(), "the segments of the circuit")?;
        let found = match self.circuit.as_leaf(node) {
            Some((at, symbol)) => {
                let amounts = Some((self.tally.periods[at], (self.tally.weight)(at, symbol)))
                    .filter(|added| added.1 != 0);
                vec![(self.amounts.number(amounts.into_iter().collect()) as u32, Shapes::of_symbol(symbol))]
            }
            None if node == EMPTY => vec![(0, EMPTY_SHAPE)],
            None => self.split(node)?,
        };
        let first = self.variants.len() as u32;
        self.variants.extend(found);
        Ok(self.known[node as usize].insert(first..self.variants.len() as u32).clone())
    }

    fn split(&mut self, node: Node) -> Result<Vec<(u32, Shape)>> {
        let mut gates = vec![];
        for (gate, cost) in self.circuit.gates(node) {
            let lefts = self.variants(gate.left)?;
            let rights = self.variants(gate.right)?;
            if lefts.is_empty() || rights.is_empty() {
                return Ok(vec![]);
            }
            for (left, right) in lefts.flat_map(|left| rights.clone().map(move |right| (left, right))) {
                let (left, right) = (self.variants[left as usize], self.variants[right as usize]);
                gates.push((self.join(left.0, right.0), (left.1, right.1, cost)));
            }
        }
        gates.sort_unstable_by_key(|gate| gate.0);
        let groups = gates.chunk_by(|a, b| a.0 == b.0);
        if groups.clone().count() > MOST_VARIANTS {
            return Ok(vec![]);
        }
        let start = self.circuit.span(node).start;
        Ok(groups
            .map(|group| (group[0].0, self.shapes.of_gates(group.iter().map(|gate| gate.1).collect(), start)))
            .collect())
    }

    /// The state that reads `node` and then goes on from the state `next`.
    fn state(&mut self, node: Node, next: usize) -> Result<usize> {
        if let Some(&known) = self.numbers.get(&(node, next)).or((node == EMPTY).then_some(&next)) {
            return Ok(known);
        }
        self.guard.check(Limit::Circuit, self.size, "the spine of the circuit")?;
        let mut drafts = vec![];
        if self.circuit.span(node).len == 1 {
            self.read(node, next, 0, &mut drafts)?;
        }
        for (gate, cost) in self.circuit.gates(node).filter(|_| self.circuit.span(node).len > 1) {
            if gate.right == EMPTY {
                drafts.push(Draft { to: self.state(gate.left, next)?, shape: EMPTY_SHAPE, amounts: 0, cost });
            } else {
                let after = self.state(gate.right, next)?;
                self.read(gate.left, after, cost, &mut drafts)?;
            }
        }
        Ok(self.push((node, next), drafts))
    }

    fn push(&mut self, (node, next): (Node, usize), drafts: Vec<Draft>) -> usize {
        self.size += drafts.len();
        self.states.push((self.circuit.span(node).start, drafts));
        self.numbers.insert((node, next), self.states.len() - 1);
        self.states.len() - 1
    }

    /// Adds the edges that read `node` on the way to the state `to`.
    fn read(&mut self, node: Node, to: usize, cost: i64, drafts: &mut Vec<Draft>) -> Result<()> {
        let range = self.variants(node)?;
        let draft = |&(amounts, shape): &(u32, Shape)| Draft { to, shape, amounts, cost };
        drafts.extend(self.variants[range.start as usize..range.end as usize].iter().map(draft));
        if range.is_empty() && self.circuit.span(node).len == 1 {
            self.circuit
                .gates(node)
                .try_for_each(|(gate, more)| self.read(gate.left, to, cost + more, drafts))?;
        } else if range.is_empty() {
            drafts.push(Draft { to: self.state(node, to)?, shape: EMPTY_SHAPE, amounts: 0, cost });
        }
        Ok(())
    }

    fn finish(self) -> Spine {
        let mut order: Vec<usize> = (0..self.states.len()).rev().collect();
        order.sort_by_key(|&state| self.states[state].0);
        let mut numbers = vec![StateId::default(); order.len()];
        for (number, &state) in order.iter().enumerate() {
            numbers[state] = StateId::new(number);
        }
        let segments = self.shapes.lay_out(self.circuit.length);
        let mut spine = Spine {
            segments,
            states: vec![],
            edges: vec![],
            amounts: self.amounts.into_vec(),
            is_linear: true,
        };
        for (position, drafts) in order.into_iter().map(|state| &self.states[state]) {
            let period = self.tally.periods[(*position as usize).min(self.circuit.length - 1)];
            let first_edge = spine.edges.len() as u32;
            spine.states.push(State {
                position: *position,
                period,
                before: (i32::MAX, i32::MIN),
                after: (0, 0),
                first_edge,
            });
            for &Draft { to, shape, amounts, cost } in drafts {
                let segment = spine.segments.find(shape, *position as usize);
                let place = spine.segments.place(segment, *position as usize) as u32;
                let edge = Edge { to: numbers[to], place, amount: 0, segment, cost, amounts };
                spine.edges.push(Edge { amount: spine.amount_in(&edge, period), ..edge });
                spine.is_linear &= spine.segments.len(segment) <= 1;
            }
        }
        spine.find_ranges();
        spine
    }
}

impl Spine {
    /// `None` for a circuit with no word.
    pub fn new(circuit: &Circuit, tally: &Tally, guard: &Guard) -> Result<Option<Spine>> {
        let Some(root) = circuit.root else { return Ok(None) };
        let mut builder = Builder {
            circuit,
            tally,
            shapes: Shapes::new(circuit.symbols),
            amounts: Distinct::default(),
            joined: FxHashMap::default(),
            known: vec![None; circuit.nodes()],
            variants: vec![],
            numbers: FxHashMap::default(),
            states: vec![(circuit.length as u32, vec![])],
            size: 0,
            guard,
        };
        builder.amounts.number(vec![]);
        let to = builder.state(root.node, 0)?;
        builder.states.push((0, vec![Draft { to, shape: EMPTY_SHAPE, amounts: 0, cost: root.cost }]));
        Ok(Some(builder.finish()))
    }

    fn find_ranges(&mut self) {
        let hull = |a: (i32, i32), b: (i32, i32), shift: i32| (a.0.min(b.0 + shift), a.1.max(b.1 + shift));
        self.states[0].before = (0, 0);
        for from in (0..self.states.len()).map(StateId::new) {
            for edge in &self.edges[self.edge_range(from)] {
                let source = self.states[from];
                let next = self.states[edge.to];
                let before = if next.period == source.period { source.before } else { (0, 0) };
                self.states[edge.to].before = hull(next.before, before, self.amount_in(edge, next.period));
            }
        }
        for from in (0..self.end().index()).rev().map(StateId::new) {
            self.states[from].after = self.edges_of(from).iter().fold((i32::MAX, i32::MIN), |range, edge| {
                let next = self.states[edge.to];
                hull(
                    range,
                    if next.period == self.states[from].period { next.after } else { (0, 0) },
                    edge.amount,
                )
            });
        }
    }

    pub const START: StateId = StateId::new(0);

    pub fn end(&self) -> StateId {
        StateId::new(self.states.len() - 1)
    }

    pub fn position(&self, state: StateId) -> usize {
        self.states[state].position as usize
    }

    pub fn edge_range(&self, state: StateId) -> Range<usize> {
        let end =
            self.states.get(state.index() + 1).map_or(self.edges.len(), |next| next.first_edge as usize);
        self.states[state].first_edge as usize..end
    }

    pub fn edges_of(&self, state: StateId) -> &[Edge] {
        &self.edges[self.edge_range(state)]
    }

    /// What an edge adds to the total of a period.
    pub fn amount_in(&self, edge: &Edge, period: u32) -> i32 {
        self.amounts[edge.amounts as usize].iter().find(|added| added.0 == period).map_or(0, |added| added.1)
    }
}
