//! The report as tables of text, for the terminal and for the page.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::counts::Operations;
use super::report::{Report, Row, Status};
use crate::scratch::printable;

/// In the terminal, rarer kinds of operation share a line.
const MAX_KINDS: usize = 12;
/// Counts that differ by less are shown as equal; the environment alone changes the instructions by a few.
const LEAST_CHANGE: f64 = 0.0005;
const MISSING: &str = "-";

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// From stock's figure, as a fraction.
    pub change: Option<f64>,
}

/// The first row has the headings, and the first column the names.
pub type Table = Vec<Vec<Cell>>;

impl Cell {
    fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), change: None }
    }

    fn count(value: Option<u64>, stock: Option<u64>) -> Self {
        let change = value.zip(stock).map(|(value, stock)| value as f64 / stock as f64 - 1.0);
        let change = change.filter(|change| change.is_finite() && change.abs() >= LEAST_CHANGE);
        Self { text: value.map_or(MISSING.to_owned(), grouped), change }
    }
}

pub fn percent(change: f64) -> String {
    if change < 9.0 { format!("{:+.1}%", 100.0 * change) } else { format!("{:.0}x", 1.0 + change) }
}

fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

pub fn time(row: &Row) -> String {
    let Some(time) = &row.time else { return MISSING.to_owned() };
    let (scale, unit) = if time.median < 1.0 { (1000.0, "ms") } else { (1.0, "s") };
    let digits = if time.median * scale < 10.0 { 2 } else { 1 };
    format!("{:.digits$} ± {:.digits$} {unit}", time.median * scale, time.spread() * scale)
}

pub fn difference(report: &Report, row: &Row) -> String {
    match row.speedup {
        _ if row.time.is_none() || row.name == report.variants[0].name => MISSING.to_owned(),
        Some(speedup @ 1.0..) => format!("{speedup:.2}x faster"),
        Some(speedup) => format!("{:.2}x slower", 1.0 / speedup),
        None if row.same_code => "none (same code)".to_owned(),
        None => "none".to_owned(),
    }
}

pub fn status(row: &Row) -> &'static str {
    match row.status {
        Status::NotRun => "not run",
        Status::Agrees => "agrees",
        Status::WithinTolerance => "within tolerance",
        Status::Differs => "DIFFERS",
        Status::Failed => "FAILED",
        Status::NotBuilt => "NOT BUILT",
    }
}

/// The executed ones, or those in the code if nothing was run.
fn operations<'a>(report: &Report, row: &'a Row) -> Option<&'a Operations> {
    if report.has_run() { row.operations.as_ref() } else { row.static_operations.as_ref() }
}

/// A row for each variant. A column with no figures is left out.
pub fn figures(report: &Report, with_time: bool) -> Table {
    let column = |heading: &str, cell: &dyn Fn(&Row) -> Cell| {
        let cells: Vec<_> = report.variants.iter().map(cell).collect();
        cells.iter().any(|cell| cell.text != MISSING).then(|| [vec![Cell::plain(heading)], cells].concat())
    };
    let counts = |heading, count: &dyn Fn(&Row) -> Option<u64>| {
        column(heading, &|row| Cell::count(count(row), count(&report.variants[0])))
    };
    let seconds = |row: &Row| row.compile_seconds.map_or(MISSING.to_owned(), |seconds| format!("{seconds:.2} s"));
    let columns = [
        column("variant", &|row| Cell::plain(&row.name)),
        column("output", &|row| Cell::plain(status(row))).filter(|_| report.has_run()),
        column("time", &|row| Cell::plain(time(row))).filter(|_| with_time),
        column("difference", &|row| Cell::plain(difference(report, row))).filter(|_| with_time),
        counts("instructions", &|row| row.instructions),
        counts("IR operations", &|row| Some(operations(report, row)?.total)),
        counts("code bytes", &|row| row.code_bytes),
        column("compile", &|row| Cell::plain(seconds(row))),
    ];
    let columns: Vec<_> = columns.into_iter().flatten().collect();
    (0..=report.variants.len()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect()
}

/// A title, and a row for each of the `most` commonest kinds of operation.
pub fn kinds(report: &Report, most: usize) -> Option<(&'static str, Table)> {
    let counted: Vec<_> = report.variants.iter().filter_map(|row| Some((row, operations(report, row)?))).collect();
    let mut totals = BTreeMap::<&str, u64>::new();
    for (kind, count) in counted.iter().flat_map(|(_, operations)| &operations.by_kind) {
        *totals.entry(kind).or_default() += count;
    }
    let mut kinds: Vec<_> = totals.keys().copied().collect();
    kinds.sort_by_key(|kind| Reverse(totals[kind]));
    let (common, rare) = kinds.split_at(if kinds.len() <= most.saturating_add(1) { kinds.len() } else { most });

    let line = |name: &str, kinds: &[&str]| {
        let sum = |operations: &Operations| kinds.iter().filter_map(|&kind| operations.by_kind.get(kind)).sum();
        let stock = operations(report, &report.variants[0]).map(sum);
        [Cell::plain(name)]
            .into_iter()
            .chain(counted.iter().map(|(_, operations)| Cell::count(Some(sum(operations)), stock)))
            .collect()
    };
    let mut table =
        vec![["kind"].into_iter().chain(counted.iter().map(|(row, _)| &*row.name)).map(Cell::plain).collect()];
    table.extend(common.iter().map(|kind| line(kind, &[kind])));
    table.extend((!rare.is_empty()).then(|| line("others", rare)));
    let title = if report.has_run() { "IR operations executed" } else { "IR operations in the code" };
    (!kinds.is_empty()).then_some((title, table))
}

fn aligned(table: &Table, with_changes: bool) -> String {
    let change = |cell: &Cell| {
        cell.change.filter(|_| with_changes).map_or(String::new(), |change| format!(" {}", percent(change)))
    };
    let widest = |column: usize, part: &dyn Fn(&Cell) -> String| {
        table.iter().map(|row| part(&row[column]).chars().count()).max().unwrap_or(0)
    };
    let mut lines = vec![String::new(); table.len()];
    for column in 0..table[0].len() {
        let (width, change_width) = (widest(column, &|cell| cell.text.clone()), widest(column, &change));
        for (line, row) in lines.iter_mut().zip(table) {
            let (text, change) = (printable(&row[column].text), change(&row[column]));
            *line += &if column == 0 {
                format!("{text:width$}")
            } else {
                format!("  {text:>width$}{change:>change_width$}")
            };
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

pub fn text(report: &Report) -> String {
    let title = printable(&format!("{} with LLVM {}, {}", report.sources.join(" "), report.llvm, report.flags));
    let mut text = format!("{title}\n\n{}", aligned(&figures(report, true), true));
    if let Some((title, table)) = kinds(report, MAX_KINDS) {
        text += &format!("\n{title}\n{}", aligned(&table, false));
    }
    text += "\n";
    for row in &report.variants {
        let problem = row.problem.as_ref().map_or(String::new(), |problem| format!("; {problem}"));
        text += &format!("{}: {}{problem}\n", printable(&row.name), printable(&row.description));
    }
    text + &report.notes.iter().map(|note| format!("{note}\n")).collect::<String>()
}
