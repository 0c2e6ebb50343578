//! Works out, from a way to supply each node, what is computed where and what is kept.
//!
//! A row of the rewritten nest runs in stages: zero or more *sweeps*, loops of their own that fill buffers, and then
//! the loop itself, stage 0. A kept node is computed at one offset only, its *lead*. Its other offsets in that row
//! come from registers, or from the buffer if it is swept; those in earlier rows come from the buffer.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::algo::offset::{Levels, Offset};
use crate::llvm::Value;
use crate::passes::esr::read::graph::{NodeId, Op, Ref};
use crate::passes::esr::read::number::Expressions;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Supply {
    #[default]
    Recompute,
    /// Kept for later iterations of the loops up to the level `reach`.
    Keep { reach: usize, is_swept: bool },
    /// An element that the loop has just stored, kept in registers.
    Forward { store: Value, at: i32 },
}

pub type Supplies = IndexVec<NodeId, Supply>;

/// The offsets at which a node is needed within one row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub row: Offset,
    pub low: i32,
    pub high: i32,
}

/// One kept node, for one group of its uses.
#[derive(Clone, Debug)]
pub struct Channel {
    pub lead: Ref,
    /// The stage that computes the lead.
    pub stage: usize,
    /// Oldest first; the last is the lead's row.
    pub slots: SmallVec<[Slot; 3]>,
    /// The stages that use it, with their offsets.
    pub uses: Vec<(usize, Offset)>,
    /// The store that yields the lead, instead of a computation.
    pub store: Option<Value>,
}

#[derive(Debug, Default)]
pub struct Schedule {
    /// Users before their operands.
    pub channels: Vec<Channel>,
    /// What each stage computes in each iteration, users before their operands.
    pub computed: Vec<(usize, Ref)>,
    pub stages: usize,
}

/// The offsets that a row needs before one point, and beyond it.
#[derive(Clone, Copy, Default)]
pub struct Margins {
    pub back: i32,
    pub on: i32,
}

impl Margins {
    /// What all of them have, and so what one loop can cover for them all.
    pub fn shared(all: impl Iterator<Item = Self>) -> Self {
        all.reduce(|a, b| Self { back: a.back.min(b.back), on: a.on.min(b.on) }).unwrap_or_default()
    }

    fn widest(all: impl Iterator<Item = Self>) -> Self {
        all.reduce(|a, b| Self { back: a.back.max(b.back), on: a.on.max(b.on) }).unwrap_or_default()
    }
}

impl Slot {
    pub fn around(self, at: i32) -> Margins {
        Margins { back: at - self.low, on: self.high - at }
    }

    pub fn middle(self) -> i32 {
        (self.low + self.high) >> 1
    }
}

impl Channel {
    pub fn newest(&self) -> Slot {
        self.slots[self.slots.len() - 1]
    }

    /// The outermost level across which values are kept.
    pub fn reach(&self) -> usize {
        let span = self.newest().row - self.slots[0].row;
        if span[2] != 0 { 2 } else { usize::from(span[1] != 0) }
    }

    pub fn has_buffer(&self) -> bool {
        self.stage > 0 || self.slots.len() > 1
    }

    /// How far the newest row reaches before the lead, and beyond it.
    fn margins(&self) -> Margins {
        self.newest().around(self.lead.at[0])
    }

    /// How many earlier values are carried in registers.
    pub fn carried(&self) -> usize {
        if self.stage == 0 { (self.lead.at[0] - self.newest().low) as usize } else { 0 }
    }

    /// How many times an iteration reads the buffer.
    pub fn buffer_reads(&self) -> usize {
        self.uses.iter().filter(|(_, at)| self.stage > 0 || at.row() != self.lead.at.row()).count()
    }

    /// The least and the greatest offset along the row, over all rows.
    pub fn extent(&self) -> (i32, i32) {
        self.slots
            .iter()
            .fold((self.lead.at[0], self.lead.at[0]), |(low, high), slot| (low.min(slot.low), high.max(slot.high)))
    }

    /// The most iterations between neighbours among the uses, and the lead if it is carried.
    pub fn widest_gap(&self) -> i32 {
        let lead = (self.stage == 0).then_some(self.lead.at[0]);
        let mut points: Vec<_> = self.uses.iter().map(|(_, at)| at[0]).chain(lead).collect();
        points.sort_unstable();
        points.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0)
    }

    /// Each older slot with the next newer one, whose row it inherits.
    pub fn inheritances(&self) -> impl Iterator<Item = (Slot, Slot)> {
        self.slots.windows(2).map(|pair| (pair[0], pair[1]))
    }

    /// How many values a row needs besides one for each iteration.
    pub fn edge_points(&self) -> i32 {
        let beyond = |(slot, source): (Slot, Slot)| (source.low - slot.low).max(0) + (slot.high - source.high).max(0);
        self.newest().high.max(self.lead.at[0]) - self.newest().low + self.inheritances().map(beyond).sum::<i32>()
    }
}

