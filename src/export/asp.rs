//! A ground answer set program, after Drescher and Walsh, *Modelling Grammar Constraints with Answer Set
//! Programming* (ICLP 2011).

use std::io::Write;

use super::Job;
use super::comments;
use super::flow::inflows;
use crate::base::unmistakable;
use crate::base::{Error, Limit, Result};
use crate::circuit::{Circuit, EMPTY, Node};
use crate::formula::{Encoding, Formula, Lit};
use crate::lower::Logic;
use crate::model::PADDING;

/// A symbol as a string constant.
fn constant(name: &str) -> String {
    format!("\"{}\"", unmistakable(name).replace('\\', "\\\\").replace('"', "\\\""))
}

struct Program<'a, W> {
    job: &'a Job<'a>,
    formula: &'a Formula,
    /// By variable.
    atoms: Vec<String>,
    /// The objective: a body, and what it costs.
    costs: Vec<(String, i64)>,
    out: &'a mut W,
}

pub(super) fn write(job: &Job, out: &mut impl Write) -> Result<()> {
    let defers = |logic: &Logic| matches!(logic, Logic::Circuit(_) | Logic::Precedence(_));
    let formula = job.formula(Encoding { bound: None, defers, ..job.encoding() })?;
    let size = formula.deferred.iter().map(|posting| 8 * posting.logic.size()).sum();
    job.guard.limits.check(Limit::Formula, size, "the answer set program")?;
    let (least, most) = job.problem.cost_range();
    let sums =
        formula.linear.iter().map(|sum| sum.terms.iter().map(|term| i128::from(term.1.abs())).sum::<i128>());
    if sums.chain([2 * (most - least)]).any(|total| total > i32::MAX.into()) {
        return Err(Error::Unsupported(
            "the asp format cannot express these costs or weights: clingo's integers have 32 bits".into(),
        ));
    }

    comments::write_instance(job, "%", out)?;
    let mut atoms: Vec<String> = (0..=formula.variables).map(|variable| format!("aux({variable})")).collect();
    for cell in 0..formula.cell_count() {
        let row = cell / job.model.length + 1;
        let position = cell % job.model.length + 1;
        for (symbol, lit) in formula.options(cell) {
            let name = &job.model.alphabet[symbol];
            let term = if name == PADDING { "ended".into() } else { constant(name) };
            atoms[lit as usize] = format!("cell({row},{position},{term})");
        }
    }
    let mut program = Program { job, formula: &formula, atoms, costs: vec![], out };
    program.clauses_and_sums()?;
    for (posting, number) in formula.deferred.iter().zip(1..) {
        match &*posting.logic {
            Logic::Circuit(circuit) => program.circuit(circuit, &posting.cells, number)?,
            Logic::Precedence(order) => program.precedence(order, &posting.cells, number)?,
            _ => {}
        }
    }
    program.objective()?;
    Ok(writeln!(out, "#defined cell/3.\n#show cell/3.")?)
}

