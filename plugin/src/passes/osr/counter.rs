//! Builds a quotient and a remainder that count along with their dividend.
//!
//! A step `s` is split once into `s = sq * d + sr`. Each iteration adds `sq` and `sr`, and carries when the remainder
//! reaches `d`. A divisor of zero is taken as one: the loop may never reach its division, and if it does, anything goes.

use std::collections::BTreeMap;

use crate::llvm::{Editor, Function, Loop, Opcode, Predicate, Scev, Value};

/// What divisions have in common when they can count together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Counting {
    pub within: Loop,
    pub divisor: Value,
    pub is_signed: bool,
    pub step: Scev,
    /// The start of the first dividend that was met.
    pub start: Scev,
}

/// The divisions, by how far their dividend is ahead of [`Counting::start`].
pub type Group = BTreeMap<i64, Vec<Value>>;

/// The terminators of the preheader and of the latch, if code can go before both.
pub fn entry_and_latch(function: &Function, within: Loop) -> Option<(Value, Value)> {
    let (preheader, latch) = (within.preheader(function)?, within.latch(function)?);
    let has_room = [preheader, within.header, latch].iter().all(|block| block.insertion_point().is_some());
    has_room.then(|| (preheader.terminator(), latch.terminator()))
}

/// A number as a quotient, if one is wanted, and a remainder.
#[derive(Clone, Copy)]
struct Split {
    quotient: Option<Value>,
    remainder: Value,
}

/// How to add a fixed number to a split one.
#[derive(Clone, Copy)]
enum Stride {
    One,
    /// With the least remainder to which adding it carries.
    Any(Split, Value),
}

/// The values before the loop from which one group counts.
pub struct Counter<'a> {
    function: &'a Function,
    editor: &'a Editor,
    within: Loop,
    entry: Value,
    latch: Value,
    start: Value,
    step: Value,
    /// The divisor's absolute value, and at least one.
    modulus: Value,
    wants_quotient: bool,
    /// -1 or 1, for a signed quotient.
    sign: Option<Value>,
}

fn is_quotient(division: Value) -> bool {
    matches!(division.opcode(), Opcode::UDiv | Opcode::SDiv)
}

impl<'a> Counter<'a> {
    pub fn prepare(function: &'a Function, editor: &'a Editor, counting: &Counting, group: &Group) -> Self {
        let (entry, latch) = entry_and_latch(function, counting.within).expect("checked when planned");
        let wants_quotient = group.values().flatten().copied().any(is_quotient);
        editor.insert_before(entry);
        let fixed = |value: Value| if function.is_well_defined(value) { value } else { editor.freeze(value) };
        let [start, step] = [counting.start, counting.step].map(|form| fixed(editor.expand(form)));
        let number = |value| function.integer(start.ty(), value);
        let (mut modulus, mut sign) = (fixed(counting.divisor), None);
        if counting.is_signed {
            let is_negative = editor.compare(Predicate::SLT, modulus, number(0));
            modulus = editor.select(is_negative, editor.binary(Opcode::Sub, number(0), modulus), modulus);
            sign = wants_quotient.then(|| editor.select(is_negative, number(-1), number(1)));
        }
        let modulus = editor.select(editor.compare(Predicate::EQ, modulus, number(0)), number(1), modulus);
        Self { function, editor, within: counting.within, entry, latch, start, step, modulus, wants_quotient, sign }
    }

