//! Every threshold of the priced search, with its reason. None can make a result wrong, only slow.
//!
//! Work is counted in units of about one gate of a sweep, which is about a nanosecond.

pub(super) mod build {
    /// Each rule across rows that is not linear is a block with linking constraints of its own. More than
    /// this take gigabytes.
    pub const MOST_COPIES: usize = 20_000;
    /// How many gates a row's circuit may have with a sum multiplied in. Smaller, the exact product proves sooner.
    #[derive(Clone, Copy)]
    pub struct Folding {
        /// For a sum over most of a row. Beyond this, the table is faster.
        pub sums: usize,
        /// The table cannot keep windows that overlap, so those may take more room.
        pub windows: usize,
        /// For a counter within an automaton. Beyond this, it becomes a sum.
        pub counters: usize,
        /// A larger grammar is not even tried, and all its rows share one spine.
        pub grammars: usize,
    }

    pub const FOLDING: Folding =
        Folding { sums: 60_000, windows: 150_000, counters: 300_000, grammars: 100_000 };
    /// A proof's formula has one variable for a cell's symbol, so no counter may give symbols twins. A change here
    /// changes that formula.
    pub const FOLDING_FOR_PROOFS: Folding =
        Folding { sums: 60_000, windows: 60_000, counters: usize::MAX, grammars: 100_000 };
    /// The most gates for a language across rows. Each round of pricing sweeps them all.
    pub const COPY_BUDGET: usize = 1_000_000;
    /// And for one that is merged with its rows. The tree sweeps those some dozen times at each node.
    pub const MERGE_BUDGET: usize = 100_000;
    /// The most values for a number in unary, and the most breaks in a squared penalty.
    pub const MOST_STEPS: usize = 5000;
    /// A larger coefficient leaves too few digits for its price.
    pub const HEAVIEST: i64 = 1 << 20;
    /// Prices are multiples of one over this at best, which puts rounding far below one unit of cost.
    pub const FINEST_SCALE: i64 = 1 << 24;
    /// Where cells have wages, prices are taken to stay within so many of them, however dear a shortfall is.
    /// Steps of the size of such a penalty would drown the differences between wages.
    pub const PRICE_IN_WAGES: f64 = 2.0;
    /// Heuristics ignore costs this many times smaller than a price, or they would cool for too long.
    pub const WIDEST_COST_RATIO: f64 = 128.0;
}

pub(super) mod table {
    /// The most totals of one sum. Each state has a value for each.
    pub const WIDEST: i64 = 8192;
    /// Totals are kept in 32 bits, with room to add two of them and take a third away.
    pub const LARGEST_TOTAL: i64 = 1 << 29;
    /// The most work for one fill with totals. On an automaton, multipliers and the beam then do as well for less.
    pub const LINEAR_BUDGET: usize = 1_500_000;
    /// On a grammar the beam is weak, so the limit is memory.
    pub const GRAMMAR_BUDGET: usize = 60_000_000;
}

pub(super) mod beam {
    /// Widths: for a good word quickly, and for a proof that there is no better one.
    pub const NARROW: usize = 16;
    pub const WIDE: usize = 400;
    /// Where a proof is stuck, the beam grows by this factor, while its labels have at most so many totals together.
    pub const WIDENING: usize = 4;
    pub const MOST_TOTALS: usize = 32_000_000;
    /// Sweeps that move a block's multipliers before a search: from nothing, and from where the last search
    /// left them.
    pub const FIRST_ROUNDS: usize = 20;
    pub const ROUNDS: usize = 3;
    /// Smoothing gives every sum some price. Below this many granularities, it is taken for none.
    pub const FREE: f64 = 0.02;
    /// The range of the fine on a sum that is about to go wrong, in typical prices. It is low while words are
    /// found.
    pub const LEAST_PRESSURE: f64 = 0.05;
    pub const MOST_PRESSURE: f64 = 1e4;
    /// The pressure eases once a word keeps the sums, and rises steeply until then.
    pub const PRESSURE_DECAY: f64 = 0.9;
    pub const PRESSURE_GROWTH: f64 = 4.0;
    /// The subgradient step shrinks by this whenever it fails to raise the bound.
    pub const STRIDE_DECAY: f64 = 0.7;
}

