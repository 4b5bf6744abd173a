//! Dynamic programming over a spine: for each state and each total, the cheapest way on to the sink.
//!
//! This is the hot loop of long rows. An edge is one pass of vector instructions over the totals.

use pulp::{Arch, Simd, WithSimd};

use super::request::{Path, Request, to_float};
use crate::circuit::{Edge, SegmentId, Spine, StateId};

/// Every processor's vector registers divide this many values. Each state's values are padded to a multiple of
/// it, with as many infinite ones between states, so that no pass needs a scalar end.
const LANES: usize = 8;

/// The values of one state: by what the rest of the row adds to the state's period, from `least` on.
#[derive(Clone, Copy, Default)]
struct Line {
    least: i32,
    len: u32,
    base: u32,
}

/// What a period costs, by its total, from `least` on. Other totals are forbidden.
struct Closing {
    least: i32,
    costs: Vec<f64>,
}

impl Closing {
    fn cost(&self, total: i32) -> f64 {
        self.costs.get((total - self.least) as usize).copied().unwrap_or(f64::INFINITY)
    }
}

/// A state, and what the rest of the row is to add to its period.
pub(super) type Goal = (StateId, i32);

#[derive(Default)]
pub(super) struct Table {
    /// The values of the spine's segments.
    pub segments: Vec<f64>,
    /// Whether it keeps totals. If not, each state has one value, for a total of 0.
    pub has_totals: bool,
    /// By state.
    lines: Vec<Line>,
    values: Vec<f64>,
    /// By period.
    closings: Vec<Closing>,
    scale: f64,
}

impl Table {
    /// Prices the segments, with `extra` on top of the request's prices. Returns the work that took.
    pub fn price_segments(
        &mut self,
        request: &Request,
        extra: impl FnOnce(&mut dyn FnMut(usize, &[usize], f64)),
    ) -> usize {
        let segments = &request.spine.segments;
        let symbols = request.block.symbols();
        for symbol in 0..symbols {
            let prices = request.prices.iter().skip(symbol).step_by(symbols);
            let leaves = segments.leaves(&mut self.segments, symbol);
            for (leaf, &price) in leaves.iter_mut().zip(prices) {
                *leaf = to_float(price);
            }
        }
        extra(&mut |symbol, positions, amount| {
            let leaves = segments.leaves(&mut self.segments, symbol);
            for &at in positions {
                leaves[at] += amount;
            }
        });
        2 * request.prices.len() + segments.evaluate(&mut self.segments, request.scale as f64)
    }

    /// Makes room for the totals that can be part of a word. Returns about the work of one [`Table::fill`]
    /// with them.
    pub fn plan(&mut self, request: &Request) -> usize {
        let spine = request.spine;
        let sink = request.spine.end();
        self.scale = request.scale as f64;
        self.closings = (0..=spine.states[sink].period).map(|period| closing(request, period)).collect();
        self.lines.clear();
        let mut base = LANES;
        let mut work = 0;
        for id in (0..=sink.index()).map(StateId::new) {
            let state = &spine.states[id];
            let before = state.before;
            let after = state.after;
            let closing = self.closing(state.period);
            let (least, most) = (
                after.0.max(closing.least - before.1),
                after.1.min(closing.least + closing.costs.len() as i32 - 1 - before.0),
            );
            let len = if id == sink {
                1
            } else if before.0 > before.1 {
                0
            } else {
                (most - least + 1).max(0) as usize
            }
            .next_multiple_of(LANES);
            self.lines.push(Line {
                least: if id == sink { 0 } else { least },
                len: len as u32,
                base: base as u32,
            });
            base += if len > 0 { len + LANES } else { 0 };
            work += (1 + spine.edge_range(id).len()) * (3 + len / LANES);
        }
        work
    }

