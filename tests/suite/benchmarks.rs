//! Known optima of the public benchmarks. Each test says so and passes when its file is absent.

use gramsat::{Method, ReadOptions, Rows, SolveOptions, Status};

use crate::support::benchmark;

fn assert_proved(name: &str, rows: Option<Rows>, method: Method, expected: (usize, i64)) {
    let Some(path) = benchmark(name) else { return };
    let (mut reading, mut options) = (ReadOptions::default(), SolveOptions::default());
    (reading.rows, options.method) = (rows, method);
    let outcome = gramsat::solve(&gramsat::read(path, &reading).unwrap(), &options, |_| {}).unwrap();
    assert_eq!(
        (outcome.status, outcome.rows.len(), outcome.objective),
        (Status::Optimal, expected.0, Some(expected.1)),
        "{name}"
    );
}

#[test]
fn shoes() {
    for (name, rows, slots) in
        [("1_5", 5, 96), ("1_6", 6, 132), ("2_1", 5, 100), ("1_8", 3, 82), ("1_9", 2, 39), ("2_10", 8, 220)]
    {
        assert_proved(&format!("shoes/shoe_{name}"), Some(Rows::Fixed(rows)), Method::Auto, (rows, slots));
    }
    assert_proved("shoes/shoe_4_2", None, Method::Auto, (10, 282));
    assert_proved("shoes/shoe_1_1", None, Method::Plain, (2, 35));
}

#[test]
fn nurses() {
    for (number, rows, cost) in [(1, 8, 607), (2, 14, 828), (3, 20, 1001), (4, 10, 1716)] {
        assert_proved(&format!("nurses/Instance{number}.txt"), None, Method::Auto, (rows, cost));
    }
}
