//! The promises about plans. This file uses only what f4ecac2 offered, so nothing in it may change.
//!
//! `tests/released/plans` holds the synthetic plans that its `gramsat new` wrote, and what it wrote for them.

use std::path::{Path, PathBuf};

use gramsat::{Certificate, ReadOptions, SolveOptions, Status};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/plans").join(name)
}

#[test]
fn stored_rotas_cost_what_they_did() {
    for (plan, rota, cost) in [
        ("shop.xlsx", "shop-rota.xlsx", 1591.2),
        ("shop.xlsx", "shop-rota.csv", 1591.2),
        ("ward", "ward-rota.xlsx", 11040.0),
        ("ward", "ward-rota.json", 11040.0),
    ] {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_gramsat"));
        let run = command.args(["check", plan, rota, "--json"]).current_dir(stored("")).output().unwrap();
        let verdict: serde_json::Value = serde_json::from_slice(&run.stdout).unwrap();
        assert!(
            verdict["valid"] == true && verdict["cost"] == cost && run.stderr.is_empty(),
            "{rota}: {run:?}"
        );
    }
}

#[test]
fn a_program_that_repairs_a_rota() -> gramsat::Result<()> {
    let model = gramsat::read(stored("ward"), &ReadOptions::default())?;
    let mut options = SolveOptions::default();
    options.threads = 1;
    options.near = Some(gramsat::read_earlier_roster(&model, stored("ward-rota.xlsx"))?);
    let outcome = gramsat::solve(&model, &options, |_| {})?;
    assert_eq!((outcome.status, outcome.changes), (Status::Optimal, Some(0)));
    assert_eq!(outcome.rows, gramsat::read_solution(&model, stored("ward-rota.json"))?);
    assert!(gramsat::workbook(&model, &outcome)?.starts_with(b"PK"));

    let converted = gramsat::read(stored("ward.json"), &ReadOptions::default())?;
    assert_eq!(gramsat::check(&converted, &outcome.rows)?.cost, outcome.objective);
    Ok(())
}

#[test]
fn a_program_that_proves_and_explains() -> gramsat::Result<()> {
    let mut reading = ReadOptions::default();
    let options = SolveOptions::default();
    let model = gramsat::read(stored("../cafe.json"), &reading)?;
    gramsat::encode_for_proof(&model, std::io::sink())?;
    let outcome = gramsat::solve(&model, &options, |_| {})?;
    let certified = gramsat::certify(&model, &outcome, &options, std::io::sink())?;
    assert_eq!(certified.certificate, Some(Certificate::Bound(18)));

    reading.rows = Some(gramsat::Rows::Fixed(1));
    assert!(!gramsat::explain(&gramsat::read(stored("../cafe.json"), &reading)?, &options)?.is_empty());
    Ok(())
}
