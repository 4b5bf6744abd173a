//! A problem as an integer linear program.

mod balance;
mod presolve;
mod totals;
mod translate;

use crate::base::summed;
use crate::model::Word;

pub(super) type Variable = usize;
pub(super) type Terms = Vec<(Variable, i64)>;

/// The terms of a row, at their variables' bounds, stay within this together. Their sums then fit in 64 bits.
const LARGEST_ACTIVITY: i128 = 1 << 60;

/// A sum that lies within two limits. A missing limit is an extreme of `i64`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub terms: Terms,
    pub min: i64,
    pub max: i64,
}

/// A constant, plus a multiple of a variable if it has one.
#[derive(Clone, Copy, Debug)]
struct Affine {
    term: Option<(Variable, i64)>,
    constant: i64,
}

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// A cell's symbol, a count or a spread: something worth branching on.
    Choice,
    /// A gate, a miss or a part of an encoding, which mostly follows from the choices.
    Auxiliary,
}

/// It minimises `offset` plus the costs, over whole numbers within their bounds.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub bounds: Vec<(i64, i64)>,
    pub costs: Vec<i64>,
    pub roles: Vec<Role>,
    pub offset: i64,
    pub rows: Vec<Row>,
    pub is_infeasible: bool,
    /// By cell: its possible symbols, each with what is 1 where the cell takes it.
    cells: Vec<Vec<(usize, Affine)>>,
}

impl Row {
    /// With each variable once.
    pub fn new(terms: Terms, min: i64, max: i64) -> Row {
        let mut terms = summed(terms);
        terms.retain(|&(_, weight)| weight != 0);
        Row { terms, min, max }
    }

    /// The least and the most that its sum can be.
    pub fn range(&self, bounds: &[(i64, i64)]) -> (i128, i128) {
        range_of(&self.terms, bounds)
    }

    /// How large its terms can be together.
    pub fn magnitude(&self, bounds: &[(i64, i64)]) -> i128 {
        let largest = |&(variable, weight): &(Variable, i64)| {
            let (low, high) = bounds[variable];
            i128::from(weight.abs()) * i128::from(low.abs().max(high.abs()).max(1))
        };
        self.terms.iter().map(largest).fold(0, i128::saturating_add)
    }

    pub fn fits(&self, bounds: &[(i64, i64)]) -> bool {
        self.magnitude(bounds) <= LARGEST_ACTIVITY
    }

    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, weight)| weight as f64 * values[variable]).sum()
    }

    /// The distance from a point to the nearest one that keeps the row.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        let excess = (activity - self.max as f64).max(self.min as f64 - activity);
        if excess > 0.0 { excess / self.norm() } else { 0.0 }
    }

    pub fn norm(&self) -> f64 {
        self.terms.iter().map(|&(_, weight)| (weight as f64).powi(2)).sum::<f64>().sqrt()
    }
}

fn range_of(terms: &[(Variable, i64)], bounds: &[(i64, i64)]) -> (i128, i128) {
    let (mut least, mut most) = (0i128, 0i128);
    for &(variable, weight) in terms {
        let [low, high] =
            <[i64; 2]>::from(bounds[variable]).map(|bound| i128::from(bound) * i128::from(weight));
        least = least.saturating_add(low.min(high));
        most = most.saturating_add(low.max(high));
    }
    (least, most)
}

impl Affine {
    fn of(variable: Variable) -> Affine {
        Affine { term: Some((variable, 1)), constant: 0 }
    }
}

impl Program {
    pub fn variable(&mut self, bounds: (i64, i64), cost: i64, role: Role) -> Variable {
        self.bounds.push(bounds);
        self.costs.push(cost);
        self.roles.push(role);
        self.bounds.len() - 1
    }

    pub fn require(&mut self, terms: Terms, min: i64, max: i64) {
        self.rows.push(Row::new(terms, min, max));
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// The rows of the matrix, with the symbol of the highest value in each cell.
    pub fn words(&self, values: &[f64], length: usize) -> Vec<Word> {
        let value = |&(_, affine): &(usize, Affine)| {
            affine.constant as f64
                + affine.term.map_or(0.0, |(variable, weight)| weight as f64 * values[variable])
        };
        let likeliest = |options: &Vec<(usize, Affine)>| {
            options.iter().max_by(|a, b| value(a).total_cmp(&value(b))).map_or(0, |&(symbol, _)| symbol)
        };
        self.cells.chunks(length).map(|row| row.iter().map(likeliest).collect()).collect()
    }

    /// The values that some words give to the variables of their cells.
    pub fn values_of(&self, words: &[Word]) -> Vec<(Variable, i64)> {
        let mut values = vec![];
        for (options, &taken) in self.cells.iter().zip(words.iter().flatten()) {
            for &(symbol, Affine { term, constant }) in options {
                let wanted = i64::from(symbol == taken) - constant;
                values.extend(term.map(|(variable, weight)| (variable, wanted / weight)));
            }
        }
        values
    }
}
