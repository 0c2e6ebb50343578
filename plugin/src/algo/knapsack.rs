//! Chooses what to keep in a limited number of registers.

/// The most valuable subset of independent `(weight, value)` items within `capacity`, exactly.
pub fn independent(items: &[(usize, f64)], capacity: usize) -> Vec<bool> {
    // best[n][room] is the value of the best choice among the first n items.
    let mut best = vec![vec![0.0; capacity + 1]];
    for &(weight, value) in items {
        let last = &best[best.len() - 1];
        let with = |room: usize| room.checked_sub(weight).map_or(0.0, |rest| last[rest] + value);
        best.push((0..=capacity).map(|room| with(room).max(last[room])).collect());
    }
    let mut room = capacity;
    let mut chosen = vec![false; items.len()];
    for (index, &(weight, _)) in items.iter().enumerate().rev() {
        chosen[index] = best[index + 1][room] > best[index][room];
        room -= if chosen[index] { weight } else { 0 };
    }
    chosen
}

/// A good subset of `count` items whose weights and values depend on which others are chosen; `measure` gives both for
/// a subset. Starts from all, drops the item that loses least for each unit of weight freed until the rest fit, and
/// then adds or exchanges items for as long as that gains.
pub fn overlapping(count: usize, capacity: usize, mut measure: impl FnMut(&[bool]) -> (usize, f64)) -> Vec<bool> {
    let flipped = |chosen: &[bool], items: &[usize]| -> Vec<bool> {
        (0..count).map(|item| chosen[item] != items.contains(&item)).collect()
    };
    let mut chosen = vec![true; count];
    let (mut weight, mut value) = measure(&chosen);
    while weight > capacity && chosen.contains(&true) {
        let options = (0..count).filter(|&item| chosen[item]).map(|item| (item, measure(&flipped(&chosen, &[item]))));
        let loss = |&(_, (w, v)): &(usize, (usize, f64))| (value - v) / (weight.saturating_sub(w) as f64).max(1e-3);
        let (item, rest) = options.min_by(|a, b| loss(a).total_cmp(&loss(b))).expect("an item is chosen");
        chosen[item] = false;
        (weight, value) = rest;
    }
    for (a, b) in (0..count).flat_map(|a| (a..count).map(move |b| (a, b))) {
        if a == b || chosen[a] != chosen[b] {
            let other = flipped(&chosen, &[a, b]);
            let (other_weight, other_value) = measure(&other);
            if other_weight <= capacity && other_value > value {
                (chosen, value) = (other, other_value);
            }
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn total(items: &[(usize, f64)], chosen: &[bool]) -> (usize, f64) {
        items
            .iter()
            .zip(chosen)
            .filter(|(_, chosen)| **chosen)
            .fold((0, 0.0), |(w, v), (item, _)| (w + item.0, v + item.1))
    }

    #[test]
    fn nested_groups_fit_where_their_separate_weights_would_not() {
        // The paper's example: three temporaries each, but five together.
        let measure = |chosen: &[bool]| match chosen {
            [true, true] => (5, 4.0),
            [true, false] => (3, 3.0),
            [false, true] => (3, 2.0),
            _ => (0, 0.0),
        };
        assert_eq!(overlapping(2, 5, measure), [true, true]);
        assert_eq!(overlapping(2, 4, measure), [true, false]);
        assert_eq!(overlapping(2, 2, measure), [false, false]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn exact_is_optimal_and_both_fit(items in prop::collection::vec((0..6usize, 0..20u8), 0..8), capacity in 0..16usize) {
            let items: Vec<_> = items.into_iter().map(|(weight, value)| (weight, f64::from(value))).collect();
            let subset = |bits: u32| (0..items.len()).map(|item| bits >> item & 1 == 1).collect::<Vec<_>>();
            let totals = (0..1 << items.len()).map(|bits| total(&items, &subset(bits)));
            let optimum = totals.filter(|total| total.0 <= capacity).fold(0.0, |best, total| total.1.max(best));
            let exact = total(&items, &independent(&items, capacity));
            prop_assert!(exact.0 <= capacity && exact.1 == optimum);
            prop_assert!(total(&items, &overlapping(items.len(), capacity, |chosen| total(&items, chosen))).0 <= capacity);
        }
    }
}
