//! The large stack that programs run on, and the tripwire that generated code tests.
//!
//! One comparison of the stack pointer with the tripwire covers three things: the stack has
//! grown by another step, the heap wants a review, or another thread raised the alarm.

use corosensei::stack::{DefaultStack, Stack as _};
use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

const LARGEST: usize = if usize::BITS > 32 { 1 << 30 } else { 1 << 28 };
const SMALLEST: usize = 8 << 20;
/// Kept back for the code that runs between two tests of the tripwire.
const RESERVE: usize = 2 << 20;
const STEP: usize = 256 << 10;

thread_local! {
    static TRIPWIRE: AtomicUsize = const { AtomicUsize::new(0) };
    /// The lowest address that may be used, or zero when not on the large stack.
    static FLOOR: Cell<usize> = const { Cell::new(0) };
    /// The lowest address that has been counted as used, or the highest of all when not on it.
    static HIGH_WATER: Cell<usize> = const { Cell::new(usize::MAX) };
    static REVIEW_DUE: Cell<bool> = const { Cell::new(false) };
}

/// Unlike the address of a local, this needs no room on the stack.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it only reads a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(pure, nomem, nostack, preserves_flags))
    };
    pointer
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn stack_pointer() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// Whether the caller must look up from its work and call `rearm`.
#[inline(always)]
pub fn alarm_is_due() -> bool {
    stack_pointer() < crate::heap::local::with(&TRIPWIRE, |wire| wire.load(Ordering::Relaxed))
}

/// Whether the caller is outside the part of the large stack that is known to be there.
#[inline(always)]
pub(super) fn is_past_high_water() -> bool {
    stack_pointer() < crate::heap::local::with(&HIGH_WATER, Cell::get)
}

pub(crate) fn stack_is_low() -> bool {
    stack_pointer() < FLOOR.get()
}

/// Lower than [`stack_is_low`], so that a method that can return an error notices first.
pub(crate) fn stack_is_spent() -> bool {
    stack_pointer() < FLOOR.get().saturating_sub(RESERVE / 2)
}

pub(crate) fn request_review() {
    REVIEW_DUE.set(true);
    pull_tripwire();
}

pub(crate) fn pull_tripwire() {
    TRIPWIRE.with(|wire| wire.store(usize::MAX, Ordering::SeqCst));
}

/// Moves the tripwire below the stack pointer, and says whether the heap asked for a review.
pub(crate) fn rearm() -> bool {
    let reached = stack_pointer().saturating_sub(STEP).max(FLOOR.get());
    let is_on_large_stack = FLOOR.get() != 0;
    if is_on_large_stack && reached < HIGH_WATER.get() {
        #[cfg(feature = "console")]
        super::meter::charge((HIGH_WATER.get() - reached) as isize);
        HIGH_WATER.set(reached);
    }
    TRIPWIRE.with(|wire| wire.store(if is_on_large_stack { HIGH_WATER.get() } else { 0 }, Ordering::SeqCst));
    REVIEW_DUE.replace(false)
}

/// A gigabyte of address space, of which only the part that is used takes memory.
pub(crate) struct Stack {
    memory: DefaultStack,
    high_water: usize,
}

impl Stack {
    pub fn new() -> io::Result<Self> {
        let mut size = LARGEST;
        loop {
            match DefaultStack::new(size) {
                Ok(memory) => return Ok(Stack { high_water: memory.base().get(), memory }),
                Err(_) if size > SMALLEST => size /= 2,
                Err(error) => return Err(error),
            }
        }
    }

    pub fn run<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let high_water = &mut self.high_water;
        let outer = (FLOOR.replace(self.memory.limit().get() + RESERVE), HIGH_WATER.replace(*high_water));
        let _restore = scopeguard::guard((), |()| {
            FLOOR.set(outer.0);
            *high_water = HIGH_WATER.replace(outer.1);
            TRIPWIRE.with(|wire| wire.store(usize::MAX, Ordering::SeqCst));
        });
        TRIPWIRE.with(|wire| wire.store(usize::MAX, Ordering::SeqCst));
        corosensei::on_stack(&mut self.memory, work)
    }
}

/// Lets another thread pull the tripwire of the thread that made this.
#[cfg(feature = "console")]
#[derive(Clone)]
pub(crate) struct Alarm(std::sync::Arc<std::sync::Mutex<Option<Wire>>>);

#[cfg(feature = "console")]
struct Wire(*const AtomicUsize);

// SAFETY: it points at an atomic, and is taken away before that atomic's thread can end.
#[cfg(feature = "console")]
unsafe impl Send for Wire {}

#[cfg(feature = "console")]
impl Alarm {
    /// Calls `work` with an alarm that works until `work` returns.
    pub fn during<R>(work: impl FnOnce(Alarm) -> R) -> R {
        let wire = TRIPWIRE.with(|wire| Wire(wire));
        let alarm = Alarm(std::sync::Arc::new(std::sync::Mutex::new(Some(wire))));
        let _disconnect = scopeguard::guard((), |()| {
            if let Ok(mut wire) = alarm.0.lock() {
                *wire = None;
            }
        });
        work(alarm.clone())
    }

    /// Says whether the work was still going on.
    pub fn raise(&self) -> bool {
        let wire = self.0.lock();
        let Ok(Some(wire)) = wire.as_deref() else {
            return false;
        };
        // SAFETY: the wire is present, and the lock keeps it so.
        unsafe { (*wire.0).store(usize::MAX, Ordering::SeqCst) };
        true
    }
}

/// Has `report` end the process when recursion that never tests the tripwire runs off the stack.
#[cfg(all(feature = "console", unix))]
pub(crate) fn on_overflow(report: fn() -> !) {
    static REPORT: std::sync::OnceLock<fn() -> !> = std::sync::OnceLock::new();

    extern "C" fn handle(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
        // SAFETY: the kernel passes a valid `siginfo_t`.
        let address = unsafe { (*info).si_addr() }.addr();
        match REPORT.get() {
            Some(report) if FLOOR.get().wrapping_sub(address) < 2 * RESERVE => report(),
            // SAFETY: with the default action back, the fault happens again and is fatal.
            _ => _ = unsafe { libc::signal(signal, libc::SIG_DFL) },
        }
    }

    REPORT.get_or_init(|| report);
    let room: &mut [u8] = Vec::leak(vec![0; 256 << 10]);
    // SAFETY: the handler runs on a stack of its own, which is never freed.
    unsafe {
        let stack = libc::stack_t { ss_sp: room.as_mut_ptr().cast(), ss_flags: 0, ss_size: room.len() };
        libc::sigaltstack(&stack, std::ptr::null_mut());
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handle as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        for signal in [libc::SIGSEGV, libc::SIGBUS] {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// Elsewhere the system's own stack-overflow report stands.
#[cfg(all(feature = "console", not(unix)))]
pub(crate) fn on_overflow(_report: fn() -> !) {}
