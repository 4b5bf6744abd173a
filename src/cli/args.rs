//! The commands and their flags.

use std::path::PathBuf;
use std::time::Duration;

use crate::{
    AtMostOne, Cardinality, Encodings, Limit, Limits, Notation, PseudoBoolean, Regular, Rows, Technique,
};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

const EXAMPLES: &str = "\
Examples:
  gramsat new plan.xlsx                       a small plan to fill in
  gramsat plan.xlsx                           its rota and a summary, beside it
  gramsat solve plan.xlsx -o rota.html        its cheapest rota, for the wall
  gramsat solve demand.csv -o roster.html     the fewest people, then the fewest hours
  gramsat check demand.csv roster.csv         is an edited roster still legal?
  gramsat count brackets.grammar --length 20  how many words are there?
  gramsat sample uri.abnf --length ..40 -n 5  random words of a published grammar
  gramsat ambiguous parser.y --length ..20    has some word two trees?
  gramsat encode shop.json -o shop.cnf        a formula for any SAT solver

Exit codes:
  0 done   1 bad input or I/O error   2 bad usage
  3 proved infeasible, the check failed, or a question has a find   4 out of time with no solution";

/// Grammar and automaton constraints: solve them to a proved optimum, or compile them for other solvers
#[derive(Parser)]
#[command(name = "gramsat", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a small filled-in plan to start from
    #[command(after_help = "Examples:\n  gramsat new plan.xlsx\n  gramsat new ward --kind ward")]
    New(NewArgs),
    /// Find the best solution
    #[command(after_help = "Examples:
  gramsat solve demand.csv --employees 6 --time-limit 30 -o roster.csv
  gramsat solve plan.xlsx --near rota.xlsx -o new-rota.xlsx
  gramsat solve brackets.grammar --length 6 --all
  gramsat solve shop.json --solver-cmd 'cadical -q'")]
    Solve(SolveArgs),
    /// Write a formula for another solver
    #[command(after_help = "Examples:
  gramsat encode demand.csv --employees 4 --bound 100 -o shop.cnf.gz
  gramsat encode shop.json --format opb | clasp")]
    Encode(EncodeArgs),
    /// Turn another solver's answer into rows
    #[command(after_help = "Example:\n  cadical shop.cnf | gramsat decode shop.cnf - --json")]
    Decode(DecodeArgs),
    /// Say whether rows satisfy an instance, and what they cost
    #[command(after_help = "Example:\n  gramsat check demand.csv roster.csv")]
    Check(CheckArgs),
    /// Print the symbols left in each cell after propagation, with no search
    #[command(after_help = "Example:\n  gramsat filter brackets.grammar --length 4 --parser earley")]
    Filter(FilterArgs),
    /// Print the exact number of solutions
    #[command(after_help = "Example:\n  gramsat count brackets.grammar --length 200")]
    Count(CountArgs),
    /// Print random solutions, each as likely as any other
    #[command(after_help = "Example:\n  gramsat sample brackets.grammar --length 20 -n 5 --seed 1")]
    Sample(SampleArgs),
    /// Look for the shortest stretch that a rule of a grammar derives in two ways
    #[command(after_help = "Example:\n  gramsat ambiguous parser.y --length ..20")]
    Ambiguous(AmbiguousArgs),
    /// Look for the shortest word that only one of two languages has
    #[command(after_help = "Example:\n  gramsat compare octet.regex octet.abnf --length ..10")]
    Compare(CompareArgs),
    /// Print any input as the JSON instance that means the same
    #[command(visible_alias = "import", after_help = "Example:\n  gramsat convert demand.csv -o shop.json")]
    Convert(ConvertArgs),
    /// Show what each constraint is built into: its size, or a Graphviz graph
    #[command(
        after_help = "Example:\n  gramsat inspect brackets.grammar --length 4 --dot | dot -Tsvg > circuit.svg"
    )]
    Inspect(InspectArgs),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man {
        /// Write a page for each command into this folder instead
        folder: Option<PathBuf>,
    },
    /// Print the JSON Schema of instances
    Schema,
}

