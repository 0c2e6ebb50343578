//! Applies a plan. Each row of the nest becomes:
//!
//!     if (a condition fails) { the original loop } else {
//!         for each older row of a buffer: if it is not good, compute it; compute its ends
//!         compute the first values to be carried
//!         for each piece of the row that fits the buffers { the sweeps; the loop, reading what is kept }
//!         set errno
//!     }

use super::buffers::{self, Shape};
use super::choose::Plan;
use super::declined::Declined;
use super::emit::{BufferRow, Emitter, Point, Walk};
use super::errno::{self, Errno};
use super::graph::{Op, Ref};
use super::guard::{self, Guard};
use super::rings::{self, Rings};
use super::schedule::{Channel, Slot};
use super::storage::{self, Allocation, Budget, Exits};
use super::streams::{Row, Source};
use super::surgery::{Builder, DONE, Outline, home};
use super::{Analysis, Settings, links};
use crate::llvm::{Block, Loop, Opcode, Predicate, Value};
use crate::{OrderedMap, OrderedSet};

/// A row of a buffer to be filled: by a loop at the offset `at`, and one by one at its ends.
#[derive(Clone, Copy)]
struct Fill<'p> {
    channel: &'p Channel,
    slot: Slot,
    row: BufferRow,
    at: i32,
}

/// The iterations from `start` on that one pass over the buffers covers.
#[derive(Clone, Copy)]
struct Piece {
    start: Value,
    length: Value,
}

struct Rewriter<'a, 'f> {
    build: Builder<'a>,
    emitter: Emitter<'a, 'f>,
    plan: &'a Plan,
    /// For each channel that has a buffer, the row of each slot.
    rows: Vec<(&'a Channel, Vec<BufferRow>)>,
}

/// How the plan's buffers use the room that there is.
pub struct Footprint {
    shapes: Vec<Shape>,
    /// The most that they take.
    bytes: u64,
    /// The most iterations that the buffers hold, if a row may have more.
    capacity: Option<u64>,
}

impl Footprint {
    pub const NONE: Self = Self { shapes: Vec::new(), bytes: 0, capacity: None };

    pub fn of(analysis: &Analysis, plan: &Plan, size: u64) -> Result<Self, Declined> {
        let (nest, function, reach) = (&analysis.nest, analysis.nest.function, plan.schedule.reach());
        let buffered = plan.schedule.channels.iter().filter(|channel| channel.has_buffer());
        let shapes: Vec<_> = buffered.map(|channel| Shape::of(analysis, &plan.expressions.graph, channel)).collect();
        let (each, fixed) = Shape::bytes(&shapes);
        let fitting = if reach == 0 { Shape::sweep_length(&shapes, size) } else { size.saturating_sub(fixed) / each };
        let most = function.evolution().max_trips(nest.inner()).filter(|&most| most <= fitting && reach < 2);
        let least = if reach == 0 { 1 } else { nest.trips.as_integer().map_or(plan.min_trips, |trips| trips as u64) };
        if !shapes.is_empty() && fitting < least {
            return Err(Declined::Budget("buffers on the stack"));
        }
        let used = if reach == 2 {
            size
        } else {
            (each * most.unwrap_or(fitting) + fixed).next_multiple_of(storage::ALIGNMENT)
        };
        let capacity = (!shapes.is_empty() && most.is_none()).then_some(fitting);
        // A short last piece would make calls that only the piece before needs, and set errno out of turn.
        let has_gaps = plan.schedule.channels.iter().any(|channel| channel.has_buffer() && channel.widest_gap() > 1);
        if reach == 0 && capacity.is_some() && analysis.errno == Errno::Replayed && has_gaps {
            return Err(Declined::ErrnoObserved);
        }
        Ok(Self { shapes, bytes: used, capacity })
    }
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
    let evolution = function.evolution();
    let outlines: Vec<_> = nest.loops.iter().filter_map(|&each| Outline::of(function, each)).collect();
    let exits = Exits::of(&outlines[reach]);
    let outermost = guard::copyable_levels(nest);
    let height =
        (reach > 0).then(|| nest.trips_of(nest.loops[1])).flatten().filter(|&height| nest.is_known_at(height, 1));

