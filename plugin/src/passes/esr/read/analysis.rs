//! All that is known of a loop before any decision.

use super::errno::Errno;
use super::nest::Nest;
use super::number::{self, Body};
use super::overlap::Overlap;
use super::streams::Streams;
use crate::llvm::{Function, Loop};
use crate::passes::esr::declined::Declined;

/// Lasts until the next edit.
pub struct Analysis<'f> {
    pub nest: Nest<'f>,
    pub streams: Streams<'f>,
    pub errno: Errno,
    pub overlap: Overlap,
    pub body: Body,
    /// The outermost level across which values may be kept.
    pub reach: usize,
}

impl<'f> Analysis<'f> {
    /// Requires the loop in canonical form. Changes nothing.
    pub fn of(function: &'f Function, inner: Loop) -> Result<Self, Declined> {
        let nest = Nest::read(function, inner)?;
        let mut streams = Streams::partition(&nest)?;
        let mut errno = Errno::of(&nest, &streams);
        let (overlap, body) = loop {
            let overlap = Overlap::find(&nest, &streams, errno)?;
            match number::number(&nest, &mut streams, &overlap, errno) {
                Some(body) => break (overlap, body),
                None => (streams, errno) = (Streams::partition(&nest)?, Errno::Observed),
            }
        };
        let is_irregular = |&each: &_| streams.place(each).is_none_or(|(row, _)| overlap.disturbed.contains(&row));
        if inner.is_parallel(function) && nest.body.iter().filter(|each| each.is_simple_access()).any(is_irregular) {
            return Err(Declined::PromisedParallel);
        }
        let has_planes =
            || nest.trips_of(nest.loops[1]).is_some_and(|height| nest.outermost_known(&[height, nest.trips]) == 2);
        let reach =
            match overlap.reach.min(nest.loops.iter().take_while(|each| !each.header.is_landing_pad()).count() - 1) {
                _ if !streams.seems_rectangular(&nest) => 0,
                2 if !has_planes() => 1,
                reach => reach,
            };
        Ok(Self { nest, streams, errno, overlap, body, reach })
    }
}
