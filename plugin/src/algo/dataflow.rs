//! Bit-vector data flow: what leaves a node is what it generates, and what reaches it and is not killed.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

/// A directed graph on the nodes `0..count`. The solver is quickest when they are numbered in reverse postorder.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub successors: Vec<SmallVec<[usize; 2]>>,
    pub predecessors: Vec<SmallVec<[usize; 2]>>,
}

impl Graph {
    pub fn new(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = Self { successors: vec![SmallVec::new(); count], predecessors: vec![SmallVec::new(); count] };
        for (from, to) in edges {
            graph.successors[from].push(to);
            graph.predecessors[to].push(from);
        }
        graph
    }
}

/// A set of facts. All the sets of one problem have the same length.
pub trait Bits: Clone + PartialEq {
    fn fill(&mut self, value: bool);
    fn unite(&mut self, other: &Self);
    fn intersect(&mut self, other: &Self);
    fn subtract(&mut self, other: &Self);
}

impl Bits for u64 {
    fn fill(&mut self, value: bool) {
        *self = if value { u64::MAX } else { 0 };
    }
    fn unite(&mut self, other: &Self) {
        *self |= other;
    }
    fn intersect(&mut self, other: &Self) {
        *self &= other;
    }
    fn subtract(&mut self, other: &Self) {
        *self &= !other;
    }
}

impl Bits for FixedBitSet {
    fn fill(&mut self, value: bool) {
        self.set_range(.., value);
    }
    fn unite(&mut self, other: &Self) {
        self.union_with(other);
    }
    fn intersect(&mut self, other: &Self) {
        self.intersect_with(other);
    }
    fn subtract(&mut self, other: &Self) {
        self.difference_with(other);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// Along which paths a fact must hold. `All` gives the greatest solution, and `Any` the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    All,
    Any,
}

/// The facts at the start and at the end of each node, in program order whatever the direction.
#[derive(Debug)]
pub struct Solution<B> {
    pub start: Vec<B>,
    pub end: Vec<B>,
}

/// Nothing reaches a node that has no neighbour upstream.
pub fn solve<B: Bits>(graph: &Graph, direction: Direction, paths: Paths, generated: &[B], killed: &[B]) -> Solution<B> {
    let forward = direction == Direction::Forward;
    let (upstream, downstream) =
        if forward { (&graph.predecessors, &graph.successors) } else { (&graph.successors, &graph.predecessors) };
    let count = generated.len();
    let mut leaving = generated.to_vec();
    leaving.iter_mut().for_each(|bits| bits.fill(paths == Paths::All));
    let mut reaching = leaving.clone();
    let mut stale = vec![true; count];
    while stale.contains(&true) {
        for node in (0..count).map(|step| if forward { step } else { count - 1 - step }) {
            if !std::mem::take(&mut stale[node]) {
                continue;
            }
            reaching[node].fill(paths == Paths::All && !upstream[node].is_empty());
            for &other in &upstream[node] {
                match paths {
                    Paths::All => reaching[node].intersect(&leaving[other]),
                    Paths::Any => reaching[node].unite(&leaving[other]),
                }
            }
            let mut bits = reaching[node].clone();
            bits.subtract(&killed[node]);
            bits.unite(&generated[node]);
            if bits != leaving[node] {
                leaving[node] = bits;
                downstream[node].iter().for_each(|&other| stale[other] = true);
            }
        }
    }
    if forward { Solution { start: reaching, end: leaving } } else { Solution { start: leaving, end: reaching } }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// A diamond 0, 1, 2, 3 whose join loops on itself before the exit 4.
    #[rstest]
    #[case(Direction::Forward, Paths::All, [0b000, 0b001, 0b001, 0b010, 0b010])]
    #[case(Direction::Forward, Paths::Any, [0b000, 0b001, 0b001, 0b111, 0b111])]
    #[case(Direction::Backward, Paths::All, [0b1011, 0b1110, 0b1010, 0b1000, 0b1000])]
    #[case(Direction::Backward, Paths::Any, [0b1111, 0b1110, 0b1010, 0b1000, 0b1000])]
    fn facts_at_the_start(#[case] direction: Direction, #[case] paths: Paths, #[case] expected: [u64; 5]) {
        let graph = Graph::new(5, [(0, 1), (0, 2), (1, 3), (2, 3), (3, 3), (3, 4)]);
        let solution = solve(&graph, direction, paths, &[0b001, 0b110, 0b010, 0, 0b1000], &[0, 0, 0b001, 0, 0]);
        assert_eq!(solution.start, expected);
    }
}
