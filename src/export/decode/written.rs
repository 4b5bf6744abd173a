//! Reads a formula back: its comments, and for DIMACS, WCNF and OPB its constraints.

use crate::base::{Error, Limit, Limits, Numbering, Result, unquoted};
use crate::export::Format;
use crate::model::PADDING;

/// A literal as in DIMACS, with a weight.
type Term = (i64, i128);

pub(super) struct Cell {
    pub lit: i64,
    pub row: usize,
    pub position: usize,
    pub symbol: String,
}

/// One line of a formula that is no comment.
enum Statement {
    /// The true terms must sum to at least this, or with `true` to just this.
    Hard(Vec<Term>, i128, bool),
    /// Costs its weight when no literal is true.
    Soft(Vec<Term>, i128),
    Objective(Vec<Term>),
}

pub(super) struct Written<'a> {
    pub text: &'a str,
    pub format: Format,
    pub cells: Vec<Cell>,
    /// The instance as JSON, or nothing.
    pub instance: String,
    pub bound: Option<i64>,
    /// The flags in the comment `options`.
    flags: Vec<&'a str>,
    pub offset: i64,
    /// In WCNF with a header: the weight that marks a hard clause.
    top: Option<&'a str>,
    /// By variable: whether a constraint has it.
    pub used: Vec<bool>,
    pub has_objective: bool,
}

fn comment(line: &str) -> Option<&str> {
    line.strip_prefix(['*', '\\', '%'])
        .or_else(|| line.strip_prefix('c').filter(|rest| rest.is_empty() || rest.starts_with([' ', '\t'])))
        .map(str::trim_start)
}

/// The words of the first line that is no comment.
fn first_statement(text: &str) -> Vec<&str> {
    let line = text.lines().map(str::trim).find(|line| !line.is_empty() && comment(line).is_none());
    line.unwrap_or("").split_ascii_whitespace().collect()
}

fn detect(text: &str) -> Format {
    match (text.trim_start().chars().next(), &first_statement(text)[..]) {
        (Some('*'), _) => Format::Opb,
        (Some('\\'), _) => Format::Lp,
        (Some('%'), _) => Format::Asp,
        (_, ["p", kind, ..]) if *kind != "wcnf" => Format::Dimacs,
        _ => Format::Wcnf,
    }
}

impl<'a> Written<'a> {
    pub fn parse(text: &'a str, limits: &Limits) -> Result<Self> {
        let mut written = Written {
            text,
            format: detect(text),
            cells: vec![],
            instance: String::new(),
            bound: None,
            flags: vec![],
            offset: 0,
            top: first_statement(text).strip_prefix(&["p", "wcnf"]).and_then(|counts| counts.get(2).copied()),
            used: vec![false],
            has_objective: false,
        };
        for (line, number) in text.lines().zip(1..) {
            if let Some(content) = comment(line.trim()) {
                written.note(content).ok_or_else(|| Error::on_line(number, "this comment is damaged"))?;
            }
        }
        if written.cells.is_empty() && written.instance.is_empty() {
            return Err(Error::input("no comments name the cells; is this a formula from `gramsat encode`?"));
        }
        if matches!(written.format, Format::Lp | Format::Asp) {
            return Ok(written);
        }
        let mut used = vec![false];
        let mut count = 0;
        let mut has_objective = false;
        let mut mark = |variable: u64, is_used: bool| {
            limits.check(Limit::Formula, variable as usize, "the number of variables")?;
            used.resize(used.len().max(variable as usize + 1), false);
            used[variable as usize] |= is_used;
            Ok(())
        };
        let declared = written.statements(|statement, _| {
            let (Statement::Hard(terms, ..) | Statement::Soft(terms, _) | Statement::Objective(terms)) =
                &statement;
            count += usize::from(!matches!(statement, Statement::Objective(_)));
            has_objective |= !matches!(statement, Statement::Hard(..));
            terms.iter().try_for_each(|term| mark(term.0.unsigned_abs(), true))
        })?;
        written.cells.iter().try_for_each(|cell| mark(cell.lit.unsigned_abs(), false))?;
        if let Some((variables, expected)) = declared {
            mark(variables, false)?;
            if expected != count as u64 {
                return Err(Error::input(format!(
                    "the header promises {expected} constraints, but the file has {count}"
                )));
            }
        }
        Ok(Written { used, has_objective, ..written })
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.contains(&flag)
    }

    /// The literal that the constraints depend on.
    pub fn condition(&self) -> Option<i64> {
        self.flags.iter().skip_while(|flag| **flag != "--when").nth(1)?.parse().ok()
    }

    fn note(&mut self, content: &'a str) -> Option<()> {
        match content.split_once(' ') {
            Some((kind @ ("cell" | "ended"), rest)) => {
                let mut fields = rest.splitn(4, ' ');
                let lit = fields.next()?.parse().ok()?;
                let row = fields.next()?.parse().ok()?;
                let position = fields.next()?.parse().ok()?;
                (lit != 0 && row > 0 && position > 0).then_some(())?;
                let symbol = if kind == "cell" { unquoted(fields.next()?).into() } else { PADDING.into() };
                self.cells.push(Cell { lit, row, position, symbol });
            }
            Some(("instance", rest)) => self.instance += rest.strip_prefix('|')?.strip_suffix('|')?,
            Some(("bound", rest)) => self.bound = Some(rest.parse().ok()?),
            Some(("options", rest)) => self.flags = rest.split(' ').collect(),
            Some(("offset", rest)) => self.offset = rest.parse().ok()?,
            _ => {}
        }
        Some(())
    }

