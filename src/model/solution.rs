//! What a search found and proved.

use serde_json::{Value, json};

/// What is known about a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// There is a solution, and no better one exists.
    Optimal,
    /// There is a solution, and there may be a better one.
    Feasible,
    /// No solution exists.
    Infeasible,
    /// No solution was found, and there may be one.
    Unknown,
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
            Status::Unknown => "unknown",
        })
    }
}

/// What a proof from [`certify`](crate::certify) shows, for its row count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Certificate {
    /// No solution costs less than this. If the outcome has a solution, also that it is one, at its cost.
    Bound(i64),
    /// No solution exists.
    Infeasible,
    /// The outcome's rows are a solution, of a model with no objective.
    Solution,
    /// Nothing.
    Nothing,
}

/// The best solution found, and what is proved about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What is known.
    pub status: Status,
    /// The cost of `rows`, when there is a solution and an objective.
    pub objective: Option<i64>,
    /// No solution with this many rows costs less.
    pub bound: Option<i64>,
    /// With [`Rows::Min`](super::Rows::Min): no solution has fewer rows.
    pub rows_bound: Option<usize>,
    /// For a search near an earlier roster: how many of its cells have changed.
    pub changes: Option<usize>,
    /// Once a proof has been written.
    pub certificate: Option<Certificate>,
    /// The symbols of each row. Empty without a solution.
    pub rows: Vec<Vec<String>>,
    /// Requirements that cannot all be met, once [`explain`](crate::explain) has been asked for them.
    pub conflict: Vec<String>,
    /// How an external solver failed, if that ended the search after it had found `rows`.
    pub solver_failure: Option<String>,
    /// Remarks: what kept a part of the model off the priced search, and why demand is unfilled.
    pub notes: Vec<String>,
    /// The roster that the search kept near, if any.
    pub(crate) earlier: Vec<Vec<String>>,
    /// For rows that were given, and are no solution: what they break.
    pub(crate) violations: Vec<String>,
}

impl Outcome {
    pub(crate) fn empty(status: Status) -> Self {
        Outcome {
            status,
            objective: None,
            bound: None,
            rows_bound: None,
            changes: None,
            certificate: None,
            rows: vec![],
            conflict: vec![],
            solver_failure: None,
            notes: vec![],
            earlier: vec![],
            violations: vec![],
        }
    }

    /// Whether `rows` is a solution.
    pub fn has_solution(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Feasible)
    }

    /// The object that `solve --json` prints, on one line.
    ///
    /// A plan's has more keys, which [`render`](crate::render) adds.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    pub(crate) fn to_value(&self) -> Value {
        let mut object =
            json!({"status": self.status.to_string(), "objective": self.objective, "bound": self.bound});
        if let Some(rows_bound) = self.rows_bound {
            object["rows_bound"] = rows_bound.into();
        }
        if let Some(certificate) = self.certificate {
            let (word, bound) = match certificate {
                Certificate::Bound(bound) if Some(bound) == self.objective => ("optimal", Some(bound)),
                Certificate::Bound(bound) => ("bound", Some(bound)),
                Certificate::Infeasible => ("infeasible", None),
                Certificate::Solution => ("solution", None),
                Certificate::Nothing => ("nothing", None),
            };
            (object["certified"], object["certified_bound"]) = (word.into(), bound.into());
        }
        if let Some(changes) = self.changes {
            object["changes"] = changes.into();
        }
        object["rows"] = Value::from(self.rows.clone());
        if !self.violations.is_empty() {
            object["violations"] = self.violations.clone().into();
        }
        if !self.conflict.is_empty() {
            object["conflict"] = self.conflict.clone().into();
        }
        object
    }
}
