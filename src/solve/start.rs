//! A roster that the caller gave to begin from.

use super::Search;
use super::bounds::Known;
use crate::base::{Error, Guard, Result, hint, plural};
use crate::check::Checker;
use crate::model::{Model, Word};

impl Search<'_> {
    /// A legal roster is the first incumbent, and any other a hint.
    pub(super) fn start(self, guard: &Guard) -> Result<Known> {
        let Some(roster) = &self.options.start else { return Ok(Known::default()) };
        if !self.model.has_room_for(roster.len()) {
            return Err(Error::input(format!(
                "the roster to start from has {}, which the model cannot have",
                plural(roster.len(), "row")
            )));
        }
        let rows = roster.iter().map(|row| word(self.model, row)).collect::<Result<Vec<_>>>()?;
        let guard = &guard.unhurried();
        match Checker::new(self.model).check(&rows, guard)?.violations.first() {
            None => Known::starting_at(Some(rows.into()), self.model, guard),
            Some(violation) => {
                let notes = vec![format!("the roster to start from is not legal: {violation}")];
                Ok(Known { hint: Some(rows.into()), notes, ..Known::default() })
            }
        }
    }
}

/// An empty row is somebody at rest.
fn word(model: &Model, row: &[String]) -> Result<Word> {
    if row.is_empty() && model.range.is_none() {
        return Ok(vec![model.presentation.rest().unwrap_or(0); model.length]);
    }
    if !model.lengths().contains(&row.len()) {
        let has = plural(row.len(), "cell");
        return Err(Error::input(format!(
            "a row of the roster to start from has {has}, and the instance has {}",
            model.length
        )));
    }
    let speller = model.speller();
    let symbol = |name: &String| {
        speller.symbol(name).ok_or_else(|| {
            let hint = hint(name, model.alphabet.iter().map(String::as_str));
            Error::input(format!("the roster to start from has `{name}`, which is not in the alphabet{hint}"))
        })
    };
    Ok(model.padded(row.iter().map(symbol).collect::<Result<_>>()?))
}
