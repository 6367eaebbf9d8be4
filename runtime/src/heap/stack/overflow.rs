//! Reports a real stack overflow in a stand-alone interpreter. It is the last defence against endless
//! recursion.

/// Installs a signal handler that calls `report` when a program's stack overflows. Only recursion that
/// never tests the tripwire gets that far.
#[cfg(unix)]
pub(crate) fn on_overflow(report: fn() -> !) {
    static REPORT: std::sync::OnceLock<fn() -> !> = std::sync::OnceLock::new();

    extern "C" fn handle(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
        // SAFETY: the kernel passes a valid `siginfo_t`.
        let address = unsafe { (*info).si_addr() }.addr();
        let stack = super::tripwire::PROGRAM_STACK.get();
        match REPORT.get().zip(stack) {
            Some((report, stack)) if stack.bottom.abs_diff(address) < super::bounds::RESERVE => report(),
            // SAFETY: this restores the default action, so the fault happens again and is fatal.
            _ => _ = unsafe { libc::signal(signal, libc::SIG_DFL) },
        }
    }

    REPORT.get_or_init(|| report);
    let handler_stack: &mut [u8] = Vec::leak(vec![0; 256 << 10]);
    // SAFETY: the handler runs on a stack of its own, which is never freed.
    unsafe {
        let stack = libc::stack_t {
            ss_sp: handler_stack.as_mut_ptr().cast(),
            ss_flags: 0,
            ss_size: handler_stack.len(),
        };
        libc::sigaltstack(&stack, std::ptr::null_mut());
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handle as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        for signal in [libc::SIGSEGV, libc::SIGBUS] {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// Does nothing: on other systems, the system reports a stack overflow itself.
#[cfg(not(unix))]
pub(crate) fn on_overflow(_report: fn() -> !) {}
