//! Hash-based and SCC-based numbering (chapters 2 and 4): sweeps over the blocks in reverse postorder.
//!
//! Code outside any cycle is swept once, with the *valid* table. A cycle is swept with the *optimistic* table, at
//! first as if its back edges did not exist, until what they carry stops changing; its entries are then valid.
//!
//! The components are those of the control-flow graph, each of which holds whole components of the SSA graph. Two
//! recurrences that read each other, or the same state of memory, can be proved equal only if they are iterated
//! together, and whether an edge is live depends on the values that it helps to number.

use std::collections::hash_map::Entry;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::clobbers::Clobbers;
use super::facts::{self, Facts};
use super::{Expression, Kind, Method, NodeId, Note, Numbering, Op, Program, partition};
use crate::analysis::cfg::{BlockId, ENTRY};
use crate::llvm::memory::Clobber;
use crate::llvm::{Function, Opcode, Value};

/// The sweeps of one component, after which optimism is given up. Each loop of a nest, and each phi of a chain
/// that only delays a value, takes one or two.
const MAX_SWEEPS: usize = 24;

/// The number of what has not been reached yet.
const TOP: NodeId = NodeId::from_raw_unchecked(u32::MAX);

/// The contents of memory, named for the point that made them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    Joined(BlockId),
    After(NodeId),
}

type Key = (Expression<NodeId>, Option<State>);

#[derive(Default)]
struct Table {
    values: FxHashMap<Key, NodeId>,
    /// The locations accessed so far, by type and address. Alias analysis is costly, so the first load of one waits
    /// here until there is a second to compare it with.
    locations: FxHashMap<(Op, NodeId), Option<NodeId>>,
}

struct Sweeper<'a> {
    function: &'a Function,
    program: &'a mut Program,
    method: Method,
    clobbers: Clobbers<'a>,
    found: Numbering,
    valid: Table,
    optimistic: Table,
    /// A cycle is being swept, and its back edges are taken to carry what they did last time.
    is_optimistic: bool,
    /// Something that a back edge carries has changed in this sweep.
    changed: bool,
    facts: Facts,
    truth: [NodeId; 2],
    /// By slot of a phi: the number and the source of what its back edge last carried.
    carried: FxHashMap<usize, (NodeId, NodeId)>,
    /// At the start and the end of each block that has been swept.
    states: IndexVec<BlockId, Option<(State, State)>>,
    /// The state before each idle store, which is also the state after it.
    before_idle: FxHashMap<NodeId, State>,
    /// The numbers of the value and the address of every store so far.
    stored: FxHashSet<(NodeId, NodeId)>,
    /// Marks what LLVM could not simplify with its own operands.
    is_irreducible: IndexVec<NodeId, bool>,
    /// With [`Method::Partition`], the class of each node.
    classes: Vec<usize>,
}

/// Dead edges have left a block of an irreducible cycle with only a back edge to reach it, so that it would be numbered
/// before its dominators.
#[derive(Debug)]
struct Stranded;

#[derive(PartialEq)]
enum Cycle {
    Stable,
    Unsettled,
}

pub fn number(function: &Function, program: &mut Program, method: Method) -> Numbering {
    let mut attempt = |prunes| Sweeper::new(function, program, method, prunes).run();
    attempt(method == Method::Scc).or_else(|Stranded| attempt(false)).expect("with every edge live, the order holds")
}

impl<'a> Sweeper<'a> {
    /// With `prunes`, an edge is dead until it is shown that control can take it.
    fn new(function: &'a Function, program: &'a mut Program, method: Method, prunes: bool) -> Self {
        let truth = facts::truth(function, program);
        let mut clobbers = Clobbers::new(function, program);
        let count = program.nodes.len();
        let mut found = Numbering {
            number: program.nodes.indices().collect(),
            source: program.nodes.indices().collect(),
            slots: program.slots.clone(),
            is_idle_store: index_vec![false; count],
            is_live: index_vec![!prunes; program.cfg.len()],
            notes: Vec::new(),
        };
        found.is_live[ENTRY] = true;
        Self {
            function,
            method,
            found,
            valid: Table {
                values: FxHashMap::with_capacity_and_hasher(count / 2, Default::default()),
                ..Table::default()
            },
            optimistic: Table::default(),
            is_optimistic: false,
            changed: false,
            facts: Facts::new(program),
            truth,
            carried: FxHashMap::default(),
            states: index_vec![None; program.cfg.len()],
            before_idle: FxHashMap::default(),
            stored: FxHashSet::default(),
            is_irreducible: index_vec![false; count],
            classes: if method == Method::Partition { partition::classes(program, &mut clobbers) } else { Vec::new() },
            clobbers,
            program,
        }
    }

