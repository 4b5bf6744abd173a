//! Every command but `solve`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::{CommandFactory, ValueEnum};
use gramsat::{EncodeOptions, Stop};
use serde_json::json;

use super::args::{
    self, CheckArgs, Cli, ConvertArgs, CountArgs, DecodeArgs, EncodeArgs, EncodingArgs, FilterArgs,
    InspectArgs,
};
use super::destination::{Destination, format_extension};
use super::input::{about, load, load_in_time, mention_alphabet, within};
use super::output::{self, plain_rows, plain_symbols, print};
use super::signals::handle_interrupts;
use super::{Exit, UsageError, say};

/// More faults than this in one roster are counted, not listed.
const MOST_VIOLATIONS: usize = 50;

fn encode_options(args: &EncodingArgs) -> EncodeOptions {
    let mut options = EncodeOptions::default();
    options.gac = !args.no_gac;
    options.break_symmetry = !args.no_symmetry;
    options.encodings = args.encodings();
    options
}

pub fn encode(args: EncodeArgs) -> Result<Exit> {
    let extension = args.output.as_deref().map(format_extension).unwrap_or_default();
    let mut options = encode_options(&args.encoding);
    (options.bound, options.opb_2024, options.compact) = (args.bound, args.opb_2024, args.compact);
    options.format = match args.format.or_else(|| args::Format::from_str(&extension, true).ok()) {
        None if !extension.is_empty() => {
            bail!(UsageError(format!(
                "the extension .{extension} names no format; use .cnf, .opb, .wcnf, .lp or .asp, or give --format"
            )))
        }
        None | Some(args::Format::Dimacs) => gramsat::Format::Dimacs,
        Some(args::Format::Opb) => gramsat::Format::Opb,
        Some(args::Format::Wcnf) => gramsat::Format::Wcnf,
        Some(args::Format::Lp) => gramsat::Format::Lp,
        Some(args::Format::Asp) => gramsat::Format::Asp,
    };
    let is_other_format =
        options.format != gramsat::Format::Opb && (args.format.is_some() || !extension.is_empty());
    if args.for_proof && is_other_format {
        bail!(UsageError("--for-proof writes OPB, and no other format".into()));
    }
    handle_interrupts(None);
    let model = load(&args.input)?;
    let written = Destination::new(args.output.as_deref(), &model, &[])?.write(|out| {
        if args.for_proof {
            return gramsat::encode_for_proof(&model, out);
        }
        let warnings = gramsat::encode_with_warnings(&model, &options, out)?;
        warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Ok(())
    });
    written.map(|()| Exit::Done).map_err(within(&args.input))
}

pub fn decode(args: DecodeArgs) -> Result<Exit> {
    let decoded = gramsat::decode(&args.formula, &args.answer, &args.limits.limits()?)?;
    let outcome = &decoded.outcome;
    print(match &decoded.model {
        None if args.json => outcome.to_json() + "\n",
        Some(model) if args.json => gramsat::render(model, outcome, gramsat::View::Json)?,
        Some(model) => gramsat::render(model, outcome, output::terminal_view())?,
        None => {
            let cost = outcome.objective.map(|cost| format!(": cost {cost}")).unwrap_or_default();
            format!("{}{cost}\n{}\n", outcome.status, plain_rows(&outcome.rows))
        }
    })?;
    Ok(outcome.status.into())
}

pub fn check(args: CheckArgs) -> Result<Exit> {
    let model = load(&args.input)?;
    let verdict = gramsat::check(&model, &gramsat::read_solution(&model, &args.solution)?)
        .map_err(about(&args.input))?;
    let violations = &verdict.violations;
    let mut lines = vec![];
    if args.json {
        let listed: Vec<_> = violations
            .iter()
            .map(|v| json!({"row": v.row, "position": v.position, "message": v.message}))
            .collect();
        let mut object =
            json!({"valid": violations.is_empty(), "objective": verdict.cost, "violations": listed});
        if model.is_plan() {
            object["cost"] = verdict.cost.and_then(|cost| model.money(cost)).into();
        }
        lines.push(object.to_string());
    } else if violations.is_empty() {
        lines.push(
            verdict.cost.map_or("valid".into(), |cost| format!("valid: cost {}", output::cost(&model, cost))),
        );
        lines.extend(
            verdict
                .remarks
                .iter()
                .take(MOST_VIOLATIONS)
                .map(|line| format!("  {}", line.replace(char::is_control, " "))),
        );
    } else {
        lines.push("invalid:".into());
        lines.extend(
            violations
                .iter()
                .take(MOST_VIOLATIONS)
                .map(|v| format!("  {}", v.message.replace(char::is_control, " "))),
        );
        lines.extend(
            (violations.len() > MOST_VIOLATIONS)
                .then(|| format!("  and {} more", violations.len() - MOST_VIOLATIONS)),
        );
    }
    print(lines.join("\n") + "\n")?;
    Ok(if violations.is_empty() { Exit::Done } else { Exit::Refuted })
}

