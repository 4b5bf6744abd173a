//! The notations for grammars, and how to tell them apart.

use std::fmt;
use std::path::Path;

use crate::base::Error;
use crate::files::file;

/// A way to write a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// gramsat's own.
    Gramsat,
    /// RFC 5234 and RFC 7405.
    Abnf,
    /// The W3C's EBNF, from section 6 of the XML specification.
    Ebnf,
    /// llama.cpp's.
    Gbnf,
    /// The syntax of the `regex` crate. The pattern matches the whole word.
    Regex,
    /// yacc and Bison.
    Yacc,
}

/// A notation's first name is the one that it is displayed with.
const NAMES: [(&str, Notation); 8] = [
    ("gramsat", Notation::Gramsat),
    ("abnf", Notation::Abnf),
    ("ebnf", Notation::Ebnf),
    ("gbnf", Notation::Gbnf),
    ("regex", Notation::Regex),
    ("y", Notation::Yacc),
    ("yy", Notation::Yacc),
    ("yacc", Notation::Yacc),
];

impl Notation {
    /// The published notation that a file's extension names.
    pub(crate) fn of_extension(path: &Path) -> Option<Notation> {
        file::Name::of(path).extension.parse().ok().filter(|notation| *notation != Notation::Gramsat)
    }

    /// Likewise, unless the first rule has an arrow that only gramsat's own notation takes.
    pub(crate) fn of_file(path: &Path, text: &str) -> Option<Notation> {
        let first_rule = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
        let has_own_arrow =
            first_rule.is_some_and(|line| !line.contains("::=")) && super::grammar::is_grammar(text);
        Notation::of_extension(path).filter(|notation| *notation == Notation::Regex || !has_own_arrow)
    }

    pub(crate) fn has_characters(self) -> bool {
        !matches!(self, Notation::Gramsat | Notation::Yacc)
    }

    /// Adds to an error in gramsat's own notation the extension to use, if the text looks like a published one.
    pub(crate) fn suggest(text: &str, mut error: Error) -> Error {
        if let (Error::Input(input), Some((name, notation))) = (&mut error, resembled_by(text)) {
            input.message += &format!(
                ". If this is {name}, give its file the extension .{notation}, or name the notation `{notation}`"
            );
        }
        error
    }
}

fn resembled_by(text: &str) -> Option<(&'static str, Notation)> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '-';
    let has_rule = |sign: &str| {
        let after_name = |line: &str| line.trim_start_matches(is_in_name).trim_start().starts_with(sign);
        text.lines().map(str::trim).any(|line| line.starts_with(char::is_alphabetic) && after_name(line))
    };
    let has_root = text.lines().any(|line| line.trim_start().starts_with("root") && line.contains("::="));
    match text {
        _ if text.lines().any(|line| line.trim() == "%%") => Some(("yacc", Notation::Yacc)),
        _ if has_root => Some(("GBNF", Notation::Gbnf)),
        _ if text.contains("::=") => Some(("the W3C's EBNF", Notation::Ebnf)),
        _ if has_rule("=") && !has_rule("=>") => Some(("ABNF", Notation::Abnf)),
        _ if text.trim().lines().count() == 1
            && !super::grammar::is_grammar(text)
            && text.contains(['\\', '[', '^', '$']) =>
        {
            Some(("an everyday regular expression", Notation::Regex))
        }
        _ => None,
    }
}

impl std::str::FromStr for Notation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = NAMES.iter().find(|(known, _)| *known == name).map(|(_, notation)| *notation);
        found.ok_or_else(|| {
            Error::input(format!("`{name}` is not one of gramsat, abnf, ebnf, gbnf, regex and y"))
        })
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES.iter().find(|(_, notation)| notation == self).map_or("", |(name, _)| name))
    }
}