    /// Fills in the values, from the sink back, for the segments as they are priced.
    pub fn fill(&mut self, spine: &Spine, has_totals: bool) {
        self.has_totals = has_totals;
        if has_totals {
            let end = self.lines.last().map_or(0, |line| (line.base + line.len) as usize);
            self.values.resize(self.values.len().max(end + LANES), 0.0);
            return Arch::new().dispatch(Fill { table: self, spine });
        }
        let states = self.lines.len();
        self.values.resize(self.values.len().max(states), 0.0);
        self.values[states - 1] = 0.0;
        for index in (0..states - 1).rev() {
            let edges = spine.edges_of(StateId::new(index)).iter();
            let values = edges.map(|edge| self.price(edge) + self.values[edge.to.index()]);
            self.values[index] =
                values.fold(f64::INFINITY, |best, value| if value < best { value } else { best });
        }
    }

    #[inline(always)]
    pub fn price(&self, edge: &Edge) -> f64 {
        self.segments[edge.place as usize] + edge.cost as f64 * self.scale
    }

    /// The price of a symbol at a position, with gates of this cost above it.
    pub fn price_of_letter(&self, spine: &Spine, position: usize, symbol: usize, cost: i64) -> f64 {
        self.segments[spine.segments.place(SegmentId::new(1 + symbol), position)] + cost as f64 * self.scale
    }

    #[inline(always)]
    fn line(&self, state: StateId) -> Line {
        self.lines[state.index()]
    }

    pub fn value(&self, (state, total): Goal) -> f64 {
        let line = self.line(state);
        match ((total - line.least) as u32) < line.len {
            _ if !self.has_totals => self.values[state.index()],
            true => self.values[line.base as usize + (total - line.least) as usize],
            false => f64::INFINITY,
        }
    }

    fn closing(&self, period: u32) -> &Closing {
        &self.closings[period as usize]
    }

    /// The cheapest way on from a state, with the cost of its period, to which the row has added `so_far`.
    pub fn best_goal(&self, spine: &Spine, state: StateId, so_far: i32) -> (f64, Goal) {
        if !self.has_totals {
            return (self.value((state, 0)), (state, 0));
        }
        let line = self.line(state);
        let closing = self.closing(spine.states[state].period);
        let first = line.least.max(closing.least - so_far);
        let end = (line.least + line.len as i32).min(closing.least + closing.costs.len() as i32 - so_far);
        let values = (first..end)
            .map(|total| (self.value((state, total)) + closing.cost(so_far + total), (state, total)));
        values.fold(
            (f64::INFINITY, (state, 0)),
            |best, candidate| if candidate.0 < best.0 { candidate } else { best },
        )
    }

    /// For an edge from a period to a later one: the cost of the periods that lie wholly within it.
    fn cost_between(&self, spine: &Spine, from: u32, edge: &Edge) -> f64 {
        (from + 1..spine.states[edge.to].period)
            .map(|period| self.closing(period).cost(spine.amount_in(edge, period)))
            .sum()
    }

    /// The same, and the cheapest way on from its end.
    fn cross(&self, spine: &Spine, from: u32, edge: &Edge) -> (f64, Goal) {
        let (value, goal) =
            self.best_goal(spine, edge.to, spine.amount_in(edge, spine.states[edge.to].period));
        (value + self.cost_between(spine, from, edge), goal)
    }

    /// Takes an edge forward, after `so_far` in its period: the cost of the periods that it ends, and the new
    /// total.
    pub fn advance(&self, spine: &Spine, from: StateId, edge: &Edge, so_far: i32) -> (f64, i32) {
        match (spine.states[from].period, spine.states[edge.to].period) {
            _ if !self.has_totals => (0.0, 0),
            (candidate, next) if candidate == next => (0.0, so_far + edge.amount),
            (period, next) => (
                self.closing(period).cost(so_far + edge.amount) + self.cost_between(spine, period, edge),
                spine.amount_in(edge, next),
            ),
        }
    }

