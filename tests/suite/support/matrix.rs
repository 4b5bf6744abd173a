//! Random instances, and all their solutions by brute force.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use super::grammar::WINDOW;
use super::rule::{Rule, Setting};
use super::{NAMES, Word, words};

type Part = Box<dyn Fn(&[usize]) -> Option<i64>>;

pub struct Matrix {
    pub json: Value,
    pub symbols: usize,
    pub rows: usize,
    pub length: usize,
    /// What each constraint and cost charges for the cells, row after row.
    parts: Vec<Part>,
}

/// An `on`, and the cells of its sequences.
pub type Scope = (Value, Vec<Vec<usize>>);

fn read(cells: &[usize], sequences: &[Vec<usize>]) -> Vec<Word> {
    sequences.iter().map(|sequence| sequence.iter().map(|&cell| cells[cell]).collect()).collect()
}

impl Matrix {
    pub fn new(symbols: usize, rows: usize, length: usize) -> Self {
        let mut json = json!({"alphabet": NAMES[..symbols], "length": length, "rows": rows, "constraints": [], "minimize": []});
        if length >= WINDOW[1] {
            json["windows"] = json!({"w": [WINDOW]});
        }
        Matrix { json, symbols, rows, length, parts: vec![] }
    }

    pub fn setting(&self, scope: &Scope, has_costs: bool) -> Setting {
        Setting {
            symbols: self.symbols,
            length: scope.1[0].len(),
            has_costs,
            has_window: self.length >= WINDOW[1],
        }
    }

    pub fn on_rows(&self, rows: &[usize]) -> Scope {
        let on = if rows.len() == self.rows {
            json!("rows")
        } else {
            json!({"rows": rows.iter().map(|row| row + 1).collect::<Vec<_>>()})
        };
        (on, rows.iter().map(|row| (row * self.length..(row + 1) * self.length).collect()).collect())
    }

    pub fn each_row(&self) -> Scope {
        self.on_rows(&(0..self.rows).collect::<Vec<_>>())
    }

    pub fn random_scope(&self, rng: &mut Rng) -> Scope {
        let (rows, length) = (self.rows, self.length);
        let column = |at: usize| (0..rows).map(|row| row * length + at).collect();
        match rng.usize(..8) {
            0 => (json!("columns"), (0..length).map(column).collect()),
            1 if rows * length <= 4 => (json!("all"), vec![(0..rows * length).collect()]),
            2 => self.on_rows(&[rng.usize(..rows)]),
            3 => (json!({"columns": [length]}), vec![column(length - 1)]),
            4 | 5 => {
                let cells: Vec<usize> = (0..rng.usize(1..5)).map(|_| rng.usize(..rows * length)).collect();
                (
                    json!({"cells": cells.iter().map(|cell| [cell / length + 1, cell % length + 1]).collect::<Vec<_>>()}),
                    vec![cells],
                )
            }
            _ => self.each_row(),
        }
    }

    fn push(
        &mut self,
        key: &str,
        mut json: Value,
        (on, sequences): Scope,
        cost: impl Fn(&[Word]) -> Option<i64> + 'static,
    ) {
        json["on"] = on;
        self.json[key].as_array_mut().unwrap().push(json);
        self.parts.push(Box::new(move |cells| cost(&read(cells, &sequences))));
    }

    pub fn require(&mut self, rule: Rule, scope: Scope) {
        self.push("constraints", rule.json.clone(), scope, move |words| {
            words.iter().map(|word| rule.cost(word)).sum()
        });
    }

    pub fn lex(&mut self, strict: bool, scope: Scope) {
        let holds = move |words: &[Word]| {
            words.windows(2).all(|pair| pair[0] < pair[1] || (!strict && pair[0] == pair[1]))
        };
        self.push("constraints", json!({"lex": if strict { "<" } else { "<=" }}), scope, move |words| {
            holds(words).then_some(0)
        });
    }

    pub fn costs(&mut self, rng: &mut Rng, scope: Scope) {
        let (symbol, size) = (rng.usize(..self.symbols), [1, 1, 1, 1000, 1_000_000_007][rng.usize(..5)]);
        let costs: Vec<i64> = scope.1[0].iter().map(|_| rng.i64(-2 * size..5 * size)).collect();
        let costs = if rng.bool() { vec![costs[0]; costs.len()] } else { costs };
        self.push("minimize", json!({"costs": {NAMES[symbol]: costs}}), scope, move |words| {
            Some(
                words
                    .iter()
                    .flat_map(|word| word.iter().zip(&costs))
                    .filter(|(own, _)| **own == symbol)
                    .map(|(_, cost)| cost)
                    .sum(),
            )
        });
    }

    pub fn demand(&mut self, rng: &mut Rng, scope: Scope) {
        let (symbol, exact, most) =
            (rng.usize(..self.symbols), rng.usize(..4) == 0, scope.1.len().div_ceil(2));
        let needs: Vec<i64> = scope.1[0].iter().map(|_| rng.i64(0..=most as i64)).collect();
        let (under, over) = (rng.bool().then(|| rng.i64(-1..9)), rng.bool().then(|| rng.i64(-1..4)));
        let mut json = json!({"demand": {NAMES[symbol]: needs}, "exact": exact});
        for (key, cost) in [("under", under), ("over", over)].into_iter().filter(|(_, cost)| cost.is_some()) {
            json[key] = json!({NAMES[symbol]: cost});
        }
        self.push("constraints", json, scope, move |words| {
            let each = needs.iter().enumerate().map(|(at, need)| {
                match words.iter().filter(|word| word[at] == symbol).count() as i64 - need {
                    0 => Some(0),
                    extra @ 1.. => Some(extra * over.or((!exact).then_some(0))?),
                    short => Some(-short * under?),
                }
            });
            each.sum()
        });
    }

    pub fn cost(&self, cells: &[usize]) -> Option<i64> {
        self.parts.iter().map(|part| part(cells)).sum()
    }

    /// Each solution, row after row, with its cost.
    pub fn solutions(&self) -> BTreeMap<Word, i64> {
        words(self.symbols, self.rows * self.length)
            .filter_map(|cells| Some((cells.clone(), self.cost(&cells)?)))
            .collect()
    }

    pub fn spell(&self, cells: &[usize]) -> Vec<Vec<String>> {
        cells
            .chunks(self.length)
            .map(|row| row.iter().map(|&symbol| NAMES[symbol].to_owned()).collect())
            .collect()
    }
}

/// The symbols that some solution has in each cell, or `None` without a solution.
pub fn supports<'a>(solutions: impl Iterator<Item = &'a Word>) -> Option<Vec<Vec<usize>>> {
    let solutions: Vec<&Word> = solutions.collect();
    let of_cell = |cell: usize| {
        (0..NAMES.len()).filter(|&symbol| solutions.iter().any(|word| word[cell] == symbol)).collect()
    };
    solutions.first().map(|first| (0..first.len()).map(of_cell).collect())
}

/// What `filter` leaves, in the same form.
pub fn filtered(model: &gramsat::Model, parser: gramsat::Parser) -> Option<Vec<Vec<usize>>> {
    let domains = gramsat::filter(model, parser).unwrap()?;
    Some(domains.into_iter().flatten().map(|cell| super::numbered(&[cell])).collect())
}
