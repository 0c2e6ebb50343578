//! The equations of lazy code motion (figures 6.3 and 6.4), for up to 64 terms over the blocks of their regions.

use rustc_hash::FxHashSet;

use super::search::{Event, Region};
use crate::OrderedSet;
use crate::algo::dataflow::{Direction, Graph, Paths, solve};
use crate::analysis::cfg::BlockId;
use crate::analysis::numbering::{NodeId, Program};

/// The terms that one word holds.
pub const BATCH: usize = u64::BITS as usize;

/// The best placement of one term.
pub struct Placement {
    /// The occurrences that every path has the value for as it is.
    pub available: Vec<NodeId>,
    /// Those that every path has it for after the insertions.
    pub deleted: Vec<NodeId>,
    /// The blocks at whose end it may be inserted. Each has one successor.
    pub inserted: FxHashSet<BlockId>,
}

/// Each region comes with whether its term can trap.
pub fn place(program: &Program, regions: &[(&Region, bool)]) -> Vec<Placement> {
    let cfg = &program.cfg;
    let block_of = |&id: &NodeId| program.nodes[id].block;
    let mentioned =
        regions.iter().flat_map(|(region, _)| region.events.keys().copied().chain(region.exposed.iter().map(block_of)));
    let mut blocks: OrderedSet<BlockId> = mentioned.collect();
    blocks.sort_unstable();
    // One more node stands for all the other blocks, and alters every term.
    let elsewhere = blocks.len();
    let index = |block: &BlockId| blocks.get_index_of(block).unwrap_or(elsewhere);
    let edges = blocks
        .iter()
        .enumerate()
        .flat_map(|(from, &block)| cfg.successors[block].iter().map(move |to| (from, index(to))));
    let graph = Graph::new(elsewhere + 1, edges);

    let [mut computed, mut anticipated] = [0, 0].map(|word| vec![word; elsewhere + 1]);
    let mut altered = vec![u64::MAX; elsewhere + 1];
    let mut traps = 0;
    for (bit, &(region, can_trap)) in regions.iter().enumerate() {
        traps |= u64::from(can_trap) << bit;
        for (block, event) in &region.events {
            match event {
                Event::Nothing => altered[index(block)] &= !(1 << bit),
                Event::Computed(_) => computed[index(block)] |= 1 << bit,
                Event::Altered => {}
            }
        }
        for id in region.exposed.iter().filter(|&&id| program.is_always_reached(id)) {
            anticipated[index(&block_of(id))] |= 1 << bit;
        }
    }
    // A value stays available across a call that may not return, or a loop that may not end, but cannot move up
    // across them.
    let mut blocked = altered.clone();
    for (word, &block) in blocked.iter_mut().zip(&blocks) {
        if program.bodies[block].first_exit.is_some() {
            *word = u64::MAX;
        } else if cfg.successors[block].first().is_some_and(|&to| to <= block) {
            *word |= traps;
        }
    }

    let available = solve(&graph, Direction::Forward, Paths::All, &computed, &altered);
    let needed = solve(&graph, Direction::Backward, Paths::All, &anticipated, &blocked);
    let nodes = 0..=elsewhere;
    let earliest: Vec<_> = nodes.clone().map(|at| !available.end[at] & (blocked[at] | !needed.end[at])).collect();
    let cannot_wait: Vec<_> = nodes.map(|at| anticipated[at] | !needed.start[at]).collect();
    let later = solve(&graph, Direction::Forward, Paths::All, &earliest, &cannot_wait);

    let placement = |(bit, (region, _)): (usize, &(&Region, bool))| {
        let has = |word: u64| word >> bit & 1 == 1;
        let is_available = |id: &NodeId| has(available.start[index(&block_of(id))]);
        let is_early = |at: usize| has(anticipated[at] & !later.start[at]);
        let is_inserted = |block: &BlockId| {
            let [to] = cfg.successors[*block][..] else { return false };
            has(later.end[index(block)] & needed.start[index(&to)] & !later.start[index(&to)])
        };
        Placement {
            available: region.exposed.iter().copied().filter(is_available).collect(),
            deleted: region
                .exposed
                .iter()
                .copied()
                .filter(|id| is_available(id) || is_early(index(&block_of(id))))
                .collect(),
            inserted: region.events.keys().copied().filter(is_inserted).collect(),
        }
    };
    regions.iter().enumerate().map(placement).collect()
}
