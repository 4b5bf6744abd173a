//! Orders the variables by how often they have lately been in conflicts (Moskewicz and others, 2001).

use super::program::Variable;

/// What a conflict counts for, beside the next one.
const DECAY: f64 = 0.95;
const RESCALE_AT: f64 = 1e100;

/// A heap with the most active variable on top.
pub(super) struct Activity {
    scores: Vec<f64>,
    step: f64,
    heap: Vec<Variable>,
    places: Vec<Option<usize>>,
}

impl Activity {
    /// From scores below 1, which only order the first decisions.
    pub fn new(scores: Vec<f64>) -> Activity {
        let mut activity = Activity { places: vec![None; scores.len()], scores, step: 1.0, heap: vec![] };
        for variable in 0..activity.scores.len() {
            activity.insert(variable);
        }
        activity
    }

    pub fn top(&self) -> Option<Variable> {
        self.heap.first().copied()
    }

    pub fn insert(&mut self, variable: Variable) {
        if self.places[variable].is_none() {
            self.heap.push(variable);
            self.rise(self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) {
        let top = self.heap.swap_remove(0);
        self.places[top] = None;
        if !self.heap.is_empty() {
            self.sink(0);
        }
    }

    pub fn bump(&mut self, variable: Variable) {
        self.scores[variable] += self.step;
        if let Some(place) = self.places[variable] {
            self.rise(place);
        }
    }

    pub fn decay(&mut self) {
        self.step /= DECAY;
        if self.step > RESCALE_AT {
            for score in self.scores.iter_mut().chain([&mut self.step]) {
                *score /= RESCALE_AT;
            }
        }
    }

    fn put(&mut self, variable: Variable, place: usize) {
        self.heap[place] = variable;
        self.places[variable] = Some(place);
    }

    fn rise(&mut self, mut place: usize) {
        let variable = self.heap[place];
        while place > 0 && self.scores[self.heap[(place - 1) / 2]] < self.scores[variable] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn sink(&mut self, mut place: usize) {
        let variable = self.heap[place];
        loop {
            let children = 2 * place + 1..self.heap.len().min(2 * place + 3);
            let best =
                children.max_by(|&a, &b| self.scores[self.heap[a]].total_cmp(&self.scores[self.heap[b]]));
            let Some(child) = best.filter(|&child| self.scores[self.heap[child]] > self.scores[variable])
            else {
                break;
            };
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }
}
