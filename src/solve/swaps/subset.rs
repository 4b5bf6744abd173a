//! Some of the numbers below a limit, with quick changes (Briggs and Torczon, 1993).

pub(super) struct Subset {
    /// In no order.
    pub members: Vec<u32>,
    /// By number: its index among the members, plus 1, or 0.
    places: Vec<u32>,
}

impl Subset {
    pub fn new(limit: usize) -> Self {
        Subset { members: vec![], places: vec![0; limit] }
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        self.places[number as usize] > 0
    }

    /// Returns whether it is new.
    #[inline]
    pub fn insert(&mut self, number: u32) -> bool {
        let is_new = !self.contains(number);
        if is_new {
            self.members.push(number);
            self.places[number as usize] = self.members.len() as u32;
        }
        is_new
    }

    pub fn remove(&mut self, number: u32) {
        let Some(index) = std::mem::take(&mut self.places[number as usize]).checked_sub(1) else { return };
        self.members.swap_remove(index as usize);
        if let Some(&moved) = self.members.get(index as usize) {
            self.places[moved as usize] = index + 1;
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        for number in self.members.drain(..) {
            self.places[number as usize] = 0;
        }
    }
}