    let (fallback, slots) = function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::new(build, nest);
        let count = |count: u64| evolution.constant(nest.trips.ty(), count as i64);
        if plan.min_trips > 1 {
            guard.require_length(count(plan.min_trips));
        }
        if let Some(height) = height.filter(|_| !settings.force) {
            let span = plan.schedule.channels.iter().map(|channel| channel.lead.at[1] - channel.slots[0].row[1]).max();
            guard.require_that(height, Predicate::UGE, count(2 + span.unwrap_or(0).unsigned_abs() as u64));
        }
        guard.require_assumptions();
        analysis.streams.unproved.iter().for_each(|&(a, b)| guard.require_that(a, Predicate::EQ, b));
        for &(step, size) in &analysis.overlap.wide_steps {
            let [margin, both] = [1, 2].map(|sides| evolution.constant(step.ty(), sides * (size as i64 - 1)));
            guard.require_that(evolution.add(step, margin).expect("of one type"), Predicate::UGT, both);
        }
        let unit_step = |row: &Row| {
            let step = row.byte_step(function).filter(|_| plan.after.assumes_contiguous)?;
            Some((step, evolution.constant(step.ty(), function.size_of(row.ty) as i64)))
        };
        let unit_steps: OrderedSet<_> = analysis.streams.rows.iter().filter_map(unit_step).collect();
        unit_steps.into_iter().for_each(|(step, unit)| guard.require_that(step, Predicate::EQ, unit));
        let tests = analysis.overlap.tests.iter().filter(|test| test.reach <= reach);
        let hulls = tests.map(|test| (test.level, guard.require_apart(test)));
        let narrow_tests: Vec<_> = hulls.filter(|&(level, _)| level < 2).map(|(_, hulls)| hulls).collect();

        let (level, [trips, height]) =
            guard.expand([nest.trips, height.filter(|_| reach == 2).unwrap_or(nest.trips)], usize::MAX);
        let height = (reach == 2).then_some(height);
        let piece_length = footprint.capacity.filter(|_| reach == 0).map(|capacity| build.index(capacity as i64));
        let length = piece_length.map_or(trips, |most| build.call_intrinsic("llvm.umin", &[trips, most]));
        let (buffers, bytes) = buffers::lay_out(build, &footprint.shapes, length, height);
        let may_not_fit = reach > 0 && footprint.capacity.is_some();
        if may_not_fit {
            // Each factor is bounded too, so that their product has not wrapped.
            let size = build.index(footprint.bytes as i64);
            let factors = height
                .into_iter()
                .chain([trips])
                .map(|factor| build.compare(Predicate::ULE, factor, build.index(1 << 20)));
            guard.require(level, build.all(factors.chain([build.compare(Predicate::ULE, bytes, size)])));
        }
        build.insert_before(outlines[0].entry);
        let source = |row: &Row| match (row.source, unit_step(row)) {
            (Source::Memory { start, .. }, Some((_, step))) => Source::Memory { start, step },
            (source, _) => source,
        };
        let walks = analysis.streams.rows.iter().map(|row| Walk::expand(build, source(row))).collect();
        let fallback = guard.version(&outlines, outermost, may_not_fit.then_some(level));

        // From here on the analyses no longer describe the function.
        let mut inner = outlines[0].clone();
        build.insert_before(outlines[reach].entry);
        let allocation = (!buffers.is_empty()).then(|| {
            let most = build.index(footprint.bytes as i64);
            // Rows whose length changes as the nest runs may need all that there is.
            let needed =
                if level >= reach { build.call_intrinsic("llvm.umin", &[build.freeze(bytes), most]) } else { most };
            Allocation::take(build, needed)
        });
        build.insert_before(inner.entry);
        let invariants_at = build.fresh_block("esr.invariants").terminator();
        let failed = matches!(analysis.errno, Errno::Deferred | Errno::Replayed)
            .then(|| build.stack_slot(function.integer_type(1), 1, 1));
        failed.inspect(|&slot| _ = build.store(build.truth(false), slot, 1));
        build.insert_before(inner.entry);
        let graph = &plan.expressions.graph;
        let emitter = Emitter {
            build,
            analysis: &analysis,
            graph,
            walks,
            invariants_at,
            invariants: Default::default(),
            failed,
            is_checked: settings.is_checked,
        };
        let varying_length = [trips].into_iter().filter(|_| level == 0);
        let mut rings = (reach > 0).then(|| Rings::new(build, &outlines, &varying_length.collect::<Vec<_>>(), height));

