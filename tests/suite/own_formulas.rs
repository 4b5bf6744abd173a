//! Adding a model to a formula of the user's own: `--into`, `--cells` and `--when`.

use std::collections::BTreeSet;

use gramsat::Base;
use serde_json::json;

use crate::encodings::{matrix_with_costs, random_options};
use crate::support::cnf::Cnf;
use crate::support::{Desk, NAMES, for_seeds, model, words};

/// The base's variables are 1 for the condition, 2 and 3 for a clause of its own, and from 4 on for cells.
const FIRST_CELL: usize = 4;

#[test]
fn the_joined_formula_has_the_solutions_and_otherwise_every_word() {
    let desk = Desk::new();
    for_seeds(300, |rng| {
        let matrix = matrix_with_costs(rng);
        let (mut options, wanted) = random_options(&matrix, rng);
        let slots = matrix.rows * matrix.length * matrix.symbols;
        desk.write("base.cnf", format!("p cnf {} 1\n2\n-3 0\n", FIRST_CELL + slots));
        let mut given: Vec<(usize, usize, i32)> = vec![];
        let mut lines = String::new();
        for slot in 0..slots {
            let (cell, symbol) = (slot / matrix.symbols, slot % matrix.symbols);
            let lit = match given.last() {
                // One variable may stand for both symbols of a cell.
                Some(&(other, _, lit)) if other == cell && matrix.symbols == 2 && rng.bool() => -lit,
                _ if rng.usize(..4) == 0 => continue,
                _ => (FIRST_CELL + slot) as i32 * [1, -1][rng.usize(..2)],
            };
            given.push((cell, symbol, lit));
            lines += &format!(
                "{lit} {} {} {}\n",
                cell / matrix.length + 1,
                cell % matrix.length + 1,
                NAMES[symbol]
            );
        }
        let mut base = Base::new(desk.path("base.cnf"));
        base.cells = (rng.bool() && !lines.is_empty()).then(|| desk.write("cells", &lines).path("cells"));
        base.when = [None, Some(1), Some(-1)][rng.usize(..3)];
        options.into = Some(base.clone());
        let cnf = Cnf::new(&model(&matrix.json), |usual| *usual = options.clone());

        let case = format!("{options:?}: {}", matrix.json);
        assert_eq!(cnf.clauses[0], [2, -3]);
        assert!(cnf.clauses[1..].iter().flatten().all(|lit| ![2, 3].contains(&lit.abs())));
        assert!(
            base.cells.is_none()
                || given.iter().all(|&(cell, symbol, lit)| cnf.cells[cell].contains(&(symbol, lit)))
        );
        assert_eq!(cnf.models_with(base.when.as_slice()), wanted, "{case}");
        if let Some(when) = base.when {
            let every_word: BTreeSet<_> = words(matrix.symbols, matrix.rows * matrix.length).collect();
            assert_eq!(cnf.models_with(&[-when]), every_word, "{case}");
        }
    });
}

fn desk() -> Desk {
    let desk = Desk::new();
    let grammar = "S -> A B\nA -> a A | a\nB -> b B | b";
    desk.write("m.json", json!({"length": 4, "constraints": [{"grammar": grammar}]}).to_string());
    desk.write("mine.cnf", "c mine\np cnf 9 2\n2 9 0\n-9 0\n");
    desk.write(
        "cells",
        (1..=4).map(|at| format!("{at} 1 {at} a\nc cell -{at} 1 {at} b\n")).collect::<String>(),
    );
    desk
}

/// What varisat finds for a formula, where this literal is true too.
fn answer(formula: &str, lit: isize) -> String {
    let mut solver = varisat::Solver::new();
    solver.add_dimacs_cnf(formula.as_bytes()).unwrap();
    solver.assume(&[varisat::Lit::from_dimacs(lit)]);
    assert!(solver.solve().unwrap());
    solver.model().unwrap().iter().map(|lit| format!("{} ", lit.to_dimacs())).collect::<String>() + "0\n"
}

#[test]
fn decode_reads_the_joined_formula() {
    let desk = desk();
    let formula = desk
        .sh("gzip mine.cnf; gramsat encode m.json --into mine.cnf.gz --cells cells --when -5 | tee both.cnf")
        .exits(0)
        .out;
    let outcome = desk
        .write("answer", answer(&formula, -5))
        .sh("gramsat decode both.cnf answer --json")
        .exits(0)
        .json();
    assert_eq!(outcome["rows"][0][1], "a");
    desk.write("answer", answer(&formula, 5))
        .sh("gramsat decode both.cnf answer")
        .exits(1)
        .says("-5 of --when false");
    // A formula that gramsat wrote can be the base of the next.
    let formula = desk.sh("gramsat encode m.json --into both.cnf | tee three.cnf").exits(0).out;
    desk.write("answer", answer(&formula, 5)).sh("gramsat decode three.cnf answer").exits(0);
}

#[test]
fn a_bad_map_of_cells_is_refused_with_its_line() {
    let desk = desk();
    for (line, cause) in [
        ("2 1 2 z", "`z` is not in the alphabet"),
        ("2 2 1 a", "there is no row `2`"),
        ("2 1 5 a", "there is no position `5`"),
        ("2 1 0 a", "there is no position `0`"),
        ("-10 1 2 a", "the literal -10 is past the 9 variables"),
        ("0 1 2 a", "`0` is not a literal"),
        ("3 1 1 a", "this cell and symbol already have a literal, on line 1"),
        ("3 1 1", "expected LITERAL ROW POSITION SYMBOL"),
    ] {
        desk.write("cells", format!("1 1 1 a\n# a remark\n{line}\n"));
        desk.sh("gramsat encode m.json --into mine.cnf --cells cells")
            .exits(1)
            .says(&format!("cells: line 3: {cause}"));
    }
    desk.write("cells", "")
        .sh("gramsat encode m.json --into mine.cnf --cells cells")
        .exits(1)
        .says("no cell");
}

#[test]
fn a_bad_base_is_refused_and_leaves_no_file() {
    let desk = desk();
    for (base, cause) in [
        ("1 2 0\n", "line 1: expected `p cnf VARIABLES CLAUSES`"),
        ("", "expected `p cnf VARIABLES CLAUSES`"),
        ("p cnf 2 1\n1 3 0\n", "line 2: the literal 3 is past the 2 variables"),
        ("c mine\rp cnf 2 1\r1 2 0\r", "line 1: a line ends in a carriage return alone"),
        ("p cnf 2 1\n1 x 0\n", "line 2: `x` is not a literal"),
        ("p cnf 2 2\n1 0\n2", "line 3: the last clause does not end with 0"),
        ("p cnf 2 2\n1 0\n", "the header promises 2 clauses, but the file has 1"),
        ("p cnf 2147483647 0\n", "there would be more than 2147483647"),
    ] {
        desk.write("mine.cnf", base)
            .sh("gramsat encode m.json --into mine.cnf -o both.cnf")
            .exits(1)
            .says("mine.cnf")
            .says(cause);
        assert!(!desk.path("both.cnf").exists());
    }
    desk.write("mine.cnf", "p cnf 2 1\r\n1 2 0\r\n%\r\n0\r\n");
    desk.sh("gramsat encode m.json --into mine.cnf").exits(0).says("\n1 2 0\n");
    desk.sh("gramsat encode m.json --into mine.cnf --when 3").exits(1).says("--when: the literal 3 is past");
    desk.sh("gramsat encode m.json --into mine.cnf -o mine.cnf").exits(1).says("this is an input");
    desk.sh("gramsat encode m.json --into mine.cnf --format opb").exits(2).says("DIMACS");
}
