//! Whether an expanded graph may be built, and leaves its loops fit for the passes that follow.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Declined;
use super::split::{Version, incoming};
use super::survey::Survey;
use crate::analysis::cfg::BlockId;
use crate::analysis::loops;
use crate::llvm::{Opcode, Value};

pub struct Shape<'a> {
    survey: &'a Survey<'a>,
    pub versions: &'a [Version],
    /// The versions in reverse postorder.
    pub order: Vec<usize>,
    /// The place of each in that order.
    rank: Vec<usize>,
    /// How many versions each block has.
    counts: Vec<usize>,
}

impl<'a> Shape<'a> {
    pub fn of(survey: &'a Survey<'a>, versions: &'a [Version]) -> Self {
        let (mut order, mut path) = (Vec::new(), vec![(0, versions[0].edges.iter())]);
        let mut seen = FixedBitSet::with_capacity(versions.len());
        while let Some((at, edges)) = path.last_mut() {
            if let Some(&(to, _)) = edges.find(|(to, _)| !seen.put(*to)) {
                path.push((to, versions[to].edges.iter()));
            } else {
                order.push(*at);
                path.pop();
            }
        }
        order.reverse();
        let (mut rank, mut counts) = (vec![0; versions.len()], vec![0; survey.program.cfg.len()]);
        order.iter().enumerate().for_each(|(place, &at)| rank[at] = place);
        versions.iter().for_each(|version| counts[version.block.index()] += 1);
        Self { survey, versions, order, rank, counts }
    }

    fn split_blocks(&self) -> impl Iterator<Item = BlockId> {
        self.survey.program.cfg.ids().filter(|block| self.counts[block.index()] > 1)
    }

    fn instructions(&self, block: BlockId) -> impl Iterator<Item = Value> {
        self.survey.program.body(block).map(|id| self.survey.program.nodes[id].value)
    }

    /// The instructions in all the copies, phis aside.
    pub fn growth(&self) -> usize {
        let size = |block| self.instructions(block).filter(|each| each.opcode() != Opcode::PHI).count();
        self.split_blocks().map(|block| size(block) * (self.counts[block.index()] - 1)).sum()
    }

    /// The loops for which `is_exempt` holds could not vectorise well as they are.
    pub fn check(&self, is_exempt: impl Fn(BlockId) -> bool) -> Result<(), Declined> {
        let (survey, blocks) = (self.survey, &self.survey.program.cfg.blocks);
        for block in self.split_blocks() {
            // Lifetime markers must name their `alloca`, and alias scopes would have to be renamed across blocks.
            let is_unique = |each: Value| {
                !each.can_be_duplicated()
                    || each.opcode() == Opcode::Alloca
                    || each.intrinsic() == "llvm.experimental.noalias.scope.decl"
            };
            let can_turn = |from: BlockId| {
                matches!(blocks[from].terminator().opcode(), Opcode::Br | Opcode::Switch | Opcode::Invoke)
            };
            if blocks[block].has_address_taken()
                || self.instructions(block).any(is_unique)
                || !survey.predecessors(block).all(can_turn)
            {
                return Err(Declined::Unique);
            }
            if survey.loop_of(block).is_some_and(|within| loops::is_finished(survey.function, within)) {
                return Err(Declined::Finished);
            }
        }
        if !self.keeps_loops_whole(|block| survey.may_vectorise(block) && !is_exempt(block)) {
            return Err(Declined::Vectoriser);
        }
        if self.is_reducible() { Ok(()) } else { Err(Declined::Irreducible) }
    }

    /// Each version of such a loop either is a peeled iteration, or has every block once and no new exit.
    fn keeps_loops_whole(&self, matters: impl Fn(BlockId) -> bool) -> bool {
        let (survey, cfg) = (self.survey, &self.survey.program.cfg);
        let mut bodies = FxHashMap::<usize, Vec<usize>>::default();
        for (at, version) in self.versions.iter().enumerate() {
            if let Some(within) = survey.loop_of(version.block).filter(|_| self.counts[version.block.index()] > 1) {
                let header = if within.header == cfg.blocks[version.block] { Some(at) } else { version.header };
                bodies.entry(header.expect("a loop is entered at its header")).or_default().push(at);
            }
        }
        bodies.iter().all(|(&header, body)| {
            let block = self.versions[header].block;
            let targets = body.iter().flat_map(|&at| &self.versions[at].edges).map(|&(to, _)| to);
            let mut next = targets.filter(|&to| self.versions[to].block == block);
            let mut distinct: Vec<_> = body.iter().map(|&at| self.versions[at].block).collect();
            distinct.sort_unstable();
            distinct.dedup();
            let is_peeled = body[0] == header && next.clone().all(|to| self.rank[to] > self.rank[header]);
            is_peeled || distinct.len() == body.len() && next.all(|to| to == header) || !matters(block)
        })
    }

    /// Every cycle has one way in, unless it stems from one that had several.
    fn is_reducible(&self) -> bool {
        let (survey, cfg, incoming) = (self.survey, &self.survey.program.cfg, incoming(self.versions));
        let mut exempt = FixedBitSet::with_capacity(cfg.len());
        for block in cfg.ids().filter(|&block| cfg.is_header(block)) {
            let is_beside = |from: BlockId| !survey.function.block_dominates(cfg.blocks[block], cfg.blocks[from]);
            if survey.predecessors(block).any(|from| from >= block && is_beside(from)) {
                exempt.extend(survey.cycles[block].map(BlockId::index));
            }
        }
        let mut visitor = vec![usize::MAX; self.versions.len()];
        let is_watched =
            |&head: &usize| survey.cycles[self.versions[head].block].is_some_and(|first| !exempt[first.index()]);
        (0..self.versions.len()).filter(is_watched).all(|head| {
            let sources = |at: usize| incoming[at].iter().map(|&(from, _)| from);
            let mut work: Vec<_> = sources(head).filter(|&from| self.rank[from] >= self.rank[head]).collect();
            visitor[head] = head;
            while let Some(at) = work.pop() {
                if self.rank[at] < self.rank[head] {
                    return false;
                } else if std::mem::replace(&mut visitor[at], head) != head {
                    work.extend(sources(at));
                }
            }
            true
        })
    }
}
