//! Polynomials over numbered unknowns, of which the first few are the counters of a nest's loops.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use crate::algo::offset::{DEPTH, Offset};

/// Sorted unknowns; one may repeat.
type Monomial = SmallVec<[u32; 4]>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Monomial, f64>);

impl Polynomial {
    pub fn constant(value: f64) -> Self {
        Self([(Monomial::new(), 1.0)].into()).scaled(value)
    }

    /// Unknown `level` is the counter of that loop.
    pub fn unknown(id: usize) -> Self {
        Self([(smallvec![id as u32], 1.0)].into())
    }

    pub fn size(&self) -> usize {
        self.0.keys().map(|monomial| monomial.len() + 1).sum()
    }

    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.0.keys().flatten().map(|&id| id as usize)
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.0.keys().all(Monomial::is_empty).then(|| self.0.values().sum())
    }

    fn sum(terms: impl Iterator<Item = (Monomial, f64)>) -> Self {
        let mut sum = BTreeMap::new();
        terms.for_each(|(monomial, weight)| *sum.entry(monomial).or_insert(0.0) += weight);
        sum.retain(|_, weight| *weight != 0.0);
        Self(sum)
    }

    fn terms(&self, scale: f64) -> impl Iterator<Item = (Monomial, f64)> {
        self.0.iter().map(move |(monomial, weight)| (monomial.clone(), weight * scale))
    }

    pub fn scaled(&self, by: f64) -> Self {
        Self::sum(self.terms(by))
    }

    /// `self + times * other`.
    pub fn plus(&self, times: f64, other: &Self) -> Self {
        Self::sum(self.terms(1.0).chain(other.terms(times)))
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = |(left, weight): (Monomial, f64)| {
            other.terms(weight).map(move |(mut right, weight)| {
                right.extend_from_slice(&left);
                right.sort_unstable();
                (right, weight)
            })
        };
        Self::sum(self.terms(1.0).flat_map(product))
    }

    /// What one iteration of the loop adds, if the polynomial is linear in its counter.
    pub fn step(&self, level: usize) -> Self {
        Self::sum(self.terms(1.0).filter_map(|(mut monomial, weight)| {
            monomial.remove(monomial.iter().position(|&id| id as usize == level)?);
            Some((monomial, weight))
        }))
    }

    /// The value in the loop's first iteration.
    pub fn start(&self, level: usize) -> Self {
        Self::sum(self.terms(1.0).filter(|(monomial, _)| !monomial.contains(&(level as u32))))
    }

    /// The term of highest degree.
    fn leading(&self) -> Option<(&Monomial, f64)> {
        self.0.iter().max_by_key(|(monomial, _)| monomial.len()).map(|(monomial, &weight)| (monomial, weight))
    }

    /// How many iterations of each of the first `levels` loops turn `self` into `other`, within `limit` each way.
    pub fn distance_to(&self, other: &Self, levels: usize, limit: i32) -> Option<Offset> {
        let steps: [Self; DEPTH] = std::array::from_fn(|level| self.step(level));
        let mut moving: Vec<_> = (0..levels).filter_map(|level| Some((level, steps[level].leading()?))).collect();
        // The longest strides first, as when an index is split into subscripts.
        moving.sort_by(|(_, a), (_, b)| b.0.len().cmp(&a.0.len()).then(b.1.abs().total_cmp(&a.1.abs())));
        let (mut rest, mut distance) = (other.plus(-1.0, self), Offset::ZERO);
        for (level, (monomial, weight)) in moving {
            let count = Some((rest.0.get(monomial).unwrap_or(&0.0) / weight).round());
            distance[level] = count.filter(|count| count.abs() <= limit.into())? as i32;
            rest = rest.plus((-distance[level]).into(), &steps[level]);
        }
        rest.0.is_empty().then_some(distance)
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// `8 * ((j + dj) * pitch + i + di) + extra`
    fn address(pitch: &Polynomial, di: i32, dj: i32, extra: i32) -> Polynomial {
        let shifted = |level, by: i32| Polynomial::unknown(level).plus(1.0, &Polynomial::constant(by.into()));
        Polynomial::constant(extra.into()).plus(8.0, &shifted(1, dj).times(pitch).plus(1.0, &shifted(0, di)))
    }

    #[rstest]
    #[case(Polynomial::constant(100.0))]
    #[case(Polynomial::unknown(5))]
    #[case(Polynomial::unknown(5).plus(2.0, &Polynomial::constant(1.0)))]
    fn splits_an_index_into_subscripts(#[case] pitch: Polynomial) {
        let origin = address(&pitch, 1, 0, 0);
        assert_eq!(origin.distance_to(&address(&pitch, -2, 2, 0), 2, 8), Some(Offset([-3, 2, 0])));
        assert_eq!(origin.distance_to(&address(&pitch, 0, 1, 0), 1, 8), None, "another row");
        assert_eq!(origin.distance_to(&address(&pitch, 0, 0, 4), 2, 8), None, "another field");
    }
}