pub fn filter(args: FilterArgs) -> Result<Exit> {
    let parser = match args.parser {
        args::Propagator::Cyk => gramsat::Parser::Cyk,
        args::Propagator::Earley => gramsat::Parser::Earley,
    };
    let model = load(&args.input)?;
    let domains = gramsat::filter(&model, parser).map_err(about(&args.input))?;
    if domains.is_none() {
        mention_alphabet(&model);
    }
    let row = |cells: &Vec<Vec<String>>| {
        cells.iter().map(|cell| format!("{{{}}}", plain_symbols(cell))).collect::<Vec<_>>().join(" ") + "\n"
    };
    print(match &domains {
        _ if args.json => format!("{}\n", json!({"domains": domains})),
        Some(rows) => rows.iter().map(row).collect(),
        None => "infeasible: a cell has no symbol left\n".into(),
    })?;
    Ok(if domains.is_some() { Exit::Done } else { Exit::Refuted })
}

pub fn count(args: CountArgs) -> Result<Exit> {
    let stop = args.time_limit.map_or_else(Stop::default, |limit| Stop::default().after(limit));
    let model = load_in_time(&args.input, args.time_limit)?;
    let count = gramsat::count(&model, &stop).map_err(about(&args.input))?;
    if count.bits() == 0 {
        mention_alphabet(&model);
    }
    print(format!("{count}\n")).map(|()| Exit::Done)
}

pub fn convert(args: ConvertArgs) -> Result<Exit> {
    handle_interrupts(None);
    let model = load(&args.input)?;
    let text = gramsat::instance_json(&model);
    Destination::new(args.output.as_deref(), &model, &[])?
        .write(|out| Ok(out.write_all(text.as_bytes())?))
        .map(|()| Exit::Done)
}

pub fn inspect(args: InspectArgs) -> Result<Exit> {
    let model = load(&args.input)?;
    if let Some(graph) = args.dot {
        let graph = if matches!(graph, args::Graph::Circuit) {
            gramsat::Graph::Circuit
        } else {
            gramsat::Graph::Automaton
        };
        let written = Destination::standard_output().write(|out| gramsat::write_dot(&model, graph, out));
        return written.map(|()| Exit::Done).map_err(within(&args.input));
    }
    const COLUMNS: [&str; 5] = ["sequences", "nodes", "gates", "variables", "clauses"];
    let sizes = gramsat::inspect(&model, &encode_options(&args.encoding)).map_err(about(&args.input))?;
    let mut rows: Vec<_> = sizes
        .into_iter()
        .map(|s| (s.name, [s.sequences, s.nodes, s.gates, s.variables, s.clauses]))
        .collect();
    rows.push(("total".into(), std::array::from_fn(|column| rows.iter().map(|row| row.1[column]).sum())));
    if args.json {
        let object = |(name, numbers): (String, [usize; 5])| {
            [("name", json!(name))]
                .into_iter()
                .chain(COLUMNS.into_iter().zip(numbers.map(Into::into)))
                .collect::<serde_json::Value>()
        };
        return print(format!("{}\n", rows.into_iter().map(object).collect::<serde_json::Value>()))
            .map(|()| Exit::Done);
    }
    let line = |cells: [String; 5], name: &str| {
        format!(
            "{}  {}\n",
            cells.map(|cell| format!("{cell:>10}")).concat(),
            name.replace(char::is_control, " ")
        )
    };
    let body: String =
        rows.iter().map(|(name, numbers)| line(numbers.map(|number| number.to_string()), name)).collect();
    print(line(COLUMNS.map(str::to_owned), "") + &body).map(|()| Exit::Done)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = vec![];
    clap_complete::generate(shell, &mut Cli::command(), "gramsat", &mut script);
    print(script).map(|()| Exit::Done)
}

pub fn man(folder: Option<PathBuf>) -> Result<Exit> {
    match folder {
        Some(folder) => clap_mangen::generate_to(Cli::command(), &folder)
            .with_context(|| format!("cannot write to {}", folder.display()))?,
        None => Destination::standard_output()
            .write(|out| Ok(clap_mangen::Man::new(Cli::command()).render(out)?))?,
    }
    Ok(Exit::Done)
}

pub fn schema() -> Result<Exit> {
    print(include_str!("../../docs/instance.schema.json")).map(|()| Exit::Done)
}
