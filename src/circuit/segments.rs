//! The short parts of a long circuit, such as shifts and tasks, laid out for vector instructions.
//!
//! Nodes that differ only in where they start have one shape. A shape's values at neighbouring starts lie side by
//! side, so each of its gates is one pass over two arrays.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use crate::base::{Distinct, index_type};

/// Starts this near each other share a pass, which costs less than beginning another.
const WIDEST_GAP: u32 = 24;

/// 0 is the empty word. Then come the symbols, and then the others with children before parents.
pub(super) type Shape = u32;
pub(super) const EMPTY_SHAPE: Shape = 0;

index_type! {
    /// A shape, over a range of starts.
    pub(crate) SegmentId
}

/// Collects shapes, and the starts at which each is used.
pub(super) struct Shapes {
    symbols: usize,
    /// For those after the symbols: the gates, each with its cost.
    gates: Distinct<Vec<(Shape, Shape, i64)>>,
    starts: Vec<Vec<u32>>,
}

impl Shapes {
    pub fn new(symbols: usize) -> Self {
        Shapes { symbols, gates: Distinct::default(), starts: vec![] }
    }

    pub fn of_symbol(symbol: usize) -> Shape {
        symbol as Shape + 1
    }

    pub fn of_gates(&mut self, mut gates: Vec<(Shape, Shape, i64)>, start: u32) -> Shape {
        gates.sort_unstable();
        gates.dedup_by_key(|gate| (gate.0, gate.1));
        if let [(only, EMPTY_SHAPE, 0)] = gates[..] {
            return only;
        }
        let number = self.gates.number(gates);
        self.starts.resize(self.gates.values.len(), vec![]);
        self.starts[number].push(start);
        (1 + self.symbols + number) as Shape
    }

    pub fn lay_out(self, length: usize) -> Segments {
        let mut segments =
            Segments { symbols: self.symbols, segments: vec![], first_of_shape: vec![0], size: 0 };
        for len in std::iter::once(0).chain(std::iter::repeat_n(1, self.symbols)) {
            segments.push(0..length + 1, len, vec![]);
            segments.first_of_shape.push(segments.segments.len());
        }
        for (gates, mut starts) in self.gates.values.into_iter().zip(self.starts) {
            starts.sort_unstable();
            for run in starts.chunk_by(|a, b| b - a <= WIDEST_GAP) {
                segments.push_run(run[0] as usize..run[run.len() - 1] as usize + 1, &gates);
            }
            segments.first_of_shape.push(segments.segments.len());
        }
        segments
    }
}

struct Segment {
    starts: Range<usize>,
    len: usize,
    /// Where its values begin.
    base: usize,
    gates: Vec<(SegmentId, SegmentId, i64)>,
    /// For one of length 1: its symbols, each with the cost of its gates.
    letters: Vec<(usize, i64)>,
}

impl Segment {
    fn place(&self, start: usize) -> usize {
        self.base + start - self.starts.start
    }
}

pub(crate) struct Segments {
    symbols: usize,
    segments: Vec<Segment>,
    first_of_shape: Vec<usize>,
    /// The number of values.
    size: usize,
}

impl Segments {
    fn push(&mut self, starts: Range<usize>, len: usize, gates: Vec<(SegmentId, SegmentId, i64)>) {
        let below = |&(left, _, cost): &(SegmentId, SegmentId, i64)| {
            self.segments[left].letters.iter().map(move |&(symbol, of_letter)| (symbol, of_letter + cost))
        };
        let mut letters: Vec<_> = gates.iter().filter(|_| len == 1).flat_map(below).collect();
        letters.extend((len == 1 && gates.is_empty()).then(|| (self.segments.len() - 1, 0)));
        letters.sort_unstable();
        letters.dedup_by_key(|letter| letter.0);
        let base = self.size;
        self.size += starts.len();
        self.segments.push(Segment { starts, len, base, gates, letters });
    }

    /// A child is used wherever its parent is, so one of its runs spans the parent's whole run.
    fn push_run(&mut self, starts: Range<usize>, shapes: &[(Shape, Shape, i64)]) {
        let gate = |&(left, right, cost): &(Shape, Shape, i64)| {
            let left = self.find(left, starts.start);
            (left, self.find(right, starts.start + self.len(left)), cost)
        };
        let gates: Vec<_> = shapes.iter().map(gate).collect();
        self.push(starts, self.len(gates[0].0) + self.len(gates[0].1), gates);
    }

