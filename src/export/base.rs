//! Adds a model to a formula of the user's own.

mod cells;
mod cnf;

use std::path::PathBuf;

pub(super) use self::cnf::{BaseCnf, Counting};
use super::{Format, Job};
use crate::base::{Error, Result};
use crate::formula::{Encoding, Formula, Lit};

/// A DIMACS file whose clauses come first, and how the model's clauses are joined to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Base {
    /// The file, which may be packed with gzip or xz. New variables start above the count in its header.
    pub path: PathBuf,
    /// A file with lines of `LITERAL ROW POSITION SYMBOL`, which give cells the base's literals. Rows are then not
    /// put in order.
    pub cells: Option<PathBuf>,
    /// A literal of the base. The constraints and the bound hold only if it is true.
    pub when: Option<i32>,
}

impl Base {
    /// With new variables for all cells, and no condition.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Base { path: path.into(), cells: None, when: None }
    }

    pub(super) fn flags(&self) -> impl Iterator<Item = String> {
        // A path would make the bytes depend on where the files are kept.
        let cells = self.cells.as_ref().map(|_| "--cells".into());
        ["--into".into()].into_iter().chain(cells).chain(self.when.map(|lit| format!("--when {lit}")))
    }

    /// The model's clauses over the base's variables and new ones, and the base with its clauses yet to be read.
    pub(super) fn join(&self, job: &Job) -> Result<(Formula, BaseCnf)> {
        if job.options.format != Format::Dimacs {
            return Err(Error::Unsupported("--into writes DIMACS, and no other format".into()));
        }
        let cnf = BaseCnf::open(&self.path, job.guard)?;
        if let Some(when) = self.when {
            let in_base = |cause| Error::input(format!("--when: {cause}")).in_file(&self.path);
            cnf.header.literal(&when.to_string()).map_err(in_base)?;
        }
        let cells = self.cells.as_ref().map_or(Ok(vec![]), |path| cells::read(path, job, cnf.header))?;
        let usual = job.encoding();
        let is_for_counting = cnf.counting.shown.is_some() || !cnf.counting.weights.is_empty();
        let mut formula = job.formula(Encoding {
            breaks_symmetry: usual.breaks_symmetry && self.cells.is_none() && !is_for_counting,
            has_every_symbol: self.cells.is_some() || self.when.is_some(),
            is_conditional: self.when.is_some(),
            ..usual
        })?;
        if cnf.header.variables.checked_add(formula.variables).is_none() {
            let cause = format!("with the model's variables, there would be more than {}", Lit::MAX);
            return Err(Error::input(cause).in_file(&self.path));
        }
        let given = cells.iter().map(|&(cell, symbol, lit)| (formula.cell(cell, symbol), lit));
        let given: Vec<(Lit, Lit)> = given.chain(formula.condition.zip(self.when)).collect();
        formula.rename(cnf.header.variables, given);
        Ok((formula, cnf))
    }
}
