//! Memory: counted objects, the cycle collector and the evaluation stack.
//!
//! All `unsafe` code that touches memory is here, and the functions that it exports are safe to call.
//! A macro that trusts its caller must be given the word `unsafe`.
//!
//! # Invariants
//!
//! 1. Every object starts with a [`Header`](object::Header), whose count equals the number of
//!    handles (`Val`, `Node`, `Shared`, `Scope`) to it. Handles are neither `Send` nor `Sync`,
//!    so an object stays on the thread that made it.
//! 2. An object never moves, and is changed only through `Cell`s. No reference into a shared
//!    frame or a `Var` is handed out: readers get clones.
//! 3. A frame's first `len` values are initialised.
//! 4. [`Trace`] reports a handle only if the object owns it outright, and at most once.
//!    Reporting too few can leak a cycle but is otherwise harmless. `dismantle` drops all the rest.
//! 5. A type that reports handles has no `Drop` of its own, so no code can see a garbage cycle while it is
//!    being taken apart.
//! 6. A new object can only point at older ones, so every cycle runs through an object that was
//!    changed after it was made. Such objects are listed as *suspects* until they die. So is one
//!    that has a `Var` inside a `Var`, which can change unseen.
//! 7. The author's code (a `Drop`, `Display` or `Clone`, or a closure) can do anything, and that
//!    includes collecting and panicking. So before it runs, a dying object is off the list of
//!    suspects, no pointer into a frame is waiting to be used, and unwinding can at worst leak.
#![allow(unsafe_code)]

mod caps;
mod collect;
mod containers;
mod frame;
#[cfg(feature = "console")]
mod last_resort;
mod lent;
pub(crate) mod local;
mod meter;
mod node;
mod object;
mod operands;
mod pool;
mod runaway;
mod shape;
mod shared;
mod slots;
mod stack;
mod suspects;
mod trace;
mod value;
mod var;

pub(crate) use caps::heap_limit;
pub use collect::Tracer;
pub(crate) use collect::collect;
pub(crate) use frame::{Pairs, Scope};
pub use lent::Lent;
pub use meter::Metered;
pub(crate) use meter::{Allowance, count_allocated};
pub use node::{AnyNode, Node};
pub(crate) use object::drop_safely;
pub use operands::Operands;
pub(crate) use pool::{count_held, held_bytes};
pub(crate) use runaway::exceeded_limit;
pub use shape::Shape;
pub use shared::Shared;
pub(crate) use stack::Stack;
pub use stack::on_large_stack;
pub(crate) use stack::tripwire::{Alarm, alarm_is_due, is_on_program_stack, stack_is_low, stack_is_spent};
pub(crate) use stack::tripwire::{pull_tripwire, raise_alarm, rearm, request_review, take_review_request};
pub(crate) use suspects::SuspectList;
pub use trace::{Field, Owner, Trace, TraceField, Untraced};
pub use value::{Int, Kind, KindClass, Val};
pub use var::Var;
#[cfg(feature = "console")]
pub(crate) use {
    last_resort::{on_memory_exhausted, set_memory_limit},
    runaway::watch_for_runaway,
    stack::overflow::on_overflow,
};