    fn run(mut self) -> Result<Numbering, Stranded> {
        if self.method != Method::Scc {
            self.program.cfg.ids().for_each(|block| self.visit(block));
        } else {
            self.sweep_components()?;
        }
        self.found.notes.extend(self.clobbers.first_unsearched.map(|id| (id, Note::Unsearched)));
        Ok(self.found)
    }

    fn sweep_components(&mut self) -> Result<(), Stranded> {
        for component in self.program.cfg.components() {
            if !component.iter().any(|&block| self.found.is_live[block]) {
                continue;
            }
            if !self.program.cfg.is_header(component[0]) {
                self.visit(component[0]);
            } else if self.settle(&component)? == Cycle::Unsettled {
                self.found.notes.extend(self.program.body(component[0]).next_back().map(|id| (id, Note::Unsettled)));
                self.sweep_pessimistically(&component)?;
            }
        }
        Ok(())
    }

    /// Sweeps a cycle until it is stable. If it is not, leaves neither entries nor facts.
    fn settle(&mut self, component: &[BlockId]) -> Result<Cycle, Stranded> {
        let facts = self.facts.count();
        self.is_optimistic = true;
        for _ in 0..MAX_SWEEPS {
            self.changed = false;
            for &block in component {
                if self.found.is_live[block] {
                    self.visit(block);
                    if self.program.cfg.successors[block]
                        .first()
                        .is_some_and(|&to| !self.found.is_live[to] && to < block)
                    {
                        return Err(Stranded);
                    }
                }
            }
            if !self.changed {
                break;
            }
            self.optimistic.values.clear();
            self.optimistic.locations.clear();
            self.facts.truncate(facts);
        }
        let Table { values, locations } = std::mem::take(&mut self.optimistic);
        self.valid.values.extend(values);
        self.valid.locations.extend(locations);
        self.is_optimistic = false;
        Ok(if self.changed { Cycle::Unsettled } else { Cycle::Stable })
    }

    fn sweep_pessimistically(&mut self, component: &[BlockId]) -> Result<(), Stranded> {
        for &block in component {
            if !self.program.cfg.predecessors[block].iter().any(|&from| from < block && self.found.is_live[from]) {
                return Err(Stranded);
            }
            self.found.is_live[block] = true;
            self.program.cfg.successors[block].iter().for_each(|&to| self.found.is_live[to] = true);
            self.visit(block);
        }
        Ok(())
    }

    fn visit(&mut self, block: BlockId) {
        if self.method != Method::Partition {
            self.facts.enter(block, self.program, &self.found, self.truth);
            self.adopt_constants();
        }
        let start = self.state_on_entry(block);
        let previous = self.states[block].replace((start, start));
        let mut state = start;
        let mut writers = self.program.bodies[block].writers.clone().into_iter().peekable();
        for id in self.program.body(block) {
            let kind = self.program.nodes[id].kind;
            if kind != Kind::Phi {
                for slot in self.program.slots_of(id) {
                    self.found.slots[slot] = self.informed(self.program.slots[slot], block);
                }
            }
            (self.found.number[id], self.found.source[id]) = match kind {
                Kind::Phi => self.number_phi(id, block),
                Kind::Pure(op) => self.number_operation(id, op, None),
                Kind::Read(op) => self.number_read(id, op),
                Kind::Store(op) => {
                    self.found.is_idle_store[id] = self.is_idle(id, op);
                    (id, id)
                }
                Kind::Leaf | Kind::Other => (id, id),
            };
            if writers.next_if_eq(&id).is_none() {
                continue;
            }
            if self.found.is_idle_store[id] {
                self.before_idle.insert(id, state);
            } else {
                state = State::After(id);
            }
        }
        self.states[block] = Some((start, state));
        match self.program.cfg.successors[block][..] {
            [header] if header <= block && self.is_optimistic => {
                self.changed |= previous.is_none_or(|(_, end)| end != state);
                self.carry(block, header);
            }
            _ => self.take_branch(block),
        }
    }