        rings.iter_mut().for_each(|rings| narrow_tests.iter().for_each(|&hulls| rings.watch_writes(hulls)));

        let mut rewriter = Rewriter { build, emitter, plan, rows: Vec::new() };
        for (channel, buffer) in plan.schedule.channels.iter().filter(|channel| channel.has_buffer()).zip(buffers) {
            let row = |&slot: &Slot| {
                buffer.row(build, allocation.expect("there are buffers").start, graph, channel, slot, rings.as_ref())
            };
            rewriter.rows.push((channel, channel.slots.iter().map(row).collect()));
        }
        let whole = Piece { start: build.index(0), length: trips };
        rings.iter_mut().for_each(|rings| rewriter.inherit_rows(rings, whole));
        let after = rewriter.rewrite_loop(&mut inner, whole, piece_length);
        build.insert_at_end(after);
        rewriter.settle_errno(rings.as_ref());
        match allocation {
            Some(allocation) if reach == 0 => allocation.release(build),
            Some(allocation) => allocation.release_on(build, &exits),
            None => {}
        }
        rewriter.remove_old_instructions();
        (fallback, rings.into_iter().flat_map(|rings| rings.slots).chain(failed).collect::<Vec<_>>())
    });
    if !footprint.shapes.is_empty() {
        budget.reserve(nest.inner().header, Loop { header: outlines[reach].header }, footprint.bytes, fallback);
    }
    function.promote_slots(&slots);
    fallback
}

