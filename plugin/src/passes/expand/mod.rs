//! Removes what only some paths compute twice, by giving those paths code of their own.
//!
//!     if p { x = a / b };  if q { y = a / b }   =>   if p { x = a / b; if q { y = x } } else if q { y = a / b }
//!     for i { if v[i] < 0 { v[i] += a / b } }   =>   a loop up to the first division, and one that has its result
//!
//! This is Knoop, Rüthing and Steffen, "Expansion-Based Removal of Semantic Partial Redundancies", on SSA form and for
//! one computation at a time, the dearest first. [`demand`] finds the facts that would make it redundant, [`split`]
//! makes a version of each block for each set of them, and the result is built if it is worth its size.
//!
//! Every path runs the instructions that it ran before, in the same order, less those whose value it already has. So
//! nothing is speculated, and the only promises to repair are the flags of instructions that stand for one another.
//! Operators are uninterpreted but for commutativity, and a load never takes its value from a store.

mod demand;
mod profit;
mod rewrite;
mod shape;
mod split;
mod survey;
mod terms;

use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashMap;
use shape::Shape;
use split::Expansion;
use survey::Survey;

use crate::analysis::loops;
use crate::analysis::numbering::{self, NodeId};
use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::analysis::pressure::Machine;
use crate::llvm::{Function, Position, Remark, Value};

pub const PASS: Pass = Pass {
    name: "semel-expand",
    help: "remove partial redundancy by duplicating code",
    parameters: &[
        Parameter {
            name: "k",
            kind: Kind::Number { max: 16 },
            help: "iterations across which a value is kept (default 1)",
        },
        Parameter {
            name: "budget",
            kind: Kind::Number { max: 1 << 30 },
            help: "instructions that a function may grow by, however little each saves",
        },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run,
};

const DEFAULT_K: u64 = 1;
/// What a function may grow by when no budget is given: a constant, and one part in so many of its size.
const DEFAULT_GROWTH: (usize, usize) = (192, 8);
/// The instructions that may then be copied: a few, one for each cycle of the computation, and so many for each
/// cycle that a call of the function saves.
const EXCHANGE_RATE: (f64, f64) = (4.0, 8.0);
/// The steps of all searches in a function: a constant, so many for each instruction, and for each of a given budget.
const SEARCH_BUDGET: (usize, usize, usize) = (1 << 12, 2, 256);
/// How many times more versions than it may keep an expansion may have before they are merged.
const DRAFT_SLACK: usize = 4;

enum Declined {
    Budget,
    Unprofitable(usize),
    Cold,
    Flags,
    Unique,
    Irreducible,
    Vectoriser,
    Finished,
}

impl fmt::Display for Declined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Budget => "the copies would exceed the budget",
            Self::Unprofitable(growth) => {
                return write!(f, "it saves too little to pay for {growth} more instructions");
            }
            Self::Cold => "the code is cold or optimised for size",
            Self::Flags => "it is cheap, and the loop would lose a promise not to wrap",
            Self::Unique => "a block on the way cannot be copied",
            Self::Irreducible => "a loop would get a second entry",
            Self::Vectoriser => "the loop might no longer vectorise",
            Self::Finished => "semel-esr has shaped the loop",
        })
    }
}

/// What is left to spend on one function.
struct Allowance {
    growth: usize,
    /// The user gave the budget, and so has judged the growth worth having.
    is_given: bool,
}

/// A computation and the copies that have been made of it.
struct Candidate {
    copies: Vec<Value>,
    cost: f64,
}

