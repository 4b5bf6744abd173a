//! CPLEX LP: each circuit as a flow, and whatever else there is as linear constraints over the cells.

use std::io::Write;

use super::flow::{SharedFlows, gate_name, inflows, shared_flows};
use super::{Job, comments};
use crate::base::{Guard, Limit, Result};
use crate::circuit::{Circuit, Node};
use crate::formula::{Encoding, Formula, Lit};
use crate::lower::{Logic, Problem};
use crate::model::Need;

/// Well under the 255 characters that the strictest readers allow in a line.
const TERMS_PER_LINE: usize = 6;
/// Fixed at 1, since not every reader takes a constant in the objective.
const ONE: &str = "one";

type Terms = Vec<(String, i64)>;

/// A program in the making. The objective comes first in the file, but is only known last.
struct Program<'a> {
    objective: Terms,
    constant: i64,
    constraints: Vec<u8>,
    count: usize,
    /// Each variable, with its upper bound.
    variables: Vec<(String, usize)>,
    guard: &'a Guard,
}

fn write_terms(terms: &[(String, i64)], out: &mut impl Write) -> std::io::Result<()> {
    for (index, (name, weight)) in terms.iter().enumerate() {
        let gap = if index > 0 && index % TERMS_PER_LINE == 0 { "\n  " } else { " " };
        write!(out, "{gap}{} {} {name}", if *weight < 0 { '-' } else { '+' }, weight.unsigned_abs())?;
    }
    if terms.is_empty() { write!(out, " 0 {ONE}") } else { Ok(()) }
}

impl Program<'_> {
    fn require(&mut self, terms: &[(String, i64)], relation: &str, value: i64) -> Result<()> {
        self.guard.check(
            Limit::Formula,
            self.constraints.len() / 4 + 16 * self.variables.len(),
            "the linear program",
        )?;
        self.count += 1;
        write!(self.constraints, " c{}:", self.count)?;
        write_terms(terms, &mut self.constraints)?;
        Ok(writeln!(self.constraints, " {relation} {value}")?)
    }

    fn variable(&mut self, name: String, most: usize, cost: i64) -> String {
        self.objective.extend((cost != 0).then(|| (name.clone(), cost)));
        self.variables.push((name.clone(), most));
        name
    }

    /// A flow of `rows` derivations. `leaf` names the variable that counts the uses of a leaf, if it may be used.
    fn flow(
        &mut self,
        circuit: &Circuit,
        number: usize,
        rows: usize,
        mut leaf: impl FnMut(&mut Self, Node) -> Option<String>,
    ) -> Result<()> {
        let Some(root) = circuit.root else { return self.require(&[(ONE.into(), 1)], "<=", 0) };
        self.constant += root.cost * rows as i64;
        for gate in 0..circuit.size() {
            self.variable(gate_name(number, gate), rows, circuit.cost(gate));
        }
        for (inflow, node) in inflows(circuit).into_iter().zip(0..).skip(1) {
            let mut terms: Terms =
                circuit.gate_range(node).map(|gate| (gate_name(number, gate), 1)).collect();
            terms.extend(circuit.as_leaf(node).and_then(|_| leaf(self, node)).map(|name| (name, 1)));
            terms.extend(inflow.into_iter().map(|gate| (gate_name(number, gate), -1)));
            if !terms.is_empty() || node == root.node {
                self.require(&terms, "=", if node == root.node { rows as i64 } else { 0 })?;
            }
        }
        Ok(())
    }

    fn shared(&mut self, model: &SharedFlows, problem: &Problem) -> Result<()> {
        let count_name = |class: usize, position: usize, symbol: usize| {
            format!("n{}_{}_{}", class + 1, position + 1, symbol + 1)
        };
        for (number, class) in model.classes.iter().enumerate() {
            self.flow(&class.circuit, number, class.rows.len(), |program, leaf| {
                let (position, symbol) = class.circuit.as_leaf(leaf)?;
                Some(program.variable(
                    count_name(number, position, symbol),
                    class.rows.len(),
                    problem.row_costs(class.rows[0])[leaf as usize - 1],
                ))
            })?;
        }
        for ((classes, Need { key, position, band }), number) in model.needs.iter().zip(1..) {
            let classes = classes.iter().filter(|&&class| model.classes[class].circuit.root.is_some());
            let rows: usize = classes.clone().map(|&class| model.classes[class].rows.len()).sum();
            let counts = |&class: &usize| {
                key.symbols.iter().map(move |&symbol| (count_name(class, *position, symbol), 1))
            };
            let mut terms: Terms = classes.flat_map(counts).collect();
            terms.extend(
                band.under.map(|cost| (self.variable(format!("under{number}"), band.min as usize, cost), 1)),
            );
            terms.extend(band.over.map(|cost| (self.variable(format!("over{number}"), rows, cost), -1)));
            let room = ((band.max - band.min) as usize).min(rows);
            terms.extend((room > 0).then(|| (self.variable(format!("spare{number}"), room, 0), -1)));
            self.require(&terms, "=", band.min)?;
        }
        Ok(())
    }

    fn cell_by_cell(&mut self, formula: &Formula) -> Result<()> {
        let named = |terms: &[(Lit, i64)]| {
            terms.iter().map(|(variable, weight)| (format!("x{variable}"), *weight)).collect::<Terms>()
        };
        self.objective = named(&formula.objective_terms());
        for variable in 1..=formula.variables {
            self.variable(format!("x{variable}"), 1, 0);
        }
        formula.for_each_inequality(|terms, min| self.require(&named(terms), ">=", min))?;
        for (number, posting) in formula.deferred.iter().enumerate() {
            let Logic::Circuit(circuit) = &*posting.logic else { continue };
            self.flow(circuit, number, 1, |_, leaf| {
                let (position, symbol) = circuit.as_leaf(leaf)?;
                Some(formula.cell(posting.cells[position], symbol))
                    .filter(|&lit| lit > 0)
                    .map(|lit| format!("x{lit}"))
            })?;
        }
        Ok(())
    }
}

