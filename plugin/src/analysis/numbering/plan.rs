//! What a scalar pass has decided to do to a [`Program`], as plain data.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, NodeId, Program};
use crate::OrderedMap;
use crate::analysis::cfg::BlockId;
use crate::llvm::Remark;

/// How a node that the plan added becomes an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    Phi,
    /// Of its model, at the end of its block.
    Copy,
    /// At the end of its block, or before its model if it has that position.
    Select,
}

/// What the user is told about one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    Simplified,
    Redundant,
    IdleStore,
    Decided,
    Available,
    Moved(usize),
    Unsettled,
    Unsearched,
    TooFar,
    Unsplittable,
    KeepsVectorising,
    NoRegister,
    WouldGrow,
    Folds,
    FollowsCounter,
    RarelyRepeated,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Simplified => "removed: it simplifies to a value that is already known",
            Self::Redundant => "removed: an earlier instruction computes the same value",
            Self::IdleStore => "removed: the value is already there",
            Self::Decided => "removed: it always goes the same way",
            Self::Available => "removed: every path to it has the value already",
            Self::Moved(1) => "moved to the one path that lacks its value",
            Self::Moved(count) => return write!(f, "moved to the {count} paths that lack its value"),
            Self::Unsettled => "heads a cycle that was numbered without optimism: it did not settle within the budget",
            Self::Unsearched => {
                "and later accesses count any write as a change: the search of memory reached the budget"
            }
            Self::TooFar => "not followed further: the search for its value reached the budget",
            Self::Unsplittable => "not moved: it would go on an edge that cannot be split",
            Self::KeepsVectorising => "kept: reusing its value could stop the loop from vectorising",
            Self::NoRegister => "not hoisted: it is cheap, and the loop has no register to spare",
            Self::WouldGrow => "not moved: the code would grow",
            Self::Folds => "not moved: here it is part of another instruction, and elsewhere would be one of its own",
            Self::FollowsCounter => "not moved: it steps with a loop's counter, which a phi would hide",
            Self::RarelyRepeated => "not moved: it is cheap, and the paths that repeat it are rare",
        })
    }
}

#[derive(Default)]
pub struct Plan {
    /// In an order in which each follows its operands, unless those are phis.
    pub built: Vec<(NodeId, Build)>,
    /// Instructions whose operands in the program are no longer those in the function.
    pub rewired: Vec<NodeId>,
    /// Instructions to erase, and what their users get instead, which may be replaced in its turn.
    pub replaced: OrderedMap<NodeId, NodeId>,
    /// The first computes a value that users of the second will get.
    pub stand_ins: Vec<(NodeId, NodeId)>,
    /// Nodes for which any of their class may have been taken.
    pub confused: Vec<NodeId>,
    pub idle_stores: Vec<NodeId>,
    /// Branches that become jumps, with the successor that remains.
    pub jumps: Vec<(BlockId, BlockId)>,
    pub dead_blocks: FxHashSet<BlockId>,
    pub notes: Vec<(NodeId, Note)>,
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        self.rewired.is_empty() && self.replaced.is_empty() && self.idle_stores.is_empty() && self.jumps.is_empty()
    }

    /// What is left of a node after all replacements.
    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        while let Some(&with) = self.replaced.get(&id) {
            id = with;
        }
        id
    }

    pub fn replace(&mut self, id: NodeId, with: NodeId, note: Note) {
        self.replaced.insert(id, self.resolve(with));
        self.notes.push((id, note));
    }

    pub(super) fn remarks(&self, program: &Program) -> impl Iterator<Item = Remark> {
        self.notes.iter().map(|&(id, note)| {
            let value = program.nodes[id].value;
            let (remark, name): (fn(_, _, _) -> _, _) = match note {
                Note::Simplified | Note::Redundant | Note::IdleStore | Note::Decided => (Remark::passed, "Removed"),
                Note::Available => (Remark::passed, "Removed"),
                Note::Moved(_) => (Remark::passed, "Moved"),
                Note::Unsettled | Note::Unsearched | Note::TooFar => (Remark::missed, "Budget"),
                _ => (Remark::missed, "Declined"),
            };
            remark(name, value, format!("{} {note}", value.opcode_name()))
        })
    }

    /// Pairs in which the first must lose the flags that the second lacks, beyond those of [`Self::stand_ins`].
    ///
    /// With `a = add nsw x, y` and `b = add x, y` both left in place, `f(a)` can stand for `f(b)` only if `a` loses
    /// its flag too. So where a stand-in has other operands than the original, their whole classes are levelled.
    pub(super) fn levelling(&self, program: &Program, class: impl Fn(NodeId) -> NodeId) -> Vec<(NodeId, NodeId)> {
        let operands = |id| program.operands(id).iter().map(|&operand| self.resolve(operand));
        let mut work: Vec<_> = self.confused.iter().map(|&id| self.resolve(id)).collect();
        for &(kept, gone) in &self.stand_ins {
            let (ours, theirs) = (program.nodes[kept].kind, program.nodes[gone].kind);
            if ours == Kind::Phi && theirs == Kind::Phi && program.nodes[kept].block == program.nodes[gone].block {
                work.extend(operands(kept).zip(operands(gone)).filter(|(a, b)| a != b).map(|(a, _)| a));
            } else if ours == Kind::Phi || theirs == Kind::Phi {
                work.extend(operands(if ours == Kind::Phi { kept } else { gone }).filter(|&input| input != kept));
            } else {
                work.extend(operands(kept).filter(|&operand| operands(gone).all(|other| other != operand)));
            }
        }
        let mut members: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        if !work.is_empty() {
            let all = program.instructions().chain(self.built.iter().map(|built| built.0));
            let survives =
                |id: &NodeId| !self.replaced.contains_key(id) && !self.dead_blocks.contains(&program.nodes[*id].block);
            // A phi cannot absorb the flags of what it replaces, so its inputs must.
            let behind_phis =
                self.stand_ins.iter().filter(|pair| program.nodes[pair.0].kind == Kind::Phi).map(|pair| pair.1);
            all.filter(survives).chain(behind_phis).for_each(|id| members.entry(class(id)).or_default().push(id));
        }
        let mut pairs = Vec::new();
        while let Some(id) = work.pop() {
            let Some(members) = members.remove(&class(id)).filter(|members| members.len() > 1) else { continue };
            work.extend(members.iter().flat_map(|&member| operands(member)));
            let (phis, others): (Vec<NodeId>, Vec<NodeId>) =
                members.iter().partition(|&&id| program.nodes[id].kind == Kind::Phi);
            pairs.extend(others.first().into_iter().flat_map(|&other| phis.iter().map(move |&phi| (phi, other))));
            for (&first, rest) in [phis, others].iter().filter_map(|alike| alike.split_first()) {
                pairs.extend(rest.iter().map(|&other| (first, other)).chain(rest.iter().map(|&other| (other, first))));
            }
        }
        pairs
    }
}
