"""Loaded by Dask into each worker of a local cluster."""

import signal
import threading
from typing import Any


def dask_setup(worker: Any) -> None:
    # Ctrl-C reaches the whole process group. The driver answers it, and closes the workers.
    if threading.current_thread() is threading.main_thread() and worker.nanny:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
