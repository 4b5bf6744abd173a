//! On random programs whose bounds keep changing, each ending comes with its own proof.

use fastrand::Rng;

use super::{BoxedSimplex, Ending};
use crate::base::{Guard, Limits, Stop, Worker};

type Range = (i64, i64);

struct Program {
    costs: Vec<i64>,
    bounds: Vec<Range>,
    rows: Vec<(Vec<(usize, i64)>, Range)>,
}

fn range(rng: &mut Rng, reach: i64) -> Range {
    let low = rng.i64(-reach..=reach / 2);
    (low, low + rng.i64(0..=2 * reach))
}

impl Program {
    fn random(rng: &mut Rng) -> Self {
        let columns = rng.usize(2..12);
        let row = |rng: &mut Rng| {
            let terms =
                (0..columns).map(|column| (column, rng.i64(-3..4))).filter(|&(_, weight)| weight != 0);
            (terms.collect(), range(rng, 8))
        };
        Program {
            costs: (0..columns).map(|_| rng.i64(-9..10)).collect(),
            bounds: (0..columns).map(|_| range(rng, 3)).collect(),
            rows: (0..rng.usize(1..8)).map(|_| row(rng)).collect(),
        }
    }

    /// The least of the costs, times `scale`, that these multiples of the rows allow.
    fn bound(&self, scale: f64, multipliers: &[f64]) -> f64 {
        let least = |weight: f64, (low, high): Range| (weight * low as f64).min(weight * high as f64);
        let mut reduced_costs: Vec<f64> = self.costs.iter().map(|&cost| scale * cost as f64).collect();
        let mut bound = 0.0;
        for ((terms, limits), &multiplier) in self.rows.iter().zip(multipliers) {
            bound += least(multiplier, *limits);
            for &(column, weight) in terms {
                reduced_costs[column] -= multiplier * weight as f64;
            }
        }
        bound
            + reduced_costs.iter().zip(&self.bounds).map(|(&cost, &bounds)| least(cost, bounds)).sum::<f64>()
    }

    fn allows(&self, values: &[f64]) -> bool {
        let is_within =
            |value: f64, (low, high): Range| (low as f64 - 1e-5..=high as f64 + 1e-5).contains(&value);
        let activity =
            |terms: &[(usize, i64)]| terms.iter().map(|&(at, weight)| weight as f64 * values[at]).sum();
        values.iter().zip(&self.bounds).all(|(&value, &bounds)| is_within(value, bounds))
            && self.rows.iter().all(|(terms, limits)| is_within(activity(terms), *limits))
    }
}

#[test]
fn the_duals_prove_each_optimum_and_each_infeasibility() {
    let check = |guard: &Guard| Ok(check_endings(&Worker::new(guard, 0)));
    let (optimal, infeasible) = Guard::run(&Limits::default(), &Stop::default(), check).unwrap();
    assert!(optimal > 500 && infeasible > 500, "{optimal} {infeasible}");
}

/// Returns how many programs were solved, and how many were infeasible.
fn check_endings(worker: &Worker) -> (usize, usize) {
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::random(rng);
        let mut simplex = BoxedSimplex::new(&program.bounds, &program.costs, rng);
        for (terms, limits) in &program.rows {
            simplex.add_row(terms, *limits);
        }
        for _ in 0..6 {
            match simplex.solve(1000, f64::INFINITY, worker).unwrap() {
                Ending::Optimal => {
                    assert!(program.allows(&simplex.values()), "seed {seed}");
                    let gap = simplex.objective() - program.bound(1.0, &simplex.duals());
                    assert!(gap.abs() < 0.01, "seed {seed}: {gap}");
                    optimal += 1;
                }
                Ending::Infeasible(multipliers) => {
                    assert!(program.bound(0.0, &multipliers) > 1e-9, "seed {seed}");
                    infeasible += 1;
                }
                ending => panic!("seed {seed}: {ending:?}"),
            }
            let column = rng.usize(..program.bounds.len());
            program.bounds[column] = range(rng, 3);
            simplex.set_bounds(column, program.bounds[column]);
        }
    }
    (optimal, infeasible)
}
