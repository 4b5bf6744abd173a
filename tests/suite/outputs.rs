//! The command among others: links, pipes, descriptors, signals and the solvers that it starts.

use std::collections::HashSet;

use serde_json::json;

use crate::plans::kiosk;
use crate::support::{Desk, model};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write(
        "free.json",
        json!({"alphabet": ["a", "b"], "length": 2, "minimize": [{"costs": {"a": 1}}]}).to_string(),
    );
    desk.write(
        "none.json",
        json!({"alphabet": ["a"], "length": 3, "constraints": [{"regex": "a a"}]}).to_string(),
    );
    desk
}

/// Opens descriptor 4 as a pipe that nobody reads.
const DEAD_PIPE: &str = "mkfifo dead; exec 3<> dead 4> dead 3<&-;";

#[test]
fn an_output_goes_through_links_and_descriptors() {
    let desk = desk();
    let formula = desk.sh("gramsat encode free.json").exits(0).out;
    desk.sh("ln -s /proc/self/fd/1 out; { echo before; gramsat encode free.json -o out; echo after; } > log; test -L out").exits(0);
    assert_eq!(desk.read("log"), format!("before\n{formula}after\n"));
    desk.sh("echo before > log; gramsat encode free.json -o /dev/fd/7 7>> log").exits(0);
    assert_eq!(desk.read("log"), format!("before\n{formula}"));

    desk.sh("mkdir d; ln -s new.cnf d/b.cnf; ln -s d/b.cnf a.cnf; gramsat encode free.json -o a.cnf; test -L a.cnf -a -L d/b.cnf").exits(0);
    desk.sh("touch one.cnf; ln one.cnf two.cnf; gramsat encode free.json -o one.cnf").exits(0);
    assert_eq!([desk.read("d/new.cnf"), desk.read("two.cnf")], [formula.as_str(); 2]);
    desk.sh("ln -s loop loop; gramsat encode free.json -o loop").exits(1).says("circle");
}

#[test]
fn an_exit_code_does_not_depend_on_the_reader() {
    let desk = desk();
    desk.sh("gramsat encode none.json -o none.cnf; echo 's UNSATISFIABLE' > answer").exits(0);
    for (command, code) in [
        ("solve none.json", 3),
        ("solve free.json -o kept.json", 0),
        ("filter none.json", 3),
        ("decode none.cnf answer", 3),
        ("check none.json kept.json", 3),
        ("inspect instances/brackets.json --dot", 0),
        ("man", 0),
    ] {
        desk.sh(&format!("rm -f dead; {DEAD_PIPE} gramsat {command} >&4")).exits(code);
    }
    let script =
        format!("rm dead; {DEAD_PIPE} ln -s /dev/fd/1 out.json; gramsat solve none.json -o out.json >&4");
    desk.sh(&script).exits(3).says("out.json is cut short");
}

#[test]
fn every_output_is_written_or_reported() {
    let desk = desk();
    let run = desk.write("old.csv", "old").sh("gramsat solve none.json -q -o old.csv -o new.svg").exits(3);
    run.says("old.csv is not written, since no solution was found; the file of that name is from before")
        .says("new.svg is not");
    let run = desk.sh(
        "ln -s /dev/full a.csv; ln -s /dev/full b.csv; gramsat solve free.json -o a.csv -o b.csv -o c.csv",
    );
    run.exits(1).says("cannot write a.csv").says("cannot write b.csv");
    assert!(desk.read("c.csv").starts_with("name"));
    desk.sh("gramsat solve free.json --all -q --time-limit 0 -o all.json").exits(4).says("not finished");

    kiosk().write(&desk, "plan");
    for name in ["Shifts.csv", "rules.xlsx", "requests.txt.gz"] {
        desk.sh(&format!("gramsat solve plan -o plan/{name}")).exits(1).says("one of its sheets");
    }
    desk.sh("gramsat solve plan -o plan/rota.csv && gramsat check plan plan/rota.csv").exits(0);
}

#[test]
fn the_time_limit_holds_while_reading() {
    desk().sh("mkfifo never; gramsat solve never --time-limit 0").exits(4).says("while it was read");
}

#[test]
fn a_hang_up_that_was_ignored_stays_ignored() {
    let desk = desk();
    desk.write("solver", "kill -HUP $PPID; sleep 0.3; echo 's UNSATISFIABLE'");
    desk.sh("trap '' HUP; gramsat solve none.json --solver-cmd 'sh solver'").exits(3);
}

#[test]
fn no_solver_outlives_the_command() {
    let desk = desk();
    for (launcher, signal) in [("", "INT"), ("timeout 600", "TERM"), ("setsid", "KILL")] {
        desk.write(
            "solver",
            format!("{launcher} sh -c 'trap \"\" TERM; echo $$ > started; exec sleep 600' & wait"),
        );
        let script = format!(
            "rm -rf started scratch; mkfifo started; mkdir scratch
            TMPDIR=$PWD/scratch gramsat solve free.json --solver-cmd 'sh solver' & command=$!
            read solver < started; kill -{signal} $command; wait $command
            for _ in $(seq 5000); do case $(ps -o stat= -p $solver) in '' | Z*) exit 0;; esac; sleep 0.02; done; exit 1"
        );
        desk.sh(&script).exits(0);
        assert!(signal == "KILL" || desk.sh("ls -A scratch").out.is_empty());
    }
}

