//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

const UNSEEN: usize = usize::MAX;
const FINISHED: usize = usize::MAX - 1;

/// The components of a graph on the nodes `0..count`. Each comes after all those that it has an edge to, and lists
/// its nodes in increasing order.
pub fn components<I: Iterator<Item = usize>>(count: usize, successors: impl Fn(usize) -> I) -> Vec<Vec<usize>> {
    let mut found = Vec::new();
    // A node's place on `open`, and the lowest such place that it is known to reach.
    let mut place = vec![UNSEEN; count];
    let mut low = vec![0; count];
    let mut open = Vec::new();
    let mut path: Vec<(usize, I)> = Vec::new();
    for root in 0..count {
        let mut entering = (place[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                (place[node], low[node]) = (open.len(), open.len());
                open.push(node);
                path.push((node, successors(node)));
            }
            let Some((node, edges)) = path.last_mut() else { break };
            let node = *node;
            match edges.next() {
                Some(next) if place[next] == UNSEEN => entering = Some(next),
                Some(next) => low[node] = low[node].min(place[next]),
                None if low[node] == place[node] => {
                    path.pop();
                    let mut component = open.split_off(place[node]);
                    component.iter().for_each(|&member| place[member] = FINISHED);
                    component.sort_unstable();
                    found.push(component);
                }
                None => {
                    path.pop();
                    let (parent, _) = path.last().expect("a root closes its component");
                    low[*parent] = low[*parent].min(low[node]);
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_long_cycle_needs_no_deep_stack() {
        let count = 1_000_000;
        assert_eq!(components(count, |node| std::iter::once((node + 1) % count)).len(), 1);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_reachability(edges in prop::collection::vec((0..10usize, 0..10usize), 0..25)) {
            let mut reaches: Vec<u32> = (0..10).map(|node| 1 << node).collect();
            for _ in 0..10 {
                edges.iter().for_each(|&(from, to)| reaches[from] |= reaches[to]);
            }
            let found = components(10, |node| edges.iter().filter(move |edge| edge.0 == node).map(|edge| edge.1));
            let index = |node| found.iter().position(|component| component.contains(&node)).unwrap();
            for (a, b) in (0..100).map(|pair| (pair / 10, pair % 10)) {
                let (forth, back) = (reaches[a] >> b & 1 == 1, reaches[b] >> a & 1 == 1);
                prop_assert_eq!(index(a) == index(b), forth && back);
                prop_assert!(!forth || index(b) <= index(a));
            }
        }
    }
}
