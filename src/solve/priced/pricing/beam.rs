//! A beam search for a cheap word that keeps the sums which the table does not.
//!
//! Each partial word is judged together with its cheapest completion in the table, so the search knows early which
//! way a sum is about to go wrong. No word that it drops is cheaper than that completion, which gives a bound.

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
    step: (i64, i64),
    has_costs: bool,
}

/// A partial word.
#[derive(Clone, Copy)]
struct Label {
    state: StateId,
    /// What it has added to the table's period.
    so_far: i32,
    /// With the multipliers and their allowance.
    price: f64,
    /// An index into [`Beam::kept`], the edge from there, and for an edge of one position its symbol and that one's cost.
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
    /// By symbol, then resource.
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
    best: (f64, Option<(Label, Goal)>),
}

impl<'a> Beam<'a> {
    pub fn new(
        request: &'a Request<'a>,
        table: &'a Table,
        multipliers: &Multipliers,
        loose: &[usize],
    ) -> Self {
        let resource = |&index: &usize| {
            let sum = &request.sums.all[index];
            let (min, max) = sum.penalty.limits();
            let step = sum.weights.range(1);
            let (min, max) = (min.max(sum.range.0), max.min(sum.range.1));
            Resource {
                sum,
                index,
                multiplier: multipliers.values[index] as f64,
                min,
                has_costs: sum.penalty.has_costs(),
                max,
                step: (step.0 as i64, step.1 as i64),
            }
        };
        let resources: Vec<Resource> = loose.iter().map(resource).collect();
        let of_symbol = |symbol| resources.iter().map(move |resource| resource.sum.weights.of(symbol));
        Beam {
            weights: (0..request.block.symbols()).flat_map(of_symbol).collect(),
            allowance: multipliers.allowance(request, loose),
            urgency: multipliers.pressure * request.typical_price(),
            kept: vec![],
            totals: vec![],
            amounts: vec![0; loose.len()],
            of_segment: FxHashMap::default(),
            of_goal: FxHashMap::from_iter([((request.spine.end(), 0), 0)]),
            scratch_word: vec![0; request.block.length()],
            waiting: (0..=request.block.length()).map(|_| vec![]).collect(),
            best: (f64::INFINITY, None),
            spine: request.spine,
            request,
            table,
            resources,
        }
    }

    pub fn run(mut self, to_beat: f64, width: usize, worker: &Worker) -> Result<Found> {
        let mut dropped = f64::INFINITY;
        self.best.0 = to_beat;
        self.kept.push(Label {
            state: Spine::START,
            so_far: 0,
            price: self.allowance,
            parent: 0,
            edge: 0,
            letter: None,
        });
        self.totals.resize(self.resources.len(), 0);
        let mut next = 0;
        for position in 0..self.request.block.length() {
            dropped = dropped.min(self.select(position, width));
            let outlook = self.outlook(position);
            let mut steps = 0;
            while next < self.kept.len() {
                steps += self.expand(next, &outlook);
                next += 1;
            }
            worker.spend(100 + steps * (20 + 4 * self.resources.len()))?;
        }
        let unfinished =
            self.waiting.iter().flatten().map(|candidate| candidate.floor).fold(dropped, f64::min);
        // Of a longer segment only the cheapest word is followed, and a dearer one might suit the sums better.
        let bound = if self.spine.is_linear { unfinished.min(self.best.0) } else { f64::NEG_INFINITY };
        Ok(Found { bound, path: self.best.1.map(|(label, goal)| self.path(label, goal)) })
    }

