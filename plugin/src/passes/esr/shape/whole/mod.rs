//! The steps that work on whole nests, before the innermost loops are listed. What they make is then read like any
//! other loop.

mod calls;
mod collapse;
mod extents;

use tracing::debug;

use crate::analysis::loops::{self, with_inner_loops};
use crate::llvm::{Function, Loop};
use crate::passes::esr::read::{nest, trust};
use crate::passes::esr::settings::Settings;

/// Each copy has the function analysed anew, so a larger one is left alone.
const MAX_FUNCTION: usize = 20_000;
/// The copies that each step may make in a function.
const MAX_COPIES: usize = 48;

/// The hint on a loop that runs only for rows longer than any small extent.
const LONG: &str = "semel.esr.long";

/// Says whether it has changed the function.
type Step = fn(&Function, Settings, &mut Growth) -> bool;

/// In the order in which they run, each with those of LLVM's passes that tidy up after it: few of them follow
/// `semel-esr`. None carries a value around a loop, which would hide it from the other phases.
const STEPS: &[(&str, Step, &str)] = &[
    // A collapsed nest has no strides until this has run.
    ("collapse", collapse::walk_as_rows, "adce,instcombine<no-verify-fixpoint>,loop-mssa(licm),loop(indvars)"),
    (
        "extents",
        extents::make_versions,
        "simplifycfg,sroa,early-cse,instcombine<no-verify-fixpoint>,gvn<no-pre;no-load-pre>,dse,loop-mssa(licm),\
         instcombine<no-verify-fixpoint>,simplifycfg",
    ),
];

/// What a step may still add to the function.
struct Growth {
    instructions: usize,
    copies: usize,
}

impl Growth {
    /// Takes a copy of so many instructions from the budget, if it has room.
    fn allows(&mut self, instructions: usize) -> bool {
        let fits = self.copies > 0 && instructions <= self.instructions;
        if fits {
            self.copies -= 1;
            self.instructions -= instructions;
        }
        fits
    }
}

/// The function calls `setjmp`, suspends, or depends on the rounding mode.
pub fn is_unusual(function: &Function) -> bool {
    function.is_coroutine() || function.has_attribute("strictfp") || function.calls_returns_twice()
}

/// Runs `improve`, which takes each innermost loop through the phases, between the steps for the whole function.
pub fn around(function: &Function, settings: Settings, improve: impl FnOnce()) {
    if settings.growth > 0
        && !function.loops().is_empty()
        && function.size() <= MAX_FUNCTION
        && loops::are_few(function)
    {
        for (name, step, tidying) in STEPS {
            if step(function, settings, &mut Growth { instructions: settings.growth, copies: MAX_COPIES }) {
                debug!(step = name, "reshaped whole nests");
                function.run_pipeline(tidying);
            }
        }
    }
    let has_others = calls::merge(function, calls::Repeat::Never);
    improve();
    // Its branches would hide the calls from the other phases.
    if has_others {
        calls::merge(function, calls::Repeat::OnError);
    }
}

/// The loop is worth a look: it is not cold, and neither Semel nor the vectoriser has made it.
fn is_open(function: &Function, settings: Settings, each: Loop) -> bool {
    !loops::is_finished(function, each)
        && each.hint(function, "llvm.loop.isvectorized").is_none()
        && (settings.force || !function.is_cold(each.header))
        && loops::can_analyse(function, each)
}

/// The nest may be copied, and calls nothing that could outweigh its loops.
fn is_plain(function: &Function, outer: Loop) -> bool {
    let body = outer.instructions(function);
    nest::check_instructions(function, &body).is_ok()
        && !body.iter().any(|&each| trust::is_own(each))
        && !outer.blocks(function).iter().any(|block| block.has_address_taken())
        && !is_unusual(function)
}

/// An edit may have freed the loop's header.
fn still_exists(function: &Function, each: Loop) -> bool {
    function.loop_of(each.header) == Some(each)
}
