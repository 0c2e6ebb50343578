//! A first look at a loop, before anything is changed: could it gain, and does it need preparing?

use super::channels;
use super::edges;
use super::interior;
use crate::analysis::loops::is_finished;
use crate::llvm::{Function, Loop, Opcode, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::read::guess::Guesser;
use crate::passes::esr::read::nest;
use crate::passes::esr::read::streams::MAX_DISTANCE;

/// The most iterations of one window loop, and the most instructions in a whole window once it is unrolled.
const MAX_WINDOW: u64 = 16;
const MAX_UNROLLED: u64 = 3 * nest::MAX_BODY as u64 / 2;
/// How many earlier accesses each one is compared with.
const LOOKBACK: usize = 32;

pub struct Survey {
    pub needs_preparing: bool,
}

/// Refuses, cheaply, a loop in which nothing can recur.
pub fn survey(function: &Function, inner: Loop) -> Result<Survey, Declined> {
    let body = inner.instructions(function);
    let count = |test: &dyn Fn(Opcode) -> bool| body.iter().filter(|each| test(each.opcode())).count();
    let accesses: Vec<_> = body.iter().copied().filter(Value::is_simple_access).collect();
    let is_costly = |opcode| {
        matches!(
            opcode,
            Opcode::Call
                | Opcode::SIToFP
                | Opcode::UIToFP
                | Opcode::FDiv
                | Opcode::UDiv
                | Opcode::SDiv
                | Opcode::URem
                | Opcode::SRem
                | Opcode::Mul
        )
    };
    let is_load = |value: Value| value.opcode() == Opcode::Load && inner.defines(function, value);
    let delays_load = inner.header.phis().iter().any(|phi| !phi.ty().is_pointer() && phi.operands().any(is_load));
    if count(&is_costly) < 2 && (count(&|opcode| opcode == Opcode::Load) == 0 || accesses.len() < 2 && !delays_load) {
        return Err(Declined::NothingRecurs);
    }
    nest::check_instructions(function, &body)?;
    if inner.exiting_blocks(function).len() != 1 {
        return Err(Declined::SeveralExits);
    }

    let loops = nest::levels(function, inner);
    let mut guesser = Guesser::new(function, &loops);
    let guesses: Vec<_> =
        accesses.iter().map(|access| guesser.value(access.address().expect("an access has one"))).collect();
    let is_shift = |(a, b): (usize, usize)| {
        let levels = guesser.regular_levels(&guesses[a]);
        accesses[a].accessed_type() == accesses[b].accessed_type()
            && (accesses[a].opcode() == Opcode::Load || accesses[b].opcode() == Opcode::Load)
            && guesser.varies(&guesses[a]).has(0)
            && guesses[a]
                .distance_to(&guesses[b], levels, MAX_DISTANCE)
                .is_some_and(|distance| distance != Default::default())
    };
    let is_stencil =
        (0..accesses.len()).flat_map(|a| (a.saturating_sub(LOOKBACK)..a).map(move |b| (a, b))).any(is_shift);
    if !is_stencil && !delays_load && count(&is_costly) < 2 {
        return Err(Declined::NothingRecurs);
    }
    let stores: Vec<_> = accesses.iter().zip(&guesses).filter(|(each, _)| each.opcode() == Opcode::Store).collect();
    let has_channels = (2..=channels::MAX_CHANNELS).contains(&stores.len())
        && stores.iter().all(|&(&store, guess)| {
            guess.step(0).as_constant() == Some((stores.len() as u64 * function.size_of(store.accessed_type())) as f64)
        });
    let evolution = function.evolution();
    let is_fixed = |value: Value| evolution.of(value).is_some_and(|form| evolution.is_invariant(form, inner));
    let needs_preparing = |each: &Value| {
        let is_exit_test =
            each.users().iter().any(|user| user.is_terminator() && user.block() == inner.latch(function));
        let is_constant_phi = each.opcode() == Opcode::PHI
            && each.block() == Some(inner.header)
            && !each.operands().any(|input| inner.defines(function, input));
        each.opcode() == Opcode::Load && is_fixed(each.operand(0))
            || is_constant_phi
            || !interior::row_tests(function, inner, &mut guesser, *each).is_empty()
            || !is_exit_test && edges::boundary(function, inner, &mut guesser, *each).is_some()
    };
    Ok(Survey { needs_preparing: (is_stencil || delays_load) && (has_channels || body.iter().any(needs_preparing)) })
}

/// The instructions of a loop with its inner loops unrolled, if all of those are short and of constant length.
fn unrolled_size(function: &Function, outer: Loop, depth: usize) -> Option<u64> {
    let extra = |inner: Loop| {
        let trips = window_trips(function, inner).filter(|_| depth < 4)?;
        // A loop that has been rewritten may use buffers, which its copies would not have reserved.
        if is_finished(function, inner) {
            return None;
        }
        Some(
            (trips * unrolled_size(function, inner, depth + 1)?)
                .saturating_sub(inner.instructions(function).len() as u64),
        )
    };
    let size = outer.instructions(function).len() as u64
        + outer.children(function).into_iter().map(extra).sum::<Option<u64>>()?;
    (size <= MAX_UNROLLED).then_some(size)
}

pub fn window_trips(function: &Function, each: Loop) -> Option<u64> {
    let back_edges = function.evolution().back_edges(each)?.as_integer()?;
    u64::try_from(back_edges).ok().map(|count| count + 1).filter(|&trips| trips <= MAX_WINDOW)
}

/// The loop that slides a window over an array, if `inner` is one of the short constant loops that walk the window.
pub fn around_window(function: &Function, inner: Loop) -> Option<Loop> {
    let outer = inner
        .ancestry(function)
        .take(5)
        .find(|&each| window_trips(function, each).is_none())
        .filter(|&outer| outer != inner)?;
    if outer.children(function).len() > 8 || is_finished(function, outer) {
        return None;
    }
    unrolled_size(function, outer, 0)?;
    nest::check_instructions(function, &outer.instructions(function)).ok()?;
    // Some window loop walks an array that the outer loop walks too.
    let slides = |window: Loop| {
        let mut guesser = Guesser::new(function, &[window, outer]);
        let mut loads = inner.instructions(function).into_iter().filter(|each| each.opcode() == Opcode::Load);
        loads.any(|load| {
            let address = guesser.value(load.operand(0));
            guesser.varies(&address).has(0)
                && address.step(0).as_constant() != Some(0.0)
                && address.step(1).as_constant().is_some_and(|step| step != 0.0)
        })
    };
    inner.ancestry(function).take_while(|&each| each != outer).any(slides).then_some(outer)
}
