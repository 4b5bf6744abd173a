//! A problem as the user stated it: a matrix of cells, constraints and costs.
//!
//! Inside the crate, rows, positions and symbols count from 0, and a cell is `row * length + position`.

mod band;
mod characters;
pub(crate) mod clock;
mod costs;
mod duty;
mod language;
mod presentation;
mod rule;
mod scope;
mod solution;
mod spelling;
mod weights;

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use band::Band;
pub(crate) use characters::{CharacterSet, Characters};
pub(crate) use duty::{Duty, Part};
pub(crate) use language::{Automaton, Condition, Expr, Grammar, Transition, merged_ranges};
pub(crate) use presentation::{Presentation, ShiftTime};
pub(crate) use rule::{Distance, Matches, Rule, Run, Soft, Stretch, Sum, Table};
pub use scope::Scope;
pub(crate) use scope::{Every, Place};
pub use solution::{Certificate, Outcome, Status};
pub(crate) use spelling::PADDING;
pub(crate) use weights::{Profile, Weighing, Weights};

use crate::base::{Error, Limits, Result, plural};

/// One sequence of symbols, as indices into the alphabet.
pub(crate) type Word = Vec<usize>;

/// How many rows a model has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rows {
    /// Exactly this many.
    Fixed(usize),
    /// As few as possible, and then the least objective.
    Min,
}

/// A validated problem. Get one from [`read`](crate::read) or an [`Instance`](crate::Instance).
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) alphabet: Vec<String>,
    pub(crate) is_alphabet_inferred: bool,
    pub(crate) characters: Option<Arc<Characters>>,
    /// The cells in a row, which is at least one.
    pub(crate) length: usize,
    /// The shortest and the longest word, unless each fills its row. Padding then follows a word.
    pub(crate) range: Option<(usize, usize)>,
    pub(crate) rows: Rows,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) costs: Vec<Cost>,
    pub(crate) has_objective: bool,
    pub(crate) presentation: Presentation,
    pub(crate) origin: Option<Arc<dyn Origin>>,
    pub(crate) usual_time_limit: Option<Duration>,
    pub(crate) limits: Limits,
    /// The instance, with the files that it names written in. A model that the search derives has none.
    pub(crate) stated: Option<Arc<dyn Stated>>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) warnings: Vec<String>,
    pub(crate) summary: Vec<String>,
}

/// What a layer above wrote a model from. The core carries it for that layer, and never looks inside.
pub(crate) trait Origin: Any + Debug + Send + Sync + RefUnwindSafe {}

/// The instance that a model was made of.
pub(crate) trait Stated: Any + Debug + Send + Sync + RefUnwindSafe {
    fn to_json(&self) -> serde_json::Value;
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// How messages refer to it: the user's name, or its number and kind.
    pub title: String,
    pub place: Place,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Holds for each sequence by itself.
    Each(Rule),
    Lex {
        strict: bool,
    },
    Demand(Vec<Need>),
    Balance(Balance),
    Beside(Beside),
}

/// How many sequences should take a symbol, or one of a set, at a position.
#[derive(Clone, Debug)]
pub(crate) struct Need {
    pub key: Arc<Key>,
    pub position: usize,
    pub band: Band,
}

/// What a demand counts: a symbol or a set, under the name that the user gave.
#[derive(Debug)]
pub(crate) struct Key {
    pub name: String,
    pub symbols: Vec<usize>,
}

/// A limit and a cost on the spread of the sequences' weighted counts.
///
/// The level is the lowest count ÷ share, and the spread is the most by which a count passes its share of that,
/// rounded up. With equal shares it is the largest count less the smallest.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    pub weights: Profile,
    /// By sequence, or empty if they are equal. Each is positive.
    pub shares: Vec<i64>,
    /// What is added to each sequence's count, or empty for nothing.
    pub offsets: Vec<i64>,
    pub max: Option<i64>,
    /// Never negative.
    pub weight: i64,
    /// The cost of each unit of spread above `max`, or `None` where that is forbidden. Never negative.
    pub over: Option<i64>,
}

/// Wherever the first sequence takes a symbol of a group, another takes one of that group.
#[derive(Clone, Debug)]
pub(crate) struct Beside {
    pub groups: Vec<Vec<usize>>,
    /// The cost of each position and group without company, or `None` where that is forbidden. Never negative.
    pub under: Option<i64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cost {
    /// The name that the user gave it.
    pub name: Option<Arc<str>>,
    pub place: Place,
    pub symbol: usize,
    pub amount: Amount,
}

impl Kind {
    /// Whether it gives the model an objective.
    pub fn has_costs(&self) -> bool {
        match self {
            Kind::Each(rule) => rule.has_costs(),
            Kind::Demand(needs) => {
                needs.iter().any(|need| need.band.under.is_some() || need.band.has_costs())
            }
            Kind::Balance(balance) => balance.has_costs(),
            Kind::Beside(beside) => beside.has_costs(),
            Kind::Lex { .. } => false,
        }
    }
}

impl Balance {
    pub fn has_costs(&self) -> bool {
        self.weight != 0 || self.band().has_costs()
    }

    /// Whether it treats all sequences alike, and all positions.
    pub fn is_plain(&self) -> bool {
        matches!(self.weights, Profile::Even(_)) && !self.has_shares_or_offsets()
    }

    pub fn has_shares_or_offsets(&self) -> bool {
        !self.shares.is_empty() || !self.offsets.is_empty()
    }

    pub fn share(&self, sequence: usize) -> i128 {
        self.shares.get(sequence).map_or(1, |&share| share.into())
    }

