//! Why a loop was left as it is, in the words that the user reads.

use std::fmt;

use crate::llvm::{Remark, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Declined {
    SmallCode,
    UnusualFunction,
    AlreadyVectorised,
    Irregular,
    SeveralExits,
    UnknownTrips,
    UnknownExit,
    MayLeave,
    Special,
    Barrier(Barrier),
    PromisedParallel,
    Budget(&'static str),
    NothingRecurs,
    /// Nothing recurs, and something keeps the loop from running in lanes too.
    Scalar(Obstacle),
    MayBeOverwritten,
    ErrnoObserved,
    Conditional,
    NeedsFastMath,
    Unprofitable {
        gain: f64,
    },
    TooFewTrips,
}

/// Why no value may be kept across an instruction, whatever memory it touches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Barrier {
    /// Another thread may change memory meanwhile.
    Synchronises,
    /// It may change the rounding mode, or read or clear the exception flags.
    Environment,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    NoVectors,
    Operation,
    CallWithEffects,
    IrregularStore,
    IrregularLoad,
    Errno,
    Recurrence,
    MostlyCalls,
    MostlyConditional,
    Dear,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoVectors => "the target has no vectors of these values",
            Self::Operation => "the loop works on vectors, structs or very wide numbers",
            Self::CallWithEffects => "a call in the loop reads or writes memory",
            Self::IrregularStore => "the address of a store does not move by a known step",
            Self::IrregularLoad => "a load from an irregular address may read what the loop stores",
            Self::Errno => "the calls set errno, and the loop may read or change it in between",
            Self::Recurrence => "each iteration waits for the one before, and has little else to do",
            Self::MostlyCalls => "most of the time goes on calls that have no vector form",
            Self::MostlyConditional => {
                "most of the work is under conditions, and vectors would do all of it every time"
            }
            Self::Dear => "moving its elements into vectors and out of them costs as much as it saves",
        })
    }
}

impl Declined {
    fn name_and_advice(&self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::SmallCode => ("SmallCode", Some("build this function with -O2 or -O3")),
            Self::UnusualFunction => ("UnusualFunction", Some("move the loop to a function of its own")),
            Self::AlreadyVectorised => ("AlreadyVectorised", Some("load the plugin into the compiler that vectorises")),
            Self::Irregular => ("Irregular", None),
            Self::SeveralExits => ("SeveralExits", Some("move the test that leaves early out of the loop")),
            Self::UnknownTrips => ("UnknownTrips", Some("compute the loop's bound before it starts")),
            Self::UnknownExit => ("UnknownExit", None),
            Self::MayLeave => ("MayLeave", Some("move the call out of the loop, or let it be inlined")),
            Self::Special => ("Special", None),
            Self::Barrier(_) => ("Barrier", None),
            Self::PromisedParallel => ("PromisedParallel", None),
            Self::Budget(_) => ("Budget", Some("split the loop or the function")),
            Self::Scalar(_) => ("Scalar", None),
            Self::NothingRecurs => ("NothingRecurs", None),
            Self::MayBeOverwritten => {
                ("MayBeOverwritten", Some("declare the pointers restrict, if the arrays are distinct"))
            }
            Self::ErrnoObserved => ("ErrnoObserved", Some("compile with -fno-math-errno")),
            Self::Conditional => {
                ("Conditional", Some("compute the value in every iteration, if that is cheap and safe"))
            }
            Self::NeedsFastMath => {
                ("NeedsFastMath", Some("compile with -ffast-math, or bracket the repeated partial sums alike"))
            }
            Self::Unprofitable { .. } => ("Unprofitable", None),
            Self::TooFewTrips => ("TooFewTrips", Some("make the longest dimension the innermost loop")),
        }
    }

    /// `at` is in the loop's header.
    pub fn remark(&self, at: Value) -> Remark {
        let (name, advice) = self.name_and_advice();
        advice.into_iter().fold(Remark::missed(name, at, self).about_loop(), |remark, text| remark.with("Advice", text))
    }
}

impl fmt::Display for Declined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SmallCode => "not reused: the code is cold or optimised for size",
            Self::UnusualFunction => "not reused: the function calls setjmp, suspends, or depends on the rounding mode",
            Self::AlreadyVectorised => "not reused: the loop has been vectorised already",
            Self::Irregular => "not reused: the loop cannot be given one entry and one back edge",
            Self::SeveralExits => "not reused: the loop may exit early, and so may not need what would be computed ahead",
            Self::UnknownTrips => "not reused: the number of iterations is not known when the loop starts",
            Self::UnknownExit => "not reused: no test before the loop can tell in which iteration it leaves",
            Self::MayLeave => "not reused: a call in the loop may throw or not return",
            Self::Special => "not reused: the loop has a volatile, atomic or convergent operation, or inline assembly",
            Self::Barrier(Barrier::Synchronises) => {
                "not reused: a call in the loop may wait for another thread, which may change the arrays meanwhile"
            }
            Self::Barrier(Barrier::Environment) => {
                "not reused: a call in the loop may use or change the rounding mode or the exception flags"
            }
            Self::PromisedParallel => "not reused: the loop vectorises only by a promise that its iterations are independent",
            Self::Budget(what) => return write!(f, "not reused: over the budget for {what}"),
            Self::Scalar(obstacle) => return write!(f, "not vectorised: {obstacle}; and nothing is computed twice"),
            Self::NothingRecurs => "not reused: no value recurs from one iteration to another",
            Self::MayBeOverwritten => "not reused: a write in the loop may change the elements that recur",
            Self::ErrnoObserved => "not reused: the calls set errno, and the loop may read or change it in between",
            Self::Conditional => "not reused: the values that recur are computed only under a condition",
            Self::NeedsFastMath => {
                "regrouping the floating-point sums would reuse more, but changes their rounding; -ffast-math allows it, \
                 as do -fassociative-math -fno-signed-zeros -fno-trapping-math"
            }
            Self::Unprofitable { gain } => {
                return write!(f, "not reused: keeping the values that recur costs too much (estimated speed-up {gain:.2})");
            }
            Self::TooFewTrips => "not reused: the loop is too short to repay its start-up",
        })
    }
}
