//! References to the matrix: scopes, windows, and lists with an entry for each position.

use super::Validator;
use super::at::At;
use super::lengths::needs_one_length;
use crate::base::{Limit, Result, hint, plural, summed};
use crate::instance::{self, Named, On, PerPosition, Row};
use crate::model::{Amount, Every, Place, Profile, Rows, Scope, Weights};

const NO_FIXED_LENGTH: &str = "with rows \"min\", a sequence across rows has no fixed length";

/// The length of the sequences that a constraint is about.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    Known(usize),
    /// It depends on a row count that is yet to be found.
    Open,
    /// Under an edit distance, words of every length count.
    Any,
    /// The instance has a range of lengths.
    Range,
}

impl Extent {
    /// Fails unless a list of this length has an entry for each position.
    pub fn check(self, entries: usize, at: At) -> Result<()> {
        match self {
            Extent::Known(length) if length != entries => Err(at.fail(format!(
                "the list has length {entries}, but the sequence has length {length}; give one entry for each position"
            ))),
            Extent::Open => Err(at.fail(NO_FIXED_LENGTH)),
            Extent::Range => Err(at.fail(needs_one_length("inside another constraint, a list by position"))),
            _ => Ok(()),
        }
    }

    /// What `item` makes of the value at each position.
    pub fn written_out<T>(
        self,
        values: &PerPosition<T>,
        at: At,
        item: impl Fn(&T, At) -> Result<i64>,
    ) -> Result<Vec<i64>> {
        match (values, self) {
            (PerPosition::Each(list), _) => self.check(list.len(), at).and_then(|()| at.each(list, item)),
            (PerPosition::All(value), Extent::Known(length)) => Ok(vec![item(value, at)?; length]),
            _ => Err(at.fail(NO_FIXED_LENGTH)),
        }
    }
}

