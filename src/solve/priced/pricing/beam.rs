//! A beam search for a cheap word that keeps the sums which the table does not.
//!
//! It is a labelling algorithm for the shortest path with resource constraints (Irnich and Desaulniers,
//! 2005), with a cap on the labels at each position. Each label is judged together with its cheapest
//! completion in the table, so the search knows early which way a sum is about to go wrong. No word that it
//! drops is cheaper than that completion, which gives a bound.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::multipliers::Multipliers;
use super::request::{Path, Request};
use super::table::{Goal, Table};
use crate::base::{Result, Worker};
use crate::circuit::{Spine, StateId};
use crate::model::Weighing;
use crate::solve::priced::decomposition::RowSum;

/// One of the sums that the beam follows.
struct Resource<'a> {
    sum: &'a RowSum,
    index: usize,
    multiplier: f64,
    /// The limits of its total.
    min: i64,
    max: i64,
    /// The least and the most that one position adds.
    least_step: i64,
    most_step: i64,
    has_costs: bool,
}

impl<'a> Resource<'a> {
    fn new(sum: &'a RowSum, index: usize, multiplier: f64) -> Self {
        let (min, max) = sum.penalty.limits();
        let steps = sum.weights.all().iter().map(|weights| weights.range(1));
        let (least_step, most_step) =
            steps.fold((0, 0), |all, (least, most)| (least.min(all.0), most.max(all.1)));
        Resource {
            sum,
            index,
            multiplier,
            min: min.max(sum.range.0),
            max: max.min(sum.range.1),
            least_step: least_step as i64,
            most_step: most_step as i64,
            has_costs: sum.penalty.has_costs(),
        }
    }

    fn can_be_kept(&self, so_far: i64, later_positions: i64) -> bool {
        so_far + later_positions * self.least_step <= self.max
            && so_far + later_positions * self.most_step >= self.min
    }
}

/// What lies ahead of a resource at one position.
struct Outlook {
    counts_here: bool,
    /// Those that count.
    later_positions: i64,
    /// For each unit by which a completion breaks the sum.
    fine: f64,
}

/// The cheapest way from a label to the end, by the table.
#[derive(Clone, Copy)]
struct Completion {
    price: f64,
    goal: Goal,
}

/// A partial word.
#[derive(Clone, Copy)]
struct Label {
    state: StateId,
    /// What it has added to the table's period.
    so_far: i32,
    /// With the multipliers and their allowance.
    price: f64,
    /// An index into [`Beam::kept`], the edge from there, and for an edge of one position its symbol and that
    /// one's cost.
    parent: u32,
    edge: u32,
    letter: Option<(u32, i64)>,
}

struct Candidate {
    label: Label,
    /// No word that begins so is cheaper.
    floor: f64,
    /// The price of its cheapest completion, with a fine for each sum that this breaks.
    rank: f64,
}

pub(super) struct Found {
    pub bound: f64,
    /// A word that keeps the sums that were followed, if one beats the price given.
    pub path: Option<Path>,
}

pub(super) struct Beam<'a> {
    request: &'a Request<'a>,
    spine: &'a Spine,
    table: &'a Table,
    resources: Vec<Resource<'a>>,
    /// At the position under way: by symbol, then resource.
    weights: Vec<i64>,
    allowance: f64,
    urgency: f64,
    kept: Vec<Label>,
    /// Lists with an entry for each resource: by kept label, by edge, and by goal. The maps say where each begins.
    totals: Vec<i64>,
    amounts: Vec<i64>,
    of_segment: FxHashMap<u32, usize>,
    of_goal: FxHashMap<Goal, usize>,
    scratch_word: Vec<usize>,
    /// By position.
    waiting: Vec<Vec<Candidate>>,
    /// The cheapest word so far that keeps the sums: a label, and the goal from which it is completed.
    best: Option<(Label, Goal)>,
    best_price: f64,
}

