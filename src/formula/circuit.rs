//! Puts a circuit, or its complement, on a sequence of cells.

use super::Lit;
use super::encoder::Encoder;
use super::template::Template;
use crate::base::Result;
use crate::circuit::Circuit;

/// What a template's literals are in the formula.
struct Placement {
    /// Those of the leaves and the root.
    given: Vec<Lit>,
    /// How much higher each other variable is.
    shift: Lit,
}

impl Placement {
    fn of(&self, lit: Lit) -> Lit {
        let given = self.given.get(lit.unsigned_abs() as usize);
        lit.signum() * given.copied().unwrap_or(lit.abs() + self.shift)
    }
}

impl Encoder<'_> {
    /// The cells spell a word of the circuit, if `guard` is true.
    pub(super) fn circuit(&mut self, circuit: &Circuit, cells: &[usize], guard: Lit) -> Result<()> {
        let template = self.take_template(circuit, cells)?;
        self.formula.check_room(template.literals.len(), self.guard)?;
        // Only the root depends on the formula's condition, so that a node's literal always implies a derivation.
        let condition = self.formula.condition.take();
        let root = condition.filter(|_| guard == self.formula.truth).unwrap_or(guard);
        let placement = self.place(&template, cells, root);
        for clause in template.literals.split_inclusive(|&lit| lit == 0) {
            self.formula.add(clause[..clause.len() - 1].iter().map(|&lit| placement.of(lit)));
        }
        self.formula.condition = condition;
        for &(lit, cost) in &template.costs {
            self.charge(placement.of(lit), cost);
        }
        if !template.labels.labels.is_empty() {
            self.formula.labels.push(template.labels.placed(self.origin, |lit| placement.of(lit)));
        }
        self.templates.push(template);
        Ok(())
    }

    /// The circuit's last template, if that was for the same domains, or else a new one.
    fn take_template(&mut self, circuit: &Circuit, cells: &[usize]) -> Result<Template> {
        let domains = self.domains.select(cells);
        let known = self.templates.iter().position(|template| std::ptr::eq(template.circuit, circuit));
        match known.map(|index| self.templates.swap_remove(index)) {
            Some(template) if template.domains == domains => Ok(template),
            _ => Template::new(circuit, domains, self.encoding, self.guard),
        }
    }

    /// Sets aside the variables for one copy of a template.
    fn place(&mut self, template: &Template, cells: &[usize], root: Lit) -> Placement {
        let mut given = vec![0];
        for &cell in cells {
            given.extend((0..self.formula.symbols).map(|symbol| self.formula.cell(cell, symbol)));
        }
        given.push(root);
        let shift = self.formula.variables - template.root;
        self.formula.variables += template.last - template.root;
        Placement { given, shift }
    }

    /// Whatever the cells derive is forced true from below, and the root must be false. Not GAC.
    pub(super) fn outside(&mut self, circuit: &Circuit, cells: &[usize], guard: Lit) -> Result<()> {
        self.formula.check_room(4 * circuit.size(), self.guard)?;
        let formula = &mut self.formula;
        let mut lits = vec![formula.truth];
        for (position, symbol) in circuit.leaves().filter_map(|leaf| circuit.as_leaf(leaf)) {
            lits.push(formula.cell(cells[position], symbol));
        }
        for node in circuit.inner() {
            let of_node = formula.fresh();
            for (g, _) in circuit.gates(node) {
                formula.add([-lits[g.left as usize], -lits[g.right as usize], of_node]);
            }
            lits.push(of_node);
        }
        if let Some(root) = circuit.root {
            formula.add([-guard, -lits[root.node as usize]]);
        }
        Ok(())
    }
}
