//! Runs several methods on one model, with one incumbent and one bound, and shares the work out among them.
//!
//! The main search, by prices or for a puzzle by plain SAT, is the one that usually proves. The others cost
//! it little while it makes progress. They get more while there is no roster, while nothing moves, and when
//! they are the ones that move.

use std::sync::Mutex;

use super::bounds::{Bounds, lock};
use super::{learning, swaps};
use crate::base::{Error, Guard, Limit, Policy, Result, WORK_PER_SECOND};
use crate::lower::Problem;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Member {
    Main,
    Learning,
    Swaps,
}

/// How a member beside the main search goes about a problem.
type Method = fn(&Problem, &Bounds, &Guard) -> Result<()>;

/// By their numbers in the scheduler.
const MEMBERS: [Member; 3] = [Member::Main, Member::Learning, Member::Swaps];

impl Member {
    /// Whom a thread works for.
    pub fn of(guard: &Guard) -> Member {
        guard.ticket.as_ref().map_or(Member::Main, |ticket| MEMBERS[ticket.member])
    }
}

/// Each thread of the main search has a share of 1. Another member has this at least, and gains more as time passes
/// with no progress.
const LEAST_SHARE: f64 = 0.01;
const SHARE_WITHOUT_ROSTER: f64 = 0.1;
const SHARE_IN_STALL: f64 = 0.4;
const LONG_STALL: u64 = 4 * WORK_PER_SECOND;

/// With so wide a gap no proof is near, and a better roster is what helps.
const WIDE_GAP: f64 = 0.2;
const SHARE_IN_WIDE_GAP: f64 = 1.5;

/// The main search's threads have this share while it finds prices, and until the work has grown by this factor
/// since then. Its first dives gain most, and show nothing until they end.
const SHARE_FOR_PRICES: f64 = 4.0;
const FRESH_PRICES: u64 = 3;

/// For the member that found the incumbent, and for the one that last raised the bound.
const FINDERS_SHARE: f64 = 1.5;
const PROVERS_SHARE: f64 = 0.3;

/// Many models are solved within this work, so the shares only grow to their size over it.
const HEAD_START: u64 = WORK_PER_SECOND / 2;

/// Local search can use a roster that is given at once, so over this much work it has the main search's share.
const FIRST_POLISH: u64 = WORK_PER_SECOND / 4;

/// The most gates that a member builds beside the main search.
const MOST_GATES: usize = 6_000_000;

/// Who last made progress, and when.
#[derive(Default)]
pub(super) struct Shares(Mutex<Latest>);

#[derive(Default)]
enum Relaxation {
    #[default]
    NotBegun,
    UnderWay,
    /// After so much work.
    SolvedAt(u64),
}

#[derive(Default)]
struct Latest {
    finder: Option<Member>,
    prover: Option<Member>,
    has_given_roster: bool,
    relaxation: Relaxation,
    /// Whether swaps are up and running, with no circuit to sweep at each move.
    are_swaps_quick: bool,
    /// From the incumbent to the bound, as a part of the larger.
    gap: f64,
    /// All the work up to the last progress, and up to the last turn.
    work: u64,
    now: u64,
}

impl Shares {
    pub fn record_given_roster(&self) {
        self.record_roster(Member::Main);
        lock(&self.0).has_given_roster = true;
    }

    pub fn record_roster(&self, member: Member) {
        let mut latest = lock(&self.0);
        latest.finder = Some(member);
        latest.work = latest.now;
    }

    pub fn record_start_of_relaxation(&self) {
        lock(&self.0).relaxation = Relaxation::UnderWay;
    }

    pub fn record_end_of_relaxation(&self) {
        let mut latest = lock(&self.0);
        latest.relaxation = Relaxation::SolvedAt(latest.now);
    }

    pub fn record_quick_swaps(&self) {
        lock(&self.0).are_swaps_quick = true;
    }

    pub fn record_gap(&self, best: i64, bound: i64) {
        let [best, bound] = [best, bound].map(|value| value as f64);
        lock(&self.0).gap = (best - bound) / best.abs().max(bound.abs()).max(1.0);
    }

