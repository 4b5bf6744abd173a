//! Programs with their optima from HiGHS, which `scripts/tests/simplex_cases.py` writes.

use std::io::Read;

use flate2::read::GzDecoder;
use serde_json::Value;

use super::{Curve, Runs, Simplex};
use crate::base::{Guard, Limits, Result, Stop, Worker};

const WIDE_BOX: (f64, f64) = (0.0, 1e5);

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// `null` is an infinite slope.
fn curve(row: &Value) -> Curve {
    let slope = |(piece, slope): (usize, &Value)| {
        slope.as_f64().unwrap_or(if piece == 0 { f64::NEG_INFINITY } else { f64::INFINITY })
    };
    Curve::new(
        numbers(&row["breaks"]),
        row["slopes"].as_array().unwrap().iter().enumerate().map(slope).collect(),
        0.0,
    )
}

fn settle(simplex: &mut Simplex<usize>, worker: &Worker) -> Result<f64> {
    assert!(simplex.dual(100_000, f64::INFINITY, worker)?);
    simplex.refresh(worker)?;
    assert!(simplex.primal(100_000, worker)?);
    simplex.refresh(worker)?;
    Ok(simplex.objective())
}

/// The first half of the rows is solved by the primal method, and the rest are added one by one for the dual.
fn assert_solves(case: &Value, worker: &Worker) -> Result<()> {
    let rows = case["rows"].as_array().unwrap();
    let costs = numbers(&case["costs"]);
    let (entries, half): (Vec<_>, _) =
        (rows.iter().map(|row| numbers(&row["entries"])).collect(), rows.len() / 2);
    let column =
        |&index: &usize| (costs[index], (0..half).map(|row| (row, entries[row][index])).collect::<Runs>());
    let mut simplex = Simplex::new(rows[..half].iter().map(|row| (curve(row), WIDE_BOX)), worker)?;
    for index in 0..costs.len() {
        let (cost, runs) = column(&index);
        simplex.push_column(index, cost, runs);
    }
    assert!(simplex.primal(100_000, worker)?);
    let assert_near = |found: f64, key: &str| {
        let wanted = case[key].as_f64().unwrap();
        assert!(
            (found - wanted).abs() < 1e-4 * (1.0 + wanted.abs()),
            "{found}, not {wanted}, for case {}",
            case["seed"]
        );
    };
    assert_near(settle(&mut simplex, worker)?, "half");

    let basis = simplex.basis();
    for row in half..rows.len() {
        simplex.push_row(curve(&rows[row]), WIDE_BOX, |&index| entries[row][index]);
        simplex.refresh(worker)?;
        settle(&mut simplex, worker)?;
    }
    assert_near(simplex.objective(), "whole");
    assert!(!simplex.leans_on_box(1e-4));

    simplex.forget_columns(0);
    simplex.restore(&basis, column, worker)?;
    assert_near(simplex.objective(), "half");
    Ok(())
}

#[test]
fn agrees_with_highs() {
    let mut text = String::new();
    match std::env::var_os("GRAMSAT_SIMPLEX_CASES") {
        Some(path) => text = std::fs::read_to_string(path).unwrap(),
        None => {
            _ = GzDecoder::new(&include_bytes!("../../../tests/data/simplex.jsonl.gz")[..])
                .read_to_string(&mut text)
                .unwrap()
        }
    }
    assert!(text.lines().count() >= 20);
    let each = |guard: &Guard| {
        text.lines()
            .try_for_each(|line| assert_solves(&serde_json::from_str(line).unwrap(), &Worker::new(guard, 0)))
    };
    Guard::run(&Limits::default(), &Stop::default(), each).unwrap();
}
