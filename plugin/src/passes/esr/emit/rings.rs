//! The state that passes from row to row: which rows of the buffers are still good.
//!
//! A row of a buffer is good if the iteration that computed it ran the rewritten loop, as did all since, and its links
//! hold. A row that is not good is computed afresh, so the first rows of a plane are no special case.

use super::buffers::Turn;
use super::surgery::{Builder, Outline};
use super::values::Emitter;
use crate::algo::offset::Offset;
use crate::llvm::{Opcode, Predicate, Value};
use crate::passes::esr::decide::footprint::KEY_BYTES;
use crate::passes::esr::decide::links::Link;
use crate::{OrderedMap, OrderedSet};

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
        have_same_bits(build, now, self.histories[&then][rows - 1])
    }

    /// Breaks a ring of planes once the row reads what any row so far has written. The hulls are those of a test that
    /// covers less than the nest.
    pub fn watch_writes(&mut self, hulls: [(Value, Value); 2]) {
        let (build, Some((turn, height, is_unbroken))) = (self.build, self.planes) else { return };
        let number = |address| build.freeze(build.cast(Opcode::PtrToInt, address, build.function.index_type()));
        let [read, written] = hulls.map(|(low, high)| (number(low), number(high)));
        let mut widen = |initial: i64, extreme: &str, end: Value| {
            let slot = self.variable(2, build.index(initial));
            self.exchange(slot, |old| build.call_intrinsic(extreme, &[old, end]));
            build.load(end.ty(), slot, 1)
        };
        let (low, high) = (widen(i64::MAX, "llvm.smin", written.0), widen(i64::MIN, "llvm.smax", written.1));
        let [below, above] = [(read.1, low), (high, read.0)].map(|(a, b)| build.compare(Predicate::SLE, a, b));
        self.planes = Some((turn, height, build.all([is_unbroken, build.binary(Opcode::Or, below, above)])));
    }

    /// A ring of planes has the row that was computed `distance` iterations ago, and its inputs have not changed.
    pub fn has_plane_row(&self, distance: Offset) -> Value {
        let (build, (Turn { row, plane }, height, is_unbroken)) = (self.build, self.planes.expect("planes are kept"));
        let row_exists = build.compare(Predicate::ULT, build.plus(row, (-distance[1]).into()), height);
        build.all([is_unbroken, row_exists, build.compare(Predicate::UGE, plane, build.index(distance[2].into()))])
    }

    /// The row that was computed `distance` iterations ago, in this plane, is good.
    pub fn is_good(&mut self, emitter: &Emitter, distance: Offset, links: OrderedSet<Link>) -> Value {
        let build = self.build;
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

fn have_same_bits(build: Builder, a: Value, b: Value) -> Value {
    let bits = |value: Value| match value.ty() {
        ty if ty.is_float() => build.cast(Opcode::BitCast, value, ty.with_bits(ty.bits())),
        _ => value,
    };
    build.freeze(build.compare(Predicate::EQ, bits(a), bits(b)))
}

/// Stores the keys at `head`, and returns whether they were there already. That means nothing of a row never written.
pub fn exchange_keys(build: Builder, head: Value, keys: Vec<Value>) -> Value {
    let exchange = |(index, key): (i64, Value)| {
        let address = build.element_address(head, build.index(index), KEY_BYTES);
        let old = build.load(key.ty(), address, KEY_BYTES);
        build.store(key, address, KEY_BYTES);
        have_same_bits(build, key, old)
    };
    build.all((0..).zip(keys).map(exchange).collect::<Vec<_>>())
}
