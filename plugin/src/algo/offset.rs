//! Distances between the iterations of a loop nest.

use std::cmp::Ordering;
use std::ops::{Add, BitOr, Index, IndexMut, Sub};

/// How many loops of a nest an offset covers.
pub const DEPTH: usize = 3;

/// Iterations ahead in each loop, innermost first. Offsets order as the iterations run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Offset(pub [i32; DEPTH]);

/// A set of loops, such as those in which a value varies. Bit 0 is the innermost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Levels(u8);

impl Levels {
    pub const NONE: Self = Self(0);
    pub const INNER: Self = Self(1);
    pub const ALL: Self = Self((1 << DEPTH) - 1);

    pub fn only(level: usize) -> Self {
        Self(1 << level)
    }

    /// The given loop and those inside it.
    pub fn up_to(level: usize) -> Self {
        Self((2 << level) - 1)
    }

    /// The given loop and those around it.
    pub fn from(level: usize) -> Self {
        Self(Self::ALL.0 >> level << level)
    }

    pub fn has(self, level: usize) -> bool {
        self.0 >> level & 1 == 1
    }

    pub fn contains(self, other: Self) -> bool {
        self | other == self
    }
}

impl BitOr for Levels {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Offset {
    pub const ZERO: Self = Self([0; DEPTH]);

    /// Zero in every other loop.
    pub fn within(self, levels: Levels) -> Self {
        Self(std::array::from_fn(|level| if levels.has(level) { self[level] } else { 0 }))
    }

    /// The row that this offset lies in.
    pub fn row(self) -> Self {
        self.along(0)
    }

    /// The point of the same row at that offset in the innermost loop.
    pub fn along(mut self, inner: i32) -> Self {
        self[0] = inner;
        self
    }

    /// For each loop, the least offset among the points that vary in it. Shifting all points shifts it alike.
    pub fn origin(points: impl Iterator<Item = (Self, Levels)> + Clone) -> Self {
        let least = |level| points.clone().filter(|(_, varies)| varies.has(level)).map(|(at, _)| at[level]).min();
        Self(std::array::from_fn(|level| least(level).unwrap_or(0)))
    }
}

impl Index<usize> for Offset {
    type Output = i32;
    fn index(&self, level: usize) -> &i32 {
        &self.0[level]
    }
}

impl IndexMut<usize> for Offset {
    fn index_mut(&mut self, level: usize) -> &mut i32 {
        &mut self.0[level]
    }
}

impl Add for Offset {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|level| self[level] + other[level]))
    }
}

impl Sub for Offset {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|level| self[level] - other[level]))
    }
}

impl Ord for Offset {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.iter().rev().cmp(other.0.iter().rev())
    }
}

impl PartialOrd for Offset {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
