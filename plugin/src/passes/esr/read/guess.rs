//! Guesses how values move through a nest, by reading them as polynomials over ideal integers.
//!
//! The guess ignores wrapping, takes a clamp for the index inside it, and looks through tables of rows. Nothing is
//! trusted to it: it only proposes which accesses are shifts of one another, and each proposal is then proved by
//! ScalarEvolution or tested when the program runs.

use rustc_hash::FxHashMap;

use super::polynomial::Polynomial;
use crate::OrderedMap;
use crate::algo::offset::{DEPTH, Levels};
use crate::llvm::{Function, Loop, Opcode, Predicate, Scev, ScevKind, Value};

/// Beyond this depth or size, an expression is one unknown.
const MAX_DEPTH: usize = 32;
const MAX_SIZE: usize = 96;
/// How many `and`s and `or`s deep a condition is read.
const MAX_CONDITION_DEPTH: usize = 6;
/// A comparison that changes within this many iterations of a loop's start or end is about a boundary.
pub const MAX_EDGE: f64 = 16.0;

#[derive(PartialEq, Eq, Hash)]
enum Unknown {
    Counter(usize),
    /// The counter of a loop outside the nest.
    Beyond(Loop),
    Form(Scev),
    Value(Value),
    /// What lies at a fixed address: an index into `fields`.
    Field(usize),
    /// An operation with these fixed operands, read as a factor of its other operands.
    Through(Opcode, Vec<Value>),
}

pub struct Guesser<'f> {
    function: &'f Function,
    loops: Vec<Loop>,
    /// With the loops in which each varies.
    unknowns: OrderedMap<Unknown, Levels>,
    known: FxHashMap<Value, Polynomial>,
    forms: FxHashMap<Scev, Polynomial>,
    fields: Vec<Polynomial>,
    depth: usize,
}

/// How often a periodic index wraps away from its boundary: once if it is written as `j + n - 1`.
fn periods(index: &Polynomial, period: &Polynomial) -> f64 {
    let has_period = period.as_constant().is_none() && index.plus(-1.0, period).size() < index.size();
    u8::from(has_period).into()
}

/// The `xor` of a test that two signs differ, with which flang corrects a remainder to a `modulo`.
pub fn signs_differ(test: Value) -> Option<Value> {
    let is_negative =
        test.opcode() == Opcode::ICmp && test.predicate() == Predicate::SLT && test.operand(1).as_integer() == Some(0);
    is_negative.then(|| test.operand(0)).filter(|both| both.opcode() == Opcode::Xor)
}

impl<'f> Guesser<'f> {
    /// `loops` are innermost first.
    pub fn new(function: &'f Function, loops: &[Loop]) -> Self {
        let unknowns = (0..DEPTH).map(|level| (Unknown::Counter(level), Levels::only(level))).collect();
        Self {
            function,
            loops: loops.to_vec(),
            unknowns,
            known: Default::default(),
            forms: Default::default(),
            fields: Vec::new(),
            depth: 0,
        }
    }

    pub fn varies(&self, guess: &Polynomial) -> Levels {
        guess.unknowns().fold(Levels::NONE, |all, id| all | self.unknowns[id])
    }

    /// How many levels, from the innermost, the guess moves through by their counters alone.
    pub fn regular_levels(&self, guess: &Polynomial) -> usize {
        let wild = guess.unknowns().filter(|&id| id >= DEPTH).fold(Levels::NONE, |all, id| all | self.unknowns[id]);
        (0..self.loops.len()).take_while(|&level| !wild.has(level)).count()
    }

    fn unknown(&mut self, key: Unknown, level: Option<usize>) -> Polynomial {
        Polynomial::unknown(self.unknowns.insert_full(key, level.map_or(Levels::NONE, Levels::from)).0)
    }

    pub fn value(&mut self, value: Value) -> Polynomial {
        match self.function.evolution().of(value) {
            Some(form) => self.form(form),
            None => self.instruction(value),
        }
    }

    pub fn form(&mut self, form: Scev) -> Polynomial {
        if let Some(guess) = self.forms.get(&form) {
            return guess.clone();
        }
        let evolution = self.function.evolution();
        let level = self.loops.iter().position(|&each| !evolution.is_invariant(form, each));
        self.depth += 1;
        let guess = (self.depth < MAX_DEPTH).then(|| self.read_form(form, level)).flatten();
        self.depth -= 1;
        let guess =
            guess.filter(|guess| guess.size() <= MAX_SIZE).unwrap_or_else(|| self.unknown(Unknown::Form(form), level));
        self.forms.insert(form, guess.clone());
        guess
    }