impl<'a> Rewriter<'a, '_> {
    /// A point that reads from the buffers that stages before `stage` fill, or from none.
    fn point(&self, index: Value, position: Value, stage: Option<usize>) -> Point {
        let mut point = Point::new(index, position);
        for (channel, rows) in &self.rows {
            let is_ready = |slot: &Slot| {
                stage.is_some_and(|stage| channel.stage > stage || stage == 0 && *slot != channel.newest())
            };
            let ready = channel.slots.iter().zip(rows).filter(|(slot, _)| is_ready(slot));
            point.buffered.extend(ready.map(|(slot, &row)| ((channel.lead.node, slot.row), row)));
        }
        point
    }

    /// Computes the values of each row that lie before or beyond the offsets that it has.
    fn fill_ends(&mut self, fills: &[(Fill, i32, i32)], piece: Piece) {
        let end = self.build.binary(Opcode::Add, piece.start, piece.length);
        let (mut first, mut last) = (Point::new(piece.start, self.build.index(0)), Point::new(end, piece.length));
        for &(Fill { channel, slot, row, .. }, low, high) in fills {
            let at = |inner| Ref { node: channel.lead.node, at: slot.row.along(inner) };
            (slot.low..low).for_each(|inner| self.emitter.store(&mut first, at(inner), row));
            (high..slot.high).for_each(|inner| self.emitter.store(&mut last, at(inner), row));
        }
    }

    /// The ends come first, so that their narrow stores are done by the time that wide loads read them.
    fn fill(&mut self, fills: &[Fill], piece: Piece, stage: Option<usize>) -> Outline {
        let build = self.build;
        let extra = fills.iter().map(|fill| fill.slot.high - fill.at).min().unwrap_or(0);
        self.fill_ends(&fills.iter().map(|&fill| (fill, fill.at, fill.at + extra)).collect::<Vec<_>>(), piece);
        let mut point = None;
        let outline = build.repeat(build.count_on(piece.length, extra.into()), "esr.fill", |position| {
            let index =
                if piece.start == build.index(0) { position } else { build.binary(Opcode::Add, piece.start, position) };
            let point = point.insert(self.point(index, position, stage));
            for &Fill { channel, slot, row, at } in fills.iter().rev() {
                self.emitter.store(point, Ref { node: channel.lead.node, at: slot.row.along(at) }, row);
            }
        });
        if self.emitter.is_checked {
            // A vector library rounds differently from the scalar one that the check calls.
            build.set_loop_hint(home(outline.back), "llvm.loop.isvectorized", 1);
        }
        let position = build.position().expect("the block is terminated");
        build.insert_before(outline.entry);
        self.emitter.declare_apart(&point.expect("the body was built"));
        build.insert_before(position);
        outline
    }

    /// Notes in a row of a buffer which rows of memory it stands for, and returns whether it stood for them already.
    fn record(&self, channel: &Channel, slot: Slot, row: BufferRow) -> Value {
        let Emitter { analysis, graph, walks, .. } = &self.emitter;
        let keys = links::recorded(analysis, graph, channel, slot).into_iter().flat_map(|id| {
            let origin =
                walks[id].after(self.build, self.build.index((-analysis.streams.rows[id].at[0]).into()), false);
            [origin].into_iter().chain(walks[id].factor)
        });
        rings::exchange_keys(self.build, row.head, keys.collect())
    }

    /// Makes every older row of every buffer good. Rows that are good under the same condition share a loop.
    fn inherit_rows(&mut self, rings: &mut Rings, whole: Piece) {
        let (build, analysis, graph) = (self.build, self.emitter.analysis, self.emitter.graph);
        let mut groups = OrderedMap::<_, Vec<(Fill, Slot)>>::default();
        for (channel, rows) in &self.rows {
            for ((slot, source), &row) in channel.inheritances().zip(rows) {
                let key = (source.row - slot.row, channel.lead.at.row() - slot.row, channel.reach() == 2);
                groups.entry(key).or_default().push((Fill { channel, slot, row, at: slot.middle() }, source));
            }
        }
        for (channel, rows) in &self.rows {
            self.record(channel, channel.newest(), rows[rows.len() - 1]);
        }
        for ((distance, _, keeps_planes), group) in groups {
            let is_good = if keeps_planes {
                let matches = group.iter().map(|&(fill, _)| self.record(fill.channel, fill.slot, fill.row));
                build.all(matches.chain([rings.has_plane_row(distance)]).collect::<Vec<_>>())
            } else {
                let links = group
                    .iter()
                    .flat_map(|&(fill, source)| links::unproved(analysis, graph, fill.channel, fill.slot, source));
                rings.is_good(&self.emitter, distance, links.collect())
            };
            let back = group.iter().map(|(fill, _)| fill.at - fill.slot.low).min().unwrap_or(0);
            let fills: Vec<_> = group.iter().map(|&(fill, _)| Fill { at: fill.at - back, ..fill }).collect();
            build.when(build.compare(Predicate::EQ, is_good, build.truth(false)), "esr.afresh", || {
                let latch = home(self.fill(&fills, whole, None).back);
                build.set_loop_hint(latch, "llvm.loop.interleave.count", 1);
                build.set_loop_hint(latch, "llvm.loop.unroll.disable", 1);
            });
            self.fill_ends(
                &group.iter().map(|&(fill, source)| (fill, source.low, source.high)).collect::<Vec<_>>(),
                whole,
            );
        }
    }

    fn newest_row(&self, of: &Channel) -> Option<BufferRow> {
        self.rows.iter().find(|(channel, _)| std::ptr::eq(*channel, of)).and_then(|(_, rows)| rows.last().copied())
    }

    /// Returns an empty block that runs after the row.
    fn rewrite_loop(&mut self, inner: &mut Outline, whole: Piece, piece_length: Option<Value>) -> Block {
        let (build, schedule) = (self.build, &self.plan.schedule);
        let carried: Vec<_> = schedule.channels.iter().rev().filter(|channel| channel.stage == 0).collect();
        let mut first = Point::new(whole.start, whole.start);
        let mut chains = Vec::new();
        for &channel in &carried {
            let earlier = (channel.newest().low..channel.lead.at[0])
                .map(|at| Ref { at: channel.lead.at.along(at), ..channel.lead });
            let start = |value: Ref| {
                self.newest_row(channel).inspect(|&row| self.emitter.store(&mut first, value, row));
                (value, self.emitter.value(&mut first, value), build.phi(inner.header, self.emitter.graph.ty(value)))
            };
            chains.push(earlier.map(start).collect::<Vec<_>>());
        }
        chains.iter().flatten().for_each(|&(_, initial, phi)| build.add_incoming(phi, initial, home(inner.entry)));

        let after = build.block_on_exit(inner, "esr.after");
        let index = build.counter(inner, whole.start);
        let pieces = piece_length.map(|length| Pieces::open(build, inner, index, whole.length, length));
        let piece = pieces.as_ref().map_or(whole, |pieces| pieces.current);
        build.insert_before(inner.entry);
        for stage in (1..schedule.stages).rev() {
            let swept = self.rows.iter().filter(|(channel, _)| channel.stage == stage);
            let fills: Vec<_> = swept
                .map(|(channel, rows)| Fill {
                    channel,
                    slot: channel.newest(),
                    row: rows[rows.len() - 1],
                    at: channel.lead.at[0],
                })
                .collect();
            self.fill(&fills, piece, Some(stage));
        }
        let position = if pieces.is_some() { build.counter(inner, build.index(0)) } else { index };

        let mut point = self.point(index, position, Some(0));
        point.values.extend(chains.iter().flatten().map(|&(value, _, phi)| (value, phi)));
        let leads = self.rewrite_body(inner, &carried, &mut point);
        for (chain, lead) in chains.iter().zip(leads) {
            let newer = chain.iter().skip(1).map(|&(.., phi)| phi).chain([lead]);
            chain.iter().zip(newer).for_each(|(&(.., phi), next)| build.add_incoming(phi, next, home(inner.back)));
        }
        build.insert_before(inner.entry);
        self.emitter.declare_apart(&point);
        build.leave_at(inner, position, piece.length, after);

        build.set_loop_hint(home(inner.back), DONE, 1);
        pieces.map_or(after, |pieces| pieces.close(build, inner, after))
    }

    /// Returns the lead of each carried channel.
    fn rewrite_body(&mut self, inner: &Outline, carried: &[&'a Channel], point: &mut Point) -> Vec<Value> {
        let (build, Analysis { streams, body, .. }, graph) = (self.build, self.emitter.analysis, self.emitter.graph);
        // Leads come before every store, which the vectoriser needs of a carried value; so do the loads of written rows.
        let top = inner.header.insertion_point().expect("a header that is no landing pad");
        build.insert_before(top);
        let is_written = |value: Ref| matches!(graph.op(value), Op::Element { stream, .. } if streams.first_row(stream).is_written());
        for &(_, value) in self.plan.schedule.computed.iter().filter(|&&(stage, value)| stage == 0 && is_written(value))
        {
            self.emitter.value(point, value);
        }
        let mut lead = |channel: &&Channel| {
            let value = channel.store.is_none().then(|| self.emitter.value(point, channel.lead))?;
            // The vectoriser does not carry a phi of another block.
            Some(if graph.op(channel.lead) == Op::Gate && channel.carried() > 0 { build.freeze(value) } else { value })
        };
        let leads: Vec<_> = carried.iter().map(&mut lead).collect();

        if self.emitter.is_checked {
            self.check_kept_values(point, inner.back);
        }

        // Found before anything is built, so that the values of one block's phis are built in their order.
        let position = |&(root, _): &(Value, Ref)| match root.opcode() {
            Opcode::PHI if home(root) == inner.header => top,
            Opcode::PHI => home(root).insertion_point().expect("an ordinary block"),
            _ => root,
        };
        let positions: Vec<_> = self.plan.expressions.roots.iter().map(position).collect();
        let mut replacements = Vec::new();
        for (&(root, number), position) in self.plan.expressions.roots.iter().zip(positions) {
            build.insert_before(position);
            replacements.push((root, self.emitter.value(point, number)));
        }
        build.insert_before(inner.back);
        for channel in carried {
            self.newest_row(channel).inspect(|&row| self.emitter.store(point, channel.lead, row));
        }
        self.replay(point);
        body.staying
            .iter()
            .filter(|each| each.may_read_memory() || each.may_write_memory())
            .for_each(|&access| self.emitter.readdress(point, access));
        replacements.into_iter().for_each(|(root, value)| build.replace_uses(root, value));
        carried
            .iter()
            .zip(leads)
            .filter_map(|(channel, lead)| lead.or(channel.store.map(|store| store.operand(0))))
            .collect()
    }

    /// Requires the position before the loop's stores.
    fn check_kept_values(&mut self, point: &mut Point, place: Value) {
        let channels = self.plan.schedule.channels.iter();
        let uses = channels.flat_map(|channel| channel.uses.iter().map(move |&(stage, at)| (channel, stage, at)));
        // What a sweep uses is part of what the loop then uses, and so is checked with that.
        let is_kept =
            |&(channel, stage, at): &(&Channel, usize, _)| stage == 0 && (channel.stage > 0 || at != channel.lead.at);
        let kept: Vec<_> = uses.filter(is_kept).map(|(channel, _, at)| Ref { at, ..channel.lead }).collect();
        self.emitter.check(point, &kept, place);
    }

    /// Once a call may have failed, each iteration ends with all of its calls in their original order.
    fn replay(&mut self, point: &Point) {
        let (build, Some(slot), calls @ [_, ..]) =
            (self.build, self.emitter.failed, &self.plan.expressions.replayed[..])
        else {
            return;
        };
        let branch = build.when(build.load(build.function.integer_type(1), slot, 1), "esr.replay", || {
            let mut again = point.afresh();
            self.emitter.failed = None;
            calls.iter().for_each(|each| self.emitter.repeat_call(&mut again, &each.path, each.call));
            self.emitter.failed = Some(slot);
        });
        build.mark_unlikely(branch, 0);
    }

    fn settle_errno(&self, rings: Option<&Rings>) {
        let (build, function, analysis) = (self.build, self.build.function, self.emitter.analysis);
        let Some(slot) = self.emitter.failed.filter(|_| analysis.errno == Errno::Deferred || rings.is_some()) else {
            return;
        };
        let branch = build.when(build.load(function.integer_type(1), slot, 1), "esr.errno", || {
            if analysis.errno == Errno::Deferred {
                let root = *analysis
                    .nest
                    .body
                    .iter()
                    .find(|&&each| errno::is_square_root(function, each))
                    .expect("a call was deferred");
                build.drop_poison_flags(build.copy(root, &[function.real(root.ty(), -1.0)]));
            } else {
                // The next row must see the failure for itself.
                rings.inspect(|rings| rings.forget());
            }
        });
        build.mark_unlikely(branch, 0);
    }

    fn remove_old_instructions(&self) {
        let Analysis { nest, body, .. } = self.emitter.analysis;
        for &each in nest.body.iter().filter(|each| each.block().is_some() && !body.staying.contains(*each)) {
            if !each.is_terminator() {
                self.build.erase(each);
            } else if !body.keeps_branches && (each.condition().is_some() || each.opcode() == Opcode::Switch) {
                self.build.set_operand(each, 0, self.build.function.zero(each.operand(0).ty()));
            }
        }
    }
}

