//! Large neighbourhood search by SAT: frees some rows or positions of the best solution, and asks for a better one.

use super::bounds::Bounds;
use super::tightening::{Tightening, encoding};
use crate::base::{Guard, Result};
use crate::formula::{Encoding, Formula};
use crate::lower::Problem;

/// Many small parts gain more than a few large ones, so each gets a fraction of a second.
pub(super) const CONFLICTS: u64 = 1000;
const FIRST_SHARE: f64 = 0.1;

/// The factor by which the next part should grow.
pub(super) fn growth(was_exhausted: bool) -> f64 {
    if was_exhausted { 1.1 } else { 0.9 }
}

/// Goes on until it is stopped.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    let (mut random, mut share) = (fastrand::Rng::with_seed(bounds.search.options.seed), FIRST_SHARE);
    loop {
        guard.poll()?;
        if bounds.best().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(2));
            continue;
        }
        share = (share * growth(search_part(problem, share, &mut random, bounds, guard)?)).clamp(1e-4, 1.0);
    }
}

/// Frees about this share of the cells, or with no solution yet, all. Returns whether it searched them to the end.
pub(super) fn search_part(
    problem: &Problem,
    share: f64,
    random: &mut fastrand::Rng,
    bounds: &Bounds,
    guard: &Guard,
) -> Result<bool> {
    let mut part = problem.clone();
    if let Some(best) = bounds.best() {
        let row_share = share.powf(random.f64());
        let width = ((share / row_share * problem.length as f64).ceil() as usize).clamp(1, problem.length);
        let (start, mut rows) =
            (random.usize(..=problem.length - width), (0..problem.rows).collect::<Vec<_>>());
        random.shuffle(&mut rows);
        rows.truncate(((row_share * problem.rows as f64).ceil() as usize).max(2));
        for (cell, &taken) in best.rows.iter().flatten().enumerate() {
            if !(rows.contains(&(cell / problem.length))
                && (start..start + width).contains(&(cell % problem.length)))
            {
                (0..problem.symbols()).for_each(|symbol| part.domains.set(cell, symbol, symbol == taken));
            }
        }
    }
    let formula = Formula::encode(&part, Encoding { breaks_symmetry: false, ..encoding(bounds) }, guard)?;
    Tightening { highest: i64::MAX - 1, conflicts: Some(CONFLICTS), is_whole: false }
        .run(formula, bounds, guard)
}