impl Validator<'_> {
    pub(super) fn position(&self, position: usize, at: At) -> Result<usize> {
        if !(1..=self.length).contains(&position) {
            return Err(
                at.fail(format!("there is no position {position}; they run from 1 to {}", self.length))
            );
        }
        Ok(position)
    }

    fn row(&self, row: &Row, at: At) -> Result<usize> {
        match (row, self.rows) {
            (Row::Name(name), _) => {
                let unknown =
                    || at.fail(format!("no row is named `{name}`{}", hint(name, self.row_names.iter())));
                self.row_names.get(name).map(|row| row + 1).ok_or_else(unknown)
            }
            (Row::Number(0), _) => Err(at.fail("rows count from 1")),
            (&Row::Number(row), Rows::Fixed(rows)) if row > rows => {
                Err(at.fail(format!("there is no row {row}; the instance has {}", plural(rows, "row"))))
            }
            (&Row::Number(row), _) => at.size(row, Limit::Rows, self.limits),
        }
    }

    /// The `on` and the `every` of a constraint or a cost.
    pub(super) fn place(
        &mut self,
        on: Option<&On>,
        every: Option<instance::Every>,
        at: At,
    ) -> Result<(Place, Extent)> {
        self.require_whole_rows(on, every.is_some(), at)?;
        let scope = self.scope(on.unwrap_or(&On::EachRow), at.key("on"))?;
        let whole = self.extent(&scope);
        let every = every.map(|every| self.every(every, whole, at.key("every"))).transpose()?;
        Ok((Place { scope, every }, every.map_or(whole, |every| Extent::Known(every.length))))
    }

    fn scope(&self, on: &On, at: At) -> Result<Scope> {
        let cell = |(row, position): &(Row, usize), at: At| {
            Ok((self.row(row, at.item(0))?, self.position(*position, at.item(1))?))
        };
        Ok(match on {
            On::EachRow => Scope::EachRow,
            On::EachColumn => Scope::EachColumn,
            On::All => Scope::All,
            On::Rows(rows) => Scope::Rows(at.key("rows").each(rows, |row, at| self.row(row, at))?),
            On::Columns(columns) => {
                Scope::Columns(at.key("columns").each(columns, |&column, at| self.position(column, at))?)
            }
            On::Cells(cells) => Scope::Cells(at.key("cells").each(cells, cell)?),
        })
    }

    fn extent(&self, scope: &Scope) -> Extent {
        match (scope, self.rows) {
            (Scope::EachRow | Scope::Rows(_), _) => Extent::Known(self.length),
            (Scope::Cells(cells), _) => Extent::Known(cells.len()),
            (_, Rows::Min) => Extent::Open,
            (Scope::All, Rows::Fixed(rows)) => Extent::Known(rows * self.length),
            (_, Rows::Fixed(rows)) => Extent::Known(rows),
        }
    }

    fn every(&mut self, stated: instance::Every, whole: Extent, at: At) -> Result<Every> {
        let size = |key, size| at.key(key).size(size, Limit::Length, self.limits);
        let length = size("length", stated.length)?;
        let step = size("step", stated.step.unwrap_or(length))?;
        let start = size("start", stated.start.unwrap_or(1))?;
        let every = Every { length, step, start: start - 1 };
        let Extent::Known(cells) = whole else { return Ok(every) };
        let in_windows = every.count(cells).saturating_mul(length);
        self.limits
            .check(Limit::Circuit, in_windows, "the number of cells in all windows")
            .map_err(|error| at.locate(error))?;
        if in_windows == 0 {
            let from = if start > 1 { format!(" from position {start} on") } else { String::new() };
            let cause =
                format!("no window of {length} fits in a sequence of {cells}{from}, so this does nothing");
            self.vocabulary.warnings.push(format!("{}: {cause}", self.place_of(at)));
        }
        Ok(every)
    }

    /// A list with a number for each sequence of a scope. Empty if it is not given.
    pub(super) fn by_sequence(&self, list: Option<&[i64]>, scope: &Scope, at: At) -> Result<Vec<i64>> {
        let Some(list) = list else { return Ok(vec![]) };
        let sequences = match (scope, self.rows) {
            (Scope::EachRow, Rows::Min) => {
                return Err(at.fail("with rows \"min\", the number of sequences is not known"));
            }
            (Scope::EachRow, Rows::Fixed(rows)) => rows,
            (Scope::EachColumn, _) => self.length,
            (Scope::Rows(listed) | Scope::Columns(listed), _) => listed.len(),
            (Scope::All | Scope::Cells(_), _) => 1,
        };
        if list.len() != sequences {
            let sequences = plural(sequences, "sequence");
            return Err(at.fail(format!(
                "the list has length {}, for {sequences}; give one entry for each",
                list.len()
            )));
        }
        at.each(list, |&number, at| at.cost(number, self.limits))
    }

    pub(super) fn amount(&self, amount: &PerPosition<i64>, extent: Extent, at: At) -> Result<Amount> {
        let cost = |&cost: &i64, at: At| at.cost(cost, self.limits);
        match amount {
            PerPosition::All(one) => cost(one, at).map(Amount::Everywhere),
            PerPosition::Each(_) => extent.written_out(amount, at, cost).map(Amount::ByPosition),
        }
    }

    /// A table of symbols and sets, each with its weight. A symbol that is named twice has both.
    pub(super) fn weights(
        &mut self,
        table: &Named<PerPosition<i64>>,
        extent: Extent,
        at: At,
    ) -> Result<Profile> {
        let mut terms = vec![];
        let mut length = None;
        for (name, weight) in table.iter() {
            let amount = self.amount(weight, extent, at.key(name))?;
            if let Amount::ByPosition(list) = &amount
                && *length.get_or_insert(list.len()) != list.len()
            {
                return Err(at.key(name).fail("the lists of weights differ in length"));
            }
            terms.extend(self.members(name, at)?.into_iter().map(|symbol| (symbol, amount.clone())));
        }
        let weights_at = |position| {
            Weights::new(summed(
                terms.iter().map(|(symbol, amount)| (*symbol, amount.at(position))).collect(),
            ))
        };
        let Some(length) = length else { return Ok(Profile::Even(weights_at(0))) };
        let each: Vec<Weights> = (0..length).map(weights_at).collect();
        Ok(match (each.first(), extent) {
            (Some(first), Extent::Known(_)) if each.iter().all(|weights| weights == first) => {
                Profile::Even(first.clone())
            }
            _ => Profile::ByPosition(each.into()),
        })
    }
}