pub(super) mod master {
    /// A value this close to a whole number is taken for one. The simplex's nudges are well below it.
    pub const WHOLE: f64 = 1e-4;
    /// How far the duals may stray from good prices, in price units. A narrow box saves most of the rounds.
    pub const FIRST_BOX: f64 = 0.1;
    pub const NODE_BOX: f64 = 0.3;
    /// A master that still leans on a box this wide has prices that no longer fit in fixed point.
    pub const WIDEST_BOX: f64 = 1e7;
    /// A gap between the value and the bound that is not worth its rounds.
    pub const CLOSE: f64 = 0.02;
    /// The weight of the best prices beside the duals, in those that are priced first.
    pub const SMOOTHING: f64 = 0.5;
    /// A node that cannot be closed is split once so many rounds have not lowered its value. They would only
    /// mend duals.
    pub const PATIENCE: usize = 2;
    /// Most of a decision's effect shows in its first pivots.
    pub const PIVOTS_PER_PROBE: usize = 12;
    /// Random words near the cheapest that are tried with it, over all blocks. With many blocks a round has enough.
    pub const EXTRA_COLUMNS: usize = 8;
    /// Columns kept out of the basis, beyond one for each row. Every pivot visits them all.
    pub const SPARE_COLUMNS: usize = 100;
    /// With more rows, column generation takes longer than anyone waits, and first-order prices are as good.
    pub const MOST_ROWS: usize = 6000;
    /// Costs are scaled so that a usual one is at most this, which suits the tolerances of the simplex.
    pub const USUAL_IN_UNITS: f64 = 100.0;
    /// A smaller change in the value is none.
    pub const NO_GAIN: f64 = 1e-3;
    /// The rounds without gain, and the pivots in a round, each beyond one for each row of the program.
    pub const MOST_STALLED: usize = 200;
    pub const MOST_PIVOTS: usize = 1000;
}

pub(super) mod smoothing {
    /// How many temperatures a price may move in one step, since the weights change by e for each.
    pub const LONGEST_STEP: f64 = 3.0;
    /// The weights are made afresh once one price is this many temperatures from its base, or a block's weight has
    /// a logarithm this large. Floats overflow at 709.
    pub const LONGEST_DRIFT: f64 = 30.0;
    pub const LARGEST_LOG: f64 = 500.0;
    /// A share of a row so small that what lies below it is skipped.
    pub const NEGLIGIBLE: f64 = 1e-9;
    /// And one so small that its gate is left out of a core.
    pub const UNLIKELY: f64 = 1e-6;
    /// The steps that L-BFGS remembers. More cost time and save no steps.
    pub const MEMORY: usize = 12;
    /// The prices are balanced when no linking constraint is off by more than this share of a row, or after
    /// so many steps.
    pub const BALANCED: f64 = 0.02;
    pub const MOST_STEPS: usize = 150;
    /// Or when so many steps gain less than this many temperatures for each linking constraint. A long tail
    /// changes no price much.
    pub const PATIENCE: usize = 8;
    pub const LEAST_GAIN: f64 = 1e-4;
    /// A linking constraint's lever grows with this power of the cells that a row has in it. They seldom all
    /// change together.
    pub const LEVER_POWER: f64 = 0.25;
    /// How many words are drawn for each that is chosen, to find a likely one.
    pub const SAMPLES_PER_CHOICE: usize = 30;
    /// A step with less curvature would spoil the memory.
    pub const LEAST_CURVATURE: f64 = 1e-8;
    /// The line search: Armijo's constant, the factor for each step back, and where it gives up.
    pub const ARMIJO: f64 = 1e-4;
    pub const BACKTRACK: f64 = 0.3;
    pub const SHORTEST_STEP: f64 = 1e-6;
    /// The first step of a price, in temperatures.
    pub const FIRST_STRIDE: f64 = 0.05;
    /// Beyond this exponent the exponential goes on as a parabola, so that a bad step cannot overflow.
    pub const KNEE: f64 = 4.0;
}

