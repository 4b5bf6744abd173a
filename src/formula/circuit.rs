//! Puts a circuit, or its complement, on a sequence of cells.

use super::Lit;
use super::encoder::Encoder;
use super::template::Template;
use crate::base::Result;
use crate::circuit::Circuit;

impl Encoder<'_> {
    pub(super) fn circuit(&mut self, circuit: &Circuit, cells: &[usize], guard: Lit) -> Result<()> {
        let domains = self.domains.select(cells);
        let known = self.templates.iter().position(|template| std::ptr::eq(template.circuit, circuit));
        let template = match known.map(|index| self.templates.swap_remove(index)) {
            Some(template) if template.domains == domains => template,
            _ => Template::new(circuit, domains, self.encoding, self.guard)?,
        };
        self.formula.check_room(template.literals.len(), self.guard)?;

        let mut table = vec![0];
        table.extend(
            cells
                .iter()
                .flat_map(|&cell| (0..circuit.symbols).map(move |s| (cell, s)))
                .map(|(c, s)| self.formula.cell(c, s)),
        );
        // Only the root depends on the formula's condition, so that a node's literal always implies a derivation.
        let condition = self.formula.condition.take();
        table.push(condition.filter(|_| guard == self.formula.truth).unwrap_or(guard));
        let shift = self.formula.variables - template.root;
        let place = |lit: Lit| {
            lit.signum() * table.get(lit.unsigned_abs() as usize).copied().unwrap_or(lit.abs() + shift)
        };
        self.formula.variables += template.last - template.root;
        for clause in template.literals.split_inclusive(|&lit| lit == 0) {
            self.formula.add(clause[..clause.len() - 1].iter().map(|&lit| place(lit)));
        }
        self.formula.condition = condition;
        template.costs.iter().for_each(|&(lit, cost)| self.charge(place(lit), cost));
        if !template.labels.labels.is_empty() {
            self.formula.labels.push(template.labels.placed(self.origin, place));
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
            let of_node = formula.fresh();
            circuit
                .gates(node)
                .for_each(|(g, _)| formula.add([-lits[g.left as usize], -lits[g.right as usize], of_node]));
            lits.push(of_node);
        }
        circuit.root.into_iter().for_each(|root| formula.add([-guard, -lits[root.node as usize]]));
        Ok(())
    }
}
