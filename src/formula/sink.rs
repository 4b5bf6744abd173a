//! Lets rustsat's encodings write into a formula.

use rustsat::encodings::CollectClauses;
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::types::{self, Clause, Var};

use super::{Formula, Lit};
use crate::base::{Error, Guard, Result};

pub(super) fn to_rustsat(lit: Lit) -> types::Lit {
    types::Lit::new(lit.unsigned_abs() - 1, lit < 0)
}

pub(super) fn from_rustsat(lits: Vec<types::Lit>) -> Vec<Lit> {
    lits.into_iter().map(types::Lit::to_ipasir).collect()
}

pub(super) struct Sink<'a> {
    formula: &'a mut Formula,
    guard: &'a Guard,
    /// Why the sink refused a clause. rustsat only passes on that it did.
    refusal: Option<Error>,
}

impl CollectClauses for Sink<'_> {
    fn n_clauses(&self) -> usize {
        self.formula.clause_count
    }

    fn extend_clauses<T: IntoIterator<Item = Clause>>(
        &mut self,
        clauses: T,
    ) -> std::result::Result<(), rustsat::OutOfMemory> {
        for clause in clauses {
            self.formula.add(clause.into_iter().map(types::Lit::to_ipasir));
            if self.formula.clause_count.is_multiple_of(4096) {
                self.refusal = self.formula.check_room(0, self.guard).err();
            }
            if self.refusal.is_some() {
                return Err(rustsat::OutOfMemory::ExternalApi);
            }
        }
        Ok(())
    }
}

impl Formula {
    pub(super) fn with_rustsat(
        &mut self,
        guard: &Guard,
        encode: impl FnOnce(&mut Sink, &mut dyn ManageVars) -> std::result::Result<(), rustsat::OutOfMemory>,
    ) -> Result<()> {
        let mut variables = BasicVarManager::from_next_free(Var::new(self.variables as u32));
        let mut sink = Sink { formula: self, guard, refusal: None };
        let result = encode(&mut sink, &mut variables);
        sink.formula.variables = variables.n_used() as Lit;
        result.map_err(|cause| sink.refusal.unwrap_or_else(|| Error::Unsupported(cause.to_string())))
    }
}

/// rustsat refuses a bound only if it has not been asked to encode it.
pub(super) fn not_encoded(cause: impl std::fmt::Display) -> Error {
    Error::Internal(format!("a cardinality encoding failed: {cause}"))
}
