//! Applies a plan to a nest:
//!
//!     if (a condition fails) { the original } else { take the buffers; for each row { see `row` }; give them back }

use index_vec::IndexVec;

use super::buffers::{self, Buffer};
use super::conditions::{self, Hulls};
use super::guard::{self, Guard};
use super::pieces::Piece;
use super::rings::Rings;
use super::row::Rewriter;
use super::storage::{Allocation, Exits};
use super::surgery::{Builder, Outline};
use super::values::{Emitter, Walk};
use crate::llvm::{Block, Loop, Scev, Value};
use crate::passes::esr::decide::budget::Budget;
use crate::passes::esr::decide::choose::Plan;
use crate::passes::esr::decide::footprint::Footprint;
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::streams::{Row, RowId, Source};
use crate::passes::esr::settings::Settings;

struct Rewrite<'a, 'f> {
    analysis: &'a Analysis<'f>,
    plan: &'a Plan,
    footprint: &'a Footprint,
    settings: &'a Settings,
    /// The nest's loops, innermost first.
    outlines: Vec<Outline>,
    /// The outermost level across which values are kept.
    reach: usize,
}

/// The nest's measures, as the program computes them before the loop at `level`.
struct Sizes {
    level: usize,
    trips: Value,
    /// The rows of a plane, if planes are kept.
    height: Option<Value>,
    /// The most iterations in one piece, if a row may need several.
    piece_length: Option<Value>,
    buffers: Vec<Buffer>,
    bytes: Value,
}

/// Returns the copy of the loop that runs when its rows do not fit the buffers, if there is one.
pub fn apply(
    analysis: Analysis,
    plan: &Plan,
    footprint: &Footprint,
    settings: &Settings,
    budget: &mut Budget,
) -> Option<Block> {
    let (nest, function, reach) = (&analysis.nest, analysis.nest.function, plan.schedule.reach());
    debug_assert!(reach <= analysis.reach, "memory allows reuse that far");
    debug_assert!(reach == 0 || !footprint.shapes.is_empty(), "earlier rows are kept in buffers");
    let outlines: Vec<_> = nest.loops.iter().filter_map(|&each| Outline::of(function, each)).collect();
    debug_assert_eq!(outlines.len(), nest.loops.len(), "the nest is canonical");
    let (exits, outermost) = (Exits::of(&outlines[reach]), guard::copyable_levels(nest));
    let height = if reach > 0 { nest.trips_of(nest.loops[1]).filter(|&rows| nest.is_known_at(rows, 1)) } else { None };
    let this = Rewrite { analysis: &analysis, plan, footprint, settings, outlines, reach };

    let (fallback, slots) = function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::new(build, nest);
        conditions::require_size(&mut guard, &analysis, plan, height.filter(|_| !settings.force));
        conditions::require_rows(&mut guard, &analysis, plan);
        let narrow_tests = conditions::require_apart(&mut guard, &analysis, reach);
        let sizes = this.measure(build, &guard, height);
        let may_not_fit = reach > 0 && footprint.capacity.is_some();
        if may_not_fit {
            let extents = sizes.height.into_iter().chain([sizes.trips]);
            guard.require(sizes.level, conditions::fits(build, footprint, sizes.bytes, extents));
        }
        let walks = this.walks(build);
        let fallback = guard.version(&this.outlines, outermost, may_not_fit.then_some(sizes.level));
        // From here on the analyses no longer describe the function.
        (fallback, this.rewrite(build, &sizes, walks, &narrow_tests, &exits))
    });
    if !footprint.shapes.is_empty() {
        budget.reserve(nest.inner().header, Loop { header: this.outlines[reach].header }, footprint.bytes, fallback);
    }
    function.promote_slots(&slots);
    fallback
}

impl Rewrite<'_, '_> {
    /// Leaves the position where the sizes are known.
    fn measure(&self, build: Builder, guard: &Guard, height: Option<Scev>) -> Sizes {
        let (count, keeps_planes) = (self.analysis.nest.trips, self.reach == 2);
        let (level, [trips, rows]) =
            guard.expand([count, height.filter(|_| keeps_planes).unwrap_or(count)], usize::MAX);
        let height = keeps_planes.then_some(rows);
        let piece_length = self.footprint.capacity.filter(|_| self.reach == 0).map(|most| build.index(most as i64));
        let length = piece_length.map_or(trips, |most| build.call_intrinsic("llvm.umin", &[trips, most]));
        let (buffers, bytes) = buffers::lay_out(build, &self.footprint.shapes, length, height);
        Sizes { level, trips, height, piece_length, buffers, bytes }
    }

