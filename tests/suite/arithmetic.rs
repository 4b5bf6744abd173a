//! Weights, totals and costs around the widths of integers and the stated limits, against exact arithmetic.

use fastrand::Rng;
use gramsat::{Error, Model};
use serde_json::{Map, Value, json};

use crate::languages::assert_optimum;
use crate::support::{NAMES, for_seeds, model, seeded_search, words};

const COST_LIMIT: i64 = 1_000_000_000_000;
const TOTAL_LIMIT: i128 = 1 << 53;

/// A number just below one of the sizes at which arithmetic goes wrong, or just above it.
fn near(size: i64, rng: &mut Rng) -> i64 {
    (size + rng.i64(-2..=2)).clamp(-COST_LIMIT, COST_LIMIT)
}

fn size(rng: &mut Rng) -> i64 {
    [1, 1 << 20, 1 << 30, 1 << 31, 1 << 32, COST_LIMIT][rng.usize(..6)]
}

fn signed_size(rng: &mut Rng) -> i64 {
    size(rng) * [1, 1, -1][rng.usize(..3)]
}

fn table(numbers: &[i64]) -> Map<String, Value> {
    NAMES.iter().zip(numbers).map(|(name, &number)| (name.to_string(), number.into())).collect()
}

/// What a constraint charges for the rows, or `None` if it forbids them.
type Charge = Box<dyn Fn(&[&[usize]]) -> Option<i128>>;

fn total(weights: &[i64], word: &[usize]) -> i128 {
    word.iter().map(|&symbol| i128::from(weights[symbol])).sum()
}

/// A miss costs so much for each unit, or is forbidden.
fn miss(amount: i128, each: Option<i64>) -> Option<i128> {
    if amount > 0 { Some(amount * i128::from(each?)) } else { Some(0) }
}

fn price(rng: &mut Rng) -> Option<i64> {
    rng.bool().then(|| near(size(rng), rng).abs())
}

fn random_weights(rng: &mut Rng) -> Vec<i64> {
    let size = signed_size(rng);
    match rng.usize(..3) {
        0 => vec![near(size, rng), near(size, rng)],
        1 => vec![near(size, rng), near(-size, rng)],
        _ => vec![near(size, rng), 0],
    }
}

fn random_sum(rng: &mut Rng, length: usize) -> (Value, Charge) {
    let weights = random_weights(rng);
    let some_word: Vec<usize> = (0..length).map(|_| rng.usize(..2)).collect();
    let min = total(&weights, &some_word) as i64 + rng.i64(-2..=1);
    let max = min + [0, 2, size(rng)][rng.usize(..3)];
    let (under, over) = (price(rng), price(rng));
    let mut json = json!({"linear": {"weights": table(&weights), "min": min, "max": max}});
    if let Some(cost) = under {
        json["under"] = cost.into();
    }
    if let Some(cost) = over {
        json["over"] = cost.into();
    }
    let of_row = move |row: &&[usize]| {
        let total = total(&weights, row);
        Some(miss(i128::from(min) - total, under)? + miss(total - i128::from(max), over)?)
    };
    (json, Box::new(move |rows| rows.iter().map(&of_row).sum()))
}

fn random_balance(rng: &mut Rng) -> (Value, Charge) {
    let weights = random_weights(rng);
    let max = [0, 3, size(rng)][rng.usize(..3)];
    let weight = price(rng).unwrap_or(0);
    let over = price(rng);
    let mut json = json!({"balance": {"weights": table(&weights)}, "max": max, "weight": weight});
    if let Some(cost) = over {
        json["over"] = cost.into();
    }
    let charge = move |rows: &[&[usize]]| {
        let totals = rows.iter().map(|row| total(&weights, row));
        let spread = totals.clone().max()? - totals.min()?;
        Some(spread * i128::from(weight) + miss(spread - i128::from(max), over)?)
    };
    (json, Box::new(charge))
}

fn random_demand(rng: &mut Rng) -> (Value, Charge) {
    let needed = [1, 2, near(size(rng), rng).abs()][rng.usize(..3)];
    let under = near(size(rng), rng).abs();
    let charge = move |rows: &[&[usize]]| {
        let present = |at: usize| rows.iter().filter(|row| row[at] == 0).count() as i128;
        (0..rows[0].len()).map(|at| miss(i128::from(needed) - present(at), Some(under))).sum()
    };
    (json!({"demand": {"a": needed}, "under": under}), Box::new(charge))
}