pub(super) mod descent {
    /// The random part of a price, as a share of the penalty weight. It decides between equal words.
    pub const NOISE: f64 = 0.1;
    /// How often a row with no word yet may search again. Each failure makes the beam more careful.
    pub const FIRST_WORD_TRIES: usize = 12;
    /// How often a row that overshoots may try again with more inertia. Each try costs a sweep.
    pub const RETRIES: usize = 2;
    /// How much a linking constraint's weight grows for each sweep of repair that leaves it broken, and in all.
    pub const WEIGHT_GROWTH: f64 = 3.0;
    pub const MOST_WEIGHT_GROWTH: f64 = 1000.0;
    /// A linking constraint is softened once the root of the cells that one row has in it passes this.
    pub const WIDE: f64 = 5.0;
    /// The noise grows with the penalty weight only up to so many granularities.
    pub const MOST_NOISY: f64 = 3.0;
}

pub(super) mod first_order {
    /// The smoothed dual cools from about a price to well below the smallest cost: in price units, and in
    /// granularities.
    pub const HOT: f64 = 0.3;
    pub const COLD: f64 = 0.02;
    /// The most gates to smooth where rows have sums. Each takes 8 bytes, and some hundred sweeps.
    pub const MOST_TO_SMOOTH: usize = 60_000_000;
    /// And the fewest linking constraints. With fewer, column generation is done before smoothing would be.
    pub const FEWEST_TO_SMOOTH: usize = 100;
    /// A loose descent with fast prices is the better at finding prices.
    pub const FIRST_PENALTY_WEIGHT: f64 = 0.03;
    pub const RATE: f64 = 1.0;
    /// The penalty weight falls after each round, and faster after one that found no better prices.
    pub const DECAY_ON_PROGRESS: f64 = 0.9;
    pub const DECAY_ON_STALL: f64 = 0.8;
}

pub(super) mod tree {
    /// The prices of deeper decisions would no longer be sure to fit in fixed point.
    pub const DEEPEST: usize = 4000;
    /// Until they are tried, counts of gates are expected to do less than counts of cells.
    pub const PRIOR_OF_GATES: f64 = 0.5;
    /// A number bears on many rows at once, so it is expected to do far more.
    pub const PRIOR_OF_NUMBERS: f64 = 100.0;
    /// A node whose value falls by less on a second try is stuck.
    pub const LEAST_FALL: f64 = 0.01;
    /// A branch scores the product of its sides' gains, each plus this, and up to this share more at random.
    pub const LEAST_GAIN: f64 = 1e-3;
    pub const SCORE_NOISE: f64 = 0.3;
    /// Amounts this near to whole numbers are rounded.
    pub const ROUNDS_WELL: f64 = 0.01;
}

pub(super) mod scheduler {
    /// The first cost of a violation as a multiple of the highest price, and the highest in multiples of the
    /// largest cost. Lower, breaking a linking constraint pays; higher, the moves cannot pass through illegal
    /// rosters.
    pub const FIRST_VIOLATION_COST: f64 = 3.0;
    pub const MOST_VIOLATION_COST: f64 = 100.0;
    /// After so many episodes with no legal roster, that cost doubles or the row count is eased.
    pub const PATIENCE: usize = 12;
    /// Annealing starts short, for a first roster soon, and grows to where the other moves would wait too long.
    pub const FIRST_SWEEPS: f64 = 10.0;
    pub const MOST_SWEEPS: f64 = 3000.0;
    /// With so many gates a sweep takes a good part of a second, and the first annealing is shorter still.
    pub const SLOW_SWEEP: usize = 20_000_000;
    pub const FEWEST_SWEEPS: f64 = 3.0;
    /// About how many linking constraints the first parts have. Branch and price solves those at once.
    pub const FIRST_PART: f64 = 60.0;
    /// The share of the work that a move gets without any yield, beside 1 more for the best yield.
    pub const LEAST_SHARE: f64 = 0.5;
    /// A fresh dive seldom beats a polished roster, but it is what finds the optimum, so its work counts less.
    pub const DIVE_DISCOUNT: f64 = 0.4;
    /// The most work for one part. One that takes longer is called off, and the next is smaller by this factor.
    pub const MOST_FOR_A_PART: u64 = 200_000_000;
    pub const OVERRUN: f64 = 0.7;
    /// What an episode costs beside its move, so that even an empty one uses up its turn.
    pub const EPISODE_OVERHEAD: usize = 100_000;
    /// A window's share of the rows is its share of the cells, to a random power below this.
    pub const MOST_ROW_EXPONENT: f64 = 0.6;
    /// A neighbourhood grows while it is solved to its end, and faster if that changes nothing. Otherwise it
    /// shrinks.
    pub const GROWTH_IF_UNCHANGED: f64 = 1.1;
    pub const GROWTH_IF_SOLVED: f64 = 1.05;
    pub const GROWTH_IF_UNSOLVED: f64 = 0.97;
    /// The soft view is built again once the cost of a violation has grown by this factor.
    pub const STALE_VIOLATION_COST: f64 = 1.3;
    /// Each run of annealing is so much longer than the last.
    pub const ANNEAL_GROWTH: f64 = 1.5;
    /// A move's yield is a moving average with these weights.
    pub const PAST_YIELD: f64 = 0.7;
    pub const LATEST_YIELD: f64 = 0.3;
    /// No neighbourhood shrinks below this share of the cells.
    pub const SMALLEST_PART: f64 = 1e-4;
}

