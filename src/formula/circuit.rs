//! The clauses of Quimper and Walsh, *Decomposing Global Grammar Constraints* (CP 2007).
//!
//! On an unrolled automaton they are the ternary REGULAR encoding: a gate is a transition, and a node a state.

use std::sync::Arc;

use super::encoder::Encoder;
use super::{Lit, StateVariable, StateVariables};
use crate::base::{Numbering, Result};
use crate::circuit::{Circuit, Domains, EMPTY, Gate, Node};

/// A circuit's clauses for some domains, to be stamped on each sequence that has them.
///
/// Its literals are the leaves' own numbers, then the root, then the variables that each copy gets afresh.
pub(super) struct Template {
    circuit: *const Circuit,
    domains: Domains,
    /// Each clause ends with 0.
    literals: Vec<Lit>,
    root: Lit,
    last: Lit,
    costs: Vec<(Lit, i64)>,
    state_names: Arc<[String]>,
    states: Vec<StateVariable>,
}

impl Template {
    fn new(circuit: &Circuit, domains: Domains, gac: bool) -> Self {
        let live = circuit.live(&domains);
        let root = circuit.leaves().end as Lit;
        let mut template = Template {
            circuit,
            domains,
            literals: vec![],
            root,
            last: root,
            costs: vec![],
            state_names: Arc::new([]),
            states: vec![],
        };
        let Some(top) = circuit.root.filter(|_| live[EMPTY as usize]) else {
            template.add(&[-root]);
            return template;
        };
        let (costs, constant) = circuit.raised_costs();
        template.costs.push((root, constant));

        let mut lits: Vec<Lit> = (0..circuit.nodes() as Lit).collect();
        let nodes = || circuit.inner().rev().filter(|&node| live[node as usize]);
        nodes().for_each(|node| lits[node as usize] = if node == top.node { root } else { template.fresh() });
        let mut parents: Vec<(Node, Lit)> = vec![];
        if circuit.as_leaf(top.node).is_some() {
            template.add(&[-root, top.node as Lit]);
            parents.push((top.node, root));
        }
        let mut options = vec![];
        for node in nodes() {
            let own = lits[node as usize];
            let is_live = |gate: Gate| live[gate.left as usize] && live[gate.right as usize];
            let gates = circuit.gate_range(node).filter(|&index| is_live(circuit.gate(index)));
            let is_alone = gates.clone().count() == 1;
            for index in gates {
                let Gate { left, right } = circuit.gate(index);
                // A lone gate is its node, and a free gate with one child is that child: neither needs a variable.
                if !is_alone && right == EMPTY && costs[index] == 0 {
                    options.push(lits[left as usize]);
                    parents.push((left, own));
                    continue;
                }
                let gate = if is_alone { own } else { template.fresh() };
                for child in [left, right].into_iter().filter(|&child| child != EMPTY) {
                    template.add(&[-gate, lits[child as usize]]);
                    parents.push((child, gate));
                }
                if gac && !is_alone {
                    template.add(&[-gate, own]);
                }
                template.costs.extend((costs[index] != 0).then_some((gate, costs[index])));
                options.push(gate);
            }
            if !is_alone {
                template.literals.push(-own);
                template.add(&options);
            }
            options.clear();
        }
        if gac {
            template.require_parents(circuit, &lits, &live, &parents);
        }
        template.name_states(circuit, nodes().map(|node| (node, lits[node as usize])));
        template
    }

    fn fresh(&mut self) -> Lit {
        self.last += 1;
        self.last
    }

    fn add(&mut self, clause: &[Lit]) {
        self.literals.extend(clause);
        self.literals.push(0);
    }

