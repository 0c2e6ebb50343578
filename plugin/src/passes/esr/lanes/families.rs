//! Accesses that walk in step, a known number of bytes apart, and what they show about one another.
//!
//!     for (i = 0; i < n; i++) { x = a[i]; if (x > 0) y = a[i+1]; }
//!
//! The next iteration loads `a[i+1]` whatever `x` is, so in all iterations but the last that load needs no mask. This is
//! down-safety, as in Knoop, Rüthing and Steffen, "Lazy Code Motion", over shifted addresses.

use std::cell::OnceCell;

use super::program::{Access, Layout, Node, NodeId, Op, Program};
use super::rows;
use crate::llvm::{Predicate, Scev};
use crate::passes::esr::read::count::Comparison;
use crate::passes::esr::read::guess::Guesser;
use crate::passes::esr::read::nest::Nest;
use crate::{OrderedMap, OrderedSet};

/// The most bytes between two members, which keeps all arithmetic on them far from overflow.
const MAX_GAP: u64 = 1 << 24;
/// The most iterations at either end that are left to the original so that a load may lose its mask.
const MAX_PEELED: i64 = 8;
const MAX_FIELDS: i64 = 16;

pub struct Family {
    pub start: Scev,
    pub step: Scev,
    pub members: Vec<Member>,
}

#[derive(Clone, Copy)]
pub struct Member {
    pub node: NodeId,
    /// The bytes that it touches in the first iteration, from the family's start.
    pub low: i64,
    pub high: i64,
}

/// The iterations at each end of the loop that must not run in lanes.
#[derive(Clone, Copy, Default)]
pub struct Peeled {
    pub head: i64,
    pub tail: i64,
}

pub fn gather(nest: &Nest, program: &Program) -> Vec<Family> {
    let (function, evolution) = (nest.function, nest.function.evolution());
    let mut families: Vec<Family> = Vec::new();
    for (node, access) in program.accesses() {
        let Some((start, step)) = access.walk else { continue };
        let gap = |family: &Family| {
            let difference = if family.step == step { evolution.sub(start, family.start) } else { None };
            difference?.as_integer().filter(|gap| gap.unsigned_abs() <= MAX_GAP)
        };
        let (index, low) =
            families.iter().enumerate().find_map(|(index, each)| Some((index, gap(each)?))).unwrap_or_else(|| {
                families.push(Family { start, step, members: Vec::new() });
                (families.len() - 1, 0)
            });
        families[index].members.push(Member { node, low, high: low + function.size_of(program.nodes[node].ty) as i64 });
    }
    families
}

impl Family {
    /// A step that is known and modest.
    pub fn stride(&self) -> Option<i64> {
        self.step.as_integer().filter(|step| step.unsigned_abs() <= MAX_GAP)
    }

    /// The members that happen in every iteration, if only on both sides of one test.
    fn certain(&self, program: &Program) -> Vec<Member> {
        let mask = |member: &Member| program.nodes[member.node].mask;
        let has_twin = |one: &Member| {
            let is_opposite =
                |other: &Member| mask(one).zip(mask(other)).is_some_and(|(a, b)| program.is_negation(a, b));
            self.members.iter().any(|other| (other.low, other.high) == (one.low, one.high) && is_opposite(other))
        };
        self.members.iter().copied().filter(|each| mask(each).is_none() || has_twin(each)).collect()
    }

    fn nearest(&self, wanted: Member, certain: impl Iterator<Item = Member>) -> Option<i64> {
        certain.filter_map(|other| self.delay(wanted, other)).min_by_key(|delay| delay.abs())
    }

    /// How many iterations later `certain` touches all that `wanted` does now.
    fn delay(&self, wanted: Member, certain: Member) -> Option<i64> {
        let stride = self.stride().unwrap_or(0);
        let count = if stride == 0 { 0 } else { (wanted.low - certain.low) / stride };
        let covers = certain.low + count * stride <= wanted.low && wanted.high <= certain.high + count * stride;
        (covers && count.abs() <= MAX_PEELED).then_some(count)
    }
}

/// The loads that have lost their masks, and on what terms.
#[derive(Default)]
pub struct Anticipated {
    pub loads: Vec<NodeId>,
    pub peeled: Peeled,
    /// The rows that they read are rows of the nest.
    pub premises: OrderedSet<Comparison>,
}

