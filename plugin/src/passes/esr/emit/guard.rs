//! The run-time conditions of a rewrite, and the versions of the loop that they choose between.
//!
//! The rewritten loop is the original one; what runs when a condition fails is a copy. Conditions that hold for the
//! whole nest choose between two copies of the nest, so that a short or overlapping one pays for them only once.

use rustc_hash::FxHashSet;

use super::surgery::{Builder, Outline, home};
use crate::analysis::loops::DONE;
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Scev, Value};
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::span::{Apart, Span, most_unproven};
use crate::passes::esr::read::trust;

/// The most instructions in an enclosing loop that is copied.
const MAX_COPIED: usize = 6000;
/// More than any offset that is added to a count of iterations.
const COUNTER_MARGIN: i64 = 4096;
/// An address of 64 bits that is so near to that of an object has not wrapped.
const NEAR: u64 = 1 << 40;

pub struct Guard<'a, 'f> {
    build: Builder<'a>,
    nest: &'a Nest<'f>,
    /// The last instruction before each loop of the nest.
    entries: Vec<Value>,
    /// Each with the level before whose loop it is known.
    conditions: Vec<(usize, Value)>,
    /// The one of them that says that a row is long enough.
    is_long: Option<(usize, Value)>,
    /// The lengths that they bound, by level.
    short: FxHashSet<(usize, Scev)>,
}

/// The loop is of modest size, and its values leave it only through phis.
pub fn is_copyable(function: &Function, outer: Loop) -> bool {
    let body = outer.instructions(function);
    let has_own_exits = |each: &Value| {
        each.users().iter().all(|user| {
            outer.defines(function, *user)
                || user.opcode() == Opcode::PHI && user.incoming().all(|(_, from)| outer.contains(function, from))
        })
    };
    body.len() <= MAX_COPIED
        && body.iter().all(|each| {
            each.can_be_duplicated() && (each.opcode() != Opcode::Alloca || trust::is_own(*each)) && has_own_exits(each)
        })
        && !outer.blocks(function).iter().any(Block::has_address_taken)
}

/// The outermost level whose loop holds only the nest, and may be copied.
pub fn copyable_levels(nest: &Nest) -> usize {
    let is_alone = |&&outer: &&Loop| outer.children(nest.function).len() == 1 && is_copyable(nest.function, outer);
    nest.loops[1..].iter().take_while(is_alone).count()
}

impl<'a, 'f> Guard<'a, 'f> {
    /// Conditions are built while the analyses are valid, before any block is added.
    pub fn new(build: Builder<'a>, nest: &'a Nest<'f>) -> Self {
        Self {
            build,
            nest,
            entries: (0..nest.loops.len()).map(|level| nest.entry(level)).collect(),
            conditions: Vec::new(),
            is_long: None,
            short: FxHashSet::default(),
        }
    }

    /// As [`Self::new`], for a loop that is entered only through `fork`, with nothing computed in between.
    pub fn before(build: Builder<'a>, nest: &'a Nest<'f>, fork: Value) -> Self {
        let mut this = Self::new(build, nest);
        this.entries[0] = fork;
        this
    }

    /// Builds the values as far out as they are all known, and leaves the position there.
    pub fn expand<const N: usize>(&self, values: [Scev; N], outermost: usize) -> (usize, [Value; N]) {
        let level = self.nest.outermost_known(&values).min(outermost);
        self.build.insert_before(self.entries[level]);
        (level, values.map(|value| self.build.expand(value)))
    }

    pub fn require(&mut self, level: usize, condition: Value) {
        self.conditions.extend((condition != self.build.truth(true)).then_some((level, condition)));
    }

    pub fn require_that(&mut self, a: Scev, predicate: Predicate, b: Scev) {
        if !self.nest.function.evolution().holds_on_entry(self.nest.inner(), predicate, a, b) {
            let (level, [a, b]) = self.expand([a, b], usize::MAX);
            self.require(level, self.build.compare(predicate, a, b));
        }
    }

    /// A short row is turned away before it pays for the other conditions.
    pub fn require_length(&mut self, least: Scev) {
        let earlier = self.conditions.len();
        self.require_that(self.nest.trips, Predicate::UGE, least);
        self.is_long = self.conditions.get(earlier).copied();
    }

