//! The report for the terminal.

use super::report::{Loop, Part, Report};
use crate::scratch::printable;

/// A wide stencil has dozens.
const MAX_OFFSETS: usize = 9;

pub fn text(report: &Report) -> String {
    let mut lines: Vec<_> = report.loops.iter().flat_map(about_loop).collect();
    if !report.remarks.is_empty() {
        lines.push("Other passes".to_owned());
        for remark in &report.remarks {
            let declined = if remark.passed { "" } else { " declined" };
            lines.push(format!(
                "  {} in {}: {}{declined}: {}",
                remark.place.text(),
                remark.function,
                remark.pass,
                remark.message
            ));
        }
        lines.push(String::new());
    }
    lines.push(report.summary());
    lines.extend(report.notes.iter().cloned());
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn about_loop(found: &Loop) -> Vec<String> {
    let mut lines =
        vec![format!("{}: loop in {}: {}", found.place.text(), found.functions.join(", "), found.verdict())];
    lines.extend((!found.text.is_empty()).then(|| format!("  | {:.116}", found.text)));
    lines.extend(found.prepared.iter().map(|message| format!("  prepared: {message}")));
    lines.extend(found.vectorised.iter().map(|message| format!("  {message}")));
    for reuse in &found.reused {
        lines.push(format!("  {}", reuse.message));
        let changes: Vec<_> =
            reuse.changes().map(|(kind, before, after)| format!("{kind} {before} -> {after}")).collect();
        let (before, after) = reuse.totals();
        lines.push(format!("  operations for each iteration: {before} -> {after} ({})", changes.join(", ")));
        lines.extend(reuse.parts.iter().flat_map(about_part));
    }
    for declined in &found.declined {
        lines.push(format!("  {}: {}", if found.reused.is_empty() { "why" } else { "not reused" }, declined.reason));
        lines.extend(declined.advice.iter().map(|advice| format!("  try: {advice}")));
    }
    lines.extend(found.llvm.iter().map(|message| format!("  LLVM: {message}")));
    lines.push(String::new());
    lines
}

fn about_part(part: &Part) -> [String; 2] {
    let line = if part.line == 0 { String::new() } else { format!("line {}: ", part.line) };
    let arrays =
        Some(part.arrays()).filter(|names| !names.is_empty()).map_or(String::new(), |names| format!(" on {names}"));
    let mut reused: Vec<_> =
        part.uses.iter().filter(|&&at| at != part.computed).map(|&at| part.offset_text(at)).collect();
    if reused.len() > MAX_OFFSETS {
        let more = reused.split_off(MAX_OFFSETS - 1).len();
        reused.push(format!("and {more} more"));
    }
    [
        format!("  - {line}{}{arrays}", part.what),
        format!("    computed at {}; from {} at {}", part.offset_text(part.computed), part.supply, reused.join(" ")),
    ]
}
