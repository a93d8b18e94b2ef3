"""The time and the memory of a process of its own."""

import os
import subprocess
import sys
import time

import numpy as np


def measured(*arguments, runs=3):
    """The middle of the runs' seconds, and the most MB."""
    found = []
    for _ in range(runs):
        began, process = (
            time.perf_counter(),
            subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL),
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        assert process.returncode == 0
        found.append((time.perf_counter() - began, usage.ru_maxrss / 1024))
    return np.median(found, axis=0)[0], np.max(found, axis=0)[1]
