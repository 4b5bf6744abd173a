//! The move that makes a whole new roster from the relaxation.

use super::neighbourhood::dive;
use super::reinforcement::{Settled, settle};
use super::working::Working;
use crate::base::{Result, Worker};
use crate::solve::priced::context::Context;
use crate::solve::priced::decomposition::Decomposition;
use crate::solve::priced::master::Cooling;
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::dive::EFFORT;
use crate::solve::priced::tuning::first_order::MOST_TO_SMOOTH;
use crate::solve::priced::tuning::reinforcement::{CORE_STEPS, EFFORT_RATIO, HOT, MOST_ALIKE, MOST_SUMS};

/// How a new roster is made.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Afresh {
    Reinforcement,
    Dive,
}

impl Afresh {
    /// In a grammar one choice, such as a shift's start, spans many cells. Those settle badly one by one.
    pub fn suited_to(whole: &Decomposition) -> Afresh {
        let are_rows_unlike = whole.has_sums() || whole.roster_size() < MOST_ALIKE * whole.blocks.len();
        let sums: usize = whole.blocks.iter().flat_map(|block| &block.sums).map(|sums| sums.all.len()).sum();
        let has_few_sums = sums <= MOST_SUMS * whole.blocks.len();
        let is_of_a_size = whole.is_large() && whole.size() <= MOST_TO_SMOOTH && has_few_sums;
        let are_automata = || whole.blocks.iter().all(|block| block.circuit.is_linear());
        let suits = whole.head_count.is_none() && are_rows_unlike && is_of_a_size && are_automata();
        if suits { Afresh::Reinforcement } else { Afresh::Dive }
    }

    /// With sums, it waits for what the prover is about to find anyway.
    pub fn is_ready(self, context: &Context) -> bool {
        match self {
            _ if !context.decomposition.has_sums() => true,
            Afresh::Reinforcement => !context.decomposition.suits_smoothing() || context.core.get().is_some(),
            Afresh::Dive => context.relaxed.get().is_some(),
        }
    }

    pub fn run(self, working: &mut Working) -> Result<()> {
        match self {
            Afresh::Reinforcement => reinforce(working),
            Afresh::Dive => dive(working, working.views().soft.clone(), vec![], EFFORT).map(drop),
        }
    }
}

fn reinforce(working: &mut Working) -> Result<()> {
    let views = working.views();
    let whole = &views.soft;
    let worker = working.worker;
    let start = worker.work();
    let core = core(working.context, worker)?;
    let Settled { mut words, closed } = settle(core, views.violation_cost.ceil() as i64, worker)?;
    working.consider(&words)?;
    // A dive has the rows that stayed open, or that break a sum.
    let fixed = Pricer::new(whole).parse_rows(closed.iter().map(|&row| (row, &words[row])), worker)?;
    if fixed.len() < whole.roster_size() {
        whole.place(&fixed, &mut words);
        // To give up on the last rows would waste all that went before.
        let effort = EFFORT.max((worker.work() - start) / EFFORT_RATIO);
        dive(working, whole.without(&fixed, worker)?, words, effort)?;
    }
    Ok(())
}

/// The one that the prover has left, or else a new one, which is kept too.
fn core(context: &Context, worker: &Worker) -> Result<Cooling> {
    if let Some(core) = context.core.get() {
        return Ok(core.clone());
    }
    let whole = context.decomposition;
    let mut cooling = Cooling::new(whole, context.prices(), (HOT * whole.price_unit(), context.warm()));
    cooling.prunes = true;
    cooling.most_steps = CORE_STEPS;
    cooling.cool_to(context.warm(), worker)?;
    context.offer_core(&cooling);
    Ok(cooling)
}
