//! Random ranges with costs for a miss, and their meaning by the definition.

use fastrand::Rng;
use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Misses {
    pub under: Option<i64>,
    pub over: Option<i64>,
    pub is_squared: bool,
}

impl Misses {
    pub const FORBIDDEN: Misses = Misses { under: None, over: None, is_squared: false };

    /// Some of the costs are rewards.
    pub fn random(rng: &mut Rng) -> Self {
        let (under, over) = (rng.bool().then(|| rng.i64(-1..9)), rng.bool().then(|| rng.i64(-1..4)));
        Misses { under, over, is_squared: under.or(over).is_some() && rng.usize(..3) == 0 }
    }

    /// Adds the keys to a constraint.
    pub fn beside(self, mut json: Value) -> Value {
        if let Some(cost) = self.under {
            json["under"] = cost.into();
        }
        if let Some(cost) = self.over {
            json["over"] = cost.into();
        }
        if self.is_squared {
            json["squared"] = true.into();
        }
        json
    }

    pub fn cost(self, total: i64, min: i64, max: i64) -> Option<i64> {
        let side = |miss: i64, each: Option<i64>| match miss {
            ..=0 => Some(0),
            _ => Some(each? * if self.is_squared { miss * miss } else { miss }),
        };
        Some(side(min - total, self.under)? + side(total.saturating_sub(max), self.over)?)
    }
}
