//! Walks a collapsed nest as rows again. OpenMP's `collapse` makes such loops, and people write them too.
//!
//!     for (x = first; x < end; x++) body(x / d, x % d);
//!  => for (x = first; x < end; )
//!       if (x % d == 0 && end - x >= d) { for (q over the whole rows left) for (r = 0; r < d; r++) body(q, r); }
//!       else                            { for (r over what is left of this row) body(x / d, r); }
//!
//! The iterations are the same, in the same order, and whatever the loop carries is handed from piece to piece. A test
//! before the loop makes sure that `d` is positive and that `x` is never negative, so signed and unsigned division
//! agree and nothing wraps. Short rows and short shares run the original.
//!
//! With three loops collapsed, `q` is divided in its turn, and the loop over whole rows gets the same treatment.

use super::{Growth, LONG, is_open, is_plain, still_exists, with_inner_loops};
use crate::analysis::loops;
use crate::llvm::{Block, Flags, Function, Loop, Opcode, Predicate, Remark, Scev, Value};
use crate::passes::esr::emit::surgery::{Builder, Outline, Twins, home};
use crate::passes::esr::read::nest;
use crate::passes::esr::settings::Settings;
use crate::passes::esr::shape::{survey, trial};

/// Shorter rows and shares do not repay the start of their loops.
const MIN_ROW: i64 = 8;
const MIN_SHARE: i64 = 16;
/// The quotients that are tried in one loop.
const MAX_QUOTIENTS: usize = 8;

/// A quotient or a remainder, in any of the forms that LLVM gives it.
#[derive(Clone, Copy)]
struct Division {
    result: Value,
    dividend: Value,
    divisor: Value,
    is_quotient: bool,
}

/// Clang divides by the size of a plane first, and what remains of that by the length of a row.
struct Planes {
    size: Value,
    remainder: Value,
}

struct Collapsed {
    /// Counts up by one from `first`.
    position: Value,
    first: Scev,
    back_edges: Scev,
    row_length: Value,
    planes: Option<Planes>,
    /// All of the loop's divisions by invariants.
    divisions: Vec<Division>,
    is_innermost: bool,
}

pub(super) fn walk_as_rows(function: &Function, settings: Settings, growth: &mut Growth) -> bool {
    let mut has_changed = false;
    let mut work: Vec<_> = function.loops().into_iter().map(|each| (each, false)).collect();
    while let Some((each, is_made_here)) = work.pop() {
        let is_candidate = still_exists(function, each)
            && !divisions(function, each, is_made_here).is_empty()
            && is_open(function, settings, each)
            && read(function, each, is_made_here).is_some()
            && is_plain(function, each)
            && may_gain(function, settings, each);
        if !is_candidate || !each.canonicalise(function) {
            continue;
        }
        let (Some(collapsed), Some(outline)) = (read(function, each, is_made_here), Outline::of(function, each)) else {
            continue;
        };
        let is_ready = |value| function.evolution().is_expandable(value, outline.entry);
        if !is_ready(collapsed.first) || !is_ready(collapsed.back_edges) {
            continue;
        }
        if !growth.allows(2 * each.instructions(function).len()) {
            let message = "not walked as rows: over the budget for the growth of one function";
            function.remark(|| Remark::missed("Budget", each.header.terminator(), message).about_loop());
            continue;
        }
        let unit = if is_made_here { "planes" } else { "rows" };
        let message = format!("walked the collapsed loop as {unit}, without a division for each iteration");
        function.remark(|| Remark::passed("Uncollapsed", each.header.terminator(), message).about_loop());
        let rows = function.edit(|editor| rewrite(Builder { function, editor }, &collapsed, &outline));
        if !collapsed.is_innermost {
            trial::mark_done(function, each);
        }
        if !is_made_here && collapsed.is_innermost {
            work.push((rows, true));
        }
        has_changed = true;
    }
    has_changed
}

/// An innermost loop loses its divisions. Any other gains only if values may recur from row to row.
fn may_gain(function: &Function, settings: Settings, outer: Loop) -> bool {
    let mut innermost = with_inner_loops(function, outer).into_iter().filter(|each| each.children(function).is_empty());
    settings.force || innermost.any(|each| each == outer || survey::survey(function, each).is_ok())
}

fn as_division(function: &Function, result: Value) -> Option<Division> {
    let (opcode, ty) = (result.opcode(), result.ty());
    let power = |bits: i64| (1..i64::from(ty.bits()) - 1).contains(&bits).then(|| function.integer(ty, 1 << bits));
    let divisor = match opcode {
        _ if !ty.is_integer() || !(16..=64).contains(&ty.bits()) => return None,
        Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem => result.operand(1),
        Opcode::LShr | Opcode::AShr => power(result.operand(1).as_integer()?)?,
        Opcode::And => {
            let mask = result.operand(1).as_integer()?;
            power(mask.trailing_ones().into()).filter(|_| mask.count_ones() == mask.trailing_ones())?
        }
        _ => return None,
    };
    let is_quotient = !matches!(opcode, Opcode::URem | Opcode::SRem | Opcode::And);
    Some(Division { result, dividend: result.operand(0), divisor, is_quotient })
}