impl<W: Write> Program<'_, W> {
    fn literal(&self, lit: Lit) -> String {
        format!("{}{}", if lit < 0 { "not " } else { "" }, self.atoms[lit.unsigned_abs() as usize])
    }

    fn forbid(&mut self, body: impl IntoIterator<Item = String>) -> Result<()> {
        self.job.guard.tick()?;
        Ok(writeln!(self.out, ":- {}.", body.into_iter().collect::<Vec<_>>().join(", "))?)
    }

    /// The elements of a sum. Each has a number of its own, since equal tuples would count once.
    fn elements(terms: impl Iterator<Item = (String, i64)>) -> String {
        terms
            .zip(1..)
            .map(|((body, weight), number)| format!("{weight},{number} : {body}"))
            .collect::<Vec<_>>()
            .join("; ")
    }

    fn clauses_and_sums(&mut self) -> Result<()> {
        let formula = self.formula;
        self.atoms[1..].iter().try_for_each(|atom| writeln!(self.out, "{{{atom}}}."))?;
        for clause in formula.clauses() {
            self.forbid(clause.iter().map(|&lit| self.literal(-lit)).collect::<Vec<_>>())?;
        }
        for sum in &formula.linear {
            let elements = Self::elements(sum.terms.iter().map(|&(lit, weight)| (self.literal(lit), weight)));
            self.forbid([format!("#sum {{ {elements} }} < {}", sum.min)])?;
        }
        self.costs =
            formula.objective_terms().into_iter().map(|(lit, weight)| (self.literal(lit), weight)).collect();
        Ok(())
    }

    /// Plain rules derive whatever the cells allow. For domain consistency, and to pick the cheapest derivation,
    /// each gate is a choice instead.
    fn circuit(&mut self, circuit: &Circuit, cells: &[usize], number: usize) -> Result<()> {
        let gac = self.job.options.gac;
        let truth = self.literal(self.formula.truth);
        let live = circuit.live(&self.job.problem.domains.select(cells));
        let Some(root) = circuit.root.filter(|_| live[EMPTY as usize]) else { return self.forbid([truth]) };
        let atom = |node: Node| match (circuit.as_leaf(node), circuit.state(node)) {
            (Some((position, symbol)), _) => self.literal(self.formula.cell(cells[position], symbol)),
            (_, Some(state)) => {
                format!("state({number},{},{},{node})", circuit.span(node).start + 1, constant(state))
            }
            _ if node == EMPTY => truth.clone(),
            _ => format!("node({number},{node})"),
        };
        let atoms: Vec<String> = (0..circuit.nodes() as Node).map(atom).collect();
        let is_live = |index: usize| {
            [circuit.owner(index), circuit.gate(index).left, circuit.gate(index).right]
                .iter()
                .all(|&n| live[n as usize])
        };
        let (costs, constant) = circuit.raised_costs();
        self.costs.push((truth, constant));
        for index in (0..circuit.size()).filter(|&index| is_live(index)) {
            self.job.guard.tick()?;
            let head = &atoms[circuit.owner(index) as usize];
            let gate = circuit.gate(index);
            let children = [gate.left, gate.right].into_iter().filter(|&child| child != EMPTY);
            let body = children.map(|child| atoms[child as usize].as_str()).collect::<Vec<_>>().join(", ");
            if gac || circuit.has_costs() {
                writeln!(
                    self.out,
                    "{{gate({number},{index})}} :- {body}.\n{head} :- gate({number},{index})."
                )?;
                self.costs
                    .extend((costs[index] != 0).then(|| (format!("gate({number},{index})"), costs[index])));
            } else {
                writeln!(self.out, "{head} :- {body}.")?;
            }
        }
        let top = &atoms[root.node as usize];
        self.forbid([top.strip_prefix("not ").map_or_else(|| format!("not {top}"), str::to_owned)])?;
        for (parents, node) in inflows(circuit).into_iter().zip(0..).skip(1).filter(|_| gac) {
            if node != root.node && (live[node as usize] || circuit.as_leaf(node).is_some()) {
                let orphaned = parents
                    .into_iter()
                    .filter(|&index| is_live(index))
                    .map(|index| format!("not gate({number},{index})"));
                self.forbid([atoms[node as usize].clone()].into_iter().chain(orphaned))?;
            }
        }
        Ok(())
    }

    /// `taken(N,V,I)` says that the symbol of rank V appears before position I.
    fn precedence(&mut self, order: &[usize], cells: &[usize], number: usize) -> Result<()> {
        writeln!(self.out, "#defined taken/3.")?;
        for (&cell, at) in cells.iter().zip(1..) {
            for (&symbol, rank) in order.iter().zip(1..) {
                let here = self.literal(self.formula.cell(cell, symbol));
                let next = at + 1;
                let missing = format!("not taken({number},{},{at})", rank - 1);
                writeln!(
                    self.out,
                    "taken({number},{rank},{next}) :- {here}.\ntaken({number},{rank},{next}) :- taken({number},{rank},{at})."
                )?;
                if rank > 1 {
                    self.forbid([here, missing.clone()])?;
                }
                if rank > 1 && self.job.options.gac {
                    self.forbid([format!("taken({number},{rank},{next})"), missing.clone()])?;
                    let earlier =
                        self.formula.options(cell).filter(|(other, _)| !order[rank - 1..].contains(other));
                    self.forbid(
                        earlier.map(|(_, lit)| self.literal(-lit)).chain([missing]).collect::<Vec<_>>(),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn objective(&mut self) -> Result<()> {
        if !self.job.model.has_objective {
            return Ok(());
        }
        let elements = Self::elements(std::mem::take(&mut self.costs).into_iter());
        writeln!(self.out, "#minimize {{ {elements} }}.")?;
        let bound =
            self.job.options.bound.map(|bound| bound.clamp((i32::MIN / 2).into(), (i32::MAX / 2).into()));
        bound.into_iter().try_for_each(|bound| self.forbid([format!("#sum {{ {elements} }} > {bound}")]))
    }
}
