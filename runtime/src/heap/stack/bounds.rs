//! The range of addresses that a stack occupies.

use std::cell::OnceCell;

/// The bytes at the bottom of a stack that are reserved for code that runs between two tests of the
/// tripwire.
pub(super) const RESERVE: usize = 2 << 20;

/// The position of a stack, which grows down toward `bottom`. The default, all zeros, means "unknown".
#[derive(Clone, Copy, Default)]
pub(super) struct StackBounds {
    pub bottom: usize,
    pub size: usize,
}

thread_local! {
    static THREAD_STACK: OnceCell<StackBounds> = const { OnceCell::new() };
}

impl StackBounds {
    /// The lowest address that a program may use.
    pub fn floor(self) -> usize {
        self.bottom + RESERVE.min(self.size / 4)
    }

    /// The stack that this thread started with.
    pub fn of_thread() -> StackBounds {
        THREAD_STACK.with(|known| *known.get_or_init(query_thread_stack))
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn query_thread_stack() -> StackBounds {
    let (mut attributes, mut bottom, mut size) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read only once they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 {
            libc::pthread_attr_getstack(attributes.as_ptr(), &mut bottom, &mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
        }
    }
    StackBounds { bottom: bottom.addr(), size }
}

#[cfg(target_os = "macos")]
fn query_thread_stack() -> StackBounds {
    // SAFETY: the thread is this one.
    let (top, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread), libc::pthread_get_stacksize_np(thread))
    };
    StackBounds { bottom: top.addr() - size, size }
}

#[cfg(windows)]
fn query_thread_stack() -> StackBounds {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetCurrentThreadStackLimits(bottom: &mut usize, top: &mut usize);
    }
    let (mut bottom, mut top) = (0, 0);
    GetCurrentThreadStackLimits(&mut bottom, &mut top);
    StackBounds { bottom, size: top - bottom }
}

/// The linker puts the stack at the start of the memory, and this is first called near its top.
#[cfg(in_page)]
fn query_thread_stack() -> StackBounds {
    let marker = 0u8;
    StackBounds { bottom: 0, size: std::ptr::from_ref(&marker).addr() }
}

#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos", windows, in_page)))]
fn query_thread_stack() -> StackBounds {
    StackBounds::default()
}