    /// Keeps the best of the labels that wait at a position. Returns the lowest floor of the others.
    fn select(&mut self, position: usize, width: usize) -> f64 {
        let mut candidates = std::mem::take(&mut self.waiting[position]);
        candidates.retain(|candidate| candidate.floor < self.best.0);
        candidates.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank).then(a.floor.total_cmp(&b.floor)));
        let count = self.resources.len();
        let full = self.kept.len() + width;
        let mut dropped = f64::INFINITY;
        let mut seen = FxHashMap::<u64, usize>::default();
        let mut own = vec![0; count];
        for Candidate { label, floor, .. } in candidates {
            if self.kept.len() == full {
                dropped = dropped.min(floor);
                continue;
            }
            self.totals_after(&label, &mut own);
            let twin = *seen
                .entry(FxBuildHasher.hash_one((label.state, label.so_far, &own)))
                .or_insert(self.kept.len());
            let dominates = |kept: &Label| {
                (kept.state, kept.so_far) == (label.state, label.so_far)
                    && kept.price <= label.price
                    && self.totals[twin * count..][..count] == own
            };
            if !self.kept.get(twin).is_some_and(dominates) {
                self.keep(label, &own);
            }
        }
        dropped
    }

    fn keep(&mut self, label: Label, totals: &[i64]) {
        self.kept.push(label);
        self.totals.extend(totals);
    }

    /// For each resource at a position: whether it counts there, how many later positions do, and the fine for
    /// each unit by which a completion breaks it.
    fn outlook(&self, position: usize) -> Vec<(bool, i64, f64)> {
        let length = self.request.block.length();
        let urgency = self.urgency * length as f64 / (length - position) as f64;
        let each = self.resources.iter().map(|own| {
            let later = own.sum.positions_in(&(position + 1..length)).len() as i64;
            (
                own.sum.counts(position),
                later,
                own.multiplier.abs() + urgency / own.step.1.max(-own.step.0) as f64,
            )
        });
        each.collect()
    }

    /// Follows every edge from a kept label. Returns how many steps that took.
    fn expand(&mut self, parent: usize, outlook: &[(bool, i64, f64)]) -> usize {
        let from = self.kept[parent];
        let spine = self.spine;
        let table = self.table;
        let count = self.resources.len();
        let position = spine.position(from.state);
        let mut totals = vec![0; count];
        let mut steps = 0;
        for index in spine.edge_range(from.state) {
            let edge = &spine.edges[index];
            let (closed, so_far) = table.advance(spine, from.state, edge, from.so_far);
            let (rest, goal) = table.best_goal(spine, edge.to, so_far);
            let mut label = Label {
                state: edge.to,
                so_far,
                price: from.price + closed + table.price(edge),
                parent: parent as u32,
                edge: index as u32,
                letter: None,
            };
            if label.price + rest >= self.best.0 {
                continue;
            }
            match spine.segments.len(edge.segment) {
                0 => {
                    totals.copy_from_slice(&self.totals[parent * count..][..count]);
                    self.keep(label, &totals);
                }
                1 => {
                    for &(symbol, cost) in spine.segments.letters(edge.segment) {
                        label.price = from.price
                            + closed
                            + table.price_of_letter(spine, position, symbol, edge.cost + cost);
                        label.letter = Some((symbol as u32, cost));
                        if label.price + rest < self.best.0 {
                            let added = self.weights[symbol * count..]
                                .iter()
                                .zip(outlook)
                                .map(|(&weight, own)| if own.0 { weight } else { 0 });
                            totals
                                .iter_mut()
                                .zip(&self.totals[parent * count..])
                                .zip(added)
                                .for_each(|((total, before), added)| *total = before + added);
                            self.propose(label, &totals, (rest, goal), outlook);
                            steps += 1;
                        }
                    }
                }
                _ => {
                    self.totals_after(&label, &mut totals);
                    self.propose(label, &totals, (rest, goal), outlook);
                }
            }
            steps += 1;
        }
        steps
    }

    /// Judges a label with its cheapest completion, and puts it in line.
    fn propose(
        &mut self,
        label: Label,
        totals: &[i64],
        (rest, goal): (f64, Goal),
        outlook: &[(bool, i64, f64)],
    ) {
        let ahead = self.completion(goal);
        let floor = label.price + rest;
        let mut price = floor - self.allowance;
        let mut fine = 0.0;
        for (((own, &so_far), ahead), &(_, later, each)) in
            self.resources.iter().zip(totals).zip(&self.amounts[ahead..]).zip(outlook)
        {
            if so_far + later * own.step.0 > own.max || so_far + later * own.step.1 < own.min {
                return;
            }
            let expected = so_far + ahead;
            let allowed = expected.max(own.min).min(own.max);
            price -= own.multiplier * expected as f64;
            if own.has_costs {
                price += self.request.penalty(own.index, allowed);
            }
            fine += each * (expected - allowed).abs() as f64;
        }
        if fine == 0.0 && price < self.best.0 {
            self.best = (price, Some((label, goal)));
        }
        let place = self.spine.position(label.state);
        // A whole word has nothing left to try.
        if label.state != self.spine.end() {
            self.waiting[place].push(Candidate { label, floor, rank: price + fine });
        }
    }

    fn totals_after(&mut self, label: &Label, totals: &mut [i64]) {
        let count = totals.len();
        let from = self.kept[label.parent as usize].state;
        totals.copy_from_slice(&self.totals[label.parent as usize * count..][..count]);
        match label.letter {
            Some((symbol, _)) => {
                let counted = self
                    .resources
                    .iter()
                    .zip(totals)
                    .filter(|(own, _)| own.sum.counts(self.spine.position(from)));
                counted.for_each(|(own, total)| *total += own.sum.weights.of(symbol as usize));
            }
            None => {
                let added = self.segment(from, label.edge as usize);
                totals.iter_mut().zip(&self.amounts[added..]).for_each(|(total, added)| *total += added);
            }
        }
    }

    /// Where `amounts` has what the cheapest word of an edge adds.
    fn segment(&mut self, from: StateId, edge: usize) -> usize {
        let edge = &self.spine.edges[edge];
        *self.of_segment.entry(edge.place).or_insert_with(|| {
            self.table.spell(self.spine, from, edge, &mut self.scratch_word);
            let span = self.spine.position(from)..self.spine.position(edge.to);
            self.amounts.extend(self.resources.iter().map(|own| own.sum.total(&self.scratch_word, &span)));
            self.amounts.len() - self.resources.len()
        })
    }

    /// Where `amounts` has what the cheapest way from a goal adds.
    fn completion(&mut self, goal: Goal) -> usize {
        if let Some(&known) = self.of_goal.get(&goal) {
            return known;
        }
        let Some((edge, next)) = self.table.best_edge(self.spine, goal) else { return 0 };
        let own = self.segment(goal.0, edge);
        let rest = self.completion(next);
        let start = self.amounts.len();
        (0..self.resources.len())
            .for_each(|index| self.amounts.push(self.amounts[own + index] + self.amounts[rest + index]));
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
