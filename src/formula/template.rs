//! The clauses of Quimper and Walsh, *Decomposing Global Grammar Constraints* (CP 2007).
//!
//! On an unrolled automaton they are the ternary REGULAR encoding: a gate is a transition, and a node a state.

use super::{Encoding, Labels, Lit, Regular, regular};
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
        let compacted = encoding
            .compaction
            .applies_to(circuit)
            .then(|| circuit.compacted(&template.domains, guard))
            .transpose()?;
        let circuit = compacted.as_ref().unwrap_or(circuit);
        match encoding.choices.regular.filter(|&choice| choice != Regular::Ternary && circuit.is_linear()) {
            Some(choice) => regular::write(circuit, choice, encoding.has_labels, &mut template, guard)?,
            None if compacted.is_some() => {
                Decomposition::new(circuit, &mut template, encoding).sharing_variables().write()
            }
            None => Decomposition::new(circuit, &mut template, encoding).write(),
        }
        Ok(template)
    }

    pub fn fresh(&mut self) -> Lit {
        self.last += 1;
        self.last
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.literals.extend(clause);
        self.literals.push(0);
    }

    /// If `lit` is true, one of `options` is.
    pub fn add_implication(&mut self, lit: Lit, options: &[Lit]) {
        self.literals.push(-lit);
        self.add(options);
    }
}

/// Writes the clauses for the part of a circuit that the domains leave alive.
struct Decomposition<'a> {
    circuit: &'a Circuit,
    template: &'a mut Template,
    encoding: Encoding,
    /// By node: whether it is in some derivation of the root.
    is_live: Vec<bool>,
    /// By node: whether it takes the variable of the one gate that uses it.
    shares_variable: Vec<bool>,
    /// By node.
    lits: Vec<Lit>,
    /// By gate, and never negative. With `least_cost` they come to the circuit's own.
    gate_costs: Vec<i64>,
    least_cost: i64,
    /// Each node with a literal that implies it.
    parents: Vec<(Node, Lit)>,
}

impl<'a> Decomposition<'a> {
    fn new(circuit: &'a Circuit, template: &'a mut Template, encoding: Encoding) -> Self {
        let (gate_costs, least_cost) = circuit.raised_costs();
        Decomposition {
            is_live: circuit.live(&template.domains),
            shares_variable: vec![false; circuit.nodes()],
            lits: (0..circuit.nodes() as Lit).collect(),
            parents: vec![],
            circuit,
            template,
            encoding,
            gate_costs,
            least_cost,
        }
    }

    fn write(mut self) {
        let root = self.template.root;
        let Some(top) = self.circuit.root.filter(|_| self.is_live[EMPTY as usize]) else {
            return self.template.add(&[-root]);
        };
        self.template.costs.push((root, self.least_cost));
        self.give_variables(top.node);
        let mut options = vec![];
        for node in self.live_nodes() {
            let gates = self.live_gates(node);
            if let [gate] = gates[..] {
                // A lone gate is its node, and needs no variable.
                self.require_both_children(gate, self.lits[node as usize]);
                continue;
            }
            options.clear();
            options.extend(gates.into_iter().map(|gate| self.write_gate(gate, node)));
            // Family 1: a true OR node has a true gate.
            self.template.add_implication(self.lits[node as usize], &options);
        }
        if self.encoding.gac {
            self.require_some_parent();
        }
        if self.encoding.has_labels {
            let lit_of = |node: Node| self.is_live[node as usize].then(|| self.lits[node as usize]);
            self.template.labels = Labels::of(self.circuit, lit_of);
        }
    }

    /// Parents come before their children.
    fn live_nodes(&self) -> Vec<Node> {
        self.circuit.inner().rev().filter(|&node| self.is_live[node as usize]).collect()
    }

    fn live_gates(&self, node: Node) -> Vec<usize> {
        let has_live_children = |&gate: &usize| {
            let Gate { left, right } = self.circuit.gate(gate);
            self.is_live[left as usize] && self.is_live[right as usize]
        };
        self.circuit.gate_range(node).filter(has_live_children).collect()
    }

    fn give_variables(&mut self, top: Node) {
        let root = self.template.root;
        for node in self.live_nodes() {
            if !self.shares_variable[node as usize] {
                self.lits[node as usize] = if node == top { root } else { self.template.fresh() };
            }
        }
        if self.circuit.as_leaf(top).is_some() {
            self.template.add(&[-root, top as Lit]);
            self.parents.push((top, root));
        }
    }

