//! One constraint's clauses over the caller's variables, as Python lists.

use gramsat::rustsat::OutOfMemory;
use gramsat::rustsat::encodings::CollectClauses;
use gramsat::rustsat::instances::{BasicVarManager, ManageVars};
use gramsat::rustsat::types::{Clause, Lit, Var};
use gramsat::{Constraint, Instance};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

use crate::worker;

/// The clauses, the highest variable, the terms and the constant of the cost, and the warnings.
type Encoded<'py> = (Bound<'py, PyList>, u32, Vec<(i32, i64)>, i64, Vec<String>);

/// Clauses end to end, as in DIMACS.
#[derive(Default)]
struct Flat {
    literals: Vec<i32>,
    count: usize,
}

impl CollectClauses for Flat {
    fn n_clauses(&self) -> usize {
        self.count
    }

    fn extend_clauses<T: IntoIterator<Item = Clause>>(&mut self, clauses: T) -> Result<(), OutOfMemory> {
        for clause in clauses {
            self.literals.extend(clause.into_iter().map(Lit::to_ipasir).chain([0]));
            self.count += 1;
        }
        Ok(())
    }
}

/// `top` is at least every variable in `cells`.
#[pyfunction]
pub fn clauses(
    py: Python<'_>,
    rule: String,
    alphabet: Vec<String>,
    cells: Vec<Vec<i32>>,
    top: u32,
    gac: bool,
) -> PyResult<Encoded<'_>> {
    let (flat, last, objective, warnings) = worker::run(py, None, move |_| {
        let constraint = Constraint::from_json(&rule)?;
        let alphabet: Vec<&str> = alphabet.iter().map(String::as_str).collect();
        let convert = |cell: &Vec<i32>| cell.iter().map(|&lit| Lit::from_ipasir(lit)).collect();
        let cells: Vec<Vec<Lit>> = cells.iter().map(convert).collect::<Result<_, _>>()?;
        let warnings =
            Instance::new(&alphabet, cells.len()).require(constraint.clone()).build()?.warnings().to_vec();
        let mut variables = BasicVarManager::from_next_free(Var::new_with_error(top)?);
        let mut flat = Flat::default();
        let objective = gramsat::add_clauses(&constraint, &alphabet, &cells, gac, &mut flat, &mut variables)?;
        Ok((flat, variables.n_used(), objective, warnings))
    })?;
    let terms = objective.terms.iter().map(|&(lit, weight)| (lit.to_ipasir(), weight)).collect();
    Ok((as_lists(py, &flat, top, last)?, last, terms, objective.offset, warnings))
}

/// The new variables are those after `top`, up to `last`. Each of their literals is one object, however often it is used.
fn as_lists<'py>(py: Python<'py>, flat: &Flat, top: u32, last: u32) -> PyResult<Bound<'py, PyList>> {
    let _pause = CollectorPause::new(py)?;
    let both_signs = |variable: u32| [1, -1].map(|sign| PyInt::new(py, sign * i64::from(variable)));
    let shared: Vec<_> = (top + 1..=last).map(both_signs).collect();
    let number = |&lit: &i32| match lit.unsigned_abs().checked_sub(top + 1) {
        Some(index) => shared[index as usize][usize::from(lit < 0)].clone(),
        None => PyInt::new(py, lit),
    };
    let lists = PyList::empty(py);
    for clause in flat.literals.split(|&lit| lit == 0).take(flat.count) {
        lists.append(PyList::new(py, clause.iter().map(number))?)?;
    }
    Ok(lists)
}

/// While it lives, the garbage collector is off. It would look through all the new lists again and again.
struct CollectorPause<'py>(Option<Bound<'py, PyModule>>);

impl<'py> CollectorPause<'py> {
    fn new(py: Python<'py>) -> PyResult<Self> {
        let collector = py.import("gc")?;
        let was_on = collector.call_method0("isenabled")?.is_truthy()?;
        collector.call_method0("disable")?;
        Ok(CollectorPause(was_on.then_some(collector)))
    }
}

impl Drop for CollectorPause<'_> {
    fn drop(&mut self) {
        self.0.iter().for_each(|collector| _ = collector.call_method0("enable"));
    }
}
