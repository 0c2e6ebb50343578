//! Enhanced scalar replacement: computes a value once, and keeps it for the later iterations that need it.
//!
//!     for i { o[i] = f(a[i]) - f(a[i-1]) }
//!  => t = f(a[0]); for i { u = f(a[i]); o[i] = u - t; t = u }
//!
//! After Cooper, Eckhardt and Kennedy, "Redundancy Elimination Revisited", extended to rows and planes, and to loops
//! that will be vectorised. For each innermost loop:
//!
//! - `shape`: on a trial copy, bring it to a form that can be read.
//! - `read`: the nest, its streams, what may overlap or touch `errno`, and the body as a graph.
//! - `form`: find equal graphs in which more recurs.
//! - `decide`: among those and the legal supplies, the schedule of least cost.
//! - `emit`: behind a guard, with the original loop for whatever the guard refuses.
//! - `lanes`: or else vectorise it, where LLVM would not and that gains more.
//!
//! It is sound because it computes only values that the original computes, from memory that has not changed in
//! between. It leaves out loops that exit early or whose length is unknown on entry, and never computes eagerly what
//! the source computes under a condition.

mod decide;
mod declined;
mod emit;
mod form;
mod lanes;
mod optimiser;
mod read;
mod report;
mod settings;
mod shape;

use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::llvm::{Function, Position};

pub const PASS: Pass = Pass {
    name: "semel-esr",
    help: "reuse loads and expressions across loop iterations",
    parameters: &[
        Parameter { name: "force", kind: Kind::Flag, help: "ignore profit, never legality" },
        Parameter { name: "no-reassoc", kind: Kind::Flag, help: "keep every sum and product as written" },
        Parameter { name: "no-rows", kind: Kind::Flag, help: "use no row or plane buffers" },
        Parameter {
            name: "registers",
            kind: Kind::Number { max: 1024 },
            help: "registers of each class for carried values",
        },
        Parameter {
            name: "stack",
            kind: Kind::Number { max: 1 << 30 },
            help: "bytes of stack for a function's buffers (default 65536)",
        },
        Parameter {
            name: "growth",
            kind: Kind::Number { max: 1 << 20 },
            help: "instructions that each step on whole nests may add to a function (default 6000)",
        },
        Parameter { name: "no-lanes", kind: Kind::Flag, help: "leave all vectorising to LLVM" },
        Parameter { name: "no-windows", kind: Kind::Flag, help: "vectorise no loop that holds other loops" },
        Parameter {
            name: "check",
            kind: Kind::Flag,
            help: "have the program compare each kept value with a fresh one, and abort if they differ",
        },
        Parameter {
            name: "tag-errno",
            kind: Kind::Flag,
            help: "only tell alias analysis that errno is no member of a struct",
        },
        Parameter {
            name: "chaos",
            kind: Kind::Number { max: u64::MAX },
            help: "for testing: choose among legal plans by this seed",
        },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: true,
    run,
};

fn run(function: &Function, options: &Options) {
    if options.flag("tag-errno") {
        read::library::tag_errno(function);
    } else {
        let settings = settings::Settings::of(options);
        shape::whole::around(function, settings, || optimiser::run(function, settings));
    }
}
