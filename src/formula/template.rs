//! The clauses of Quimper and Walsh, *Decomposing Global Grammar Constraints* (CP 2007).
//!
//! On an unrolled automaton they are the ternary REGULAR encoding: a gate is a transition, and a node a state.

use super::{Encoding, Labels, Lit};
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains, EMPTY, Gate, Node};

/// A circuit's clauses for some domains, to be stamped on each sequence that has them.
///
/// Its literals are the leaves' own numbers, then the root, then the variables that each copy gets afresh.
pub(super) struct Template {
    pub circuit: *const Circuit,
    pub domains: Domains,
    /// Each clause ends with 0.
    pub literals: Vec<Lit>,
    pub root: Lit,
    pub last: Lit,
    pub costs: Vec<(Lit, i64)>,
    pub labels: Labels,
}

impl Template {
    pub fn new(circuit: &Circuit, domains: Domains, encoding: Encoding, guard: &Guard) -> Result<Self> {
        if !encoding.compaction.applies_to(circuit) {
            return Ok(Template::of(circuit, domains, encoding, false));
        }
        Ok(Template {
            circuit,
            ..Template::of(&circuit.compacted(&domains, guard)?, domains, encoding, true)
        })
    }

    /// With `drops_renames`, a node that only one gate has as a child takes that gate's variable.
    fn of(circuit: &Circuit, domains: Domains, encoding: Encoding, drops_renames: bool) -> Self {
        let gac = encoding.gac;
        let live = circuit.live(&domains);
        let root = circuit.leaves().end as Lit;
        let mut template = Template {
            circuit,
            domains,
            literals: vec![],
            root,
            last: root,
            costs: vec![],
            labels: Labels::default(),
        };
        let Some(top) = circuit.root.filter(|_| live[EMPTY as usize]) else {
            template.add(&[-root]);
            return template;
        };
        let (costs, constant) = circuit.raised_costs();
        template.costs.push((root, constant));

        let mut lits: Vec<Lit> = (0..circuit.nodes() as Lit).collect();
        let nodes = || circuit.inner().rev().filter(|&node| live[node as usize]);
        let is_rename = if drops_renames { renames(circuit, &costs) } else { vec![false; circuit.nodes()] };
        nodes()
            .filter(|&node| !is_rename[node as usize])
            .for_each(|node| lits[node as usize] = if node == top.node { root } else { template.fresh() });
        let mut parents: Vec<(Node, Lit)> = vec![];
        if circuit.as_leaf(top.node).is_some() {
            template.add(&[-root, top.node as Lit]);
            parents.push((top.node, root));
        }
        let mut options = vec![];
        for node in nodes() {
            let of_node = lits[node as usize];
            let is_live = |gate: Gate| live[gate.left as usize] && live[gate.right as usize];
            let gates = circuit.gate_range(node).filter(|&index| is_live(circuit.gate(index)));
            let is_alone = gates.clone().count() == 1;
            for index in gates {
                let Gate { left, right } = circuit.gate(index);
                // A lone gate is its node, and a free gate with one child is that child: neither needs a variable.
                if !is_alone && right == EMPTY && costs[index] == 0 {
                    options.push(lits[left as usize]);
                    parents.push((left, of_node));
                    continue;
                }
                let gate = if is_alone { of_node } else { template.fresh() };
                for child in [left, right].into_iter().filter(|&child| child != EMPTY) {
                    if is_rename[child as usize] {
                        lits[child as usize] = gate;
                        continue;
                    }
                    template.add(&[-gate, lits[child as usize]]);
                    parents.push((child, gate));
                }
                if gac && !is_alone {
                    template.add(&[-gate, of_node]);
                }
                template.costs.extend((costs[index] != 0).then_some((gate, costs[index])));
                options.push(gate);
            }
            if !is_alone {
                template.literals.push(-of_node);
                template.add(&options);
            }
            options.clear();
        }
        if gac {
            let has_own_variable: Vec<bool> =
                live.iter().zip(is_rename).map(|(&live, is_rename)| live && !is_rename).collect();
            template.require_parents(circuit, &lits, &has_own_variable, &parents);
        }
        if encoding.has_labels {
            template.labels = Labels::of(circuit, |node| live[node as usize].then(|| lits[node as usize]));
        }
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
}

/// By node: whether it is an inner one with a single parent, which is a gate that has a variable. In a derivation
/// the two are true together. Every gate of the circuit must be live.
fn renames(circuit: &Circuit, costs: &[i64]) -> Vec<bool> {
    let mut uses = vec![0u32; circuit.nodes()];
    for gates in circuit.inner().map(|node| circuit.gate_range(node)) {
        for index in gates.clone() {
            let Gate { left, right } = circuit.gate(index);
            let has_variable = gates.len() == 1 || right != EMPTY || costs[index] != 0;
            [left, right]
                .into_iter()
                .for_each(|child| uses[child as usize] += if has_variable { 1 } else { 2 });
        }
    }
    uses.into_iter().zip(0..).map(|(uses, node)| uses == 1 && circuit.inner().contains(&node)).collect()
}
