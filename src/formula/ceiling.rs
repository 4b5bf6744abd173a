//! Upper bounds on a weighted sum, through an adder, a decision diagram, or rustsat's generalised totalizer or watchdog.

use rustsat::encodings::pb::{BoundUpperIncremental, DynamicPolyWatchdog, GeneralizedTotalizer};

use super::adder::Adder;
use super::bdd::Bdd;
use super::sink::{from_rustsat, not_encoded, to_rustsat};
use super::{Formula, Lit, PseudoBoolean};
use crate::base::{Guard, Result, gcd, summed};

/// A totalizer propagates better, and is used up to about this many clauses, in all and for each term.
const TOTALIZER_BUDGET: u64 = 3_000_000;
const BUDGET_PER_TERM: u64 = 1000;
/// rustsat first adds up all pairs of partial sums, whatever the bound, and cannot be stopped in that.
const MOST_PAIRS: u64 = 50_000_000;

enum Counter {
    Totalizer(GeneralizedTotalizer),
    Watchdog(DynamicPolyWatchdog),
    Adder(Adder),
    Diagram(Bdd),
}

pub(crate) struct Ceiling {
    counter: Counter,
    /// The greatest common divisor of the weights.
    unit: i64,
    /// Literals that pass the highest bound by themselves.
    too_heavy: Vec<Lit>,
}

/// At most how many positive sums some sorted weights have, where all those past `max` count as one.
fn most_sums(weights: &[u64], max: u64) -> u64 {
    let mut sums = 1u64;
    let mut total = 0u64;
    for equal in weights.chunk_by(|a, b| a == b) {
        let count = (equal.len() as u64).min(max / equal[0] + 1);
        total = total.saturating_add(count.saturating_mul(equal[0]));
        sums = sums.saturating_mul(count + 1).min(total.saturating_add(1));
    }
    (sums - 1).min(max + 1)
}

/// About how many clauses a totalizer takes for sorted weights.
fn estimate(weights: &[u64], max: u64) -> u64 {
    if weights.len() <= 1 {
        return 0;
    }
    let (left, right) = weights.split_at(weights.len() / 2);
    let pairs = (most_sums(left, max) + 1).saturating_mul(most_sums(right, max) + 1);
    pairs.saturating_add(estimate(left, max)).saturating_add(estimate(right, max))
}

/// The literals that keep the sum at or below `max`.
fn required_by(
    counter: &mut impl BoundUpperIncremental,
    max: usize,
    formula: &mut Formula,
    guard: &Guard,
) -> Result<Vec<Lit>> {
    if max >= counter.weight_sum() {
        return Ok(vec![]);
    }
    formula.with_rustsat(guard, |sink, variables| counter.encode_ub_change(max..=max, sink, variables))?;
    counter.enforce_ub(max).map(from_rustsat).map_err(not_encoded)
}

impl Ceiling {
    /// For bounds up to `highest`. The weights are positive.
    pub fn new(
        terms: &[(Lit, i64)],
        highest: i64,
        choice: Option<PseudoBoolean>,
        formula: &mut Formula,
        guard: &Guard,
    ) -> Result<Self> {
        // rustsat wants each literal once.
        let (mut light, heavy): (Vec<_>, Vec<_>) =
            summed(terms.to_vec()).into_iter().partition(|&(_, weight)| weight <= highest);
        let unit = light.iter().fold(0, |unit, term| gcd(unit, term.1)).max(1);
        for term in &mut light {
            term.1 /= unit;
        }
        let mut weights: Vec<u64> = light.iter().map(|term| term.1 as u64).collect();
        weights.sort_unstable();
        let clauses = estimate(&weights, (highest.max(0) / unit) as u64);
        let is_small = clauses <= TOTALIZER_BUDGET.min(BUDGET_PER_TERM * light.len() as u64)
            && estimate(&weights, i64::MAX as u64) <= MOST_PAIRS;
        let inputs = light.iter().map(|&(lit, weight)| (to_rustsat(lit), weight as usize));
        let counter = match choice.unwrap_or(if is_small { PseudoBoolean::Gte } else { PseudoBoolean::Adder })
        {
            PseudoBoolean::Gte => {
                // rustsat lists every partial sum before it writes a clause, so the limit would come too late.
                formula.check_room(if is_small { 0 } else { clauses as usize }, guard)?;
                Counter::Totalizer(inputs.collect())
            }
            PseudoBoolean::Dpw => Counter::Watchdog(inputs.collect()),
            PseudoBoolean::Bdd => Counter::Diagram(Bdd::new(light)),
            PseudoBoolean::Adder => Counter::Adder(Adder::new(&light, formula, guard)?),
        };
        Ok(Ceiling { counter, unit, too_heavy: heavy.into_iter().map(|term| term.0).collect() })
    }

    pub fn is_adder(&self) -> bool {
        matches!(self.counter, Counter::Adder(_))
    }

    /// Keeps the sum at or below `max` when `when` is true. A watchdog takes only one bound, which fixes its tare.
    pub fn at_most(&mut self, max: i64, when: Lit, formula: &mut Formula, guard: &Guard) -> Result<()> {
        let mut required: Vec<Lit> = self.too_heavy.iter().map(|lit| -lit).collect();
        match (&mut self.counter, usize::try_from(max.div_euclid(self.unit))) {
            (_, Err(_)) => required.push(-formula.truth),
            (Counter::Adder(adder), Ok(max)) => adder.at_most(max as i64, when, formula),
            (Counter::Diagram(diagram), Ok(max)) => {
                required.push(diagram.at_most(max as i64, formula, guard)?)
            }
            (Counter::Totalizer(counter), Ok(max)) => {
                required.extend(required_by(counter, max, formula, guard)?)
            }
            (Counter::Watchdog(counter), Ok(max)) => {
                required.extend(required_by(counter, max, formula, guard)?)
            }
        }
        for lit in required {
            formula.add([-when, lit]);
        }
        Ok(())
    }
}
