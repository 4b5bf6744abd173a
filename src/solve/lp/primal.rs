//! The primal method, with steepest edges (Goldfarb and Reid, 1977) and steps that pass over breaks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use super::dense;
use super::pivot::{FEASIBLE, NUDGE, Pivot, SMALLEST_PIVOT, TableauRow};
use super::runs::prefix_sums;
use super::simplex::Simplex;
use crate::base::{Result, Worker};

/// A variable enters if it lowers the objective at this rate or more.
pub(crate) const IMPROVING: f64 = 1e-6;

/// The line along which a variable enters.
struct Edge {
    entering: usize,
    rises: bool,
    image: Vec<f64>,
}

impl Edge {
    /// How fast the basic variable at a place rises.
    fn rate(&self, place: usize) -> f64 {
        if self.rises { -self.image[place] } else { self.image[place] }
    }
}

impl<T: Clone + Eq + Hash> Simplex<T> {
    /// From columns that are not negative, pivots until no variable improves. Returns whether it got there.
    pub fn primal(&mut self, most_pivots: usize, worker: &Worker) -> Result<bool> {
        let mut random = worker.random();
        self.settle_pieces();
        for _ in 0..most_pivots {
            let Some(edge) = self.steepest_edge() else { return Ok(true) };
            self.nudge_values(&mut random);
            match self.walk(&edge) {
                Some(place) => self.enter(edge, place, worker)?,
                None => self.flip(&edge),
            }
        }
        Ok(false)
    }

    /// Puts each basic logical variable on the piece that holds its value.
    fn settle_pieces(&mut self) {
        let mut has_moved = false;
        for place in 0..self.rows.len() {
            let basic = self.state.basis[place];
            let value = self.state.values[place];
            let (low, high) = self.state.ends[place];
            if let Some(curve) =
                self.curve(basic).filter(|_| value < low - 10.0 * NUDGE || value > high + 10.0 * NUDGE)
            {
                self.state.statuses[basic].piece = curve.piece_of(value);
                has_moved = true;
            }
        }
        if has_moved {
            self.refresh_rates();
        }
    }

    fn steepest_edge(&self) -> Option<Edge> {
        let rates =
            self.state.statuses.iter().map(|status| (status.up.min(status.down), status.weight)).enumerate();
        let scored = rates
            .filter(|(_, (rate, _))| *rate < -IMPROVING)
            .map(|(index, (rate, weight))| (index, rate * rate / weight));
        let (entering, _) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let status = self.state.statuses[entering];
        Some(Edge {
            entering,
            rises: status.up < status.down,
            image: self.image(&self.variables[entering].runs),
        })
    }

    fn nudge_values(&mut self, random: &mut fastrand::Rng) {
        for (value, &(low, high)) in self.state.values.iter_mut().zip(&self.state.ends) {
            if *value < low + FEASIBLE {
                *value = low + NUDGE * (1.0 + random.f64());
            } else if *value > high - FEASIBLE {
                *value = high - NUDGE * (1.0 + random.f64());
            }
        }
    }

    /// How far the entering variable can go before its own next break.
    fn own_reach(&self, edge: &Edge) -> f64 {
        let piece = self.state.statuses[edge.entering].piece + usize::from(edge.rises);
        self.curve(edge.entering).map_or(f64::INFINITY, |curve| curve.ends(piece).1 - curve.ends(piece).0)
    }

    /// How far the entering variable can go before the variable at a place meets the end of its piece, if it does.
    /// The bits of a positive number are in its order.
    fn reach(&self, edge: &Edge, place: usize) -> Option<Reverse<(u64, usize)>> {
        let rate = edge.rate(place);
        let value = self.state.values[place];
        let (low, high) = self.state.ends[place];
        let room = if rate > 0.0 { high - value } else { value - low };
        (rate.abs() > SMALLEST_PIVOT && room.is_finite())
            .then(|| Reverse(((room / rate).abs().to_bits(), place)))
    }