    /// Returns the hulls of what is read and of what is written.
    pub fn require_apart(&mut self, Apart { sides, level, .. }: &Apart) -> [(Value, Value); 2] {
        let build = self.build;
        build.insert_before(self.entries[*level]);
        let evolution = self.nest.function.evolution();
        // The range of a conditional access may run below address zero. No object lies across the middle of 64 bits.
        let is_wide = self.nest.function.index_type().bits() == 64;
        let [below, above, up_to] = if is_wide {
            [Predicate::SLT, Predicate::SGT, Predicate::SLE]
        } else {
            [Predicate::ULT, Predicate::UGT, Predicate::ULE]
        };
        let hull = |spans: &[Span], end: fn(&Span) -> Scev, beats: Predicate| {
            // Ends a modest constant apart are compared here; the rest when the program runs.
            let mut ends: Vec<Scev> = Vec::new();
            for new in spans.iter().map(end) {
                let is_near = |ahead: &i64| ahead.unsigned_abs() <= if is_wide { NEAR } else { 0 };
                match ends
                    .iter_mut()
                    .find_map(|old| Some((evolution.sub(new, *old)?.as_integer().filter(is_near)?, old)))
                {
                    Some((ahead, old)) => *old = if (ahead < 0) == (beats == below) { new } else { *old },
                    None => ends.push(new),
                }
            }
            let ends = ends.into_iter().map(|each| build.expand(each));
            ends.reduce(|a, b| build.select(build.compare(beats, a, b), a, b)).expect("a side has a span")
        };
        let [a, b] =
            sides.each_ref().map(|side| (hull(side, |span| span.low, below), hull(side, |span| span.high, above)));
        let apart = build.binary(Opcode::Or, build.compare(up_to, a.1, b.0), build.compare(up_to, b.1, a.0));
        self.require(*level, apart);
        sides.iter().flatten().for_each(|span| self.require_no_wrap(*level, span));
        [a, b]
    }

    fn require_no_wrap(&mut self, level: usize, span: &Span) {
        let (build, function, Some(length)) = (self.build, self.nest.function, span.unproven) else { return };
        let bits = function.index_type().bits();
        let most = most_unproven(bits);
        if function.evolution().unsigned_max(length) > most as u64 && self.short.insert((level, length)) {
            self.require(
                level,
                build.compare(Predicate::ULE, build.expand(length), function.integer(length.ty(), most)),
            );
        }
        if bits != 64 {
            self.require(level, build.compare(Predicate::ULE, build.expand(span.low), build.expand(span.high)));
        }
    }

    /// That no counter wraps: neither one that the nest was read with, nor the new ones of a small target.
    pub fn require_assumptions(&mut self) {
        let (evolution, trips) = (self.nest.function.evolution(), self.nest.trips);
        if trips.ty().bits() < 64 {
            let back_edges = evolution.sub(trips, evolution.constant(trips.ty(), 1)).expect("of one type");
            let most = (1 << (trips.ty().bits() - 1)) - COUNTER_MARGIN;
            self.require_that(back_edges, Predicate::ULT, evolution.constant(trips.ty(), most.max(0)));
        }
        self.nest.premises.iter().for_each(|&(a, predicate, b)| self.require_that(a, predicate, b));
        if !self.nest.assumptions.is_empty() {
            self.build.insert_before(self.entries[0]);
            let violated = self.nest.assumptions.expand_violation(&self.build);
            self.require(0, self.build.compare(Predicate::EQ, violated, self.build.truth(false)));
        }
    }

    /// Those not yet used that are known before the loop at that level, as one value built there.
    pub fn take(&mut self, level: usize) -> Option<Value> {
        let known: Vec<_> =
            self.conditions.extract_if(.., |(own, _)| *own >= level).map(|(_, condition)| condition).collect();
        self.build.insert_before(self.entries[level]);
        // A condition may be poison where the loop that it speaks of does not run.
        (!known.is_empty()).then(|| self.build.freeze(self.build.all(known)))
    }

    /// Versions the nest at the level `outermost`, and the innermost loop for the conditions not known there. Returns
    /// the innermost loop of the copy that runs if a condition known at the level `wanted` fails; it alone is left
    /// open to another rewrite.
    pub fn version(mut self, outlines: &[Outline], outermost: usize, wanted: Option<usize>) -> Option<Block> {
        let build = self.build;
        let deepest = self.conditions.iter().map(|&(level, _)| level.min(outermost)).max()?;
        // Further in, if that leaves nothing to test in each row.
        let outer =
            self.conditions.iter().map(|&(level, _)| level.min(deepest)).filter(|&level| level > 0).min().unwrap_or(0);
        let mut open = None;
        for level in [outer, 0] {
            let Some(condition) = self.take(level) else { continue };
            let (twins, fork) = build.version(&outlines[level], condition);
            if let Some((_, is_long)) = self.is_long.take_if(|&mut (own, _)| own >= level) {
                build.insert_before(fork);
                build.bypass(fork, build.freeze(is_long), home(twins.outline.entry));
            }
            if open.is_none() && wanted.is_some_and(|wanted| wanted >= level) {
                open = Some(twins.blocks[&outlines[0].header]);
            } else {
                build.set_loop_hint(home(twins.of(outlines[0].back)), DONE, 1);
            }
        }
        open
    }
}
