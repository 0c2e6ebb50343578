//! Computes a cheap value again near its uses, where keeping it in a register would force a spill.
//!
//!     t = base + 8; loop { crowded(); if p { use(t) } }   =>   loop { crowded(); if p { use(base + 8) } }
//!
//! This is chapter 8 of Simpson, *Value-Driven Redundancy Elimination*: find the crowded blocks, choose values that
//! only pass through them, and place each copy as late as its uses and the loops allow. In SSA form a value's name
//! stands in for its number. Beyond the thesis, several values that hang on one dead operand are traded for it, and a
//! value is chosen only if the allocator would spill it or one that costs as much.
//!
//! A copy stands only where the original is live, so it has the same operands and the same result, flags and all. The
//! control-flow graph is kept. Pressure that arises within one block is the scheduler's to relieve.

mod choose;
mod pin;
mod place;
mod values;

use choose::Heuristic;
use place::Placement;
use values::Values;

use crate::analysis::environment;
use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::analysis::pressure::Pressure;
use crate::llvm::{Editor, Function, Opcode, Position, Remark, Value};

pub const PASS: Pass = Pass {
    name: "semel-relief",
    help: "recompute values that would be spilled",
    parameters: &[
        Parameter {
            name: "heuristic",
            kind: Kind::Number { max: 5 },
            help: "how to choose what is recomputed (default 4)",
        },
        Parameter {
            name: "registers",
            kind: Kind::Number { max: 1024 },
            help: "registers of each class, instead of the target's count",
        },
    ],
    position: Position::Last,
    on_by_default: false,
    run,
};

const DEFAULT_HEURISTIC: u64 = 4;

fn run(function: &Function, options: &Options) {
    // After a second return from `setjmp`, only the values that were live at the first are sure to have survived.
    if function.wants_small_code() || function.calls_returns_twice() {
        return;
    }
    let Some(pressure) = Pressure::of_function(function, options.number("registers").map(|count| count as u32)) else {
        let message = "pressure not relieved: so many values live so long that liveness reached its budget";
        return function.remark(|| Remark::missed("Budget", function.entry().terminator(), message));
    };
    if pressure.classes().all(|class| pressure.overall(class).free_across_calls() >= 0)
        || !environment::is_steady(function)
    {
        return;
    }
    let heuristic = Heuristic(options.number("heuristic").unwrap_or(DEFAULT_HEURISTIC));
    let values = Values::of(function, &pressure);
    let choice = choose::choose(&values, heuristic);
    let plan: Vec<_> = place::plan(&values, &choice, heuristic);
    if let Some((block, excess)) = choice.worst_left {
        let message = format!("short of {excess} registers here, and nothing else is cheap enough to compute again");
        function.remark(|| Remark::missed("Crowded", block.terminator(), message));
    }
    for placement in &plan {
        function.remark(|| {
            let (what, places) = (placement.value.opcode_name(), placement.copies.len());
            Remark::passed(
                "Recomputed",
                placement.value,
                format!("freed the register of this {what}; copies: {places}"),
            )
        });
    }
    if plan.is_empty() {
        return;
    }
    let copies: Vec<_> = function.edit(|editor| plan.iter().flat_map(|placement| rewrite(editor, placement)).collect());
    let pins = pin::plan(function, &copies);
    function.edit(|editor| pins.iter().for_each(|each| pin::apply(editor, each)));
}

/// Returns the copies.
fn rewrite(editor: &Editor, Placement { value, copies, users }: &Placement) -> Vec<Value> {
    let (value, home) = (*value, value.block().expect("an instruction"));
    let variable = editor.variable(value.ty(), &value.name());
    variable.define(home, value);
    let mut seen_by_users = rustc_hash::FxHashMap::from_iter([(home, value)]);
    let mut twins = Vec::new();
    for copy in copies {
        editor.insert_before(copy.before);
        let twin = editor.copy(value, &[]);
        twins.push(twin);
        variable.define(copy.block, twin);
        if copy.serves_block {
            seen_by_users.insert(copy.block, twin);
        }
    }
    for &user in users {
        let block = user.block().expect("an instruction");
        for index in (0..user.operand_count()).filter(|&index| user.operand(index) == value) {
            let nearest = match user.opcode() {
                Opcode::PHI => variable.at_end(user.incoming_block(index)),
                _ => *seen_by_users.entry(block).or_insert_with(|| variable.at_start(block)),
            };
            editor.set_operand(user, index, nearest);
        }
    }
    editor.erase_if_dead(value);
    twins
}