    pub fn offset(&self, sequence: usize) -> i128 {
        self.offsets.get(sequence).map_or(0, |&offset| offset.into())
    }

    /// The limit on the spread, without `weight`.
    pub fn band(&self) -> Band {
        Band { over: self.over, ..Band::hard(i64::MIN, self.max.unwrap_or(i64::MAX)) }
    }

    /// The widest spread that is allowed at all.
    pub fn widest(&self) -> i64 {
        self.band().limits().1
    }
}

impl Beside {
    pub fn has_costs(&self) -> bool {
        self.under.unwrap_or(0) != 0
    }
}

impl Need {
    /// The fewest sequences that must count.
    pub fn required(&self) -> usize {
        self.band.limits().0.max(0) as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Amount {
    Everywhere(i64),
    ByPosition(Vec<i64>),
}

impl Amount {
    pub fn at(&self, position: usize) -> i64 {
        match self {
            Amount::Everywhere(amount) => *amount,
            Amount::ByPosition(amounts) => amounts[position],
        }
    }
}

impl Model {
    /// The symbols, in order. A class of characters goes by one of them.
    pub fn alphabet(&self) -> &[String] {
        &self.alphabet[..self.padding().unwrap_or(self.alphabet.len())]
    }

    /// Whether the input declared no alphabet, so that it is the symbols that the constraints name.
    pub fn is_alphabet_inferred(&self) -> bool {
        self.is_alphabet_inferred
    }

    /// The number of cells in a row, or the most of its [lengths](Model::lengths).
    pub fn length(&self) -> usize {
        *self.lengths().end()
    }

    /// The number of rows.
    pub fn rows(&self) -> Rows {
        self.rows
    }

    /// The rows' names. Empty where they are only numbered.
    pub fn row_names(&self) -> &[String] {
        &self.presentation.row_names
    }

    /// The same model with just so many rows. Fails unless its rows are [`Rows::Min`], or that many already.
    pub fn with_rows(&self, rows: usize) -> Result<Model> {
        if !self.has_room_for(rows) {
            return Err(Error::Unsupported(format!("this model cannot have {}", plural(rows, "row"))));
        }
        Ok(Model { rows: Rows::Fixed(rows), ..self.clone() })
    }

    /// The JSON instance that means the same.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        let mut json = self.stated.as_ref().map(|stated| stated.to_json()).unwrap_or_default();
        if let (Rows::Fixed(rows), true) = (self.rows, json["rows"] == "min") {
            json["rows"] = rows.into();
        }
        json
    }

    /// Parts of the input that do nothing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For a plan or a demand sheet: what was read, in a few lines. Otherwise empty.
    pub fn summary(&self) -> &[String] {
        &self.summary
    }

    /// How long the command searches unless it is told: for a plan, or a demand sheet that spans days.
    pub fn usual_time_limit(&self) -> Option<Duration> {
        self.usual_time_limit
    }

    /// The files that the model was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The same matrix, with no constraints and no costs.
    pub(crate) fn bare(&self) -> Model {
        Model {
            alphabet: self.alphabet.clone(),
            characters: self.characters.clone(),
            constraints: vec![],
            costs: vec![],
            presentation: self.presentation.clone(),
            origin: None,
            usual_time_limit: None,
            limits: self.limits.clone(),
            stated: None,
            files: vec![],
            warnings: vec![],
            summary: vec![],
            ..*self
        }
    }

    /// With more symbols after its own.
    pub(crate) fn with_symbols(mut self, names: impl IntoIterator<Item = String>) -> Model {
        for name in names {
            self.alphabet.push(name.clone());
            self.presentation.labels.push(name);
            self.presentation.shifts.push(None);
        }
        self
    }

    /// The row count, for a job that cannot choose it.
    pub(crate) fn fixed_rows(&self, job: &str) -> Result<usize> {
        match self.rows {
            Rows::Fixed(rows) => Ok(rows),
            Rows::Min => Err(Error::Unsupported(format!(
                "{job} cannot express rows \"min\"; give a number with --rows N (or --employees N)"
            ))),
        }
    }

    /// Whether a solution may have so many rows.
    pub(crate) fn has_room_for(&self, rows: usize) -> bool {
        self.rows == Rows::Fixed(rows) || (self.rows == Rows::Min && rows >= self.rows_named())
    }

    /// The fewest rows that hold every row which a scope names.
    pub(crate) fn rows_named(&self) -> usize {
        let scopes =
            self.constraints.iter().map(|c| &c.place.scope).chain(self.costs.iter().map(|c| &c.place.scope));
        scopes.map(Scope::last_row).max().unwrap_or(0)
    }

    pub(crate) fn needs(&self) -> impl Iterator<Item = (&Constraint, &Need)> {
        self.constraints.iter().flat_map(|constraint| {
            let needs = if let Kind::Demand(needs) = &constraint.kind { needs.as_slice() } else { &[] };
            needs.iter().map(move |need| (constraint, need))
        })
    }

    /// Such as "till needs exactly 2 at Mon 09:00".
    pub(crate) fn need_in_words(&self, demand: &Constraint, need: &Need) -> String {
        let at = match self.presentation.clock.as_ref().filter(|_| demand.place.is_whole_rows()) {
            Some(clock) => clock.moment(need.position),
            None => format!("position {}", need.position + 1),
        };
        let wanted = match need.band.limits() {
            (min, max) if min == max => format!("exactly {min}"),
            (min, i64::MAX) => min.to_string(),
            (..=0, max) => format!("at most {max}"),
            (min, max) => format!("at least {min} and at most {max}"),
        };
        format!("{} needs {wanted} at {at}", need.key.name)
    }
}