    /// Numbers the leaves that the program has gained.
    fn adopt_constants(&mut self) {
        for id in (self.found.number.len()..self.program.nodes.len()).map(NodeId::new) {
            self.found.number.push(id);
            self.found.source.push(id);
        }
    }

    fn state_on_entry(&self, block: BlockId) -> State {
        let own = State::Joined(block);
        let ends = self.program.cfg.predecessors[block].iter().filter_map(|&from| Some(self.states[from]?.1));
        let is_unknown = self.program.cfg.is_header(block) && !self.is_optimistic;
        unanimous(ends.filter(|&end| end != own)).filter(|_| !is_unknown).unwrap_or(own)
    }

    /// Records what a back edge carries. All the phis of the header read this one snapshot, which keeps equal ones
    /// equal whatever their order.
    fn carry(&mut self, from: BlockId, header: BlockId) {
        let index = self.program.cfg.edge_index(from, header);
        let nodes = &self.program.nodes;
        let phis = self.program.body(header).take_while(|&id| nodes[id].value.opcode() == Opcode::PHI);
        for phi in phis.filter(|&id| nodes[id].kind == Kind::Phi) {
            let slot = self.program.slots_of(phi).start + index;
            let input = self.identity(self.program.slots[slot]);
            self.changed |= self.carried.insert(slot, input) != Some(input);
        }
    }

    /// Makes live the one successor that a constant condition chooses, or all. A live block stays so.
    fn take_branch(&mut self, block: BlockId) {
        let cfg = &self.program.cfg;
        let successors = &cfg.successors[block];
        let chosen = self.program.body(block).next_back().filter(|_| successors.len() > 1).and_then(|branch| {
            let terminator = self.program.nodes[branch].value;
            let condition = self.program.nodes[self.read(branch).next()?].value;
            let number = condition.as_integer()?;
            let target = match terminator.opcode() {
                Opcode::Br => terminator.successor(usize::from(number == 0)),
                Opcode::Switch => {
                    terminator.cases().find(|case| case.0 == condition).map_or(terminator.successor(0), |case| case.1)
                }
                _ => return None,
            };
            successors.iter().copied().find(|&to| cfg.destination(to) == target)
        });
        match chosen.filter(|&chosen| successors.iter().all(|&to| to == chosen || !self.found.is_live[to])) {
            Some(chosen) => self.found.is_live[chosen] = true,
            None => successors.iter().for_each(|&to| self.found.is_live[to] = true),
        }
    }

    fn identity(&self, id: NodeId) -> (NodeId, NodeId) {
        (self.found.number[id], self.found.source[id])
    }

    /// The node, or what the branches above the block prove it equal to.
    fn informed(&self, id: NodeId, block: BlockId) -> NodeId {
        let about = |id: NodeId| self.facts.about(self.found.number[id], block);
        about(id).map_or(id, |equal| about(equal).unwrap_or(equal))
    }

    /// The sources of a node's operands.
    fn read(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.found.slots[self.program.slots_of(id)].iter().map(|&operand| self.found.source[operand])
    }

    fn operand_number(&self, id: NodeId, index: usize) -> NodeId {
        self.found.number[self.found.slots[self.program.slots_of(id).start + index]]
    }

    fn look_up(&self, key: &Key) -> Option<NodeId> {
        self.valid.values.get(key).or_else(|| self.optimistic.values.get(key)).copied()
    }

    fn table(&mut self, is_optimistic: bool) -> &mut Table {
        if is_optimistic { &mut self.optimistic } else { &mut self.valid }
    }

    fn enter(&mut self, key: Key, id: NodeId) -> NodeId {
        self.table(self.is_optimistic).values.insert(key, id);
        id
    }

