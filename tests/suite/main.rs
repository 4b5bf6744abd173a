//! The test suite, as one program so that it links once.

mod support;

mod arithmetic;
mod benchmarks;
mod cells;
mod commands;
mod encodings;
mod examples;
mod external;
mod inputs;
mod languages;
mod library;
mod limits;
mod manual;
mod matrices;
mod near;
mod notation;
mod outputs;
mod own_formulas;
mod parses;
mod plan_faults;
mod plan_rules;
mod plans;
mod portfolio;
mod proofs;
mod propagation;
mod released;
mod released_plans;
mod repairs;
mod reports;
mod rings;
mod rotas;
mod samples;
mod sheets;
mod spellings;
