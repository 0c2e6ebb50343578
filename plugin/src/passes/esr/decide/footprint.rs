//! The shape of each buffer, and whether a plan's buffers fit the room that there is.

use super::choose::Plan;
use super::links;
use super::schedule::Channel;
use crate::llvm::{Function, Type};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::graph::Graph;

/// A cache line.
pub const ALIGNMENT: u64 = 64;
/// The room for one address or number that a row of a buffer was computed from.
pub const KEY_BYTES: u64 = 8;
/// Sweeps stop after this much, to be read back from the first cache.
const SWEEP_BYTES: u64 = 24 * 1024;

/// The shape of one channel's buffer.
#[derive(Clone, Copy)]
pub struct Shape {
    pub stride: u64,
    /// Bytes before the lead of the first iteration, which is aligned; and elements after that of the last.
    pub before: u64,
    pub after: u64,
    /// The least row offset, and how many rows and planes are live at once.
    pub first_row: i32,
    pub rows: u64,
    pub planes: u64,
}

/// The bytes from one element of a buffer to the next.
pub fn stride(function: &Function, ty: Type) -> u64 {
    function.size_of(ty).next_power_of_two()
}

impl Shape {
    pub fn of(analysis: &Analysis, graph: &Graph, channel: &Channel) -> Self {
        let function = analysis.nest.function;
        // A start and a stride for each.
        let keys = 2 * KEY_BYTES * links::recorded(analysis, graph, channel, channel.newest()).len() as u64;
        let (stride, (low, high), lead) = (stride(function, graph.ty(channel.lead)), channel.extent(), channel.lead.at);
        let rows = channel.slots.iter().map(|slot| slot.row[1]);
        let first_row = rows.clone().min().unwrap_or(0);
        Self {
            stride,
            before: (keys + (lead[0] - low) as u64 * stride).next_multiple_of(ALIGNMENT),
            after: (high - lead[0]) as u64,
            first_row,
            rows: (rows.max().unwrap_or(0) - first_row + 1) as u64,
            planes: (lead[2] - channel.slots[0].row[2] + 1) as u64,
        }
    }

    /// A bound on the bytes that the buffers need, if none keeps planes: so many for each iteration, and so many more.
    pub fn bytes(shapes: &[Self]) -> (u64, u64) {
        let fixed = |shape: &Self| shape.rows * (shape.before + shape.after * shape.stride + 2 * ALIGNMENT);
        (shapes.iter().map(|shape| shape.rows * shape.stride).sum(), shapes.iter().map(fixed).sum())
    }

    /// How many iterations one sweep covers: a multiple of every vector width, where there is room for that.
    pub fn sweep_length(shapes: &[Self], room: u64) -> u64 {
        let (each, fixed) = Self::bytes(shapes);
        let length = room.min(SWEEP_BYTES + fixed).saturating_sub(fixed) / each.max(1);
        if length >= 128 { length / 128 * 128 } else { length }
    }
}

/// How the plan's buffers use the room that there is.
pub struct Footprint {
    pub shapes: Vec<Shape>,
    /// The most that they take.
    pub bytes: u64,
    /// The most iterations that the buffers hold, if a row may have more.
    pub capacity: Option<u64>,
}

impl Footprint {
    pub const NONE: Self = Self { shapes: Vec::new(), bytes: 0, capacity: None };

    pub fn of(analysis: &Analysis, plan: &Plan, size: u64) -> Result<Self, Declined> {
        let (nest, function, reach) = (&analysis.nest, analysis.nest.function, plan.schedule.reach());
        let buffered = plan.schedule.channels.iter().filter(|channel| channel.has_buffer());
        let shapes: Vec<_> = buffered.map(|channel| Shape::of(analysis, &plan.expressions.graph, channel)).collect();
        let (each, fixed) = Shape::bytes(&shapes);
        let fitting = if reach == 0 { Shape::sweep_length(&shapes, size) } else { size.saturating_sub(fixed) / each };
        let most = function.evolution().max_trips(nest.inner()).filter(|&most| most <= fitting && reach < 2);
        let least = if reach == 0 { 1 } else { nest.trips.as_integer().map_or(plan.min_trips, |trips| trips as u64) };
        if !shapes.is_empty() && fitting < least {
            return Err(Declined::Budget("buffers on the stack"));
        }
        let used = if reach == 2 { size } else { (each * most.unwrap_or(fitting) + fixed).next_multiple_of(ALIGNMENT) };
        let capacity = (!shapes.is_empty() && most.is_none()).then_some(fitting);
        // A short last piece would make calls that only the piece before needs, and set errno out of turn.
        let has_gaps = plan.schedule.channels.iter().any(|channel| channel.has_buffer() && channel.widest_gap() > 1);
        if reach == 0 && capacity.is_some() && analysis.errno == Errno::Replayed && has_gaps {
            return Err(Declined::ErrnoObserved);
        }
        Ok(Self { shapes, bytes: used, capacity })
    }
}
