//! A certificate from prices and branching.
//!
//! In the formula each row is a flow of 1 through its circuit. With the prices as multipliers on the linking
//! constraints, and each node's cheapest price as the multiplier on its flow, the Lagrangian bound is one sum
//! of the formula's constraints.

mod formula;
mod search;
mod steps;
mod writer;

use std::io::Write;

pub(in crate::solve) use formula::Flows;

use self::search::Refutation;
use crate::base::{Guard, Result};
use crate::solve::Search;
use crate::solve::bounds::Known;
use crate::solve::proof::{Derived, Goal};
use crate::solve::veripb::Log;

impl Flows {
    /// `known` gets any better solution that turns up.
    pub fn prove<'a>(
        &self,
        search: Search,
        goal: Goal,
        known: &mut Known,
        out: &'a mut dyn Write,
        guard: &Guard,
    ) -> Result<(Log<'a>, Derived)> {
        let costless = self.decomposition.without_costs();
        let unhurried = &guard.unhurried();
        let refutation = match goal {
            _ if self.decomposition.is_infeasible => None,
            Goal::Infeasible => self.refutation(search, &costless, &mut Known::default(), guard)?,
            Goal::Bound => self.refutation(search, &self.decomposition, known, guard)?,
            Goal::Solution => None,
        };
        let mut log = Log::begin(out, self.ids)?;
        known.best.iter().try_for_each(|best| log.solution(self.assignment(best, unhurried)?))?;
        let derived = match refutation {
            _ if self.decomposition.is_infeasible => Derived::Contradiction(log.by_propagation(&[], 1)?),
            Some(Refutation { leaves, .. }) if goal == Goal::Infeasible => {
                Derived::Contradiction(self.write_tree(&costless, None, &leaves, &mut log, unhurried)?)
            }
            Some(Refutation { target, leaves }) => {
                let within = log.assume_at_most(&self.objective(), target)?;
                let contradiction =
                    self.write_tree(&self.decomposition, Some(within), &leaves, &mut log, unhurried)?;
                Derived::AtLeast(target + 1, log.refute(contradiction)?)
            }
            None => Derived::Nothing,
        };
        Ok((log, derived))
    }
}
