"""What this process may use of the machine: its free memory and its cores."""

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

_ROOT = "/"
_UNKNOWN_MEMORY = 8 << 30
# A control group's limit, its use, and how much of that is a cache that would be given up.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file", "active_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file", "total_active_file"),
)


def free_memory() -> int:
    """In bytes, as far as the system tells."""
    free = _number(r"MemAvailable:\s*(\d+) kB", _text("proc/meminfo")) << 10 or _physical_memory()
    for folder in _groups("memory"):
        for limit, use, *caches in _MEMORY_FILES:
            if most := _number(r"(\d+)", _text(folder, limit)):
                cached = sum(
                    _number(rf"{key} (\d+)", _text(folder, "memory.stat")) for key in caches
                )
                free = min(free, most - max(_number(r"(\d+)", _text(folder, use)) - cached, 0))
    if most := _number(r"Max address space\s+(\d+)", _text("proc/self/limits")):
        free = min(free, most - (_number(r"VmSize:\s*(\d+) kB", _text("proc/self/status")) << 10))
    return max(free, 0)


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(count, _quota() or count)


@cache
def _quota() -> int | None:
    """The cores' worth of time that control groups allow, rounded up."""
    shares = []
    for folder in _groups("cpu"):
        older = f"{_text(folder, 'cpu.cfs_quota_us')} {_text(folder, 'cpu.cfs_period_us')}"
        if match := re.fullmatch(r"([1-9]\d*) ([1-9]\d*)", _text(folder, "cpu.max") or older):
            shares.append(math.ceil(int(match[1]) / int(match[2])))
    return min(shares, default=None)


def _groups(controller: str) -> Iterator[str]:
    """The folders of this process's control groups and all above them, in both versions.

    A container may see only its own group, at the top, so some of these need not exist.
    """
    paths = {"": "", controller: ""}
    for names, path in re.findall(r"(?m)^\d+:([^:]*):(.*)", _text("proc/self/cgroup")):
        if not names or controller in names.split(","):
            paths |= dict.fromkeys((names, names and controller), path)
    for mount, path in paths.items():
        parts = [part for part in path.split("/") if part not in ("", "..")]
        for depth in range(len(parts) + 1):
            yield os.path.join("sys/fs/cgroup", mount, *parts[:depth])


def _physical_memory() -> int:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, whose third word is the free memory
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            return int(status[2])
    else:
        with suppress(AttributeError, ValueError, OSError):
            return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return _UNKNOWN_MEMORY


def _text(*path: str) -> str:
    with suppress(OSError), open(os.path.join(_ROOT, *path), errors="replace") as file:
        return file.read().strip()
    return ""


def _number(pattern: str, text: str) -> int:
    """0 if no line starts so."""
    match = re.search(f"(?m)^{pattern}", text)
    return int(match[1]) if match else 0
