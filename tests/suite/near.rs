//! Costs that come one before another: changes to a roster, and costs far above the rest.

use gramsat::Status;
use serde_json::json;

use crate::matrices::random_matrix;
use crate::support::{Desk, NAMES, for_seeds, model, numbered, seeded_search};

#[test]
fn fewest_changes_and_then_least_cost() {
    for_seeds(300, |rng| {
        let mut matrix = random_matrix(rng);
        matrix.costs(rng, matrix.each_row());
        if matrix.has_huge_costs() {
            return;
        }
        let old: Vec<usize> = (0..matrix.rows * matrix.length).map(|_| rng.usize(..matrix.symbols)).collect();
        let changes = |cells: &[usize]| cells.iter().zip(&old).filter(|(a, b)| a != b).count();
        let best = matrix.solutions().into_iter().map(|(cells, cost)| (changes(&cells), cost)).min();
        let mut options = seeded_search();
        options.near = Some(
            old.chunks(matrix.length).map(|row| row.iter().map(|&own| NAMES[own].into()).collect()).collect(),
        );
        let outcome = gramsat::solve(&model(&matrix.json), &options, |_| {}).unwrap();
        assert_eq!(outcome.changes.zip(outcome.objective), best, "{old:?} {}", matrix.json);
        assert_eq!(
            outcome.status,
            if best.is_some() { Status::Optimal } else { Status::Infeasible },
            "{old:?} {}",
            matrix.json
        );
        assert!(
            best.is_none_or(
                |best| (changes(&numbered(&outcome.rows)), outcome.bound) == (best.0, Some(best.1))
            )
        );
    });
}

#[test]
fn penalties_far_above_the_wages() {
    for_seeds(200, |rng| {
        let (under, most) = ([2_000, 1_000_000][rng.usize(..2)], rng.usize(1..4));
        let mut list = |most: i64| (0..4).map(|_| rng.i64(0..=most)).collect::<Vec<_>>();
        let (needs, costs, factors) = (list(2), [list(3), list(3)], list(2));
        let penalties: Vec<i64> = factors.iter().map(|factor| under * (1 + factor)).collect();
        let instance = json!({
            "alphabet": ["a", "b"], "length": 4, "rows": 2,
            "constraints": [{"among": {"symbols": ["b"], "max": most}}, {"demand": {"b": needs}, "under": {"b": penalties}}],
            "minimize": [{"costs": {"b": costs[0]}, "on": {"rows": [1]}}, {"costs": {"b": costs[1]}, "on": {"rows": [2]}}],
        });
        let cost = |cells: Vec<usize>| {
            let of = |at: usize| {
                let [a, b] = [cells[at], cells[4 + at]].map(|own| own as i64);
                a * costs[0][at] + b * costs[1][at] + penalties[at] * (needs[at] - a - b).max(0)
            };
            cells.chunks(4).all(|row| row.iter().sum::<usize>() <= most).then(|| (0..4).map(of).sum::<i64>())
        };
        let least = crate::support::words(2, 8).filter_map(cost).min();
        let outcome =
            gramsat::solve(&model(&instance), &seeded_search(), |now| assert!(now.bound <= least)).unwrap();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, least), "{instance}");
    });
}

#[test]
fn people_may_join_and_leave() {
    let (desk, plan) = (Desk::new(), crate::plans::kiosk());
    plan.write(&desk, "plan");
    desk.sh("gramsat solve plan -o old.xlsx -o old.csv").exits(0);
    let rules = "Rule,Value\ncost of shortfall,must";
    plan.with("staff", "Name,Wage\nC,5\nA,10\nD,7").with("rules", rules).write(&desk, "plan");
    for old in ["old.xlsx", "old.csv"] {
        let answer = desk.sh(&format!("gramsat solve plan --near {old} --json")).exits(0).json();
        assert_eq!((answer["changes"].as_u64(), answer["cost"].as_f64()), (Some(4), Some(100.0)));
    }
    desk.sh("gramsat check plan old.xlsx").exits(1).says("no row is named `B`");
    desk.sh("gramsat solve plan --near old.csv -o old.csv").exits(1).says("is an input");
}

#[test]
fn rows_never_vanish_for_nothing() {
    let desk = Desk::new();
    let instance = |rows: serde_json::Value, rule: serde_json::Value| {
        json!({"alphabet": ["w", "x"], "length": 2, "rows": rows, "constraints": [{"regex": "w w"}, rule]})
            .to_string()
    };
    desk.write("old.json", json!({"rows": vec![["w", "w"]; 3]}).to_string());
    let solve = "gramsat solve i.json --near old.json --json";

    let at_most_two = json!({"demand": {"w": 1}, "max": {"w": 2}});
    desk.write("i.json", instance(json!("min"), at_most_two.clone()))
        .sh(solve)
        .exits(3)
        .says("keeps the earlier roster's 3 rows");
    assert_eq!(desk.write("i.json", instance(json!(2), at_most_two)).sh(solve).exits(0).json()["changes"], 2);

    let two_or_five = json!({"regex": "w{2} | w{5}", "on": "columns"});
    let grown = desk.write("i.json", instance(json!("min"), two_or_five)).sh(solve).exits(0).json();
    assert_eq!((grown["rows"].as_array().unwrap().len(), &grown["changes"]), (5, &json!(4)));
}
