//! Vector code for the loops that LLVM's vectoriser leaves scalar: neighbouring iterations run side by side, in lanes.
//!
//!     for (i...) { x = a[i] / b[i];  s += pow(x, p); }
//!  => for (i += 4) { x = a[i:4] / b[i:4];  for (k < 4) y[k] = pow(x[k], p);  for (k < 4) s += y[k]; }
//!
//! Each lane does to its iteration what the original does, so the results have the same bits. What depends on an
//! earlier iteration runs lane after lane, in the original order. It leaves out stores to irregular addresses, and calls
//! with any effect but on `errno`.
//!
//! `convert` removes the branches, `families` and `order` find what memory allows, `stages` cuts the rest at its cycles,
//! `plan` weighs that by `price`, and `frame` and `body` build it. `across` is for loops that hold other loops.

pub mod across;
mod address;
mod body;
mod convert;
mod families;
mod frame;
mod narrow;
mod operations;
mod order;
mod plan;
mod price;
mod program;
mod rows;
mod stages;
mod survey;

pub use frame::apply;
pub use plan::Plan;
pub use survey::{is_allowed, may_be_hindered};
