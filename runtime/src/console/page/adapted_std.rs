//! What `std` means in the semantics of a language, in a page.
//!
//! The real library has no system under it there. Its clocks panic, and its standard streams drop all text in
//! silence. So this is that library with those parts replaced.
#![allow(missing_docs)]

pub use ::std::*;

pub mod io {
    use super::super::host::{self, Channel};
    pub use ::std::io::*;

    /// Standard output or standard error.
    #[derive(Clone, Copy)]
    pub struct Stdout(Channel);

    pub type Stderr = Stdout;

    pub fn stdout() -> Stdout {
        Stdout(Channel::Output)
    }

    pub fn stderr() -> Stderr {
        Stdout(Channel::Errors)
    }

    impl Stdout {
        pub fn lock(&self) -> Stdout {
            *self
        }

        pub fn is_terminal(&self) -> bool {
            false
        }
    }

    impl Write for Stdout {
        fn write(&mut self, bytes: &[u8]) -> Result<usize> {
            host::write(self.0, bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> Result<()> {
            Ok(())
        }
    }

    /// It reads a byte at a time, so that nothing is lost in a buffer when it is dropped.
    pub struct Stdin;

    pub type StdinLock = BufReader<Stdin>;

    pub fn stdin() -> Stdin {
        Stdin
    }

    impl Stdin {
        pub fn lock(&self) -> StdinLock {
            BufReader::with_capacity(1, Stdin)
        }

        pub fn is_terminal(&self) -> bool {
            false
        }

        pub fn read_line(&self, line: &mut String) -> Result<usize> {
            self.lock().read_line(line)
        }

        pub fn lines(self) -> Lines<StdinLock> {
            self.lock().lines()
        }
    }

    impl Read for Stdin {
        fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
            let Some(first) = buffer.first_mut() else { return Ok(0) };
            let Some(byte) = host::read_input() else { return Ok(0) };
            *first = byte;
            Ok(1)
        }
    }
}

pub mod process {
    pub use ::std::process::*;

    pub fn exit(_status: i32) -> ! {
        _ = crate::record::finish();
        super::super::host::exit()
    }
}

pub mod time {
    pub use ::std::time::*;

    /// The time since 1970.
    fn now() -> Duration {
        Duration::from_secs_f64(super::super::host::now() / 1000.0)
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Instant(Duration);

    impl Instant {
        pub fn now() -> Instant {
            Instant(now())
        }

        pub fn duration_since(&self, earlier: Instant) -> Duration {
            self.0.saturating_sub(earlier.0)
        }

        pub fn elapsed(&self) -> Duration {
            Instant::now().duration_since(*self)
        }
    }

    impl ::std::ops::Add<Duration> for Instant {
        type Output = Instant;

        fn add(self, wait: Duration) -> Instant {
            Instant(self.0 + wait)
        }
    }

    impl ::std::ops::Sub for Instant {
        type Output = Duration;

        fn sub(self, earlier: Instant) -> Duration {
            self.duration_since(earlier)
        }
    }

    /// The real type can be made and compared there. It only cannot read the clock.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct SystemTime(::std::time::SystemTime);

    pub const UNIX_EPOCH: SystemTime = SystemTime(::std::time::UNIX_EPOCH);

    impl SystemTime {
        pub const UNIX_EPOCH: SystemTime = UNIX_EPOCH;

        pub fn now() -> SystemTime {
            SystemTime(UNIX_EPOCH.0 + now())
        }

        pub fn duration_since(&self, earlier: SystemTime) -> Result<Duration, SystemTimeError> {
            self.0.duration_since(earlier.0)
        }

        pub fn elapsed(&self) -> Result<Duration, SystemTimeError> {
            SystemTime::now().duration_since(*self)
        }
    }
}
