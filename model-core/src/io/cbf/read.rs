//! Reads CBF keyword by keyword.

use super::{DOMAINS, Domain};
use crate::io::Instance;
use crate::io::entries::{Entries, Packed};
use crate::io::error::{FileError, Quoted, Result, Warnings, fail};
use crate::io::limits::UNMENTIONED;
use crate::io::names::Names;
use crate::io::number::finite;
use crate::io::scan::{Lines, Words, keyword};
use crate::problem::{Affine, Cone, Logic, Matrix, Parts, Sense};

/// The newest version of the format that is known to mean the same by what is read here.
const LAST_VERSION: usize = 4;

const REPEATED: &str = "gives two numbers for one place, which are added up";

/// Runs of variables or of constraints: each one's domain, length and line.
type Runs = Vec<(Domain, usize, usize)>;

struct Reader<'a> {
    text: &'a str,
    lines: Lines<'a>,
    /// The line last taken.
    line: &'a str,
    seen: Vec<String>,
    sense: Option<Sense>,
    variables: Runs,
    constraints: Runs,
    integer: Vec<bool>,
    cost: Vec<f64>,
    offset: f64,
    entries: Entries,
    constants: Vec<f64>,
    warnings: Warnings,
}

pub(in crate::io) fn read(text: &str) -> Result<Instance> {
    let mut reader = Reader {
        text,
        lines: Lines::new(text),
        line: "",
        seen: Vec::new(),
        sense: None,
        variables: Vec::new(),
        constraints: Vec::new(),
        integer: Vec::new(),
        cost: Vec::new(),
        offset: 0.0,
        entries: Entries::default(),
        constants: Vec::new(),
        warnings: Warnings::default(),
    };
    reader.sections().map_err(|error| reader.lines.blame(reader.line, text, error))?;
    let last = reader.lines.number;
    reader.finish().map_err(|error| error.at(last))
}

fn count(word: &str) -> Result<usize> {
    word.parse().map_err(|_| FileError::new(format!("expected a whole number from 0, found {}", Quoted(word))))
}

/// The position that `word` gives among the `known` things that `section` has declared.
fn index(word: &str, known: usize, section: &str) -> Result<usize> {
    match count(word)? {
        index if index < known => Ok(index),
        index => fail!("there is no number {index} among the {known} that {section} declares above; they count from 0"),
    }
}

