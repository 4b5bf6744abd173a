//! The formulas of certificates, against brute force. scripts/tests/test_proofs.py has VeriPB check the proofs.

use gramsat::{Certificate, Status};

use crate::matrices::random_matrix;
use crate::support::opb::Opb;
use crate::support::{Desk, for_seeds, model, one_thread, words};

#[test]
fn formulas_have_just_the_solutions_and_proofs_reach_the_optimum() {
    for_seeds(300, |rng| {
        let matrix = random_matrix(rng);
        let (model, solutions, mut text) = (model(&matrix.json), matrix.solutions(), vec![]);
        gramsat::encode_for_proof(&model, &mut text).unwrap();
        let mut opb = Opb::parse(&String::from_utf8(text).unwrap());
        for word in words(matrix.symbols, matrix.rows * matrix.length) {
            assert_eq!(opb.least_cost(&word), solutions.get(&word).copied(), "{word:?}: {}", matrix.json);
        }

        let outcome = gramsat::solve(&model, &one_thread(), |_| {}).unwrap();
        let wanted = match outcome.objective {
            _ if outcome.status == Status::Infeasible => Certificate::Infeasible,
            cost => cost.map_or(Certificate::Solution, Certificate::Bound),
        };
        let certified = gramsat::certify(&model, &outcome, &one_thread(), std::io::sink()).unwrap();
        match certified.certificate {
            Some(Certificate::Bound(least)) if matrix.has_huge_costs() => {
                assert!(Some(least) <= outcome.objective)
            }
            certificate => assert_eq!(certificate, Some(wanted), "{}", matrix.json),
        }
    });
}

#[test]
fn encode_writes_the_same_bytes_and_a_failure_leaves_no_file() {
    let desk = Desk::new();
    desk.sh("gramsat solve instances/kiosk.csv --proof p")
        .exits(0)
        .says("certified: the cost is the least possible, with the 3 employees");
    desk.sh("gramsat encode instances/kiosk.csv --rows 3 --for-proof | cmp - p.opb").exits(0);
    desk.sh("gramsat solve instances/kiosk.csv --proof q --limit formula=50000")
        .exits(1)
        .says("formula limit");
    assert_eq!(desk.sh("ls -A").out, "grammars\ninstances\np.opb\np.pbp\n");
}

#[test]
fn a_stop_ends_the_building_of_a_formula() {
    let windows =
        serde_json::json!({"among": {"symbols": ["c"], "max": 3}, "every": {"length": 7, "step": 1}});
    let model = model(&serde_json::json!({"alphabet": ["a", "c"], "length": 1000, "constraints": [windows]}));
    let stop = gramsat::Stop::default().after_work_of(std::time::Duration::from_millis(10));
    let mut options = gramsat::EncodeOptions::default();
    (options.for_proof, options.stop) = (true, stop);
    assert!(matches!(gramsat::encode(&model, &options, std::io::sink()), Err(gramsat::Error::Stopped)));
}
