//! Replaces operations on induction variables by new induction variables.
//!
//!     for (i = 0; ..; i += p ? 1 : 2) use(i * k)   =>   for (t = 0; ..; t += p ? k : 2 * k) use(t)
//!     for (i = 0; ..; i++) use(i / w, i % w)       =>   for (q = r = 0; ..; ++r == w ? r = 0, q++ : 0) use(q, r)
//!
//! The first is appendix A of Simpson, *Value-Driven Redundancy Elimination*. LLVM's back end reduces the counters that
//! ScalarEvolution understands, and knows the addressing modes; so by default this pass takes only multiplications of
//! the others (conditional, irreducible or vector) and divisions. `force` is the whole algorithm, with additions,
//! addresses and the replacement of exit tests.
//!
//! Reduction is exact in wrapping arithmetic, so new instructions carry no flags. Extensions, exit tests and divisions
//! are not, and each needs its own proof that nothing wraps.

mod counter;
mod divide;
mod exits;
mod profit;
mod reduce;
mod rewrite;
mod short;
mod variables;

use reduce::Reducer;
use variables::Component;

use crate::analysis::loops;
use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::llvm::{Function, Position, Remark};

pub const PASS: Pass = Pass {
    name: "semel-osr",
    help: "reduce the strength of operations on induction variables",
    parameters: &[
        Parameter { name: "force", kind: Kind::Flag, help: "ignore profit, never legality" },
        Parameter { name: "no-lftr", kind: Kind::Flag, help: "keep the loops' exit tests" },
    ],
    position: Position::Last,
    on_by_default: true,
    run,
};

/// The instructions of the variables that may be drafted: a constant, and so many for each one of the function. With
/// n products of a variable that has n increments, they are quadratic (figure A.8).
const BUDGET: (usize, usize) = (1 << 12, 8);

fn run(function: &Function, options: &Options) {
    let force = options.flag("force");
    // A second return from `setjmp` would not restore a new variable along with the one that it follows.
    if function.calls_returns_twice() || !force && function.wants_small_code() || !loops::can_analyse_all(function) {
        return;
    }
    divide::run(function, force);

    let replaces_tests = force && !options.flag("no-lftr");
    let mut reducer = Reducer::new(function, force, BUDGET.0 + BUDGET.1 * function.size());
    for component in variables::components(function) {
        match component {
            Component::Variable(shape) => reducer.add_variable(shape),
            Component::Other(members) => members.into_iter().for_each(|member| reducer.consider(member)),
        }
    }
    if let Some(at) = reducer.exhausted_at {
        function.remark(|| Remark::missed("Budget", at, "not reduced: the new variables reached their budget"));
    }
    let replacements = if force { reducer.candidates.clone() } else { profit::worthwhile(function, &reducer) };
    if replacements.is_empty() {
        return;
    }
    let mut plan = rewrite::Plan::new(&reducer, &replacements);
    if replaces_tests {
        plan.tests = exits::replacements(function, &reducer, &plan.variables);
    }
    for &(value, _) in &plan.replacements {
        let message = || format!("replaced this {} by a variable of its own", value.opcode_name());
        function.remark(|| Remark::passed("Reduced", value, message()));
    }
    for test in &plan.tests {
        function.remark(|| Remark::passed("TestReplaced", test.compare, "moved the exit test to a reduced variable"));
    }
    rewrite::apply(function, &reducer, &plan);
}
