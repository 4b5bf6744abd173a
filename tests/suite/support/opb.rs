//! Reads OPB as any other solver would, and finds what it charges for a word.
//!
//! Flows are solved by propagation, with each independent part by itself. Clauses have adders, and need learning.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use varisat::{ExtendFormula, Lit};

use super::{NAMES, Word};

/// Variables, from 1, with their coefficients.
type Terms = Vec<(usize, i64)>;

/// By variable.
type Values = Vec<Option<bool>>;

/// Open variables, and the constraints that tie them, each with its slack.
type Part = (Vec<usize>, Vec<(usize, i64)>);

#[derive(Default)]
pub struct Opb {
    /// Terms, and the least that they may add up to.
    constraints: Vec<(Terms, i64)>,
    /// By variable: the constraints that have it.
    uses: Vec<Vec<usize>>,
    /// By variable.
    costs: Vec<i64>,
    /// By row and position: each possible symbol, with its variable.
    cells: BTreeMap<(usize, usize), BTreeMap<usize, usize>>,
    solved: HashMap<Part, Option<i64>>,
    clauses: Option<varisat::Solver<'static>>,
}

fn terms(words: &[&str]) -> Terms {
    words.chunks(2).map(|term| (term[1][1..].parse().unwrap(), term[0].parse().unwrap())).collect()
}