    /// Follows the edge for as long as the objective falls. Returns the place of the variable that stops it.
    fn walk(&mut self, edge: &Edge) -> Option<usize> {
        let mut ahead: BinaryHeap<_> =
            (0..self.rows.len()).filter_map(|place| self.reach(edge, place)).collect();
        let status = self.state.statuses[edge.entering];
        let own_reach = self.own_reach(edge);
        let mut fall = -status.up.min(status.down);
        let mut slope_changes = None;
        let stop = loop {
            let Some(Reverse((distance, place))) =
                ahead.pop().filter(|next| f64::from_bits(next.0.0) < own_reach)
            else {
                break None;
            };
            let rate = edge.rate(place);
            let bend = self.bend(place, rate > 0.0);
            fall -= bend * rate.abs();
            if fall < IMPROVING {
                break Some(Self::most_stable(edge, (f64::from_bits(distance), place), ahead));
            }
            slope_changes.get_or_insert_with(|| vec![0.0; edge.image.len()])[place] += bend.copysign(rate);
            self.change_piece(place, rate > 0.0);
            ahead.extend(self.reach(edge, place));
        };
        if let Some(changes) = slope_changes {
            self.move_duals(1.0, &self.combine(changes));
        }
        stop
    }

    /// Harris's rule: of the variables that block at about the same distance, the one that moves fastest.
    fn most_stable(edge: &Edge, first: (f64, usize), mut ahead: BinaryHeap<Reverse<(u64, usize)>>) -> usize {
        let speed = |place: usize| edge.image[place].abs();
        let mut best = first.1;
        let mut furthest = first.0 + FEASIBLE / speed(first.1);
        while let Some(Reverse((distance, place))) =
            ahead.pop().filter(|next| f64::from_bits(next.0.0) <= furthest)
        {
            furthest = furthest.min(f64::from_bits(distance) + FEASIBLE / speed(place));
            best = if speed(place) > speed(best) { place } else { best };
        }
        best
    }

    /// Moves the entering variable to its next break, with the basis as it is.
    fn flip(&mut self, edge: &Edge) {
        let reach = self.own_reach(edge);
        let mut status = self.state.statuses[edge.entering];
        match self.curve(edge.entering).filter(|_| reach.is_finite()) {
            Some(curve) if edge.rises => {
                status.piece += 1;
                (status.up, status.down) = (status.up + curve.bend(status.piece), -status.up);
            }
            Some(curve) => {
                status.piece -= 1;
                status.up = -status.down;
                status.down += curve.bend(status.piece);
            }
            // The objective is bounded below, so an edge that nothing blocks is rounding noise.
            None => (status.up, status.down) = (status.up.max(0.0), status.down.max(0.0)),
        }
        self.state.statuses[edge.entering] = status;
        if reach.is_finite() {
            dense::add(&mut self.state.values, if edge.rises { -reach } else { reach }, &edge.image);
        }
    }

    fn enter(&mut self, edge: Edge, place: usize, worker: &Worker) -> Result<()> {
        let row = self.tableau_row(place);
        let leaves_at_top = edge.rate(place) > 0.0;
        self.update_weights(&edge.image, place, &row);
        let Edge { entering, rises, image } = edge;
        self.pivot(Pivot { entering, rises, place, leaves_at_top, image }, &row, worker)
    }

    fn update_weights(&mut self, image: &[f64], place: usize, row: &TableauRow) {
        let overlaps = prefix_sums(&self.state.inverse.after(image.to_vec()));
        let weight = 1.0 + dense::dot(image, image);
        let all = self.variables.iter().zip(&mut self.state.statuses).zip(&row.entries);
        for ((variable, status), entry) in all.filter(|(_, entry)| entry.abs() > 1e-9) {
            let ratio = entry / image[place];
            let updated = status.weight - 2.0 * ratio * variable.runs.dot(&overlaps) + ratio * ratio * weight;
            status.weight = updated.max(1.0 + ratio * ratio);
        }
        self.state.statuses[self.state.basis[place]].weight = weight / (image[place] * image[place]);
    }
}