impl<'a> Reader<'a> {
    /// The words of the next line that is no comment.
    fn next(&mut self) -> Result<Option<Words<'a>>> {
        let mut words = Words::default();
        while let Some(line) = self.lines.next(&mut words)? {
            self.line = line;
            words.truncate(words.iter().position(|word| word.starts_with('#')).unwrap_or(words.len()));
            if !words.is_empty() {
                return Ok(Some(words));
            }
        }
        Ok(None)
    }

    /// The next line, which must hold `what`.
    fn take<const N: usize>(&mut self, what: &str) -> Result<[&'a str; N]> {
        let Some(words) = self.next()? else {
            return Err(FileError::new(format!("the file ends before {what}: it is cut off")).at(self.lines.number));
        };
        words[..].try_into().map_err(|_| FileError::new(format!("expected {what}, found {}", Quoted(self.line.trim()))))
    }

    /// Reads a count, and then that many lines of `what`.
    fn list<const N: usize>(&mut self, what: &str, each: impl Fn(&mut Self, [&str; N]) -> Result<()>) -> Result<()> {
        let [length] = self.take("the number of lines")?;
        (0..count(length)?).try_for_each(|_| self.take(what).and_then(|words| each(self, words)))
    }

    fn sections(&mut self) -> Result<()> {
        while let Some(words) = self.next()? {
            let section = words[0].to_ascii_uppercase();
            if words.len() > 1 {
                fail!(
                    "expected a keyword alone on its line, found {}; is the count above too small?",
                    Quoted(self.line.trim())
                );
            } else if self.seen.is_empty() && section != "VER" {
                fail!("a CBF file begins with VER, not {}", Quoted(words[0]));
            } else if self.seen.contains(&section) {
                fail!("the keyword {section} comes twice");
            } else if section == "CHANGE" {
                self.warnings.add(self.lines.number, words[0], "begins further problems, which are ignored");
                break;
            }
            self.section(&section)?;
            self.seen.push(section);
        }
        Ok(())
    }

    fn section(&mut self, section: &str) -> Result<()> {
        match section {
            "VER" => {
                let [version] = self.take("the version")?;
                if !(1..=LAST_VERSION).contains(&count(version)?) {
                    fail!("version {version} of CBF is unknown; versions 1 to {LAST_VERSION} are read");
                }
            }
            "OBJSENSE" => {
                let [word] = self.take("MIN or MAX")?;
                self.sense = keyword(&[("MIN", Sense::Minimize), ("MAX", Sense::Maximize)], word);
                if self.sense.is_none() {
                    fail!("expected MIN or MAX, found {}", Quoted(word));
                }
            }
            "VAR" => {
                let total;
                (self.variables, total) = self.runs("variable", 'x')?;
                (self.cost, self.integer) = (vec![0.0; total], vec![false; total]);
            }
            "CON" => {
                let total;
                (self.constraints, total) = self.runs("row", 'c')?;
                self.constants = vec![0.0; total];
            }
            "INT" => self.list("a variable", |it, [j]| index(j, it.cost.len(), "VAR").map(|j| it.integer[j] = true))?,
            "OBJACOORD" => self.list("a variable and its cost", |it, [j, value]| {
                let j = index(j, it.cost.len(), "VAR")?;
                it.add(it.cost[j], value, section).map(|sum| it.cost[j] = sum)
            })?,
            "OBJBCOORD" => self.offset = finite(self.take::<1>("the objective's constant")?[0])?,
            "ACOORD" => self.list("a row, a variable and a coefficient", |it, [i, j, value]| {
                it.entries.open(index(i, it.constants.len(), "CON")? as u32);
                it.entries.push(index(j, it.cost.len(), "VAR")? as u32, finite(value)?);
                Ok(())
            })?,
            "BCOORD" => self.list("a row and its constant", |it, [i, value]| {
                let i = index(i, it.constants.len(), "CON")?;
                it.add(it.constants[i], value, section).map(|sum| it.constants[i] = sum)
            })?,
            // These only define cones. One that is used is refused there, with its row.
            "POWCONES" | "POW*CONES" => {
                let [cones, parameters] = self.take("the numbers of cones and of their parameters")?;
                for _ in 0..count(cones)?.saturating_add(count(parameters)?) {
                    self.take::<1>("a length or a parameter of a power cone")?;
                }
            }
            "PSDVAR" | "PSDCON" | "OBJFCOORD" | "FCOORD" | "HCOORD" | "DCOORD" => {
                if count(self.take::<1>("the number of lines")?[0])? > 0 {
                    fail!("{section} is for semidefinite cones, which orthant does not solve; it takes Q and QR");
                }
            }
            _ => fail!("{} is not a keyword of CBF", Quoted(section)),
        }
        Ok(())
    }

    fn add(&mut self, before: f64, value: &str, section: &str) -> Result<f64> {
        if before != 0.0 {
            self.warnings.add(self.lines.number, section, REPEATED);
        }
        Ok(before + finite(value)?)
    }

    /// Reads the runs of `VAR` or `CON`, and gives their total length too.
    fn runs(&mut self, noun: &str, prefix: char) -> Result<(Runs, usize)> {
        let [total, cones] = self.take("the numbers of entries and of cones")?;
        let (total, header, mut runs, mut sum) = (count(total)?, self.lines.number, Vec::new(), 0usize);
        if total > UNMENTIONED + self.text.len() / 2 {
            fail!("{total} entries are far more than a file of this size can use");
        }
        for _ in 0..count(cones)? {
            let [name, length] = self.take("a cone and its length")?;
            let Some(domain) = keyword(&DOMAINS, name) else {
                let kind = match name.to_ascii_uppercase().trim_end_matches('*') {
                    "EXP" => "the exponential cone",
                    power if power.ends_with(":POW") => "the power cone",
                    _ => "the cone",
                };
                let name = Quoted(name);
                fail!(
                    "{noun} {sum} (`{prefix}{sum}`) begins {kind} {name}, which orthant does not solve; it takes F, L+, L-, L=, Q and QR"
                )
            };
            let (length, heads) =
                (count(length)?, usize::from(domain == Domain::Plain) + 2 * usize::from(domain == Domain::Rotated));
            if length < heads {
                fail!("the cone {name} at {noun} {sum} needs a length of at least {heads}");
            }
            runs.push((domain, length, self.lines.number));
            sum = sum.saturating_add(length);
        }
        if sum != total {
            return Err(FileError::new(format!("the cones' lengths add up to {sum}, not {total}")).at(header));
        }
        Ok((runs, total))
    }

    fn finish(mut self) -> Result<Instance> {
        let Some(sense) = self.sense else { fail!("the file has no OBJSENSE") };
        let (n, last) = (self.cost.len(), self.lines.number);
        let all = self.entries.pack(self.constants.len(), |_, _| self.warnings.add(last, "ACOORD", REPEATED));
        if !self.cost.iter().chain(&self.constants).chain(&all.values).all(|value| value.is_finite()) {
            fail!("repeated coefficients add up to more than a number can hold");
        }
        let (mut cones, mut cone_names, mut bounds) = (Vec::new(), Names::default(), Vec::with_capacity(n));
        for &(domain, length, _) in &self.variables {
            let first = bounds.len();
            if matches!(domain, Domain::Plain | Domain::Rotated) {
                cones.push(Cone::of(domain == Domain::Rotated, (first as u32..).take(length).map(Affine::column)));
                cone_names.extend([format_args!("x{first}")]);
            }
            bounds.resize(first + length, domain.limits());
        }
        let mut rows = Packed { starts: vec![0], indices: Vec::new(), values: Vec::new() };
        let (mut limits, mut names, mut lines, mut first) = (Vec::new(), Names::default(), Vec::new(), 0);
        let span = |i: usize| all.starts[i]..all.starts[i + 1];
        for &(domain, length, line) in &self.constraints {
            let run = first..first + length;
            match domain {
                Domain::Free => {}
                Domain::Plain | Domain::Rotated => {
                    let terms = |i: usize| span(i).map(|e| (all.indices[e], all.values[e])).collect();
                    let entries = run.map(|i| Affine { terms: terms(i), constant: self.constants[i] });
                    cones.push(Cone::of(domain == Domain::Rotated, entries));
                    cone_names.extend([format_args!("c{first}")]);
                }
                Domain::Positive | Domain::Negative | Domain::Zero => run.for_each(|i| {
                    rows.indices.extend_from_slice(&all.indices[span(i)]);
                    rows.values.extend_from_slice(&all.values[span(i)]);
                    rows.starts.push(rows.indices.len());
                    limits.push((domain.limits().0 - self.constants[i], domain.limits().1 - self.constants[i]));
                    names.extend([format_args!("c{i}")]);
                    lines.push(line);
                }),
            }
            first += length;
        }
        let matrix = Matrix::from_rows(n, rows.starts, rows.indices, rows.values);
        let cost = self.cost.iter().map(|cost| sense.sign() * cost + 0.0).collect();
        let mut parts = Parts::linear(matrix, cost, bounds.into_iter().unzip(), limits.into_iter().unzip());
        (parts.sense, parts.offset, parts.integer) = (sense, sense.sign() * self.offset + 0.0, self.integer.into());
        parts.logic = Logic { cones, ..Logic::default() }.into();
        let mut columns = Names::default();
        (0..n).for_each(|j| columns.extend([format_args!("x{j}")]));
        let (warnings, unnamed) = (self.warnings.into_sorted(), Instance::new(parts.into_problem()));
        Ok(Instance { columns, rows: names, row_lines: lines, cones: cone_names, warnings, ..unnamed })
    }
}
