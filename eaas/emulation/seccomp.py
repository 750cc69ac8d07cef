"""The system calls that a guest's native code may make, compiled by libseccomp.

All others fail as on a kernel that lacks them, so that libraries fall back. Left out on purpose:
namespaces and mounts; keyrings, BPF, io_uring, perf and userfaultfd; memfd and System V IPC, whose
memory belongs to no process; and `clone3`, whose flags a filter cannot read.
"""

import contextlib
import ctypes
import errno
import functools
import os
import platform
import socket
import tempfile
from collections.abc import Iterable, Iterator

from eaas.base.errors import Unavailable

_FILES = """
    access chdir chmod chown chown32 close close_range copy_file_range creat dup dup2 dup3
    faccessat faccessat2 fadvise64 fadvise64_64 fallocate fchdir fchmod fchmodat fchown fchown32
    fchownat fcntl fcntl64 fdatasync fgetxattr flistxattr flock fremovexattr fsetxattr fstat
    fstat64 fstatat64 fstatfs fstatfs64 fsync ftruncate ftruncate64 futimesat getcwd getdents
    getdents64 getxattr inotify_add_watch inotify_init inotify_init1 inotify_rm_watch ioctl lchown
    lchown32 lgetxattr link linkat listxattr llistxattr _llseek lremovexattr lseek lsetxattr lstat
    lstat64 mkdir mkdirat mknod mknodat newfstatat open openat pipe pipe2 pread64 preadv preadv2
    pwrite64 pwritev pwritev2 read readahead readlink readlinkat readv removexattr rename renameat
    renameat2 rmdir sendfile sendfile64 setxattr stat stat64 statfs statfs64 statx symlink
    symlinkat truncate truncate64 umask unlink unlinkat utime utimensat utimensat_time64 utimes
    write writev
"""
_MEMORY = """
    brk get_mempolicy madvise membarrier mincore mlock mmap mmap2 mprotect mremap msync munlock
    munmap pkey_alloc pkey_free pkey_mprotect
"""
_PROCESSES = """
    arch_prctl capget capset execve execveat exit exit_group fork get_robust_list get_thread_area
    getcpu getegid getegid32 geteuid geteuid32 getgid getgid32 getgroups getgroups32 getpgid
    getpgrp getpid getppid getpriority getrandom getresgid getresgid32 getresuid getresuid32
    getrlimit getrusage getsid gettid getuid getuid32 prctl prlimit64 rseq sched_get_priority_max
    sched_get_priority_min sched_getaffinity sched_getattr sched_getparam sched_getscheduler
    sched_setaffinity sched_yield seccomp set_robust_list set_thread_area set_tid_address
    setpriority setrlimit sysinfo times ugetrlimit uname vfork wait4 waitid waitpid
"""
_SIGNALS_AND_WAITING = """
    alarm clock_getres clock_getres_time64 clock_gettime clock_gettime64 clock_nanosleep
    clock_nanosleep_time64 epoll_create epoll_create1 epoll_ctl epoll_pwait epoll_pwait2 epoll_wait
    eventfd eventfd2 futex futex_time64 getitimer gettimeofday kill nanosleep _newselect pause poll
    ppoll ppoll_time64 pselect6 pselect6_time64 restart_syscall rt_sigaction rt_sigpending
    rt_sigprocmask rt_sigqueueinfo rt_sigreturn rt_sigsuspend rt_sigtimedwait
    rt_sigtimedwait_time64 rt_tgsigqueueinfo select setitimer sigaction sigaltstack signalfd
    signalfd4 sigprocmask sigreturn tgkill time timerfd_create timerfd_gettime timerfd_gettime64
    timerfd_settime timerfd_settime64 tkill
"""
_SOCKETS = """
    accept accept4 bind connect getpeername getsockname getsockopt listen recv recvfrom recvmmsg
    recvmmsg_time64 recvmsg send sendmmsg sendmsg sendto setsockopt shutdown socketpair
"""
# 16-bit code needs segments, and wineserver reaches into its clients, which are all that it sees.
_WINE = "modify_ldt process_vm_readv process_vm_writev ptrace"
_ALLOWED = " ".join((_FILES, _MEMORY, _PROCESSES, _SIGNALS_AND_WAITING, _SOCKETS, _WINE)).split()
# Pausing, counting and killing all go by the process group.
_REFUSED = ("setsid", "setpgid")
# i386's `socketcall` hides the family from a filter, and its C library has no other way.
_FAMILIES = (socket.AF_UNIX, socket.AF_INET, socket.AF_INET6, socket.AF_NETLINK)
_CLONE_NAMESPACES = 0x7E020000

# From seccomp.h.
_ALLOW, _ERRNO = 0x7FFF0000, 0x00050000
_EQUAL, _MASKED_EQUAL = 4, 7
_ARCH_X86 = 0x40000003
_UNKNOWN_CALL = -1


class _Comparison(ctypes.Structure):
    _fields_ = (
        ("argument", ctypes.c_uint),
        ("operator", ctypes.c_int),
        ("first", ctypes.c_uint64),
        ("second", ctypes.c_uint64),
    )


_Rule = tuple[str, int, _Comparison | None]


def _rules() -> Iterator[_Rule]:
    yield from ((name, _ALLOW, None) for name in _ALLOWED)
    yield from ((name, _ERRNO | errno.EPERM, None) for name in _REFUSED)
    yield from (("socket", _ALLOW, _Comparison(0, _EQUAL, family)) for family in _FAMILIES)
    yield "clone", _ALLOW, _Comparison(0, _MASKED_EQUAL, _CLONE_NAMESPACES, 0)


@functools.cache
def compiled_filter() -> bytes:
    """Blocks."""
    return _compile(_ERRNO | errno.ENOSYS, _rules())


@functools.cache
def no_memfd_filter() -> bytes:
    """Blocks. For a server that works for a guest: it allows all else."""
    return _compile(_ALLOW, [("memfd_create", _ERRNO | errno.ENOSYS, None)])


@contextlib.contextmanager
def filter_file(program: bytes) -> Iterator[int]:
    """A descriptor from which bubblewrap can read it."""
    with os.fdopen(os.memfd_create("seccomp"), "wb", buffering=0) as file:
        file.write(program)
        file.seek(0)
        yield file.fileno()


def _compile(otherwise: int, rules: Iterable[_Rule]) -> bytes:
    """The BPF program, for this machine's system calls and on x86-64 for i386's too."""
    try:
        library = ctypes.CDLL("libseccomp.so.2")
    except OSError as error:
        raise Unavailable(
            "libseccomp is not installed: on Debian or Ubuntu, run `sudo apt install libseccomp2`"
        ) from error
    library.seccomp_init.restype = ctypes.c_void_p
    context = ctypes.c_void_p(library.seccomp_init(otherwise))
    try:
        if platform.machine() == "x86_64":
            _check(library.seccomp_arch_add(context, _ARCH_X86), "i386")
        for name, action, comparison in rules:
            number = library.seccomp_syscall_resolve_name(name.encode())
            if number != _UNKNOWN_CALL:
                conditions = (1, ctypes.byref(comparison)) if comparison else (0, None)
                _check(library.seccomp_rule_add_array(context, action, number, *conditions), name)
        with tempfile.TemporaryFile() as file:
            _check(library.seccomp_export_bpf(context, file.fileno()), "the filter")
            file.seek(0)
            return file.read()
    finally:
        library.seccomp_release(context)


def _check(result: int, subject: str) -> None:
    if result < 0:
        raise Unavailable(f"libseccomp refused {subject} ({errno.errorcode.get(-result)}).")