/// Those by invariants, unless they lack a quotient that the loop itself takes.
fn divisions(function: &Function, of: Loop, looks_inside: bool) -> Vec<Division> {
    let is_own = |block: &Block| looks_inside || function.loop_of(*block) == Some(of);
    let all = of.blocks(function).into_iter().filter(is_own).flat_map(|block| block.instructions());
    let by_invariant = |each: &Division| !of.defines(function, each.divisor) && of.defines(function, each.dividend);
    let found: Vec<_> = all.filter_map(|each| as_division(function, each)).filter(by_invariant).collect();
    if found.iter().any(|each| each.is_quotient && has_remainder(&found, each)) { found } else { Vec::new() }
}

/// The loop takes the remainder too, or multiplies the quotient back to get it.
fn has_remainder(divisions: &[Division], quotient: &Division) -> bool {
    let is_twin = |other: &Division| {
        !other.is_quotient
            && (other.dividend, other.divisor) == (quotient.dividend, quotient.divisor)
            // A mask that leads to no address picks a bit of a word.
            && (other.result.opcode() != Opcode::And || leads_to_address(other.result, 4))
    };
    let is_divisor = |factor: Value| match (factor.as_integer(), quotient.divisor.as_integer()) {
        (Some(factor), Some(divisor)) => factor.unsigned_abs() == divisor.unsigned_abs(),
        _ => factor == quotient.divisor,
    };
    let multiplies_back = |user: &Value| user.opcode() == Opcode::Mul && user.operands().any(is_divisor);
    divisions.iter().any(is_twin) || quotient.result.users().iter().any(multiplies_back)
}

fn leads_to_address(index: Value, depth: usize) -> bool {
    index.users().into_iter().any(|user| match user.opcode() {
        Opcode::GetElementPtr => true,
        Opcode::Add | Opcode::Or | Opcode::ZExt | Opcode::SExt => depth > 0 && leads_to_address(user, depth - 1),
        _ => false,
    })
}

fn read(function: &Function, each: Loop, looks_inside: bool) -> Option<Collapsed> {
    let (evolution, latch) = (function.evolution(), nest::sole_exit(function, each)?);
    let divisions = divisions(function, each, looks_inside);
    let is_innermost = each.children(function).is_empty();
    let is_certain = |quotient: &Division| function.block_dominates(home(quotient.result), latch);
    let counts_up = |quotient: &Division| {
        let (first, step) = evolution.of(quotient.dividend)?.affine_in(each)?;
        (step.as_integer() == Some(1)).then_some((*quotient, first))
    };
    let quotients = || divisions.iter().filter(|each| each.is_quotient).take(MAX_QUOTIENTS);
    let paired = || quotients().filter(|each| is_certain(each) && has_remainder(&divisions, each));
    let (outer, first) = paired().find_map(counts_up)?;
    let (position, back_edges) = (outer.dividend, evolution.back_edges(each)?);

    let is_remainder = |value: Value| {
        let as_written = divisions.iter().any(|other| {
            !other.is_quotient && (other.result, other.dividend, other.divisor) == (value, position, outer.divisor)
        });
        let as_difference = || {
            let whole = evolution.mul(evolution.of(outer.result)?, evolution.of(outer.divisor)?)?;
            Some(evolution.sub(evolution.of(position)?, whole)? == evolution.of(value)?)
        };
        as_written || as_difference() == Some(true)
    };
    let (row_length, planes) = match paired().find(|inner| is_remainder(inner.dividend)) {
        Some(inner) => (inner.divisor, Some(Planes { size: outer.divisor, remainder: inner.dividend })),
        None => (outer.divisor, None),
    };
    let is_short = is_innermost && row_length.as_integer().is_some_and(|length| length < MIN_ROW);
    if is_short
        || is_innermost && loops::has_inner_cycle(function, each)
        || !back_edges.ty().is_integer()
        || back_edges.ty().bits() > 64
    {
        return None;
    }
    Some(Collapsed { position, first, back_edges, row_length, planes, divisions, is_innermost })
}

/// The values that the new loops start from, all of the position's type.
struct Share {
    first: Value,
    end: Value,
    row_length: Value,
    /// The rows in a plane, with [`Planes`].
    plane_height: Option<Value>,
}

/// Arithmetic whose result the guard keeps between zero and the largest signed number.
fn exact(build: Builder, opcode: Opcode, a: Value, b: Value) -> Value {
    let result = build.binary(opcode, a, b);
    if result != a && result != b {
        build.set_flags(result, Flags::NSW | Flags::NUW);
    }
    result
}

