//! The two files of `solve --proof`, which appear together or not at all.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Certificate, EncodeOptions, Model, Outcome, Rows, SolveOptions, Stop};
use anyhow::Result;

use super::destination::{Destination, Draft};

/// The part of a time limit that the search gets, before the proof.
pub const SHARE_FOR_SEARCH: f64 = 0.5;

/// The formula may take that much too, and this long however short the limit is.
const LEAST_TIME_FOR_FORMULA: Duration = Duration::from_secs(1);

pub struct ProofFiles {
    formula: Destination,
    proof: Destination,
    /// Where the row count is known, the formula is written first, so that one past the limits fails at once.
    draft: Option<Draft>,
    time_for_formula: Duration,
}

impl ProofFiles {
    pub fn new(name: &Path, model: &Model, inputs: &[PathBuf], limit: Option<Duration>) -> Result<Self> {
        let destination = |extension: &str| {
            let mut path = name.as_os_str().to_owned();
            path.push(extension);
            Destination::new(Some(&PathBuf::from(path)), model, inputs)
        };
        let time_for_formula = limit.map_or(Duration::MAX, |limit| (limit / 2).max(LEAST_TIME_FOR_FORMULA));
        let mut files = ProofFiles {
            formula: destination(".opb")?,
            proof: destination(".pbp")?,
            draft: None,
            time_for_formula,
        };
        if model.rows() != Rows::Min {
            files.draft = files.draft_formula(model)?;
        }
        Ok(files)
    }

    /// `None` if it runs out of time.
    fn draft_formula(&self, model: &Model) -> Result<Option<Draft>> {
        let stop = Stop::default().after(self.time_for_formula);
        let options = EncodeOptions { for_proof: true, stop, ..EncodeOptions::default() };
        match self.formula.draft(|out| crate::encode(model, &options, out)) {
            Err(error) if matches!(error.downcast_ref(), Some(crate::Error::Stopped)) => Ok(None),
            draft => draft.map(Some),
        }
    }

    fn report_unwritten(&self, cause: &str) -> Result<()> {
        for file in &[&self.formula, &self.proof] {
            file.report_unwritten(cause);
        }
        Ok(())
    }

    /// Gives the outcome its certificate.
    pub fn write(mut self, model: &Model, outcome: &mut Outcome, options: &SolveOptions) -> Result<()> {
        outcome.certificate = Some(Certificate::Nothing);
        let (model, formula) = match model.rows() {
            Rows::Min if outcome.rows.is_empty() => {
                return self.report_unwritten("a proof is for a number of rows; give one with --rows N");
            }
            Rows::Min => {
                let fixed = model.with_rows(outcome.rows.len())?;
                let formula = self.draft_formula(&fixed)?;
                (fixed, formula)
            }
            Rows::Fixed(_) => (model.clone(), self.draft.take()),
        };
        let Some(formula) = formula else {
            return self.report_unwritten("the formula takes more than half the time limit to build");
        };
        let mut certified = None;
        let proof = self.proof.draft(|out| {
            crate::certify(&model, outcome, options, out).map(|result| certified = Some(result))
        })?;
        formula.publish().and_then(|()| proof.publish())?;
        if let Some(result) = certified {
            *outcome = result;
        }
        Ok(())
    }
}
