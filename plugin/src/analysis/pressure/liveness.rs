//! Which values are live into and out of each block, by walking back from every use to its definition.
//!
//! The cost is the size of the answer, which a budget bounds. Values and blocks are plain indices here.

/// A value that takes registers.
#[derive(Default)]
pub struct Range {
    /// None for a value that is defined before the blocks in question.
    pub defined_in: Option<u32>,
    /// The blocks with an instruction other than a phi that reads it.
    pub read_in: Vec<u32>,
    /// The blocks at whose end it is needed: for a phi, or by code beyond the blocks in question.
    pub read_after: Vec<u32>,
}

/// For each block, the indices of values in ascending order. A phi is not live into its own block.
pub struct Liveness {
    pub live_in: Vec<Vec<u32>>,
    pub live_out: Vec<Vec<u32>>,
}

impl Liveness {
    /// Gives up after following `budget` edges.
    pub fn solve(predecessors: &[Vec<u32>], ranges: &[Range], mut budget: usize) -> Option<Self> {
        let mut live_in = vec![Vec::new(); predecessors.len()];
        let mut live_out = live_in.clone();
        let mut work = Vec::new();
        for (value, range) in (0u32..).zip(ranges) {
            let insert = |set: &mut Vec<u32>| {
                let is_new = set.last() != Some(&value);
                if is_new {
                    set.push(value);
                }
                is_new
            };
            for &block in &range.read_after {
                insert(&mut live_out[block as usize]);
            }
            work.extend(range.read_in.iter().chain(&range.read_after));
            while let Some(block) = work.pop() {
                if range.defined_in == Some(block) || !insert(&mut live_in[block as usize]) {
                    continue;
                }
                budget = budget.checked_sub(predecessors[block as usize].len())?;
                let earlier = predecessors[block as usize].iter();
                work.extend(earlier.filter(|&&before| insert(&mut live_out[before as usize])));
            }
        }
        Some(Self { live_in, live_out })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 0 -> 1 -> 2 -> 1, and 1 -> 3.
    fn solve(range: Range, budget: usize) -> Option<[Vec<usize>; 2]> {
        let live = Liveness::solve(&[vec![], vec![0, 2], vec![1], vec![1]], &[range], budget)?;
        Some([live.live_in, live.live_out].map(|sets| (0..4).filter(|&block| !sets[block].is_empty()).collect()))
    }

    #[test]
    fn an_invariant_lives_around_the_loop() {
        let range = Range { defined_in: Some(0), read_in: vec![2], ..Range::default() };
        assert_eq!(solve(range, 100), Some([vec![1, 2], vec![0, 1, 2]]));
    }

    #[test]
    fn the_input_of_a_phi_lives_only_on_its_edge() {
        let range = Range { defined_in: Some(2), read_after: vec![2], ..Range::default() };
        assert_eq!(solve(range, 100), Some([vec![], vec![2]]));
    }

    #[test]
    fn a_value_of_the_header_dies_on_the_way_back() {
        let range = Range { defined_in: Some(1), read_in: vec![3], ..Range::default() };
        assert_eq!(solve(range, 100), Some([vec![3], vec![1]]));
    }

    #[test]
    fn the_budget_stops_the_walk() {
        assert_eq!(solve(Range { read_in: vec![3], ..Range::default() }, 2), None);
    }
}