/// Builds the share, and the test that it is fit to be walked as rows.
fn guard(build: Builder, collapsed: &Collapsed) -> (Share, Value) {
    let (function, ty) = (build.function, collapsed.position.ty());
    let (wide, number) = (function.integer_type(64), |value| function.integer(ty, value));
    let (min_row, min_share) = if collapsed.is_innermost { (MIN_ROW, MIN_SHARE) } else { (1, 1) };
    let first = build.freeze(build.expand(collapsed.first));
    let back_edges = build.cast(Opcode::ZExt, build.freeze(build.expand(collapsed.back_edges)), wide);
    // An innermost loop divides by it at once, so it is no poison. Any other might never get that far.
    let row_length = if collapsed.is_innermost { collapsed.row_length } else { build.freeze(collapsed.row_length) };
    let room = build.binary(Opcode::Sub, number(i64::MAX >> (64 - ty.bits())), first);
    let mut conditions = vec![
        build.compare(Predicate::SGE, row_length, number(min_row)),
        build.compare(Predicate::SGE, first, number(0)),
        build.compare(Predicate::UGE, back_edges, function.integer(wide, min_share - 1)),
        build.compare(Predicate::ULT, back_edges, build.cast(Opcode::ZExt, room, wide)),
    ];
    let plane_height = collapsed.planes.as_ref().map(|planes| {
        let (size, divisor) = (build.freeze(planes.size), build.call_intrinsic("llvm.smax", &[row_length, number(1)]));
        conditions.push(build.compare(Predicate::SGT, size, number(0)));
        conditions.push(build.compare(Predicate::EQ, build.binary(Opcode::URem, size, divisor), number(0)));
        build.binary(Opcode::UDiv, size, divisor)
    });
    let end = build.plus(build.binary(Opcode::Add, first, build.cast(Opcode::Trunc, back_edges, ty)), 1);
    (Share { first, end, row_length, plane_height }, build.all(conditions))
}

/// What passes from one piece of the share to the next: the inputs of the header's phis, then those of the exit's.
struct Handed {
    values: Vec<Value>,
    carried: usize,
}

/// Returns the loop over whole rows.
fn rewrite(build: Builder, collapsed: &Collapsed, outline: &Outline) -> Loop {
    let (fork, latch, exit) = (home(outline.entry), home(outline.back), outline.exit());
    let (carried, leaving) = (outline.header.phis(), exit.phis());
    let inputs = |from: Block, phis: &[Value]| -> Vec<_> {
        phis.iter().map(|phi| phi.incoming_from(from).expect("the loop is canonical")).collect()
    };
    let initial = inputs(fork, &carried);
    let handed = Handed { values: [inputs(latch, &carried), inputs(latch, &leaving)].concat(), carried: carried.len() };

    build.insert_before(outline.entry);
    let (share, is_fit) = guard(build, collapsed);
    let original = build.split_before(outline.entry, "esr.enter");
    let [piece, whole, part, next] =
        ["esr.piece", "esr.whole", "esr.part", "esr.next"].map(|name| build.new_block(name, original));
    build.insert_at_end(fork);
    build.branch(is_fit, piece, original);

    let (at, zero) = (build.phi(piece, share.first.ty()), build.function.zero(share.first.ty()));
    let state: Vec<_> = carried.iter().map(|phi| build.phi(piece, phi.ty())).collect();
    build.insert_at_end(piece);
    let [row, column] = [Opcode::UDiv, Opcode::URem].map(|opcode| build.binary(opcode, at, share.row_length));
    let left = exact(build, Opcode::Sub, share.end, at);
    let has_row = build.compare(Predicate::SGE, left, share.row_length);
    build.branch(build.all([build.compare(Predicate::EQ, column, zero), has_row]), whole, part);

    let after = build.phi(next, at.ty());
    let results: Vec<_> = handed.values.iter().map(|value| build.phi(next, value.ty())).collect();
    let finish = |twins: &Twins, from: Block, length: Value| {
        build.add_incoming(after, exact(build, Opcode::Add, at, length), from);
        results.iter().zip(&handed.values).for_each(|(&phi, &value)| build.add_incoming(phi, twins.of(value), from));
    };
    let walker = Walker { build, collapsed, outline, share: &share };

    build.insert_at_end(part);
    let rest = exact(build, Opcode::Sub, share.row_length, column);
    let length = build.call_intrinsic("llvm.smin", &[left, rest]);
    let twins = walker.row(&state, row, column, exact(build, Opcode::Add, column, length));
    finish(&twins, build.current_block(), length);
    build.jump(next);

    build.insert_at_end(whole);
    let count = build.binary(Opcode::UDiv, left, share.row_length);
    let (twins, rows) = walker.rows(&state, &handed, row, exact(build, Opcode::Add, row, count), next);
    finish(&twins, build.current_block(), exact(build, Opcode::Mul, count, share.row_length));

    build.insert_at_end(next);
    build.branch(build.compare(Predicate::EQ, after, share.end), exit, piece);
    let starts = [(at, share.first, after)].into_iter();
    for (phi, start, later) in
        starts.chain((0..state.len()).map(|index| (state[index], initial[index], results[index])))
    {
        build.add_incoming(phi, start, fork);
        build.add_incoming(phi, later, next);
    }
    leaving.iter().zip(&results[handed.carried..]).for_each(|(&phi, &result)| build.add_incoming(phi, result, next));
    rows
}

