//! Merges interleaved channels that are all treated alike into one longer row, which vectorises without shuffles.
//!
//!     for (x = 1; x < w; x++) { o[x].r = a[x].r - a[x-1].r;  o[x].g = a[x].g - a[x-1].g;  o[x].b = ... }
//!  => for (i = 3; i < 3*w; i++) o[i] = a[i] - a[i-3];
//!
//! The loop does nothing but store the channels, and reads nothing that it stores, so their order does not matter.

use rustc_hash::FxHashMap;

use super::trial::Trial;
use crate::OrderedMap;
use crate::llvm::{Opcode, Predicate, Scev, Value};
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, Outline};
use crate::passes::esr::emit::values::{Emitter, Point, Walk};
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::graph::{Op, Ref};
use crate::passes::esr::read::streams::Row;

pub const MAX_CHANNELS: usize = 8;
/// LLVM vectorises the channels as they are too, so shorter rows do not repay the tests.
const MIN_PIXELS: i64 = 48;

/// A load or store of the merged loop: its first address, and the accesses that it stands for.
struct Merged {
    start: Scev,
    originals: Vec<Value>,
}

/// Compares the expression of the first channel with that of another.
struct Matcher<'a, 'f> {
    analysis: &'a Analysis<'f>,
    channels: i64,
    channel: i64,
    known: FxHashMap<(Ref, Ref), bool>,
    loads: OrderedMap<Ref, Merged>,
}

/// The first address of a row that steps over all the channels.
fn start_of(analysis: &Analysis, row: &Row, ahead: i32, channels: i64) -> Option<Scev> {
    let (function, (start, step)) = (analysis.nest.function, row.source.affine()?);
    let is_interleaved = row.is_memory() && step.as_integer()? == channels * function.size_of(row.ty) as i64;
    let is_dense = (row.ty.is_integer() || row.ty.is_float()) && function.size_of(row.ty).is_power_of_two();
    function.evolution().advance(start, step, ahead.into()).filter(|_| is_interleaved && is_dense)
}

impl Matcher<'_, '_> {
    fn alike(&mut self, first: Ref, other: Ref) -> bool {
        if let Some(&known) = self.known.get(&(first, other)) {
            return known;
        }
        let graph = &self.analysis.body.expressions.graph;
        let [a, b] = [first, other].map(|value| &graph.nodes[value.node]);
        let is_alike = match (a.shape.op, b.shape.op) {
            _ if !a.varies.has(0) => first == other,
            _ if a.shape.ty != b.shape.ty || !b.flags.contains(a.flags) => false,
            (Op::Element { .. }, Op::Element { .. }) => self.neighbours(first, other).is_some(),
            (Op::Opaque(_), _) => false,
            (op, other_op) => {
                let (ours, mut theirs): (Vec<_>, Vec<_>) =
                    (graph.operands(first).collect(), graph.operands(other).collect());
                let mut all = |theirs: &[Ref]| ours.iter().zip(theirs).all(|(&a, &b)| self.alike(a, b));
                op == other_op
                    && (all(&theirs)
                        || op.commutes() && !matches!(op, Op::Compare(_)) && {
                            theirs.swap(0, 1);
                            all(&theirs)
                        })
            }
        };
        self.known.insert((first, other), is_alike);
        is_alike
    }

    /// The elements belong to one pixel.
    fn neighbours(&mut self, first: Ref, other: Ref) -> Option<()> {
        let Analysis { nest, streams, body, .. } = self.analysis;
        let place = |value: Ref| {
            let Op::Element { stream, .. } = body.expressions.graph.op(value) else { return None };
            let row = &streams.rows[streams.row_at(stream, value.at)];
            Some((row, start_of(self.analysis, row, value.at[0] - row.at[0], self.channels)?))
        };
        let ((row, start), (other_row, other_start)) = (place(first)?, place(other)?);
        let gap = nest.function.evolution().sub(other_start, start)?.as_integer()?;
        (gap == self.channel * nest.function.size_of(row.ty) as i64).then_some(())?;
        let merged = self.loads.entry(first).or_insert_with(|| Merged { start, originals: row.witnesses().collect() });
        merged.originals.extend(other_row.witnesses());
        Some(())
    }
}