    fn walks(&self, build: Builder) -> IndexVec<RowId, Walk> {
        build.insert_before(self.outlines[0].entry);
        let source = |row: &Row| match (row.source, conditions::unit_step(self.analysis, self.plan, row)) {
            (Source::Memory { start, .. }, Some((_, step))) => Source::Memory { start, step },
            (source, _) => source,
        };
        self.analysis.streams.rows.iter().map(|row| Walk::expand(build, source(row))).collect()
    }

    fn allocate(&self, build: Builder, sizes: &Sizes) -> Allocation {
        build.insert_before(self.outlines[self.reach].entry);
        let most = build.index(self.footprint.bytes as i64);
        // Rows whose length changes as the nest runs may need all that there is.
        let is_known = sizes.level >= self.reach;
        Allocation::take(
            build,
            if is_known { build.call_intrinsic("llvm.umin", &[build.freeze(sizes.bytes), most]) } else { most },
        )
    }

    fn emitter<'a>(&'a self, build: Builder<'a>, walks: IndexVec<RowId, Walk>) -> Emitter<'a, 'a> {
        let (analysis, entry) = (self.analysis, self.outlines[0].entry);
        build.insert_before(entry);
        let invariants_at = build.fresh_block("esr.invariants").terminator();
        let failed = matches!(analysis.errno, Errno::Deferred | Errno::Replayed)
            .then(|| build.stack_slot(build.function.integer_type(1), 1, 1));
        failed.inspect(|&slot| _ = build.store(build.truth(false), slot, 1));
        build.insert_before(entry);
        let (graph, is_checked) = (&self.plan.expressions.graph, self.settings.is_checked);
        Emitter { build, analysis, graph, walks, invariants_at, invariants: Default::default(), failed, is_checked }
    }

    fn rings<'a>(&'a self, build: Builder<'a>, sizes: &Sizes, narrow_tests: &[Hulls]) -> Rings<'a> {
        let varying_length = if sizes.level == 0 { &[sizes.trips][..] } else { &[] };
        let mut rings = Rings::new(build, &self.outlines, varying_length, sizes.height);
        narrow_tests.iter().for_each(|&hulls| rings.watch_writes(hulls));
        rings
    }

    /// Returns the stack slots that are to become SSA values.
    fn rewrite(
        &self,
        build: Builder,
        sizes: &Sizes,
        walks: IndexVec<RowId, Walk>,
        narrow_tests: &[Hulls],
        exits: &Exits,
    ) -> Vec<Value> {
        let (plan, graph) = (self.plan, &self.plan.expressions.graph);
        let allocation = (!sizes.buffers.is_empty()).then(|| self.allocate(build, sizes));
        let mut rewriter = Rewriter { build, emitter: self.emitter(build, walks), plan, rows: Vec::new() };
        let mut rings = (self.reach > 0).then(|| self.rings(build, sizes, narrow_tests));
        let place = (rings.as_ref().map(|rings| rings.age), rings.as_ref().and_then(Rings::turn));
        for (channel, buffer) in
            plan.schedule.channels.iter().filter(|channel| channel.has_buffer()).zip(&sizes.buffers)
        {
            let start = allocation.expect("there are buffers").start;
            let rows = channel.slots.iter().map(|&slot| buffer.row(build, start, graph, channel, slot, place));
            rewriter.rows.push((channel, rows.collect()));
        }
        let whole = Piece { start: build.index(0), length: sizes.trips };
        rings.iter_mut().for_each(|rings| rewriter.inherit_rows(rings, whole));
        let after = rewriter.rewrite_loop(&mut self.outlines[0].clone(), whole, sizes.piece_length);
        build.insert_at_end(after);
        rewriter.settle_errno(rings.as_ref());
        match allocation {
            Some(allocation) if self.reach == 0 => allocation.release(build),
            Some(allocation) => allocation.release_on(build, exits),
            None => {}
        }
        rewriter.remove_old_instructions();
        rings.into_iter().flat_map(|rings| rings.slots).chain(rewriter.emitter.failed).collect()
    }
}
