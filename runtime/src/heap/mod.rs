//! Memory management: reference-counted objects, the cycle collector and the stack that programs run
//! on.
//!
//! All `unsafe` code that touches memory is in this module, and the functions that it exports are safe
//! to call. If an exported macro relies on its caller for soundness, the call must include the word
//! `unsafe`.
//!
//! A *handle* is a pointer that owns one of an object's reference counts: a `Val`, a `Node`, a `Shared`
//! or a `FrameHandle`. A *guard* is the check that generated code makes at each step of a program (see
//! `support/guard.rs`).
//!
//! # Invariants
//!
//! 1. Every object starts with a [`Header`](object::Header), whose count equals the number of handles
//!    to the object. Handles are neither `Send` nor `Sync`, so an object stays on the thread that made
//!    it.
//! 2. An object never moves, and is changed only through `Cell`s. No reference into a shared frame or
//!    into a `Var` is handed out: a reader gets a clone of the value.
//! 3. The first `len` values of a frame are initialised.
//! 4. [`Trace::trace`] reports a handle only if the traced object is the sole owner of that handle (not
//!    through an `Rc`, say), and reports it at most once. Reporting too few handles can leak a cycle,
//!    but is otherwise harmless. [`Trace::dismantle`] drops everything except the reported handles.
//! 5. A type that reports handles does not implement `Drop` itself. So no destructor can see a garbage
//!    cycle while the collector is freeing it.
//! 6. A new object can only point at older objects, so every cycle includes an object that was changed
//!    after it was made. Such an object is listed as a *candidate* for the collector until it is freed.
//!    An object that has a `Var` inside another `Var` is a candidate from the start, because the inner
//!    `Var` does not report its changes.
//! 7. Code by the language's author (a `Drop`, `Display` or `Clone`, or a closure) can do anything,
//!    including starting a collection and panicking. So three things must be true before such code
//!    runs: an object that is being freed is off the list of candidates, no pointer into a frame is
//!    being held for later use, and unwinding can do no worse than leak memory.
#![allow(unsafe_code)]

mod borrowed;
mod candidates;
mod caps;
mod collect;
mod containers;
mod frame;
pub(crate) mod local;
mod meter;
mod name_index;
mod node;
mod object;
mod operands;
#[cfg(feature = "console")]
mod out_of_memory;
mod pool;
mod runaway;
mod shape;
mod shared;
mod slots;
mod stack;
mod trace;
mod value;
mod var;

pub(crate) use borrowed::BorrowedVal;
pub(crate) use candidates::CandidateList;
pub(crate) use caps::heap_limit;
pub use collect::Tracer;
pub(crate) use collect::collect;
pub(crate) use frame::{FrameBuilder, FrameHandle};
pub use meter::Metered;
pub(crate) use meter::{MemoryBudget, count_allocated};
pub use node::{AnyNode, Node};
pub(crate) use object::drop_safely;
pub use operands::Operands;
pub(crate) use pool::{count_held, held_bytes};
pub(crate) use runaway::exceeded_limit;
pub use shape::Shape;
pub use shared::Shared;
pub(crate) use stack::Stack;
pub use stack::on_large_stack;
pub(crate) use stack::tripwire::{
    Alarm, is_on_program_stack, stack_is_exhausted, stack_is_low, tripwire_is_hit,
};
pub(crate) use stack::tripwire::{
    pull_tripwire, raise_alarm, rearm, request_heap_check, take_heap_check_request,
};
pub use trace::{Field, Owner, Trace, TraceField, Untraced};
pub use value::{Int, Kind, KindClass, Val};
pub use var::Var;
#[cfg(feature = "console")]
pub(crate) use {
    out_of_memory::{on_memory_exhausted, set_memory_limit},
    runaway::watch_for_runaway,
    stack::overflow::on_overflow,
};