/// The merged store, the value that it stores, and the loads in that value.
fn find(analysis: &Analysis) -> Option<(Merged, Ref, OrderedMap<Ref, Merged>)> {
    let Analysis { nest, streams, body, overlap, errno, .. } = analysis;
    let (function, channels) = (nest.function, body.staying.len());
    let stays_inside = |each: &Value| each.users().iter().all(|&user| nest.inner().defines(function, user));
    let is_plain = nest.latch == nest.inner().header && *errno == Errno::Untouched && overlap.disturbed.is_empty();
    (is_plain && (2..=MAX_CHANNELS).contains(&channels) && nest.body.iter().all(stays_inside)).then_some(())?;

    let read = |&store: &Value| {
        let (row, ahead) = streams.place(store).filter(|_| store.opcode() == Opcode::Store)?;
        let row = Some(&streams.rows[row]).filter(|row| row.members.len() == 1)?;
        let &(_, value) = body.expressions.roots.iter().find(|(root, _)| *root == store.operand(0))?;
        Some((start_of(analysis, row, ahead, channels as i64)?, value))
    };
    let stores: Vec<_> = body.staying.iter().map(read).collect::<Option<_>>()?;
    let gap = |&(start, value): &(Scev, Ref)| {
        Some((function.evolution().sub(start, stores[0].0)?.as_integer()?, start, value))
    };
    let mut stores: Vec<_> = stores.iter().map(gap).collect::<Option<_>>()?;
    stores.sort_by_key(|&(gap, ..)| gap);

    let (least, start, first) = stores[0];
    let size = function.size_of(body.expressions.graph.ty(first)) as i64;
    let (known, loads) = Default::default();
    let mut matcher = Matcher { analysis, channels: channels as i64, channel: 0, known, loads };
    for (channel, &(gap, _, value)) in (0..).zip(&stores).skip(1) {
        (matcher.channel, matcher.known) = (channel, FxHashMap::default());
        let is_typed_alike = body.expressions.graph.ty(value) == body.expressions.graph.ty(first);
        (gap - least == channel * size && is_typed_alike && matcher.alike(first, value)).then_some(())?;
    }
    Some((Merged { start, originals: body.staying.iter().copied().collect() }, first, matcher.loads))
}

/// None if the copy has become unusable.
pub fn merge(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let stores = trial.copy.instructions(function).into_iter().filter(|each| each.opcode() == Opcode::Store).count();
    let analysis = (2..=MAX_CHANNELS).contains(&stores).then(|| Analysis::of(function, trial.copy).ok()).flatten();
    let Some((analysis, (store, value, loads))) = analysis.as_ref().and_then(|each| Some((each, find(each)?))) else {
        return Some(());
    };
    let (nest, graph) = (&analysis.nest, &analysis.body.expressions.graph);
    // All is set up at the fork, which an edge's loop may follow.
    let is_there = |value: Value| {
        !value.is_instruction() || trial.copy.defines(function, value) || function.dominates(value, trial.fork)
    };
    if !nest.body.iter().flat_map(|each| each.operands()).all(is_there) {
        return Some(());
    }
    let mut outline = Outline::of(function, trial.copy)?;
    function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::before(build, nest, trial.fork);
        guard.require_assumptions();
        analysis.streams.unproved.iter().for_each(|&(a, b)| guard.require_that(a, Predicate::EQ, b));
        analysis.overlap.tests.iter().filter(|test| test.reach == 0).for_each(|test| _ = guard.require_apart(test));
        guard.take(0).inspect(|&condition| trial.require(build, condition));

        build.insert_before(trial.fork);
        let length = build.times(build.expand(nest.trips), stores as i64);
        let walks = analysis.streams.rows.iter().map(|row| Walk::expand(build, row.source)).collect();
        let starts: Vec<_> = loads.values().chain([&store]).map(|access| build.expand(access.start)).collect();
        let index = build.counter(&outline, build.index(0));
        let place = |access: &Merged, start: Value| {
            let size = function.size_of(access.originals[0].accessed_type());
            let alignment = access.originals.iter().map(Value::alignment).fold(size, u64::min);
            (build.element_address(start, index, size), alignment)
        };

        let mut point = Point::new(index, index);
        build.insert_before(outline.back);
        for ((&element, access), &start) in loads.iter().zip(&starts) {
            let (address, alignment) = place(access, start);
            let load = build.load(graph.ty(element), address, alignment);
            build.inherit_type_tags(load, &access.originals);
            point.values.insert(element, load);
        }
        // The fork is passed even where the loop will not run, so what may trap stays inside.
        let may_trap = |&part: &Ref| {
            let divides =
                matches!(graph.op(part), Op::Binary(Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem));
            let is_real = graph.operands(part).any(|operand| graph.ty(operand).scalar().is_float());
            !graph.nodes[part.node].varies.has(0) && (divides || is_real || matches!(graph.op(part), Op::Like(_)))
        };
        let top = outline.header.insertion_point().filter(|_| graph.closure([value]).iter().any(may_trap));
        let (invariants_at, invariants) = (top.unwrap_or(trial.fork), FxHashMap::default());
        let mut emitter =
            Emitter { build, analysis, graph, walks, invariants_at, invariants, failed: None, is_checked: false };
        let value = emitter.value(&mut point, value);
        let (address, alignment) = place(&store, starts[loads.len()]);
        build.inherit_type_tags(build.store(value, address, alignment), &store.originals);
        let exit = outline.exit();
        build.leave_at(&mut outline, index, length, exit);
        let old = nest.body.iter().filter(|each| each.block().is_some() && !each.is_terminator());
        old.for_each(|&each| build.erase(each));
    });
    trial.unblocks_vectoriser = true;
    trial.min_length = MIN_PIXELS;
    trial.steps.push("merged its channels");
    trial.canonicalise()?;
    trial.fold()
}
