//! Other solvers' answers, real and broken. scripts/tests/test_solvers.py runs the solvers themselves.

use serde_json::json;

use crate::support::Desk;

/// One cell of `a` or `b`, whose formula has just their variables and the true one.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write(
        "one.json",
        json!({"alphabet": ["a", "b"], "length": 1, "minimize": [{"costs": {"a": -5, "b": -2}}]}).to_string(),
    );
    desk.sh(
        "for format in cnf opb wcnf cnf.gz cnf.xz; do gramsat encode one.json -o one.$format || exit; done",
    )
    .exits(0);
    desk
}

#[test]
fn answers_as_solvers_print_them() {
    let desk = desk();
    for (format, answer, status, symbol, cost) in [
        ("cnf", "c hello\ns SATISFIABLE\nv -1 2\nv 3 0\n", "feasible", "b", -2),
        ("cnf.gz", "SAT\n1 -2 3 0\n", "feasible", "a", -5),
        ("cnf.xz", "v 1 -2 3 0\r\ns SATISFIABLE\r\n", "feasible", "a", -5),
        ("opb", "v -x1 x2 x3\no -2\nv x1 -x2\nv x3\no -5\ns OPTIMUM FOUND\n", "optimal", "a", -5),
        ("wcnf", "o 3\no 0\ns OPTIMUM FOUND\nv 101\n", "optimal", "a", -5),
        ("wcnf", "s SATISFIABLE\no 3\nv -1 2 3\n", "feasible", "b", -2),
        ("wcnf", "o 0\ns OPTIMUM FOUND\nv 1\nv 01\n", "optimal", "a", -5),
        ("opb", "v x1 -x2 x3\no -5\nv -x1 x2 x3\no -2\ns OPTIMUM FOUND\n", "optimal", "a", -5),
        ("opb", "o -5\no -2\nv -x1 x2 x3\ns OPTIMUM FOUND\n", "feasible", "b", -2),
        ("opb", "v -x1 x2 x3\no -2\ns OPTIMUM FOUND\nc   Optimum      : yes\n", "feasible", "b", -2),
        ("opb", "v -x1 x2 x3\ns TIMELIMIT\n", "feasible", "b", -2),
    ] {
        let result = desk
            .write("answer", answer)
            .sh(&format!("gramsat decode one.{format} answer --json"))
            .exits(0)
            .json();
        assert_eq!(
            (&result["status"], &result["rows"], &result["objective"]),
            (&json!(status), &json!([[symbol]]), &json!(cost)),
            "{answer}"
        );
    }
    desk.sh("echo 's UNSATISFIABLE' | gramsat decode one.cnf -").exits(3);
    for giving_up in ["s UNKNOWN", "c UNKNOWN", "s TIMELIMIT", "s MEMOUT"] {
        desk.sh(&format!("echo '{giving_up}' | gramsat decode one.cnf -")).exits(4);
    }
    // Without the instance in its comments, the file's own offset gives the cost.
    let stripped = "grep -v '^c instance' one.wcnf > bare.wcnf; printf 's OPTIMUM FOUND\\nv 101\\n' | gramsat decode bare.wcnf -";
    desk.sh(stripped).exits(0).says("cost -5");
}

#[test]
fn broken_answers_are_errors() {
    let desk = desk();
    for (format, answer, cause) in [
        ("cnf", "s SATISFIABLE\nv -1 2 3\n", "cut short"),
        ("cnf", "c starting\n", "cut short"),
        ("cnf", "s SATISFIABLE\n", "no model"),
        ("cnf", "s SATISFIABLE\nv 1 2 3 0\n", "does not satisfy"),
        ("cnf", "s SATISFIABLE\nv 1 -1 3 0\n", "both true and false"),
        ("cnf", "s SATISFIABLE\nv 1 -2 3 9 0\n", "only 3"),
        ("cnf", "s UNSATISFIABLE\nv 1 -2 3 0\n", "both"),
        ("opb", "s SATISFIABLE\nv -x1 x2 x3\nv x1\n", "cut short"),
        ("wcnf", "s OPTIMUM FOUND\no 0\nv 011\n", "a cost of -5, but its rows cost -2"),
    ] {
        desk.write("answer", answer).sh(&format!("gramsat decode one.{format} answer")).exits(1).says(cause);
    }
    desk.sh("head -n -1 one.cnf > short.cnf; echo 's UNSATISFIABLE' | gramsat decode short.cnf -")
        .exits(1)
        .says("promises");
}

