//! The coarsest partition in which the members of a class have operands in the same classes.
//!
//! Hopcroft's refinement, as used by Alpern, Wegman and Zadeck in "Detecting Equality of Variables in Programs". A
//! node is in a splitting class at most log N times, so the work is O(E log N).

use std::ops::Range;

/// The node `user` reads the node `operand`. Operands that may be exchanged have the same position.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub user: usize,
    pub position: usize,
    pub operand: usize,
}

/// Each class is a range of `nodes`, so a split moves only the nodes that leave.
struct Partition {
    nodes: Vec<usize>,
    place: Vec<usize>,
    class: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// How many nodes at the front of each class are about to leave it.
    leaving: Vec<usize>,
    pending: Vec<usize>,
}

impl Partition {
    fn new(labels: &[usize]) -> Self {
        let mut nodes: Vec<_> = (0..labels.len()).collect();
        nodes.sort_by_key(|&node| labels[node]);
        let (mut place, mut class) = (vec![0; nodes.len()], vec![0; nodes.len()]);
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for members in nodes.chunk_by(|&a, &b| labels[a] == labels[b]) {
            let start = ranges.last().map_or(0, |range| range.end);
            for (offset, &node) in members.iter().enumerate() {
                (place[node], class[node]) = (start + offset, ranges.len());
            }
            ranges.push(start..start + members.len());
        }
        Self { leaving: vec![0; ranges.len()], pending: (0..ranges.len()).collect(), nodes, place, class, ranges }
    }

    /// Parts the given nodes, which are distinct, from the rest of their classes.
    fn split(&mut self, touched: &[usize]) {
        for &node in touched {
            let class = self.class[node];
            let front = self.ranges[class].start + self.leaving[class];
            let displaced = self.nodes[front];
            self.nodes.swap(front, self.place[node]);
            self.place.swap(node, displaced);
            self.leaving[class] += 1;
        }
        for &node in touched {
            let class = self.class[node];
            let Range { start, end } = self.ranges[class];
            let middle = start + std::mem::take(&mut self.leaving[class]);
            if middle == start || middle == end {
                continue;
            }
            // The smaller half is the new class. The larger stays pending if the whole was, and otherwise need not be.
            let halves = (start..middle, middle..end);
            let (small, large) = if halves.0.len() <= halves.1.len() { halves } else { (halves.1, halves.0) };
            self.nodes[small.clone()].iter().for_each(|&member| self.class[member] = self.ranges.len());
            self.pending.push(self.ranges.len());
            self.ranges[class] = large;
            self.ranges.push(small);
            self.leaving.push(0);
        }
    }
}

/// The class of each node. Nodes with different labels are in different classes.
pub fn refine(labels: &[usize], uses: &[Use]) -> Vec<usize> {
    let mut users = vec![Vec::new(); labels.len()];
    uses.iter().for_each(|each| users[each.operand].push((each.position, each.user)));
    let mut partition = Partition::new(labels);
    let mut by_position = vec![Vec::new(); uses.iter().map(|each| each.position + 1).max().unwrap_or(0)];
    let mut touches = vec![0; labels.len()];
    while let Some(class) = partition.pending.pop() {
        let mut positions = Vec::new();
        for &(position, user) in partition.nodes[partition.ranges[class].clone()].iter().flat_map(|&node| &users[node])
        {
            if by_position[position].is_empty() {
                positions.push(position);
            }
            by_position[position].push(user);
        }
        for position in positions {
            // First those touched at all, then those touched twice, and so on.
            let mut touched = std::mem::take(&mut by_position[position]);
            touched.retain(|&user| (touches[user] += 1, touches[user] == 1).1);
            while !touched.is_empty() {
                partition.split(&touched);
                touched.retain(|&user| (touches[user] -= 1, touches[user] > 0).1);
            }
        }
    }
    partition.class
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const COUNT: usize = 12;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// Label 0 is a leaf, 1 an ordered operation and 2 a commutative one.
        #[test]
        fn agrees_with_naive_refinement(nodes in prop::collection::vec((0..3usize, 0..COUNT, 0..COUNT), COUNT)) {
            let labels: Vec<_> = nodes.iter().map(|node| node.0).collect();
            let mut uses = Vec::new();
            for (user, &(label, a, b)) in nodes.iter().enumerate().filter(|(_, node)| node.0 > 0) {
                uses.extend([Use { user, position: 0, operand: a }, Use { user, position: 2 - label, operand: b }]);
            }
            let mut naive = labels.clone();
            for _ in 0..COUNT {
                let key = |&(label, a, b): &(usize, usize, usize)| match label {
                    0 => (0, 0, 0),
                    1 => (1, naive[a], naive[b]),
                    _ => (2, naive[a].min(naive[b]), naive[a].max(naive[b])),
                };
                naive = nodes.iter().map(|node| nodes.iter().position(|other| key(other) == key(node)).unwrap()).collect();
            }
            let class = refine(&labels, &uses);
            for (a, b) in (0..COUNT * COUNT).map(|pair| (pair / COUNT, pair % COUNT)) {
                prop_assert_eq!(class[a] == class[b], naive[a] == naive[b]);
            }
        }
    }
}
