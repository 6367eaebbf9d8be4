//! Where a stack lies.

use std::cell::OnceCell;

/// Kept back for the code that runs between two tests of the tripwire.
pub(super) const RESERVE: usize = 2 << 20;

/// A stack grows down, toward its `bottom`. The default is one of which nothing is known.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub bottom: usize,
    pub size: usize,
}

thread_local! {
    static THREAD_STACK: OnceCell<Extent> = const { OnceCell::new() };
}

impl Extent {
    /// The lowest address that a program may use.
    pub fn floor(self) -> usize {
        self.bottom + RESERVE.min(self.size / 4)
    }

    /// The stack that this thread started with.
    pub fn of_thread() -> Extent {
        THREAD_STACK.with(|known| *known.get_or_init(ask_the_system))
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn ask_the_system() -> Extent {
    let (mut attributes, mut bottom, mut size) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read only once they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 {
            libc::pthread_attr_getstack(attributes.as_ptr(), &mut bottom, &mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
        }
    }
    Extent { bottom: bottom.addr(), size }
}

#[cfg(target_os = "macos")]
fn ask_the_system() -> Extent {
    // SAFETY: the thread is this one.
    let (top, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread), libc::pthread_get_stacksize_np(thread))
    };
    Extent { bottom: top.addr() - size, size }
}

#[cfg(windows)]
fn ask_the_system() -> Extent {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetCurrentThreadStackLimits(bottom: &mut usize, top: &mut usize);
    }
    let (mut bottom, mut top) = (0, 0);
    GetCurrentThreadStackLimits(&mut bottom, &mut top);
    Extent { bottom, size: top - bottom }
}

#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos", windows)))]
fn ask_the_system() -> Extent {
    Extent::default()
}
