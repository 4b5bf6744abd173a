//! Other clauses for an unrolled automaton, after Abío, Gange, Mayer-Eichberger and Stuckey, *On CNF Encodings of
//! Decision Diagrams* (CPAIOR 2016).

use std::collections::BTreeMap;

use super::template::Template;
use super::{Labels, Lit, Regular};
use crate::base::{Guard, Limit, Result};
use crate::circuit::{Circuit, EMPTY, Node};

/// The clauses that need no variable for an arc double with each arc of a state. Further arcs get a variable.
const MOST_ARCS_WITHOUT_VARIABLE: usize = 8;

/// A layer of up to so many states has a clause for each pair of them.
const PAIRWISE_UP_TO: usize = 6;

/// The transitions from one state to another that have one cost.
struct Arc {
    /// The literal of the state that it enters, unless the run ends with it.
    next: Option<Lit>,
    cost: i64,
    /// The literals of its symbols.
    symbols: Vec<Lit>,
}

struct State {
    lit: Lit,
    arcs: Vec<Arc>,
}

/// Writes a linear circuit into a template.
pub(super) fn write(
    circuit: &Circuit,
    choice: Regular,
    has_labels: bool,
    template: &mut Template,
    guard: &Guard,
) -> Result<()> {
    let live = circuit.live(&template.domains);
    let Some(top) = circuit.root.filter(|_| live[EMPTY as usize]) else {
        template.add(&[-template.root]);
        return Ok(());
    };
    // Each cost is raised by what is left to pay after it, so that none is negative.
    let least: Vec<i64> = circuit.cost_ranges().into_iter().map(|(least, _)| least).collect();
    template.costs.push((template.root, top.cost + least[top.node as usize]));
    let mut lits = BTreeMap::from([(top.node, template.root)]);
    let mut nodes = vec![top.node];
    for position in 0..circuit.length {
        let mut next_nodes = vec![];
        let mut layer = vec![];
        for node in nodes {
            let mut arcs = vec![];
            for ((next, cost), symbols) in live_steps(circuit, node, position, &live) {
                let new_state = || {
                    next_nodes.push(next);
                    template.fresh()
                };
                let lit = (next != EMPTY).then(|| *lits.entry(next).or_insert_with(new_state));
                arcs.push(Arc {
                    next: lit,
                    cost: cost + least[next as usize] - least[node as usize],
                    symbols,
                });
            }
            layer.push(State { lit: lits[&node], arcs });
        }
        let symbols: Vec<Lit> =
            template.domains.of(position).map(|symbol| circuit.leaf(position, symbol) as Lit).collect();
        write_layer(&layer, &symbols, choice, template, guard)?;
        nodes = next_nodes;
    }
    // Under the others, a state's variable may be true though the run is elsewhere.
    if has_labels && choice == Regular::Complete {
        template.labels = Labels::of(circuit, |node| lits.get(&node).copied());
    }
    Ok(())
}

/// By next node and cost: the literals of the symbols.
fn live_steps(
    circuit: &Circuit,
    node: Node,
    position: usize,
    live: &[bool],
) -> BTreeMap<(Node, i64), Vec<Lit>> {
    let mut steps = BTreeMap::<_, Vec<Lit>>::new();
    circuit.steps(node, &mut |symbol, next, cost| {
        let leaf = circuit.leaf(position, symbol);
        if live[leaf as usize] && live[next as usize] {
            steps.entry((next, cost)).or_default().push(leaf as Lit);
        }
    });
    steps
}

fn write_layer(
    layer: &[State],
    symbols: &[Lit],
    choice: Regular,
    template: &mut Template,
    guard: &Guard,
) -> Result<()> {
    if choice == Regular::Complete {
        template.write_paths(layer, symbols);
    }
    for state in layer {
        if choice != Regular::Complete {
            let targets: Vec<Option<Lit>> = state.arcs.iter().map(|arc| template.target(arc)).collect();
            template.require_next_state(state, &targets, symbols);
            if choice == Regular::Genminisat {
                template.require_open_arc(state, &targets);
            }
        }
        guard.check(Limit::Formula, template.literals.len(), "the formula")?;
    }
    Ok(())
}

