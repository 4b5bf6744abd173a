//! What the checker says of one sequence.

/// Why a sequence breaks a rule.
pub(super) struct Breach {
    /// The index in the sequence where that shows, if there is one.
    pub at: Option<usize>,
    pub cause: String,
}

/// What a sequence costs under a rule, or why it breaks it.
pub(super) type Judgement = std::result::Result<i128, Breach>;
