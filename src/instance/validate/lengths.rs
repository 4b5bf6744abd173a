//! A range of lengths. Each row then has the most cells, and one more symbol pads its word.

use super::Validator;
use super::at::At;
use crate::base::{Limit, Limits, Result};
use crate::instance::{Constraint, Lengths, On, Statement};
use crate::model::{self, Kind, Model, PADDING, Place, Rule, Scope};

/// The cells in a row, and the range of lengths unless each word fills its row.
pub(super) fn checked(lengths: Lengths, at: At, limits: &Limits) -> Result<(usize, Option<(usize, usize)>)> {
    let (shortest, longest) = lengths.ends();
    if shortest > longest {
        return Err(at.fail("the range runs backwards"));
    }
    let cells = at.size(longest.max(1), Limit::Length, limits)?;
    Ok((cells, (shortest < cells).then_some((shortest, longest))))
}

impl Validator<'_> {
    /// With a range of lengths, fails unless the sequences are whole rows.
    pub(super) fn require_whole_rows(&self, on: Option<&On>, has_windows: bool, at: At) -> Result<()> {
        match on {
            _ if self.range.is_none() => Ok(()),
            _ if has_windows => Err(at.key("every").fail(needs_one_length("a rule on windows"))),
            None | Some(On::EachRow | On::Rows(_)) => Ok(()),
            _ => Err(at.key("on").fail(needs_one_length("a rule across rows or on listed cells"))),
        }
    }

    pub(super) fn require_one_row_at_a_time(&self, stated: &Constraint, at: At) -> Result<()> {
        let is_across = matches!(
            stated.statement,
            Statement::Lex(_) | Statement::Demand(_) | Statement::Balance(_) | Statement::Beside(_)
        );
        if is_across && self.range.is_some() {
            return Err(at.fail(needs_one_length("a rule across rows")));
        }
        Ok(())
    }
}

pub(super) fn needs_one_length(what: &str) -> String {
    format!("{what} needs one length, and this instance has a range of them")
}

/// With the padding as its last symbol, if the model has a range, and with rules that see only the words.
pub(super) fn padded(model: Model) -> Model {
    if model.range.is_none() {
        return model;
    }
    let padding = model.alphabet.len();
    let mut model = model.with_symbols([PADDING.to_owned()]);
    let mut has_shape = false;
    for constraint in &mut model.constraints {
        let Kind::Each(rule) = &mut constraint.kind else { continue };
        match rule {
            Rule::Sum(_) | Rule::Linear(_) => {}
            Rule::Domains(lists) => lists.iter_mut().flatten().for_each(|list| list.push(padding)),
            _ => {
                *rule = Rule::Padded(std::mem::replace(rule, Rule::And(vec![])).into());
                has_shape |= constraint.place.is_each_row();
            }
        }
    }
    if !has_shape {
        model.constraints.push(model::Constraint {
            title: "the range of lengths".into(),
            place: Place { scope: Scope::EachRow, every: None },
            kind: Kind::Each(Rule::Padded(Rule::And(vec![]).into())),
        });
    }
    model
}
