//! The minimal deterministic automaton of a circuit, after Katsirelos, Narodytska and Walsh, *Reformulating Global
//! Grammar Constraints* (CPAIOR 2009).
//!
//! Each node's language becomes an edge-valued decision diagram, in which a word has one path and costs what its
//! cheapest derivation does. The cheapest word from any state is free, so two states are equal just when their arcs
//! are, and sharing equal ones leaves the automaton minimal.

use rustc_hash::FxHashMap;

use super::{Circuit, Domains, EMPTY, Machine};
use crate::base::{Distinct, Guard, Limit, Result};

type State = u32;

/// The state that accepts, and reads no more.
const END: State = 0;

/// An arc or a remembered result takes about this share of a state's memory.
const ENTRIES_PER_STATE: usize = 4;

/// The words of a state, each dearer by a cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Language {
    state: State,
    cost: i64,
}

impl Language {
    fn plus(self, cost: i64) -> Self {
        Language { cost: self.cost.saturating_add(cost), ..self }
    }
}

/// Symbols in order, each with what may follow it.
type Arcs = Vec<(usize, Language)>;

struct Diagrams<'a> {
    states: Distinct<Arcs>,
    arc_count: usize,
    unions: FxHashMap<(State, Language), Language>,
    concatenations: FxHashMap<(State, State), State>,
    guard: &'a Guard,
}

impl Diagrams<'_> {
    fn language_of(&mut self, mut arcs: Arcs) -> Result<Language> {
        let entries = self.arc_count + self.unions.len() + self.concatenations.len();
        let size = self.states.values.len().max(entries / ENTRIES_PER_STATE);
        self.guard.check(Limit::States, size, "the automaton that --unfold makes")?;
        let cost = arcs.iter().map(|(_, rest)| rest.cost).min().unwrap_or(0);
        arcs.iter_mut().for_each(|(_, rest)| *rest = rest.plus(cost.saturating_neg()));
        self.arc_count += arcs.len();
        Ok(Language { state: self.states.number(arcs) as State, cost })
    }

    fn arcs(&self, language: Language) -> impl Iterator<Item = (usize, Language)> {
        let arcs = &self.states.values[language.state as usize];
        arcs.iter().map(move |&(symbol, rest)| (symbol, rest.plus(language.cost)))
    }

    /// A word that both have takes the lower cost.
    fn union(&mut self, a: Language, b: Language) -> Result<Language> {
        let (a, b) = (a.min(b), a.max(b));
        if a.state == b.state {
            return Ok(a);
        }
        let key = (a.state, b.plus(a.cost.saturating_neg()));
        if let Some(known) = self.unions.get(&key) {
            return Ok(known.plus(a.cost));
        }
        self.guard.tick()?;
        let mut both: Arcs = self.arcs(a).chain(self.arcs(b)).collect();
        both.sort_unstable();
        let mut arcs = vec![];
        for same in both.chunk_by(|a, b| a.0 == b.0) {
            arcs.push((same[0].0, self.union(same[0].1, same[same.len() - 1].1)?));
        }
        let union = self.language_of(arcs)?;
        self.unions.insert(key, union.plus(a.cost.saturating_neg()));
        Ok(union)
    }

    fn concatenation(&mut self, first: State, second: State) -> Result<State> {
        if first == END || second == END {
            return Ok(first.max(second));
        }
        if let Some(&known) = self.concatenations.get(&(first, second)) {
            return Ok(known);
        }
        self.guard.tick()?;
        let mut arcs = self.states.values[first as usize].clone();
        for (_, rest) in &mut arcs {
            rest.state = self.concatenation(rest.state, second)?;
        }
        let state = self.language_of(arcs)?.state;
        self.concatenations.insert((first, second), state);
        Ok(state)
    }

    /// By node.
    fn languages(&mut self, circuit: &Circuit) -> Result<Vec<Language>> {
        let empty_word = self.language_of(vec![])?;
        let mut languages = vec![empty_word];
        for (_, symbol) in circuit.leaves().filter_map(|leaf| circuit.as_leaf(leaf)) {
            languages.push(self.language_of(vec![(symbol, empty_word)])?);
        }
        for node in circuit.inner() {
            // Short left parts first: the partial unions then recur from one span to the next.
            let mut gates: Vec<_> = circuit.gates(node).collect();
            gates.sort_by_key(|(gate, _)| (gate.right == EMPTY, circuit.span(gate.left).len));
            let mut so_far = None;
            for (gate, cost) in gates {
                let [left, right] = [gate.left, gate.right].map(|child| languages[child as usize]);
                let state = self.concatenation(left.state, right.state)?;
                let words = Language { state, cost }.plus(left.cost).plus(right.cost);
                so_far = Some(so_far.map_or(Ok(words), |so_far| self.union(so_far, words))?);
            }
            languages.extend(so_far);
        }
        Ok(languages)
    }
}

/// The states that a start reaches, numbered from it in the order of their positions.
struct Minimal {
    arcs: Vec<Arcs>,
    names: Vec<String>,
    cost: i64,
}

impl Minimal {
    fn new(start: Language, states: &[Arcs]) -> Self {
        let mut reached = Distinct::default();
        reached.number(start.state);
        let mut arcs: Vec<Arcs> = vec![];
        while let Some(&state) = reached.values.get(arcs.len()) {
            let renumbered = |&(symbol, rest): &(usize, Language)| {
                (symbol, Language { state: reached.number(rest.state) as State, ..rest })
            };
            arcs.push(states[state as usize].iter().map(renumbered).collect());
        }
        let names = (0..arcs.len()).map(|state| format!("q{state}")).collect();
        Minimal { arcs, names, cost: start.cost }
    }
}

impl Machine for Minimal {
    type State = State;

    fn starts(&self) -> Vec<State> {
        vec![0]
    }

    fn step(&self, _position: usize, state: &State, mut go: impl FnMut(usize, State, i64)) {
        self.arcs[*state as usize].iter().for_each(|&(symbol, rest)| go(symbol, rest.state, rest.cost));
    }

    fn accepts(&self, _state: &State) -> bool {
        true
    }

    fn final_cost(&self, _state: &State) -> i64 {
        self.cost
    }

    fn name<'a>(&'a self, state: &State) -> Option<(&'a [String], usize)> {
        Some((&self.names, *state as usize))
    }
}

impl Circuit {
    /// The same words at the same least costs, as the minimal deterministic automaton of this length.
    pub fn unfolded(&self, guard: &Guard) -> Result<Circuit> {
        let Some(root) = self.root else { return Ok(self.clone()) };
        let mut diagrams = Diagrams {
            states: Distinct::default(),
            arc_count: 0,
            unions: FxHashMap::default(),
            concatenations: FxHashMap::default(),
            guard,
        };
        let start = diagrams.languages(self)?[root.node as usize].plus(root.cost);
        let minimal = Minimal::new(start, &diagrams.states.values);
        Circuit::unroll(&minimal, &Domains::filled(self.length, self.symbols, true), guard)
    }
}
