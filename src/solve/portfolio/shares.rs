//! Shares the work out among the members by one rule: in proportion to their standing.
//!
//! A member's standing is a fixed amount, plus the part of the gap that it has closed, which fades as the work goes on.
//! The main search is the one that scales. So the larger the model, the smaller the others' fixed amount, and the
//! longer they take to come up to their shares.

use std::sync::Mutex;

use super::OTHERS;
use crate::base::{Policy, WORK_PER_SECOND};
use crate::solve::Technique;
use crate::solve::bounds::lock;

/// The fixed standing of a thread of the main search, and that of another member on a model that is not small.
const MAIN_STANDING: f64 = 0.15;
const OTHER_STANDING: f64 = 0.04;
/// In gates and terms. Below this, the others' standing grows with the root of how much smaller a model is.
const USUAL_SIZE: f64 = 30_000.0;
/// The work over which the others come up to their shares, from that size on.
const HEAD_START: f64 = WORK_PER_SECOND as f64 / 2.0;
/// As multiples of what a thread of the main search gets.
const LEAST_SHARE: f64 = 0.01;
const LARGEST_SHARE: f64 = 2.0;

pub(in crate::solve) struct Shares(Mutex<Standings>);

struct Standings {
    /// By member: the part of the gap that it has closed, times the fading.
    credits: [f64; 1 + OTHERS.len()],
    /// As a part of the usual size, and at most 1.
    size: f64,
    /// All the work up to the last turn.
    work: f64,
}

impl Default for Shares {
    fn default() -> Self {
        Shares(Mutex::new(Standings { credits: Default::default(), size: 1.0, work: 0.0 }))
    }
}

impl Standings {
    /// A gain counts half once the work has grown by two fifths.
    fn fading(&self) -> f64 {
        (self.work + self.size * HEAD_START).powi(2)
    }

    fn of(&self, member: usize) -> f64 {
        let earned = self.credits[member] / self.fading();
        if member == 0 {
            return earned + MAIN_STANDING;
        }
        let risen = (self.work / (self.size * HEAD_START)).min(1.0);
        risen * (earned + OTHER_STANDING / self.size.sqrt())
    }
}

impl Shares {
    pub fn expect_size(&self, size: usize) {
        lock(&self.0).size = (size.max(1) as f64 / USUAL_SIZE).min(1.0);
    }

    /// The member that this thread works for has closed this part of the gap.
    pub fn credit(&self, part: f64) {
        let technique = Technique::current().map(Technique::member);
        let member =
            OTHERS.iter().position(|&(other, _)| Some(other) == technique).map_or(0, |other| other + 1);
        let mut standings = lock(&self.0);
        // Each part is of the gap that was left, so all of them never come to more than the whole.
        standings.credits[member] += part * (standings.fading() - standings.credits[member]).max(0.0);
    }
}

impl Policy for Shares {
    fn share(&self, member: usize, work: u64) -> f64 {
        let mut standings = lock(&self.0);
        standings.work = work as f64;
        (standings.of(member) / standings.of(0)).clamp(LEAST_SHARE, LARGEST_SHARE)
    }
}
