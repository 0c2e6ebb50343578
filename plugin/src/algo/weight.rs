//! The weight of a term in a sum: a number times some loop invariants.

use smallvec::SmallVec;

/// Whole weights stay below this, so that an `f64` holds their products exactly.
pub const MAX_WHOLE: f64 = (1 << 26) as f64;
/// Real weights further apart than this are not treated as multiples of one another, lest a partial sum overflow.
const MAX_RATIO: f64 = (1 << 20) as f64;

#[derive(Clone, Debug, PartialEq)]
pub struct Weight {
    /// Finite, and never zero in a term.
    pub number: f64,
    /// The caller's ids of invariant factors, sorted; one may repeat.
    pub symbols: SmallVec<[u32; 2]>,
}

/// Which weights may be divided by which.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numbers {
    /// Integer multipliers, or the counts of repeated operands.
    Whole,
    /// Floating-point multipliers, equal if they differ by this relative rounding error.
    Real { tolerance: f64 },
}

impl From<f64> for Weight {
    fn from(number: f64) -> Self {
        Self { number, symbols: SmallVec::new() }
    }
}

impl Weight {
    pub fn times(&self, other: &Self) -> Self {
        let mut symbols = self.symbols.clone();
        symbols.extend_from_slice(&other.symbols);
        symbols.sort_unstable();
        Self { number: self.number * other.number, symbols }
    }
}

fn gcd(mut a: f64, mut b: f64) -> f64 {
    while b != 0.0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

/// What is left of `all` without `some`, if it holds them.
fn without(all: &[u32], some: &[u32]) -> Option<SmallVec<[u32; 2]>> {
    let mut rest = SmallVec::from_slice(all);
    for symbol in some {
        rest.remove(rest.iter().position(|other| other == symbol)?);
    }
    Some(rest)
}

impl Numbers {
    pub fn equal(self, a: &Weight, b: &Weight) -> bool {
        let tolerance = if let Self::Real { tolerance } = self { tolerance } else { 0.0 };
        a.symbols == b.symbols && (a.number - b.number).abs() <= tolerance * a.number.abs()
    }

    pub fn divide(self, weight: &Weight, by: &Weight) -> Option<Weight> {
        let number = weight.number / by.number;
        let fits = match self {
            Self::Whole => weight.number % by.number == 0.0,
            Self::Real { .. } => (1.0 / MAX_RATIO..=MAX_RATIO).contains(&number.abs()),
        };
        Some(Weight { number, symbols: without(&weight.symbols, &by.symbols).filter(|_| fits)? })
    }

    /// The factor to take out of some weights, with the sign of the first. Scaling them all scales it alike.
    pub fn common_factor<'w>(self, mut weights: impl Iterator<Item = &'w Weight>) -> Weight {
        let mut factor = weights.next().expect("at least one weight").clone();
        let sign = factor.number.signum();
        for weight in weights {
            factor.number = sign
                * match self {
                    Self::Whole => gcd(factor.number, weight.number),
                    Self::Real { .. } => factor.number.abs().min(weight.number.abs()),
                };
            let mut theirs = weight.symbols.clone();
            factor
                .symbols
                .retain(|mine| theirs.iter().position(|other| other == mine).map(|at| theirs.remove(at)).is_some());
        }
        factor
    }
}
