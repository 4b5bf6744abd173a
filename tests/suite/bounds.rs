//! Branch and cut, the constraints that count in a bound, and the account of what each technique earns.

use std::time::Duration;

use fastrand::Rng;
use gramsat::{Ledger, Method, Model, Outcome, SolveOptions, Status, Technique};
use serde_json::{Value, json};

use crate::encodings::matrix_with_costs;
use crate::support::{Desk, for_seeds, model, seeded_search};

/// Within the work of so many seconds, so that no verdict depends on the clock.
fn options(method: Method, seconds: f64, without: &[Technique]) -> SolveOptions {
    let mut options = seeded_search();
    options.method = method;
    options.without = without.to_vec();
    options.stop = options.stop.after_work_of(Duration::from_secs_f64(seconds));
    options
}

fn solve(model: &Model, options: &SolveOptions) -> Outcome {
    gramsat::solve(model, options, |_| {}).unwrap()
}

#[track_caller]
fn assert_proves(instance: &Value, options: &SolveOptions, optimum: Option<i64>) {
    let outcome = solve(&model(instance), options);
    let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
    assert_eq!((outcome.status, outcome.objective), (status, optimum), "{:?}: {instance}", options.without);
}

const ALL_BUT_PRICES: [Technique; 3] = [Technique::Cuts, Technique::Learning, Technique::Swaps];

#[test]
fn each_search_of_branch_and_cut_proves_each_optimum() {
    for_seeds(600, |rng| {
        let matrix = matrix_with_costs(rng);
        let optimum = matrix.solutions().into_values().min();
        for without in [Technique::Branching, Technique::Propagation] {
            assert_proves(&matrix.json, &options(Method::Cuts, 60.0, &[without]), optimum);
        }
    });
}

/// Items with gains, and for each sum their weights. A third of each total weight may be taken.
struct Knapsack {
    gains: Vec<i64>,
    weights: Vec<Vec<i64>>,
}

impl Knapsack {
    fn random(rng: &mut Rng, items: usize, sums: usize, heaviest: i64) -> Self {
        let mut amounts = || (0..items).map(|_| rng.i64(heaviest / 10..heaviest)).collect();
        Knapsack { gains: amounts(), weights: (0..sums).map(|_| amounts()).collect() }
    }

    fn capacities(&self) -> Vec<i64> {
        self.weights.iter().map(|weights| weights.iter().sum::<i64>() / 3).collect()
    }

    fn json(&self) -> Value {
        let limit = |(weights, max)| json!({"linear": {"weights": {"in": weights}, "max": max}});
        let limits: Vec<Value> = self.weights.iter().zip(self.capacities()).map(limit).collect();
        let costs: Vec<i64> = self.gains.iter().map(|gain| -gain).collect();
        json!({"alphabet": ["out", "in"], "length": costs.len(), "constraints": limits, "minimize": [{"costs": {"in": costs}}]})
    }

    /// Tries every set of the items from `item` on that fits.
    fn most_gain(&self, item: usize, room: &[i64]) -> i64 {
        let Some(gain) = self.gains.get(item) else { return 0 };
        let left: Vec<i64> =
            room.iter().zip(&self.weights).map(|(room, weights)| room - weights[item]).collect();
        let with_it = left.iter().all(|&room| room >= 0).then(|| gain + self.most_gain(item + 1, &left));
        self.most_gain(item + 1, room).max(with_it.unwrap_or(0))
    }

    /// With one sum: the optimum of the linear relaxation, which takes the items by their gain for each unit of weight.
    fn relaxed_gain(&self) -> f64 {
        let mut items: Vec<(f64, f64)> = self
            .gains
            .iter()
            .zip(&self.weights[0])
            .map(|(&gain, &weight)| (gain as f64, weight as f64))
            .collect();
        items.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
        let (mut room, mut total) = (self.capacities()[0] as f64, 0.0);
        for (gain, weight) in items {
            let part = (room / weight).min(1.0);
            total += part * gain;
            room -= part * weight;
        }
        total
    }
}

#[test]
fn knapsacks_are_proved_whatever_their_weights() {
    for_seeds(40, |rng| {
        let (sums, heaviest) =
            (rng.usize(1..6), rng.choice([20, 1000, 10_000_000, 100_000_000_000]).unwrap());
        let knapsack = Knapsack::random(rng, 17, sums, heaviest);
        let optimum = -knapsack.most_gain(0, &knapsack.capacities());
        for method in [Method::Auto, Method::Cuts] {
            assert_proves(&knapsack.json(), &options(method, 5.0, &[]), Some(optimum));
        }
    });
}

