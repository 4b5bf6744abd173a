//! Copies a DIMACS file's clauses as it reads them, so that its size does not matter.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};

use crate::base::{Error, Guard, Result, excerpt};
use crate::files::file;
use crate::formula::Lit;

#[derive(Clone, Copy, Default)]
pub(in crate::export) struct Header {
    pub variables: Lit,
    pub clauses: usize,
}

impl Header {
    /// One of the formula's literals.
    pub fn literal(&self, word: &str) -> std::result::Result<Lit, String> {
        match word.parse::<i128>() {
            Ok(0) | Err(_) => Err(format!("`{}` is not a literal", excerpt(word, 40))),
            Ok(lit) if lit.unsigned_abs() > self.variables as u128 => Err(format!(
                "the literal {lit} is past the {} variables in the base's header",
                self.variables
            )),
            Ok(lit) => Ok(lit as Lit),
        }
    }
}

/// What a formula's comments tell a model counter.
#[derive(Clone, Default, PartialEq)]
pub(in crate::export) struct Counting {
    /// The variables of its projection.
    pub shown: Option<Vec<Lit>>,
    /// Its lines `c p weight`.
    pub weights: Vec<String>,
}

impl Counting {
    fn read_comment(&mut self, comment: &str) -> std::result::Result<(), String> {
        match comment.split_ascii_whitespace().collect::<Vec<_>>().as_slice() {
            ["c", "p", "weight", ..] => self.weights.push(comment.to_owned()),
            ["c", "p", "show", variables @ ..] | ["c", "ind", variables @ ..] => {
                let shown = self.shown.get_or_insert_default();
                for word in variables.iter().filter(|word| **word != "0") {
                    let variable = word.parse().ok().filter(|&variable| variable > 0);
                    shown.push(variable.ok_or_else(|| format!("`{}` is not a variable", excerpt(word, 40)))?);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// A file that has been read as far as its header.
pub(in crate::export) struct BaseCnf {
    pub header: Header,
    pub counting: Counting,
    path: PathBuf,
    source: Box<dyn BufRead>,
    line_number: usize,
}

impl BaseCnf {
    pub fn open(path: &Path, guard: &Guard) -> Result<Self> {
        let mut cnf = BaseCnf::at_header(path)?;
        // A projection may stand anywhere, and must be known first. A pipe cannot be read twice.
        if path.is_file() {
            let mut ahead = BaseCnf::at_header(path)?;
            let mut buffer = vec![];
            while ahead.next_line(&mut buffer)?.is_some() {
                guard.tick()?;
            }
            cnf.counting = ahead.counting;
        }
        if let Some(variable) =
            cnf.counting.shown.iter().flatten().find(|&&shown| shown > cnf.header.variables)
        {
            let cause =
                format!("its projection has the variable {variable}, which is past those in its header");
            return Err(Error::input(cause).in_file(path));
        }
        Ok(cnf)
    }

    fn at_header(path: &Path) -> Result<Self> {
        let source = file::stream(path).map_err(|cause| Error::Read { path: path.to_owned(), cause })?;
        let mut cnf = BaseCnf {
            header: Header::default(),
            counting: Counting::default(),
            path: path.into(),
            source: Box::new(source),
            line_number: 0,
        };
        let mut buffer = vec![];
        let line = cnf.next_line(&mut buffer)?.unwrap_or_default();
        let header = match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            ["p", "cnf", variables, clauses] => variables.parse().ok().zip(clauses.parse().ok()),
            _ => None,
        };
        let Some((variables @ 0.., clauses)) = header else {
            return Err(
                cnf.fault(format!("expected `p cnf VARIABLES CLAUSES`, and found `{}`", excerpt(line, 40)))
            );
        };
        Ok(BaseCnf { header: Header { variables, clauses }, ..cnf })
    }

    /// Writes each clause on a line. Comments are dropped, since those of an earlier model would mislead `decode`.
    pub fn copy_clauses(mut self, out: &mut impl Write, guard: &Guard) -> Result<()> {
        let mut buffer = vec![];
        let mut clause = String::new();
        let mut count = 0;
        self.counting = Counting::default();
        // SATLIB's files end with a line `%`, and then a stray 0.
        while let Some(line) = self.next_line(&mut buffer)?.filter(|line| *line != "%") {
            guard.tick()?;
            for word in line.split_ascii_whitespace() {
                if word == "0" {
                    clause.push_str("0\n");
                    out.write_all(clause.as_bytes())?;
                    clause.clear();
                    count += 1;
                } else {
                    let lit = self.header.literal(word).map_err(|cause| self.fault(cause))?;
                    clause.extend([itoa::Buffer::new().format(lit), " "]);
                }
            }
        }
        if !clause.is_empty() {
            return Err(self.fault("the last clause does not end with 0".into()));
        }
        if self.counting != Counting::default() && !self.path.is_file() {
            let cause =
                "a base from a pipe must have its lines `c p show` and `c p weight` before its header";
            return Err(Error::input(cause).in_file(&self.path));
        }
        if count != self.header.clauses {
            let cause =
                format!("the header promises {} clauses, but the file has {count}", self.header.clauses);
            return Err(Error::input(cause).in_file(&self.path));
        }
        Ok(())
    }

    /// The next line that is neither blank nor a comment.
    fn next_line<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Result<Option<&'b str>> {
        loop {
            buffer.clear();
            let read = self.source.read_until(b'\n', buffer);
            if read.map_err(|cause| Error::Read { path: self.path.clone(), cause })? == 0 {
                return Ok(None);
            }
            self.line_number += 1;
            if buffer.trim_ascii().contains(&b'\r') {
                return Err(self
                    .fault("a line ends in a carriage return alone; save the file with line feeds".into()));
            }
            if buffer.starts_with("\u{feff}".as_bytes()) {
                buffer.drain(..3);
            }
            if buffer.trim_ascii().starts_with(b"c") {
                let comment = String::from_utf8_lossy(buffer.trim_ascii());
                self.counting.read_comment(&comment).map_err(|cause| self.fault(cause))?;
            } else if !buffer.trim_ascii().is_empty() {
                let text = std::str::from_utf8(buffer.trim_ascii()).ok().filter(|text| !text.contains('\0'));
                return text
                    .map(Some)
                    .ok_or_else(|| self.fault("this is not plain text; save it as UTF-8".into()));
            }
        }
    }

    fn fault(&self, cause: String) -> Error {
        Error::on_line(self.line_number.max(1), cause).in_file(&self.path)
    }
}
