//! Each member of the portfolio by itself, and the presolve, against brute force.

use std::time::Duration;

use gramsat::{Method, Model, Outcome, SolveOptions, Status};
use serde_json::{Value, json};

use crate::encodings::matrix_with_costs;
use crate::languages::assert_optimum;
use crate::support::matrix::Matrix;
use crate::support::rule::Rule;
use crate::support::{for_seeds, model, one_thread, seeded_search};

/// Within the work of so many milliseconds. It ends early at the cost `enough`.
fn solve(model: &Model, method: Method, milliseconds: u64, enough: Option<i64>) -> Outcome {
    let mut options: SolveOptions = seeded_search();
    options.method = method;
    options.stop = options.stop.after_work_of(Duration::from_millis(milliseconds));
    let report = |progress: &gramsat::Progress| {
        if enough.is_some() && progress.objective == enough {
            options.stop.request();
        }
    };
    gramsat::solve(model, &options, report).unwrap()
}

#[test]
fn clause_learning_proves_each_optimum() {
    for_seeds(500, |rng| {
        let matrix = matrix_with_costs(rng);
        let outcome = solve(&model(&matrix.json), Method::Learning, 60_000, None);
        let optimum = matrix.solutions().into_values().min();
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.objective), (status, optimum), "{}", matrix.json);
    });
}

#[test]
fn swaps_reach_each_optimum() {
    for_seeds(500, |rng| {
        let matrix = matrix_with_costs(rng);
        let optimum = matrix.solutions().into_values().min();
        let outcome =
            solve(&model(&matrix.json), Method::Swaps, if optimum.is_some() { 3000 } else { 1 }, optimum);
        assert_eq!(outcome.objective, optimum, "{}", matrix.json);
    });
}

/// Most moves cost 2 or so, and every way to the optimum passes a spread of about 100,000.
#[test]
fn swaps_climb_a_wall_far_above_the_usual_rise() {
    let json = json!({
        "alphabet": ["a", "b"], "length": 3, "rows": 3,
        "constraints": [{"balance": {"weights": {"a": 100_003, "b": 1}}, "weight": 1, "shares": [27, 28, 42]}],
        "minimize": [{"costs": {"a": [2, 4, 4], "b": -1}}],
    });
    assert_eq!(solve(&model(&json), Method::Swaps, 3000, Some(-7)).objective, Some(-7));
}

/// The second column can only be `b b b`. Most starts lead instead to rosters that break one constraint each.
#[test]
fn swaps_leave_a_cycle_of_breaches() {
    let changes = [["a", "a"], ["a", "c"], ["b", "a"], ["b", "b"], ["b", "c"], ["c", "a"], ["c", "c"]];
    let stretch = json!({"stretch": {"lengths": {"a": [1, 2], "c": [2, 2]}, "changes": changes}});
    let json = json!({
        "alphabet": ["a", "b", "c"], "length": 2, "rows": 3,
        "constraints": [
            {"demand": {"c": [1, 1, 0]}, "over": -1, "on": "columns"},
            {"cyclic": stretch, "form": "rotations", "on": {"columns": [2]}},
            {"beside": ["b", "any"], "on": "rows"},
        ],
        "sets": {"any": ["a", "b", "c"]},
        "minimize": [{"costs": {"c": [0, 1]}}],
    });
    assert_eq!(solve(&model(&json), Method::Swaps, 3000, Some(-1)).objective, Some(-1));
}

#[test]
fn rules_on_overlapping_windows_keep_their_costs() {
    for_seeds(200, |rng| {
        let mut matrix = [Matrix::new(2, 2, 5), Matrix::new(3, 1, 6), Matrix::new(2, 1, 9)]
            .into_iter()
            .nth(rng.usize(..3))
            .unwrap();
        for _ in 0..rng.usize(1..4) {
            let rows = if rng.bool() { matrix.each_row() } else { matrix.on_rows(&[0]) };
            let scope = rows.in_random_windows(rng);
            let kind = ["hamming", "automaton", "edit", "or"][rng.usize(..4)];
            let rule = Rule::of_kind(kind, rng, matrix.setting(&scope, true), &|rng, setting| {
                Rule::random(rng, setting, 0)
            });
            matrix.require(rule, scope);
        }
        matrix.costs(rng, matrix.each_row());
        assert_optimum(
            &model(&matrix.json),
            matrix.solutions().into_values().min(),
            &matrix.json.to_string(),
        );
    });
}

