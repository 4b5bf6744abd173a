//! The commands `encode` and `inspect`.

use crate::{Base, ConstraintSize, EncodeOptions, Format, Graph};
use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::args::{self, EncodeArgs, FormulaArgs, InspectArgs};
use super::destination::{Destination, format_extension};
use super::forms::formula_format;
use super::input::{about, load, within};
use super::output::print;
use super::signals::handle_interrupts;
use super::{Exit, UsageError, say};

const COLUMNS: [&str; 5] = ["sequences", "nodes", "gates", "variables", "clauses"];

/// A name, and a number for each of the columns.
type SizeRow = (String, [usize; 5]);

fn options(args: &FormulaArgs, extension: &str) -> Result<EncodeOptions> {
    let options = EncodeOptions {
        format: formula_format(args.format, extension)?,
        gac: !args.encoding.no_gac,
        break_symmetry: !args.encoding.no_symmetry,
        encodings: args.encoding.encodings(),
        bound: args.bound,
        compact: args.compact,
        unfold: args.unfold,
        opb_2024: args.opb_2024,
        wcnf_header: args.wcnf_header,
        into: args.into.as_ref().map(|path| Base {
            cells: args.cells.clone(),
            when: args.when,
            ..Base::new(path)
        }),
        ..EncodeOptions::default()
    };
    if options.into.is_some() && options.format != Format::Dimacs {
        bail!(UsageError("--into writes DIMACS, and no other format".into()));
    }
    Ok(options)
}

pub fn encode(args: EncodeArgs) -> Result<Exit> {
    let extension = args.output.as_deref().map(format_extension).unwrap_or_default();
    let options = options(&args.formula, &extension)?;
    let is_format_given = args.formula.format.is_some() || !extension.is_empty();
    if args.for_proof && is_format_given && options.format != Format::Opb {
        bail!(UsageError("--for-proof writes OPB, and no other format".into()));
    }
    handle_interrupts(None);
    let model = load(&args.input)?;
    let other_inputs: Vec<_> = args.formula.into.iter().chain(&args.formula.cells).cloned().collect();
    let (sender, warnings) = std::sync::mpsc::channel();
    let options = EncodeOptions { for_proof: args.for_proof, warn_to: Some(sender), ..options };
    let destination = Destination::new(args.output.as_deref(), &model, &other_inputs)?;
    let written = destination.write(|out| crate::encode(&model, &options, out));
    for warning in warnings.try_iter() {
        say(format_args!("warning: {warning}"));
    }
    written.map(|()| Exit::Done).map_err(within(&args.input))
}

pub fn inspect(args: InspectArgs) -> Result<Exit> {
    let options = options(&args.formula, "")?;
    if matches!(options.format, Format::Lp | Format::Asp) {
        bail!(UsageError("inspect gives the sizes of dimacs, wcnf and opb".into()));
    }
    let model = load(&args.input)?;
    if let Some(graph) = args.dot {
        let graph = match graph {
            args::Graph::Circuit if options.unfold => Graph::Unfolded,
            args::Graph::Circuit => Graph::Circuit,
            args::Graph::Automaton => Graph::Automaton,
        };
        let written = Destination::standard_output().write(|out| crate::write_dot(&model, graph, out));
        return written.map(|()| Exit::Done).map_err(within(&args.input));
    }
    for warning in &options.warnings() {
        say(format_args!("warning: {warning}"));
    }
    let rows = with_total(crate::inspect(&model, &options).map_err(about(&args.input))?);
    print(if args.json { sizes_as_json(rows) } else { sizes_as_table(&rows) }).map(|()| Exit::Done)
}

fn with_total(sizes: Vec<ConstraintSize>) -> Vec<SizeRow> {
    let row = |size: ConstraintSize| {
        (size.name, [size.sequences, size.nodes, size.gates, size.variables, size.clauses])
    };
    let mut rows: Vec<SizeRow> = sizes.into_iter().map(row).collect();
    let total = std::array::from_fn(|column| rows.iter().map(|(_, numbers)| numbers[column]).sum());
    rows.push(("total".into(), total));
    rows
}

fn sizes_as_json(rows: Vec<SizeRow>) -> String {
    let object = |(name, numbers): SizeRow| {
        let numbers = COLUMNS.into_iter().zip(numbers.map(Value::from));
        [("name", json!(name))].into_iter().chain(numbers).collect::<Value>()
    };
    format!("{}\n", rows.into_iter().map(object).collect::<Value>())
}

fn sizes_as_table(rows: &[SizeRow]) -> String {
    let line = |cells: [String; 5], name: &str| {
        let cells = cells.map(|cell| format!("{cell:>10}")).concat();
        format!("{cells}  {}\n", name.replace(char::is_control, " "))
    };
    let body = rows.iter().map(|(name, numbers)| line(numbers.map(|number| number.to_string()), name));
    [line(COLUMNS.map(str::to_owned), "")].into_iter().chain(body).collect()
}
