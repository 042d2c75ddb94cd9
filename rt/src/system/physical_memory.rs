//! The memory that the machine has, or that Linux lets the process's control groups use.

use std::fs;
use std::path::Path;

/// A hierarchy of control groups that can limit memory.
struct Version {
    /// Its name among the controllers of a group, and among the options of a mount.
    controller: &'static str,
    file_system: &'static str,
    usual_mount: &'static str,
    limit: &'static str,
}

const VERSIONS: [Version; 2] = [
    Version {
        controller: "memory",
        file_system: "cgroup",
        usual_mount: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
    },
    Version {
        controller: "",
        file_system: "cgroup2",
        usual_mount: "/sys/fs/cgroup",
        limit: "memory.max",
    },
];

/// In bytes, if the system tells.
pub(super) fn memory() -> Option<usize> {
    let read = |path: &Path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into();
    if cfg!(any(target_os = "linux", target_os = "android")) {
        memory_in(&read)
    } else {
        installed()
    }
}

#[cfg(target_os = "macos")]
fn installed() -> Option<usize> {
    use std::ffi::{c_char, c_int};
    unsafe extern "C" {
        fn sysctlbyname(
            name: *const c_char,
            value: &mut u64,
            size: &mut usize,
            new_value: *mut u8,
            new_size: usize,
        ) -> c_int;
    }
    let (mut bytes, mut size) = (0, size_of::<u64>());
    // SAFETY: it writes at most `size` bytes, and with no new value it changes nothing.
    let status = unsafe {
        sysctlbyname(c"hw.memsize".as_ptr(), &mut bytes, &mut size, std::ptr::null_mut(), 0)
    };
    bytes.try_into().ok().filter(|_| status == 0)
}

#[cfg(windows)]
fn installed() -> Option<usize> {
    /// A `MEMORYSTATUSEX`.
    #[repr(C)]
    struct Status {
        size: u32,
        load: u32,
        physical: u64,
        rest: [u64; 6],
    }
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GlobalMemoryStatusEx(status: &mut Status) -> i32;
    }
    let mut status =
        Status { size: size_of::<Status>() as u32, load: 0, physical: 0, rest: [0; 6] };
    // SAFETY: it has the layout and the size that it states.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) != 0 };
    status.physical.try_into().ok().filter(|_| is_known)
}

#[cfg(not(any(target_os = "macos", windows)))]
fn installed() -> Option<usize> {
    None
}

fn memory_in(read: &dyn Fn(&Path) -> String) -> Option<usize> {
    let [total, groups, mounts] = ["/proc/meminfo", "/proc/self/cgroup", "/proc/self/mountinfo"]
        .map(|file| read(file.as_ref()));
    let total = total.split_whitespace().nth(1).and_then(number);
    let mut limits = Vec::from_iter(total.map(|kibibytes| kibibytes.saturating_mul(1024)));
    for version in &VERSIONS {
        let own = Path::new(groups.lines().find_map(|line| version.group(line)).unwrap_or("/"));
        let mut mounts: Vec<_> = mounts.lines().filter_map(|line| version.mount(line)).collect();
        if !mounts.contains(&("/", version.usual_mount)) {
            mounts.push(("/", version.usual_mount));
        }
        for (root, mount) in mounts {
            let Ok(own) = own.strip_prefix(root) else { continue };
            let files =
                own.ancestors().map(|group| Path::new(mount).join(group).join(version.limit));
            limits.extend(files.filter_map(|file| number(&read(&file))));
            // The groups above a container's cannot be seen, but version 1 tells their limit.
            if root != "/" {
                let figures = read(&Path::new(mount).join("memory.stat"));
                let limit = |line: &str| number(line.strip_prefix("hierarchical_memory_limit")?);
                limits.extend(figures.lines().find_map(limit));
            }
        }
    }
    limits.into_iter().min()
}

fn number(text: &str) -> Option<usize> {
    text.trim().parse().ok()
}

