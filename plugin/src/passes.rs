//! The table of passes.

use crate::llvm::{Function, Position, Remark};
use crate::options::{Options, Parameter};
use crate::{arguments, esr, expand, gvn, osr, reassoc, relief, vdcm};

/// What every pass's name starts with.
pub const PREFIX: &str = "semel-";

/// A function pass. Each declares itself at the top of its folder.
pub struct Pass {
    pub name: &'static str,
    pub help: &'static str,
    pub parameters: &'static [Parameter],
    /// Where it runs in the default pipeline, when it is on.
    pub position: Position,
    pub on_by_default: bool,
    pub run: fn(&Function, &Options),
}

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

/// Runs a pass with parameters that [`parse`] has checked, unless the function must stay as it is.
pub fn run(pass: &Pass, parameters: &str, function: &Function) {
    let overlap = arguments::overlap(function);
    if parameters == SURVEY {
        return;
    }
    let is_prelude = PRELUDES.iter().any(|&(own, _, given)| own.name == pass.name && given == parameters);
    match overlap {
        None => (pass.run)(function, &Options::parse(pass, parameters).expect("checked parameters")),
        Some(_) if is_prelude => {}
        Some(reason) => function.remark(|| {
            Remark::missed("OverlappingArguments", function.entry().terminator(), format!("not changed: {reason}"))
        }),
    }
}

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