/// Takes the mask off each load that some iteration makes anyway, or that is known to be readable.
pub fn anticipate(nest: &Nest, program: &mut Program, families: &[Family]) -> Anticipated {
    let (mut found, height) = (Anticipated::default(), OnceCell::new());
    for family in families {
        let is_masked_load =
            |each: &Member| program.nodes[each.node].mask.is_some() && !program.nodes[each.node].is_store();
        let certain = family.certain(program);
        for wanted in family.members.iter().copied().filter(is_masked_load) {
            let in_this_row = family.nearest(wanted, certain.iter().copied()).map(|delay| (delay, Vec::new()));
            let in_another = || {
                in_another_row(nest, program, families, family, wanted, (*height.get_or_init(|| rows::height(nest)))?)
            };
            if let Some((delay, premises)) = in_this_row.or_else(in_another) {
                found.peeled = Peeled { head: found.peeled.head.max(-delay), tail: found.peeled.tail.max(delay) };
                found.premises.extend(premises);
                found.loads.push(wanted.node);
            } else if is_readable(nest, &program.nodes[wanted.node]) {
                found.loads.push(wanted.node);
            }
        }
    }
    found.loads.iter().for_each(|&node| program.nodes[node].mask = None);
    found
}

/// How many iterations later a neighbouring row touches what `wanted` does now, and the tests that there is such a row.
fn in_another_row(
    nest: &Nest,
    program: &Program,
    families: &[Family],
    own: &Family,
    wanted: Member,
    height: Scev,
) -> Option<(i64, Vec<Comparison>)> {
    let (evolution, mut guesser) = (nest.function.evolution(), Guesser::new(nest.function, &nest.loops));
    let in_family = |other: &Family| {
        rows::neighbours(nest, height, (other.start, other.step))?.into_iter().find_map(|mut row| {
            // A pitch is often extended in one way for the row, and in another for its neighbours: guess, and test.
            let guess = guesser.form(row.start).plus(-1.0, &guesser.form(own.start)).as_constant();
            let gap = guess.filter(|gap| gap.abs() <= MAX_GAP as f64)? as i64;
            let expected = evolution.add(own.start, evolution.constant(height.ty(), gap))?;
            row.premises.push((row.start, Predicate::EQ, expected));
            let moved = other.certain(program).into_iter().map(|each| Member {
                low: each.low + gap,
                high: each.high + gap,
                ..each
            });
            Some((own.nearest(wanted, moved)?, row.premises))
        })
    };
    families
        .iter()
        .filter(|other| {
            other.step == own.step && other.members.iter().any(|each| program.nodes[each.node].mask.is_none())
        })
        .find_map(in_family)
}

fn is_readable(nest: &Nest, load: &Node) -> bool {
    let still = load.access().and_then(|access| access.walk).filter(|(_, step)| step.as_integer() == Some(0));
    still
        .and_then(|(start, _)| start.value())
        .is_some_and(|address| nest.function.is_readable(address, load.ty, 1, nest.entry(0)))
}

/// Makes one access of those that together touch every field of a record. Returns what each store has become part of.
///
/// The merged access stands where none of them did, so it is right only if it ends up in a stage of its own.
pub fn merge_fields(nest: &Nest, program: &mut Program, families: &[Family]) -> OrderedMap<NodeId, NodeId> {
    let mut merged = OrderedMap::default();
    for family in families {
        for is_store in [false, true] {
            let fits = |each: &Member| {
                program.nodes[each.node].mask.is_none() && program.nodes[each.node].is_store() == is_store
            };
            let mut members: Vec<_> = family.members.iter().copied().filter(fits).collect();
            members.sort_by_key(|each| each.low);
            let mut rest = &members[..];
            while let [first, later @ ..] = rest {
                let record = record_from(program, family, *first, rest);
                record.inspect(|record| merge(nest, program, record, &mut merged));
                rest = record.map_or(later, |record| &rest[record.len()..]);
            }
        }
    }
    merged
}

/// The first of the members, if they are each field of one record, once and in order.
fn record_from<'m>(program: &Program, family: &Family, first: Member, members: &'m [Member]) -> Option<&'m [Member]> {
    let (size, stride) = (first.high - first.low, family.stride()?);
    if stride % size != 0 || !(2..=MAX_FIELDS).contains(&(stride / size)) {
        return None;
    }
    let is_field = |(index, each): (i64, &Member)| {
        each.low == first.low + index * size && program.nodes[each.node].ty == program.nodes[first.node].ty
    };
    members.get(..(stride / size) as usize).filter(|record| (0..).zip(*record).all(is_field))
}

fn merge(nest: &Nest, program: &mut Program, record: &[Member], merged: &mut OrderedMap<NodeId, NodeId>) {
    let first = program.nodes[record[0].node].clone();
    let access = Access { fields: record.len() as u32, ..first.access().expect("a member is an access") };
    debug_assert_eq!(access.layout(nest.function.size_of(first.ty)), Layout::Ascending);
    let values: Vec<_> = record.iter().flat_map(|each| program.nodes[each.node].operands.clone()).collect();
    let whole =
        program.add(if first.is_store() { Op::Store(access) } else { Op::Load(access) }, first.ty, &values, None);
    for (index, each) in (0..).zip(record) {
        program.nodes[each.node] =
            Node { op: Op::Field(index), ty: first.ty, operands: [whole][..].into(), mask: None };
        merged.insert(each.node, whole);
    }
}
