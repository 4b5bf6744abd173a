//! Every threshold of the priced search. None can change a result, only the time to it.

pub(super) mod beam {
    /// Beam widths: for a good word quickly, and for a proof that there is no better one.
    pub const NARROW: usize = 16;
    pub const WIDE: usize = 400;
    /// Sweeps that move the multipliers before a search, once they have had a good start.
    pub const ROUNDS: usize = 3;
    /// See [`Beam::pressure`].
    pub const LEAST_PRESSURE: f64 = 0.05;
}

pub(super) mod master {
    /// A value this close to a whole number is taken for one.
    pub const WHOLE: f64 = 1e-4;
    /// How far the duals may stray from good prices, in price units: at the root, at a node, between nodes, and at most.
    pub const FIRST_BOX: f64 = 0.1;
    pub const NODE_BOX: f64 = 0.3;
    pub const RESTING_BOX: f64 = 30.0;
    pub const WIDEST_BOX: f64 = 1e7;
    /// A gap between the value and the bound that is not worth closing.
    pub const CLOSE: f64 = 0.02;
    pub const PIVOTS_PER_PROBE: usize = 30;
    /// Random words near the cheapest that are tried with it, over all blocks.
    pub const EXTRA_PATTERNS: usize = 8;
    /// The simplex keeps a dense inverse, which is too slow past this many constraints.
    pub const MOST_CONSTRAINTS: usize = 2000;
}

pub(super) mod smoothing {
    /// How many temperatures a price may move in one step, and from its base before the weights are made afresh.
    pub const LONGEST_STEP: f64 = 3.0;
    pub const LONGEST_DRIFT: f64 = 300.0;
    /// A share of a row so small that what lies below it is skipped.
    pub const NEGLIGIBLE: f64 = 1e-9;
    /// The steps that the quasi-Newton method remembers.
    pub const MEMORY: usize = 12;
    /// The prices are balanced when no need is off by more than this, or after so many steps.
    pub const BALANCED: f64 = 0.02;
    pub const MOST_STEPS: usize = 150;
    /// How many words are drawn for each that is chosen.
    pub const SAMPLES_PER_CHOICE: usize = 30;
}

pub(super) mod descent {
    /// The random part of an offer, as a share of the stiffness. It breaks ties.
    pub const NOISE: f64 = 0.1;
}

pub(super) mod first_order {
    /// The temperatures that a smoothing cools between: in price units, and in granularitys.
    pub const HOT: f64 = 0.3;
    pub const COLD: f64 = 0.02;
    /// A loose descent with fast prices, which is the better at finding prices.
    pub const FIRST_STIFFNESS: f64 = 0.03;
    pub const RATE: f64 = 1.0;
}

pub(super) mod tree {
    /// The prices of deeper decisions would no longer be sure to fit.
    pub const DEEPEST: usize = 4000;
    /// Until they are tried, counts of gates are expected to do less than counts of cells.
    pub const PRIOR_OF_GATES: f64 = 0.5;
}

pub(super) mod scheduler {
    /// The first fine as a multiple of the highest price, and the highest fine in the decomposition's units.
    pub const FIRST_FINE: f64 = 3.0;
    pub const MOST_FINE: f64 = 100.0;
    /// After so many episodes with no legal roster, the fine doubles or the row count is eased.
    pub const PATIENCE: usize = 12;
    /// The most sweeps in a descent, and the sweeps at its end that may go on making the roster legal.
    pub const MOST_SWEEPS: f64 = 300.0;
    pub const REPAIR_SWEEPS: usize = 30;
    /// About how many needs the first parts have.
    pub const FIRST_PART: f64 = 60.0;
    /// About the stiffness at which a descent begins and ends, and the rate of its prices.
    pub const LOOSE: f64 = 0.1;
    pub const STIFF: f64 = 2.0;
    pub const RATE: f64 = 0.2;
    /// The share of the work that a move gets without any yield, beside 1 more for the best yield.
    pub const LEAST_SHARE: f64 = 0.5;
    /// A fresh dive seldom beats a polished roster, but it is what finds the optimum, so its work counts less.
    pub const DIVE_DISCOUNT: f64 = 0.4;
    /// With sums, a fresh dive costs about this many linear relaxations, so the other moves get as much work first.
    pub const ROUNDING_DELAY: u64 = 4;
}

pub(super) mod dive {
    /// The temperature at the start, in price units, and about that of each step, in granularitys.
    pub const HOT: f64 = 0.1;
    pub const COLD: f64 = 0.04;
    /// Steps of the quasi-Newton method after each choice.
    pub const STEPS_PER_STAGE: usize = 60;
    /// With this few needs left, branch and price takes over, for this much work.
    pub const SMALL: usize = 70;
    pub const EFFORT: u64 = 30_000_000;
    /// Each stage fixes one row in this many.
    pub const STAGES: usize = 20;
    /// A choice that loses more than this many granularitys for each row makes the dive try another, up to so many.
    pub const OPTIONS: usize = 3;
    pub const TOLERATED_LOSS: f64 = 0.2;
}

pub(super) mod rounding {
    /// So many rows are left to branch and price.
    pub const FEW: usize = 4;
    pub const DESCENT_ROUNDS: usize = 3;
    /// A word with this share of a row is always fixed. The noise makes each dive another.
    pub const NEARLY_WHOLE: f64 = 0.95;
    pub const NOISE: f64 = 0.1;
    /// While fixing rows costs nothing, the share that a stage fixes grows up to this.
    pub const LARGEST_SHARE: f64 = 0.12;
}

pub(super) mod proof {
    /// The work that the first try at a target may take. A try that runs out is repeated with more.
    pub const FIRST_EFFORT: u64 = 6_000_000_000;
    /// About how much of a worker's work one conflict of the SAT solver is worth.
    pub const WORK_PER_CONFLICT: u64 = 200_000;
    /// The most gates to prune, and the most over all rows to hand to a SAT solver.
    pub const MOST_TO_PRUNE: usize = 20_000_000;
    pub const MOST_FOR_SAT: usize = 4_000_000;
    /// Rounds of descent before a simplex, and without one, rounds in a row that may bring nothing.
    pub const DESCENT_ROUNDS: usize = 10;
    /// The candidates that a proof tries out at each node.
    pub const PROBES: usize = 4;
}