impl<'a> Beam<'a> {
    pub fn new(
        request: &'a Request<'a>,
        table: &'a Table,
        multipliers: &Multipliers,
        loose: &[usize],
    ) -> Self {
        let resource =
            |&index: &usize| Resource::new(&request.sums.all[index], index, multipliers.values[index] as f64);
        let resources: Vec<Resource> = loose.iter().map(resource).collect();
        Beam {
            weights: vec![],
            allowance: multipliers.allowance(request, loose),
            urgency: multipliers.pressure * request.typical_price(),
            kept: vec![],
            totals: vec![],
            amounts: vec![0; loose.len()],
            of_segment: FxHashMap::default(),
            of_goal: FxHashMap::from_iter([((request.spine.end(), 0), 0)]),
            scratch_word: vec![0; request.block.length()],
            waiting: (0..=request.block.length()).map(|_| vec![]).collect(),
            best: None,
            best_price: f64::INFINITY,
            spine: request.spine,
            request,
            table,
            resources,
        }
    }

    /// Goes through the positions. At each it keeps the best `width` labels, and extends those along every edge.
    pub fn run(mut self, to_beat: f64, width: usize, worker: &Worker) -> Result<Found> {
        self.best_price = to_beat;
        let start =
            Label { state: Spine::START, so_far: 0, price: self.allowance, parent: 0, edge: 0, letter: None };
        self.keep(start, &vec![0; self.resources.len()]);
        let mut lowest_dropped = f64::INFINITY;
        let mut next = 0;
        for position in 0..self.request.block.length() {
            lowest_dropped = lowest_dropped.min(self.select(position, width));
            let outlook = self.outlook(position);
            self.weigh(position);
            let mut steps = 0;
            // An edge that reads nothing keeps another label at this position.
            while next < self.kept.len() {
                steps += self.extend(next, &outlook);
                next += 1;
            }
            worker.spend(100 + steps * (20 + 4 * self.resources.len()))?;
        }
        let path = self.best.map(|(label, goal)| self.path(label, goal));
        Ok(Found { bound: self.bound(lowest_dropped), path })
    }

    /// No word that keeps the sums is cheaper.
    fn bound(&self, lowest_dropped: f64) -> f64 {
        // Of a longer segment only the cheapest word is followed, and a dearer one might suit the sums better.
        if !self.spine.is_linear {
            return f64::NEG_INFINITY;
        }
        let waiting = self.waiting.iter().flatten().map(|candidate| candidate.floor);
        waiting.fold(lowest_dropped, f64::min).min(self.best_price)
    }

