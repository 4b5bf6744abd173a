//! The library from a caller's side, and the order of its modules.

use std::collections::BTreeSet;

use gramsat::rustsat::instances::{BasicVarManager, Cnf, ManageVars};
use gramsat::{Constraint, Instance, ReadOptions, Rows, Scope, SolveOptions, Status};

use crate::support::{root, words};

#[test]
fn clauses_over_the_callers_literals() {
    let (mut cnf, mut variables) = (Cnf::new(), BasicVarManager::default());
    // Two symbols need only one variable to a cell.
    let cells: Vec<_> = (0..4).map(|_| variables.new_lit()).map(|lit| vec![lit, !lit]).collect();
    let constraint = Constraint::and([Constraint::regex("a* b+ a*"), !Constraint::among(&["b"], 1..=2)]);
    gramsat::add_clauses(&constraint, &["a", "b"], &cells, true, &mut cnf, &mut variables).unwrap();

    let convert = |lit: &gramsat::rustsat::types::Lit| varisat::Lit::from_dimacs(lit.to_ipasir() as isize);
    let mut solver = varisat::Solver::new();
    for clause in &cnf {
        varisat::ExtendFormula::add_clause(&mut solver, &clause.iter().map(convert).collect::<Vec<_>>());
    }
    let is_accepted = |word: &Vec<usize>| {
        solver.assume(
            &word.iter().zip(&cells).map(|(&symbol, cell)| convert(&cell[symbol])).collect::<Vec<_>>(),
        );
        solver.solve().unwrap()
    };
    assert_eq!(
        words(2, 4).filter(is_accepted).collect::<Vec<_>>(),
        [[0, 1, 1, 1], [1, 1, 1, 0], [1, 1, 1, 1]]
    );
}

#[test]
fn a_model_built_in_code() {
    let instance = Instance::new(&["on", "off"], 4)
        .rows(Rows::Fixed(2))
        .set("any", &["on", "off"])
        .window("late", &[3..=4]);
    let model = instance
        .require(
            Constraint::grammar("S -> off* on[in late] any*").on(Scope::Rows(vec![2])).named("late start"),
        )
        .require(Constraint::from_json(r#"{"contiguity": "on"}"#).unwrap())
        .require(Constraint::demand("on", &[1, 0, 0, 1]))
        .minimize(&[("on", 2)], Scope::EachRow)
        .build()
        .unwrap();
    let outcome = gramsat::solve(&model, &SolveOptions::default(), |_| {}).unwrap();
    assert_eq!(outcome.rows, [["on", "off", "off", "off"], ["off", "off", "off", "on"]]);
    assert!(matches!(
        Instance::new(&["a"], 2).require(Constraint::regex("b")).build(),
        Err(gramsat::Error::Input(_))
    ));
}

#[test]
fn a_stop_ends_the_search_with_what_it_has() {
    let model = gramsat::read(root().join("instances/supermarket.csv"), &ReadOptions::default()).unwrap();
    let options = SolveOptions::default();
    let outcome = gramsat::solve(&model, &options, |progress| {
        if progress.rows.is_some() {
            options.stop.request();
        }
    })
    .unwrap();
    assert_eq!(outcome.status, Status::Feasible);
    assert_eq!(gramsat::check(&model, &outcome.rows).unwrap().cost, outcome.objective);
}

/// The top-level modules that a module's files name.
fn imports(module: &str) -> BTreeSet<String> {
    let (mut todo, mut found) =
        (vec![root().join("src").join(module), root().join(format!("src/{module}.rs"))], BTreeSet::new());
    while let Some(path) = todo.pop() {
        todo.extend(std::fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let paths = code.flat_map(|line| line.split("crate::").skip(1));
        found.extend(paths.map(|path| path.chars().take_while(char::is_ascii_alphabetic).collect()));
    }
    found
}

#[test]
fn no_module_imports_against_the_flow() {
    let library = std::fs::read_to_string(root().join("src/lib.rs")).unwrap();
    let order: Vec<&str> =
        library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    for (index, module) in order.iter().enumerate() {
        assert!(
            imports(module).iter().all(|used| order[..=index].contains(&used.as_str())),
            "{module} uses {:?}",
            imports(module)
        );
    }
    assert_eq!(imports("check"), BTreeSet::from(["base".into(), "model".into()]));
}

#[test]
fn only_plans_know_workbooks_and_calendars() {
    let users = crate::support::Desk::new()
        .sh(&format!("cd '{}' && grep -rlE '(calamine|rust_xlsxwriter|icalendar)::' src", root().display()))
        .exits(0);
    assert!(users.out.lines().all(|path| path.starts_with("src/plan/")), "{}", users.out);
}

#[test]
fn cadical_solves_or_names_its_feature() {
    let model =
        gramsat::read(crate::support::root().join("instances/staff.json"), &ReadOptions::default()).unwrap();
    let mut options = SolveOptions::default();
    (options.solver, options.method) = (gramsat::Solver::Cadical, gramsat::Method::Plain);
    let result = gramsat::solve(&model, &options, |_| {});
    if cfg!(feature = "cadical") {
        assert_eq!(
            result.map(|outcome| (outcome.status, outcome.objective)).unwrap(),
            (Status::Optimal, Some(495))
        );
    } else {
        assert!(result.unwrap_err().to_string().contains("--features cadical"));
    }
}

#[test]
fn rules_across_rows_in_code() {
    let model = Instance::new(&["on", "off"], 4)
        .rows(Rows::Fixed(3))
        .clock(Some("2027-02-01"), "00:00", 1440)
        .require(Constraint::demand("on", &[2, 2, 2, 2]).at_most("on", &[Some(2); 4]))
        .require(Constraint::among(&["on"], 0..=0).over(1).squared().every(2, 2))
        .require(Constraint::beside(&["on"]).on(Scope::Rows(vec![3, 1])))
        .require(Constraint::balance(&[("on", 1)], Some(3), 10))
        .build()
        .unwrap();
    // Row 1 works every day, beside each of the others in turn: squares of 4 + 4 + 4 × 1, and a spread of 2.
    assert_eq!(gramsat::solve(&model, &SolveOptions::default(), |_| {}).unwrap().objective, Some(12 + 20));
}
