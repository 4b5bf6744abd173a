//! A constraint as it is stated.

use serde::Serialize;

#[cfg(test)]
use super::schema::{self, GrammarSource, Inner, RingOrInner, Symbol};
use super::{Named, Source, Tuples};
use crate::model::{Automaton, Distance, Expr, Grammar, Scope};

/// One constraint, not yet checked against an alphabet.
///
/// The common kinds have a function each. [`Constraint::from_json`] reaches every kind and option.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(description = "", transform = schema::with_keys_beside))]
pub struct Constraint {
    /// How messages refer to it.
    pub(crate) name: Option<String>,
    #[serde(flatten)]
    pub(crate) statement: Statement,
    /// For `cyclic`.
    pub(crate) form: Option<Cyclic>,
    /// For `soft`: which changes count.
    pub(crate) distance: Option<Distance>,
    /// The largest distance, spread or cost, or the most of each key of a demand.
    pub(crate) max: Option<Max>,
    /// The cost of each unit of distance or spread.
    #[cfg_attr(test, schemars(range(min = 0)))]
    pub(crate) weight: Option<i64>,
    /// Allows a shortfall, at this cost for each unit.
    pub(crate) under: Option<Penalty>,
    /// Allows an excess, at this cost for each unit.
    pub(crate) over: Option<Penalty>,
    /// Makes a miss of k cost k² times as much.
    pub(crate) squared: Option<bool>,
    /// For a key of a demand with no `max`: the minimum is the maximum too.
    pub(crate) exact: Option<bool>,
    /// For `balance`: each sequence's share.
    pub(crate) shares: Option<Vec<i64>>,
    /// For `balance`: what is added to each sequence's count.
    pub(crate) offsets: Option<Vec<i64>>,
    pub(crate) on: Option<On>,
    pub(crate) every: Option<Every>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Statement {
    /// The sequence is a word of this grammar.
    Grammar(#[cfg_attr(test, schemars(with = "GrammarSource"))] Source<Grammar>),
    /// This automaton accepts the sequence.
    Automaton(Source<Automaton>),
    /// The sequence matches this regular expression.
    Regex(Source<Expr>),
    /// The characters match this everyday regular expression, as a whole.
    Pattern(String),
    /// Each position takes one of its listed symbols, and null allows any.
    Domains(#[cfg_attr(test, schemars(with = "Vec<Option<Vec<Symbol>>>"))] Vec<Option<Vec<String>>>),
    /// The sequence is one of the tuples, in which null is any symbol.
    Table(#[cfg_attr(test, schemars(with = "Vec<Vec<Option<Symbol>>>"))] Tuples),
    /// All of these hold.
    And(#[cfg_attr(test, schemars(with = "Vec<Inner>"))] Vec<Constraint>),
    /// One of these holds.
    Or(#[cfg_attr(test, schemars(with = "Vec<Inner>"))] Vec<Constraint>),
    /// This does not hold.
    Not(#[cfg_attr(test, schemars(with = "Inner"))] Box<Constraint>),
    /// The sequence is within some distance of one for which this holds.
    Soft(#[cfg_attr(test, schemars(with = "Inner"))] Box<Constraint>),
    /// This holds at a cost of at most `max`, which does not join the objective.
    Budget(#[cfg_attr(test, schemars(with = "Inner"))] Box<Constraint>),
    /// This holds round a cycle.
    Cyclic(#[cfg_attr(test, schemars(with = "RingOrInner"))] Box<Constraint>),
    /// So many cells take one of the symbols.
    Among(Among),
    /// The weights of the symbols add up to a value in the range.
    Linear(Linear),
    /// A match of the expression ends at so many positions.
    Matches(Matches),
    /// Each longest run of a symbol has such a length.
    Stretch(Stretch),
    /// This symbol forms at most one block.
    Contiguity(#[cfg_attr(test, schemars(with = "Symbol"))] String),
    /// No symbol of the list appears before the one ahead of it has.
    Precedence(#[cfg_attr(test, schemars(with = "Vec<Symbol>"))] Vec<String>),
    /// No symbol occurs twice.
    AllDifferent(bool),
    /// The sequences ascend.
    Lex(Order),
    /// At each position, at least so many sequences take the symbol.
    Demand(Named<PerPosition<i64>>),
    /// The weighted counts of the sequences are close to each other.
    Balance(Weighted),
    /// Wherever the first sequence takes a listed symbol, another takes the same.
    Beside(#[cfg_attr(test, schemars(with = "Vec<Symbol>"))] Vec<String>),
}

/// The keys that may stand beside any statement.
pub(super) const COMMON_KEYS: [&str; 3] = ["on", "every", "name"];

/// Each statement's key, with the further keys that may stand beside it.
pub(super) const STATEMENTS: &[(&str, &[&str])] = &[
    ("grammar", &[]),
    ("automaton", &[]),
    ("regex", &[]),
    ("pattern", &[]),
    ("domains", &[]),
    ("table", &[]),
    ("and", &[]),
    ("or", &[]),
    ("not", &[]),
    ("soft", &["distance", "max", "weight"]),
    ("budget", &["max"]),
    ("cyclic", &["form"]),
    ("among", &["under", "over", "squared"]),
    ("linear", &["under", "over", "squared"]),
    ("matches", &["under", "over", "squared"]),
    ("stretch", &["under", "over"]),
    ("contiguity", &[]),
    ("precedence", &[]),
    ("alldifferent", &[]),
    ("lex", &[]),
    ("demand", &["exact", "max", "under", "over", "squared"]),
    ("balance", &["max", "weight", "over", "shares", "offsets"]),
    ("beside", &["under"]),
];

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Among {
    #[cfg_attr(test, schemars(with = "Vec<Symbol>"))]
    pub symbols: Vec<String>,
    pub min: Option<i64>,
    pub max: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Linear {
    pub weights: Named<PerPosition<i64>>,
    pub min: Option<i64>,
    pub max: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Matches {
    pub regex: Source<Expr>,
    pub min: Option<i64>,
    pub max: Option<i64>,
    /// The symbols that came just before the sequence.
    #[cfg_attr(test, schemars(with = "Option<Vec<Symbol>>"))]
    pub before: Option<Vec<String>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Stretch {
    /// The shortest and the longest run of each symbol or set. A longest of null is none.
    #[serde(default)]
    pub lengths: Named<(usize, Option<usize>)>,
    /// The only changes of symbol that may occur.
    #[cfg_attr(test, schemars(with = "Option<Vec<(Symbol, Symbol)>>"))]
    pub changes: Option<Vec<(String, String)>>,
    /// The symbols that came just before the sequence.
    #[cfg_attr(test, schemars(with = "Option<Vec<Symbol>>"))]
    pub before: Option<Vec<String>>,
    pub open: Option<Open>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Weighted {
    pub weights: Named<PerPosition<i64>>,
}

/// The ends at which a run may be short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Open {
    Start,
    End,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cyclic {
    Wrap,
    Rotations,
    Ring,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) enum Order {
    #[serde(rename = "<=")]
    Weak,
    #[serde(rename = "<")]
    Strict,
}

/// One value for all positions, or a list with one for each.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
#[serde(untagged)]
pub(crate) enum PerPosition<T> {
    All(T),
    Each(Vec<T>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum Max {
    Number(i64),
    /// Only for a demand. Null is no maximum.
    ByKey(Named<PerPosition<Option<i64>>>),
}

/// Only a demand's may differ by position or by key.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum Penalty {
    Each(PerPosition<i64>),
    ByKey(Named<PerPosition<i64>>),
}

/// The sequences that it applies to. Without it, those are the rows.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum On {
    #[serde(rename = "rows")]
    EachRow,
    #[serde(rename = "columns")]
    EachColumn,
    /// One sequence, row after row.
    All,
    Rows(Vec<Row>),
    Columns(Vec<usize>),
    /// One sequence of cells, each a row and a position.
    Cells(Vec<(Row, usize)>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum Row {
    Number(usize),
    Name(String),
}

/// Applies it to each whole window of each sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Every {
    /// Where the first window begins. Without it, 1.
    pub start: Option<usize>,
    pub length: usize,
    /// From one window's start to the next. Without it, the length.
    pub step: Option<usize>,
}

impl Statement {
    pub fn key(&self) -> &'static str {
        match self {
            Statement::Grammar(_) => "grammar",
            Statement::Automaton(_) => "automaton",
            Statement::Regex(_) => "regex",
            Statement::Pattern(_) => "pattern",
            Statement::Budget(_) => "budget",
            Statement::Domains(_) => "domains",
            Statement::Table(_) => "table",
            Statement::And(_) => "and",
            Statement::Or(_) => "or",
            Statement::Not(_) => "not",
            Statement::Soft(_) => "soft",
            Statement::Cyclic(_) => "cyclic",
            Statement::Among(_) => "among",
            Statement::Linear(_) => "linear",
            Statement::Matches(_) => "matches",
            Statement::Stretch(_) => "stretch",
            Statement::Contiguity(_) => "contiguity",
            Statement::Precedence(_) => "precedence",
            Statement::AllDifferent(_) => "alldifferent",
            Statement::Lex(_) => "lex",
            Statement::Demand(_) => "demand",
            Statement::Balance(_) => "balance",
            Statement::Beside(_) => "beside",
        }
    }

    /// The constraints directly inside it.
    pub fn parts_mut(&mut self) -> &mut [Constraint] {
        match self {
            Statement::And(parts) | Statement::Or(parts) => parts,
            Statement::Not(inner)
            | Statement::Soft(inner)
            | Statement::Budget(inner)
            | Statement::Cyclic(inner) => std::slice::from_mut(inner),
            _ => &mut [],
        }
    }

    /// With nothing beside it.
    pub fn alone(self) -> Constraint {
        Constraint {
            name: None,
            statement: self,
            form: None,
            distance: None,
            max: None,
            weight: None,
            under: None,
            over: None,
            squared: None,
            exact: None,
            shares: None,
            offsets: None,
            on: None,
            every: None,
        }
    }
}

impl Constraint {
    /// A key that the builder has set, and that its statement does not take.
    pub(super) fn misplaced_key(&self) -> Option<&'static str> {
        let (_, allowed) = STATEMENTS.iter().find(|(key, _)| *key == self.statement.key())?;
        let given = [
            ("max", self.max.is_some()),
            ("under", self.under.is_some()),
            ("over", self.over.is_some()),
            ("squared", self.squared.is_some()),
            ("shares", self.shares.is_some()),
            ("offsets", self.offsets.is_some()),
        ];
        given.into_iter().find(|(key, is_given)| *is_given && !allowed.contains(key)).map(|(key, _)| key)
    }
}

impl From<Scope> for On {
    fn from(scope: Scope) -> On {
        match scope {
            Scope::EachRow => On::EachRow,
            Scope::EachColumn => On::EachColumn,
            Scope::All => On::All,
            Scope::Rows(rows) => On::Rows(rows.into_iter().map(Row::Number).collect()),
            Scope::Columns(columns) => On::Columns(columns),
            Scope::Cells(cells) => {
                On::Cells(cells.into_iter().map(|(row, at)| (Row::Number(row), at)).collect())
            }
        }
    }
}