    /// Calls `each` with every statement and its line. Returns the header's counts of variables and constraints.
    fn statements(&self, mut each: impl FnMut(Statement, usize) -> Result<()>) -> Result<Option<(u64, u64)>> {
        let mut declared = None;
        for (line, number) in self.text.lines().map(str::trim).zip(1..) {
            let words: Vec<&str> = line.trim_end_matches(';').split_ascii_whitespace().collect();
            match words[..] {
                ["p", "cnf", variables, count]
                | ["p", "wcnf", variables, count, _]
                | ["*", "#variable=", variables, "#constraint=", count, ..] => {
                    declared = variables.parse().ok().zip(count.parse().ok());
                }
                _ if words.is_empty() || comment(line).is_some() => {}
                _ => each(
                    self.statement(&words)
                        .ok_or_else(|| Error::on_line(number, "this line is damaged or cut short"))?,
                    number,
                )?,
            }
        }
        Ok(declared)
    }

    fn statement(&self, words: &[&str]) -> Option<Statement> {
        let number = |word: &str| word.parse::<i64>().ok();
        let clause = |words: &[&str]| {
            words
                .iter()
                .map(|word| Some((number(word).filter(|&lit| lit != 0)?, 1)))
                .collect::<Option<Vec<Term>>>()
        };
        let term = |pair: &[&str]| {
            Some((number(pair.get(1)?.strip_prefix('x')?).filter(|&v| v > 0)?, number(pair[0])?.into()))
        };
        let sum = |words: &[&str]| words.chunks(2).map(term).collect::<Option<Vec<Term>>>();
        Some(match (self.format, words) {
            (Format::Dimacs, [lits @ .., "0"]) | (Format::Wcnf, ["h", lits @ .., "0"]) => {
                Statement::Hard(clause(lits)?, 1, false)
            }
            (Format::Wcnf, [weight, lits @ .., "0"]) if self.top == Some(weight) => {
                Statement::Hard(clause(lits)?, 1, false)
            }
            (Format::Wcnf, [weight, lits @ .., "0"]) => {
                Statement::Soft(clause(lits)?, number(weight)?.into())
            }
            (Format::Opb, ["min:", terms @ ..]) => Statement::Objective(sum(terms)?),
            (Format::Opb, [terms @ .., relation @ (">=" | "="), min]) => {
                Statement::Hard(sum(terms)?, number(min)?.into(), *relation == "=")
            }
            _ => return None,
        })
    }

    /// The cost of an assignment as a solver counts it, without the offset. Fails if it breaks a constraint.
    pub fn evaluate(&self, values: &[bool]) -> Result<i128> {
        let total = |terms: &[Term]| {
            terms
                .iter()
                .filter(|term| values[term.0.unsigned_abs() as usize] == (term.0 > 0))
                .map(|term| term.1)
                .sum::<i128>()
        };
        let mut cost = 0;
        self.statements(|statement, line| {
            match statement {
                Statement::Hard(terms, min, is_exact)
                    if total(&terms) < min || (is_exact && total(&terms) > min) =>
                {
                    return Err(Error::input(format!(
                        "the answer does not satisfy the formula: it breaks the constraint on its line {line}"
                    )));
                }
                Statement::Hard(..) => {}
                Statement::Soft(terms, weight) => cost += if total(&terms) == 0 { weight } else { 0 },
                Statement::Objective(terms) => cost += total(&terms),
            }
            Ok(())
        })?;
        Ok(cost)
    }

    /// A linear program's variables, in the order in which a solver meets and numbers them.
    pub fn columns(&self) -> Vec<String> {
        let words = self.text.lines().filter(|line| line.starts_with(' ')).flat_map(str::split_whitespace);
        let mut names = Numbering::default();
        for name in words.filter(|word| word.starts_with(char::is_alphabetic) && !word.ends_with(':')) {
            names.add(name);
        }
        names.to_vec()
    }

    /// The rows that the true literals spell.
    pub fn rows(&self, is_true: impl Fn(i64) -> bool) -> Result<Vec<Vec<String>>> {
        let mut taken: Vec<&Cell> = self.cells.iter().filter(|cell| is_true(cell.lit)).collect();
        taken.sort_by_key(|cell| (cell.row, cell.position));
        let (rows, length) = self
            .cells
            .iter()
            .fold((0, 1), |(rows, length), cell| (cell.row.max(rows), cell.position.max(length)));
        let is_in_place = |(index, cell): (usize, &&Cell)| {
            (cell.row, cell.position) == (index / length + 1, index % length + 1)
        };
        if rows.checked_mul(length) != Some(taken.len()) || !taken.iter().enumerate().all(is_in_place) {
            return Err(Error::input(
                "the answer is cut short or wrong: it does not give each cell just one symbol",
            ));
        }
        let word = |row: &[&Cell]| {
            row.iter().map(|cell| cell.symbol.clone()).filter(|name| name != PADDING).collect()
        };
        Ok(taken.chunks(length).map(word).collect())
    }
}
