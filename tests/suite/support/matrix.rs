//! Random instances, and all their solutions by brute force.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use super::band::Misses;
use super::grammar::WINDOW;
use super::rule::{Rule, Setting, sets, weights_by_position};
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

/// An `on` and an `every`, with the cells of the sequences in each window.
pub struct Scope {
    keys: Value,
    families: Vec<Vec<Vec<usize>>>,
}

impl Scope {
    fn new(on: Value, sequences: Vec<Vec<usize>>) -> Self {
        Scope { keys: json!({"on": on}), families: vec![sequences] }
    }

    fn length(&self) -> usize {
        self.families[0][0].len()
    }

    pub fn in_random_windows(mut self, rng: &mut Rng) -> Self {
        let (length, step) = (rng.usize(1..=self.length()), rng.usize(1..3));
        self.keys["every"] =
            if step == length { json!({"length": length}) } else { json!({"length": length, "step": step}) };
        let first = rng.usize(..=self.length() - length) * rng.usize(..2);
        if first > 0 {
            self.keys["every"]["start"] = (first + 1).into();
        }
        let family = |start: usize| {
            self.families[0].iter().map(|cells| cells[start..start + length].to_vec()).collect()
        };
        let families = (first..=self.length() - length).step_by(step).map(family).collect();
        Scope { keys: self.keys, families }
    }
}

fn read(cells: &[usize], sequences: &[Vec<usize>]) -> Vec<Word> {
    sequences.iter().map(|sequence| sequence.iter().map(|&cell| cells[cell]).collect()).collect()
}

impl Matrix {
    pub fn new(symbols: usize, rows: usize, length: usize) -> Self {
        let mut json = json!({"alphabet": NAMES[..symbols], "length": length, "rows": rows, "constraints": [], "minimize": []});
        if length >= WINDOW[1] {
            json["windows"] = json!({"w": [WINDOW]});
        }
        for (name, members) in sets(symbols) {
            json["sets"][name] = members.iter().map(|&symbol| NAMES[symbol]).collect();
        }
        Matrix { json, symbols, rows, length, parts: vec![] }
    }

    pub fn setting(&self, scope: &Scope, has_costs: bool) -> Setting {
        Setting {
            symbols: self.symbols,
            length: scope.length(),
            has_costs,
            has_window: self.length >= WINDOW[1],
        }
    }

    pub fn on_rows(&self, rows: &[usize]) -> Scope {
        let on = if rows.iter().copied().eq(0..self.rows) {
            json!("rows")
        } else {
            json!({"rows": rows.iter().map(|row| row + 1).collect::<Vec<_>>()})
        };
        Scope::new(
            on,
            rows.iter().map(|row| (row * self.length..(row + 1) * self.length).collect()).collect(),
        )
    }

    /// The simplex cannot tell small costs apart beside these.
    pub fn has_huge_costs(&self) -> bool {
        self.json.to_string().split(|c: char| !c.is_ascii_digit()).any(|number| number.len() > 6)
    }

    pub fn each_row(&self) -> Scope {
        self.on_rows(&(0..self.rows).collect::<Vec<_>>())
    }

    pub fn random_scope(&self, rng: &mut Rng) -> Scope {
        let (rows, length) = (self.rows, self.length);
        let column = |at: usize| (0..rows).map(|row| row * length + at).collect();
        let (on, sequences) = match rng.usize(..8) {
            0 => (json!("columns"), (0..length).map(column).collect()),
            1 if rows * length <= 4 => (json!("all"), vec![(0..rows * length).collect()]),
            2 => return self.on_rows(&[rng.usize(..rows)]),
            3 => (json!({"columns": [length]}), vec![column(length - 1)]),
            4 | 5 => {
                let cells: Vec<usize> = (0..rng.usize(1..5)).map(|_| rng.usize(..rows * length)).collect();
                (
                    json!({"cells": cells.iter().map(|cell| [cell / length + 1, cell % length + 1]).collect::<Vec<_>>()}),
                    vec![cells],
                )
            }
            _ => return self.each_row(),
        };
        Scope::new(on, sequences)
    }