    /// Keeps the best of the labels that wait at a position, unless they are dominated. Returns the lowest
    /// floor of those for which there is no room.
    fn select(&mut self, position: usize, width: usize) -> f64 {
        let mut candidates = std::mem::take(&mut self.waiting[position]);
        candidates.retain(|candidate| candidate.floor < self.best_price);
        candidates.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank).then(a.floor.total_cmp(&b.floor)));
        let full = self.kept.len() + width;
        let mut lowest_dropped = f64::INFINITY;
        let mut first_with_hash = FxHashMap::<u64, usize>::default();
        let mut totals = vec![0; self.resources.len()];
        for Candidate { label, floor, .. } in candidates {
            if self.kept.len() == full {
                lowest_dropped = lowest_dropped.min(floor);
                continue;
            }
            self.totals_after(&label, &mut totals);
            let hash = FxBuildHasher.hash_one((label.state, label.so_far, &totals));
            let rival = *first_with_hash.entry(hash).or_insert(self.kept.len());
            if !self.dominates(rival, &label, &totals) {
                self.keep(label, &totals);
            }
        }
        lowest_dropped
    }

    /// Whether there is a kept label of this index, with the same future and at no higher price.
    fn dominates(&self, index: usize, label: &Label, totals: &[i64]) -> bool {
        self.kept.get(index).is_some_and(|kept| {
            (kept.state, kept.so_far) == (label.state, label.so_far)
                && kept.price <= label.price
                && self.totals_of(index) == totals
        })
    }

    fn totals_of(&self, kept: usize) -> &[i64] {
        &self.totals[kept * self.resources.len()..][..self.resources.len()]
    }

    fn keep(&mut self, label: Label, totals: &[i64]) {
        self.kept.push(label);
        self.totals.extend(totals);
    }

    fn weigh(&mut self, position: usize) {
        let is_even = |resource: &Resource| resource.sum.weights.all().len() == 1;
        if position == 0 || !self.resources.iter().all(is_even) {
            let resources = &self.resources;
            let of_symbol =
                |symbol| resources.iter().map(move |resource| resource.sum.weights.at(position).of(symbol));
            self.weights = (0..self.request.block.symbols()).flat_map(of_symbol).collect();
        }
    }

    /// For each resource.
    fn outlook(&self, position: usize) -> Vec<Outlook> {
        let length = self.request.block.length();
        let urgency = self.urgency * length as f64 / (length - position) as f64;
        let of_resource = |resource: &Resource| Outlook {
            counts_here: resource.sum.counts(position),
            later_positions: resource.sum.positions_in(&(position + 1..length)).len() as i64,
            fine: resource.multiplier.abs() + urgency / resource.most_step.max(-resource.least_step) as f64,
        };
        self.resources.iter().map(of_resource).collect()
    }

    /// Follows every edge from a kept label. Returns how many steps that took.
    fn extend(&mut self, parent: usize, outlook: &[Outlook]) -> usize {
        let Beam { spine, table, .. } = *self;
        let from = self.kept[parent];
        let mut totals = vec![0; self.resources.len()];
        let mut steps = 0;
        for index in spine.edge_range(from.state) {
            let edge = &spine.edges[index];
            let (closed, so_far) = table.advance(spine, from.state, edge, from.so_far);
            let (price, goal) = table.best_goal(spine, edge.to, so_far);
            let completion = Completion { price, goal };
            let before_edge = from.price + closed;
            let label = Label {
                state: edge.to,
                so_far,
                price: before_edge + table.price(edge),
                parent: parent as u32,
                edge: index as u32,
                letter: None,
            };
            if label.price + completion.price >= self.best_price {
                continue;
            }
            match spine.segments.len(edge.segment) {
                0 => {
                    totals.copy_from_slice(self.totals_of(parent));
                    self.keep(label, &totals);
                }
                1 => {
                    steps += self.propose_letters(
                        Label { price: before_edge, ..label },
                        &mut totals,
                        completion,
                        outlook,
                    )
                }
                _ => {
                    self.totals_after(&label, &mut totals);
                    self.propose(label, &totals, completion, outlook);
                }
            }
            steps += 1;
        }
        steps
    }

    /// On an edge of one position, each symbol gives a label. This one has yet to pay for the edge. Returns
    /// how many there were.
    #[inline]
    fn propose_letters(
        &mut self,
        unpaid: Label,
        totals: &mut [i64],
        completion: Completion,
        outlook: &[Outlook],
    ) -> usize {
        let Beam { spine, table, .. } = *self;
        let parent = unpaid.parent as usize;
        let position = spine.position(self.kept[parent].state);
        let edge = &spine.edges[unpaid.edge as usize];
        let mut proposed = 0;
        for &(symbol, cost) in spine.segments.letters(edge.segment) {
            let price = unpaid.price + table.price_of_letter(spine, position, symbol, edge.cost + cost);
            if price + completion.price < self.best_price {
                let weights = &self.weights[symbol * totals.len()..];
                let added = weights
                    .iter()
                    .zip(outlook)
                    .map(|(&weight, ahead)| if ahead.counts_here { weight } else { 0 });
                for ((total, before), added) in totals.iter_mut().zip(self.totals_of(parent)).zip(added) {
                    *total = before + added;
                }
                self.propose(
                    Label { price, letter: Some((symbol as u32, cost)), ..unpaid },
                    totals,
                    completion,
                    outlook,
                );
                proposed += 1;
            }
        }
        proposed
    }

    /// Judges a label with its cheapest completion, and puts it in line unless some sum can no longer be kept.
    fn propose(&mut self, label: Label, totals: &[i64], completion: Completion, outlook: &[Outlook]) {
        let start = self.amounts_from(completion.goal);
        let floor = label.price + completion.price;
        let mut price = floor - self.allowance;
        let mut fine = 0.0;
        let resources = self.resources.iter().zip(outlook);
        let amounts = totals.iter().zip(&self.amounts[start..]);
        for ((resource, ahead), (&so_far, to_come)) in resources.zip(amounts) {
            if !resource.can_be_kept(so_far, ahead.later_positions) {
                return;
            }
            let expected = so_far + to_come;
            let allowed = expected.max(resource.min).min(resource.max);
            price -= resource.multiplier * expected as f64;
            if resource.has_costs {
                price += self.request.penalty(resource.index, allowed);
            }
            fine += ahead.fine * (expected - allowed).abs() as f64;
        }
        if fine == 0.0 && price < self.best_price {
            self.best_price = price;
            self.best = Some((label, completion.goal));
        }
        // A whole word has nothing left to try.
        if label.state != self.spine.end() {
            let position = self.spine.position(label.state);
            self.waiting[position].push(Candidate { label, floor, rank: price + fine });
        }
    }

    fn totals_after(&mut self, label: &Label, totals: &mut [i64]) {
        let from = self.kept[label.parent as usize].state;
        totals.copy_from_slice(self.totals_of(label.parent as usize));
        let Some((symbol, _)) = label.letter else {
            let start = self.amounts_of_edge(from, label.edge as usize);
            for (total, added) in totals.iter_mut().zip(&self.amounts[start..]) {
                *total += added;
            }
            return;
        };
        for (Resource { sum, .. }, total) in self.resources.iter().zip(totals) {
            if sum.counts(self.spine.position(from)) {
                *total += sum.weights.at(self.spine.position(from)).of(symbol as usize);
            }
        }
    }

    /// Where `amounts` has what the cheapest word of an edge adds.
    fn amounts_of_edge(&mut self, from: StateId, edge: usize) -> usize {
        let edge = &self.spine.edges[edge];
        *self.of_segment.entry(edge.place).or_insert_with(|| {
            self.table.spell(self.spine, from, edge, &mut self.scratch_word);
            let span = self.spine.position(from)..self.spine.position(edge.to);
            self.amounts
                .extend(self.resources.iter().map(|resource| resource.sum.total(&self.scratch_word, &span)));
            self.amounts.len() - self.resources.len()
        })
    }

    /// Where `amounts` has what the cheapest way from a goal adds.
    fn amounts_from(&mut self, goal: Goal) -> usize {
        if let Some(&known) = self.of_goal.get(&goal) {
            return known;
        }
        let Some((edge, next)) = self.table.best_edge(self.spine, goal) else { return 0 };
        let first = self.amounts_of_edge(goal.0, edge);
        let rest = self.amounts_from(next);
        let start = self.amounts.len();
        for index in 0..self.resources.len() {
            self.amounts.push(self.amounts[first + index] + self.amounts[rest + index]);
        }
        self.of_goal.insert(goal, start);
        start
    }

    /// The word that leads to a label, with its cheapest completion.
    fn path(&self, mut label: Label, goal: Goal) -> Path {
        let mut path = self.request.blank_path();
        self.table.complete(self.spine, goal, &mut path);
        while label.state != Spine::START {
            let parent = self.kept[label.parent as usize];
            let edge = &self.spine.edges[label.edge as usize];
            path.edges.push(label.edge);
            path.derivation_cost += match label.letter {
                Some((symbol, cost)) => {
                    path.word[self.spine.position(parent.state)] = symbol as usize;
                    edge.cost + cost
                }
                None => self.table.spell(self.spine, parent.state, edge, &mut path.word),
            };
            label = parent;
        }
        path
    }
}
