//! A place in an instance, and the checks on the number that stands there.

use std::fmt::{self, Display};

use crate::base::{Error, Limit, Limits, Result};

/// Shown as `constraints[2].among`, with lists counted from 1.
#[derive(Clone, Copy)]
pub(super) struct At<'a>(Option<(&'a At<'a>, Step<'a>)>);

#[derive(Clone, Copy)]
enum Step<'a> {
    Key(&'a str),
    Item(usize),
}

impl At<'_> {
    pub const TOP: At<'static> = At(None);

    pub fn key<'b>(&'b self, key: &'b str) -> At<'b> {
        At(Some((self, Step::Key(key))))
    }

    pub fn item(&self, index: usize) -> At<'_> {
        At(Some((self, Step::Item(index))))
    }

    /// What `check` makes of each item of the list that stands here.
    pub fn each<T, U>(self, items: &[T], mut check: impl FnMut(&T, At) -> Result<U>) -> Result<Vec<U>> {
        let mut results = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            results.push(check(item, self.item(index))?);
        }
        Ok(results)
    }

    pub fn locate(self, error: Error) -> Error {
        error.at_path(&self.to_string())
    }

    pub fn fail(self, cause: impl Into<String>) -> Error {
        self.locate(Error::input(cause))
    }

    pub fn expected(self, what: &str, found: impl Display) -> Error {
        self.fail(format!("expected {what}, found {found}"))
    }

    /// A number from 1 up, within a limit.
    pub fn size(self, size: usize, limit: Limit, limits: &Limits) -> Result<usize> {
        if size == 0 {
            return Err(self.expected("a number from 1 up", size));
        }
        limits.check(limit, size, size).map(|()| size).map_err(|error| self.locate(error))
    }

    /// A number whose magnitude is within the cost limit.
    pub fn cost(self, cost: i64, limits: &Limits) -> Result<i64> {
        if cost.unsigned_abs() > limits.get(Limit::Cost) {
            return Err(self.locate(limits.exceeded(Limit::Cost, cost)));
        }
        Ok(cost)
    }

    /// Like [`At::cost`], for one that cannot be negative.
    pub fn price(self, price: i64, limits: &Limits) -> Result<i64> {
        match self.cost(price, limits)? {
            ..0 => Err(self.expected("a number that is not negative", price)),
            price => Ok(price),
        }
    }
}

impl Display for At<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => Ok(()),
            Some((At(None), Step::Key(key))) => f.write_str(key),
            Some((outer, Step::Key(key))) => write!(f, "{outer}.{key}"),
            Some((outer, Step::Item(index))) => write!(f, "{outer}[{}]", index + 1),
        }
    }
}