    fn read_form(&mut self, form: Scev, level: Option<usize>) -> Option<Polynomial> {
        let evolution = self.function.evolution();
        let parts: Vec<_> = form.operands().map(|operand| self.form(operand)).collect();
        let mut moving = parts.iter().filter(|part| self.varies(part) != Levels::NONE);
        Some(match form.kind() {
            ScevKind::Constant => Polynomial::constant(form.as_integer()? as f64),
            ScevKind::Unknown => self.instruction(form.value()?),
            ScevKind::Cast if form.operand(0).ty().bits() == 1 => {
                let is_signed = evolution.is_known(Predicate::SLE, form, evolution.constant(form.ty(), 0));
                parts[0].scaled(if is_signed { -1.0 } else { 1.0 })
            }
            ScevKind::Cast => parts[0].clone(),
            ScevKind::Add => parts.iter().fold(Polynomial::default(), |sum, part| sum.plus(1.0, part)),
            ScevKind::Mul => parts[1..].iter().try_fold(parts[0].clone(), |product, part| {
                Some(product.times(part)).filter(|product| product.size() <= MAX_SIZE)
            })?,
            // A remainder is `x - x / n * n`, and away from the boundary a periodic index does not wrap.
            ScevKind::UDiv if level.is_some() => match parts[1].as_constant() {
                Some(divisor) if divisor > 0.0 && divisor.log2().fract() == 0.0 => parts[0].scaled(1.0 / divisor),
                _ => Polynomial::constant(periods(&parts[0], &parts[1])),
            },
            ScevKind::Recurrence if parts.len() == 2 => {
                let own = form.recurs_in()?;
                let counter = match self.loops.iter().position(|&each| each == own) {
                    Some(level) => Polynomial::unknown(level),
                    None => self.unknown(Unknown::Beyond(own), level),
                };
                parts[0].plus(1.0, &parts[1].times(&counter))
            }
            // A counter soon passes a small limit; `i - min(i, 1)` is how a saturating subtraction is written.
            ScevKind::MinMax
                if parts.len() == 2
                    && parts[0].as_constant().is_some_and(|limit| (1.0..=MAX_EDGE).contains(&limit))
                    && evolution.is_known(Predicate::ULE, form, form.operand(0)) =>
            {
                parts[0].clone()
            }
            // An absolute value, which reflects an index at the start.
            ScevKind::MinMax if parts.len() == 2 && parts[0] == parts[1].scaled(-1.0) => {
                parts[usize::from(parts[0].step(level?).as_constant()? < 0.0)].clone()
            }
            ScevKind::MinMax if moving.clone().next().is_none() => self.unknown(Unknown::Form(form), None),
            ScevKind::MinMax => moving.next().filter(|_| moving.next().is_none())?.clone(),
            _ => return None,
        })
    }

    fn instruction(&mut self, value: Value) -> Polynomial {
        if let Some(guess) = self.known.get(&value) {
            return guess.clone();
        }
        let level = self.loops.iter().position(|each| each.defines(self.function, value));
        // Also what a cycle through this value sees.
        let unknown = self.unknown(Unknown::Value(value), level);
        self.known.insert(value, unknown.clone());
        self.depth += 1;
        let guess = level.filter(|_| self.depth < MAX_DEPTH).and_then(|level| self.read_instruction(value, level));
        self.depth -= 1;
        let guess = guess.filter(|guess| guess.size() <= MAX_SIZE).unwrap_or(unknown);
        self.known.insert(value, guess.clone());
        guess
    }

    fn is_fixed(&self, value: Value) -> bool {
        !self.loops.iter().any(|each| each.defines(self.function, value))
    }

