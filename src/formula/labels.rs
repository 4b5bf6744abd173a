//! Which literals stand for an automaton's states and a grammar's nonterminals.

use std::sync::Arc;

use super::Lit;
use crate::base::Numbering;
use crate::circuit::{Circuit, Node, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum LabelKind {
    /// The run is in this state before it reads the span.
    #[default]
    State,
    /// This nonterminal derives the span.
    Nonterminal,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub lit: Lit,
    pub span: Span,
    /// An index into [`Labels::names`].
    pub name: u32,
}

/// The labels of one circuit on one sequence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub kind: LabelKind,
    pub constraint: usize,
    pub sequence: usize,
    pub names: Arc<[String]>,
    pub labels: Vec<Label>,
}

impl Labels {
    /// `lit_of` gives the literal of each node that has one.
    pub(super) fn of(circuit: &Circuit, lit_of: impl Fn(Node) -> Option<Lit>) -> Self {
        let states = circuit.inner().rev().filter_map(|node| Some((node, circuit.state(node)?)));
        let mut names = Numbering::default();
        let label = |(node, name): (Node, &str)| {
            Some(Label { lit: lit_of(node)?, span: circuit.span(node), name: names.add(name) as u32 })
        };
        let labels = states.chain(circuit.nonterminals()).filter_map(label).collect();
        let kind =
            if circuit.nonterminals().next().is_some() { LabelKind::Nonterminal } else { LabelKind::State };
        Labels { kind, labels, names: names.to_vec().into(), ..Labels::default() }
    }

    /// The same labels on one sequence of a constraint, where the literals are others.
    pub(super) fn placed(&self, (constraint, sequence): (usize, usize), place: impl Fn(Lit) -> Lit) -> Self {
        let labels = self.labels.iter().map(|&label| Label { lit: place(label.lit), ..label }).collect();
        Labels { kind: self.kind, constraint, sequence, names: self.names.clone(), labels }
    }
}
