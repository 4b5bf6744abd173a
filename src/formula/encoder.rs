//! The order of work in an encoding: cells, postings, demand, symmetry and the objective.

use std::sync::Arc;

use super::template::Template;
use super::{Ceiling, Encodings, Formula, Lit, Size};
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::lower::{Logic, Posting, Problem, interleaved};

const WORK_PER_LITERAL: u64 = 20;

/// Which circuits are compacted before they are encoded. The others get the papers' own clauses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Compaction {
    None,
    Automata,
    All,
}

impl Compaction {
    pub(super) fn applies_to(self, circuit: &Circuit) -> bool {
        self == Compaction::All || (self == Compaction::Automata && circuit.is_linear())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    pub choices: Encodings,
    pub compaction: Compaction,
    /// With the clauses that let unit propagation reach generalised arc consistency.
    pub gac: bool,
    pub breaks_symmetry: bool,
    /// Whether to record which literals stand for states and nonterminals.
    pub has_labels: bool,
    /// Whether a symbol that is ruled out still gets a variable.
    pub has_every_symbol: bool,
    /// Whether all but the cells' own clauses depend on [`Formula::condition`]. Needs every symbol.
    pub is_conditional: bool,
    /// Sums as pseudo-Boolean constraints, and not as clauses.
    pub is_pseudo_boolean: bool,
    /// Whether there is any use for the objective.
    pub has_objective: bool,
    /// The objective may be at most this.
    pub bound: Option<i64>,
    /// Which postings a writer has a form of its own for.
    pub defers: fn(&Logic) -> bool,
}

impl Default for Encoding {
    fn default() -> Self {
        Encoding {
            choices: Encodings::default(),
            compaction: Compaction::None,
            gac: true,
            breaks_symmetry: true,
            has_labels: false,
            has_every_symbol: false,
            is_conditional: false,
            is_pseudo_boolean: false,
            has_objective: true,
            bound: None,
            defers: |_| false,
        }
    }
}

pub(super) struct Encoder<'a> {
    pub formula: Formula,
    pub encoding: Encoding,
    pub domains: Domains,
    /// What remains to be put into the objective, by cell and symbol.
    pub cell_costs: Vec<i64>,
    /// The templates of the last sequence's circuits, which the next one is likely to share.
    pub templates: Vec<Template>,
    /// The posting being encoded.
    pub origin: (usize, usize),
    pub guard: &'a Guard,
}

impl Formula {
    pub fn encode(problem: &Problem, encoding: Encoding, guard: &Guard) -> Result<Formula> {
        let mut encoder = Encoder {
            formula: Formula { symbols: problem.symbols(), ..Formula::default() },
            encoding,
            domains: supported(problem, guard)?,
            cell_costs: problem.cell_costs.clone(),
            templates: vec![],
            origin: (0, 0),
            guard,
        };
        encoder.cells()?;
        encoder.formula.condition = encoding.is_conditional.then(|| encoder.formula.fresh());
        let cells = encoder.rule_out_symbols();
        if !encoder.domains.is_wiped_out() {
            encoder.constraints(problem)?;
            encoder.row_order(problem)?;
            encoder.objective()?;
        }
        Ok(Formula { cells, ..encoder.formula })
    }
}

/// The domains without the symbols that some circuit has no word for, so that these get no variable.
fn supported(problem: &Problem, guard: &Guard) -> Result<Domains> {
    let mut domains = problem.domains.clone();
    let mut last: Option<(&Arc<Logic>, Domains, Domains)> = None;
    for posting in &problem.postings {
        let Logic::Circuit(circuit) = &*posting.logic else { continue };
        guard.poll()?;
        let selected = problem.domains.select(&posting.cells);
        let known = last
            .take()
            .filter(|(logic, before, _)| Arc::ptr_eq(logic, &posting.logic) && *before == selected);
        let kept = known.map_or_else(
            || {
                circuit
                    .supports(&selected)
                    .unwrap_or_else(|| Domains::filled(selected.len(), selected.symbols(), false))
            },
            |(.., kept)| kept,
        );
        domains.narrow(&posting.cells, &kept);
        last = Some((&posting.logic, selected, kept));
    }
    Ok(domains)
}

