//! The layouts of integer programming solvers' solution files.

use quick_xml::events::Event;

use crate::base::{Error, Result};

/// The default gaps, as shares of the cost: HiGHS's `mip_rel_gap` and GLPK's `tol_obj`.
const HIGHS_GAP: f64 = 1e-4;
const GLPK_GAP: f64 = 1e-7;
/// The other solvers say so where they stop within a gap, but take costs this close for equal.
const ROUNDING_GAP: f64 = 1e-9;

/// How a solver says that it ended.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    /// It says optimal, as it would if no solution were cheaper by more than this share.
    Optimal {
        gap: f64,
    },
    Feasible,
    Infeasible,
    /// It stopped with no solution and no proof.
    Nothing,
}

pub(super) struct Solution {
    pub ending: Ending,
    /// By name. What is left out is zero.
    pub values: Vec<(String, f64)>,
    /// No solution costs less.
    pub bound: Option<f64>,
}

/// `columns` gives the formula's variables in their order, for the layouts that only number them.
pub(super) fn read(answer: &str, columns: impl FnOnce() -> Vec<String>) -> Result<Solution> {
    let lines: Vec<&str> = answer.lines().map(str::trim).collect();
    let has = |start: &str| lines.iter().any(|line| line.starts_with(start));
    match () {
        () if answer.trim_start().starts_with('<') => cplex(answer),
        () if has("s mip ") => Ok(glpk_raw(&lines, columns())),
        () if has("Status:") && has("Non-zeros:") => Ok(glpk_report(&lines)),
        () if has("Model status:") => Ok(highs_table(&lines)),
        () if has("Model status") => Ok(highs_raw(&lines)),
        () if lines.contains(&"T Primal solution") => Ok(highs_old(&lines, columns())),
        () => names_and_values(&lines),
    }
}

/// The cost that the file states. In every layout that is the first number after the word "objective".
pub(super) fn objective(answer: &str) -> Option<f64> {
    answer.lines().find_map(|line| {
        let line = line.to_lowercase();
        let (_, rest) = line.split_once("objective").filter(|(_, rest)| !rest.contains("bound"))?;
        rest.split([' ', '\t', ':', '=', '"']).find_map(|word| word.parse().ok())
    })
}

/// The variables that spell the rows.
pub(super) fn is_cell_or_flow(name: &str) -> bool {
    name.strip_prefix(['x', 'f']).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// The rest of the first line that begins so.
fn field<'a>(lines: &[&'a str], title: &str) -> Option<&'a str> {
    lines.iter().find_map(|line| line.strip_prefix(title)).map(str::trim)
}

fn after<'a, 'b>(lines: &'a [&'b str], is_title: impl Fn(&str) -> bool) -> &'a [&'b str] {
    lines.iter().position(|line| is_title(line)).map_or(&[], |title| &lines[title + 1..])
}

/// A name and a value, perhaps after a number.
fn named_value(line: &str) -> Option<(String, f64)> {
    let mut words = line.split_whitespace().skip_while(|word| *word == "**" || word.parse::<u64>().is_ok());
    Some((words.next().filter(|name| is_cell_or_flow(name))?.into(), words.next()?.parse().ok()?))
}

/// As CBC, SCIP and Gurobi write them, after a status if there is one.
fn names_and_values(lines: &[&str]) -> Result<Solution> {
    let values: Vec<_> = lines.iter().filter_map(|line| named_value(line)).collect();
    let ending_of = |line: &&str| {
        let line = line.to_lowercase();
        match line.trim_start_matches("solution status:").trim_start() {
            status if status.contains("no integer solution") || status.starts_with("no solution") => {
                Some(Ending::Nothing)
            }
            status if status.starts_with("infeasible") || status.starts_with("integer infeasible") => {
                Some(Ending::Infeasible)
            }
            status if status.starts_with("optimal") && !status.contains("gap") => {
                Some(Ending::Optimal { gap: ROUNDING_GAP })
            }
            _ => None,
        }
    };
    let ending = lines.iter().find_map(ending_of).or((!values.is_empty()).then_some(Ending::Feasible));
    let unknown = "the answer is empty, or in a layout that gramsat does not know; \
        it reads the solution files of HiGHS, CBC, GLPK, SCIP, Gurobi and CPLEX";
    Ok(Solution { ending: ending.ok_or_else(|| Error::input(unknown))?, values, bound: None })
}

fn highs(status: &str, values: Vec<(String, f64)>, bound: Option<&str>) -> Solution {
    let bound = bound.and_then(|bound| bound.parse().ok());
    let ending = match status {
        // Every variable has bounds.
        "Infeasible" | "Primal infeasible or unbounded" => Ending::Infeasible,
        "Optimal" if bound.is_none() => Ending::Optimal { gap: HIGHS_GAP },
        // Where the rows leave no choice, a solution has no cell or flow to give.
        _ if values.is_empty() && status != "Optimal" => Ending::Nothing,
        _ => Ending::Feasible,
    };
    Solution { ending, values, bound }
}

