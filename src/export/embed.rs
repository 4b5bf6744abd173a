//! One constraint's clauses, over a caller's own literals.

use rustsat::encodings::CollectClauses;
use rustsat::instances::ManageVars;
use rustsat::types::{Clause, Lit};

use crate::base::{Error, Guard, Result, Stop};
use crate::formula::{Encoding, Formula};
use crate::instance::{Constraint, Instance};
use crate::lower::Problem;

/// What a constraint adds to the objective: the least value of this, over the models of a word, is its cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objective {
    /// Each true literal adds its weight, which is positive.
    pub terms: Vec<(Lit, i64)>,
    /// A constant.
    pub offset: i64,
}

/// Adds clauses that make a sequence of the caller's cells satisfy a constraint.
///
/// `cells[i][s]` is the literal for `alphabet[s]` at position `i`. The clauses include that each cell takes
/// exactly one symbol. With `gac`, they include those that let unit propagation reach GAC.
///
/// ```
/// use gramsat::rustsat::instances::{BasicVarManager, Cnf, ManageVars};
/// use gramsat::rustsat::types::Clause;
///
/// let (mut cnf, mut variables) = (Cnf::new(), BasicVarManager::default());
/// let cells: Vec<Vec<_>> = (0..3).map(|_| vec![variables.new_lit(), variables.new_lit()]).collect();
/// let constraint = gramsat::Constraint::grammar("S -> a+ b+");
/// gramsat::add_clauses(&constraint, &["a", "b"], &cells, true, &mut cnf, &mut variables)?;
///
/// // No word begins with b.
/// assert!(cnf.iter().any(|clause| *clause == Clause::from([!cells[0][1]])));
/// # Ok::<(), gramsat::Error>(())
/// ```
pub fn add_clauses(
    constraint: &Constraint,
    alphabet: &[&str],
    cells: &[Vec<Lit>],
    gac: bool,
    collector: &mut impl CollectClauses,
    variables: &mut dyn ManageVars,
) -> Result<Objective> {
    if cells.is_empty() {
        return Err(Error::input("there are no cells, and the length must be from 1 up"));
    }
    if let Some(at) = cells.iter().position(|cell| cell.len() != alphabet.len()) {
        let (found, wanted) = (cells[at].len(), alphabet.len());
        return Err(Error::input(format!(
            "cell {} has {found} literals, but the alphabet has {wanted} symbols",
            at + 1
        )));
    }
    let model = Instance::new(alphabet, cells.len()).require(constraint.clone()).build()?;
    let formula = Guard::run(&model.limits, &Stop::default(), |guard| {
        Formula::encode(&Problem::new(&model, 1, guard)?, Encoding { gac, ..Encoding::default() }, guard)
    })?;

    let (mut given, mut impossible) = (vec![], vec![]);
    for (cell, lits) in cells.iter().enumerate() {
        for (symbol, &lit) in lits.iter().enumerate() {
            variables.mark_used(lit.var());
            if formula.cell(cell, symbol) > 0 {
                given.push(lit)
            } else {
                impossible.push(Clause::from([!lit]))
            }
        }
    }
    given.resize_with(formula.variables as usize, || variables.new_lit());
    let convert = |lit: i32| if lit > 0 { given[lit as usize - 1] } else { !given[-lit as usize - 1] };
    let clauses = formula.clauses().map(|clause| clause.iter().copied().map(convert).collect());
    collector
        .extend_clauses(impossible.into_iter().chain(clauses))
        .map_err(|cause| Error::Unsupported(cause.to_string()))?;
    Ok(Objective {
        terms: formula.objective.iter().map(|&(lit, weight)| (convert(lit), weight)).collect(),
        offset: formula.offset,
    })
}