#[test]
fn what_a_solver_prints_is_cut_short_and_inert() {
    let desk = desk();
    for script in [
        "printf '\\033]0;x\\007%09000d' 1 >&2; exit 1",
        "echo 's SATISFIABLE'; printf 'v \\033c%09000d\\n' 1",
    ] {
        let run =
            desk.write("solver", script).sh("gramsat solve free.json -q --solver-cmd 'sh solver'").exits(1);
        assert!(run.err.len() < 400 && !run.err.trim_end().contains(char::is_control), "{}", run.err);
    }
}

#[test]
fn a_persons_file_is_kept_under_a_numbered_name() {
    let desk = desk();
    for (command, name, kept) in [
        ("solve -q", "mine.json", "mine.1.json"),
        ("solve -q", "mine.json", "mine.2.json"),
        ("solve -q", "v1.2.csv", "v1.2.1.csv"),
        ("solve -q", "mine.html", "mine.1.html"),
        ("solve -q", "mine.xlsx", "mine.1.xlsx"),
        ("solve -q --all", "mine.txt", "mine.1.txt"),
        ("convert", "other.json", "other.1.json"),
        ("encode", "mine.cnf.gz", "mine.1.cnf.gz"),
    ] {
        let run = desk.write(name, kept).sh(&format!("gramsat {command} free.json -o {name}")).exits(0);
        assert_eq!(run.err, format!("note: the earlier {name} is kept as {kept}\n"));
        assert_eq!(desk.read(kept), kept);
    }
    desk.sh(
        "gramsat solve free.json -o a.json; cp a.json b; gramsat convert free.json -o a.json; cmp b a.1.json",
    )
    .exits(0);
}

#[test]
fn our_own_output_is_replaced_unless_it_may_be_edited() {
    let desk = desk();
    desk.write("two.json", json!({"alphabet": ["c"], "length": 3}).to_string()).sh("mkdir out").exits(0);
    for input in ["free.json", "two.json"] {
        let reports = "-o out/r.json -o out/r.txt -o out/r.html -o out/r.svg -o out/r.xlsx -o out/r.csv";
        desk.sh(&format!("gramsat solve {input} {reports} --proof out/p")).exits(0);
        for name in ["f.cnf", "f.opb.xz", "f.wcnf", "f.lp", "f.asp.gz"] {
            desk.sh(&format!("gramsat encode {input} -o out/{name}")).exits(0);
        }
    }
    desk.sh("gramsat solve two.json -o out/r.csv").exits(0);
    assert_eq!(desk.sh("ls out/*.[0-9].*").out, "out/r.1.csv\n");

    let mut edited = std::fs::read(desk.path("out/r.xlsx")).unwrap();
    edited[100] ^= 1;
    desk.write("out/r.xlsx", &edited).sh("gramsat solve two.json -o out/r.xlsx").exits(0);
    assert_eq!(std::fs::read(desk.path("out/r.1.xlsx")).unwrap(), edited);
}

#[test]
fn no_flags_input_is_replaced() {
    let desk = desk();
    desk.sh("gramsat solve free.json -o r.json && cp r.json p.opb").exits(0);
    for flags in ["--start r.json -o r.json", "--near r.json -o r.json", "--start p.opb --proof p"] {
        desk.sh(&format!("gramsat solve free.json {flags}")).exits(1).says("this is an input");
    }
}

const ODD_SYMBOLS: [&str; 21] = [
    "a",
    "A",
    " ",
    "  ",
    "\"",
    "\" \"",
    "'",
    "'a",
    " a",
    "a b",
    "\t",
    "\n",
    "\r",
    "a\u{200b}",
    "é",
    "e\u{301}",
    "=1",
    "01",
    "1",
    "a,b",
    "off",
];

#[test]
fn two_words_never_print_alike() {
    let desk = Desk::new();
    let long = ["x".repeat(200) + "1", "x".repeat(200) + "2"];
    let alphabet: Vec<&str> = ODD_SYMBOLS.into_iter().chain(long.iter().map(String::as_str)).collect();
    desk.write("m.json", json!({"alphabet": alphabet, "length": 2}).to_string());
    let listed = desk.sh("gramsat solve m.json --all").exits(0).out;
    assert_eq!(listed.lines().collect::<HashSet<_>>().len(), alphabet.len().pow(2));
    assert!(!listed.contains(['\u{200b}', '\u{301}', '\r', '\t']));

    let model = model(&json!({"alphabet": alphabet, "length": 1}));
    let shown = |symbol: &&str| {
        let outcome = gramsat::outcome_of(&model, &[vec![symbol.to_string()]]).unwrap();
        gramsat::render(&model, &outcome, gramsat::View::Text { width: 80, color: false }).unwrap()
    };
    assert_eq!(alphabet.iter().map(shown).collect::<HashSet<_>>().len(), alphabet.len());
}

#[test]
fn check_reads_what_solve_wrote() {
    let desk = Desk::new();
    let plain = json!({"alphabet": ODD_SYMBOLS, "length": ODD_SYMBOLS.len(), "rows": ["x", " x", "'x", "X"],
        "constraints": [{"table": [ODD_SYMBOLS]}], "labels": {"a": "1", "A": "1"}});
    for clock in [json!(null), json!({"minutes": 30}), json!({"date": "2027-03-01", "minutes": 1440})] {
        let mut instance = plain.clone();
        if !clock.is_null() {
            instance["clock"] = clock;
        }
        desk.write("m.json", instance.to_string());
        desk.sh("gramsat solve m.json -o o.csv -o o.xlsx -o o.json").exits(0);
        for written in ["o.csv", "o.xlsx", "o.json"] {
            desk.sh(&format!("gramsat check m.json {written}")).exits(0);
        }
    }
}