impl Version {
    /// The process's group, if this line of `/proc/self/cgroup` names it.
    fn group<'l>(&self, line: &'l str) -> Option<&'l str> {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        controllers.split(',').any(|name| name == self.controller).then_some(group)
    }

    /// The group at the root of a mount and where that is, if this line of `mountinfo` is of one.
    fn mount<'l>(&self, line: &'l str) -> Option<(&'l str, &'l str)> {
        let (place, kind) = line.split_once(" - ")?;
        let (mut place, mut kind) = (place.split(' ').skip(3), kind.split(' '));
        let (file_system, mut options) = (kind.next()?, kind.nth(1)?.split(','));
        let is_ours = file_system == self.file_system
            && (self.controller.is_empty() || options.any(|name| name == self.controller));
        is_ours.then_some((place.next()?, place.next()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const V1: &str = "40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory";
    const NO_LIMIT: &str = "9223372036854771712\n";

    /// On a machine of 1,024,000 bytes. The names of the files are relative to `/sys/fs/cgroup`.
    fn memory_with(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<usize> {
        let own = [
            ("/proc/meminfo", "MemTotal:  1000 kB\nMemFree: 10 kB\n"),
            ("/proc/self/cgroup", groups),
            ("/proc/self/mountinfo", mounts),
        ];
        memory_in(&|path| {
            let is_it = |file: &&(&str, &str)| Path::new("/sys/fs/cgroup").join(file.0) == path;
            own.iter().chain(files).find(is_it).map_or("", |file| file.1).into()
        })
    }

    #[test]
    fn the_least_limit_of_a_group_and_its_ancestors_holds() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/a/b:c\n0::/\n";
        for (limits, least) in [
            (["7000", "8000", NO_LIMIT], 7000),
            ([NO_LIMIT, "6000", NO_LIMIT], 6000),
            (["7000", "6000", "5000\n"], 5000),
            ([NO_LIMIT; 3], 1_024_000),
        ] {
            let files = [
                ("memory/a/b:c/memory.limit_in_bytes", limits[0]),
                ("memory/a/memory.limit_in_bytes", limits[1]),
                ("memory/memory.limit_in_bytes", limits[2]),
                ("memory/other/memory.limit_in_bytes", "1"),
            ];
            assert_eq!(memory_with(groups, V1, &files), Some(least));
            assert_eq!(memory_with(groups, "", &files), Some(least));
        }
        let files =
            [("a/b/memory.max", "max\n"), ("a/memory.max", "4000\n"), ("c/memory.max", "1")];
        assert_eq!(memory_with("0::/a/b\n", "", &files), Some(4000));
    }

    #[test]
    fn a_container_has_its_own_group_at_the_root_of_the_mount() {
        let (groups, mounts) = ("4:memory:/pod/box/job\n", V1.replace(" / ", " /pod/box "));
        let files = [
            ("memory/memory.limit_in_bytes", "9000"),
            ("memory/job/memory.limit_in_bytes", "8000"),
            ("memory/memory.stat", "cache 1\nhierarchical_memory_limit 7000\n"),
        ];
        for (count, least) in [(1, 9000), (2, 8000), (3, 7000)] {
            assert_eq!(memory_with(groups, &mounts, &files[..count]), Some(least));
        }
    }

    #[test]
    fn a_hierarchy_may_be_mounted_anywhere() {
        let mounts = "30 1 0:3 / /cg/both rw shared:9 - cgroup none rw,cpu,memory\n\
                      31 1 0:4 / /cg/two rw - cgroup2 none rw\nbroken - line";
        let files =
            [("/cg/both/a/memory.limit_in_bytes", "3000"), ("/cg/two/b/memory.max", "2000")];
        assert_eq!(memory_with("2:cpu,memory:/a", mounts, &files), Some(3000));
        assert_eq!(memory_with("0::/b", mounts, &files), Some(2000));
        assert_eq!(memory_in(&|_| String::new()), None);
    }
}