#[test]
fn large_knapsacks_are_proved_within_the_relaxation() {
    for (items, heaviest) in [(30, 10_000_000), (60, 10_000_000), (200, 1000)] {
        let knapsack = Knapsack::random(&mut Rng::with_seed(1), items, 1, heaviest);
        let outcome = solve(&model(&knapsack.json()), &options(Method::Auto, 2.0, &[]));
        assert_eq!(outcome.status, Status::Optimal);
        let gap = 1.0 + outcome.objective.unwrap() as f64 / knapsack.relaxed_gain();
        assert!((0.0..0.02).contains(&gap), "{gap}");
    }
    let five = Knapsack::random(&mut Rng::with_seed(1), 40, 5, 1000);
    assert_eq!(solve(&model(&five.json()), &options(Method::Auto, 5.0, &[])).status, Status::Optimal);
}

/// Heavy weights are rounded to about one part in 65,000.
#[test]
fn prices_alone_reach_the_relaxation_of_a_sum_with_any_weights() {
    for heaviest in [1000, 10_000_000, 100_000_000_000] {
        let knapsack = Knapsack::random(&mut Rng::with_seed(2), 60, 1, heaviest);
        let outcome = solve(&model(&knapsack.json()), &options(Method::Priced, 0.5, &ALL_BUT_PRICES));
        let bound = -outcome.bound.unwrap() as f64;
        assert!(bound <= 1.001 * knapsack.relaxed_gain(), "{heaviest}: {bound} {}", knapsack.relaxed_gain());
    }
}

/// Each piece has a cheap spelling of one `h` or two, and a dear one of none. Any 20 letters may have seven.
fn spelling(pieces: usize) -> Value {
    let rng = &mut Rng::with_seed(3);
    let text: Vec<String> = (0..pieces).map(|_| format!("P{}", rng.usize(..8))).collect();
    let mut rules = vec![format!("Text -> {}", text.join(" "))];
    for kind in 0..8 {
        let cheap = rng.choice(["h h l", "l h h", "h l h", "l h l"]).unwrap();
        rules.push(format!("P{kind}[cost {}] -> {cheap}", rng.usize(..30)));
        rules.push(format!("P{kind}[cost {}] -> l l l", rng.usize(60..90)));
    }
    let window = json!({"among": {"symbols": ["h"], "max": 7}, "every": {"length": 20, "step": 1}});
    json!({"alphabet": ["h", "l"], "length": 3 * pieces, "constraints": [{"grammar": rules.join("\n")}, window]})
}

#[test]
fn one_long_row_with_sliding_sums_is_proved() {
    let short = solve(&model(&spelling(12)), &options(Method::Learning, 60.0, &[]));
    assert_proves(&spelling(12), &options(Method::Cuts, 5.0, &[]), short.objective);
    assert_eq!(solve(&model(&spelling(60)), &options(Method::Auto, 20.0, &[])).status, Status::Optimal);
}

/// A machine makes one batch in a period, each by its date. Stock costs, and so does a change of product.
#[test]
fn lot_sizing_is_proved_at_the_optimum_that_clause_learning_finds() {
    for_seeds(6, |rng| {
        let (periods, names) = (12, ["p", "q", "r"]);
        let mut machine = vec!["start idle".to_owned(), "accept p q r".into(), "idle none idle".into()];
        for to in names {
            machine.extend([format!("idle {to} {to}"), format!("{to} none {to}")]);
            let cost = |from| usize::from(from != to) * (100 + rng.usize(..100));
            machine.extend(
                names.iter().zip(names.map(cost)).map(|(from, cost)| format!("{from} {to} {to} cost {cost}")),
            );
        }
        let mut rules = vec![json!({"automaton": machine.join("\n")})];
        let mut due = [0; 3];
        for date in 4..=periods {
            let product = rng.usize(..3);
            due[product] += 1;
            let cells: Vec<_> = (1..=date).map(|at| [1, at]).collect();
            rules.push(
                json!({"among": {"symbols": [names[product]], "min": due[product]}, "on": {"cells": cells}}),
            );
        }
        let stock: Vec<usize> = (0..periods).map(|at| 10 * (periods - at)).collect();
        let costs = json!([{"costs": {"p": stock, "q": stock, "r": stock}}]);
        let lots = json!({"alphabet": ["none", "p", "q", "r"], "length": periods, "constraints": rules, "minimize": costs});
        let learnt = solve(&model(&lots), &options(Method::Learning, 60.0, &[]));
        assert_eq!(learnt.status, Status::Optimal);
        assert_proves(&lots, &options(Method::Cuts, 5.0, &[]), learnt.objective);
    });
}

