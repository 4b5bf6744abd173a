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

const WORK_PER_STATE: u64 = 800;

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
        self.guard.limits.check(Limit::States, size, "the automaton that --unfold makes")?;
        self.guard.spend(WORK_PER_STATE)?;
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
        let union = self.merged(self.arcs(a).chain(self.arcs(b)).collect())?;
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

    /// The union of some concatenations, of which there is at least one.
    fn any_of(&mut self, parts: &[(Language, Language)]) -> Result<Language> {
        let is_one_step = |(first, _): &(Language, Language)| {
            first.state != END && self.arcs(*first).all(|(_, rest)| rest.state == END)
        };
        // An automaton's state is made at once, and not arc by arc.
        if parts.iter().all(is_one_step) {
            let arcs = |&(first, second): &(Language, Language)| {
                self.arcs(first).map(move |(symbol, rest)| (symbol, second.plus(rest.cost)))
            };
            return self.merged(parts.iter().flat_map(arcs).collect());
        }
        let mut so_far = None;
        for (first, second) in parts {
            let words = Language { state: self.concatenation(first.state, second.state)?, cost: first.cost }
                .plus(second.cost);
            so_far = Some(so_far.map_or(Ok(words), |so_far| self.union(so_far, words))?);
        }
        Ok(so_far.expect("a node has a gate"))
    }

    /// The state with these arcs, in which a symbol may come more than once.
    fn merged(&mut self, mut arcs: Arcs) -> Result<Language> {
        arcs.sort_unstable();
        let mut distinct = vec![];
        for same in arcs.chunk_by(|a, b| a.0 == b.0) {
            let rest = same[1..].iter().try_fold(same[0].1, |so_far, &(_, rest)| self.union(so_far, rest))?;
            distinct.push((same[0].0, rest));
        }
        self.language_of(distinct)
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
            let mut parts = vec![];
            for (gate, cost) in gates {
                let [left, right] = [gate.left, gate.right].map(|child| languages[child as usize]);
                parts.push((left.plus(cost), right));
            }
            languages.push(self.any_of(&parts)?);
        }
        Ok(languages)
    }
}

/// A minimal deterministic automaton whose words have one length. State 0 is the start, the last one is the end, and
/// they are in the order of their positions.
pub(crate) struct Minimal {
    /// By state: a symbol, the next state, and a cost that is not negative.
    pub arcs: Vec<Vec<(usize, State, i64)>>,
    /// What the cheapest word costs. The arcs' costs come on top.
    pub least_cost: i64,
}

impl Minimal {
    fn new(start: Language, states: &[Arcs]) -> Self {
        let mut reached = Distinct::default();
        reached.number(start.state);
        let mut arcs = vec![];
        while let Some(&state) = reached.values.get_index(arcs.len()) {
            let renumbered = |&(symbol, rest): &(usize, Language)| {
                (symbol, reached.number(rest.state) as State, rest.cost)
            };
            arcs.push(states[state as usize].iter().map(renumbered).collect());
        }
        Minimal { arcs, least_cost: start.cost }
    }

    pub fn state_names(&self) -> Vec<String> {
        (0..self.arcs.len()).map(|state| format!("q{state}")).collect()
    }
}

/// With the names of its states.
struct Named(Minimal, Vec<String>);

impl Machine for Named {
    type State = State;

    fn starts(&self) -> Vec<State> {
        vec![0]
    }

    fn step(&self, _position: usize, state: &State, mut go: impl FnMut(usize, State, i64)) {
        self.0.arcs[*state as usize].iter().for_each(|&(symbol, next, cost)| go(symbol, next, cost));
    }

    fn accepts(&self, _state: &State) -> bool {
        true
    }

    fn final_cost(&self, _state: &State) -> i64 {
        self.0.least_cost
    }

    fn name<'a>(&'a self, state: &State) -> Option<(&'a [String], usize)> {
        Some((&self.1, *state as usize))
    }
}

impl Circuit {
    /// The same words at the same least costs. `None` if there is no word.
    pub fn minimal_automaton(&self, guard: &Guard) -> Result<Option<Minimal>> {
        let Some(root) = self.root else { return Ok(None) };
        let mut diagrams = Diagrams {
            states: Distinct::default(),
            arc_count: 0,
            unions: FxHashMap::default(),
            concatenations: FxHashMap::default(),
            guard,
        };
        let start = diagrams.languages(self)?[root.node as usize].plus(root.cost);
        Ok(Some(Minimal::new(start, &diagrams.states.into_vec())))
    }

    /// The circuit of its minimal automaton.
    pub fn unfolded(&self, guard: &Guard) -> Result<Circuit> {
        let Some(minimal) = self.minimal_automaton(guard)? else { return Ok(self.clone()) };
        let names = minimal.state_names();
        Circuit::unroll(&Named(minimal, names), &Domains::filled(self.length, self.symbols, true), guard)
    }
}
