//! Reads DIMACS as any other solver would, with unit propagation and a plain search.

use std::collections::BTreeSet;

use gramsat::{EncodeOptions, Model};

use super::{NAMES, Word};

pub struct Cnf {
    variables: usize,
    pub clauses: Vec<Vec<i32>>,
    /// By cell: each possible symbol, with its literal.
    pub cells: Vec<Vec<(usize, i32)>>,
    /// The words of each comment.
    comments: Vec<Vec<String>>,
}

/// By variable.
type Values = Vec<Option<bool>>;

fn value(values: &Values, lit: i32) -> Option<bool> {
    values[lit.unsigned_abs() as usize].map(|value| value == (lit > 0))
}

pub fn text(model: &Model, change: impl FnOnce(&mut EncodeOptions)) -> String {
    let (mut options, mut bytes) = (EncodeOptions::default(), vec![]);
    change(&mut options);
    gramsat::encode(model, &options, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

impl Cnf {
    pub fn new(model: &Model, change: impl FnOnce(&mut EncodeOptions)) -> Self {
        let gramsat::Rows::Fixed(rows) = model.rows() else { panic!("the row count is open") };
        let (mut cnf, mut promised) = (
            Cnf {
                variables: 0,
                clauses: vec![],
                cells: vec![vec![]; rows * model.length()],
                comments: vec![],
            },
            0,
        );
        for line in text(model, change).lines() {
            let number = |word: &str| word.parse::<usize>().unwrap();
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["c", "cell", lit, row, at, name] => {
                    let symbol = NAMES.iter().position(|own| *own == name).unwrap();
                    cnf.cells[(number(row) - 1) * model.length() + number(at) - 1]
                        .push((symbol, lit.parse().unwrap()));
                }
                ["c", ref words @ ..] => cnf.comments.push(words.iter().map(|&word| word.into()).collect()),
                ["p", "cnf", variables, clauses] => {
                    (cnf.variables, promised) = (number(variables), number(clauses))
                }
                [ref lits @ .., "0"] if !lits.is_empty() => {
                    cnf.clauses.push(lits.iter().map(|lit| lit.parse().unwrap()).collect())
                }
                _ => panic!("not DIMACS: {line}"),
            }
        }
        assert_eq!(cnf.clauses.len(), promised);
        cnf
    }

    /// The rest of each comment that begins with this word.
    pub fn comments(&self, kind: &str) -> Vec<&[String]> {
        self.comments.iter().filter(|words| words[0] == kind).map(|words| &words[1..]).collect()
    }

    fn propagate(&self, mut values: Values, units: &[i32]) -> Option<Values> {
        let mut pending = units.to_vec();
        loop {
            for lit in pending.drain(..) {
                (values[lit.unsigned_abs() as usize].replace(lit > 0) != Some(lit < 0)).then_some(())?;
            }
            for clause in self
                .clauses
                .iter()
                .filter(|clause| clause.iter().all(|&lit| value(&values, lit) != Some(true)))
            {
                let mut open = clause.iter().filter(|&&lit| value(&values, lit).is_none());
                let first = *open.next()?;
                pending.extend(open.all(|&lit| lit == first).then_some(first));
            }
            if pending.is_empty() {
                return Some(values);
            }
        }
    }

    /// The symbols that unit propagation leaves in each cell, once those outside `domains` are false.
    pub fn propagated(&self, domains: &[Vec<usize>]) -> Option<Vec<Vec<usize>>> {
        let removed = self
            .cells
            .iter()
            .zip(domains)
            .flat_map(|(cell, domain)| cell.iter().filter(|(s, _)| !domain.contains(s)));
        let values = self
            .propagate(vec![None; self.variables + 1], &removed.map(|(_, lit)| -lit).collect::<Vec<_>>())?;
        let left = |cell: &Vec<(usize, i32)>| {
            cell.iter().filter(|(_, lit)| value(&values, *lit) != Some(false)).map(|(s, _)| *s).collect()
        };
        Some(self.cells.iter().map(left).collect())
    }

    /// Whether unit propagation finds a conflict, or else every implied literal, after a few random ones of any variables.
    pub fn finds_all_that_follows(&self, rng: &mut fastrand::Rng) -> bool {
        let units: Vec<i32> = (0..rng.usize(1..=4))
            .map(|_| rng.i32(1..=self.variables as i32) * [1, -1, -1][rng.usize(..3)])
            .collect();
        let Some(values) = self.propagate(vec![None; self.variables + 1], &units) else { return true };
        let convert = |lits: &[i32]| {
            lits.iter().map(|&lit| varisat::Lit::from_dimacs(lit as isize)).collect::<Vec<_>>()
        };
        let mut solver = varisat::Solver::new();
        for clause in self.clauses.iter().map(Vec::as_slice).chain(units.chunks(1)) {
            varisat::ExtendFormula::add_clause(&mut solver, &convert(clause));
        }
        let open = (1..=self.variables as i32).filter(|&variable| value(&values, variable).is_none());
        open.flat_map(|variable| [variable, -variable]).all(|lit| {
            solver.assume(&convert(&[lit]));
            solver.solve().unwrap()
        })
    }

    /// The models, projected on the cells.
    pub fn models(&self) -> BTreeSet<Word> {
        self.models_with(&[])
    }

    /// Likewise, where these literals are true.
    pub fn models_with(&self, units: &[i32]) -> BTreeSet<Word> {
        use varisat::ExtendFormula;
        let convert = |lits: &[i32]| {
            lits.iter().map(|&lit| varisat::Lit::from_dimacs(lit as isize)).collect::<Vec<_>>()
        };
        let (mut solver, mut found) = (varisat::Solver::new(), BTreeSet::new());
        for clause in &self.clauses {
            solver.add_clause(&convert(clause));
        }
        for &unit in units {
            solver.add_clause(&convert(&[unit]));
        }
        while solver.solve().unwrap() {
            let model: BTreeSet<i32> =
                solver.model().unwrap().iter().map(|lit| lit.to_dimacs() as i32).collect();
            let taken: Vec<(usize, i32)> =
                self.cells.iter().flatten().copied().filter(|(_, lit)| model.contains(lit)).collect();
            assert_eq!(taken.len(), self.cells.len(), "each cell takes one symbol");
            solver.add_clause(&convert(&taken.iter().map(|(_, lit)| -lit).collect::<Vec<_>>()));
            found.insert(taken.into_iter().map(|(symbol, _)| symbol).collect());
        }
        found
    }
}
