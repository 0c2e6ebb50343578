//! Herbrand terms: values as expressions over whatever is current at some point, and the paper's backward substitution.
//!
//! A term is unfolded only as far as the point requires. A read has one more operand, the last write that it can see.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::survey::Survey;
use crate::OrderedSet;
use crate::analysis::cfg::BlockId;
use crate::analysis::numbering::{Expression, Kind, NodeId};
use crate::llvm::memory::{Clobber, Memory};
use crate::llvm::{Block, Flags, Value};

/// The height beyond which a term is not followed.
const MAX_HEIGHT: u32 = 32;
/// How many ways of being equal are kept for two terms. Each commutative operation may double them.
const MAX_WAYS: usize = 16;

index_vec::define_index_type! {
    pub struct TermId = u32;
}

type Operands = SmallVec<[TermId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    /// What the node gave when it last ran.
    Node(NodeId),
    /// Memory as it was after that write, or else at the start of the block.
    Memory(Block, Option<Value>),
    /// What the instruction would give on these operands.
    Applied(NodeId, Operands),
}

/// One way for two terms to be equal.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Way {
    /// Pairs that must be equal too. Each has a phi on one side, so that only the path can tell.
    pub conditions: SmallVec<[(TermId, TermId); 2]>,
    /// The instructions that are taken for one another.
    pub twins: SmallVec<[(NodeId, NodeId); 2]>,
}

pub struct Terms<'a> {
    survey: &'a Survey<'a>,
    memory: Memory<'a>,
    table: OrderedSet<Term>,
    /// The phis with fast-math flags that were taken to equal their inputs.
    pub flagged_phis: OrderedSet<NodeId>,
    /// By term, block and, for a step out of the block, the edge.
    substituted: FxHashMap<(TermId, BlockId, Option<usize>), Option<TermId>>,
    compared: FxHashMap<(TermId, TermId), Rc<[Way]>>,
}

