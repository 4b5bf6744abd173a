//! Builds an instance in code. It passes through the same validation as one from a file.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use super::{
    Among, Clock, Constraint, Costs, Document, Every, Instance, Lengths, Linear, Matches, Max, Named,
    Penalty, PerPosition, Provenance, Reading, RowList, Source, Statement, Stretch, Symbols, Tuples,
    Weighted,
};
use crate::base::{Guard, Limits, Result, Stop};
use crate::language::Notation;
use crate::model::{Model, Rows, Scope};

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

/// A count that is too large for this is past every limit all the same.
fn signed(count: usize) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

fn table(entries: &[(&str, i64)]) -> Named<PerPosition<i64>> {
    entries.iter().map(|&(symbol, number)| (symbol, PerPosition::All(number))).collect()
}

impl Constraint {
    /// The sequence is a word of this grammar.
    pub fn grammar(text: &str) -> Self {
        Statement::Grammar(Source::text(text)).alone()
    }

    /// The sequence matches this regular expression.
    pub fn regex(text: &str) -> Self {
        Statement::Regex(Source::text(text)).alone()
    }

    /// The sequence is a word of a grammar in some notation. It starts at `rule`, or else where the notation says.
    pub fn grammar_in(notation: Notation, text: &str, rule: Option<&str>) -> Self {
        let reading = Reading { notation: Some(notation), rule: rule.map(String::from) };
        Statement::Grammar(Source::Text(text.into(), None, reading)).alone()
    }

    /// The characters match an everyday regular expression, such as `[a-z]+`, as a whole.
    pub fn pattern(text: &str) -> Self {
        Statement::Pattern(text.into()).alone()
    }

    /// `priced` holds at a cost of at most `max`. That cost does not join the objective.
    pub fn budget(priced: Constraint, max: i64) -> Self {
        Constraint { max: Some(Max::Number(max)), ..Statement::Budget(priced.into()).alone() }
    }

    /// This automaton accepts the sequence.
    pub fn automaton(text: &str) -> Self {
        Statement::Automaton(Source::text(text)).alone()
    }

    /// The sequence is one of the tuples. An entry is a symbol, a set, or `None` for any symbol.
    pub fn table(tuples: &[Vec<Option<&str>>]) -> Self {
        let Ok(tuples) = Tuples::numbered::<Infallible>(|number| {
            Ok(tuples
                .iter()
                .map(|tuple| tuple.iter().map(|entry| number(entry.map(Into::into))).collect())
                .collect())
        });
        Statement::Table(tuples).alone()
    }

    /// The number of positions at which a match of the expression ends is in `range`.
    pub fn matches(regex: &str, range: RangeInclusive<usize>) -> Self {
        let (min, max) = (Some(signed(*range.start())), Some(signed(*range.end())));
        Statement::Matches(Matches { regex: Source::text(regex), min, max, before: None }).alone()
    }

    /// Each longest run of a listed symbol, or of any symbols of a listed set, has a length in its range.
    pub fn stretch(lengths: &[(&str, RangeInclusive<usize>)]) -> Self {
        let lengths =
            lengths.iter().map(|(name, range)| (*name, (*range.start(), Some(*range.end())))).collect();
        Statement::Stretch(Stretch { lengths, ..Stretch::default() }).alone()
    }

    /// The number of cells that take one of `symbols` is in `range`.
    pub fn among(symbols: &[&str], range: RangeInclusive<usize>) -> Self {
        let (min, max) = (Some(signed(*range.start())), Some(signed(*range.end())));
        Statement::Among(Among { symbols: owned(symbols), min, max }).alone()
    }

    /// The weights of the cells' symbols add up to a value in `range`.
    pub fn linear(weights: &[(&str, i64)], range: RangeInclusive<i64>) -> Self {
        Statement::Linear(Linear {
            weights: table(weights),
            min: Some(*range.start()),
            max: Some(*range.end()),
        })
        .alone()
    }

    /// The sequences' weighted counts differ by at most `max`, and `weight` times their spread is a cost.
    pub fn balance(weights: &[(&str, i64)], max: Option<usize>, weight: i64) -> Self {
        let balance = Statement::Balance(Weighted { weights: table(weights) }).alone();
        Constraint { max: max.map(signed).map(Max::Number), weight: Some(weight), ..balance }
    }

    /// Wherever the first sequence takes one of `symbols`, one of the others takes the same. For a set's name, any
    /// symbol of the set is company for any other.
    pub fn beside(symbols: &[&str]) -> Self {
        Statement::Beside(owned(symbols)).alone()
    }

    /// At each position, at least that many rows take `symbol`, which may also name a set.
    pub fn demand(symbol: &str, counts: &[usize]) -> Self {
        let counts = PerPosition::Each(counts.iter().copied().map(signed).collect());
        Statement::Demand(Named::from_iter([(symbol, counts)])).alone()
    }

    /// All of the parts hold.
    pub fn and(parts: impl IntoIterator<Item = Constraint>) -> Self {
        Statement::And(parts.into_iter().collect()).alone()
    }

    /// At least one of the parts holds.
    pub fn or(parts: impl IntoIterator<Item = Constraint>) -> Self {
        Statement::Or(parts.into_iter().collect()).alone()
    }

    /// Applies the constraint to these sequences, instead of to each row.
    #[must_use]
    pub fn on(mut self, scope: Scope) -> Self {
        self.on = Some(scope.into());
        self
    }

    /// Applies the constraint to each window of `length` cells. Windows start `step` apart.
    #[must_use]
    pub fn every(mut self, length: usize, step: usize) -> Self {
        self.every = Some(Every { start: None, length, step: Some(step) });
        self
    }

