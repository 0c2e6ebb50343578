//! Hoists the loads that LLVM must repeat because a store might change them: the pointer, width and stride of a byte
//! image, or the weights of a filter. A test before the loop shows that no store does.
//!
//!     for (x = 1; x < im->w; x++) out[x] = im->data[x] - im->data[x-1];
//!  => w = im->w; data = im->data; if (out[1..w) misses *im) for (x = 1; x < w; x++) out[x] = data[x] - data[x-1];

use rustc_hash::FxHashSet;

use super::Trial;
use crate::esr::errno;
use crate::esr::guard::Guard;
use crate::esr::nest::{self, Nest};
use crate::esr::overlap::{Comparisons, Span};
use crate::esr::surgery::{Builder, home};
use crate::llvm::{Opcode, Predicate, Value};

/// What is invariant if no store interferes.
#[derive(Default)]
struct Invariants {
    /// In order.
    instructions: Vec<Value>,
    /// Phis that LLVM made of a reloaded value, with their first and their later value.
    phis: Vec<(Value, Value, Value)>,
}

fn find(trial: &Trial) -> Option<Invariants> {
    let (function, inner) = (trial.function, trial.copy);
    let (body, latch, preheader) =
        (inner.instructions(function), nest::sole_exit(function, inner)?, inner.preheader(function)?);
    nest::check_instructions(function, &body).ok()?;
    let sets_errno = body.iter().any(|&each| errno::errors(function, each).is_some());
    let first_write = body.iter().position(Value::may_write_memory).unwrap_or(body.len());
    // A load that stood after a store may be stale until it is tested, and nothing may be read through it before that.
    let (mut hoisted, mut stale, mut found) = (FxHashSet::default(), FxHashSet::default(), Invariants::default());
    loop {
        let count = hoisted.len();
        for (index, &each) in body.iter().enumerate() {
            let is_available = |value: Value| hoisted.contains(&value) || !inner.defines(function, value);
            let is_stale = each.operands().any(|operand| stale.contains(&operand));
            match each.opcode() {
                _ if hoisted.contains(&each) => continue,
                Opcode::PHI if home(each) == inner.header => {
                    let (first, later) = (each.incoming_from(preheader)?, each.incoming_from(latch)?);
                    if !hoisted.contains(&later) || !each.ty().is_integer() && !each.ty().is_pointer() {
                        continue;
                    }
                    found.phis.push((each, first, later));
                    hoisted.insert(each);
                    continue;
                }
                _ if !each.operands().all(is_available) => continue,
                Opcode::Load if is_stale || !function.block_dominates(home(each), latch) || each.ty().is_scalable() => {
                    continue;
                }
                Opcode::Load if sets_errno && function.may_be_errno(each) => continue,
                Opcode::Load
                    if index > first_write
                        && body[..index]
                            .iter()
                            .any(|&write| write.may_write_memory() && function.may_ever_alias(each, write)) =>
                {
                    stale.insert(each);
                }
                Opcode::Load => {}
                _ if each.may_read_memory() || each.opcode() == Opcode::PHI || !function.is_speculatable(each) => {
                    continue;
                }
                _ => stale.extend(is_stale.then_some(each)),
            }
            hoisted.insert(each);
            found.instructions.push(each);
        }
        if hoisted.len() == count {
            return Some(found);
        }
    }
}

/// None if the copy has become unusable.
pub fn hoist(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let Invariants { instructions, phis } = find(trial)?;
    let loads: Vec<_> = instructions.iter().copied().filter(|each| each.opcode() == Opcode::Load).collect();
    if instructions.is_empty() {
        return Some(());
    }
    let was_countable = function.evolution().back_edges(trial.copy).is_some();
    function.edit(|editor| {
        let build = Builder { function, editor };
        phis.iter().for_each(|&(phi, first, _)| build.replace_uses(phi, first));
        build.insert_before(trial.fork);
        for &each in &instructions {
            build.move_before(each, trial.fork);
            if each.opcode() == Opcode::Load {
                // A stale value keeps no promise; its type still says which stores may change it.
                let twin = build.copy(each, &[]);
                build.drop_poison_flags(each);
                build.drop_context_facts(each);
                build.inherit_type_tags(each, &[twin]);
                build.erase(twin);
            } else {
                build.drop_context_facts(each);
            }
        }
        for &(phi, first, later) in &phis {
            trial.require(build, build.compare(Predicate::EQ, first, later));
            build.erase(phi);
        }
    });
    if loads.is_empty() {
        return Some(());
    }

    let nest = Nest::read(function, trial.copy).ok()?;
    let mut comparisons = Comparisons::default();
    for &write in nest.body.iter().filter(|&&each| crate::esr::overlap::is_write(&nest, each)) {
        for &load in loads.iter().filter(|&&load| function.may_ever_alias(load, write)) {
            let read = Span::at(&nest, function.evolution().of(load.operand(0))?, function.size_of(load.ty()))?;
            comparisons.add(&nest, read, Span::of_walk(&nest, write).or_else(|| Span::of_write(&nest, write))?);
        }
    }
    let tests = comparisons.tests(&nest, 0, usize::MAX)?;
    function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::before(build, &nest, trial.fork);
        guard.require_assumptions();
        tests.iter().for_each(|test| guard.require_apart(test));
        guard.take(0).inspect(|&condition| trial.require(build, condition));
    });
    trial.unblocks_vectoriser |= !was_countable || loads.iter().any(|load| load.ty().is_pointer());
    trial.steps.push("hoisted loads that no store changes");
    Some(())
}