    /// Returns each division with its new value.
    pub fn build(&self, group: &Group) -> Vec<(Value, Value)> {
        let (editor, header) = (self.editor, self.within.header);
        let distances: Vec<_> = group.keys().copied().collect();
        let (lowest, span) = (distances[0], distances[distances.len() - 1] - distances[0]);
        // The last dividend leads to the next iteration's first, if the rest of the step is known.
        let rest = self.step.as_integer().filter(|&step| step > span).map(|step| self.number(step - span));

        editor.insert_before(self.entry);
        let first = self.split(if lowest == 0 { self.start } else { self.add(self.start, self.number(lowest)) });
        let between: Vec<_> = distances.windows(2).map(|pair| self.stride(self.number(pair[1] - pair[0]))).collect();
        let onward = self.stride(rest.unwrap_or(self.step));

        let phi = || editor.phi(header, self.start.ty());
        let phis = Split { quotient: self.wants_quotient.then(phi), remainder: phi() };
        editor.insert_before(header.insertion_point().expect("checked when planned"));
        let mut splits = vec![phis];
        between.iter().for_each(|&stride| splits.push(self.advance(splits[splits.len() - 1], stride)));
        editor.insert_before(self.latch);
        let next = self.advance(if rest.is_some() { splits[splits.len() - 1] } else { phis }, onward);
        for from in header.predecessors() {
            let input = if from.terminator() == self.entry { first } else { next };
            editor.add_incoming(phis.remainder, input.remainder, from);
            phis.quotient
                .zip(input.quotient)
                .into_iter()
                .for_each(|(phi, input)| editor.add_incoming(phi, input, from));
        }
        editor.set_name(phis.remainder, "remainder");
        phis.quotient.into_iter().for_each(|phi| editor.set_name(phi, "quotient"));

        let answer =
            |division, split: Split| split.quotient.filter(|_| is_quotient(division)).unwrap_or(split.remainder);
        let each = group.values().zip(splits);
        each.flat_map(|(divisions, split)| divisions.iter().map(move |&old| (old, answer(old, split)))).collect()
    }

    fn number(&self, value: i64) -> Value {
        self.function.integer(self.start.ty(), value)
    }

    fn add(&self, a: Value, b: Value) -> Value {
        self.editor.binary(Opcode::Add, a, b)
    }

    fn subtract(&self, a: Value, b: Value) -> Value {
        self.editor.binary(Opcode::Sub, a, b)
    }

    fn signed(&self, quotient: Value) -> Value {
        self.sign.map_or(quotient, |sign| self.editor.binary(Opcode::Mul, quotient, sign))
    }

    fn split(&self, natural: Value) -> Split {
        if natural.as_integer() == Some(0) {
            return Split { quotient: self.wants_quotient.then_some(natural), remainder: natural };
        }
        let divide = |kind| self.editor.binary(kind, natural, self.modulus);
        Split {
            quotient: self.wants_quotient.then(|| self.signed(divide(Opcode::UDiv))),
            remainder: divide(Opcode::URem),
        }
    }

    fn stride(&self, step: Value) -> Stride {
        let split = match step.as_integer() {
            Some(1) => return Stride::One,
            // With n - 1 = q * d + r, -n = (-1 - q) * d + (d - 1 - r).
            Some(negative) if negative < 0 => {
                let Split { quotient, remainder } = self.split(self.number(!negative));
                Split {
                    quotient: quotient.map(|quotient| self.subtract(self.signed(self.number(-1)), quotient)),
                    remainder: self.subtract(self.subtract(self.modulus, self.number(1)), remainder),
                }
            }
            _ => self.split(step),
        };
        Stride::Any(split, self.subtract(self.modulus, split.remainder))
    }

    fn advance(&self, Split { quotient, remainder }: Split, stride: Stride) -> Split {
        let editor = self.editor;
        let (carries, remainder, quotient) = match stride {
            Stride::One => {
                let next = self.add(remainder, self.number(1));
                let carries = editor.compare(Predicate::EQ, next, self.modulus);
                (carries, editor.select(carries, self.number(0), next), quotient)
            }
            Stride::Any(by, threshold) => {
                let carries = editor.compare(Predicate::UGE, remainder, threshold);
                let next =
                    editor.select(carries, self.subtract(remainder, threshold), self.add(remainder, by.remainder));
                (carries, next, quotient.zip(by.quotient).map(|(old, more)| self.add(old, more)))
            }
        };
        let carry = || match self.sign {
            Some(sign) => editor.select(carries, sign, self.number(0)),
            None => editor.cast(Opcode::ZExt, carries, remainder.ty()),
        };
        Split { quotient: quotient.map(|old| self.add(old, carry())), remainder }
    }
}