fn is_refused_for_its_costs(model: &Model) -> bool {
    let refusal = gramsat::filter(model, gramsat::Parser::Cyk);
    matches!(refusal, Err(Error::Unsupported(cause)) if cause.contains("2^53"))
}

#[test]
fn huge_weights_and_costs_in_small_matrices() {
    let solved = std::cell::Cell::new(0);
    for_seeds(600, |rng| {
        let (rows, length) = [(1, 5), (2, 3), (3, 2)][rng.usize(..3)];
        let mut constraint = || match rng.usize(..4) {
            0 => random_balance(rng),
            1 => random_demand(rng),
            _ => random_sum(rng, length),
        };
        let (constraints, charges): (Vec<Value>, Vec<Charge>) =
            [constraint(), constraint()].into_iter().unzip();
        let costs = random_weights(rng);
        let json = json!({
            "alphabet": ["a", "b"], "length": length, "rows": rows,
            "constraints": constraints, "minimize": [{"costs": table(&costs)}],
        });
        let cost = |cells: Vec<usize>| {
            let rows: Vec<&[usize]> = cells.chunks(length).collect();
            Some(total(&costs, &cells) + charges.iter().map(|charge| charge(&rows)).sum::<Option<i128>>()?)
        };
        let optimum = words(2, rows * length).filter_map(cost).min();
        let model = model(&json);
        if is_refused_for_its_costs(&model) {
            return;
        }
        assert!(optimum.is_none_or(|optimum| optimum.abs() <= TOTAL_LIMIT), "{json}");
        assert_optimum(&model, optimum.map(|optimum| optimum as i64), &json.to_string());
        solved.set(solved.get() + 1);
    });
    assert!(solved.get() > 200, "{solved:?}");
}

/// The smoothed prices overflow in the first block, before the others have been weighed.
#[test]
fn a_dear_spread_of_huge_totals() {
    let json = json!({
        "alphabet": ["a", "b"], "length": 2, "rows": 3, "minimize": [{"costs": {"a": 2, "b": 2}}],
        "constraints": [
            {"demand": {"a": 2}, "under": 2_147_483_647},
            {"balance": {"weights": {"a": 1_048_576, "b": 1_048_578}}, "max": 3, "weight": 1_073_741_825, "over": 1},
        ],
    });
    assert_optimum(&model(&json), Some(12), "everyone takes a");
}

/// The weights are small enough to be priced, and the row so long that their totals pass 2³¹ or 2³².
#[test]
fn totals_of_long_rows() {
    for_seeds(12, |rng| {
        let length: i64 = [2047, 2048, 2049, 4096][rng.usize(..4)];
        let sign = [1, -1][rng.usize(..2)];
        let weights = [sign << 20, sign * ((1 << 20) - 1)];
        // Each `b` takes 1 off the size of the total, so the bound says how many cells must be `a`.
        let fewest = rng.i64(0..=length);
        let end = if sign > 0 { "min" } else { "max" };
        let sum = json!({"linear": {"weights": table(&weights), end: weights[1] * length + sign * fewest}});
        let json = json!({
            "alphabet": ["a", "b"], "length": length, "constraints": [sum], "minimize": [{"costs": {"a": 1}}],
        });
        let outcome = gramsat::solve(&model(&json), &seeded_search(), |_| {}).unwrap();
        assert_eq!((outcome.objective, outcome.bound), (Some(fewest), Some(fewest)), "{json}");
    });
}

/// Each repeat adds the weight to the cell's one coefficient.
#[test]
fn a_cell_that_is_counted_thousands_of_times() {
    for repeats in [2048, 4096] {
        let cells: Vec<_> = std::iter::repeat_n([1, 1], repeats).chain([[2, 1]]).collect();
        let weights = table(&[1 << 20, 1]);
        let sum =
            json!({"linear": {"weights": weights, "min": (repeats as i64) << 20}, "on": {"cells": cells}});
        let json = json!({
            "alphabet": ["a", "b"], "length": 1, "rows": 2, "constraints": [sum], "minimize": [{"costs": {"a": 1}}],
        });
        assert_optimum(&model(&json), Some(1), "repeats");
    }
}