impl Encoder<'_> {
    fn constraints(&mut self, problem: &Problem) -> Result<()> {
        for posting in &problem.postings {
            self.counted(posting.constraint, |encoder| encoder.posting(posting))?;
        }
        problem
            .covers
            .iter()
            .try_for_each(|cover| self.counted(cover.constraint, |encoder| encoder.cover(cover)))
    }

    fn row_order(&mut self, problem: &Problem) -> Result<()> {
        if !self.encoding.breaks_symmetry {
            return Ok(());
        }
        for pair in problem.interchangeable_rows().iter().flat_map(|rows| rows.windows(2)) {
            let cells = interleaved(&problem.row_cells(pair[0]), &problem.row_cells(pair[1]));
            self.logic(&Logic::Lex { strict: false }, &cells, self.formula.truth)?;
            self.formula.has_rows_in_order = true;
        }
        Ok(())
    }

    fn counted(&mut self, constraint: usize, encode: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let measure =
            |formula: &Formula| (formula.variables as usize, formula.clause_count + formula.linear.len());
        let before = measure(&self.formula);
        let mark = self.formula.mark();
        encode(self)?;
        self.guard.spend(WORK_PER_LITERAL * (self.formula.mark() - mark) as u64)?;
        let after = measure(&self.formula);
        let sizes = &mut self.formula.sizes;
        sizes.resize(sizes.len().max(constraint + 1), Size::default());
        sizes[constraint].variables += after.0 - before.0;
        sizes[constraint].clauses += after.1 - before.1;
        self.formula.check_room(0, self.guard)
    }

    /// A variable for each possible symbol, and exactly one of them true in each cell.
    fn cells(&mut self) -> Result<()> {
        let formula = &mut self.formula;
        let has_variable =
            self.domains.flags().iter().map(|&allowed| allowed || self.encoding.has_every_symbol);
        let truth = has_variable.clone().filter(|&has| has).count() as Lit + 1;
        formula.cells = has_variable.map(|has| if has { formula.fresh() } else { -truth }).collect();
        formula.truth = formula.fresh();
        formula.literals.extend([truth, 0]);
        formula.clause_count += 1;
        for cell in 0..self.domains.len() {
            let lits: Vec<Lit> = self.formula.options(cell).map(|(_, lit)| lit).collect();
            self.formula.add(lits.iter().copied());
            self.at_most_one(&lits)?;
            // One symbol is always taken, so the cheapest one's cost is a constant.
            let costs = &mut self.cell_costs[cell * self.formula.symbols..][..self.formula.symbols];
            let least = self.domains.of(cell).map(|symbol| costs[symbol]).min().unwrap_or(0);
            for cost in costs.iter_mut() {
                *cost -= least;
            }
            self.formula.offset += least;
        }
        self.formula.check_room(0, self.guard)
    }

    /// Forbids each symbol that has a variable though it is impossible, and hides that variable from the clauses
    /// to come. Returns the cells' literals as they were.
    fn rule_out_symbols(&mut self) -> Vec<Lit> {
        let cells = self.formula.cells.clone();
        for (slot, _) in self.domains.flags().iter().enumerate().filter(|(_, allowed)| !**allowed) {
            self.formula.add([-cells[slot]]);
            self.formula.cells[slot] = -self.formula.truth;
        }
        cells
    }

    fn posting(&mut self, posting: &Posting) -> Result<()> {
        if (self.encoding.defers)(&posting.logic) {
            let logic = match &*posting.logic {
                Logic::Circuit(circuit) if self.encoding.compaction.applies_to(circuit) => Arc::new(
                    Logic::Circuit(circuit.compacted(&self.domains.select(&posting.cells), self.guard)?),
                ),
                _ => posting.logic.clone(),
            };
            self.formula.deferred.push(Posting { logic, ..posting.clone() });
            return Ok(());
        }
        if self.origin.0 != posting.constraint {
            self.templates.clear();
        }
        self.origin = (posting.constraint, posting.sequence);
        self.logic(&posting.logic, &posting.cells, self.formula.truth)
    }

    /// Makes the logic hold on the cells, and pays its costs, when `guard` is true.
    pub fn logic(&mut self, logic: &Logic, cells: &[usize], guard: Lit) -> Result<()> {
        match logic {
            Logic::Circuit(circuit) => self.circuit(circuit, cells, guard)?,
            Logic::Outside(circuit) => self.outside(circuit, cells, guard)?,
            Logic::All(parts) => parts.iter().try_for_each(|part| self.logic(part, cells, guard))?,
            Logic::Any(parts) => {
                let selectors: Vec<Lit> = parts.iter().map(|_| self.formula.fresh()).collect();
                self.formula.add(selectors.iter().copied().chain([-guard]));
                for &selector in &selectors {
                    self.formula.add([-selector, guard]);
                }
                // Two alternatives at once could earn a negative cost twice.
                if logic.has_costs() {
                    self.at_most_one(&selectors)?;
                }
                parts
                    .iter()
                    .zip(selectors)
                    .try_for_each(|(part, selector)| self.logic(part, cells, selector))?;
            }
            Logic::Through(indices, inner) => {
                self.logic(inner, &indices.iter().map(|&index| cells[index]).collect::<Vec<_>>(), guard)?;
            }
            Logic::Sum(sum) => self.sum(sum, cells, guard)?,
            Logic::Linear(sum) => self.sum(sum, cells, guard)?,
            Logic::Balance(balance, width) => self.balance(balance, *width, cells, guard)?,
            Logic::Beside(beside) => self.beside(beside, cells, guard),
            Logic::Precedence(order) => self.precedence(order, cells, guard),
            Logic::AllDifferent => self.all_different(cells, guard)?,
            Logic::Lex { strict } => self.lex(*strict, cells, guard)?,
        }
        self.formula.check_room(0, self.guard)
    }

    /// Adds `weight` to the objective when `lit` is true.
    pub fn charge(&mut self, lit: Lit, weight: i64) {
        if lit == self.formula.truth {
            self.formula.offset += weight;
        } else if weight > 0 && lit != -self.formula.truth {
            self.formula.objective.push((lit, weight));
        } else if weight < 0 {
            self.formula.offset += weight;
            self.charge(-lit, -weight);
        }
    }

    fn objective(&mut self) -> Result<()> {
        for index in 0..self.cell_costs.len() {
            self.charge(self.formula.cells[index], self.cell_costs[index]);
        }
        let Some(bound) = self.encoding.bound else { return Ok(()) };
        let truth = self.formula.truth;
        let formula = &mut self.formula;
        let room = bound.saturating_sub(formula.offset);
        if self.encoding.is_pseudo_boolean {
            let terms: Vec<_> = formula.objective.iter().map(|&(lit, weight)| (lit, -weight)).collect();
            formula.add_linear(terms, room.saturating_neg(), truth);
            return Ok(());
        }
        Ceiling::new(
            &formula.objective.clone(),
            room,
            self.encoding.choices.pseudo_boolean,
            formula,
            self.guard,
        )?
        .at_most(room, truth, formula, self.guard)
    }
}
