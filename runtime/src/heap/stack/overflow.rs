//! The last resort against endless recursion, for a process that is the interpreter's own.

/// Has `report` end the process when recursion that never tests the tripwire runs off the stack.
#[cfg(unix)]
pub(crate) fn on_overflow(report: fn() -> !) {
    static REPORT: std::sync::OnceLock<fn() -> !> = std::sync::OnceLock::new();

    extern "C" fn handle(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
        // SAFETY: the kernel passes a valid `siginfo_t`.
        let address = unsafe { (*info).si_addr() }.addr();
        let stack = super::tripwire::PROGRAM_STACK.get();
        match REPORT.get().zip(stack) {
            Some((report, stack)) if stack.bottom.abs_diff(address) < super::extent::RESERVE => report(),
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
#[cfg(not(unix))]
pub(crate) fn on_overflow(_report: fn() -> !) {}
