//! What happened to each loop. As it stands, this is the JSON report.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::record::Remark;
use crate::flags::{BuildFlags, Language};
use crate::toolchain::LLVM_MAJOR;

const REUSE: &str = "semel-esr";

/// Along the innermost loop first.
pub type Offset = [i64; 3];
pub type Counts = BTreeMap<String, f64>;

#[derive(Serialize)]
pub struct Report {
    pub llvm: &'static str,
    pub source: String,
    pub flags: String,
    /// Those of the source by line, then those of the files that it includes.
    pub loops: Vec<Loop>,
    /// Of Semel's other passes.
    pub remarks: Vec<OtherRemark>,
    pub notes: Vec<String>,
    #[serde(skip)]
    pub lines: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    /// In a file other than the source.
    #[serde(skip)]
    pub elsewhere: bool,
    pub file: String,
    pub line: usize,
    pub column: usize,
}

/// One loop of the source. Inlining and versioning make copies of it, which may fare differently.
#[derive(Serialize)]
pub struct Loop {
    #[serde(flatten)]
    pub place: Place,
    /// Its first line.
    pub text: String,
    pub functions: Vec<String>,
    pub reused: Vec<Reuse>,
    pub declined: Vec<Declined>,
    pub prepared: Vec<String>,
    /// How Semel itself vectorised it.
    pub vectorised: Vec<String>,
    /// What LLVM's own passes did to it.
    pub llvm: Vec<String>,
}

#[derive(Serialize)]
pub struct Reuse {
    pub message: String,
    /// Operations for each iteration.
    pub before: Counts,
    pub after: Counts,
    pub parts: Vec<Part>,
}

/// A value that the loop needs at several offsets from the current iteration, and computes at one.
#[derive(Serialize, Deserialize)]
pub struct Part {
    pub what: String,
    pub line: usize,
    pub supply: String,
    pub uses: Vec<Offset>,
    pub computed: Offset,
    /// The elements that the value at offset zero loads.
    pub reads: Vec<Reads>,
}

#[derive(Serialize, Deserialize)]
pub struct Reads {
    pub array: String,
    pub at: Vec<Offset>,
}

#[derive(PartialEq, Serialize)]
pub struct Declined {
    pub name: String,
    pub reason: String,
    pub advice: Option<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct OtherRemark {
    #[serde(flatten)]
    pub place: Place,
    pub function: String,
    pub pass: String,
    pub passed: bool,
    pub message: String,
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

impl Report {
    pub fn new(source: &Path, language: Language, flags: &BuildFlags, remarks: Vec<Remark>) -> Result<Self> {
        let name = source.display().to_string();
        let lines = if language == Language::Ir { Vec::new() } else { read_lines(source) };
        let mut files = BTreeMap::new();
        // Without lines, only their functions tell loops apart.
        let mut loops = BTreeMap::<(Place, String), Loop>::new();
        let mut others = Vec::new();
        for remark in remarks {
            let elsewhere = !is_same_file(&remark.file, source, language);
            let file = if elsewhere { remark.file.clone() } else { name.clone() };
            let place = Place { elsewhere, file, line: remark.line, column: remark.column };
            if remark.pass.starts_with("semel-") && remark.pass != REUSE {
                let Remark { function, pass, passed, message, .. } = remark;
                others.push(OtherRemark { place, function, pass, passed, message });
            } else if remark.pass == REUSE || (remark.passed && remark.name != "PartialUnrolled") {
                let lines = match elsewhere {
                    true => &*files.entry(place.file.clone()).or_insert_with(|| read_lines(Path::new(&place.file))),
                    false => &lines,
                };
                let text = lines.get(place.line.wrapping_sub(1)).map_or("", |line| line.trim());
                let function = if place.line == 0 { remark.function.clone() } else { String::new() };
                loops.entry((place.clone(), function)).or_insert_with(|| Loop::new(place, text)).take(remark)?;
            }
        }
        others.sort();
        others.dedup();
        // What LLVM did in a library's headers is not the user's concern.
        let loops = loops.into_values().filter(|found| !found.place.elsewhere || found.was_examined()).collect();
        let mut report = Self {
            llvm: LLVM_MAJOR,
            source: name,
            flags: flags.text(),
            loops,
            remarks: others,
            notes: Vec::new(),
            lines,
        };
        report.add_notes(flags, language);
        Ok(report)
    }

    fn add_notes(&mut self, flags: &BuildFlags, language: Language) {
        if let level @ ("O0" | "O1") = flags.level() {
            self.notes.push(format!("Semel does not run at -{level}; compile with -O2 or -O3."));
        } else if !self.loops.iter().any(Loop::was_examined) {
            self.notes.push(
                "No loop reached semel-esr: there is none, or LLVM removed them first, or their functions are unused or \
                 marked optnone, or the settings turn the pass off."
                    .to_owned(),
            );
        }
        if language == Language::Ir && self.loops.iter().any(|found| found.place.line == 0) {
            self.notes.push("The IR has no line numbers; make it with -g to get them.".to_owned());
        }
    }

    pub fn summary(&self) -> String {
        let reused = self.loops.iter().filter(|found| !found.reused.is_empty()).count();
        let sentence = match self.loops.iter().filter(|found| found.was_examined()).count() {
            0 => "Nothing is reused.".to_owned(),
            1 => format!("Values are reused in {reused} of 1 innermost loop."),
            all => format!("Values are reused in {reused} of {all} innermost loops."),
        };
        match self.loops.iter().filter(|found| !found.vectorised.is_empty()).count() {
            0 => sentence,
            vectorised => format!("{sentence} Semel vectorises {vectorised}."),
        }
    }
}

impl Place {
    pub fn text(&self) -> String {
        if self.line == 0 { self.file.clone() } else { format!("{}:{}", self.file, self.line) }
    }
}

impl Loop {
    fn new(place: Place, text: &str) -> Self {
        let (functions, reused, declined, prepared, vectorised, llvm) = Default::default();
        Self { place, text: text.to_owned(), functions, reused, declined, prepared, vectorised, llvm }
    }

    fn was_examined(&self) -> bool {
        !(self.reused.is_empty() && self.declined.is_empty() && self.prepared.is_empty() && self.vectorised.is_empty())
    }

    pub fn verdict(&self) -> &'static str {
        match () {
            () if !self.reused.is_empty() => "reused",
            () if !self.vectorised.is_empty() => "vectorised",
            () if self.was_examined() => "nothing reused",
            () => "handled by LLVM",
        }
    }

    fn take(&mut self, mut remark: Remark) -> Result<()> {
        add(&mut self.functions, remark.function);
        let mut detail = |key: &str| remark.details.remove(key).filter(|text| !text.is_empty());
        match (&*remark.pass, remark.passed, &*remark.name) {
            (REUSE, true, "Reused") => {
                let parts = serde_json::from_str(detail("Parts").as_deref().unwrap_or("[]"));
                let parts =
                    parts.context("cannot read the plugin's remark; is the plugin of this version of semel?")?;
                let (before, after) = (counts(detail("Before")), counts(detail("After")));
                // The counts have their own place here. Copies of the loop may differ in no more than their numbering.
                let message = remark.message.split("; each iteration: ").next().unwrap_or_default().to_owned();
                if !self.reused.iter().any(|old| (&old.message, &old.before, &old.after) == (&message, &before, &after))
                {
                    self.reused.push(Reuse { message, before, after, parts });
                }
            }
            (REUSE, true, "Vectorised") => add(&mut self.vectorised, remark.message),
            (REUSE, true, _) => add(&mut self.prepared, remark.message),
            (REUSE, false, _) => add(
                &mut self.declined,
                Declined {
                    advice: detail("Advice"),
                    name: remark.name,
                    reason: remark.message.trim_start_matches("not reused: ").to_owned(),
                },
            ),
            _ => add(&mut self.llvm, remark.message),
        }
        Ok(())
    }
}

impl Reuse {
    /// Each kind of operation, with its count before and after.
    pub fn changes(&self) -> impl Iterator<Item = (&str, f64, f64)> {
        let new = self.after.keys().filter(|kind| !self.before.contains_key(*kind));
        let count = |counts: &Counts, kind| counts.get(kind).copied().unwrap_or(0.0);
        self.before.keys().chain(new).map(move |kind| (&**kind, count(&self.before, kind), count(&self.after, kind)))
    }

