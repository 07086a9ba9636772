"""What only some operating systems offer a test. Elsewhere the test skips, and says why."""

import os
import sys

import pytest

IS_POSIX = os.name == "posix"


def needs_posix(what):
    return pytest.mark.skipif(not IS_POSIX, reason=f"it needs POSIX, for {what}")


def caps_memory():
    """Whether this is a Linux that caps a process's memory, which qemu-user only pretends to do."""
    if sys.platform != "linux":
        return False
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if soft != resource.RLIM_INFINITY:
        return True
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 60, hard))
    is_capped = resource.getrlimit(resource.RLIMIT_DATA)[0] != soft
    resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
    return is_capped


def limit_resources(**limits):
    """Return a `preexec_fn` that sets limits such as FSIZE=500 in a child process."""
    resource = pytest.importorskip("resource", reason="it needs POSIX, for resource limits")

    def set_limits():
        for name, most in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (most, most))

    return set_limits