#[derive(Args)]
pub struct NewArgs {
    /// An .xlsx workbook, or a name with no extension for a folder of CSV files
    pub file: PathBuf,
    /// The kind of plan
    #[arg(long, value_enum, default_value = "shop")]
    pub kind: PlanKind,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PlanKind {
    /// gramsat chooses the shifts' times
    Shop,
    /// The shifts have names and fixed times
    Ward,
    /// A quarter of calls of 24 hours, shared by FTE
    OnCall,
}

/// What a bare grammar or automaton does not say itself.
#[derive(Args, Clone, Default)]
pub struct LanguageArgs {
    /// The length of the sequence, or a range such as 3..30 or ..30, for a grammar or an automaton
    #[arg(long, value_name = "N|M..N", value_parser = lengths, help_heading = "Input")]
    pub length: Option<(usize, usize)>,
    /// The symbols, with commas between them, or a class of characters such as '[ -~]', for a grammar or an automaton
    #[arg(long, value_name = "A,B,C", allow_hyphen_values = true, help_heading = "Input")]
    pub alphabet: Option<String>,
    /// A grammar's notation: gramsat, abnf, ebnf, gbnf, regex or y [default: by the file's extension]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub notation: Option<Notation>,
    /// The rule that a grammar starts at
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Input")]
    pub rule: Option<String>,
}

#[derive(Args, Default)]
pub struct InputArgs {
    /// A plan, a demand sheet, a JSON instance, a benchmark file, or a grammar or automaton with --length; - is standard input
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    #[command(flatten)]
    pub language: LanguageArgs,
    /// The number of rows, or min for as few as possible
    #[arg(long, visible_alias = "employees", value_name = "N|min", value_parser = rows, help_heading = "Input")]
    pub rows: Option<Rows>,
    /// Shift rules to use in place of the built-in ones, for a CSV or shoe benchmark file
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub grammar: Option<PathBuf>,
    /// The columns of a demand sheet that hold people; the others are passed over
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Input")]
    pub activities: Option<Vec<String>>,
    /// For a plan: the rota of the days before it, which is taken as history
    #[arg(long, value_name = "ROTA", help_heading = "Input")]
    pub after: Option<PathBuf>,
    #[command(flatten)]
    pub limits: LimitArgs,
    /// With no --length, a grammar takes words up to this long.
    #[arg(skip)]
    pub fallback_length: Option<usize>,
}

#[derive(Args, Clone, Default)]
pub struct LimitArgs {
    /// Change a limit: length, rows, nesting, repetition, states, circuit, formula, cost, unpacked, cells, days, proof or text
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit, help_heading = "Input")]
    changes: Vec<(Limit, u64)>,
}

#[derive(Args)]
pub struct EncodingArgs {
    /// Leave out the clauses that only serve propagation
    #[arg(long, help_heading = "Encoding")]
    pub no_gac: bool,
    /// Do not put interchangeable rows in order
    #[arg(long, help_heading = "Encoding")]
    pub no_symmetry: bool,
    /// The clauses for a count [default: totalizer]
    #[arg(long, value_name = "NAME", value_parser = one_of(Cardinality::ALL), help_heading = "Encoding")]
    card: Option<Cardinality>,
    /// The clauses that give a cell at most one symbol [default: pairwise, or ladder past 14 symbols]
    #[arg(long, value_name = "NAME", value_parser = one_of(AtMostOne::ALL), help_heading = "Encoding")]
    amo: Option<AtMostOne>,
    /// The clauses for a weighted sum, and for the bound [default: gte, or adder where that would be large]
    #[arg(long, value_name = "NAME", value_parser = one_of(PseudoBoolean::ALL), help_heading = "Encoding")]
    pb: Option<PseudoBoolean>,
    /// The clauses for an automaton, a table or an unfolded grammar [default: ternary]
    #[arg(long, value_name = "NAME", value_parser = one_of(Regular::ALL), help_heading = "Encoding")]
    regular: Option<Regular>,
}

