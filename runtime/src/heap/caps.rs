//! How much memory programs may use, given the caps on the process: `ulimit`, and a container's.
//!
//! The *room* is the number of bytes that are still free under the lowest cap. The stack gets half of
//! it and the heap a third. The rest is for the collector's lists and the semantics' own collections.
//! The caps are read from files that only Linux has, so elsewhere no cap is assumed.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

const LARGEST_STACK: usize = if usize::BITS > 32 { 1 << 30 } else { 1 << 28 };
pub(super) const LARGEST_HEAP: usize = if usize::BITS > 32 { 2 << 30 } else { 1 << 30 };

/// The room before any large stack was allocated, or `usize::MAX` if there is no cap.
pub(super) static INITIAL_ROOM: LazyLock<usize> = LazyLock::new(room);

/// The size for a new stack. The room is measured again, since other threads may have taken some of it.
pub fn stack_limit() -> usize {
    let room = if *INITIAL_ROOM == usize::MAX { usize::MAX } else { room() };
    LARGEST_STACK.min(room / 2)
}

/// The heap size at which a program is assumed to be growing without end.
pub(crate) fn heap_limit() -> usize {
    LARGEST_HEAP.min(*INITIAL_ROOM / 3)
}

fn room() -> usize {
    let read = |path: &Path| fs::read_to_string(path).ok();
    let room = if cfg!(target_os = "linux") { room_under_caps(&read) } else { None };
    room.and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

/// Reads a file. Tests pass a fake.
type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn room_under_caps(read: ReadFile) -> Option<u64> {
    let read_proc = |name: &str| read(&Path::new("/proc/self").join(name)).unwrap_or_default();
    let limits = read_proc("limits");
    let groups = read_proc("cgroup");
    let room_under_ulimit = |cap_label: &str, used_label: &str| {
        let cap = number_after(&limits, cap_label)?;
        let used_kib = number_after(&read_proc("status"), used_label).unwrap_or(0);
        Some(cap.saturating_sub(used_kib << 10))
    };
    let ulimit_rooms =
        [room_under_ulimit("Max address space", "VmSize:"), room_under_ulimit("Max data size", "VmData:")];
    let group_rooms = groups.lines().map(|line| room_in_group(read, line));
    ulimit_rooms.into_iter().chain(group_rooms).flatten().min()
}

/// The room under the caps of one cgroup and its ancestors. `line` is from `/proc/self/cgroup`, such as
/// `0::/jobs/7` for version 2 of cgroups, or `4:memory:/jobs/7` for version 1.
fn room_in_group(read: ReadFile, line: &str) -> Option<u64> {
    /// Version 1 writes "no cap" as a number near 2^63.
    const NO_CAP: u64 = 1 << 60;
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (mount, cap_file, used_label) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max", "anon "),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
        _ => return None,
    };
    // The caps of parent groups apply too. Also, a container may have its own group mounted as the
    // root.
    let rooms = Path::new(group.trim_start_matches('/')).ancestors().filter_map(|group| {
        let read_file = |name: &str| read(&Path::new(mount).join(group).join(name));
        let cap = number_after(&read_file(cap_file)?, "")?;
        if cap >= NO_CAP {
            return None;
        }
        let used = read_file("memory.stat").and_then(|stat| number_after(&stat, used_label));
        Some(cap.saturating_sub(used.unwrap_or(0)))
    });
    rooms.min()
}

/// The number after `label`, on the first line that starts with `label`. "unlimited" and "max" give
/// `None`.
fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)]) -> Option<u64> {
        room_under_caps(&|path| files.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.into()))
    }

    #[test]
    fn a_ulimit_leaves_what_is_not_mapped_yet() {
        let limits = "Max data size  unlimited  unlimited  bytes\nMax address space  5000  9000  bytes\n";
        let status = "VmPeak:\t 4 kB\nVmSize:\t 2 kB\n";
        assert_eq!(room_with(&[("/proc/self/limits", limits), ("/proc/self/status", status)]), Some(2952));
    }

    #[test]
    fn the_tightest_group_counts_less_what_its_processes_hold() {
        let files = [
            ("/proc/self/cgroup", "0::/class/job\n"),
            ("/sys/fs/cgroup/class/job/memory.max", "max\n"),
            ("/sys/fs/cgroup/class/memory.max", "900\n"),
            ("/sys/fs/cgroup/class/memory.stat", "anon_thp 1\nanon 200\nfile 500\n"),
            ("/sys/fs/cgroup/memory.max", "800\n"),
        ];
        assert_eq!(room_with(&files), Some(700));
    }

    #[test]
    fn a_container_with_version_1_has_its_group_at_the_top() {
        let group = ("/proc/self/cgroup", "5:cpu:/docker/1f\n4:memory:/docker/1f\n");
        let cap = "/sys/fs/cgroup/memory/memory.limit_in_bytes";
        assert_eq!(room_with(&[group, (cap, "300\n")]), Some(300));
        assert_eq!(room_with(&[group, (cap, "9223372036854771712\n")]), None);
    }
}
