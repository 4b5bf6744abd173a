//! Local search by swaps: simulated annealing on the cells, in which a constraint may be broken at a price.
//!
//! It needs no setting. The temperatures come from the costs of sampled moves, and each run is longer than
//! the last. A constraint's price rises while it stays broken, as in Morris's breakout method (AAAI 1993).

mod automaton;
mod landscape;
mod moves;
mod scan;
mod score;
mod state;
mod subset;

use self::landscape::Landscape;
use self::moves::Moves;
use self::state::State;
use super::Method;
use super::bounds::Bounds;
use crate::base::{Guard, Result};
use crate::lower::Problem;
use crate::model::Word;

/// The first run has this many rounds, and each later one so many times more.
const FIRST_ROUNDS: f64 = 30.0;
const GROWTH: f64 = 1.5;

/// A run ends at this share of a small rise in cost, and starts at least at that share.
const COLDEST: f64 = 0.07;
const COOLEST_START: f64 = 0.3;

/// The hottest start is a rise that half of the moves pass. That part halves after so many runs with no gain,
/// since costs of very different sizes leave walls far above the usual rise.
const RUNS_TO_HALVE: f64 = 3.0;

/// The least price of a breach, in temperatures. At this, one in 150 of the moves that break a constraint is made.
const LEAST_PRICE: f64 = 5.0;

/// A round has a move for each cell, and at least this many. Prices and the temperature change between rounds.
const LEAST_MOVES: usize = 500;

/// Moves to sample for the scale of the costs.
const SAMPLES: usize = 1000;

/// About the work of checking one cell under one constraint. Checks get at most about a fifth of the work.
const WORK_TO_CHECK: u64 = 150;

/// With so many gates to sweep, a second has only a few thousand moves, and other members use it better.
const LONG_SWEEP: usize = 20_000;

/// So much work is counted at a time.
const WORK_PER_BATCH: u64 = 1 << 18;

struct Annealer<'a> {
    state: State<'a>,
    moves: Moves,
    random: fastrand::Rng,
    /// The cost of the best solution that is known, here or elsewhere.
    record: f64,
    /// A solution of that cost, if it has yet to be offered.
    unoffered: Option<Vec<Word>>,
    /// The work since the last offer.
    work_since_offer: u64,
    runs_without_gain: u32,
    bounds: &'a Bounds<'a>,
    guard: &'a Guard,
}

/// Goes on until it is stopped.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    if problem.domains.is_wiped_out() {
        bounds.raise_bound(i64::MAX);
        return Ok(());
    }
    let landscape = Landscape::new(problem, guard)?;
    if landscape.largest_sweep() >= LONG_SWEEP && bounds.search.options.method != Method::Swaps {
        return Ok(());
    }
    let mut random = fastrand::Rng::with_seed(bounds.search.options.seed);
    let hint = bounds.hint().filter(|rows| rows.len() == problem.rows);
    let state = State::new(&landscape, &landscape.start(hint.as_deref(), &mut random));
    let mut annealer = Annealer {
        state,
        moves: Moves::new(&landscape),
        random,
        record: f64::INFINITY,
        unoffered: None,
        work_since_offer: u64::MAX / 2,
        runs_without_gain: 0,
        bounds,
        guard,
    };
    let mut rounds = FIRST_ROUNDS;
    loop {
        annealer.run(rounds as usize)?;
        rounds *= GROWTH;
    }
}

impl Annealer<'_> {
    /// Cools the best roster, or with none the last state, over so many rounds.
    fn run(&mut self, rounds: usize) -> Result<()> {
        if let Some(best) = self.bounds.best() {
            self.state.jump_to(&best.rows.concat());
        } else if self.state.is_trapped() {
            // Constraints that break by turns drive each other's prices up, until no move may break two.
            let landscape = self.state.landscape;
            self.state = State::new(landscape, &landscape.start(None, &mut self.random));
        }
        let (hottest, coldest) = self.temperatures()?;
        let cooling = (coldest / hottest).powf(1.0 / rounds as f64);
        let mut temperature = hottest;
        let old_record = self.record;
        for _ in 0..rounds {
            self.state.adapt_prices(LEAST_PRICE * temperature);
            self.round(temperature)?;
            temperature *= cooling;
        }
        let is_stuck = old_record.is_finite() && self.record == old_record;
        self.runs_without_gain = if is_stuck { self.runs_without_gain + 1 } else { 0 };
        self.offer()
    }

    /// Where a run starts and ends. A cool start polishes the best roster, and a hot one forgets it.
    fn temperatures(&mut self) -> Result<(f64, f64)> {
        let mut rises = vec![];
        for _ in 0..SAMPLES {
            self.draw()?;
            rises.extend(self.state.change_in_cost().map(f64::abs).filter(|&rise| rise > 0.0));
        }
        rises.sort_by(f64::total_cmp);
        let quantile = |part: f64| rises.get((part * rises.len() as f64) as usize).copied().unwrap_or(1.0);
        let warm = COOLEST_START * quantile(0.01);
        let passing = 0.5f64.powf(1.0 + f64::from(self.runs_without_gain) / RUNS_TO_HALVE);
        let hot = warm.max(quantile(1.0 - passing));
        let reach = if self.record.is_finite() { self.random.f64().sqrt() } else { 1.0 };
        Ok((warm * (hot / warm).powf(reach), COLDEST * quantile(0.01)))
    }

    /// Begins a move, once the work of the earlier ones has been counted.
    #[inline]
    fn draw(&mut self) -> Result<()> {
        if self.state.work >= WORK_PER_BATCH {
            let work = std::mem::take(&mut self.state.work);
            self.work_since_offer += work;
            self.guard.spend(work * self.state.landscape.slowdown())?;
        }
        self.moves.draw(&mut self.state, &mut self.random);
        Ok(())
    }

    fn round(&mut self, temperature: f64) -> Result<()> {
        self.record = self.record.min(self.bounds.best().map_or(f64::INFINITY, |best| best.value as f64));
        // The roster is copied only when it is about to be left.
        let mut is_record = self.sets_record();
        for _ in 0..self.state.landscape.cells().max(LEAST_MOVES) {
            self.draw()?;
            let allowed_rise = -temperature * f64::from(self.random.f32().ln());
            let Some(change) = self.state.evaluate(allowed_rise) else { continue };
            if std::mem::take(&mut is_record) {
                self.unoffered = Some(self.state.rows());
            }
            self.state.commit();
            self.moves.credit(change < 0.0);
            is_record = self.sets_record();
        }
        if is_record {
            self.unoffered = Some(self.state.rows());
        }
        self.moves.adapt();
        if self.work_since_offer >= 4 * self.work_to_check() || self.record <= self.bounds.bound() as f64 {
            self.offer()?;
        }
        Ok(())
    }

    fn sets_record(&mut self) -> bool {
        let is_record = self.state.broken().is_empty() && self.state.cost() < self.record;
        if is_record {
            self.record = self.state.cost();
        }
        is_record
    }

    fn work_to_check(&self) -> u64 {
        WORK_TO_CHECK * self.state.landscape.size as u64
    }

    fn offer(&mut self) -> Result<()> {
        let Some(rows) = self.unoffered.take() else { return Ok(()) };
        self.work_since_offer = 0;
        // Totals are floating point here, so with huge weights the checker may know better.
        self.bounds.try_offer(&rows, self.guard)?;
        self.guard.spend(self.work_to_check())
    }
}