/// Makes the copies of the loop. Each starts in the current block, which is unfinished.
struct Walker<'a> {
    build: Builder<'a>,
    collapsed: &'a Collapsed,
    outline: &'a Outline,
    share: &'a Share,
}

impl Walker<'_> {
    /// Walks the rows `first..end`, then goes to `next`. The position ends in their latch.
    fn rows(&self, state: &[Value], handed: &Handed, first: Value, end: Value, next: Block) -> (Twins, Loop) {
        let (build, before) = (self.build, self.build.current_block());
        let header = build.new_block("esr.rows", next);
        build.jump(header);
        let row = build.phi(header, first.ty());
        let own: Vec<_> = state.iter().map(|value| build.phi(header, value.ty())).collect();
        build.insert_at_end(header);
        let twins = self.row(&own, row, build.function.zero(row.ty()), self.share.row_length);
        let (latch, below) =
            (build.current_block(), exact(build, Opcode::Add, row, build.function.integer(row.ty(), 1)));
        build.branch(build.compare(Predicate::EQ, below, end), next, header);
        let carried = (0..own.len()).map(|index| (own[index], state[index], twins.of(handed.values[index])));
        for (phi, start, later) in carried.chain([(row, first, below)]) {
            build.add_incoming(phi, start, before);
            build.add_incoming(phi, later, latch);
        }
        (twins, Loop { header })
    }

    /// Walks the columns `first..end` of a row. The position ends in a new, unfinished block after it.
    fn row(&self, state: &[Value], row: Value, first: Value, end: Value) -> Twins {
        let (build, before) = (self.build, self.build.current_block());
        let mut twins = build.copy_loop(self.outline, ".row");
        let preheader = home(twins.outline.entry);
        build.insert_at_end(before);
        build.jump(preheader);
        for (phi, &start) in twins.outline.header.phis().into_iter().zip(state) {
            build.remove_incoming(phi, preheader);
            build.add_incoming(phi, start, preheader);
        }
        let column = build.phi(twins.outline.header, row.ty());
        build.insert_before(twins.outline.back);
        build.add_incoming(column, first, preheader);
        let beside = exact(build, Opcode::Add, column, build.function.integer(row.ty(), 1));
        build.add_incoming(column, beside, home(twins.outline.back));
        let (after, hints) =
            (build.new_block("esr.row.end", self.outline.header), twins.outline.back.metadata("llvm.loop"));
        build.leave_at(&mut twins.outline, column, end, after);
        build.set_metadata(twins.outline.back, "llvm.loop", hints);
        build.set_loop_hint(home(twins.outline.back), LONG, 1);
        self.replace_divisions(&twins, row, column);
        build.insert_at_end(after);
        twins
    }

    fn replace_divisions(&self, twins: &Twins, row: Value, column: Value) {
        let (build, collapsed, row_length) = (self.build, self.collapsed, self.share.row_length);
        let replace = |dividend: Value, divisor: Value, quotient: Value, remainder: Value| {
            for each in collapsed.divisions.iter().filter(|each| (each.dividend, each.divisor) == (dividend, divisor)) {
                build.replace_uses(twins.of(each.result), if each.is_quotient { quotient } else { remainder });
            }
        };
        let place_in = |row: Value| {
            build.insert_before(twins.outline.entry);
            let start = exact(build, Opcode::Mul, row, row_length);
            build.insert_before(twins.outline.header.insertion_point().expect("a header has room"));
            exact(build, Opcode::Add, start, column)
        };
        replace(collapsed.position, collapsed.row_length, row, column);
        if let (Some(planes), Some(height)) = (&collapsed.planes, self.share.plane_height) {
            build.insert_before(twins.outline.entry);
            let [plane, row_in_plane] = [Opcode::UDiv, Opcode::URem].map(|opcode| build.binary(opcode, row, height));
            let place = place_in(row_in_plane);
            replace(planes.remainder, collapsed.row_length, row_in_plane, column);
            replace(collapsed.position, planes.size, plane, place);
            build.replace_uses(twins.of(planes.remainder), place);
        }
        build.replace_uses(twins.of(collapsed.position), place_in(row));
    }
}