pub(super) fn write(job: &Job, out: &mut impl Write) -> Result<()> {
    let mut program = Program {
        objective: vec![],
        constant: 0,
        constraints: vec![],
        count: 0,
        variables: vec![],
        guard: job.guard,
    };
    let shared = if job.options.break_symmetry { shared_flows(job.problem, job.guard)? } else { None };
    if let Some(model) = shared {
        program.shared(&model, job.problem)?;
        comments::write_instance(job, "\\", out)?;
        writeln!(out, "\\ nC_P_S counts the rows of class C that take symbol number S at position P")?;
    } else {
        let defers = |logic: &Logic| matches!(logic, Logic::Circuit(_));
        let formula = job.formula(Encoding { bound: None, defers, ..job.encoding() })?;
        program.cell_by_cell(&formula)?;
        comments::write_variables(job, &formula, "\\", out)?;
    }
    let mut objective = std::mem::take(&mut program.objective);
    objective.push((ONE.into(), program.constant));
    job.options.bound.iter().try_for_each(|&bound| program.require(&objective, "<=", bound))?;
    program.require(&[(ONE.into(), 1)], "=", 1)?;

    write!(out, "Minimize\n cost:")?;
    write_terms(&objective, out)?;
    writeln!(out, "\nSubject To")?;
    out.write_all(&program.constraints)?;
    writeln!(out, "Bounds")?;
    program.variables.iter().try_for_each(|(name, most)| writeln!(out, " 0 <= {name} <= {most}"))?;
    writeln!(out, "General")?;
    program.variables.iter().try_for_each(|(name, _)| writeln!(out, " {name}"))?;
    Ok(writeln!(out, "End")?)
}