#[derive(Args)]
pub struct SolveArgs {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// In SAT search, give automata and grammars the papers' own clauses, and not the compact ones
    #[arg(long)]
    pub no_compact: bool,
    /// Also write the solution as .json, .csv, .xlsx, .ics, .svg, .html or .txt; may be given more than once. With {name} in an .ics, each person gets a calendar
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Also write the planner's report, with costs and causes, as .html, .xlsx or .txt
    #[arg(long, value_name = "FILE", conflicts_with = "all")]
    pub summary: Option<PathBuf>,
    /// Stop after this long, with the best solution so far; inf is never [default: 60 for a plan or a sheet of several days, or else never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Change as few cells of this roster as can be, and then minimise the cost
    #[arg(long, value_name = "ROSTER", conflicts_with = "all")]
    pub near: Option<PathBuf>,
    /// With --near, for a plan: keep the shifts that start before this date as they are
    #[arg(long, value_name = "DATE", requires = "near")]
    pub from: Option<String>,
    /// Begin from this roster, legal or not; the result is no dearer than a legal one
    #[arg(long, value_name = "ROSTER", conflicts_with_all = ["all", "near"])]
    pub start: Option<PathBuf>,
    /// Also write NAME.opb and NAME.pbp, a formula and a proof for `veripb NAME.opb NAME.pbp`
    #[arg(long, value_name = "NAME", conflicts_with_all = ["all", "near"])]
    pub proof: Option<PathBuf>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Seed of the random choices; with --threads 1 a run repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Print every solution once
    #[arg(long)]
    pub all: bool,
    /// With --all, stop after this many
    #[arg(long, value_name = "K", requires = "all", value_parser = count)]
    pub max_solutions: Option<usize>,
    /// With --all, list only the solutions whose objective is at most K
    #[arg(long, value_name = "K", requires = "all", allow_negative_numbers = true)]
    pub bound: Option<i64>,
    /// How to search [default: priced, or plain with --solver-cmd]
    #[arg(long, value_enum)]
    pub method: Option<Method>,
    /// Switch off a member of the portfolio, or a part of one; may be given more than once
    #[arg(long, value_name = "NAME", value_parser = one_of(Technique::ALL), conflicts_with = "all")]
    pub without: Vec<Technique>,
    /// Print what each member and each of its parts has cost and found, on standard error
    #[arg(long, conflicts_with = "all")]
    pub stats: bool,
    /// The SAT solver to use in this process
    #[arg(long, value_enum, default_value = "varisat")]
    pub solver: Solver,
    /// Use an external DIMACS solver; the formula's path replaces {} or is added at the end, and {out} names a result file
    #[arg(long, value_name = "COMMAND", conflicts_with = "solver")]
    pub solver_cmd: Option<String>,
    /// Do not look for the cause when there is no solution
    #[arg(long)]
    pub no_explain: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    /// A portfolio: prices on demand where the model allows, with swaps and clause learning beside them
    Priced,
    /// SAT search alone
    Plain,
    /// The portfolio's local search alone; it needs --time-limit
    Swaps,
    /// The portfolio's clause learning alone
    Learning,
    /// Only the portfolio's branch and cut
    Cuts,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Solver {
    Varisat,
    /// Needs a build with the cargo feature `cadical`
    Cadical,
}

#[derive(Args)]
pub struct EncodeArgs {
    /// The file to write: .cnf, .opb, .wcnf, .lp or .asp, then perhaps .gz or .xz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write the same OPB formula as `solve --proof`
    #[arg(long, conflicts_with_all = ["bound", "opb_2024", "compact", "no_gac", "card", "amo", "pb", "regular", "unfold", "into", "wcnf_header"])]
    pub for_proof: bool,
    #[command(flatten)]
    pub formula: FormulaArgs,
    #[command(flatten)]
    pub input: InputArgs,
}

/// All that shapes a written formula.
#[derive(Args)]
#[command(next_help_heading = "Encoding")]
pub struct FormulaArgs {
    /// The format [default: by the file's extension, or dimacs]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// Require the objective to be at most K
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub bound: Option<i64>,
    /// Add the fields #equal= and intsize= to an OPB header
    #[arg(long)]
    pub opb_2024: bool,
    /// Write the smallest formula that propagates as well, in place of the papers' own clauses
    #[arg(long)]
    pub compact: bool,
    /// Turn each grammar into its minimal automaton at this length first
    #[arg(long)]
    pub unfold: bool,
    /// Write WCNF as before 2022, with a line `p wcnf`
    #[arg(long)]
    pub wcnf_header: bool,
    /// Write this formula's clauses first, and number the new variables from above its own
    #[arg(long, value_name = "BASE.cnf")]
    pub into: Option<PathBuf>,
    /// With --into: lines of LITERAL ROW POSITION SYMBOL, which give cells that formula's literals
    #[arg(long, value_name = "FILE", requires = "into")]
    pub cells: Option<PathBuf>,
    /// With --into: the constraints and the bound hold only if this literal is true
    #[arg(long, value_name = "LITERAL", requires = "into", allow_negative_numbers = true)]
    pub when: Option<i32>,
    #[command(flatten)]
    pub encoding: EncodingArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    #[value(alias = "cnf")]
    Dimacs,
    Opb,
    Wcnf,
    Lp,
    Asp,
}

#[derive(Args)]
pub struct DecodeArgs {
    /// A file that `gramsat encode` wrote
    pub formula: PathBuf,
    /// What the solver printed; - is standard input
    pub answer: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Also write the roster as .json, .csv, .xlsx, .ics, .svg, .html or .txt; may be given more than once
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Also write the planner's report, with costs and causes, as .html, .xlsx or .txt
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
    /// For a plan: pass over the breaches that lie wholly before this date
    #[arg(long, value_name = "DATE")]
    pub from: Option<String>,
    /// Also show a parse tree of each sequence under each grammar
    #[arg(long)]
    pub parse: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: InputArgs,
    /// The JSON that `solve` prints, or a roster as CSV or a workbook; - is standard input
    #[arg(help_heading = None, required_unless_present = "word")]
    pub solution: Option<PathBuf>,
    /// Check this word in place of a file: text, or symbols with spaces between them
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "solution", help_heading = None)]
    pub word: Option<String>,
}

