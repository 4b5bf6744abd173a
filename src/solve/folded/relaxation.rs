//! The folded flow as a model. Each row runs the automaton by itself, between two further cells that name its first
//! and its last state, and as many rows start in each state as end in it.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use crate::model::{
    Amount, Automaton, Band, Constraint, Cost, Kind, Model, Need, Place, Rule, Scope, Sum, Transition,
    Weights,
};

/// A model that folds.
pub(in crate::solve) struct Fold<'a> {
    pub model: &'a Model,
    pub automaton: &'a Automaton,
    /// For a path: where it begins.
    pub start: Option<usize>,
    /// The states that the run may be in between two rows. [`Ends`] and the marks go by places in this list.
    pub joints: Vec<usize>,
    /// All but the automaton, on rows that have the two further cells.
    by_column: Model,
}

/// By joint: whether a row may start in it, and whether one may end in it.
#[derive(Clone)]
pub(super) struct Ends {
    pub starts: Vec<bool>,
    pub ends: Vec<bool>,
}

impl Ends {
    pub fn and(&self, other: &Ends) -> Ends {
        let both = |this: &[bool], other: &[bool]| {
            this.iter().zip(other).map(|(this, other)| this & other).collect()
        };
        Ends { starts: both(&self.starts, &other.starts), ends: both(&self.ends, &other.ends) }
    }
}

#[derive(Clone)]
pub(super) struct Restriction {
    pub each_row: Ends,
    pub first_rows: Vec<Ends>,
}

impl Restriction {
    pub fn none(states: usize) -> Self {
        Restriction {
            each_row: Ends { starts: vec![true; states], ends: vec![true; states] },
            first_rows: vec![],
        }
    }
}

impl<'a> Fold<'a> {
    /// One for each set of joints that a run can keep to. `None` unless rows can trade their tails without changing
    /// anything but the automaton's run.
    pub fn all(model: &'a Model, rows: usize) -> Option<Vec<Self>> {
        let runs_through = |constraint: &&Constraint| {
            constraint.place == Place { scope: Scope::All, every: None }
                && matches!(constraint.kind, Kind::Each(Rule::Ring(_) | Rule::Automaton(_)))
        };
        let (through, others): (Vec<_>, Vec<_>) = model.constraints.iter().partition(runs_through);
        let (automaton, start) = match through.iter().map(|constraint| &constraint.kind).collect::<Vec<_>>()[..]
        {
            _ if rows < 2 || model.length == 0 => return None,
            [Kind::Each(Rule::Ring(ring))] => (ring, None),
            [Kind::Each(Rule::Automaton(path))] if path.starts.len() == 1 && !path.has_final_costs() => {
                (path, Some(path.starts[0]))
            }
            _ => return None,
        };
        let shifted = others.into_iter().map(|constraint| shifted_constraint(constraint, model.length));
        let constraints: Vec<Constraint> = shifted.collect::<Option<_>>()?;
        let costs: Vec<Cost> = model.costs.iter().map(shifted_cost).collect::<Option<_>>()?;
        let fold = |joints: Vec<usize>| {
            let names = |end| joints.iter().map(move |&state| format!("{end} {}", automaton.states[state]));
            let by_column = Model {
                length: model.length + 2,
                constraints: constraints.clone(),
                costs: costs.clone(),
                ..model.bare().with_symbols(names("from").chain(names("to")))
            };
            // Each joint has a symbol in every cell, and a linking constraint over all of them.
            let size = (rows * by_column.length).saturating_mul(by_column.alphabet.len());
            (size <= MOST_SLOTS).then_some(Fold { model, automaton, start, joints, by_column })
        };
        joint_sets(automaton, start, model.length)?.into_iter().map(fold).collect()
    }

    /// The symbols that say that a row starts, and that it ends, in a joint.
    pub fn marks(&self, joint: usize) -> (usize, usize) {
        let first = self.model.alphabet.len() + joint;
        (first, first + self.joints.len())
    }

    pub(super) fn relaxation(&self, restriction: &Restriction) -> Model {
        let each_row = [Rule::Automaton(self.row_automaton()), self.domains(&restriction.each_row)];
        let first_rows = restriction
            .first_rows
            .iter()
            .zip(1..)
            .map(|(ends, row)| (Scope::Rows(vec![row]), self.domains(ends)));
        let sums = (0..self.joints.len()).map(|joint| self.conservation(joint)).chain(self.departure());
        let rules = each_row
            .map(|rule| (Scope::EachRow, rule))
            .into_iter()
            .chain(first_rows)
            .chain(sums.map(|sum| (Scope::All, Rule::Sum(sum))));
        let mut model = self.by_column.clone();
        model.constraints.extend(rules.map(|(scope, rule)| Constraint {
            title: "the automaton over all cells".into(),
            place: Place { scope, every: None },
            kind: Kind::Each(rule),
        }));
        model
    }

