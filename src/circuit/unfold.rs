//! From a circuit to its minimal deterministic automaton and back, after Katsirelos, Narodytska and Walsh,
//! *Reformulating Global Grammar Constraints* (CPAIOR 2009).

use rustc_hash::FxHashMap;

use super::builder::both;
use super::{Builder, Circuit, Domains, EMPTY, Term};
use crate::automata::{Diagram, Diagrams, Layered, Priced, Runs};
use crate::base::{Guard, Result};

/// Whether a diagram keeps the costs of a circuit's derivations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Costs {
    Kept,
    Dropped,
}

impl Circuit {
    /// Each node's words become a diagram, from the leaves up.
    pub fn to_diagram(&self, costs: Costs, diagrams: &mut Diagrams) -> Result<Priced> {
        let kept = |cost: i64| if costs == Costs::Kept { cost } else { 0 };
        let end = Diagram::EMPTY_WORD.free();
        let symbols = (0..self.symbols).map(|symbol| diagrams.of_steps(vec![(symbol, end)]));
        let mut of_node = [vec![end], symbols.collect::<Result<Vec<_>>>()?.repeat(self.length)].concat();
        for node in self.inner() {
            // Short left parts first: the partial unions then recur from one span to the next.
            let mut gates: Vec<_> = self.gates(node).collect();
            gates.sort_by_key(|(gate, _)| (gate.right == EMPTY, self.span(gate.left).len));
            // The gates that begin with one cell make a state at once, and not edge by edge.
            let mut steps = vec![];
            let mut longer = vec![];
            for (gate, cost) in gates {
                let left = of_node[gate.left as usize].plus(kept(cost));
                let right = of_node[gate.right as usize];
                if self.span(gate.left).len == 1 {
                    let firsts = diagrams.steps(left.diagram);
                    steps.extend(firsts.map(|(symbol, end)| (symbol, right.plus(left.cost).plus(end.cost))));
                } else {
                    longer.push((left, right));
                }
            }
            let mut words = diagrams.of_steps(steps)?;
            for (left, right) in longer {
                let more = diagrams.concatenation(left, right)?;
                words = diagrams.union(words, more)?;
            }
            of_node.push(words);
        }
        Ok(self.root.map_or(Priced::NOTHING, |root| of_node[root.node as usize].plus(kept(root.cost))))
    }

    /// A linear circuit with a diagram's words and costs, over the cells of these domains.
    pub fn of_diagram(
        words: Priced,
        diagrams: &Diagrams,
        domains: &Domains,
        guard: &Guard,
    ) -> Result<Circuit> {
        let mut builder = Builder::new(domains.len(), domains.symbols(), guard)?;
        let mut known =
            FxHashMap::from_iter([(Diagram::NOTHING, None), (Diagram::EMPTY_WORD, Some(Term::EMPTY))]);
        let root = builder.add_diagram(words.diagram, 0, diagrams, &mut known)?;
        Ok(builder.finish(root.map(|root| root.plus(words.cost))))
    }

    /// The same words at the same least costs. `None` if there is no word.
    pub fn minimal_automaton(&self, guard: &Guard) -> Result<Option<Layered>> {
        let mut diagrams = Diagrams::new(guard);
        let words = self.to_diagram(Costs::Kept, &mut diagrams)?;
        Ok(diagrams.layered(words))
    }

    /// The circuit of its minimal automaton.
    pub fn unfolded(&self, guard: &Guard) -> Result<Circuit> {
        let Some(minimal) = self.minimal_automaton(guard)? else { return Ok(self.clone()) };
        let free = Domains::filled(self.length, self.symbols, true);
        Circuit::unroll(&Runs::new(&minimal.to_automaton(), false), &free, guard)
    }
}

impl Domains {
    /// All the words within them.
    pub fn to_diagram(&self, diagrams: &mut Diagrams) -> Result<Priced> {
        let mut words = Diagram::EMPTY_WORD.free();
        for cell in (0..self.len()).rev() {
            words = diagrams.of_steps(self.of(cell).map(|symbol| (symbol, words)).collect())?;
        }
        Ok(words)
    }
}

impl Builder<'_> {
    fn add_diagram(
        &mut self,
        diagram: Diagram,
        position: usize,
        diagrams: &Diagrams,
        known: &mut FxHashMap<Diagram, Option<Term>>,
    ) -> Result<Option<Term>> {
        if let Some(&term) = known.get(&diagram) {
            return Ok(term);
        }
        self.guard.tick()?;
        let mut choices = vec![];
        for (symbol, rest) in diagrams.steps(diagram) {
            let after = self.add_diagram(rest.diagram, position + 1, diagrams, known)?;
            choices.extend(after.map(|after| both(self.leaf(position, symbol).plus(rest.cost), after)));
        }
        let term = self.any(&mut choices)?;
        known.insert(diagram, term);
        Ok(term)
    }
}
