//! Turns a lowered problem's grammars into automata.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Logic, Problem};
use crate::base::{Guard, Result};
use crate::model::{Constraint, Kind, Model, Rule};

/// What each shared piece of logic became. The old one is kept, so that no other can take its address.
type Unfolded = FxHashMap<*const Logic, (Arc<Logic>, Arc<Logic>)>;

impl Problem {
    /// With the circuits of each constraint that has a grammar made minimal automata.
    pub fn unfolded(mut self, model: &Model, guard: &Guard) -> Result<Problem> {
        let mut known = Unfolded::default();
        for posting in &mut self.postings {
            let constraint = &model.constraints[posting.constraint];
            if has_grammar(constraint) {
                let unfolded = shared(&posting.logic, &mut known, guard);
                posting.logic = unfolded.map_err(|error| error.at_path(&constraint.title))?;
            }
        }
        Ok(self)
    }
}

fn has_grammar(constraint: &Constraint) -> bool {
    let Kind::Each(rule) = &constraint.kind else { return false };
    rule.atoms().into_iter().any(|atom| matches!(atom, Rule::Grammar(_)))
}

fn shared(logic: &Arc<Logic>, known: &mut Unfolded, guard: &Guard) -> Result<Arc<Logic>> {
    if let Some((_, unfolded)) = known.get(&Arc::as_ptr(logic)) {
        return Ok(unfolded.clone());
    }
    let unfolded = Arc::new(unfold(logic, known, guard)?);
    known.insert(Arc::as_ptr(logic), (logic.clone(), unfolded.clone()));
    Ok(unfolded)
}

fn unfold(logic: &Logic, known: &mut Unfolded, guard: &Guard) -> Result<Logic> {
    let mut each =
        |parts: &[Logic]| parts.iter().map(|part| unfold(part, known, guard)).collect::<Result<_>>();
    Ok(match logic {
        Logic::Circuit(circuit) => Logic::Circuit(circuit.unfolded(guard)?),
        Logic::Outside(circuit) => Logic::Outside(circuit.unfolded(guard)?),
        Logic::All(parts) => Logic::All(each(parts)?),
        Logic::Any(parts) => Logic::Any(each(parts)?),
        Logic::Through(indices, inner) => Logic::Through(indices.clone(), shared(inner, known, guard)?),
        primitive => primitive.clone(),
    })
}