    fn number_phi(&mut self, id: NodeId, block: BlockId) -> (NodeId, NodeId) {
        let slots = self.program.slots_of(id);
        self.found.slots[slots.clone()].copy_from_slice(&self.program.slots[slots.clone()]);
        if self.program.cfg.is_header(block) && !self.is_optimistic {
            let Some(&class) = self.classes.get(id.index()) else { return (id, id) };
            let key = (Expression::new(Op::Phi(block), [NodeId::new(class)]), None);
            return (self.look_up(&key).unwrap_or_else(|| self.enter(key, id)), id);
        }
        // What is known of the inputs on their edges is used only if they differ as they stand.
        let mut inputs = SmallVec::<[(NodeId, NodeId); 4]>::new();
        for with_facts in [false, true] {
            inputs.clear();
            for (slot, &from) in slots.clone().zip(&self.program.cfg.predecessors[block]) {
                inputs.push(if from >= block {
                    self.carried.get(&slot).copied().unwrap_or((TOP, TOP))
                } else if self.found.is_live[from] {
                    if with_facts {
                        self.found.slots[slot] = self.informed(self.program.slots[slot], from);
                    }
                    self.identity(self.found.slots[slot])
                } else {
                    (TOP, TOP)
                });
            }
            let others = inputs.iter().filter(|&&(_, source)| source != TOP && source != id);
            if let Some(number) = unanimous(others.clone().map(|input| input.0)) {
                return (number, unanimous(others.map(|input| input.1)).unwrap_or(id));
            }
        }
        let key = (Expression::new(Op::Phi(block), inputs.iter().map(|input| input.0)), None);
        (self.look_up(&key).unwrap_or_else(|| self.enter(key, id)), id)
    }

    fn number_operation(&mut self, id: NodeId, op: Op, state: Option<State>) -> (NodeId, NodeId) {
        let expression = |op| (Expression::new(op, self.read(id).map(|operand| self.found.number[operand])), state);
        let key = expression(op);
        if let Some(number) = self.look_up(&key) {
            return (number, id);
        }
        if let Op::Compare(predicate) = op
            && let Some(opposite) = self.look_up(&expression(Op::Compare(predicate.inverse())))
            && let Some(known) = self.facts.about(opposite, self.program.nodes[id].block)
            && self.truth.contains(&known)
        {
            return self.identity(self.truth[usize::from(known == self.truth[0])]);
        }
        match self.simplified(id) {
            Some(simpler) => self.identity(simpler),
            None => (self.enter(key, id), id),
        }
    }

    /// LLVM is shown only values that could really be the operands: it reasons from their flags, and from where
    /// the instruction stands. So the result holds for this instruction alone, and enters no table.
    fn simplified(&mut self, id: NodeId) -> Option<NodeId> {
        let mut operands: SmallVec<[NodeId; 4]> = self.read(id).collect();
        for (first, second) in [(0, 1), (0, 2), (1, 2)] {
            if second < operands.len() && self.found.number[operands[first]] == self.found.number[operands[second]] {
                operands[second] = operands[first];
            }
        }
        let is_unchanged = operands[..] == *self.program.operands(id);
        if self.method == Method::Partition || is_unchanged && self.is_irreducible[id] {
            return None;
        }
        let values: SmallVec<[Value; 4]> = operands.iter().map(|&operand| self.program.nodes[operand].value).collect();
        // Half of all instructions are loads and fields, which only a constant address can simplify.
        let is_hopeless = match self.program.nodes[id].value.opcode() {
            Opcode::Load => !values[0].is_constant(),
            Opcode::GetElementPtr => {
                !values[0].is_constant() && values[values.len() - 1].as_integer().is_some_and(|last| last != 0)
            }
            _ => false,
        };
        if is_hopeless {
            return None;
        }
        let simpler = self.function.simplified(self.program.nodes[id].value, &values);
        self.is_irreducible[id] |= is_unchanged && simpler.is_none();
        let simpler = self.program.intern(simpler?);
        self.adopt_constants();
        let node = &self.program.nodes[simpler];
        let is_earlier = if node.kind == Kind::Leaf { !node.value.is_instruction() } else { simpler < id };
        (is_earlier && self.found.is_live[node.block]).then_some(simpler)
    }