    fn row_automaton(&self) -> Automaton {
        let count = self.automaton.states.len();
        let (before, after) = (count, count + 1);
        let marked = self.joints.iter().enumerate().flat_map(|(joint, &state)| {
            let (first, last) = self.marks(joint);
            [(before, first, state), (state, last, after)].map(|(from, symbol, to)| Transition {
                from,
                symbol,
                to,
                cost: 0,
            })
        });
        Automaton {
            states: self.automaton.states.iter().cloned().chain(["before".into(), "after".into()]).collect(),
            starts: vec![before],
            accepting: (0..count + 2).map(|state| (state == after).then_some(0)).collect(),
            transitions: self.automaton.transitions.iter().copied().chain(marked).collect(),
        }
    }

    fn domains(&self, Ends { starts, ends }: &Ends) -> Rule {
        let marks = |allowed: &[bool]| {
            (0..allowed.len())
                .filter(|&state| allowed[state])
                .map(|state| self.marks(state))
                .collect::<Vec<_>>()
        };
        let mut lists = vec![None; self.by_column.length];
        lists[0] = Some(marks(starts).into_iter().map(|(first, _)| first).collect());
        lists[self.model.length + 1] = Some(marks(ends).into_iter().map(|(_, last)| last).collect());
        Rule::Domains(lists)
    }

    /// The rows that start in a state, less those that end in it. A path adds one at its start, and takes one
    /// where it ends.
    fn conservation(&self, joint: usize) -> Sum {
        let (first, last) = self.marks(joint);
        let state = self.joints[joint];
        let supply = i64::from(self.start == Some(state));
        let may_end = self.start.is_some() && self.automaton.accepting[state].is_some();
        Sum {
            weights: Weights::new([(first, 1), (last, -1)]),
            band: Band::hard(supply - i64::from(may_end), supply),
        }
    }

    /// A path that ends where it began must still pass through there.
    fn departure(&self) -> Option<Sum> {
        let joint = self.joints.iter().position(|&state| Some(state) == self.start)?;
        Some(Sum::count(self.marks(joint).0, 1, i64::MAX))
    }
}

/// In the graph of columns and states, a path keeps to what its start reaches, and a ring to one strong
/// component. An automaton that counts the days of the week has seven of those, each with a seventh of its
/// states as joints.
fn joint_sets(automaton: &Automaton, start: Option<usize>, length: usize) -> Option<Vec<Vec<usize>>> {
    let states = automaton.states.len();
    (length.saturating_mul(states + automaton.transitions.len()) <= MOST_SLOTS).then_some(())?;
    let node = |column: usize, state: usize| NodeIndex::new(column % length * states + state);
    let mut graph = DiGraph::<(), ()>::new();
    for _ in 0..length * states {
        graph.add_node(());
    }
    for column in 0..length {
        graph.extend_with_edges(
            automaton.transitions.iter().map(|arc| (node(column, arc.from), node(column + 1, arc.to))),
        );
    }
    let parts: Vec<Vec<NodeIndex>> = match start {
        Some(start) => vec![Dfs::new(&graph, node(0, start)).iter(&graph).collect()],
        None => kosaraju_scc(&graph)
            .into_iter()
            .filter(|part| part.len() > 1 || graph.contains_edge(part[0], part[0]))
            .collect(),
    };
    let joints = |part: Vec<NodeIndex>| {
        let mut joints: Vec<usize> =
            part.into_iter().map(NodeIndex::index).filter(|&index| index < states).collect();
        joints.sort_unstable();
        joints
    };
    Some(parts.into_iter().map(joints).collect())
}

/// With more pairs of a cell and a symbol, the folded model would take longer to build than the other to solve.
const MOST_SLOTS: usize = 20_000_000;

fn shifted_constraint(constraint: &Constraint, length: usize) -> Option<Constraint> {
    let (scope, kind) = match (&constraint.place.scope, &constraint.kind) {
        _ if constraint.place.every.is_some() => return None,
        (Scope::EachRow, Kind::Demand(needs)) => {
            let shifted = needs.iter().map(|need| Need { position: need.position + 1, ..need.clone() });
            (Scope::EachRow, Kind::Demand(shifted.collect()))
        }
        (Scope::Columns(columns), kind @ Kind::Each(Rule::Sum(_))) => {
            (Scope::Columns(columns.iter().map(|column| column + 1).collect()), kind.clone())
        }
        (Scope::EachColumn, kind @ Kind::Each(Rule::Sum(_))) => {
            (Scope::Columns((2..=length + 1).collect()), kind.clone())
        }
        (Scope::All, kind @ Kind::Each(Rule::Sum(_))) => (Scope::All, kind.clone()),
        _ => return None,
    };
    Some(Constraint { title: constraint.title.clone(), place: Place { scope, every: None }, kind })
}

fn shifted_cost(cost: &Cost) -> Option<Cost> {
    let amount = match (&cost.place.scope, &cost.amount) {
        _ if cost.place.every.is_some() => return None,
        (Scope::EachRow | Scope::EachColumn | Scope::All, Amount::Everywhere(_)) => cost.amount.clone(),
        (Scope::EachRow, Amount::ByPosition(amounts)) => {
            Amount::ByPosition([&[0], &amounts[..], &[0]].concat())
        }
        _ => return None,
    };
    Some(Cost { amount, ..cost.clone() })
}
