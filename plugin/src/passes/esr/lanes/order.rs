//! Legality: what must happen before what, when each operation runs for several iterations at once.
//!
//! Within a family the distances are known, and give an order. Between families, alias analysis or a test before the
//! loop shows that there is none to keep. Calls that may set `errno` keep theirs unless all would set the same code.

use crate::passes::esr::read::overlap;
use rustc_hash::FxHashSet;

use super::families::{Family, Member};
use super::program::{MAX_LANES, NodeId, Program};
use crate::llvm::Value;
use crate::passes::esr::declined::{Declined, Obstacle};
use crate::passes::esr::read::library;
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::span::{Apart, Comparisons, Span};

const MAX_ACCESSES: usize = 256;

#[derive(Default)]
pub struct Order {
    /// `(earlier, later)`.
    pub edges: Vec<(NodeId, NodeId)>,
    /// Loads of what an iteration a little earlier has stored, which stall when both are vectors.
    pub stalls: Vec<NodeId>,
    pub tests: Vec<Apart>,
}

pub fn find(nest: &Nest, program: &Program, families: &[Family], anticipated: &[NodeId]) -> Result<Order, Declined> {
    if program.accesses().len() > MAX_ACCESSES {
        return Err(Declined::Budget("the arrays and rows of a loop"));
    }
    let mut order = Order::default();
    for family in families {
        order.within(program, family).map_err(Declined::Scalar)?;
    }
    order.of_calls(nest, program).map_err(Declined::Scalar)?;
    let comparisons = between(nest, program, families, anticipated).map_err(Declined::Scalar)?;
    // Before each row: over a whole nest, rows that never meet may still alternate.
    order.tests = comparisons.tests(nest, 0, 0).ok_or(Declined::Budget("run-time tests of overlap"))?;
    Ok(order)
}

impl Order {
    fn within(&mut self, program: &Program, family: &Family) -> Result<(), Obstacle> {
        let is_store = |member: &Member| program.nodes[member.node].is_store();
        if !family.members.iter().any(is_store) {
            return Ok(());
        }
        let stride = family.stride().ok_or(Obstacle::IrregularStore)?;
        for (index, a) in family.members.iter().enumerate() {
            for b in family.members[index..].iter().filter(|b| is_store(a) || is_store(b)) {
                // What `b` touches so many iterations later meets what `a` touches now.
                let meet = |later: i64| b.low + later * stride < a.high && a.low < b.high + later * stride;
                let (forwards, backwards) =
                    ((1..MAX_LANES.into()).any(meet), (1..MAX_LANES.into()).any(|by: i64| meet(-by)));
                self.edges.extend((forwards || meet(0) && a.node != b.node).then_some((a.node, b.node)));
                self.edges.extend(backwards.then_some((b.node, a.node)));
                self.stalls.extend((forwards && !is_store(b)).then_some(b.node));
                self.stalls.extend((backwards && !is_store(a)).then_some(a.node));
            }
        }
        Ok(())
    }

    fn of_calls(&mut self, nest: &Nest, program: &Program) -> Result<(), Obstacle> {
        let calls: Vec<_> =
            program.nodes.iter_enumerated().filter_map(|(id, node)| Some((id, node.errno_call()?))).collect();
        if calls.is_empty() {
            return Ok(());
        }
        // A walk that no mask interrupts is longer than `errno`.
        let may_be_errno = |&(id, access): &(NodeId, super::program::Access)| {
            let moves = access.walk.and_then(|(_, step)| step.as_integer()).is_some_and(|step| step != 0);
            library::may_be_errno(nest.function, access.origin) && !(moves && program.nodes[id].mask.is_none())
        };
        if program.accesses().iter().any(may_be_errno) {
            return Err(Obstacle::Errno);
        }
        let errors = calls.iter().filter_map(|&(_, call)| library::errors(nest.function, call));
        if calls.len() > 1 && library::have_two_codes(errors) {
            // A cycle, so that they all run in one stage, iteration by iteration.
            self.edges.extend(calls.iter().zip(calls.iter().cycle().skip(1)).map(|(a, b)| (a.0, b.0)));
        }
        Ok(())
    }
}

fn between(
    nest: &Nest,
    program: &Program,
    families: &[Family],
    anticipated: &[NodeId],
) -> Result<Comparisons, Obstacle> {
    let origin = |node: NodeId| program.nodes[node].access().expect("a member is an access").origin;
    let may_meet = |other: NodeId, write: Value| overlap::may_meet(nest, origin(other), write);
    let span = |family: &Family| {
        let (low, high) =
            (family.members.iter().map(|each| each.low).min()?, family.members.iter().map(|each| each.high).max()?);
        let is_certain = family
            .members
            .iter()
            .any(|each| program.nodes[each.node].mask.is_none() && !anticipated.contains(&each.node));
        Span::of_bytes(nest, (family.start, family.step), low..high, is_certain)
    };
    let stores = |family: &Family| -> Vec<Value> {
        family.members.iter().filter(|each| program.nodes[each.node].is_store()).map(|each| origin(each.node)).collect()
    };
    let scattered: Vec<_> = program.accesses().into_iter().filter(|(_, access)| access.walk.is_none()).collect();
    let (mut comparisons, mut compared) = (Comparisons::default(), FxHashSet::default());
    for (index, written) in families.iter().enumerate() {
        let writes = stores(written);
        if scattered.iter().any(|&(load, _)| writes.iter().any(|&write| may_meet(load, write))) {
            return Err(Obstacle::IrregularLoad);
        }
        for (at, other) in families.iter().enumerate().filter(|&(at, _)| at != index) {
            let is_suspect = other.members.iter().any(|each| writes.iter().any(|&write| may_meet(each.node, write)));
            if is_suspect && compared.insert((at.min(index), at.max(index))) {
                comparisons.add(
                    nest,
                    span(other).ok_or(Obstacle::IrregularLoad)?,
                    span(written).ok_or(Obstacle::IrregularStore)?,
                );
            }
        }
    }
    Ok(comparisons)
}
