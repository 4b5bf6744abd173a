//! Reads references to the matrix: scopes, and lists with an entry for each position.

use super::Reader;
use crate::base::{Limit, Result, hint, plural};
use crate::files::json::Node;
use crate::model::{Amount, Every, Place, Rows, Scope};

const NO_FIXED_LENGTH: &str = "with rows \"min\", a sequence across rows has no fixed length";

/// The length of the sequences that a constraint is about.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    Known(usize),
    /// It depends on a row count that is yet to be found.
    Open,
    /// Under an edit distance, words of every length count.
    Any,
}

impl Extent {
    /// Reads a list that has an entry for each position.
    pub fn list<'a, T>(self, node: Node<'a>, item: impl FnMut(Node<'a>) -> Result<T>) -> Result<Vec<T>> {
        let items = node.list(item)?;
        match self {
            Extent::Known(length) if length != items.len() => Err(node.fail(format!(
                "the list has length {}, but the sequence has length {length}; give one entry for each position",
                items.len()
            ))),
            Extent::Open => Err(node.fail(NO_FIXED_LENGTH)),
            _ => Ok(items),
        }
    }

    /// Like [`Extent::list`], but one entry may stand for the same at every position.
    pub fn list_or_one<T: Clone>(self, node: Node, item: impl Fn(Node) -> Result<T>) -> Result<Vec<T>> {
        match self {
            _ if node.value.is_array() => self.list(node, item),
            Extent::Known(length) => Ok(vec![item(node)?; length]),
            _ => Err(node.fail(NO_FIXED_LENGTH)),
        }
    }
}

impl Reader<'_> {
    pub(super) fn position(&self, node: Node) -> Result<usize> {
        match node.natural()? {
            position if (1..=self.length).contains(&position) => Ok(position),
            position => {
                Err(node.fail(format!("there is no position {position}; they run from 1 to {}", self.length)))
            }
        }
    }

    fn row(&self, node: Node) -> Result<usize> {
        if let Some(name) = node.value.as_str() {
            let unknown =
                || node.fail(format!("no row is named `{name}`{}", hint(name, self.row_names.iter())));
            return self.row_names.get(name).map(|row| row + 1).ok_or_else(unknown);
        }
        match (node.limited(Limit::Rows, self.limits)?, self.rows) {
            (..=0, _) => Err(node.fail("rows count from 1")),
            (row, Rows::Fixed(rows)) if row as usize > rows => {
                Err(node.fail(format!("there is no row {row}; the instance has {}", plural(rows, "row"))))
            }
            (row, _) => Ok(row as usize),
        }
    }

    /// The `on` and the `every` of a constraint or a cost.
    pub(super) fn place(&mut self, owner: Node) -> Result<(Place, Extent)> {
        let (scope, whole) = self.scope(owner)?;
        let every = owner.get("every").map(|node| self.every(node, whole)).transpose()?;
        Ok((Place { scope, every }, every.map_or(whole, |every| Extent::Known(every.length))))
    }

    fn every(&mut self, node: Node, whole: Extent) -> Result<Every> {
        let size = |node: Node| match node.limited(Limit::Length, self.limits)? {
            ..=0 => Err(node.expected("a number from 1 up")),
            size => Ok(size as usize),
        };
        let length = size(node.allow(&["length", "step", "start"])?.require("length")?)?;
        let step = node.get("step").map_or(Ok(length), size)?;
        let start = node.get("start").map_or(Ok(1), size)?;
        let every = Every { length, step, start: start - 1 };
        if let Extent::Known(cells) = whole {
            let what = format_args!("the number of cells in all windows");
            let checked = self.limits.check(Limit::Circuit, every.count(cells).saturating_mul(length), what);
            checked.map_err(|error| error.at_path(&node.path()))?;
            if every.count(cells) == 0 {
                let from = if start > 1 { format!(" from position {start} on") } else { String::new() };
                let cause = format!(
                    "no window of {length} fits in a sequence of {cells}{from}, so this does nothing"
                );
                self.vocabulary.warnings.push(format!("{}: {cause}", node.path()));
            }
        }
        Ok(every)
    }

    fn scope(&self, owner: Node) -> Result<(Scope, Extent)> {
        let scope = match owner.get("on") {
            None => Scope::EachRow,
            Some(on) if on.value.is_string() => on
                .choice(&[("rows", &Scope::EachRow), ("columns", &Scope::EachColumn), ("all", &Scope::All)])?
                .clone(),
            Some(on) => match on.allow(&["rows", "columns", "cells"])?.entries()?.collect::<Vec<_>>()[..] {
                [("rows", rows)] => Scope::Rows(rows.list(|row| self.row(row))?),
                [("columns", columns)] => Scope::Columns(columns.list(|column| self.position(column))?),
                [(_, cells)] => Scope::Cells(cells.list(|cell| {
                    let (row, position) = cell.pair("a cell, [row, position]")?;
                    Ok((self.row(row)?, self.position(position)?))
                })?),
                _ => return Err(on.fail("give just one of \"rows\", \"columns\" and \"cells\"")),
            },
        };
        let extent = match (&scope, self.rows) {
            (Scope::EachRow | Scope::Rows(_), _) => Extent::Known(self.length),
            (Scope::Cells(cells), _) => Extent::Known(cells.len()),
            (_, Rows::Min) => Extent::Open,
            (Scope::All, Rows::Fixed(rows)) => Extent::Known(rows * self.length),
            (_, Rows::Fixed(rows)) => Extent::Known(rows),
        };
        Ok((scope, extent))
    }

    /// Reads a list that has an entry for each sequence of a scope, if it is given.
    pub(super) fn by_sequence(
        &self,
        list: Option<Node>,
        scope: &Scope,
        item: impl Fn(Node) -> Result<i64>,
    ) -> Result<Vec<i64>> {
        let Some(list) = list else { return Ok(vec![]) };
        let sequences = match (scope, self.rows) {
            (Scope::EachRow, Rows::Min) => {
                return Err(list.fail("with rows \"min\", the number of sequences is not known"));
            }
            (Scope::EachRow, Rows::Fixed(rows)) => rows,
            (Scope::EachColumn, _) => self.length,
            (Scope::Rows(listed) | Scope::Columns(listed), _) => listed.len(),
            (Scope::All | Scope::Cells(_), _) => 1,
        };
        let items = list.list(item)?;
        if items.len() != sequences {
            let cause = format!(
                "the list has length {}, for {}; give one entry for each",
                items.len(),
                plural(sequences, "sequence")
            );
            return Err(list.fail(cause));
        }
        Ok(items)
    }

    pub(super) fn amount(&self, node: Node, extent: Extent) -> Result<Amount> {
        let cost = |node: Node| node.cost(self.limits);
        if node.value.is_array() {
            extent.list(node, cost).map(Amount::ByPosition)
        } else {
            cost(node).map(Amount::Everywhere)
        }
    }
}