#[test]
fn a_failing_solver_is_never_taken_for_a_proof() {
    let desk = desk();
    for (script, cause) in [
        ("kill -SEGV $$", "crashed"),
        ("echo 's UNSATISFIABLE'; echo 'out of memory' >&2; exit 1", "out of memory"),
        ("echo 's UNSATISFIABLE'; exit 10", "contradicts"),
        ("echo 's UNKNOWN'", "timed out"),
        ("exit 20", "no usable answer"),
        ("echo 's SATISFIABLE'; echo 'v 1 2 3 0'; exit 10", "wrong model"),
    ] {
        let run = desk
            .write("solver", script)
            .sh("gramsat solve one.json --solver-cmd 'sh solver'")
            .exits(1)
            .says(cause);
        assert!(!run.out.contains("infeasible"));
    }
    desk.sh("gramsat solve one.json --solver-cmd ./nothing").exits(1).says("did not start");
    // A roster found before the failure is kept.
    desk.write("solver", "[ -e asked ] && exit 3; touch asked; echo 's SATISFIABLE'; echo 'v -1 2 3 0'");
    assert_eq!(
        desk.sh("gramsat solve one.json --solver-cmd 'sh solver' --json").exits(1).json()["objective"],
        -2
    );
}

#[test]
fn the_time_limit_ends_a_slow_solver() {
    desk()
        .write("solver", "sleep 600")
        .sh("gramsat solve one.json --solver-cmd 'sh solver' --time-limit 0.2")
        .exits(4);
}

#[test]
fn symbols_stay_inside_comments() {
    let desk = Desk::new();
    let odd = ["x\n1 0", "\"q\" \\", " *% "];
    desk.write(
        "odd.json",
        json!({"alphabet": odd, "length": 1, "constraints": [{"domains": [[odd[0], odd[1]]]}]}).to_string(),
    );
    for format in ["dimacs", "opb", "wcnf", "lp", "asp"] {
        assert!(
            desk.sh(&format!("gramsat encode odd.json --format {format}"))
                .exits(0)
                .out
                .lines()
                .all(|line| !line.starts_with("1 0"))
        );
    }
    let decoded = desk.sh("gramsat encode odd.json -o odd.cnf && printf 's SATISFIABLE\\nv 1 -2 3 0\\n' | gramsat decode odd.cnf - --json");
    assert_eq!(decoded.exits(0).json()["rows"], json!([[odd[0]]]));
    assert!(desk.read("odd.cnf").contains("c p show 1 2 0\n"));
}

/// The status, the cost and the bound that `decode` gives for a cell in which `b` costs 1 more than `a`.
fn decoded_program(cheapest: i64, answer: &str) -> String {
    let costs = json!([{"costs": {"a": cheapest, "b": cheapest + 1}}]);
    let desk = Desk::new();
    desk.write("i.json", json!({"alphabet": ["a", "b"], "length": 1, "minimize": costs}).to_string())
        .write("answer", answer);
    let run = desk.sh("gramsat encode i.json --no-symmetry -o i.lp && gramsat decode i.lp answer --json");
    if run.code == 1 {
        return run.err;
    }
    let result = run.json();
    format!("{} {} {}", result["status"].as_str().unwrap(), result["objective"], result["bound"])
}