impl Opb {
    pub fn parse(text: &str) -> Opb {
        let number = |word: &str| word.parse::<usize>().unwrap();
        let header: Vec<&str> = text.lines().next().unwrap().split(' ').collect();
        let variables = number(header[2]) + 1;
        let mut opb = Opb { uses: vec![vec![]; variables], costs: vec![0; variables], ..Opb::default() };
        let mut constraints = 0;
        for line in text.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["*", "cell", variable, row, at, name] => {
                    let symbol = NAMES.iter().position(|own| *own == name).unwrap();
                    opb.cells.entry((number(row), number(at))).or_default().insert(symbol, number(variable));
                }
                ["*", ..] => {}
                ["min:", ref words @ .., ";"] => {
                    for (variable, cost) in terms(words) {
                        opb.costs[variable] += cost;
                    }
                }
                [ref words @ .., relation, value, ";"] => {
                    let signs = if relation == "=" { &[1, -1][..] } else { &[1] };
                    for &sign in signs {
                        opb.require(&terms(words), value.parse().unwrap(), sign);
                    }
                    constraints += 1;
                }
                _ => panic!("not OPB: {line}"),
            }
        }
        assert_eq!(constraints, number(header[4]));
        Opb { clauses: opb.as_clauses(), ..opb }
    }

    fn require(&mut self, terms: &Terms, min: i64, sign: i64) {
        for &(variable, _) in terms {
            self.uses[variable].push(self.constraints.len());
        }
        self.constraints
            .push((terms.iter().map(|&(variable, weight)| (variable, sign * weight)).collect(), sign * min));
    }

    /// The least objective of a model with these cells.
    pub fn least_cost(&mut self, word: &Word) -> Option<i64> {
        let mut values = vec![None; self.costs.len()];
        for (options, symbol) in self.cells.values().zip(word) {
            values[*options.get(symbol)?] = Some(true);
        }
        if let Some(solver) = &mut self.clauses {
            let taken = (0..values.len()).filter(|&variable| values[variable].is_some());
            return Opb::least_by_digits(
                solver,
                &self.costs,
                taken.map(|variable| Lit::from_index(variable, true)).collect(),
            );
        }
        let everything: Vec<usize> = (1..values.len()).collect();
        self.least(&everything, values, (0..self.constraints.len()).collect())
    }

    /// The least cost of these variables, once the constraints that have changed are propagated.
    fn least(&mut self, variables: &[usize], mut values: Values, changed: Vec<usize>) -> Option<i64> {
        self.propagate(&mut values, changed)?;
        let mut cost: i64 =
            variables.iter().filter(|&&v| values[v] == Some(true)).map(|&v| self.costs[v]).sum();
        let mut is_placed: Vec<bool> = values.iter().map(Option::is_some).collect();
        for &variable in variables {
            if !is_placed[variable] {
                let part = self.part_of(variable, &values, &mut is_placed);
                cost += self.least_of_part(part, &values)?;
            }
        }
        Some(cost)
    }

    fn least_of_part(&mut self, part: Part, values: &Values) -> Option<i64> {
        if let Some(&known) = self.solved.get(&part) {
            return known;
        }
        let best = self.branch(&part, values);
        self.solved.insert(part, best);
        best
    }

    /// If all the constraints are clauses, and the objective is a constant and a binary number.
    fn as_clauses(&self) -> Option<varisat::Solver<'static>> {
        let mut solver = varisat::Solver::new();
        let mut is_fixed = vec![false; self.costs.len()];
        for (terms, min) in &self.constraints {
            let needed = min - terms.iter().map(|term| term.1.min(0)).sum::<i64>();
            (needed == 1).then_some(())?;
            let clause: Vec<Lit> =
                terms.iter().map(|&(variable, weight)| Lit::from_index(variable, weight > 0)).collect();
            for lit in &clause {
                is_fixed[lit.index()] |= clause.len() == 1;
            }
            solver.add_clause(&clause);
        }
        let mut digits: Vec<i64> = self
            .costs
            .iter()
            .zip(is_fixed)
            .filter(|&(&cost, is_fixed)| cost != 0 && !is_fixed)
            .map(|(&cost, _)| cost)
            .collect();
        digits.sort_unstable();
        let is_binary =
            digits.iter().all(|&digit| digit > 0) && digits.windows(2).all(|pair| pair[1] >= 2 * pair[0]);
        is_binary.then_some(solver)
    }

    /// Each digit, from the highest, is 0 if it can be.
    fn least_by_digits(solver: &mut varisat::Solver, costs: &[i64], mut assumed: Vec<Lit>) -> Option<i64> {
        let mut allows = |assumed: &[Lit]| {
            solver.assume(assumed);
            solver.solve().unwrap()
        };
        allows(&assumed).then_some(())?;
        let mut digits: Vec<usize> = (0..costs.len()).filter(|&variable| costs[variable] != 0).collect();
        digits.sort_by_key(|&variable| -costs[variable]);
        let mut cost = 0;
        for digit in digits {
            assumed.push(Lit::from_index(digit, false));
            if !allows(&assumed) {
                assumed.pop();
                cost += costs[digit];
            }
        }
        Some(cost)
    }

    fn branch(&mut self, part: &Part, values: &Values) -> Option<i64> {
        let ideal: i64 = part.0.iter().map(|&variable| self.costs[variable].min(0)).sum();
        let ideal_value = |variable: usize| values[variable].unwrap_or(self.costs[variable] < 0);
        let is_broken = |(terms, min): &&(Terms, i64)| {
            terms.iter().filter(|term| ideal_value(term.0)).map(|term| term.1).sum::<i64>() < *min
        };
        let broken = part.1.iter().map(|&(index, _)| &self.constraints[index]).filter(is_broken);
        let Some((terms, _)) = broken.min_by_key(|(terms, _)| terms.len()) else { return Some(ideal) };
        // Mending one constraint after another follows a flow. A long number in unary is better halved.
        let dearest =
            part.0.iter().map(|&variable| self.costs[variable].abs()).max().filter(|&cost| cost > 0);
        let digits: Vec<usize> =
            part.0.iter().copied().filter(|&variable| Some(self.costs[variable].abs()) == dearest).collect();
        let could_mend = |&&(variable, weight): &&(usize, i64)| {
            values[variable].is_none() && ideal_value(variable) != (weight > 0)
        };
        let mending = terms.iter().filter(could_mend).max_by_key(|term| term.1.abs())?.0;
        let variable = if digits.len() > 16 { digits[digits.len() / 2] } else { mending };
        let is_reward = self.costs[variable] < 0;
        let mut best: Option<i64> = None;
        for value in [is_reward, !is_reward] {
            if best.is_none_or(|best| best > ideal + self.costs[variable].abs()) {
                let mut values = values.clone();
                values[variable] = Some(value);
                best = self.least(&part.0, values, self.uses[variable].clone()).into_iter().chain(best).min();
            }
        }
        best
    }

    fn part_of(&self, first: usize, values: &Values, is_placed: &mut [bool]) -> Part {
        let mut variables = vec![];
        let mut slacks = BTreeMap::new();
        let mut todo = vec![first];
        while let Some(variable) = todo.pop() {
            if std::mem::replace(&mut is_placed[variable], true) {
                continue;
            }
            variables.push(variable);
            for &index in &self.uses[variable] {
                slacks.entry(index).or_insert_with(|| {
                    let open = self.constraints[index].0.iter().filter(|(other, _)| values[*other].is_none());
                    let slack = self.slack(index, values);
                    let can_fail = open.clone().map(|(_, weight)| weight.abs()).sum::<i64>() > slack;
                    todo.extend(open.map(|(other, _)| *other).filter(|_| can_fail));
                    can_fail.then_some(slack)
                });
            }
        }
        variables.sort_unstable();
        (variables, slacks.into_iter().filter_map(|(index, slack)| Some((index, slack?))).collect())
    }

    /// By how much a constraint could still be passed.
    fn slack(&self, index: usize, values: &Values) -> i64 {
        let (terms, min) = &self.constraints[index];
        terms
            .iter()
            .filter(|&&(v, weight)| values[v].unwrap_or(weight > 0))
            .map(|(_, weight)| weight)
            .sum::<i64>()
            - min
    }

    fn propagate(&self, values: &mut Values, changed: Vec<usize>) -> Option<()> {
        let shortest_first = |index: &usize| (self.constraints[*index].0.len(), *index);
        let mut changed: BTreeSet<_> = changed.iter().map(shortest_first).collect();
        while let Some((_, index)) = changed.pop_first() {
            let slack = Some(self.slack(index, values)).filter(|&slack| slack >= 0)?;
            for &(variable, weight) in &self.constraints[index].0 {
                if values[variable].is_none() && weight.abs() > slack {
                    values[variable] = Some(weight > 0);
                    changed.extend(self.uses[variable].iter().map(shortest_first));
                }
            }
        }
        Some(())
    }
}