/// Styles 0 and 4.
fn highs_raw(lines: &[&str]) -> Solution {
    let status = after(lines, |line| line == "Model status").first().unwrap_or(&"");
    let primal = after(lines, |line| line.starts_with("# Primal"));
    let is_feasible = primal.first().is_none_or(|&line| line == "Feasible");
    let primal = lines.iter().take_while(|line| is_feasible && !line.starts_with("# Dual"));
    highs(status, primal.filter_map(|line| named_value(line)).collect(), field(lines, "Objective_bound"))
}

/// Style 1: an index, two bounds, the value, the type and the name.
fn highs_table(lines: &[&str]) -> Solution {
    let value = |line: &&str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, _, _, value, "Integer", name] => Some((name.into(), value.parse().ok()?)),
        _ => None,
    };
    let values = lines.iter().filter_map(value).collect();
    highs(field(lines, "Model status:").unwrap_or(""), values, field(lines, "Objective bound:"))
}

/// Style -1, which has neither a status nor names.
fn highs_old(lines: &[&str], columns: Vec<String>) -> Solution {
    let values = after(lines, |line| line == "Columns")
        .iter()
        .map_while(|line| line.split_whitespace().next()?.parse().ok());
    Solution { ending: Ending::Feasible, values: columns.into_iter().zip(values).collect(), bound: None }
}

/// `mark` comes before each line of the heading.
fn glpk(lines: &[&str], mark: &str, values: Vec<(String, f64)>) -> Solution {
    // HiGHS writes these layouts too. It names the problem after its file, and GLPK does not.
    let is_from_glpk = field(lines, &format!("{mark}Problem:")) == Some("");
    let ending = match field(lines, &format!("{mark}Status:")).unwrap_or("") {
        "INTEGER OPTIMAL" if is_from_glpk => Ending::Optimal { gap: GLPK_GAP },
        "INTEGER OPTIMAL" => Ending::Optimal { gap: HIGHS_GAP },
        "INTEGER NON-OPTIMAL" => Ending::Feasible,
        "INTEGER EMPTY" | "INFEASIBLE (FINAL)" => Ending::Infeasible,
        _ => Ending::Nothing,
    };
    Solution { ending, values, bound: None }
}

/// `glpsol -w`.
fn glpk_raw(lines: &[&str], columns: Vec<String>) -> Solution {
    let value = |line: &&str| {
        let (number, value) = line.strip_prefix("j ")?.split_once(' ')?;
        Some((columns.get(number.parse::<usize>().ok()?.checked_sub(1)?)?.clone(), value.parse().ok()?))
    };
    glpk(lines, "c ", lines.iter().filter_map(value).collect())
}

/// `glpsol -o`. A star marks an integer, and a long name has a line to itself.
fn glpk_report(lines: &[&str]) -> Solution {
    let table = after(lines, |line| line.contains("Column name"));
    let words: Vec<&str> = table.iter().flat_map(|line| line.split_whitespace()).collect();
    let value = |three: &[&str]| Some((three[0].into(), three[2].parse().ok().filter(|_| three[1] == "*")?));
    glpk(lines, "", words.windows(3).filter_map(value).collect())
}

/// Of a pool of solutions, the first is the best.
fn cplex(answer: &str) -> Result<Solution> {
    let broken = |cause: String| Error::input(format!("the answer is cut short, or is not XML: {cause}"));
    let mut reader = quick_xml::Reader::from_str(answer);
    let (mut values, mut status, mut is_cplex) = (vec![], None, false);
    loop {
        match reader.read_event().map_err(|error| broken(error.to_string()))? {
            Event::Start(element) | Event::Empty(element) => {
                let attribute = |name: &str| Some(element.try_get_attribute(name).ok()??.value.into_owned());
                is_cplex |= element.name().as_ref() == "CPLEXSolution";
                status = status.or(attribute("solutionStatusValue"));
                if element.name().as_ref() == "variable" {
                    let value = attribute("value").and_then(|value| value.parse().ok());
                    values.extend(attribute("name").zip(value));
                }
            }
            Event::End(element) if element.name().as_ref() == "CPLEXSolution" => break,
            Event::Eof if is_cplex => return Err(broken("the solution does not end".into())),
            Event::Eof => {
                let cause = "the answer is XML in a layout that gramsat does not know; it reads CPLEX's";
                return Err(Error::input(cause));
            }
            _ => {}
        }
    }
    let ending = match status.as_deref() {
        // 102 is optimal within the tolerance.
        Some("101") => Ending::Optimal { gap: ROUNDING_GAP },
        Some("103") => Ending::Infeasible,
        _ if values.is_empty() => Ending::Nothing,
        _ => Ending::Feasible,
    };
    Ok(Solution { ending, values, bound: None })
}