    /// Returns the literal that stands for one of a node's several gates.
    fn write_gate(&mut self, gate: usize, node: Node) -> Lit {
        let of_node = self.lits[node as usize];
        if self.is_just_its_child(gate) {
            let child = self.circuit.gate(gate).left;
            self.parents.push((child, of_node));
            return self.lits[child as usize];
        }
        let of_gate = self.template.fresh();
        self.require_both_children(gate, of_gate);
        if self.encoding.gac {
            // Family 4: a true gate has a true node above it.
            self.template.add(&[-of_gate, of_node]);
        }
        of_gate
    }

    fn is_just_its_child(&self, gate: usize) -> bool {
        self.circuit.gate(gate).right == EMPTY && self.gate_costs[gate] == 0
    }

    /// Family 2: a true AND gate has both its children true. It also pays its cost.
    fn require_both_children(&mut self, gate: usize, of_gate: Lit) {
        let Gate { left, right } = self.circuit.gate(gate);
        for child in [left, right].into_iter().filter(|&child| child != EMPTY) {
            if self.shares_variable[child as usize] {
                self.lits[child as usize] = of_gate;
            } else {
                self.template.add(&[-of_gate, self.lits[child as usize]]);
                self.parents.push((child, of_gate));
            }
        }
        if self.gate_costs[gate] != 0 {
            self.template.costs.push((of_gate, self.gate_costs[gate]));
        }
    }

    /// Family 3: a true node, and a true leaf while the root is true, has a true parent. Like family 4, it is
    /// only there for propagation.
    fn require_some_parent(&mut self) {
        let root = self.template.root;
        let parents = Parents::new(self.circuit.nodes(), &self.parents);
        for leaf in self.circuit.leaves() {
            if self.template.domains.flags()[leaf as usize - 1] {
                self.template.literals.push(-root);
                self.template.add_implication(leaf as Lit, parents.of(leaf));
            }
        }
        for node in self.circuit.inner() {
            let of_node = self.lits[node as usize];
            if self.is_live[node as usize] && !self.shares_variable[node as usize] && of_node != root {
                debug_assert!(!parents.of(node).is_empty(), "a live node is below the root");
                self.template.add_implication(of_node, parents.of(node));
            }
        }
    }

    /// An inner node whose only parent is a gate with a variable is true together with it in any derivation, and so
    /// can take that variable. Every gate of the circuit must be live.
    fn sharing_variables(mut self) -> Self {
        let mut uses = vec![0u32; self.circuit.nodes()];
        for gates in self.circuit.inner().map(|node| self.circuit.gate_range(node)) {
            for gate in gates.clone() {
                let has_variable = gates.len() == 1 || !self.is_just_its_child(gate);
                let weight = if has_variable { 1 } else { 2 };
                let Gate { left, right } = self.circuit.gate(gate);
                uses[left as usize] += weight;
                uses[right as usize] += weight;
            }
        }
        for node in self.circuit.inner() {
            self.shares_variable[node as usize] = uses[node as usize] == 1;
        }
        self
    }
}

/// The literals of each node's parents, sorted by counting.
struct Parents {
    /// By node: where its parents end.
    ends: Vec<u32>,
    lits: Vec<Lit>,
}

impl Parents {
    fn new(nodes: usize, pairs: &[(Node, Lit)]) -> Self {
        let mut ends = vec![0u32; nodes + 1];
        for &(child, _) in pairs {
            ends[child as usize + 1] += 1;
        }
        for node in 1..ends.len() {
            ends[node] += ends[node - 1];
        }
        let mut lits = vec![0; pairs.len()];
        for &(child, parent) in pairs {
            lits[ends[child as usize] as usize] = parent;
            ends[child as usize] += 1;
        }
        Parents { ends, lits }
    }

    fn of(&self, node: Node) -> &[Lit] {
        &self.lits[self.ends[node as usize - 1] as usize..self.ends[node as usize] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::Parents;

    #[test]
    fn parents_keep_their_order() {
        let parents = Parents::new(4, &[(3, 7), (1, 9), (3, 5)]);
        assert_eq!([parents.of(1), parents.of(2), parents.of(3)], [&[9][..], &[], &[7, 5]]);
    }
}