    /// After [`Constraint::every`]: the first window starts at this position, from 1.
    #[must_use]
    pub fn starting_at(mut self, position: usize) -> Self {
        self.every.get_or_insert_default().start = Some(position);
        self
    }

    /// For a `balance`: each sequence's share.
    #[must_use]
    pub fn shares(mut self, shares: &[i64]) -> Self {
        self.shares = Some(shares.to_vec());
        self
    }

    /// For a `balance`: what is added to each sequence's count.
    #[must_use]
    pub fn offsets(mut self, offsets: &[i64]) -> Self {
        self.offsets = Some(offsets.to_vec());
        self
    }

    /// For a demand: at each position, at most that many rows take `symbol`. `None` is no maximum.
    #[must_use]
    pub fn at_most(mut self, symbol: &str, counts: &[Option<usize>]) -> Self {
        let mut maxima = if let Some(Max::ByKey(maxima)) = self.max { maxima } else { Named::default() };
        maxima
            .insert(symbol.into(), PerPosition::Each(counts.iter().map(|count| count.map(signed)).collect()));
        self.max = Some(Max::ByKey(maxima));
        self
    }

    /// For a demand, an `among`, a `linear`, `matches`, a `stretch` or a `beside`: allows a shortfall, at this cost for each unit.
    #[must_use]
    pub fn under(mut self, cost: i64) -> Self {
        self.under = Some(Penalty::Each(PerPosition::All(cost)));
        self
    }

    /// Like [`Constraint::under`], for an excess, or for the spread of a `balance` above its maximum.
    #[must_use]
    pub fn over(mut self, cost: i64) -> Self {
        self.over = Some(Penalty::Each(PerPosition::All(cost)));
        self
    }

    /// Makes a shortfall or an excess of k cost k² times as much.
    #[must_use]
    pub fn squared(mut self) -> Self {
        self.squared = Some(true);
        self
    }

    /// Names the constraint in messages.
    #[must_use]
    pub fn named(mut self, name: &str) -> Self {
        self.name = Some(name.into());
        self
    }
}

impl std::ops::Not for Constraint {
    type Output = Self;

    fn not(self) -> Self {
        Statement::Not(self.into()).alone()
    }
}

impl Instance {
    /// One row of `length` cells, with no constraints.
    pub fn new(alphabet: &[&str], length: usize) -> Self {
        let document = Document {
            alphabet: Some(Symbols::Listed(owned(alphabet))),
            length: Lengths::Exactly(length),
            ..Document::default()
        };
        Instance { document, limits: Limits::default() }
    }

    /// One row of `length` characters from a class, such as `[ -~]`. `\p{Any}` has them all.
    ///
    /// ```
    /// use gramsat::{Constraint, Instance, Stop};
    ///
    /// let model = Instance::text("[ -~]", 2).shortest(1).require(Constraint::pattern("[0-9]+")).build()?;
    /// assert_eq!(gramsat::count(&model, &Stop::default())?, 110u8.into());
    /// # Ok::<(), gramsat::Error>(())
    /// ```
    pub fn text(class: &str, length: usize) -> Self {
        let mut instance = Instance::new(&[], length);
        instance.document.alphabet = Some(Symbols::Class(class.into()));
        instance
    }

    /// Lets a row be as short as this.
    pub fn shortest(mut self, length: usize) -> Self {
        self.document.length = Lengths::new(length, self.document.length.ends().1);
        self
    }

    /// Declares a set of characters by a class, such as `[0-9]`.
    pub fn class(mut self, name: &str, class: &str) -> Self {
        self.document.sets.insert(name.into(), Symbols::Class(class.into()));
        self
    }

    /// Sets the number of rows.
    pub fn rows(mut self, rows: Rows) -> Self {
        self.document.rows = Some(rows.into());
        self
    }

    /// Declares a set of symbols, for grammars and demand to use.
    pub fn set(mut self, name: &str, symbols: &[&str]) -> Self {
        self.document.sets.insert(name.into(), Symbols::Listed(owned(symbols)));
        self
    }

    /// Declares a window of positions, for grammars to use.
    pub fn window(mut self, name: &str, ranges: &[RangeInclusive<usize>]) -> Self {
        let ranges = ranges.iter().map(|range| (*range.start(), *range.end()));
        self.document.windows.insert(name.into(), ranges.collect());
        self
    }

    /// Shows positions as times: `minutes` each, from `start` (`"06:00"`) on `date` (`"2027-02-01"`).
    pub fn clock(mut self, date: Option<&str>, start: &str, minutes: usize) -> Self {
        let (date, start) = (date.map(String::from), Some(start.to_owned()));
        self.document.clock =
            Some(Clock { date, weekday: None, start, minutes: signed(minutes), changes: None });
        self
    }

    /// Adds a constraint.
    pub fn require(mut self, constraint: Constraint) -> Self {
        self.document.constraints.push(constraint);
        self
    }

    /// Adds to the objective a cost for each cell of `scope` that takes one of these symbols.
    pub fn minimize(mut self, costs: &[(&str, i64)], scope: Scope) -> Self {
        self.document.minimize.push(Costs {
            costs: table(costs),
            on: Some(scope.into()),
            ..Costs::default()
        });
        self
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Instance { limits, ..self }
    }

    /// Checks everything, and gives the model. Fails on a name, a position or a language that is wrong, or past a limit.
    pub fn build(self) -> Result<Model> {
        let Instance { document, limits } = self;
        Guard::run(&limits, &Stop::default(), |guard| document.validated(Provenance::default(), guard))
    }
}

impl From<Rows> for RowList {
    fn from(rows: Rows) -> RowList {
        match rows {
            Rows::Fixed(count) => RowList::Count(count),
            Rows::Min => RowList::Min,
        }
    }
}
