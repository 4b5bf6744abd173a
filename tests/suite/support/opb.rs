//! Reads OPB as any other solver would, and solves it by clause learning on binary adders.

use std::collections::{BTreeMap, VecDeque};

use varisat::{ExtendFormula, Lit, Solver, Var};

use super::{NAMES, Word};

/// Variables, from 1, with their coefficients.
type Terms = Vec<(usize, i64)>;

pub struct Opb {
    solver: Solver<'static>,
    falsehood: Lit,
    objective: Total,
    /// By row and position: each possible symbol, with its literal.
    cells: BTreeMap<(usize, usize), BTreeMap<usize, Lit>>,
}

/// A sum, as its least value and the bits of what it has above that, lowest first.
#[derive(Clone, Default)]
struct Total {
    least: i64,
    bits: Vec<Lit>,
}

fn terms(words: &[&str]) -> Terms {
    words.chunks(2).map(|term| (term[1][1..].parse().unwrap(), term[0].parse().unwrap())).collect()
}

fn variable(number: usize) -> Lit {
    Var::from_dimacs(number as isize).positive()
}

/// A clause, or a short constraint such as the flow through a node, which an adder would keep from propagating.
fn as_clauses(terms: &Terms, min: i64) -> Option<Vec<Vec<Lit>>> {
    let lit = |&(number, coefficient): &(usize, i64)| variable(number) ^ (coefficient < 0);
    let needed = min - terms.iter().map(|term| term.1.min(0)).sum::<i64>();
    if needed > 0 && terms.iter().all(|term| term.1.abs() >= needed) {
        return Some(vec![terms.iter().map(lit).collect()]);
    }
    let subsets = (terms.len() <= 6).then(|| 0..1u32 << terms.len())?;
    let clause = |subset: u32| {
        let (inside, outside): (Vec<_>, Vec<_>) =
            terms.iter().zip(0..).partition(|(_, index)| subset >> index & 1 == 1);
        let is_needed = outside.iter().map(|(term, _)| term.1.abs()).sum::<i64>() < needed;
        is_needed.then(|| inside.iter().map(|(term, _)| lit(term)).collect())
    };
    Some(subsets.filter_map(clause).collect())
}

impl Opb {
    pub fn parse(text: &str) -> Opb {
        let number = |word: &str| word.parse::<usize>().unwrap();
        let header: Vec<&str> = text.lines().next().unwrap().split(' ').collect();
        let falsehood = variable(number(header[2]) + 1);
        let mut opb =
            Opb { solver: Solver::new(), falsehood, objective: Total::default(), cells: BTreeMap::new() };
        opb.solver.add_clause(&[!falsehood]);
        let mut constraints = 0;
        for line in text.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["*", "cell", lit, row, at, name] => {
                    let symbol = NAMES.iter().position(|own| *own == name).unwrap();
                    opb.cells
                        .entry((number(row), number(at)))
                        .or_default()
                        .insert(symbol, variable(number(lit)));
                }
                ["*", ..] => {}
                ["min:", ref words @ .., ";"] => opb.objective = opb.total(&terms(words)),
                [ref words @ .., relation, value, ";"] => {
                    opb.require(&terms(words), value.parse().unwrap(), relation == "=");
                    constraints += 1;
                }
                _ => panic!("not OPB: {line}"),
            }
        }
        assert_eq!(constraints, number(header[4]));
        opb
    }

    /// Whether the formula has a model with these cells, whose objective is at most `most`.
    pub fn allows(&mut self, word: &Word, most: i64) -> bool {
        let taken = self.cells.values().zip(word).map(|(options, symbol)| options.get(symbol).copied());
        let Some(mut assumed) = taken.collect::<Option<Vec<Lit>>>() else { return false };
        let is_cheap = self.solver.new_lit();
        self.at_most(&self.objective.clone(), most, is_cheap);
        assumed.push(is_cheap);
        self.solver.assume(&assumed);
        self.solver.solve().unwrap()
    }

    fn require(&mut self, terms: &Terms, min: i64, is_exact: bool) {
        let negated: Terms = terms.iter().map(|&(variable, coefficient)| (variable, -coefficient)).collect();
        match as_clauses(terms, min) {
            Some(clauses) => clauses.iter().for_each(|clause| self.solver.add_clause(clause)),
            None => {
                let total = self.total(&negated);
                self.at_most(&total, -min, !self.falsehood);
            }
        }
        if is_exact {
            self.require(&negated, -min, false);
        }
    }

    fn total(&mut self, terms: &Terms) -> Total {
        let mut total = Total { least: terms.iter().map(|term| term.1.min(0)).sum(), bits: vec![] };
        let mut carries = vec![];
        while !carries.is_empty() || terms.iter().any(|term| term.1.abs() >> total.bits.len() > 0) {
            let with_bit = terms.iter().filter(|term| term.1.abs() >> total.bits.len() & 1 == 1);
            let lits = with_bit.map(|&(number, coefficient)| variable(number) ^ (coefficient < 0));
            let mut column: VecDeque<Lit> = lits.chain(std::mem::take(&mut carries)).collect();
            while column.len() > 1 {
                let inputs = [(); 3].map(|()| column.pop_front().unwrap_or(self.falsehood));
                column.push_back(self.gate(inputs, |ones| ones % 2 == 1));
                carries.push(self.gate(inputs, |ones| ones > 1));
            }
            total.bits.push(column.pop_front().unwrap_or(self.falsehood));
        }
        total
    }

    /// A literal that is true just when the number of true inputs passes the test.
    fn gate(&mut self, inputs: [Lit; 3], test: impl Fn(u32) -> bool) -> Lit {
        let output = self.solver.new_lit();
        for values in 0u32..8 {
            let mut clause: Vec<Lit> =
                (0..3).map(|index| inputs[index] ^ (values >> index & 1 == 1)).collect();
            clause.push(output ^ !test(values.count_ones()));
            self.solver.add_clause(&clause);
        }
        output
    }

    fn at_most(&mut self, Total { least, bits }: &Total, most: i64, when: Lit) {
        let room = i128::from(most) - i128::from(*least);
        if room < 0 {
            return self.solver.add_clause(&[!when]);
        }
        let has = |bit: &usize| room >> bit & 1 == 1;
        for lacking in (0..bits.len()).filter(|bit| !has(bit) && room >> bits.len() == 0) {
            let set = (lacking + 1..bits.len()).filter(has).chain([lacking]);
            self.solver.add_clause(&set.map(|bit| !bits[bit]).chain([!when]).collect::<Vec<_>>());
        }
    }
}
