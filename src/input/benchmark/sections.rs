//! Splits one of Curtois and Qu's files into sections of comma-separated records.

use crate::base::{Error, Numbering, Result, hint};

pub(super) struct Record<'a> {
    line: usize,
    pub fields: Vec<&'a str>,
}

pub(super) fn has(text: &str, section: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start().strip_prefix("SECTION_").is_some_and(|name| name.starts_with(section)))
}

/// The records of each of these sections. All but the `optional` ones must have some.
pub(super) fn split<'a, const N: usize>(
    text: &'a str,
    names: [&str; N],
    optional: &[&str],
) -> Result<[Vec<Record<'a>>; N]> {
    let mut sections = [const { None::<Vec<Record>> }; N];
    let mut current = None;
    for (content, line) in text.lines().map(str::trim).zip(1..) {
        let mut fields: Vec<&str> = content.split(',').map(str::trim).collect();
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        if fields.is_empty() || content.starts_with('#') {
            continue;
        }
        if let Some(name) = fields[0].strip_prefix("SECTION_") {
            let unknown = || Error::on_line(line, format!("there is no section {name}{}", hint(name, names)));
            let index = names.iter().position(|known| *known == name).ok_or_else(unknown)?;
            if sections[index].replace(vec![]).is_some() {
                return Err(Error::on_line(line, format!("SECTION_{name} is given twice")));
            }
            current = Some(index);
        } else {
            let index = current.ok_or_else(|| Error::on_line(line, "expected SECTION_HORIZON"))?;
            sections[index].get_or_insert_default().push(Record { line, fields });
        }
    }
    match (0..N)
        .filter(|&index| !optional.contains(&names[index]))
        .find(|&index| sections[index].as_ref().is_none_or(Vec::is_empty))
    {
        Some(index) => Err(Error::input(format!("SECTION_{} is missing or empty", names[index]))),
        None => Ok(sections.map(Option::unwrap_or_default)),
    }
}

impl<'a> Record<'a> {
    pub fn fail(&self, cause: impl Into<String>) -> Error {
        Error::on_line(self.line, cause)
    }

    pub fn exactly<const N: usize>(&self) -> Result<[&'a str; N]> {
        let fields = self.fields.as_slice();
        fields.try_into().map_err(|_| self.fail(format!("expected {N} fields, found {}", fields.len())))
    }

    pub fn number(&self, field: &str) -> Result<usize> {
        // One of the published files writes zero with a sign.
        let digits = if field.trim() == "-0" { "0" } else { field.trim() };
        let number = digits.parse::<u32>().map(|number| number as usize);
        number.map_err(|_| self.fail(format!("`{field}` is not a whole number from 0 to {}", u32::MAX)))
    }

    pub fn day(&self, field: &str, days: usize) -> Result<usize> {
        let day = self.number(field)?;
        if day < days {
            Ok(day)
        } else {
            Err(self.fail(format!("day {day} is past the last day, {}", days - 1)))
        }
    }

    pub fn lookup(&self, kind: &str, names: &Numbering, field: &str) -> Result<usize> {
        let name = field.trim();
        names
            .get(name)
            .ok_or_else(|| self.fail(format!("there is no {kind} `{name}`{}", hint(name, names.iter()))))
    }
}

/// The first field of each record.
pub(super) fn ids(records: &[Record]) -> Result<Numbering> {
    let mut ids = Numbering::default();
    for (index, record) in records.iter().enumerate() {
        if record.fields[0].is_empty() || ids.add(record.fields[0]) != index {
            return Err(record.fail(format!("the id `{}` is empty or already taken", record.fields[0])));
        }
    }
    Ok(ids)
}