#[derive(Args)]
pub struct FilterArgs {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// The propagator for grammars
    #[arg(long, value_enum, default_value = "cyk")]
    pub parser: Propagator,
    /// Also require the objective to be at most K
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub bound: Option<i64>,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Propagator {
    Cyk,
    Earley,
}

#[derive(Args)]
pub struct SelectionArgs {
    /// Take a grammar's derivations in place of its words
    #[arg(long)]
    trees: bool,
    /// Take only the solutions whose objective is at most K
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    bound: Option<i64>,
}

impl SelectionArgs {
    pub fn selection(&self) -> crate::Selection {
        crate::Selection { trees: self.trees, bound: self.bound }
    }
}

#[derive(Args)]
pub struct QuestionArgs {
    /// Print JSON, one object on each line
    #[arg(long)]
    pub json: bool,
    /// With one length: write the question as DIMACS, and do not answer it
    #[arg(short, long, value_name = "FILE", conflicts_with = "json")]
    pub output: Option<PathBuf>,
    /// Stop after this long, and say how far the search got
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub struct AmbiguousArgs {
    /// A grammar in any notation, a pattern or an automaton
    pub grammar: PathBuf,
    /// Go on, and give one ambiguity for each rule
    #[arg(long, conflicts_with = "output")]
    pub all: bool,
    #[command(flatten)]
    pub question: QuestionArgs,
}

#[derive(Args)]
pub struct CompareArgs {
    /// A grammar in any notation, a pattern or an automaton
    #[arg(value_name = "A")]
    pub first: PathBuf,
    /// Another
    #[arg(value_name = "B")]
    pub second: PathBuf,
    /// Look only for a word that A has and B lacks
    #[arg(long)]
    pub within: bool,
    #[command(flatten)]
    pub question: QuestionArgs,
}

#[derive(Args)]
pub struct CountArgs {
    #[command(flatten)]
    pub selection: SelectionArgs,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct SampleArgs {
    #[command(flatten)]
    pub selection: SelectionArgs,
    /// How many to draw
    #[arg(short = 'n', long, value_name = "K", default_value_t = 1, value_parser = count)]
    pub count: usize,
    /// Seed of the random choices; the same seed gives the same solutions
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Print one JSON object on each line
    #[arg(long)]
    pub json: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct InspectArgs {
    /// Print the sizes as JSON
    #[arg(long, conflicts_with = "dot")]
    pub json: bool,
    /// Print a graph in Graphviz's DOT instead of the sizes
    #[arg(long, value_enum, value_name = "GRAPH", num_args = 0..=1, require_equals = true, default_missing_value = "circuit")]
    pub dot: Option<Graph>,
    #[command(flatten)]
    pub formula: FormulaArgs,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Graph {
    /// The AND/OR graph at this length
    Circuit,
    /// The automata as written
    Automaton,
}

impl LimitArgs {
    pub fn limits(&self) -> crate::Result<Limits> {
        let mut limits = Limits::default();
        self.changes.iter().try_for_each(|&(limit, value)| limits.set(limit, value))?;
        Ok(limits)
    }
}

impl EncodingArgs {
    pub fn encodings(&self) -> Encodings {
        Encodings {
            cardinality: self.card,
            at_most_one: self.amo,
            pseudo_boolean: self.pb,
            regular: self.regular,
        }
    }
}

/// Parses one of the library's choices by the name that it is displayed with.
fn one_of<T>(choices: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + std::fmt::Display + Send + Sync,
{
    PossibleValuesParser::new(choices.iter().map(T::to_string))
        .try_map(|name| choices.iter().copied().find(|choice| choice.to_string() == name).ok_or("unknown"))
}

fn count(text: &str) -> Result<usize, String> {
    match text.parse::<usize>() {
        Ok(count) if count > 0 => Ok(count),
        // Too large to hold is past the limit, which has a better message.
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(usize::MAX),
        _ => Err("expected a whole number from 1 up".into()),
    }
}

/// The shortest and the longest.
fn lengths(text: &str) -> Result<(usize, usize), String> {
    let length = |text: &str| if text == "0" { Some(0) } else { count(text).ok() };
    let ends = match text.split_once("..") {
        Some(("", longest)) => Some(0).zip(length(longest)),
        Some((shortest, longest)) => length(shortest).zip(length(longest)),
        None => length(text).zip(length(text)),
    };
    match ends.ok_or("expected a whole number, or a range such as 3..30 or ..30")? {
        (shortest, longest) if shortest > longest => Err("the range runs backwards".into()),
        ends => Ok(ends),
    }
}

fn rows(text: &str) -> Result<Rows, String> {
    if text == "min" {
        Ok(Rows::Min)
    } else {
        count(text).map(Rows::Fixed).map_err(|cause| cause + ", or min")
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0).ok_or("expected a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn limit(text: &str) -> Result<(Limit, u64), String> {
    let names = Limit::ALL.iter().map(Limit::to_string).collect::<Vec<_>>().join(", ");
    let (name, value) =
        text.split_once('=').ok_or_else(|| format!("expected NAME=N, with one of {names}"))?;
    let limit = Limit::ALL
        .iter()
        .find(|limit| limit.to_string() == name)
        .ok_or_else(|| format!("the limits are {names}"))?;
    let value = value.parse().map_err(|_| format!("`{value}` is not a whole number"))?;
    Limits::default().set(*limit, value).map_err(|error| error.to_string())?;
    Ok((*limit, value))
}
