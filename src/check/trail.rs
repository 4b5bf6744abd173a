//! What the paths of a parse did, from which its tree is read afterwards.

/// The last thing that a path did within its call, as an index into [`Trails`].
pub(super) type Trail = Option<u32>;

#[derive(Clone, Copy)]
pub(super) enum Event {
    /// The path came to a state. If that is a nonterminal's entry, the nonterminal runs to the end of the call.
    Reached { state: usize, position: usize },
    /// A call of its own, which took this trail, came to an end.
    Returned { trail: Trail, position: usize },
}

/// What all the paths of one parse did. Each event comes with the one before it.
#[derive(Default)]
pub(super) struct Trails(Vec<(Trail, Event)>);

impl Trails {
    pub fn extend(&mut self, trail: Trail, event: Event) -> Trail {
        self.0.push((trail, event));
        Some(self.0.len() as u32 - 1)
    }

    /// The events of a trail, from its first.
    pub fn events(&self, trail: Trail) -> impl Iterator<Item = Event> {
        let backwards: Vec<u32> = std::iter::successors(trail, |&index| self.0[index as usize].0).collect();
        backwards.into_iter().rev().map(|index| self.0[index as usize].1)
    }
}