/// Somebody works neither day, and somebody the heavier one.
#[test]
fn a_spread_is_proved_where_the_relaxation_sees_none() {
    let instance = json!({
        "alphabet": ["o", "w"], "length": 2, "rows": 3,
        "constraints": [{"demand": {"w": 1}, "exact": true}, {"balance": {"weights": {"w": [7000, 11_001]}}, "weight": 1}],
    });
    assert_proves(&instance, &options(Method::Cuts, 1.0, &[]), Some(11_001));
}

#[test]
fn where_every_grid_is_legal_there_is_a_solution_before_any_search() {
    let instance = json!({
        "alphabet": ["e", "l", "o"], "length": 28, "rows": 200,
        "constraints": [
            {"demand": {"e": 40, "l": 40}, "under": 100},
            {"linear": {"weights": {"e": 8, "l": 7}, "max": 40}, "over": 2, "every": {"length": 7, "step": 1}},
        ],
    });
    let mut options = options(Method::Auto, 0.05, &[]);
    options.threads = 1;
    assert!(solve(&model(&instance), &options).has_solution());
}

fn used(ledger: &Ledger) -> Vec<Technique> {
    ledger.earnings().into_iter().map(|(technique, _)| technique).collect()
}

#[test]
fn a_rule_that_is_soft_in_name_only_keeps_the_optimum() {
    let hardened = std::cell::Cell::new(0);
    for_seeds(30, |rng| {
        let demand: Vec<usize> = (0..14).map(|_| rng.usize(1..4)).collect();
        let price = rng.choice([2, 40, 5000]).unwrap();
        let runs = json!({"soft": {"regex": "(o+ (w w w? w?)?)*"}, "distance": "hamming", "weight": price});
        let rules = json!([runs, {"demand": {"w": demand}, "under": 7, "over": 3}]);
        let instance = json!({"alphabet": ["w", "o"], "length": 14, "rows": 4, "constraints": rules});
        let unhardened = solve(&model(&instance), &options(Method::Auto, 60.0, &[Technique::Hardening]));
        let (mut options, ledger) = (options(Method::Auto, 60.0, &[]), Ledger::default());
        options.ledger = Some(ledger.clone());
        assert_proves(&instance, &options, unhardened.objective);
        hardened.set(hardened.get() + usize::from(used(&ledger).contains(&Technique::Hardening)));
    });
    assert!(hardened.get() >= 5, "{}", hardened.get());
}

#[test]
fn the_optimum_is_the_same_without_any_one_technique() {
    for_seeds(8 * Technique::ALL.len() as u64, |rng| {
        let matrix = matrix_with_costs(rng);
        let left_out = *rng.choice(Technique::ALL).unwrap();
        let (mut options, ledger) = (options(Method::Auto, 60.0, &[left_out]), Ledger::default());
        options.ledger = Some(ledger.clone());
        assert_proves(&matrix.json, &options, matrix.solutions().into_values().min());
        assert!(!used(&ledger).iter().any(|used| [*used, used.member()].contains(&left_out)), "{left_out}");
    });
}

#[test]
fn stats_name_what_ran_and_share_out_all_the_work() {
    let desk = Desk::new();
    let run = desk
        .sh("gramsat solve instances/kiosk.csv --json --stats --without swaps --without learning")
        .exits(0);
    assert_eq!(run.json()["objective"], 58);
    let lines = run.err.lines().filter_map(|line| line.strip_prefix("stats: ")).skip(1);
    let lines: Vec<Vec<&str>> = lines.map(|line| line.split_whitespace().collect()).collect();
    assert!(lines.iter().all(|cells| ["prices", "plain", "cuts"].contains(&cells[0])), "{}", run.err);
    let total = |column: usize| lines.iter().map(|cells| cells[column].parse::<f64>().unwrap()).sum::<f64>();
    assert!((total(2) - 100.0).abs() < 1.0 && total(3) >= 1.0 && total(6) >= 1.0, "{}", run.err);
    desk.sh("gramsat solve instances/kiosk.csv --without swap").exits(2).says("swaps");
}