impl Template {
    /// What taking an arc makes true: its next state, or for an arc with a cost a variable that pays it.
    fn target(&mut self, arc: &Arc) -> Option<Lit> {
        if arc.cost == 0 {
            return arc.next;
        }
        let paid = self.implying(arc.next);
        self.costs.push((paid, arc.cost));
        Some(paid)
    }

    fn implying(&mut self, consequence: Option<Lit>) -> Lit {
        let lit = self.fresh();
        if let Some(consequence) = consequence {
            self.add(&[-lit, consequence]);
        }
        lit
    }

    /// The minimal encoding: a true state and a true symbol have a true next state.
    fn require_next_state(&mut self, state: &State, targets: &[Option<Lit>], symbols: &[Lit]) {
        for symbol in symbols {
            let taken = state.arcs.iter().zip(targets).filter(|(arc, _)| arc.symbols.contains(symbol));
            if let Some(options) = taken.map(|(_, target)| *target).collect::<Option<Vec<Lit>>>() {
                self.literals.push(-symbol);
                self.add_implication(state.lit, &options);
            }
        }
    }

    /// A true state has an arc with a true symbol and a true target. That is multiplied out, so that propagation makes
    /// the state false as soon as each arc has lost one or the other.
    fn require_open_arc(&mut self, state: &State, targets: &[Option<Lit>]) {
        let mut clauses: Vec<Vec<Lit>> = vec![vec![]];
        for (index, (arc, &target)) in state.arcs.iter().zip(targets).enumerate() {
            let conditions = match target {
                None => vec![arc.symbols.clone()],
                Some(target) if index < MOST_ARCS_WITHOUT_VARIABLE => vec![arc.symbols.clone(), vec![target]],
                Some(_) => {
                    let is_open = self.implying(target);
                    self.add_implication(is_open, &arc.symbols);
                    vec![vec![is_open]]
                }
            };
            let extended = |clause: &Vec<Lit>| {
                conditions.iter().map(|more| [clause.as_slice(), more].concat()).collect::<Vec<_>>()
            };
            clauses = clauses.iter().flat_map(extended).collect();
        }
        for mut clause in clauses {
            clause.sort_unstable();
            clause.dedup();
            self.add_implication(state.lit, &clause);
        }
    }

    /// The complete encoding: the true states and transitions are just those of one path.
    fn write_paths(&mut self, layer: &[State], symbols: &[Lit]) {
        let mut entering = BTreeMap::<Lit, Vec<Lit>>::new();
        let mut reading = BTreeMap::<Lit, Vec<Lit>>::new();
        for state in layer {
            let mut leaving = vec![];
            for arc in &state.arcs {
                for &symbol in &arc.symbols {
                    let transition = self.implying(arc.next);
                    self.add(&[-transition, state.lit]);
                    self.add(&[-transition, symbol]);
                    self.costs.extend((arc.cost != 0).then_some((transition, arc.cost)));
                    leaving.push(transition);
                    reading.entry(symbol).or_default().push(transition);
                    if let Some(next) = arc.next {
                        entering.entry(next).or_default().push(transition);
                    }
                }
            }
            self.add_implication(state.lit, &leaving);
        }
        for (&next, transitions) in &entering {
            self.add_implication(next, transitions);
        }
        for symbol in symbols {
            self.literals.push(-self.root);
            self.add_implication(*symbol, reading.get(symbol).map_or(&[], Vec::as_slice));
        }
        self.require_one_state(&entering.into_keys().collect::<Vec<_>>());
    }

    /// Just one of them is true, while the root is. A wide layer gets a ladder, each rung of which says that one of the
    /// states so far is true.
    fn require_one_state(&mut self, states: &[Lit]) {
        let Some((&first, others)) = states.split_first() else { return };
        self.add_implication(self.root, states);
        if states.len() <= PAIRWISE_UP_TO {
            for (index, &state) in states.iter().enumerate() {
                for &other in &states[..index] {
                    self.add(&[-state, -other]);
                }
            }
            return;
        }
        let mut below = first;
        for (index, &state) in others.iter().enumerate() {
            let rung = if index + 1 == others.len() { self.root } else { self.fresh() };
            for clause in [[-below, -state], [-below, rung], [-state, rung]] {
                self.add(&clause);
            }
            self.add_implication(rung, &[below, state]);
            below = rung;
        }
    }
}