    /// The last point before the access at which its location may have changed, and the state of memory there.
    fn last_change(&mut self, id: NodeId) -> ((BlockId, u32), State) {
        match self.clobbers.of(self.program, id) {
            Clobber::Entry => ((ENTRY, 0), State::Joined(ENTRY)),
            Clobber::Writer(writer) => {
                let writer = self.program.intern(writer);
                (self.program.position(writer), State::After(writer))
            }
            Clobber::Join(block) => {
                let block = self.program.cfg.id(block).expect("a clobber dominates its access");
                ((block, 0), self.states[block].expect("a dominator is swept first").0)
            }
        }
    }

    /// What a store that made this state put at the address with that number.
    fn stored_in(&self, state: State, load: Op, address: NodeId) -> Option<NodeId> {
        let State::After(writer) = state else { return None };
        let is_match =
            self.program.nodes[writer].kind == Kind::Store(load) && self.operand_number(writer, 1) == address;
        self.read(writer).next().filter(|_| is_match)
    }

    /// The state of memory that a read sees, or the value that a store left for it.
    fn seen_by(&mut self, id: NodeId, op: Op) -> (State, Option<NodeId>) {
        let (_, mut state) = self.last_change(id);
        loop {
            let stored = self.stored_in(state, op, self.operand_number(id, 0));
            match state {
                State::After(writer) if stored.is_none() && self.found.is_idle_store[writer] => {
                    state = self.before_idle[&writer];
                }
                _ => return (state, stored),
            }
        }
    }

    /// Records an access, which is a store unless `load` names it. Says whether it is the first of its location.
    fn is_first_access(&mut self, op: Op, address: NodeId, load: Option<NodeId>) -> bool {
        let is_optimistic = self.is_optimistic && !self.valid.locations.contains_key(&(op, address));
        let waiting = match self.table(is_optimistic).locations.entry((op, address)) {
            Entry::Vacant(entry) => {
                entry.insert(load);
                return true;
            }
            Entry::Occupied(entry) => entry.into_mut().take_if(|_| load.is_some()),
        };
        if let Some(first) = waiting.filter(|&first| self.found.number[first] == first) {
            let key = (Expression::new(op, [address]), Some(self.seen_by(first, op).0));
            self.table(is_optimistic).values.insert(key, first);
        }
        false
    }

    fn number_read(&mut self, id: NodeId, op: Op) -> (NodeId, NodeId) {
        if matches!(op, Op::Load(_)) && self.is_first_access(op, self.operand_number(id, 0), Some(id)) {
            return self.simplified(id).map_or((id, id), |simpler| self.identity(simpler));
        }
        match self.seen_by(id, op) {
            (_, Some(stored)) => self.identity(stored),
            (state, None) => self.number_operation(id, op, Some(state)),
        }
    }

    /// The value was loaded from the address, or stored there, and nothing can have changed it since.
    fn is_idle(&mut self, store: NodeId, load: Op) -> bool {
        let (number, address) = (self.operand_number(store, 0), self.operand_number(store, 1));
        let value = self.read(store).next().expect("a store has a value");
        let was_loaded = self.program.nodes[value].kind == Kind::Read(load) && self.operand_number(value, 0) == address;
        self.is_first_access(load, address, None);
        if self.stored.insert((number, address)) && !was_loaded {
            return false;
        }
        let (changed_at, state) = self.last_change(store);
        // A store of the same bytes under another tag changes their type.
        let is_alike =
            |other: NodeId| self.program.nodes[other].value.has_same_alias_tags(self.program.nodes[store].value);
        was_loaded && changed_at < self.program.position(value) && is_alike(value)
            || self.stored_in(state, load, address).is_some_and(|earlier| self.found.number[earlier] == number)
                && matches!(state, State::After(writer) if is_alike(writer))
    }
}

/// The one value that all the items have, if there are any.
fn unanimous<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.all(|item| item == first).then_some(first)
}
