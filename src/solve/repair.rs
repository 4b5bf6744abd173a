//! Large neighbourhood search by SAT: frees some rows or positions of the best solution, and asks for a better one.

use super::bounds::Bounds;
use super::tightening::{Tightening, encoding};
use crate::base::{Guard, Result};
use crate::formula::{Encoding, Formula};
use crate::lower::Problem;

/// Many small parts gain more than a few large ones, so each gets a fraction of a second.
const CONFLICTS: u64 = 1000;

const FIRST_SHARE: f64 = 0.1;

/// About the work of fitting one gate of the model to a part.
const WORK_PER_GATE: u64 = 100;

struct Repair {
    /// Of the cells, to free. It grows while parts are searched to the end.
    share: f64,
    random: fastrand::Rng,
}

/// Goes on until it is stopped.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    let mut repair = Repair::new(bounds);
    loop {
        guard.poll()?;
        match bounds.best() {
            Some(_) => repair.search_part(problem, bounds, guard)?,
            None => std::thread::sleep(std::time::Duration::from_millis(2)),
        }
    }
}

impl Repair {
    fn new(bounds: &Bounds) -> Self {
        Repair { share: FIRST_SHARE, random: fastrand::Rng::with_seed(bounds.search.options.seed) }
    }

    fn search_part(&mut self, problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
        let mut part = problem.clone();
        let is_free = self.draw_part(problem);
        for (cell, &taken) in bounds.best().iter().flat_map(|best| best.rows.iter()).flatten().enumerate() {
            if !is_free(cell) {
                for symbol in 0..problem.symbols() {
                    part.domains.set(cell, symbol, symbol == taken);
                }
            }
        }
        guard.spend(WORK_PER_GATE * problem.size() as u64)?;
        let formula = Formula::encode(&part, Encoding { breaks_symmetry: false, ..encoding(bounds) }, guard)?;
        let tightening = Tightening { highest: i64::MAX - 1, conflicts: Some(CONFLICTS), is_whole: false };
        let growth = if tightening.run(formula, bounds, guard)? { 1.1 } else { 0.9 };
        self.share = (self.share * growth).clamp(1e-4, 1.0);
        Ok(())
    }

    /// Whether a cell is in some positions of some rows.
    fn draw_part(&mut self, &Problem { rows, length, .. }: &Problem) -> impl Fn(usize) -> bool + use<> {
        let row_share = self.share.powf(self.random.f64());
        let width = ((self.share / row_share * length as f64).ceil() as usize).clamp(1, length);
        let start = self.random.usize(..=length - width);
        let count = ((row_share * rows as f64).ceil() as usize).max(2);
        let chosen = self.random.choose_multiple(0..rows, count);
        move |cell| chosen.contains(&(cell / length)) && (start..start + width).contains(&(cell % length))
    }
}
