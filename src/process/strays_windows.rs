//! Ends the processes that a command leaves behind, on Windows.
//!
//! The crates that wrap job objects would add a dozen others to every student's `cargo install`.

#![allow(unsafe_code)]

use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::process::{Child, Command};
use std::{io, ptr};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation, SetInformationJobObject,
};

/// Kills all that a command started, when this is dropped or this process ends. Windows does that for
/// every process in a job object, when the job's handle is closed.
pub struct StrayKiller {
    job: OwnedHandle,
}

impl StrayKiller {
    /// Call this before the command is started.
    pub fn prepare(_command: &mut Command) -> io::Result<StrayKiller> {
        // SAFETY: both arguments may be null.
        let handle = unsafe { CreateJobObjectW(ptr::null(), ptr::null()) };
        if handle.is_null() {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the handle is open, and nothing else owns it.
        let job = unsafe { OwnedHandle::from_raw_handle(handle) };
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        let (address, size) = (ptr::from_ref(&limits).cast(), size_of_val(&limits) as u32);
        // SAFETY: `address` and `size` describe the structure that this class of information needs.
        if unsafe { SetInformationJobObject(handle, JobObjectExtendedLimitInformation, address, size) } == 0 {
            return Err(io::Error::last_os_error());
        }
        Ok(StrayKiller { job })
    }

    pub fn watch(&mut self, child: &Child) {
        // It fails if the child has ended already, which is no fault of the command.
        // SAFETY: both handles are open.
        unsafe { AssignProcessToJobObject(self.job.as_raw_handle(), child.as_raw_handle()) };
    }
}