    pub(super) fn find(&self, shape: Shape, start: usize) -> SegmentId {
        let runs = self.first_of_shape[shape as usize]..self.first_of_shape[shape as usize + 1];
        SegmentId::new(
            runs.start + self.segments[runs].partition_point(|segment| segment.starts.end <= start),
        )
    }

    pub fn len(&self, segment: SegmentId) -> usize {
        self.segments[segment].len
    }

    /// Where the value of a segment at a start is kept.
    pub fn place(&self, segment: SegmentId, start: usize) -> usize {
        self.segments[segment].place(start)
    }

    /// The symbols of a segment of length 1, each with the cost of its gates.
    pub fn letters(&self, segment: SegmentId) -> &[(usize, i64)] {
        &self.segments[segment].letters
    }

    /// The prices of a symbol, by position, for the caller to set.
    pub fn leaves<'v>(&self, values: &'v mut Vec<f64>, symbol: usize) -> &'v mut [f64] {
        values.resize(values.len().max(self.size), 0.0);
        let segment = &self.segments[1 + symbol];
        &mut values[segment.base..][..segment.starts.len()]
    }

    /// Gives each segment the price of its cheapest derivation. Returns the work that took.
    pub fn evaluate(&self, values: &mut [f64], scale: f64) -> usize {
        values[..self.segments[0].starts.len()].fill(0.0);
        Arch::new().dispatch(Evaluation { segments: self, values, scale })
    }

    /// Writes the cheapest word of a segment into its place, and returns the cost of its gates.
    pub fn spell(&self, id: SegmentId, start: usize, values: &[f64], scale: f64, word: &mut [usize]) -> i64 {
        let segment = &self.segments[id];
        let is_cheapest = |&&(left, right, cost): &&(SegmentId, SegmentId, i64)| {
            values[self.place(left, start)]
                + values[self.place(right, start + self.len(left))]
                + cost as f64 * scale
                == values[segment.place(start)]
        };
        let Some(&(left, right, cost)) = segment.gates.iter().find(is_cheapest) else {
            for &(symbol, _) in &segment.letters {
                word[start] = symbol;
            }
            return 0;
        };
        cost + self.spell(left, start, values, scale, word)
            + self.spell(right, start + self.len(left), values, scale, word)
    }
}

struct Evaluation<'a> {
    segments: &'a Segments,
    values: &'a mut [f64],
    scale: f64,
}

impl WithSimd for Evaluation<'_> {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let all = &self.segments.segments;
        let mut work = 0;
        for segment in &all[1 + self.segments.symbols..] {
            let first = segment.starts.start;
            let count = segment.starts.len();
            let (children, of_segment) = self.values.split_at_mut(segment.place(first));
            of_segment[..count].fill(f64::INFINITY);
            for &(left, right, cost) in &segment.gates {
                let lefts = &children[all[left].place(first)..][..count];
                let rights = &children[all[right].place(first + all[left].len)..][..count];
                lower(simd, &mut of_segment[..count], (lefts, rights), cost as f64 * self.scale);
            }
            work += 1 + (1 + segment.gates.len()) * (6 + count / 6);
        }
        work
    }
}

/// Lowers each value to the sum of its two parts and the cost.
#[inline(always)]
fn lower<S: Simd>(simd: S, values: &mut [f64], (lefts, rights): (&[f64], &[f64]), cost: f64) {
    let values = S::as_mut_simd_f64s(values);
    let lefts = S::as_simd_f64s(lefts);
    let rights = S::as_simd_f64s(rights);
    let wide = simd.splat_f64s(cost);
    for ((value, &left), &right) in values.0.iter_mut().zip(lefts.0).zip(rights.0) {
        *value = simd.min_f64s(*value, simd.add_f64s(simd.add_f64s(left, right), wide));
    }
    for ((value, left), right) in values.1.iter_mut().zip(lefts.1).zip(rights.1) {
        *value = value.min(left + right + cost);
    }
}
