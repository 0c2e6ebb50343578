//! Reads an address as a walk, or as a choice between a few walks.
//!
//!     x = a[c ? j-1 : j+1][i]   =>   x = c ? a[j-1][i] : a[j+1][i]

use crate::OrderedSet;
use crate::llvm::{Opcode, Scev, ScevKind, Value};
use crate::passes::esr::read::nest::Nest;

/// The most choices that lead to one address.
const MAX_CHOICES: usize = 2;
const MAX_FORM_SIZE: usize = 64;

pub enum Address {
    /// The first address, and the bytes to the next.
    Walk(Scev, Scev),
    /// The first address where the test holds, and the second where it does not.
    Choice(Test, Box<[Address; 2]>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    Condition(Value),
    /// A phi of two inputs is reached by its first.
    FirstInput(Value),
}

/// None if the address follows no rule.
pub fn read(nest: &Nest, address: Value) -> Option<Address> {
    resolve(nest, nest.function.evolution().of(address)?, MAX_CHOICES)
}

fn resolve(nest: &Nest, form: Scev, choices_left: usize) -> Option<Address> {
    if let Some((start, step)) = walk(nest, form) {
        return Some(Address::Walk(start, step));
    }
    let choices_left = choices_left.checked_sub(1)?;
    let test = test_of(nest, *varying_parts(nest, form)?.first()?)?;
    let [yes, no] = [true, false].map(|outcome| resolve(nest, assuming(nest, form, test, outcome)?, choices_left));
    Some(Address::Choice(test, Box::new([yes?, no?])))
}

fn walk(nest: &Nest, form: Scev) -> Option<(Scev, Scev)> {
    if nest.is_known_at(form, 0) {
        return Some((form, nest.function.evolution().constant(nest.trips.ty(), 0)));
    }
    nest.affine_form(form, true)
}

/// The values of the loop that ScalarEvolution has not looked into; none if the form is too large to search.
fn varying_parts(nest: &Nest, form: Scev) -> Option<Vec<Value>> {
    let mut parts = OrderedSet::from_iter([form]);
    for next in 0..MAX_FORM_SIZE {
        let Some(&part) = parts.get_index(next) else {
            let unknowns = parts.into_iter().filter(|part| part.kind() == ScevKind::Unknown).filter_map(Scev::value);
            return Some(unknowns.filter(|&value| nest.inner().defines(nest.function, value)).collect());
        };
        parts.extend(part.operands());
    }
    None
}

fn test_of(nest: &Nest, part: Value) -> Option<Test> {
    match part.opcode() {
        _ if part.ty().is_integer() && part.ty().bits() == 1 => Some(Test::Condition(part)),
        Opcode::Select => Some(Test::Condition(part.operand(0))),
        Opcode::PHI if part.operand_count() == 2 && part.block() != Some(nest.inner().header) => {
            Some(Test::FirstInput(part))
        }
        _ => None,
    }
}

/// The form, given the outcome of the test.
fn assuming(nest: &Nest, form: Scev, test: Test, outcome: bool) -> Option<Scev> {
    let evolution = nest.function.evolution();
    let decided = |part: Value| match (test_of(nest, part)?, test) {
        (Test::Condition(own), Test::Condition(known)) if own == known && own == part => {
            Some(nest.function.integer(part.ty(), outcome.into()))
        }
        (Test::Condition(own), Test::Condition(known)) if own == known => {
            Some(part.operand(if outcome { 1 } else { 2 }))
        }
        (Test::FirstInput(_), Test::FirstInput(known)) if part.block() == known.block() => {
            part.incoming_from(known.incoming_block(usize::from(!outcome)))
        }
        _ => None,
    };
    let mut result = form;
    for part in varying_parts(nest, form)? {
        if let Some(value) = decided(part) {
            result = evolution.substituted(result, part, evolution.of(value)?);
        }
    }
    Some(result)
}