    /// A true node, and a true leaf while the root is true, has a true parent.
    fn require_parents(&mut self, circuit: &Circuit, lits: &[Lit], live: &[bool], parents: &[(Node, Lit)]) {
        let mut ends = vec![0u32; circuit.nodes() + 1];
        parents.iter().for_each(|&(child, _)| ends[child as usize + 1] += 1);
        (1..ends.len()).for_each(|node| ends[node] += ends[node - 1]);
        let mut by_child = vec![0; parents.len()];
        for &(child, parent) in parents {
            by_child[ends[child as usize] as usize] = parent;
            ends[child as usize] += 1;
        }
        for node in 1..circuit.nodes() {
            let is_leaf = circuit.leaves().contains(&(node as Node));
            if is_leaf && self.domains.flags()[node - 1] {
                self.literals.push(-self.root);
            } else if is_leaf || !live[node] || lits[node] == self.root {
                continue;
            }
            self.literals.push(-lits[node]);
            self.add(&by_child[ends[node - 1] as usize..ends[node] as usize]);
        }
    }

    fn name_states(&mut self, circuit: &Circuit, nodes: impl Iterator<Item = (Node, Lit)>) {
        let mut names = Numbering::default();
        let named = nodes.filter_map(|(node, lit)| {
            Some(StateVariable {
                lit,
                position: circuit.span(node).start,
                state: names.add(circuit.state(node)?) as u32,
            })
        });
        self.states = named.collect();
        self.state_names = names.names.into();
    }
}

impl Encoder<'_> {
    pub(super) fn circuit(&mut self, circuit: &Circuit, cells: &[usize], guard: Lit) -> Result<()> {
        let domains = self.domains.select(cells);
        let known = self.templates.iter().position(|template| std::ptr::eq(template.circuit, circuit));
        let template = match known.map(|index| self.templates.swap_remove(index)) {
            Some(template) if template.domains == domains => template,
            _ => Template::new(circuit, domains, self.encoding.gac),
        };
        self.formula.check_room(template.literals.len(), self.guard)?;

        let mut table = vec![0];
        table.extend(
            cells
                .iter()
                .flat_map(|&cell| (0..circuit.symbols).map(move |s| (cell, s)))
                .map(|(c, s)| self.formula.cell(c, s)),
        );
        table.push(guard);
        let shift = self.formula.variables - template.root;
        let place = |lit: Lit| {
            lit.signum() * table.get(lit.unsigned_abs() as usize).copied().unwrap_or(lit.abs() + shift)
        };
        self.formula.variables += template.last - template.root;
        for clause in template.literals.split_inclusive(|&lit| lit == 0) {
            self.formula.add(clause[..clause.len() - 1].iter().map(|&lit| place(lit)));
        }
        template.costs.iter().for_each(|&(lit, cost)| self.charge(place(lit), cost));
        if !template.states.is_empty() {
            let variables = template
                .states
                .iter()
                .map(|state| StateVariable { lit: place(state.lit), ..*state })
                .collect();
            let ((constraint, sequence), names) = (self.origin, template.state_names.clone());
            self.formula.states.push(StateVariables { constraint, sequence, names, variables });
        }
        self.templates.push(template);
        Ok(())
    }

    /// Whatever the cells derive is forced true from below, and the root must be false. Not GAC.
    pub(super) fn outside(&mut self, circuit: &Circuit, cells: &[usize], guard: Lit) -> Result<()> {
        self.formula.check_room(4 * circuit.size(), self.guard)?;
        let formula = &mut self.formula;
        let mut lits = vec![formula.truth];
        lits.extend(
            circuit
                .leaves()
                .filter_map(|leaf| circuit.as_leaf(leaf))
                .map(|(at, s)| formula.cell(cells[at], s)),
        );
        for node in circuit.inner() {
            let own = formula.fresh();
            circuit
                .gates(node)
                .for_each(|(g, _)| formula.add([-lits[g.left as usize], -lits[g.right as usize], own]));
            lits.push(own);
        }
        circuit.root.into_iter().for_each(|root| formula.add([-guard, -lits[root.node as usize]]));
        Ok(())
    }
}