    /// The edge that a goal with a finite value takes, and the goal after it.
    pub fn best_edge(&self, spine: &Spine, (state, total): Goal) -> Option<(usize, Goal)> {
        let wanted = self.value((state, total));
        let period = spine.states[state].period;
        spine.edge_range(state).find_map(|index| {
            let edge = &spine.edges[index];
            let (rest, goal) = match (edge.to, total - edge.amount) {
                next if !self.has_totals => (self.value(next), (edge.to, 0)),
                next if spine.states[edge.to].period == period => (self.value(next), next),
                (_, 0) => self.cross(spine, period, edge),
                _ => return None,
            };
            (self.price(edge) + rest == wanted).then_some((index, goal))
        })
    }

    /// Adds to a path the cheapest way from a goal to the sink.
    pub fn complete(&self, spine: &Spine, mut goal: Goal, path: &mut Path) {
        while let Some((index, next)) = self.best_edge(spine, goal) {
            path.edges.push(index as u32);
            path.derivation_cost += self.spell(spine, goal.0, &spine.edges[index], &mut path.word);
            goal = next;
        }
    }

    /// Writes the cheapest word of an edge into its place, and returns the cost of its derivation.
    pub fn spell(&self, spine: &Spine, from: StateId, edge: &Edge, word: &mut [usize]) -> i64 {
        edge.cost + spine.segments.spell(edge.segment, spine.position(from), &self.segments, self.scale, word)
    }
}

fn closing(request: &Request, period: u32) -> Closing {
    let Some(index) = request.sums.of_period[period as usize] else {
        return Closing { least: 0, costs: vec![0.0] };
    };
    let sum = &request.sums.all[index];
    let (min, max) = sum.penalty.limits();
    let (least, most) = (min.max(sum.range.0), max.min(sum.range.1));
    Closing {
        least: least as i32,
        costs: (least..=most).map(|total| request.penalty(index, total)).collect(),
    }
}

struct Fill<'a> {
    table: &'a mut Table,
    spine: &'a Spine,
}

impl WithSimd for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Fill { table, spine } = self;
        for state in (0..=spine.end().index()).rev().map(StateId::new) {
            let line = table.line(state);
            let period = spine.states[state].period;
            if line.len == 0 {
                continue;
            }
            let base = line.base as usize;
            let end = (line.base + line.len) as usize;
            table.values[base - LANES..end].fill(f64::INFINITY);
            if state == spine.end() {
                table.values[end..][..LANES].fill(f64::INFINITY);
                table.values[base] = 0.0;
                continue;
            }
            for edge in spine.edges_of(state) {
                let price = table.price(edge);
                let next = table.line(edge.to);
                if next.len == 0 || price == f64::INFINITY {
                    continue;
                }
                if spine.states[edge.to].period == period {
                    lower(
                        simd,
                        &mut table.values,
                        line,
                        Line { least: next.least + edge.amount, ..next },
                        price,
                    );
                } else if ((edge.amount - line.least) as u32) < line.len {
                    let value = price + table.cross(spine, period, edge).0;
                    let place = base + (edge.amount - line.least) as usize;
                    table.values[place] = table.values[place].min(value);
                }
            }
        }
    }
}

/// Lowers each value of a line to the price plus that of a later line, where they have the same total.
#[inline(always)]
fn lower<S: Simd>(simd: S, values: &mut [f64], current: Line, next: Line, price: f64) {
    let shift = (next.least - current.least) as isize;
    let from = shift.max(0) as usize / LANES * LANES;
    let to = ((shift + next.len as isize).max(0) as usize).next_multiple_of(LANES).min(current.len as usize);
    if from < to {
        let (near, far) = values.split_at_mut((current.base + current.len) as usize);
        let start = (next.base as usize + from).wrapping_add_signed(-shift) - near.len();
        let target = S::as_mut_simd_f64s(&mut near[current.base as usize + from..][..to - from]).0;
        let next = S::as_simd_f64s(&far[start..][..to - from]).0;
        let price = simd.splat_f64s(price);
        for (value, &rest) in target.iter_mut().zip(next) {
            *value = simd.min_f64s(*value, simd.add_f64s(rest, price));
        }
    }
}