#[test]
fn a_gap_is_never_taken_for_a_proof() {
    let highs = |more: &str| {
        format!(
            "Model status\nOptimal\n\n# Primal solution values\nFeasible\n{more}# Columns 2\nx1 0\nx2 1\n"
        )
    };
    let glpk = |cost: i64| {
        format!(
            "c Problem:\nc Status: INTEGER OPTIMAL\nc Objective: obj = {cost} (MINimum)\ns mip 1 2 o {cost}\nj 4 1\n"
        )
    };
    let cbc = |cost: i64| format!("Optimal - objective value {cost}.00000000\n 0 x1 1 2\n");
    let cplex = |status: u32| {
        format!(
            r#"<CPLEXSolution><header solutionStatusValue="{status}"/><variables><variable name="x1" value="1"/></variables></CPLEXSolution>"#
        )
    };
    for (cheapest, answer, expected) in [
        (20_000, highs(""), "feasible 20001 null"),
        (20_000, highs("Objective_bound 19999.2\n"), "feasible 20001 20000"),
        (
            20_000,
            highs("Objective_bound 20000.0000001\n").replace("x1 0\nx2 1", "x1 1"),
            "optimal 20000 20000",
        ),
        (2, highs("").replace("x1 0\nx2 1", "x1 1"), "optimal 2 2"),
        (
            2,
            highs("").replace("Optimal", "Time limit reached").replace("Feasible", "Infeasible"),
            "unknown null null",
        ),
        (2, "Optimal (within gap tolerance) - objective value 3\n 0 x2 1 3\n".into(), "feasible 3 null"),
        (
            2,
            "Stopped on time (no integer solution - continuous used) - objective value 2\n 0 x2 0.5 3\n"
                .into(),
            "unknown null null",
        ),
        (
            2,
            "solution status: gap limit reached\nobjective value: 3\nx2 1 (obj:3)\n".into(),
            "feasible 3 null",
        ),
        (2, "# Objective value = 3\nx1 0\nx2 1\n".into(), "feasible 3 null"),
        (2, glpk(2), "optimal 2 2"),
        (25_000_000, glpk(25_000_000), "feasible 25000000 null"),
        (2, cbc(2), "optimal 2 2"),
        (2_000_000_000, cbc(2_000_000_000), "feasible 2000000000 null"),
        (2, cbc(1), "an answer to another formula"),
        (2, cbc(3), "feasible 2 null"),
        (2, highs("Objective 9\nObjective_bound 3\n"), "feasible 3 null"),
        (2, cplex(101).replace("<header", r#"<header objectiveValue="1""#), "another formula"),
        (2, cplex(101), "optimal 2 2"),
        (2, cplex(102), "feasible 2 null"),
        (2, "The answer: one, two\n".into(), "a layout that gramsat does not know"),
        (2, cplex(101)[..70].into(), "cut short"),
    ] {
        let found = decoded_program(cheapest, &answer);
        assert!(found.contains(expected), "{answer}: {found}");
    }
}

#[test]
fn wide_numbers_in_opb_draw_a_warning() {
    let desk = desk();
    assert_eq!(desk.sh("gramsat encode one.json --format opb").exits(0).err, "");
    desk.write("wide.json", desk.read("one.json").replace("-5", "-5000000000"));
    desk.sh("gramsat encode wide.json -o wide.opb").exits(0).says("past 32 bits");
}

#[test]
fn a_list_of_answer_sets_proves_no_optimum() {
    let desk = desk();
    let (dear, cheap) = ("cell(1,1,\"b\")\nOptimization: -2\n", "cell(1,1,\"a\")\nOptimization: -5\n");
    let witness = r#""Call": [{"Witnesses": [{"Value": ["cell(1,1,\"b\")"], "Costs": [-2]}]}]"#;
    for (answer, status, cost) in [
        (format!("{dear}{cheap}OPTIMUM FOUND\n  Optimum    : yes\nOptimization : -5\n"), "optimal", -5),
        (format!("{cheap}{dear}OPTIMUM FOUND\n  Optimum    : yes\n"), "feasible", -5),
        (
            format!(r#"{{{witness}, "Result": "OPTIMUM FOUND", "Models": {{"Optimum": "yes"}}}}"#),
            "feasible",
            -2,
        ),
    ] {
        desk.write("answer", &answer);
        let result = desk
            .sh("gramsat encode one.json -o one.asp && gramsat decode one.asp answer --json")
            .exits(0)
            .json();
        assert_eq!((&result["status"], &result["objective"]), (&json!(status), &json!(cost)), "{answer}");
    }
}

#[test]
fn an_optimum_may_have_no_flow() {
    let desk = Desk::new();
    desk.write("i.json", json!({"alphabet": ["a"], "length": 1, "rows": 2}).to_string());
    desk.write(
        "answer",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 0\n# Columns 1\none 1\n",
    );
    desk.sh("gramsat encode i.json -o i.lp && gramsat decode i.lp answer").exits(0).says("optimal");
}

#[test]
fn an_answer_about_other_costs_is_never_optimal() {
    let desk = Desk::new();
    let instance = json!({"alphabet": ["a", "b"], "length": 1, "minimize": [{"costs": {"a": 9, "b": 5}}]});
    desk.write("i.json", instance.to_string());
    let answers = [
        ("opb", "o COST\ns OPTIMUM FOUND\nv -x1 x2 x3\n"),
        ("wcnf", "o COST\n\x1b[32ms OPTIMUM FOUND\x1b[0m\nv 011\n"),
        ("asp", "Answer: 1\ncell(1,1,\"b\")\nOptimization: COST\nOPTIMUM FOUND\n"),
    ];
    for (format, answer) in answers {
        let decode = |cost: &str| {
            let script = format!("gramsat encode i.json -o i.{format} && gramsat decode i.{format} answer");
            desk.write("answer", answer.replace("COST", cost)).sh(&script)
        };
        decode("5").exits(0).says("optimal");
        decode("7").exits(0).says("feasible");
        decode("1").exits(1).says("another formula");
    }
}

#[test]
fn a_sum_past_32_bits_draws_a_warning() {
    let weights = [1_000_000_000, 1_000_000_001, 1_000_000_003, 1_000_000_007];
    let sum = json!({"linear": {"weights": {"a": weights}, "min": 2_000_000_000}});
    let desk = Desk::new();
    desk.write("i.json", json!({"alphabet": ["a", "b"], "length": 4, "constraints": [sum]}).to_string());
    desk.sh("gramsat encode i.json -o i.opb").exits(0).says("32 bits");
}

/// The variables on each line `c p show` of what `encode` writes.
fn projections(desk: &Desk, arguments: &str) -> Vec<Vec<String>> {
    let formula = desk.sh(&format!("gramsat encode {arguments}")).exits(0).out;
    let lines = formula.lines().filter_map(|line| line.strip_prefix("c p show ")?.strip_suffix(" 0"));
    let shown: Vec<Vec<String>> = lines.map(|line| line.split(' ').map(String::from).collect()).collect();
    assert_eq!(formula.contains("c t p"), !shown.is_empty());
    shown
}

#[test]
fn a_projection_is_declared_only_where_it_counts_the_solutions() {
    let desk = Desk::new();
    desk.write("m.grammar", "S -> a* b*");
    let sizes = |arguments: &str| projections(&desk, arguments).iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(sizes("m.grammar --length 501"), [1002]);
    assert_eq!(sizes("m.grammar --length 3 --rows 3"), [0; 0]);
    assert_eq!(sizes("m.grammar --length 3 --rows 3 --no-symmetry"), [18]);

    desk.write("plain.cnf", "p cnf 3 1\n1 2 0\n");
    assert_eq!(sizes("m.grammar --length 2 --into plain.cnf"), [4]);
    assert_eq!(sizes("m.grammar --length 2 --into plain.cnf --when 3"), [0; 0]);
    for base in ["c p show 1 0\nc p show 2 0\np cnf 3 1\n1 2 0\n", "p cnf 3 1\n1 2 0\nc ind 1 2 0\n"] {
        desk.write("base.cnf", base);
        let shown = projections(&desk, "m.grammar --length 1 --rows 2 --into base.cnf");
        assert_eq!(shown, [["1", "2", "4", "5", "6", "7"]]);
    }
    desk.sh("cat base.cnf | gramsat encode m.grammar --length 1 --into - -o m.cnf")
        .exits(1)
        .says("before its header");
}
