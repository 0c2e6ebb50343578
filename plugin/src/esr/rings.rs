//! The state that passes from row to row: which rows of the buffers are still good.
//!
//! A row of a buffer is good if the iteration that computed it ran the rewritten loop, as did all since, and its links
//! hold. A row that is not good is computed afresh, so the first rows of a plane are no special case.

use super::buffers::Turn;
use super::emit::Emitter;
use super::links::Link;
use super::surgery::{Builder, Outline};
use crate::OrderedMap;
use crate::algo::offset::Offset;
use crate::llvm::{Opcode, Predicate, Value};

pub struct Rings<'a> {
    build: Builder<'a>,
    outlines: &'a [Outline],
    /// Stack slots that become SSA values afterwards.
    pub slots: Vec<Value>,
    /// How many rows have run rewritten, without a break, before this one.
    pub age: Value,
    next_age: Value,
    /// Where this row is in the nest, the height of a plane, and whether every row so far has run rewritten.
    planes: Option<(Turn, Value, Value)>,
    /// For each value, what it was 1, 2, ... rows ago.
    histories: OrderedMap<Value, Vec<Value>>,
}

impl<'a> Rings<'a> {
    /// The position is where a rewritten row starts. Each of `constants` must stay the same for any row to be good.
    pub fn new(build: Builder<'a>, outlines: &'a [Outline], constants: &[Value], height: Option<Value>) -> Self {
        let zero = build.index(0);
        let mut this = Self {
            build,
            outlines,
            slots: Vec::new(),
            age: zero,
            next_age: zero,
            planes: None,
            histories: OrderedMap::default(),
        };
        this.next_age = this.variable(1, zero);
        // A row that takes another path leaves the age at zero.
        this.age = this.at_top(1, |_| this.exchange(this.next_age, |_| zero));
        for &constant in constants {
            let is_same = this.was(constant, constant, 1);
            this.age = build.select(is_same, this.age, zero);
        }
        build.store(build.plus(this.age, 1), this.next_age, 1);
        if let Some(height) = height {
            let [row, plane, done] = [1, 2, 2].map(|level| this.variable(level, zero));
            let count = |slot| this.exchange(slot, |old| build.plus(old, 1));
            let turn = Turn { row: this.at_top(1, |_| count(row)), plane: this.at_top(2, |_| count(plane)) };
            let expected = build.binary(Opcode::Add, build.binary(Opcode::Mul, turn.plane, height), turn.row);
            this.planes = Some((turn, height, build.compare(Predicate::EQ, count(done), expected)));
        }
        this
    }

    pub fn turn(&self) -> Option<Turn> {
        self.planes.map(|(turn, ..)| turn)
    }

    /// No later row may inherit from this one or an earlier one.
    pub fn forget(&self) {
        self.build.store(self.build.index(0), self.next_age, 1);
    }

    fn elsewhere(&self, before: Value, body: impl FnOnce(()) -> Value) -> Value {
        let position = self.build.position().expect("the block is terminated");
        self.build.insert_before(before);
        let value = body(());
        self.build.insert_before(position);
        value
    }

    fn at_top(&self, level: usize, body: impl FnOnce(()) -> Value) -> Value {
        self.elsewhere(self.outlines[level].header.insertion_point().expect("a header that is no landing pad"), body)
    }

    /// A variable that is set to `initial` whenever the loop at that level starts.
    fn variable(&mut self, level: usize, initial: Value) -> Value {
        let slot = self.build.stack_slot(initial.ty(), 1, 1);
        self.elsewhere(self.outlines[level].entry, |_| self.build.store(initial, slot, 1));
        self.slots.push(slot);
        slot
    }

    /// Updates an index variable, and returns what it was.
    fn exchange(&self, slot: Value, new: impl FnOnce(Value) -> Value) -> Value {
        let old = self.build.load(self.build.function.index_type(), slot, 1);
        self.build.store(new(old), slot, 1);
        old
    }

    /// `now` has the bits that `then` had so many rows ago.
    fn was(&mut self, now: Value, then: Value, rows: usize) -> Value {
        let build = self.build;
        while self.histories.get(&then).map_or(0, Vec::len) < rows {
            let slot = self.variable(1, build.function.zero(then.ty()));
            let history = self.histories.entry(then).or_default();
            let older = build.load(then.ty(), slot, 1);
            build.store(history.last().copied().unwrap_or(then), slot, 1);
            history.push(older);
        }
        let bits = |value: Value| {
            if value.ty().is_float() {
                build.cast(Opcode::BitCast, value, value.ty().with_bits(value.ty().bits()))
            } else {
                value
            }
        };
        build.freeze(build.compare(Predicate::EQ, bits(now), bits(self.histories[&then][rows - 1])))
    }

    /// The row that was computed `distance` iterations ago is good.
    pub fn is_good(
        &mut self,
        emitter: &Emitter,
        distance: Offset,
        keeps_planes: bool,
        links: impl Iterator<Item = Link>,
    ) -> Value {
        let build = self.build;
        if let Some((Turn { row, plane }, height, is_unbroken)) = self.planes.filter(|_| keeps_planes) {
            let row_exists = build.compare(Predicate::ULT, build.plus(row, (-distance[1]).into()), height);
            return build.all([
                is_unbroken,
                row_exists,
                build.compare(Predicate::UGE, plane, build.index(distance[2].into())),
            ]);
        }
        let mut conditions = vec![build.compare(Predicate::UGE, self.age, build.index(distance[1].into()))];
        for Link { now, then, .. } in links {
            let rows = &emitter.analysis.streams.rows;
            let aligned =
                emitter.walks[now].after(build, build.index((rows[then].at[0] - rows[now].at[0]).into()), false);
            conditions.push(self.was(aligned, emitter.walks[then].start, distance[1] as usize));
            conditions.extend(
                emitter.walks[now]
                    .factor
                    .zip(emitter.walks[then].factor)
                    .map(|(now, then)| self.was(now, then, distance[1] as usize)),
            );
        }
        build.all(conditions)
    }
}