/// So many cars of each class, and for each option its classes and "at most p in each q".
fn cars(counts: &[usize], options: &[(Vec<usize>, usize, usize)]) -> Value {
    let exactly =
        |(class, count): (usize, &usize)| json!({"among": {"symbols": [class], "min": count, "max": count}});
    let window = |(classes, p, q): &(Vec<usize>, usize, usize)| json!({"among": {"symbols": classes, "max": p}, "every": {"length": q, "step": 1}});
    let constraints: Vec<Value> =
        counts.iter().enumerate().map(exactly).chain(options.iter().map(window)).collect();
    json!({"alphabet": (0..counts.len()).collect::<Vec<_>>(), "length": counts.iter().sum::<usize>(), "constraints": constraints})
}

#[test]
fn implied_totals_lose_no_solution_and_show_what_cannot_fit() {
    for_seeds(150, |rng| {
        let counts: Vec<usize> = (0..3).map(|_| rng.usize(1..4)).collect();
        let mut option = || ((0..3).filter(|_| rng.bool()).collect(), rng.usize(1..3), rng.usize(2..4));
        let model = model(&cars(&counts, &[option(), option()]));
        let has_solution = gramsat::count(&model, &gramsat::Stop::default()).unwrap().bits() > 0;
        assert_eq!(gramsat::solve(&model, &one_thread(), |_| {}).unwrap().has_solution(), has_solution);
    });
    let crowded = model(&cars(&[21, 20, 20, 30, 29], &[(vec![0, 1, 2], 1, 2)]));
    assert_eq!(solve(&crowded, Method::Auto, 1000, None).status, Status::Infeasible);
}

/// Each number twice, with as many cells between.
fn langford(numbers: usize) -> Value {
    let pair = |number: usize| json!({"regex": format!("[^n{number}]* n{number} [^n{number}]{{{number}}} n{number} [^n{number}]*")});
    let alphabet: Vec<String> = (1..=numbers).map(|number| format!("n{number}")).collect();
    json!({"alphabet": alphabet, "length": 2 * numbers, "constraints": (1..=numbers).map(pair).collect::<Vec<_>>()})
}

/// Each row and each column is one of 800 random words.
fn word_square(rng: &mut fastrand::Rng) -> Value {
    let mut word = || (0..5).map(|_| rng.char('a'..='l')).collect::<Vec<_>>();
    let words: Vec<_> = (0..800).map(|_| word()).collect();
    json!({"length": 5, "rows": 5, "constraints": [{"table": words}, {"table": words, "on": "columns"}]})
}

#[test]
fn clause_learning_fills_word_squares() {
    for seed in 0..4 {
        let square = model(&word_square(&mut fastrand::Rng::with_seed(seed)));
        assert_eq!(solve(&square, Method::Learning, 2000, None).status, Status::Optimal, "seed {seed}");
    }
}

#[test]
fn a_member_gets_its_turn_while_the_main_search_is_still_being_built() {
    assert_eq!(solve(&model(&langford(19)), Method::Auto, 3000, None).status, Status::Optimal);
}

#[test]
fn one_thread_repeats_exactly_though_the_members_take_turns() {
    let costs: Vec<i64> = (0..60).map(|at| at * at % 7).collect();
    let soft = json!({"soft": {"not": {"regex": "o w o | w o w"}}, "distance": "hamming", "weight": 3, "every": {"length": 3, "step": 1}});
    let rules = json!([soft, {"demand": {"w": 5}, "exact": true}, {"balance": {"weights": {"w": costs}}, "weight": 1}]);
    let model = model(&json!({"alphabet": ["w", "o"], "length": 60, "rows": 11, "constraints": rules}));
    let run = || {
        let mut options = one_thread();
        options.stop = options.stop.after_work_of(Duration::from_millis(700));
        let mut heard = vec![];
        let outcome = gramsat::solve(&model, &options, |progress| heard.push(*progress)).unwrap();
        (outcome, heard)
    };
    let first = run();
    assert!(first.1.len() > 3);
    assert_eq!(first, run());
}
