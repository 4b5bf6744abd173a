//! Grammar and automaton constraints, compiled for SAT and other solvers, or solved to a proved optimum.
//!
//! A [`Model`] is a matrix of cells, each of which takes one symbol, with constraints on its rows, columns
//! or other sequences. [`read`] one from a file, or build one with an [`Instance`]. Then [`solve`],
//! [`encode`], [`check`], [`filter`] or [`count`] it:
//!
//! ```
//! use gramsat::{Constraint, Instance, Parser, SolveOptions, Stop};
//!
//! let brackets = Constraint::grammar("S -> '(' S ')' S | ε");
//! let model = Instance::new(&["(", ")"], 6).require(brackets).build()?;
//!
//! assert_eq!(gramsat::count(&model, &Stop::default())?, 5u8.into());
//!
//! let domains = gramsat::filter(&model, Parser::Cyk)?.expect("there are words");
//! assert_eq!(domains[0][0], ["("]);
//!
//! let outcome = gramsat::solve(&model, &SolveOptions::default(), |_progress| {})?;
//! assert!(gramsat::check(&model, &outcome.rows)?.violations.is_empty());
//! # Ok::<(), gramsat::Error>(())
//! ```
//!
//! To use one constraint in a formula of your own, see [`add_clauses`].
//!
//! The default features are `cli`, the command, and `plans`: workbooks, sheets of demand and calendars. Without
//! them the library still reads instances and grammars, encodes and solves.
//!
//! The library prints nothing. A long call ends early through a [`Stop`], and refuses a job past its [`Limits`].

// Some of the core serves only plans and the command.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// In the order that data flows. A module uses only those above it.
mod base;

mod files;

mod model;

mod automata;

mod grammars;

mod language;

mod instance;

mod input;

mod check;

mod circuit;

mod lower;

mod formula;

mod analyse;

mod export;

mod solve;

mod report;

#[cfg_attr(not(feature = "plans"), path = "without_plans.rs")]
mod plan;

mod api;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use analyse::{CellDomains, Parser, Selection, count, filter, sample};
#[cfg(feature = "plans")]
pub use api::plans::{
    calendar, read_earlier_roster, read_frames, read_solution, summary_workbook, with_absences, with_history,
    with_past, workbook,
};
pub use api::{
    View, check, encode, encode_for_proof, explain, instance_json, outcome_of, parse, read, render, solve,
};
pub use base::{Error, InputError, Limit, Limits, Result, Stop};
pub use check::{Parse, ParseNode, Verdict, Violation, parse_trees};
pub use export::{
    Base, ConstraintSize, Decoded, EncodeOptions, Format, Graph, Objective, add_clauses, decode, inspect,
    write_dot,
};
pub use formula::{AtMostOne, Cardinality, Encodings, PseudoBoolean, Regular};
pub use input::ReadOptions;
pub use instance::{Constraint, Instance};
pub use language::Notation;
pub use model::{Certificate, Model, Outcome, Rows, Scope, Status};
pub use num_bigint::BigUint;
#[cfg(feature = "plans")]
pub use plan::{Bill, Frame, SamplePlan};
pub use rustsat;
pub use solve::{
    Ambiguity, Answer, Difference, Earnings, Finds, Ledger, Method, Progress, QuestionOptions, Side,
    SolveOptions, Solver, Technique, ambiguous, certify, compare, encode_ambiguity, encode_comparison,
    solve_all,
};
