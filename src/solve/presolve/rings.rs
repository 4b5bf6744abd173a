//! Makes one automaton of several that run round the same ring. Only a single one can be folded.

use crate::automata::Rings;
use crate::base::{Error, Guard, Limit, Result};
use crate::model::{Automaton, Constraint, Kind, Model, Place, Rule, Scope};

/// A larger product would be slower than its factors side by side.
const MOST_STATES: usize = 20_000;

fn ring_of(constraint: &Constraint) -> Option<&Automaton> {
    let Kind::Each(Rule::Ring(ring)) = &constraint.kind else { return None };
    (constraint.place == Place { scope: Scope::All, every: None }).then_some(ring)
}

pub(super) fn merged(model: &Model, _rows: usize, guard: &Guard) -> Result<Option<Vec<Constraint>>> {
    let rings: Vec<_> =
        model.constraints.iter().filter_map(|constraint| Some((constraint, ring_of(constraint)?))).collect();
    let [(first, ring), _, ..] = rings[..] else { return Ok(None) };
    let limits = &guard.limits.clone().lowered(Limit::States, MOST_STATES);
    let builder = Rings { symbols: model.alphabet.len(), limits };
    let product =
        match rings[1..].iter().try_fold(ring.clone(), |so_far, (_, other)| builder.both(&so_far, other)) {
            Err(Error::Limit { .. }) => return Ok(None),
            product => product?,
        };
    let rest = model.constraints.iter().filter(|constraint| ring_of(constraint).is_none()).cloned();
    Ok(Some(rest.chain([Constraint { kind: Kind::Each(Rule::Ring(product)), ..first.clone() }]).collect()))
}