    fn read_instruction(&mut self, value: Value, level: usize) -> Option<Polynomial> {
        match value.opcode() {
            Opcode::AShr => {
                let bits = value.operand(1).as_integer().filter(|bits| (0..64).contains(bits))?;
                Some(self.value(value.operand(0)).scaled(0.5f64.powi(bits as i32)))
            }
            Opcode::SRem => {
                let [index, period] = [0, 1].map(|operand| self.value(value.operand(operand)));
                Some(index.plus(-periods(&index, &period), &period))
            }
            // A periodic index as a mask.
            Opcode::And
                if value.ty().is_integer()
                    && value.ty().bits() > 1
                    && value.operands().any(|mask| !mask.is_constant() && self.is_fixed(mask)) =>
            {
                Some(self.value(value.operands().find(|&index| !self.is_fixed(index))?))
            }
            Opcode::Freeze => Some(self.value(value.operand(0))),
            Opcode::Call if value.intrinsic() == "llvm.abs" => Some(self.value(value.operand(0))),
            Opcode::ICmp => Some(Polynomial::constant(u8::from(self.steady(value)?).into())),
            Opcode::Select if value.operand(0).opcode() == Opcode::ICmp || self.steady(value.operand(0)).is_some() => {
                let taken = self.steady(value.operand(0))?;
                Some(self.value(value.operand(if taken { 1 } else { 2 })))
            }
            Opcode::PHI if value.block() == Some(self.loops[level].header) => self.read_header_phi(value, level),
            Opcode::PHI => {
                let inputs: Vec<_> = value.operands().map(|input| self.value(input)).collect();
                // A bound that is reloaded on some paths is a cycle of phis with a load on its side.
                let is_wild = |input: &&Polynomial| self.regular_levels(input) <= level;
                let reloaded = inputs.iter().find(|input| !is_wild(input) && input.as_constant().is_none());
                let moving = inputs.iter().find(|input| self.varies(input).has(level));
                moving.filter(|moving| !is_wild(moving)).or(reloaded.filter(|_| moving.is_some())).or(moving).cloned()
            }
            Opcode::Load => {
                let address = self.value(value.address()?);
                if self.varies(&address) == Levels::NONE {
                    // The fields of a descriptor have nothing to do with one another.
                    let known = self.fields.iter().position(|field| *field == address).unwrap_or(self.fields.len());
                    self.fields.extend((known == self.fields.len()).then_some(address));
                    return Some(self.unknown(Unknown::Field(known), None));
                }
                Some(self.unknown(Unknown::Through(Opcode::Load, Vec::new()), None).times(&address))
            }
            opcode => {
                let (fixed, moving): (Vec<_>, Vec<_>) = value.operands().partition(|&each| self.is_fixed(each));
                let one = Polynomial::constant(if moving.is_empty() { 1.0 } else { 0.0 });
                let sum = moving.into_iter().fold(one, |sum, operand| sum.plus(1.0, &self.value(operand)));
                Some(self.unknown(Unknown::Through(opcode, fixed), None).times(&sum))
            }
        }
    }

    /// A value of the previous iteration, or an index that runs on from row to row.
    fn read_header_phi(&mut self, phi: Value, level: usize) -> Option<Polynomial> {
        let (function, own_loop) = (self.function, self.loops[level]);
        let (evolution, latch) = (function.evolution(), own_loop.latch(function)?);
        let (input, caches) =
            (phi.incoming_from(latch)?, (level > 0).then(|| (self.known.clone(), self.forms.clone())));
        let next = match evolution.of(input) {
            Some(form) => self.form(evolution.seen_from(form, latch)),
            None => self.value(input),
        };
        let own = self.unknowns.get_index_of(&Unknown::Value(phi))?;
        if !next.unknowns().any(|id| id == own) {
            return Some(next.plus(-1.0, &next.step(level)));
        }
        // Any other counter stays the unknown that its increments have been read with.
        let step = next.plus(-1.0, &Polynomial::unknown(own));
        let first = phi.incoming_from(own_loop.preheader(function)?)?;
        (self.known, self.forms) = caches.filter(|_| self.varies(&step) == Levels::NONE)?;
        Some(self.value(first).plus(1.0, &step.times(&Polynomial::unknown(level))))
    }

    /// Whether `left - right` is positive away from the boundary that it tests for.
    pub fn steadily_positive(&mut self, left: Value, right: Value) -> Option<bool> {
        let difference = self.value(left).plus(-1.0, &self.value(right));
        let level = (0..self.loops.len()).find(|&level| self.varies(&difference).has(level))?;
        let rises = difference.step(level).as_constant().filter(|&step| step != 0.0)? > 0.0;
        let changes_at_start = difference.start(level).as_constant().is_some_and(|start| start.abs() <= MAX_EDGE);
        Some(rises == changes_at_start)
    }

    /// The outcome of a condition away from the boundaries that it tests for.
    pub fn steady(&mut self, condition: Value) -> Option<bool> {
        self.steady_within(condition, MAX_CONDITION_DEPTH)
    }

    fn steady_within(&mut self, condition: Value, depth: usize) -> Option<bool> {
        if let Some(constant) = condition.as_integer() {
            return Some(constant != 0);
        }
        let depth = depth.checked_sub(1)?;
        let mut operand = |index: usize| self.steady_within(condition.operand(index), depth);
        Some(match condition.opcode() {
            Opcode::Freeze => operand(0)?,
            Opcode::And => operand(0)? && operand(1)?,
            Opcode::Or => operand(0)? || operand(1)?,
            Opcode::Xor => operand(0)? != operand(1)?,
            Opcode::Select if operand(0)? => operand(1)?,
            Opcode::Select => operand(2)?,
            Opcode::ICmp if signs_differ(condition).is_some() => false,
            Opcode::ICmp => self.steady_comparison(condition)?,
            _ => return None,
        })
    }

    fn steady_comparison(&mut self, comparison: Value) -> Option<bool> {
        let positive = self.steadily_positive(comparison.operand(0), comparison.operand(1))?;
        Some(match comparison.predicate() {
            Predicate::EQ => false,
            Predicate::NE => true,
            Predicate::SGT | Predicate::SGE | Predicate::UGT | Predicate::UGE => positive,
            _ => !positive,
        })
    }
}
