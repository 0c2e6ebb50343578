//! Rewrites one row of a nest:
//!
//!     for each older row of a buffer: if it is not good, compute it; compute its ends
//!     compute the first values to be carried
//!     for each piece of the row that fits the buffers { the sweeps; the loop, reading what is kept }
//!     set errno

use super::buffers::BufferRow;
use super::pieces::{Piece, Pieces};
use super::rings::{self, Rings};
use super::surgery::{Builder, Outline, home};
use super::values::{Emitter, Point, is_strict_float_division};
use crate::OrderedMap;
use crate::analysis::loops::DONE;
use crate::llvm::{Block, Opcode, Predicate, Value};
use crate::passes::esr::decide::choose::Plan;
use crate::passes::esr::decide::links;
use crate::passes::esr::decide::schedule::{Channel, Margins, Slot};
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::graph::{Op, Ref};
use crate::passes::esr::read::library;

/// A row of a buffer to be filled: by a loop at the offset `at`, and one by one at its ends.
#[derive(Clone, Copy)]
struct Fill<'p> {
    channel: &'p Channel,
    slot: Slot,
    row: BufferRow,
    at: i32,
}

pub struct Rewriter<'a, 'f> {
    pub build: Builder<'a>,
    pub emitter: Emitter<'a, 'f>,
    pub plan: &'a Plan,
    /// For each channel that has a buffer, the row of each slot.
    pub rows: Vec<(&'a Channel, Vec<BufferRow>)>,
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
        let (mut first, mut last) =
            (Point::at_edge(piece.start, self.build.index(0)), Point::at_edge(end, piece.length));
        for &(Fill { channel, slot, row, .. }, low, high) in fills {
            let at = |inner| Ref { node: channel.lead.node, at: slot.row.along(inner) };
            (slot.low..low).for_each(|inner| self.emitter.store(&mut first, at(inner), row));
            (high..slot.high).for_each(|inner| self.emitter.store(&mut last, at(inner), row));
        }
    }

    /// The ends come first, so that their narrow stores are done by the time that wide loads read them.
    fn fill(&mut self, fills: &[Fill], piece: Piece, stage: Option<usize>) -> Outline {
        let build = self.build;
        let extra = Margins::shared(fills.iter().map(|fill| fill.slot.around(fill.at))).on;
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
    pub fn inherit_rows(&mut self, rings: &mut Rings, whole: Piece) {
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
            let back = Margins::shared(group.iter().map(|(fill, _)| fill.slot.around(fill.at))).back;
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
    pub fn rewrite_loop(&mut self, inner: &mut Outline, whole: Piece, piece_length: Option<Value>) -> Block {
        let (build, schedule) = (self.build, &self.plan.schedule);
        let carried: Vec<_> = schedule.channels.iter().rev().filter(|channel| channel.stage == 0).collect();
        let mut first = Point::at_edge(whole.start, whole.start);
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
        let divides = |(stage, value): &&(usize, Ref)| {
            *stage == 0 && is_strict_float_division(&self.emitter.graph.nodes[value.node])
        };
        point.stays_scalar = !self.plan.after.is_vectorised && schedule.computed.iter().filter(divides).count() > 1;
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

    pub fn settle_errno(&self, rings: Option<&Rings>) {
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
                    .find(|&&each| library::is_square_root(function, each))
                    .expect("a call was deferred");
                build.drop_poison_flags(build.copy(root, &[function.real(root.ty(), -1.0)]));
            } else {
                // The next row must see the failure for itself.
                rings.inspect(|rings| rings.forget());
            }
        });
        build.mark_unlikely(branch, 0);
    }

    pub fn remove_old_instructions(&self) {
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