impl Schedule {
    /// `may_compute` says whether a value that the loop does not ask for may be computed all the same.
    pub fn of(expressions: &Expressions, supplies: &Supplies, may_compute: &dyn Fn(Ref) -> bool) -> Self {
        let graph = &expressions.graph;
        let mut this = Self { stages: 1, ..Self::default() };
        let mut demands: IndexVec<NodeId, SmallVec<[(usize, Offset); 4]>> =
            index_vec::index_vec![SmallVec::new(); graph.nodes.len()];
        expressions.roots.iter().for_each(|&(_, root)| demands[root.node].push((0, root.at)));
        for node in graph.nodes.indices().rev() {
            if demands[node].is_empty()
                || !graph.nodes[node].varies.has(0)
                || matches!(graph.nodes[node].shape.op, Op::Opaque(_))
            {
                continue;
            }
            let mut uses = std::mem::take(&mut demands[node]);
            uses.sort_unstable_by_key(|&(stage, at)| (at, stage));
            uses.dedup();
            let first = this.computed.len();
            let reach = if let Supply::Keep { reach, .. } = supplies[node] { reach } else { 0 };
            let outside = |at: Offset| at.within(Levels::from(reach + 1));
            for group in uses.chunk_by(|a, b| outside(a.1) == outside(b.1)) {
                let channel = channel(expressions, node, supplies[node], group, may_compute);
                let unserved =
                    group.iter().filter(|each| channel.as_ref().is_none_or(|channel| !channel.uses.contains(each)));
                this.computed.extend(unserved.map(|&(stage, at)| (stage, Ref { node, at })));
                if let Some(channel) = channel {
                    this.computed.extend(channel.store.is_none().then_some((channel.stage, channel.lead)));
                    this.stages = this.stages.max(channel.stage + 1);
                    this.channels.push(channel);
                }
            }
            for &(stage, value) in &this.computed[first..] {
                graph.operands(value).for_each(|operand| demands[operand.node].push((stage, operand.at)));
            }
        }
        for stage in 1..this.stages {
            this.even_out(stage, may_compute);
            this.stretch_sweep(stage);
        }
        this
    }

    /// Widens the buffers of a sweep to the widest of them, if all can be. No end is then left to compute on its own.
    fn even_out(&mut self, stage: usize, may_compute: &dyn Fn(Ref) -> bool) {
        let mut swept: Vec<_> = self.channels.iter_mut().filter(|each| each.stage == stage).collect();
        let Margins { back, on } = Margins::widest(swept.iter().map(|each| each.margins()));
        let may_widen = |each: &Channel| {
            let (Slot { row, low, high }, lead) = (each.newest(), each.lead);
            let mut added = (lead.at[0] - back..low).chain(high + 1..=lead.at[0] + on);
            added.all(|inner| may_compute(Ref { at: row.along(inner), ..lead }))
        };
        if swept.iter().all(|each| may_widen(each)) {
            for Channel { lead, slots, .. } in &mut swept {
                let newest = slots.last_mut().expect("the lead has a slot");
                (newest.low, newest.high) = (lead.at[0] - back, lead.at[0] + on);
            }
        }
    }

    /// Makes a sweep start at the first element that all of its buffers need, where rows tend to be aligned, and run
    /// to the last. The buffers that it reads must then hold more. `computed` and `uses` keep the old offsets.
    fn stretch_sweep(&mut self, stage: usize) {
        let Margins { back, on } = self.overrun(stage);
        for Channel { lead, stage: own, slots, uses, .. } in &mut self.channels {
            if *own == stage {
                lead.at = lead.at.along(lead.at[0] - back);
            }
            for (_, at) in uses.iter().filter(|&&(user, _)| user == stage) {
                let slot = slots.iter_mut().find(|slot| slot.row == at.row()).expect("each use has a slot");
                (slot.low, slot.high) = (slot.low.min(at[0] - back), slot.high.max(at[0] + on));
            }
        }
    }

    /// How many more iterations than the loop itself a stage can run, at either end.
    pub fn overrun(&self, stage: usize) -> Margins {
        Margins::shared(self.channels.iter().filter(|each| stage > 0 && each.stage == stage).map(Channel::margins))
    }

    pub fn reach(&self) -> usize {
        self.channels.iter().map(Channel::reach).max().unwrap_or(0)
    }
}

fn channel(
    expressions: &Expressions,
    node: NodeId,
    supply: Supply,
    group: &[(usize, Offset)],
    may_compute: &dyn Fn(Ref) -> bool,
) -> Option<Channel> {
    if supply == Supply::Recompute {
        return None;
    }
    let is_swept = matches!(supply, Supply::Keep { is_swept: true, .. });
    let uses: Vec<_> = group.iter().copied().filter(|&(stage, _)| is_swept || stage == 0).collect();
    let slot = |row: &[(usize, Offset)]| Slot { row: row[0].1.row(), low: row[0].1[0], high: row[row.len() - 1].1[0] };
    let slots: SmallVec<[Slot; 3]> = uses.chunk_by(|a, b| a.1.row() == b.1.row()).map(slot).collect();
    let newest = *slots.last()?;
    let stage = if is_swept { uses.iter().map(|&(stage, _)| stage + 1).max()? } else { 0 };
    let at = |inner| Ref { node, at: newest.row.along(inner) };
    let (mut lead, mut store) = (if is_swept { newest.middle() } else { newest.high }, None);
    if let Supply::Forward { store: from, at } = supply {
        (lead, store) = (at, Some(from));
    } else if slots.len() == 1 && newest.low == newest.high {
        // A column that is used once is kept only to be computed beside the others, with which it shares parts.
        let ahead = *expressions.columns.get(&node).filter(|_| stage <= 1)?;
        if !is_swept {
            if ahead <= 0 || !(1..=ahead).all(|by| may_compute(at(lead + by))) {
                return None;
            }
            lead += ahead;
        }
    }
    Some(Channel { lead: at(lead), stage, slots, uses, store })
}