impl<'a> Terms<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        let memory = survey.function.memory();
        Self {
            survey,
            memory,
            table: Default::default(),
            flagged_phis: Default::default(),
            substituted: Default::default(),
            compared: Default::default(),
        }
    }

    fn intern(&mut self, term: Term) -> TermId {
        TermId::new(self.table.insert_full(term).0)
    }

    pub fn result_of(&mut self, id: NodeId) -> TermId {
        self.intern(Term::Node(id))
    }

    /// What a computation is about to give.
    pub fn next_result_of(&mut self, id: NodeId) -> TermId {
        let operands = self.operands_of(id);
        self.intern(Term::Applied(id, operands))
    }

    fn operands_of(&mut self, id: NodeId) -> Operands {
        let program = &self.survey.program;
        let mut operands: Operands = program.operands(id).iter().map(|&operand| self.result_of(operand)).collect();
        if let Kind::Read(_) = program.nodes[id].kind {
            let (block, writer) = match self.memory.clobber(program.nodes[id].value) {
                Clobber::Entry => (self.survey.function.entry(), None),
                Clobber::Writer(writer) => (writer.block().expect("an instruction"), Some(writer)),
                Clobber::Join(block) => (block, None),
            };
            let since = self.survey.same_address_since(id);
            let is_trusted = program.cfg.id(block) >= Some(since);
            let state =
                if is_trusted { Term::Memory(block, writer) } else { Term::Memory(program.cfg.blocks[since], None) };
            operands.push(self.intern(state));
        }
        operands
    }

    /// The same value as seen from just after the block's phis; none if it rests on something new in the block.
    pub fn at_start(&mut self, term: TermId, block: BlockId) -> Option<TermId> {
        self.substitute(term, block, None, 0)
    }

    /// The value of a term at the block's start, as seen from the end of that predecessor.
    pub fn on_edge(&mut self, term: TermId, block: BlockId, edge: usize) -> Option<TermId> {
        self.substitute(term, block, Some(edge), 0)
    }

    fn substitute(&mut self, term: TermId, block: BlockId, edge: Option<usize>, depth: u32) -> Option<TermId> {
        let program = &self.survey.program;
        let model = match self.table[term.index()] {
            Term::Memory(home, writer) => {
                return (home != program.cfg.blocks[block] || writer.is_none() && edge.is_none()).then_some(term);
            }
            Term::Node(id) => match program.nodes[id].kind {
                kind if kind == Kind::Leaf || program.nodes[id].block != block => return Some(term),
                Kind::Phi if edge.is_some() && program.nodes[id].value.flags() != Flags::NONE => {
                    self.flagged_phis.insert(id);
                    return edge.map(|edge| self.result_of(program.operands(id)[edge]));
                }
                Kind::Phi => return Some(edge.map_or(term, |edge| self.result_of(program.operands(id)[edge]))),
                Kind::Pure(_) | Kind::Read(_) => id,
                _ => return None,
            },
            Term::Applied(model, _) => model,
        };
        if let Some(&known) = self.substituted.get(&(term, block, edge)) {
            return known;
        }
        if depth == MAX_HEIGHT || !self.survey.spend(1) {
            return None;
        }
        let operands = self.operands(term).into_iter().map(|operand| self.substitute(operand, block, edge, depth + 1));
        let result = operands.collect::<Option<_>>().map(|operands| self.intern(Term::Applied(model, operands)));
        self.substituted.insert((term, block, edge), result);
        result
    }

    fn operands(&mut self, term: TermId) -> Operands {
        match &self.table[term.index()] {
            &Term::Node(id) => self.operands_of(id),
            Term::Applied(_, operands) => operands.clone(),
            Term::Memory(..) => Operands::new(),
        }
    }

    /// The ways in which two terms at one point can be equal.
    pub fn compare(&mut self, a: TermId, b: TermId) -> Rc<[Way]> {
        self.compare_below(a, b, 0)
    }

    fn compare_below(&mut self, a: TermId, b: TermId, depth: u32) -> Rc<[Way]> {
        if let Some(known) = self.compared.get(&(a, b)) {
            return known.clone();
        }
        let ways: Rc<[Way]> = if a == b { vec![Way::default()] } else { self.unify(a, b, depth) }.into();
        self.compared.insert((a, b), ways.clone());
        ways
    }

    fn unify(&mut self, a: TermId, b: TermId, depth: u32) -> Vec<Way> {
        let nodes = &self.survey.program.nodes;
        let model = |term: TermId| match self.table[term.index()] {
            Term::Node(id) | Term::Applied(id, _) => Some(id),
            Term::Memory(..) => None,
        };
        let (Some(first), Some(second)) = (model(a), model(b)) else { return Vec::new() };
        if depth == MAX_HEIGHT || !self.survey.spend(1) || nodes[first].value.ty() != nodes[second].value.ty() {
            return Vec::new();
        }
        if nodes[first].kind == Kind::Phi || nodes[second].kind == Kind::Phi {
            return vec![Way { conditions: smallvec![(a, b)], ..Way::default() }];
        }
        let (Some(op), Some(other)) = (self.survey.operation(first), self.survey.operation(second)) else {
            return Vec::new();
        };
        if self.survey.family(first) != self.survey.family(second) {
            return Vec::new();
        }
        let (left, mut right) = (Expression::new(op, self.operands(a)), Expression::new(other, self.operands(b)));
        let mut ways = Vec::new();
        for is_exchanged in [false, true] {
            if is_exchanged && op.commutes() {
                right.operands.swap(0, 1);
            } else if is_exchanged || left.operands.len() != right.operands.len() {
                break;
            }
            let twins = (first != second).then_some((first, second)).into_iter().collect();
            let mut partial = vec![Way { twins, ..Way::default() }];
            for (&x, &y) in left.operands.iter().zip(&right.operands) {
                let more = if partial.is_empty() { break } else { self.compare_below(x, y, depth + 1) };
                let both = partial.iter().flat_map(|way| more.iter().map(|other| way.and(other)));
                partial = both.take(MAX_WAYS).collect();
            }
            ways.extend(partial);
        }
        ways.sort_by_key(|way| way.conditions.len());
        ways.dedup();
        ways.truncate(if ways.first().is_some_and(|way| way.conditions.is_empty()) { 1 } else { MAX_WAYS });
        self.survey.spend(ways.iter().map(|way| way.conditions.len() + way.twins.len()).sum());
        ways
    }
}

impl Way {
    fn and(&self, other: &Self) -> Self {
        fn union<T: Ord + Copy>(a: &[T], b: &[T]) -> SmallVec<[T; 2]> {
            let mut all: SmallVec<_> = a.iter().chain(b).copied().collect();
            all.sort_unstable();
            all.dedup();
            all
        }
        Self { conditions: union(&self.conditions, &other.conditions), twins: union(&self.twins, &other.twins) }
    }
}