fn run(function: &Function, options: &Options) {
    // Threads that part earlier might not meet again at a convergent operation.
    if function.has_attribute("convergent") || !numbering::applies_to(function) || !loops::can_analyse_all(function) {
        return;
    }
    let (k, size) = (options.number("k").unwrap_or(DEFAULT_K) as u32, function.size());
    let given = options.number("budget").map(|budget| budget as usize);
    let mut allowance =
        Allowance { growth: given.unwrap_or(DEFAULT_GROWTH.0 + size / DEFAULT_GROWTH.1), is_given: given.is_some() };
    let steps = Cell::new(SEARCH_BUDGET.0 + SEARCH_BUDGET.1 * size + SEARCH_BUDGET.2 * given.unwrap_or(0));

    let mut survey = Survey::of(function, &steps);
    let mut candidates = candidates(&survey, allowance.is_given);
    let mut owners: FxHashMap<_, _> = candidates.iter().enumerate().map(|(at, each)| (each.copies[0], at)).collect();
    for at in 0..candidates.len() {
        let copies: Vec<_> = candidates[at].copies.iter().filter_map(|copy| survey.ids.get(copy).copied()).collect();
        let Some(value) = copies.first().map(|&id| survey.program.nodes[id].value) else { continue };
        let demand = demand::search(&survey, &copies, k);
        if steps.get() == 0 {
            let message = "stopped looking for redundancy here: the search reached its budget";
            return function.remark(|| Remark::missed("Budget", value, message));
        }
        let Some(demand) = demand else { continue };
        let what = value.opcode_name();
        match plan(&survey, &demand, copies[0], candidates[at].cost, &allowance) {
            Ok(None) => {}
            Err(why) => function.remark(|| Remark::missed("Declined", value, format!("{what} kept: {why}"))),
            Ok(Some((expansion, growth))) => {
                let message =
                    || format!("{what} removed from the paths that have its value; instructions copied: {growth}");
                function.remark(|| Remark::passed("Expanded", value, message()));
                allowance.growth -= growth;
                for (original, copy) in rewrite::apply(function, &survey.program, &demand, &expansion) {
                    if let Some(&owner) = owners.get(&original).filter(|&&owner| owner > at) {
                        owners.insert(copy, owner);
                        candidates[owner].copies.push(copy);
                    }
                }
                survey = Survey::of(function, &steps);
                survey.spend(survey.program.nodes.len() / 2);
            }
        }
    }
}

/// The computations that might be redundant, those that take the most time first.
fn candidates(survey: &Survey, takes_all: bool) -> Vec<Candidate> {
    let (function, machine) = (survey.function, Machine::of(survey.function, None));
    let mut found = Vec::new();
    for id in survey.program.instructions() {
        let (value, block) = (survey.program.nodes[id].value, survey.program.nodes[id].block);
        if survey.relatives(id).len() + usize::from(survey.cycles[block].is_some()) < 2 {
            continue;
        }
        let cost = profit::cost(function, &machine, value);
        if takes_all || cost > 0.0 {
            let time = cost * function.frequency(survey.program.cfg.blocks[block]);
            found.push((time, Candidate { copies: vec![value], cost }));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|(_, candidate)| candidate).collect()
}

/// The expansion for one computation, with its growth; none if no path turns out to have the value.
fn plan(
    survey: &Survey,
    demand: &demand::Demand,
    goal: NodeId,
    cost: f64,
    allowance: &Allowance,
) -> Result<Option<(Expansion, usize)>, Declined> {
    let (function, node) = (survey.function, &survey.program.nodes[goal]);
    let limit = DRAFT_SLACK * (survey.program.cfg.len() + allowance.growth);
    let expansion = split::expand(survey, demand, limit).ok_or(Declined::Budget)?;
    if expansion.versions.iter().all(|version| version.reuse.is_none()) {
        return Ok(None);
    }
    let (shape, within) = (Shape::of(survey, &expansion.versions), survey.loop_of(node.block));
    let (growth, resists) = (shape.growth(), profit::resists_vectorising(function, node.value));
    if within.is_some_and(|within| loops::is_finished(function, within)) {
        return Err(Declined::Finished);
    } else if growth > allowance.growth {
        return Err(Declined::Budget);
    } else if growth > 0 && function.is_cold(survey.program.cfg.blocks[node.block]) {
        return Err(Declined::Cold);
    } else if !resists
        && survey.may_vectorise(node.block)
        && profit::is_best_left(function, node.value, cost, allowance.is_given)
    {
        return Err(Declined::Vectoriser);
    }
    shape.check(|block| resists && survey.loop_of(block) == within)?;
    if !allowance.is_given && within.is_some() && profit::costs_flags(survey, &expansion, cost) {
        return Err(Declined::Flags);
    }
    let earned = || EXCHANGE_RATE.0 + cost * (1.0 + EXCHANGE_RATE.1 * profit::executions_saved(survey, &shape));
    if !allowance.is_given && growth as f64 > earned() {
        return Err(Declined::Unprofitable(growth));
    }
    Ok(Some((expansion, growth)))
}
