//! Minimises a smooth function by L-BFGS (Liu and Nocedal, 1989), with a backtracking line search.

use std::collections::VecDeque;

use crate::base::{Result, Worker};
use crate::solve::priced::tuning::smoothing::{
    ARMIJO, BACKTRACK, LEAST_CURVATURE, MEMORY, PATIENCE, SHORTEST_STEP,
};

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn add(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (total, entry) in sum.iter_mut().zip(other) {
        *total += factor * entry;
    }
}

fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, entry| largest.max(entry.abs()))
}

#[derive(Clone)]
pub(super) struct Point {
    pub at: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

/// One step, and what it did to the gradient.
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

pub(super) struct Lbfgs {
    /// The step for a gradient of 1, until there is a better guess, and the longest step in any coordinate.
    pub first_stride: f64,
    pub longest_step: f64,
    /// It stops when no part of the gradient is larger than this, when a few steps gain less, or after so many.
    pub tolerance: f64,
    pub least_gain: f64,
    pub most_steps: usize,
}

impl Lbfgs {
    pub fn minimise(
        &self,
        start: Vec<f64>,
        mut evaluate: impl FnMut(Vec<f64>) -> Result<Point>,
        worker: &Worker,
    ) -> Result<Point> {
        let mut point = evaluate(start)?;
        let mut memory = VecDeque::new();
        let mut values = vec![];
        while values.len() < self.most_steps && largest(&point.gradient) >= self.tolerance {
            if values
                .len()
                .checked_sub(PATIENCE)
                .is_some_and(|then| values[then] - point.value < self.least_gain)
            {
                break;
            }
            values.push(point.value);
            worker.spend(4 * MEMORY * point.at.len())?;
            let direction = self.direction(&point.gradient, &memory);
            let Some(next) = self.line_search(&point, &direction, &mut evaluate)? else { break };
            let mut step = next.at.clone();
            let mut change = next.gradient.clone();
            add(&mut step, -1.0, &point.at);
            add(&mut change, -1.0, &point.gradient);
            let curvature = dot(&step, &change);
            if curvature > LEAST_CURVATURE * self.first_stride * dot(&change, &change) {
                memory.push_back(Pair { step, change, curvature });
                memory.drain(..memory.len().saturating_sub(MEMORY));
            }
            point = next;
        }
        Ok(point)
    }

    /// The gradient times the estimate of the inverse Hessian.
    fn direction(&self, gradient: &[f64], memory: &VecDeque<Pair>) -> Vec<f64> {
        let mut direction = gradient.to_vec();
        let mut shares = vec![];
        for Pair { step, change, curvature } in memory.iter().rev() {
            shares.push(dot(step, &direction) / curvature);
            add(&mut direction, -shares[shares.len() - 1], change);
        }
        let stride =
            memory.back().map_or(self.first_stride, |last| last.curvature / dot(&last.change, &last.change));
        for entry in &mut direction {
            *entry *= stride;
        }
        for (Pair { step, change, curvature }, share) in memory.iter().zip(shares.into_iter().rev()) {
            let correction = share - dot(change, &direction) / curvature;
            add(&mut direction, correction, step);
        }
        direction
    }

    /// Armijo's rule, against the direction.
    fn line_search(
        &self,
        from: &Point,
        direction: &[f64],
        mut evaluate: impl FnMut(Vec<f64>) -> Result<Point>,
    ) -> Result<Option<Point>> {
        let mut length = (self.longest_step / largest(direction)).min(1.0);
        loop {
            let mut trial = from.at.clone();
            add(&mut trial, -length, direction);
            let trial = evaluate(trial)?;
            if trial.value <= from.value - ARMIJO * length * dot(direction, &from.gradient) {
                return Ok(Some(trial));
            }
            length *= BACKTRACK;
            if length.is_nan() || length < SHORTEST_STEP {
                return Ok(None);
            }
        }
    }
}
