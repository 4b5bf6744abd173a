//! Several rows, demand and costs, against brute force.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use gramsat::{Limit, ReadOptions, Rows, Status};
use serde_json::json;

use crate::languages::{assert_mixed, assert_optimum};
use crate::support::cnf::Cnf;
use crate::support::matrix::Matrix;
use crate::support::rule::Rule;
use crate::support::{NAMES, for_seeds, model, seeded_search, words};

pub fn random_matrix(rng: &mut Rng) -> Matrix {
    let (symbols, rows, length) =
        [(2, 2, 3), (2, 3, 3), (3, 2, 2), (3, 3, 2), (2, 2, 4), (3, 2, 3), (2, 4, 1)][rng.usize(..7)];
    let mut matrix = Matrix::new(symbols, rows, length);
    for _ in 0..rng.usize(1..5) {
        let scope = matrix.random_scope(rng);
        let scope = if rng.usize(..4) == 0 { scope.in_random_windows(rng) } else { scope };
        match rng.usize(..11) {
            10 => matrix.uneven_balance(rng, scope),
            8 => matrix.balance(rng, scope),
            9 => matrix.beside(rng, scope),
            0 => matrix.lex(rng.bool(), scope),
            1 | 2 => matrix.demand(rng, scope),
            3 | 4 => matrix.costs(rng, scope),
            _ => matrix.require(Rule::random(rng, matrix.setting(&scope, true), 1), scope),
        }
    }
    matrix
}

#[test]
fn random_matrices() {
    assert_mixed(700, random_matrix);
}

#[test]
fn shares_and_offsets() {
    assert_mixed(300, |rng| {
        let (symbols, rows, length) = [(2, 3, 3), (3, 2, 3), (2, 2, 4), (2, 4, 2)][rng.usize(..4)];
        let mut matrix = Matrix::new(symbols, rows, length);
        let scope = if rng.usize(..4) == 0 { matrix.random_scope(rng) } else { matrix.each_row() };
        matrix.uneven_balance(rng, scope);
        matrix.demand(rng, matrix.each_row());
        matrix.costs(rng, matrix.each_row());
        matrix
    });
}

/// Demand beside rules of company, in chains and in circles, with mentors that do and do not count toward it.
fn matrix_with_mentors(rng: &mut Rng) -> Matrix {
    let (symbols, rows, length) = [(2, 3, 2), (3, 3, 2), (2, 4, 2), (3, 2, 2)][rng.usize(..4)];
    let mut matrix = Matrix::new(symbols, rows, length);
    let some_rows = |matrix: &Matrix, rng: &mut Rng| {
        let mut listed: Vec<usize> = (0..rows).collect();
        rng.shuffle(&mut listed);
        matrix.on_rows(&listed[..rng.usize(2..=rows)])
    };
    for _ in 0..rng.usize(1..4) {
        let scope = some_rows(&matrix, rng);
        matrix.beside(rng, scope);
    }
    for _ in 0..2 {
        let scope = some_rows(&matrix, rng);
        matrix.demand(rng, scope);
    }
    matrix.costs(rng, matrix.each_row());
    matrix
}

#[test]
fn demand_with_mentors() {
    assert_mixed(300, matrix_with_mentors);
}

/// Ordering the rows may lose solutions, but only ones that are another's rows in a different order.
#[test]
fn bounds_and_row_order_keep_every_cost() {
    for_seeds(300, |rng| {
        let mut matrix = random_matrix(rng);
        matrix.costs(rng, matrix.each_row());
        let (model, solutions) = (model(&matrix.json), matrix.solutions());
        let bound = solutions
            .values()
            .nth(rng.usize(..solutions.len().max(1)))
            .map_or(0, |cost| cost - rng.i64(0..2));
        let wanted: BTreeSet<_> =
            solutions.into_iter().filter(|(_, cost)| *cost <= bound).map(|(cells, _)| cells).collect();
        let compact = rng.bool();
        let found = |ordered| {
            Cnf::new(&model, |options| {
                (options.bound, options.break_symmetry, options.compact) = (Some(bound), ordered, compact)
            })
            .models()
        };
        assert_eq!(found(false), wanted, "bound {bound}: {}", matrix.json);

        let sorted = |cells: &Vec<usize>| {
            let mut rows: Vec<_> = cells.chunks(matrix.length).map(<[usize]>::to_vec).collect();
            rows.sort();
            rows
        };
        let ordered = found(true);
        assert!(ordered.is_subset(&wanted));
        assert_eq!(
            ordered.iter().map(sorted).collect::<BTreeSet<_>>(),
            wanted.iter().map(sorted).collect(),
            "{}",
            matrix.json
        );
    });
}

/// Rows with rules of their own, tied by demand. Too large to list, so solved row by row over the cover so far.
struct Rota {
    json: serde_json::Value,
    /// For each kind of row: its words, with their costs.
    kinds: Vec<Vec<(Vec<usize>, i64)>>,
    needs: Vec<i64>,
    under: Option<i64>,
    over: Option<i64>,
}

