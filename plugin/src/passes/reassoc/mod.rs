//! Regroups sums, products and their like, so that equal parts are computed once and invariant parts leave loops.
//!
//!     x = a + c + b;  y = b + d + a       =>  p = a + b;  x = p + c;  y = p + d
//!     for i { h = h * a * v[i] * d }      =>  t = a * d;  for i { h = t * v[i] * h }
//!     k * x + k * y                       =>  k * (x + y)
//!
//! The first is from Cooper, Eckhardt and Kennedy, "Redundancy Elimination Revisited", and the second from Briggs and
//! Cooper, "Effective Partial Redundancy Elimination". Numbering and regrouping take turns, since each shows the other
//! what is equal. Unlike the papers, the pass only drafts a new shape, and keeps it if it costs less than the old.
//!
//! Wrapping integer arithmetic is associative, so new instructions drop `nsw` and its like; floating point is touched
//! only where every instruction's flags allow it. Those flags give up traps, so new work may go before a loop.
//! Conditions, pointers and sharing between iterations are left out.

mod draft;
mod equal;
mod factor;
mod forest;
mod lanes;
mod operation;
mod profit;
mod rank;
mod rewrite;
mod share;
mod survey;

use draft::Purpose;
use forest::{Forest, Rules};
use operation::{Operation, is_float};
use profit::{Change, Plan};
use rustc_hash::FxHashSet;

use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::analysis::{environment, loops};
use crate::llvm::{Block, Function, Position, Remark, Value};
use crate::{OrderedMap, OrderedSet};

pub const PASS: Pass = Pass {
    name: "semel-reassoc",
    help: "regroup sums and products to share their parts",
    parameters: &[
        Parameter { name: "no-affinity", kind: Kind::Flag, help: "do not share by affinity cliques" },
        Parameter { name: "no-rank", kind: Kind::Flag, help: "do not sort by rank" },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run,
};

/// How often numbering and regrouping take turns. Each turn sees through one more level of nested operations.
const MAX_ROUNDS: usize = 6;
/// The pairs of terms that a function's searches may examine: a constant, and so many for each instruction.
/// Reading the function again after a change takes one for each instruction.
const SEARCH_BUDGET: (usize, usize) = (1 << 17, 4);

#[derive(Clone, Copy)]
enum Phase {
    Rank,
    Share,
    Factor,
}

fn run(function: &Function, options: &Options) {
    if !has_nested_operations(function) || !loops::can_analyse_all(function) || !environment::is_steady(function) {
        return;
    }
    let mut phases = Vec::new();
    phases.extend((!options.flag("no-rank")).then_some(Phase::Rank));
    phases.extend((!options.flag("no-affinity")).then_some([Phase::Share, Phase::Factor]).into_iter().flatten());
    let allowance = SEARCH_BUDGET.0 + SEARCH_BUDGET.1 * function.size();
    let mut budget = allowance;
    let mut declined = OrderedMap::default();
    for _ in 0..MAX_ROUNDS {
        equal::merge_operands(function);
        let (mut forest, mut changed) = (None, false);
        for &phase in &phases {
            let read = forest.get_or_insert_with(|| Forest::of(function, Rules::AsFlagged));
            let plan = decide(read, phase, &mut budget);
            declined.extend(plan.declined);
            if !plan.changes.is_empty() {
                plan.changes.iter().for_each(|change| function.remark(|| report(read, change)));
                rewrite::apply(function, &plan.changes);
                budget = budget.saturating_sub(read.survey.instructions.len());
                (forest, changed) = (None, true);
            }
        }
        if !changed || budget == 0 {
            break;
        }
    }
    for (&root, reason) in declined.iter().filter(|(root, _)| root.block().is_some()) {
        function.remark(|| Remark::missed("Unprofitable", root, reason));
    }
    if budget == 0 {
        let message = "stopped looking for shared operands: the search reached its budget";
        function.remark(|| Remark::missed("Budget", function.entry().terminator(), message));
    } else if function.wants_remarks() {
        suggest_flags(function, &phases, allowance);
    }
}

fn has_nested_operations(function: &Function) -> bool {
    let is_operation = |value: Value| Operation::of(value).is_some();
    let mut instructions = function.blocks().into_iter().flat_map(|block| block.instructions());
    instructions.any(|outer| is_operation(outer) && outer.operands().any(is_operation))
}

/// The nests in which `semel-esr` has chosen the shape of the arithmetic, and the blocks that compute their bounds.
fn finished_blocks(function: &Function) -> FxHashSet<Block> {
    let done = function.loops().into_iter().filter(|&each| loops::is_finished(function, each));
    let nests: OrderedSet<_> = done.filter_map(|inner| inner.ancestry(function).last()).collect();
    let mut blocks = FxHashSet::default();
    for nest in nests {
        let mut above = std::iter::successors(Some(nest.header), |&block| function.immediate_dominator(block));
        above.all(|block| blocks.insert(block));
        blocks.extend(nest.blocks(function));
    }
    blocks
}

fn decide(forest: &Forest, phase: Phase, budget: &mut usize) -> Plan {
    let drafts = match phase {
        Phase::Rank => rank::drafts(forest),
        Phase::Share => share::drafts(forest, budget),
        Phase::Factor => factor::drafts(forest),
    };
    profit::choose(forest, drafts, budget)
}

fn report(forest: &Forest, change: &Change) -> Remark {
    let (name, what) = match change.draft.purpose {
        Purpose::Share => ("Shared", "shared common operands"),
        Purpose::Sort => ("Sorted", "grouped invariant operands"),
        Purpose::Distribute => ("Distributed", "distributed an invariant multiplier"),
        Purpose::Collect => ("Collected", "collected repeated operands and equal weights"),
        Purpose::Factor => ("Factored", "took out a common factor"),
    };
    let before = if change.lifted > 0 { format!(", and {} before the loop", change.lifted) } else { String::new() };
    let message = format!("{what}: {} operations became {}{before}", change.removed, change.added - change.lifted);
    Remark::passed(name, forest.trees[change.dying[0]].root, message)
}

/// Says where floating-point flags stand in the way of a gain.
fn suggest_flags(function: &Function, phases: &[Phase], mut budget: usize) {
    let forest = Forest::of(function, Rules::FastMath);
    for change in phases.iter().flat_map(|&phase| decide(&forest, phase, &mut budget).changes) {
        let (tree, ty) = (&forest.trees[change.dying[0]], change.draft.ty);
        if is_float(ty) && !change.draft.flags.contains(tree.operation.needs(ty)) {
            let flag =
                if let Operation::Extreme(_) = tree.operation { "-ffinite-math-only" } else { "-fassociative-math" };
            let message = format!(
                "not regrouped, as the result could change; with -ffast-math (or {flag} -fno-signed-zeros \
                 -fno-trapping-math) {} operations would become {}",
                change.removed,
                change.added - change.lifted
            );
            function.remark(|| Remark::missed("NeedsFastMath", tree.root, message));
        }
    }
}
