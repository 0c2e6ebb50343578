//! The table of passes.

use crate::analysis::pass::{Options, Pass};
use crate::llvm::Position;
use crate::passes::{esr, expand, gvn, osr, reassoc, relief, vdcm};

/// What every pass's name starts with.
pub const PREFIX: &str = "semel-";

/// Passes at the same position run in this order.
pub const PASSES: &[&Pass] = &[
    // First, while sums and addresses still have the shape in which one iteration resembles the next.
    &esr::PASS,
    // Regrouping exposes equal and invariant parts to the next two.
    &reassoc::PASS,
    &gvn::PASS,
    &vdcm::PASS,
    // Duplicates code, so it takes only what motion could not remove.
    &expand::PASS,
    &osr::PASS,
    // Undoes the others' work where it would spill, so nothing may follow it.
    &relief::PASS,
];

/// A pass that is on also runs at an earlier position with these parameters, for LLVM's passes to build on.
pub const PRELUDES: &[(&Pass, Position, &str)] = &[(&esr::PASS, Position::AfterInlining, "tag-errno")];

/// With this for its parameters, any pass only looks for overlapping arguments, while the calls are still there.
pub const SURVEY: &str = "survey";

/// Splits `semel-name<parameters>` into a row of [`PASSES`] and its checked parameters.
pub fn parse(element: &str) -> Result<(usize, &str), String> {
    let (name, parameters) = split(element)?;
    let Some(row) = PASSES.iter().position(|pass| pass.name == name) else {
        let names: Vec<_> = PASSES.iter().map(|pass| pass.name).collect();
        return Err(format!("unknown pass '{name}'; Semel's passes are {}", names.join(", ")));
    };
    if parameters != SURVEY {
        Options::parse(PASSES[row], parameters)?;
    }
    Ok((row, parameters))
}

/// Splits `name<parameters>`.
pub(crate) fn split(element: &str) -> Result<(&str, &str), String> {
    let Some((name, rest)) = element.split_once('<') else { return Ok((element, "")) };
    let unclosed = || format!("'{element}' lacks its closing '>'; parameters are separated by ';'");
    Ok((name, rest.strip_suffix('>').ok_or_else(unclosed)?))
}
