//! Reads what stands between `{ }` and `[ ]` after an item.

use std::ops::RangeInclusive;

use crate::base::{Error, Limit, Limits, Result, hint, scaling_hint};
use crate::language::names::Vocabulary;
use crate::model::{Condition, Expr};

/// `{n}`, `{m,n}` or `{m,}`. `fail` places a message at the brace.
pub(super) fn repeat(
    body: Expr,
    inside: &str,
    limits: &Limits,
    fail: impl Fn(String) -> Error,
) -> Result<Expr> {
    let counts =
        range(inside, ",").map_err(|cause| fail(format!("{cause}; write {{n}}, {{m,n}} or {{m,}}")))?;
    let (min, max) = (*counts.start(), Some(*counts.end()).filter(|&max| max != usize::MAX));
    limits.check(Limit::Repetition, max.unwrap_or(min), format_args!("the repetition {{{inside}}}"))?;
    Ok(Expr::Repeat { body: Box::new(body), min, max })
}

/// `[len 4.., in open, cost 3]`. `fail` places a message so many bytes inside the bracket.
pub(super) fn conditions(
    mut body: Expr,
    inside: &str,
    vocabulary: &Vocabulary,
    limits: &Limits,
    fail: impl Fn(usize, String) -> Error,
) -> Result<Expr> {
    let mut condition = Condition { text: inside.trim().into(), ..Condition::any() };
    let mut restricts = false;
    let mut cost = None;
    let mut offset = 0;
    for part in inside.split(',') {
        let fail = |cause| fail(offset + part.len() - part.trim_start().len(), cause);
        let (word, argument) = part.trim().split_once(char::is_whitespace).unwrap_or((part.trim(), ""));
        let narrow = |old: &mut RangeInclusive<usize>| {
            let new =
                range(argument, "..").map_err(|cause| fail(format!("{cause}; write 4, 4..9, 4.. or ..9")))?;
            *old = *old.start().max(new.start())..=*old.end().min(new.end());
            Ok::<(), Error>(())
        };
        match word {
            "len" => narrow(&mut condition.len)?,
            "start" => narrow(&mut condition.start)?,
            "end" => narrow(&mut condition.end)?,
            "in" => condition.windows.push(vocabulary.window(argument.trim()).map_err(fail)?.to_vec()),
            "cost" if cost.is_some() => return Err(fail("the cost is given twice".into())),
            "cost" => cost = Some(amount(argument.trim(), limits, fail)?),
            _ => {
                let hint = hint(word, ["len", "start", "end", "in", "cost"]);
                return Err(fail(format!("`{word}` is not a condition{hint}")));
            }
        }
        restricts |= word != "cost";
        offset += part.len() + 1;
    }
    if restricts {
        body = Expr::Span(Box::new(body), Box::new(condition));
    }
    Ok(match cost {
        Some(cost) => Expr::Cost(Box::new(body), cost),
        None => body,
    })
}

/// The number after the word `cost`.
pub(crate) fn amount(text: &str, limits: &Limits, fail: impl Fn(String) -> Error) -> Result<i64> {
    let cost: i128 = text.parse().map_err(|_| {
        let decimal = text.parse::<f64>().ok().filter(|cost| cost.is_finite() && cost.fract() != 0.0);
        let hint = decimal.map(|cost| format!("; {}", scaling_hint(cost))).unwrap_or_default();
        fail(format!("a cost is a whole number, not `{text}`{hint}"))
    })?;
    if cost.unsigned_abs() > u128::from(limits.get(Limit::Cost)) {
        return Err(limits.exceeded(Limit::Cost, format_args!("the cost {text}")));
    }
    Ok(cost as i64)
}

fn range(text: &str, separator: &str) -> std::result::Result<RangeInclusive<usize>, String> {
    let number = |text: &str, missing: Option<usize>| match text.trim() {
        "" => missing.ok_or_else(|| "a number is missing".to_owned()),
        // A number too large to hold is still a number: it is past every limit and every position.
        digits if digits.bytes().all(|b| b.is_ascii_digit()) => {
            Ok(digits.parse().unwrap_or(usize::MAX).min(usize::MAX - 1))
        }
        other => Err(format!("`{other}` is not a whole number")),
    };
    let (low, high) = match text.split_once(separator) {
        Some((low, high)) if high.trim().is_empty() => (number(low, None)?, usize::MAX),
        Some((low, high)) => (number(low, Some(0))?, number(high, None)?),
        None => number(text, None).map(|only| (only, only))?,
    };
    if low > high { Err(format!("the range from {low} to {high} runs backwards")) } else { Ok(low..=high) }
}