    pub fn record_bound(&self, member: Member) {
        let mut latest = lock(&self.0);
        latest.prover = Some(member);
        latest.work = latest.now;
    }
}

impl Policy for Shares {
    fn share(&self, number: usize, work: u64) -> f64 {
        let member = MEMBERS[number];
        let mut latest = lock(&self.0);
        latest.now = work;
        if member == Member::Main {
            let are_prices_fresh = match latest.relaxation {
                Relaxation::NotBegun => false,
                Relaxation::UnderWay => true,
                Relaxation::SolvedAt(solved) => work < FRESH_PRICES * solved,
            };
            return if are_prices_fresh { SHARE_FOR_PRICES } else { 1.0 };
        }
        if member == Member::Swaps && latest.has_given_roster && work < FIRST_POLISH {
            return 1.0;
        }
        let part_of = |whole: u64, part: u64| (part as f64 / whole as f64).min(1.0);
        let for_stall = SHARE_IN_STALL * part_of(LONG_STALL, work.saturating_sub(latest.work));
        let earned = match latest.finder {
            Some(finder) if finder == member => FINDERS_SHARE,
            None | Some(Member::Main) if latest.prover == Some(member) => PROVERS_SHARE + for_stall,
            None => SHARE_WITHOUT_ROSTER + for_stall,
            Some(Member::Main) => for_stall,
            // Where the main search is not the one that finds rosters, either of the others may be.
            Some(_) => SHARE_IN_STALL + for_stall,
        };
        let is_quick = member == Member::Swaps && latest.are_swaps_quick;
        let for_gap = if is_quick { SHARE_IN_WIDE_GAP * (latest.gap / WIDE_GAP).min(1.0) } else { 0.0 };
        LEAST_SHARE + earned.max(for_gap) * part_of(HEAD_START, work)
    }
}

/// Runs `main` and the other members, until the bounds meet or the search is stopped. `shared` is the problem
/// that `main` works on, if it has one. Otherwise each other member lowers the model for itself.
pub(super) fn search(
    rows: usize,
    shared: Option<&Problem>,
    bounds: &Bounds,
    main: impl Fn(&Guard) -> Result<()> + Sync,
    guard: &Guard,
) -> Result<()> {
    // A search within a member has the other members beside it already.
    if guard.ticket.is_some() || rows == 0 {
        return main(guard);
    }
    let run = |number: usize, guard: &Guard| match MEMBERS[number] {
        Member::Main => main(guard).and(Err(Error::Stopped)),
        Member::Learning => assist(rows, shared, bounds, learning::search, guard),
        Member::Swaps => assist(rows, shared, bounds, swaps::search, guard),
    };
    guard.in_turns(bounds.search.options.threads, MEMBERS.len(), bounds.shares.clone(), run)
}

/// The problem that prices, swaps and clause learning all start from.
pub(super) fn lowered(rows: usize, bounds: &Bounds, guard: &Guard) -> Result<Problem> {
    Problem::for_pricing(bounds.search.model, rows, guard).inspect(|problem| bounds.expect_costs_of(problem))
}

/// A member that finds the model too large leaves it to the others.
fn assist(
    rows: usize,
    shared: Option<&Problem>,
    bounds: &Bounds,
    member: Method,
    guard: &Guard,
) -> Result<()> {
    guard.poll()?;
    let guard = &guard.with_limit(Limit::Circuit, MOST_GATES);
    let result = match shared {
        Some(problem) => check_size(problem, guard).and_then(|()| member(problem, bounds, guard)),
        None => lowered(rows, bounds, guard).and_then(|problem| member(&problem, bounds, guard)),
    };
    match result {
        Err(Error::Limit { .. } | Error::Unsupported(_)) => Ok(()),
        result => result,
    }
}

/// Holds a problem that was lowered under the main search's limits to those of another member.
fn check_size(problem: &Problem, guard: &Guard) -> Result<()> {
    let gates: usize = problem.circuits().map(|(_, circuit)| circuit.size()).sum();
    guard.limits.check(Limit::Circuit, gates, "the size of all circuits together")
}