impl Rota {
    /// `rows_of_kind` gives the `on` of each kind of row.
    fn random(rng: &mut Rng, rows_of_kind: &[serde_json::Value], most: i64) -> Self {
        let (symbols, length) = (rng.usize(2..4), rng.usize(4..7));
        let (mut json, mut kinds) = (Matrix::new(symbols, 1, length).json, vec![]);
        for on in rows_of_kind {
            let mut one = Matrix::new(symbols, 1, length);
            let setting = one.setting(&one.each_row(), rng.bool());
            for kind in [["stretch", "automaton", "grammar"][rng.usize(..3)], "among", "linear"]
                .into_iter()
                .take(rng.usize(1..4))
            {
                // A rule that leaves few words makes a dull problem.
                let rules =
                    std::iter::repeat_with(|| Rule::of_kind(kind, rng, setting, &|_, _| unreachable!()));
                let roomy = rules.take(20).find(|rule| {
                    words(symbols, length).filter(|w| one.cost(w).and(rule.cost(w)).is_some()).count() > 5
                });
                if let Some(rule) = roomy {
                    one.require(rule, one.each_row());
                }
            }
            one.costs(rng, one.each_row());
            for key in ["constraints", "minimize"] {
                for mut entry in one.json[key].as_array().unwrap().clone() {
                    entry["on"] = on.clone();
                    json[key].as_array_mut().unwrap().push(entry);
                }
            }
            kinds.push(one.solutions().into_iter().collect());
        }
        let needs: Vec<i64> = (0..length).map(|_| rng.i64(0..=most)).collect();
        let (under, over) = (rng.bool().then(|| rng.i64(0..20)), (rng.usize(..4) > 0).then(|| rng.i64(0..3)));
        let mut demand = json!({"demand": {NAMES[0]: needs}, "exact": true});
        for (key, cost) in [("under", under), ("over", over)].into_iter().filter(|(_, cost)| cost.is_some()) {
            demand[key] = json!({"a": cost});
        }
        json["constraints"].as_array_mut().unwrap().push(demand);
        Rota { json, kinds, needs, under, over }
    }

    fn optimum(&self, kind_of_row: impl Iterator<Item = usize>) -> Option<i64> {
        let mut best = HashMap::from([(vec![0; self.needs.len()], 0)]);
        for kind in kind_of_row {
            let mut next = HashMap::new();
            for ((cover, so_far), (word, cost)) in
                best.iter().flat_map(|state| self.kinds[kind].iter().map(move |word| (state, word)))
            {
                let cover: Vec<i64> =
                    cover.iter().zip(word).map(|(count, &symbol)| count + i64::from(symbol == 0)).collect();
                let known = next.entry(cover).or_insert(i64::MAX);
                *known = (so_far + cost).min(*known);
            }
            best = next;
        }
        let penalty = |(count, need): (&i64, &i64)| match count - need {
            0 => Some(0),
            extra @ 1.. => Some(extra * self.over?),
            short => Some(-short * self.under?),
        };
        best.iter()
            .filter_map(|(cover, cost)| {
                Some(cost + cover.iter().zip(&self.needs).map(penalty).sum::<Option<i64>>()?)
            })
            .min()
    }
}

#[test]
fn prices_lose_no_optimum() {
    for_seeds(120, |rng| {
        let mut rota = Rota::random(rng, &[json!({"rows": [1, 2, 4]}), json!({"rows": [3]})], 3);
        rota.json["rows"] = 4.into();
        let (text, optimum) = (rota.json.to_string(), rota.optimum([0, 0, 1, 0].into_iter()));
        assert_optimum(&model(&rota.json), optimum, &text);

        // So little room keeps the sums out of the rows' circuits, and the beam search must handle them.
        let mut cramped = ReadOptions::default();
        cramped.limits.set(Limit::Circuit, 400).unwrap();
        match gramsat::solve(
            &gramsat::parse(text.as_bytes(), "rota.json", &cramped).unwrap(),
            &seeded_search(),
            |_| {},
        ) {
            Err(gramsat::Error::Limit { .. }) => {}
            outcome => assert_eq!(
                outcome.map(|outcome| (outcome.objective, outcome.bound)).unwrap(),
                (optimum, optimum),
                "{text}"
            ),
        }
    });
}

#[test]
fn fewest_rows_then_least_cost() {
    for_seeds(80, |rng| {
        let mut rota = Rota::random(rng, &[json!("rows")], 1);
        rota.json["rows"] = "min".into();
        let model = model(&rota.json);
        assert_eq!(model.rows(), Rows::Min);
        let most = rota.needs.iter().sum::<i64>() as usize;
        let fewest = (0..=most).find_map(|rows| Some((rows, rota.optimum(std::iter::repeat_n(0, rows))?)));
        for method in [gramsat::Method::Priced, gramsat::Method::Plain] {
            let mut options = seeded_search();
            options.method = method;
            let outcome = gramsat::solve(&model, &options, |_| {})
                .unwrap_or_else(|error| panic!("{error}: {}", rota.json));
            assert_eq!(
                outcome.objective.map(|cost| (outcome.rows.len(), cost)),
                fewest,
                "{method:?}: {}",
                rota.json
            );
            assert_eq!(outcome.status, if fewest.is_some() { Status::Optimal } else { Status::Infeasible });
            assert!(fewest.is_none_or(|(rows, _)| outcome.rows_bound == Some(rows)));
        }
    });
}
