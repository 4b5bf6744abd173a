//! The formulas of certificates, against brute force. scripts/test_proofs.py has VeriPB check the proofs.

use std::collections::BTreeMap;

use gramsat::{Certificate, Status};

use crate::matrices::random_matrix;
use crate::support::{Desk, NAMES, Word, for_seeds, model, one_thread};

type Terms = Vec<(usize, i64)>;

#[derive(Default)]
struct Opb {
    /// Each sum is at least its number.
    constraints: Vec<(Terms, i64)>,
    objective: Terms,
    /// Each variable with its row, position and symbol.
    cells: Vec<(usize, [usize; 3])>,
    variables: usize,
}

impl Opb {
    fn parse(text: &str) -> Opb {
        let (mut opb, mut promised) = (Opb::default(), 0);
        let terms = |words: &[&str]| -> Terms {
            words.chunks(2).map(|term| (term[1][1..].parse().unwrap(), term[0].parse().unwrap())).collect()
        };
        for line in text.lines() {
            let number = |word: &str| word.parse::<usize>().unwrap();
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["*", "#variable=", variables, _, count] => {
                    (opb.variables, promised) = (number(variables), number(count))
                }
                ["*", "cell", lit, row, at, name] => opb.cells.push((
                    number(lit),
                    [number(row), number(at), NAMES.iter().position(|own| *own == name).unwrap()],
                )),
                ["*", ..] => {}
                ["min:", ref words @ .., ";"] => opb.objective = terms(words),
                [ref words @ .., relation, value, ";"] => {
                    let (sum, value): (_, i64) = (terms(words), value.parse().unwrap());
                    opb.constraints.extend(
                        (relation == "=").then(|| (sum.iter().map(|&(x, a)| (x, -a)).collect(), -value)),
                    );
                    opb.constraints.push((sum, value));
                    promised -= 1;
                }
                _ => panic!("not OPB: {line}"),
            }
        }
        assert_eq!(promised, 0);
        opb.cells.sort_by_key(|cell| cell.1);
        opb
    }

    fn propagated(&self, mut values: Vec<Option<bool>>) -> Option<Vec<Option<bool>>> {
        loop {
            let before = values.clone();
            for (terms, min) in &self.constraints {
                let most: i64 =
                    terms.iter().map(|&(x, a)| values[x].map_or(a.max(0), |own| a * i64::from(own))).sum();
                (most >= *min).then_some(())?;
                terms
                    .iter()
                    .filter(|term| term.1.abs() > most - min)
                    .for_each(|&(x, a)| _ = values[x].get_or_insert(a > 0));
            }
            if values == before {
                return Some(values);
            }
        }
    }

    /// Gives each assignment of the cells that has a model the least cost of one.
    fn search(&self, values: Vec<Option<bool>>, found: &mut BTreeMap<Word, i64>, budget: &mut usize) {
        *budget = budget.saturating_sub(self.constraints.len());
        let Some(values) = self.propagated(values).filter(|_| *budget > 0) else { return };
        let open_cell = self.cells.iter().map(|cell| cell.0).find(|&x| values[x].is_none());
        let word: Word =
            self.cells.iter().filter(|cell| values[cell.0] == Some(true)).map(|cell| cell.1[2]).collect();
        let least: i64 =
            self.objective.iter().map(|&(x, a)| values[x].map_or(a.min(0), |own| a * i64::from(own))).sum();
        if open_cell.is_none() && found.get(&word).is_some_and(|&known| known <= least) {
            return;
        }
        let Some(open) = open_cell.or((1..=self.variables).find(|&x| values[x].is_none())) else {
            found.insert(word, least);
            return;
        };
        for value in [false, true] {
            let mut values = values.clone();
            values[open] = Some(value);
            self.search(values, found, budget);
        }
    }
}

#[test]
fn formulas_have_just_the_solutions_and_proofs_reach_the_optimum() {
    let [unfinished, cases] = [0, 0].map(std::cell::Cell::new);
    for_seeds(200, |rng| {
        let matrix = random_matrix(rng);
        let (model, solutions, mut text) = (model(&matrix.json), matrix.solutions(), vec![]);
        gramsat::encode_for_proof(&model, &mut text).unwrap();
        let (opb, mut found) = (Opb::parse(&String::from_utf8(text).unwrap()), BTreeMap::new());
        // This plain search is too slow to finish one case in ten. What it has found by then must still be right.
        let mut budget = 1_000_000;
        opb.search(vec![None; opb.variables + 1], &mut found, &mut budget);
        let is_sound =
            found.iter().all(|(word, cost)| solutions.get(word).is_some_and(|least| least <= cost));
        assert!(found == solutions || (budget == 0 && is_sound), "{}", matrix.json);
        unfinished.set(unfinished.get() + usize::from(budget == 0));
        cases.set(cases.get() + 1);

        let outcome = gramsat::solve(&model, &one_thread(), |_| {}).unwrap();
        let wanted = match outcome.objective {
            _ if outcome.status == Status::Infeasible => Certificate::Infeasible,
            cost => cost.map_or(Certificate::Solution, Certificate::Bound),
        };
        let certified = gramsat::certify(&model, &outcome, &one_thread(), std::io::sink()).unwrap();
        match certified.certificate {
            Some(Certificate::Bound(least)) if matrix.has_huge_costs() => {
                assert!(Some(least) <= outcome.objective)
            }
            certificate => assert_eq!(certificate, Some(wanted), "{}", matrix.json),
        }
    });
    assert!(unfinished.get() * 6 < cases.get(), "{unfinished:?}");
}

#[test]
fn encode_writes_the_same_bytes_and_a_failure_leaves_no_file() {
    let desk = Desk::new();
    desk.sh("gramsat solve instances/kiosk.csv --proof p")
        .exits(0)
        .says("certified: the cost is the least possible, with the 3 employees");
    desk.sh("gramsat encode instances/kiosk.csv --rows 3 --for-proof | cmp - p.opb").exits(0);
    desk.sh("gramsat solve instances/kiosk.csv --proof q --limit formula=50000")
        .exits(1)
        .says("formula limit");
    assert_eq!(desk.sh("ls -A").out, "grammars\ninstances\np.opb\np.pbp\n");
}