pub(super) mod anneal {
    /// About the penalty weight at which it begins, where rows move freely, and ends, where no price
    /// outweighs a cost.
    pub const FIRST_WEIGHT: f64 = 0.1;
    pub const LAST_WEIGHT: f64 = 2.0;
    /// The first is drawn within this factor either way, so that runs differ.
    pub const FIRST_WEIGHT_SPREAD: f64 = 3.0;
    /// Slow prices let the rows settle. Fast ones push an illegal roster out of its rut.
    pub const RATE: f64 = 0.2;
    pub const REPAIR_RATE: f64 = 0.6;
    /// The sweeps at its end that may go on making the roster legal.
    pub const REPAIR_SWEEPS: usize = 30;
    /// A dear shortfall may be past mending, so a legal roster is left after so many of those that mend no more.
    pub const REPAIR_PATIENCE: usize = 4;
    /// How much the penalty weight grows with each sweep of repair while there is no solution at all, and all
    /// of them together.
    pub const REPAIR_GROWTH: f64 = 4.0;
    pub const MOST_REPAIR_GROWTH: f64 = 64.0;
}

pub(super) mod dive {
    /// The temperature at the start, in price units, and about that of each step, in granularities. It stays warm
    /// enough for many words to be likely.
    pub const HOT: f64 = 0.1;
    pub const COLD: f64 = 0.04;
    /// Steps of L-BFGS after each choice, which moves the prices only a little.
    pub const STEPS_PER_STAGE: usize = 60;
    /// With this few linking constraints left, branch and price is the faster, and takes over for this much work.
    pub const SMALL: usize = 70;
    pub const EFFORT: u64 = 30_000_000;
    /// Each stage fixes one row in this many, so a dive has about as many stages at any size.
    pub const STAGES: usize = 20;
    /// A choice that loses more than this many granularities for each row makes the dive try another, up to
    /// so many.
    pub const TOLERATED_LOSS: f64 = 0.2;
    pub const OPTIONS: usize = 3;
}