    fn push(
        &mut self,
        key: &str,
        mut json: Value,
        Scope { keys, families }: Scope,
        cost: impl Fn(&[Word]) -> Option<i64> + 'static,
    ) {
        json.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        self.json[key].as_array_mut().unwrap().push(json);
        self.parts
            .push(Box::new(move |cells| families.iter().map(|family| cost(&read(cells, family))).sum()));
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
        let costs: Vec<i64> = (0..scope.length()).map(|_| rng.i64(-2 * size..5 * size)).collect();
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

    /// For one symbol or for a set, and perhaps with a maximum.
    pub fn demand(&mut self, rng: &mut Rng, scope: Scope) {
        let mut counted = vec![rng.usize(..self.symbols)];
        let mut key = NAMES[counted[0]].to_owned();
        if rng.usize(..3) == 0 {
            (counted, key) = (self.random_subset(rng), format!("set{}", self.parts.len()));
            self.json["sets"][&key] = counted.iter().map(|&symbol| NAMES[symbol]).collect();
        }
        let (exact, most, is_even) =
            (rng.usize(..4) == 0, scope.families[0].len().div_ceil(2) as i64, rng.usize(..4) == 0);
        let mut minima: Vec<i64> = (0..scope.length()).map(|_| rng.i64(0..=most)).collect();
        let mut json = json!({"demand": {&key: minima}, "exact": exact});
        if is_even {
            minima = vec![minima[0]; minima.len()];
            json["demand"][&key] = minima[0].into();
        }
        let mut misses = Misses::random(rng);
        json = misses.beside(json);
        let mut maxima: Vec<Option<i64>> = minima.iter().copied().map(Some).collect();
        if rng.usize(..3) == 0 {
            for max in &mut maxima {
                *max = (rng.usize(..4) > 0).then(|| rng.i64(0..=most + 1));
            }
            json["max"] = json!({&key: maxima});
        } else if !exact {
            misses.over = misses.over.or(Some(0));
        }
        self.push("constraints", json, scope, move |words| {
            let count = |at: usize| words.iter().filter(|word| counted.contains(&word[at])).count() as i64;
            (0..minima.len())
                .map(|at| misses.cost(count(at), minima[at], maxima[at].unwrap_or(i64::MAX)))
                .sum()
        });
    }

    pub fn balance(&mut self, rng: &mut Rng, scope: Scope) {
        let size = [1, 1, 2, 41][rng.usize(..4)];
        let weights: Vec<i64> = (0..self.symbols).map(|_| rng.i64(-size..=2 * size)).collect();
        let (max, weight) = (rng.bool().then(|| rng.i64(0..=2 * size)), rng.i64(0..4));
        let table: serde_json::Map<_, _> =
            NAMES.iter().zip(&weights).map(|(name, w)| (name.to_string(), json!(w))).collect();
        let mut json = json!({"balance": {"weights": table}, "weight": weight});
        if let Some(max) = max {
            json["max"] = max.into();
        }
        let misses = Misses { over: max.and(rng.bool().then(|| rng.i64(0..4))), ..Misses::FORBIDDEN };
        self.push("constraints", misses.beside(json), scope, move |words| {
            let totals = words.iter().map(|word| word.iter().map(|&symbol| weights[symbol]).sum::<i64>());
            let spread = totals.clone().max()? - totals.min()?;
            Some(weight * spread + misses.cost(spread, 0, max.unwrap_or(i64::MAX))?)
        });
    }

    /// With shares, offsets, or weights that differ by position.
    pub fn uneven_balance(&mut self, rng: &mut Rng, scope: Scope) {
        let size = [1, 1, 1, 60, 100_003][rng.usize(..5)];
        let (mut table, mut weights) = weights_by_position(rng, self.symbols, scope.length());
        if size > 1 || rng.bool() {
            let last = self.symbols - 1;
            let even: Vec<i64> = (0..self.symbols)
                .map(|symbol| if symbol == 0 { size } else { i64::from(symbol == last && size > 60) })
                .collect();
            table = NAMES.iter().zip(&even).map(|(name, weight)| (name.to_string(), json!(weight))).collect();
            weights = vec![even; scope.length()];
        }
        let (widest_share, widest_offset) = ([1, 3, 100][rng.usize(..3)], rng.i64(0..3) * size);
        let shares: Vec<i64> = scope.families[0].iter().map(|_| rng.i64(1..=widest_share)).collect();
        let offsets: Vec<i64> =
            scope.families[0].iter().map(|_| rng.i64(-widest_offset..=widest_offset)).collect();
        let max = rng.bool().then(|| rng.i64(0..=2 * size));
        let weight = rng.i64(0..3);
        let mut json =
            json!({"balance": {"weights": table}, "weight": weight, "shares": shares, "offsets": offsets});
        if let Some(max) = max {
            json["max"] = max.into();
        }
        let misses = Misses { over: max.and(rng.bool().then(|| rng.i64(0..4))), ..Misses::FORBIDDEN };
        self.push("constraints", misses.beside(json), scope, move |words| {
            let count = |index: usize| {
                offsets[index]
                    + words[index].iter().zip(&weights).map(|(&symbol, at)| at[symbol]).sum::<i64>()
            };
            let pairs = (0..words.len()).flat_map(|high| (0..words.len()).map(move |low| (high, low)));
            let spread = pairs
                .map(|(high, low)| count(high) - (count(low) * shares[high]).div_euclid(shares[low]))
                .max()?;
            Some(weight * spread + misses.cost(spread, 0, max.unwrap_or(i64::MAX))?)
        });
    }

    pub fn beside(&mut self, rng: &mut Rng, scope: Scope) {
        let mut groups: Vec<_> = self.random_subset(rng).into_iter().map(|symbol| vec![symbol]).collect();
        let mut names: Vec<String> = groups.iter().map(|group| NAMES[group[0]].into()).collect();
        let set = self.random_subset(rng);
        if set.len() > 1 && rng.bool() {
            names.push(format!("set{}", self.parts.len()));
            self.json["sets"][&names[groups.len()]] = set.iter().map(|&symbol| NAMES[symbol]).collect();
            groups.push(set);
        }
        let misses = Misses { under: rng.bool().then(|| rng.i64(0..4)), ..Misses::FORBIDDEN };
        self.push("constraints", misses.beside(json!({"beside": names})), scope, move |words| {
            let cost = |group: &Vec<usize>, at: usize| {
                let count = |words: &[Word]| words.iter().filter(|word| group.contains(&word[at])).count();
                misses.cost(count(&words[1..]) as i64, count(&words[..1]) as i64, i64::MAX)
            };
            groups.iter().flat_map(|group| (0..words[0].len()).map(move |at| cost(group, at))).sum()
        });
    }

    fn random_subset(&self, rng: &mut Rng) -> Vec<usize> {
        (0..self.symbols).filter(|_| rng.bool()).collect()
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
