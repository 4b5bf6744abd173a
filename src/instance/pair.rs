//! Two languages over one alphabet, so that they can be compared.

use std::any::Any;

use super::{Document, Provenance, Symbols};
use crate::base::{Error, Guard, Result};
use crate::model::Model;

/// One model with the constraints of the first, and then those of the second.
pub(crate) fn side_by_side(first: &Model, second: &Model, guard: &Guard) -> Result<Model> {
    let (mut both, other) = (document(first)?, document(second)?);
    both.alphabet = match (both.alphabet, other.alphabet) {
        (Some(Symbols::Listed(mut names)), Some(Symbols::Listed(more))) => {
            let new: Vec<String> = more.into_iter().filter(|name| !names.contains(name)).collect();
            names.extend(new);
            Some(Symbols::Listed(names))
        }
        (Some(ours), Some(theirs)) if ours != theirs => return Err(different("alphabets")),
        (ours, theirs) => ours.or(theirs),
    };
    let is_inferred = first.is_alphabet_inferred || second.is_alphabet_inferred;
    if is_inferred && (first.is_text() || second.is_text()) {
        both.alphabet.take_if(|alphabet| matches!(alphabet, Symbols::Listed(_)));
    }
    for (name, set) in other.sets.iter() {
        if both.sets.insert(name.clone(), set.clone()).is_some_and(|ours| ours != *set) {
            return Err(different(&format!("sets called `{name}`")));
        }
    }
    for (name, window) in other.windows.iter() {
        if both.windows.insert(name.clone(), window.clone()).is_some_and(|ours| ours != *window) {
            return Err(different(&format!("windows called `{name}`")));
        }
    }
    both.constraints.extend(other.constraints);
    both.validated(Provenance { is_trusted: true, ..Provenance::default() }, guard)
}

fn document(model: &Model) -> Result<Document> {
    let stated = model.stated.as_deref().map(|stated| stated as &dyn Any);
    stated
        .and_then(<dyn Any>::downcast_ref)
        .cloned()
        .ok_or_else(|| Error::Internal("the model has no instance".into()))
}

fn different(what: &str) -> Error {
    Error::Unsupported(format!("the two languages have different {what}"))
}
