//! The two files of `solve --proof`, which appear together or not at all.

use std::path::{Path, PathBuf};

use anyhow::Result;
use gramsat::{Certificate, Model, Outcome, Rows, SolveOptions};

use super::destination::{Destination, Draft};

/// The part of a time limit that the search gets, before the proof.
pub const SHARE_FOR_SEARCH: f64 = 0.5;

pub struct ProofFiles {
    formula: Destination,
    proof: Destination,
    /// Where the row count is known, the formula is written first, so that one past the limits fails at once.
    draft: Option<Draft>,
}

impl ProofFiles {
    pub fn new(name: &Path, model: &Model) -> Result<Self> {
        let destination = |extension: &str| {
            let mut path = name.as_os_str().to_owned();
            path.push(extension);
            Destination::new(Some(&PathBuf::from(path)), model, &[])
        };
        let mut files =
            ProofFiles { formula: destination(".opb")?, proof: destination(".pbp")?, draft: None };
        files.draft = (model.rows() != Rows::Min).then(|| files.draft_formula(model)).transpose()?;
        Ok(files)
    }

    fn draft_formula(&self, model: &Model) -> Result<Draft> {
        self.formula.draft(|out| gramsat::encode_for_proof(model, out))
    }

    /// Gives the outcome its certificate.
    pub fn write(mut self, model: &Model, outcome: &mut Outcome, options: &SolveOptions) -> Result<()> {
        outcome.certificate = Some(Certificate::Nothing);
        let model = &match model.rows() {
            Rows::Min if outcome.rows.is_empty() => {
                let cause = "a proof is for a number of rows; give one with --rows N";
                [self.formula, self.proof].iter().for_each(|file| file.report_unwritten(cause));
                return Ok(());
            }
            Rows::Min => model.with_rows(outcome.rows.len())?,
            Rows::Fixed(_) => model.clone(),
        };
        let formula = self.draft.take().map_or_else(|| self.draft_formula(model), Ok)?;
        let mut certified = None;
        let proof = self
            .proof
            .draft(|out| gramsat::certify(model, outcome, options, out).map(|own| certified = Some(own)))?;
        formula.publish().and_then(|()| proof.publish())?;
        certified.into_iter().for_each(|own| *outcome = own);
        Ok(())
    }
}