/// A loop around the sweeps and the loop itself, for rows that are longer than the buffers.
struct Pieces {
    header: Block,
    current: Piece,
    is_last: Value,
    /// Each phi of the inner loop, with the one that carries it from piece to piece.
    phis: Vec<(Value, Value)>,
}

impl Pieces {
    fn open(build: Builder, inner: &Outline, index: Value, trips: Value, most: Value) -> Self {
        let before = home(inner.entry);
        let header = build.split_before(inner.entry, "esr.piece");
        let carry = |phi: Value| {
            let (outer, entry) = (
                build.phi(header, phi.ty()),
                phi.incoming().position(|(_, from)| from == header).expect("the preheader"),
            );
            build.add_incoming(outer, phi.operand(entry), before);
            build.set_operand(phi, entry, outer);
            (phi, outer)
        };
        let phis = inner.header.phis().into_iter().map(carry).collect();
        build.insert_before(inner.entry);
        let start = index.incoming_from(header).expect("the preheader");
        let left = build.binary(Opcode::Sub, trips, start);
        let current = Piece { start, length: build.call_intrinsic("llvm.umin", &[left, most]) };
        Self { header, current, is_last: build.compare(Predicate::ULE, left, most), phis }
    }

    /// `latch` is the empty block after the inner loop; returns another.
    fn close(self, build: Builder, inner: &Outline, latch: Block) -> Block {
        let after = build.split_before(latch.terminator(), "esr.after");
        for (phi, outer) in self.phis {
            build.add_incoming(outer, phi.incoming_from(home(inner.back)).expect("the latch"), latch);
        }
        build.insert_at_end(latch);
        build.branch(self.is_last, after, self.header);
        after
    }
}
