"""What processes use of the machine. Only Linux tells processor time and memory."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np

IS_MEASURABLE = Path("/proc/self/smaps_rollup").exists()


def children_of(process):
    listed = subprocess.run(["ps", "-A", "-o", "ppid=,pid="], capture_output=True, text=True, check=True).stdout
    return [int(child) for parent, child in map(str.split, listed.splitlines()) if int(parent) == process]


def family_of(process):
    return [process, *(member for child in children_of(process) for member in family_of(child))]


def processor_seconds(process):
    """Of it and all its descendants, living or not."""
    ticks = 0
    for member in family_of(process) if IS_MEASURABLE else ():
        try:
            fields = Path(f"/proc/{member}/stat").read_text().rpartition(")")[2].split()
        except OSError:
            continue
        ticks += sum(map(int, fields[11:15]))  # User and system time: its own, and that of children that have ended.
    return ticks / os.sysconf("SC_CLK_TCK")


def machine_ticks():
    """By what they went on. The last is what a virtual machine's host took."""
    return np.array(Path("/proc/stat").read_text().split()[1:9] if IS_MEASURABLE else [0], dtype=int)


def megabytes(process, measure):
    return int(re.search(rf"{measure}: +(\d+)", Path(f"/proc/{process}/smaps_rollup").read_text())[1]) / 1024