pub(super) mod reinforcement {
    /// The temperatures: at the start, in price units, and of the core and of the rounds, in units of the smallest
    /// cost that is to count. Warmer rounds blur such costs, and colder ones are slow to balance.
    pub const HOT: f64 = 0.1;
    pub const WARM: f64 = 0.3;
    pub const COLD: f64 = 0.1;
    /// The most steps of L-BFGS on a core, and in one round.
    pub const CORE_STEPS: usize = 50;
    pub const STEPS: usize = 20;
    /// After so many rounds the likely gates are chosen afresh, which takes about as long as those did.
    pub const ROUNDS_PER_PART: usize = 8;
    /// A cell's strength, in temperatures: at first, what every cell grows to, and where the prices can no longer
    /// be balanced.
    pub const FIRST_STRENGTH: f64 = 0.5;
    pub const LEAST_STRENGTH: f64 = 1.0;
    pub const MOST_STRENGTH: f64 = 80.0;
    /// In a round, a strength grows by a random part of itself up to this. Slower growth finds no better rosters.
    pub const GROWTH: f64 = 0.08;
    /// The random part of a discount. It decides between two symbols that have half each.
    pub const NOISE: f64 = 0.1;
    /// A cell grows stronger while no symbol has this share of it, and is open while none has this.
    pub const IN_DOUBT: f64 = 0.98;
    pub const OPEN: f64 = 0.9;
    /// Branch and price may spend one part in so many of the work so far on the rows that are left.
    pub const EFFORT_RATIO: u64 = 4;
    /// Rows that are alike must be told apart, so they lose their shared sweep. With more than so many in a block
    /// on average, fixing whole words is the faster.
    pub const MOST_ALIKE: usize = 2;
    /// Each of a row's sums is one more price to balance in every round. With more than so many in a block on
    /// average, a dive is done long before one run would be.
    pub const MOST_SUMS: usize = 4;
}

pub(super) mod rounding {
    /// So many rows are left to branch and price, since the last ones decide whether all fits.
    pub const FEW: usize = 4;
    /// Rounds of descent that give a cold master its first columns.
    pub const DESCENT_ROUNDS: usize = 3;
    /// A word with this share of a row is always fixed. The noise makes each dive another.
    pub const NEARLY_WHOLE: f64 = 0.95;
    pub const NOISE: f64 = 0.1;
    /// While fixing rows costs nothing, the share that a stage fixes grows up to this.
    pub const LARGEST_SHARE: f64 = 0.12;
    /// A step that raises the relaxation by less than this, in granularities, is followed by one so much larger.
    pub const FREE_RISE: f64 = 0.1;
    pub const SHARE_GROWTH: f64 = 1.5;
}

pub(super) mod proof {
    /// A target that was not settled gets so many times more work at the next try.
    pub const EFFORT_GROWTH: u64 = 3;
    /// The steps in a round of descent, where no simplex follows it.
    pub const DESCENT_STEPS_PER_BLOCK: usize = 4;
    pub const LEAST_DESCENT_STEPS: usize = 100;
    /// The work of building a formula.
    pub const WORK_PER_LITERAL: usize = 30;
    /// A SAT call that settles nothing is also charged one part in so many of its allowance, which favours
    /// the heuristics.
    pub const FAILED_SAT_SURCHARGE: usize = 8;
    /// The work that the first try at a target may take: a few seconds. A try that runs out is repeated with more.
    pub const FIRST_EFFORT: u64 = 6_000_000_000;
    /// A target that takes less work than this was mostly overhead, so the next one is further off.
    pub const CHEAP_TARGET: u64 = 1 << 24;
    /// About how much work one conflict of the SAT solver takes.
    pub const WORK_PER_CONFLICT: u64 = 200_000;
    /// The most gates to prune, and the most over all rows to hand to a SAT solver. Larger proofs do not end.
    pub const MOST_TO_PRUNE: usize = 20_000_000;
    pub const MOST_FOR_SAT: usize = 4_000_000;
    /// Rounds of descent before a simplex, and without one, rounds in a row that may bring nothing.
    pub const DESCENT_ROUNDS: usize = 10;
    /// Work on the relaxation of long rows that raises no bound counts this many times more, so the
    /// heuristics get it.
    pub const IDLE_SURCHARGE: u64 = 3;
    /// The candidates that a proof tries out at each node. More cost as much as the nodes that they save.
    pub const PROBES: usize = 10;
    /// A certificate's leaf takes far longer to check than to find, so a smaller tree is worth more of them.
    pub const PROBES_FOR_A_CERTIFICATE: usize = 40;
    /// About what a leaf takes in a certificate, for each node of the circuits.
    pub const BYTES_PER_NODE: usize = 22;
    /// A limit on a linking constraint further than this from its cheapest activity would never be met, and
    /// only adds a break.
    pub const TRIMMING_REACH: i64 = 2;
}
