//! On random programs and at random points, no cut removes a whole solution.

use fastrand::Rng;

use super::rounding::{Knapsack, Point};
use crate::solve::cutting::program::Row;

/// Every whole point within the bounds.
fn whole_points(bounds: &[(i64, i64)]) -> Vec<Vec<i64>> {
    let extended = |points: Vec<Vec<i64>>, &(low, high): &(i64, i64)| {
        points
            .iter()
            .flat_map(|point| (low..=high).map(move |value| [&point[..], &[value]].concat()))
            .collect()
    };
    bounds.iter().fold(vec![vec![]], extended)
}

fn keeps(row: &Row, point: &[i64]) -> bool {
    (row.min..=row.max).contains(&row.terms.iter().map(|&(variable, weight)| weight * point[variable]).sum())
}

/// One that a given point keeps, with small weights or huge ones.
fn random_row(rng: &mut Rng, point: &[i64]) -> Row {
    let heaviest = rng.choice([2, 10, 1000, 1 << 40]).unwrap();
    let terms: Vec<_> = (0..point.len()).map(|variable| (variable, rng.i64(-heaviest..=heaviest))).collect();
    let total: i64 = terms.iter().map(|&(variable, weight)| weight * point[variable]).sum();
    Row::new(terms, total - rng.i64(0..2 * heaviest), total + rng.i64(0..heaviest))
}

#[test]
fn no_cut_removes_a_solution() {
    let mut that_cut = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let bounds: Vec<(i64, i64)> = (0..4)
            .map(|_| rng.i64(-2..2))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|low| (low, low + rng.i64(0..4)))
            .collect();
        let mut solutions = whole_points(&bounds);
        let kept = solutions[rng.usize(..solutions.len())].clone();
        let rows: Vec<Row> = (0..rng.usize(1..4)).map(|_| random_row(rng, &kept)).collect();
        solutions.retain(|point| rows.iter().all(|row| keeps(row, point)));
        let values: Vec<f64> =
            bounds.iter().map(|&(low, high)| low as f64 + rng.f64() * (high - low) as f64).collect();
        let point = Point { values: &values, bounds: &bounds };

        let multiples: Vec<(&Row, i128)> =
            rows.iter().map(|row| (row, rng.i128(-1 << 40..1 << 40))).collect();
        let single = Knapsack::of_row(&rows[0], if rng.bool() { 1 } else { -1 }, &point);
        let divisor = rng.i128(2..1 << 10) << rng.u32(0..70);
        let rounded = [
            single.best_rounding(),
            single.cover(),
            Knapsack::of_combination(&multiples, &point).rounded(divisor),
        ];
        for cut in rounded.iter().flatten().filter_map(|cut| cut.to_row(&point)) {
            assert!(
                solutions.iter().all(|solution| keeps(&cut, solution)),
                "seed {seed}: {cut:?} of {rows:?}"
            );
            that_cut += usize::from(cut.violation(&values) > 0.0);
        }
    }
    assert!(that_cut > 1000, "{that_cut}");
}

#[test]
fn a_cover_gives_the_known_cut() {
    let point = Point { values: &[1.0, 1.0, 0.4], bounds: &[(0, 1); 3] };
    let row = Row::new(vec![(0, 5), (1, 5), (2, 5)], 0, 12);
    let cut = Knapsack::of_row(&row, 1, &point).cover().and_then(|cut| cut.to_row(&point));
    assert_eq!(cut, Some(Row::new(vec![(0, 1), (1, 1), (2, 1)], i64::MIN, 2)));
}