    pub fn totals(&self) -> (f64, f64) {
        self.changes().fold((0.0, 0.0), |(before, after), change| (before + change.1, after + change.2))
    }
}

impl Reads {
    /// The IR does not say which element the source calls `a[i]`; in a stencil it is the middle one.
    pub fn centred(&self) -> impl Iterator<Item = Offset> {
        let middle = [0, 1, 2].map(|axis| {
            let along = || self.at.iter().map(|at| at[axis]);
            along().min().unwrap_or(0).saturating_add(along().max().unwrap_or(0)).div_euclid(2)
        });
        self.at.iter().map(move |at| [0, 1, 2].map(|axis| at[axis].saturating_sub(middle[axis])))
    }
}

impl Part {
    /// How many of the three offsets it needs.
    pub fn dimensions(&self) -> usize {
        let offsets =
            self.uses.iter().copied().chain([self.computed]).chain(self.reads.iter().flat_map(Reads::centred));
        offsets.filter_map(|offset| offset.iter().rposition(|&distance| distance != 0)).max().unwrap_or(0) + 1
    }

    /// `(i-1, j)`
    pub fn offset_text(&self, offset: Offset) -> String {
        let indices: Vec<_> = (0..self.dimensions()).map(|axis| index_text(axis, offset[axis])).collect();
        format!("({})", indices.join(", "))
    }

    pub fn arrays(&self) -> String {
        let mut names = Vec::new();
        self.reads.iter().filter(|reads| !reads.array.is_empty()).for_each(|reads| add(&mut names, &*reads.array));
        names.join(", ")
    }
}

pub fn index_text(axis: usize, distance: i64) -> String {
    let name = ["i", "j", "k"][axis];
    if distance == 0 { name.to_owned() } else { format!("{name}{distance:+}") }
}

/// `fadd=8 load=9`
fn counts(text: Option<String>) -> Counts {
    let count =
        |pair: &str| pair.rsplit_once('=').and_then(|(kind, count)| Some((kind.to_owned(), count.parse().ok()?)));
    text.unwrap_or_default().split_whitespace().filter_map(count).collect()
}

fn is_same_file(recorded: &str, source: &Path, language: Language) -> bool {
    // flang records only the last part of a name.
    recorded.is_empty()
        || Path::new(recorded).canonicalize().is_ok_and(|path| source.canonicalize().is_ok_and(|source| source == path))
        || (language == Language::Fortran && source.file_name().is_some_and(|name| name.to_string_lossy() == recorded))
        || source.to_string_lossy() == recorded
}

/// Lines as the compilers count them. One that is not UTF-8 is taken for Latin-1.
fn read_lines(path: &Path) -> Vec<String> {
    let bytes = if path.is_file() { fs::read(path).unwrap_or_default() } else { Vec::new() };
    let decode = |line: &[u8]| {
        str::from_utf8(line).map_or_else(|_| line.iter().map(|&byte| char::from(byte)).collect(), str::to_owned)
    };
    let text: String = bytes.split_inclusive(|&byte| byte == b'\n').map(decode).collect();
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").lines().map(str::to_owned).collect()
}
