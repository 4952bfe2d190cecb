"""Timing, memory, and the rows of the table."""

import gc
import statistics
import subprocess
import sys
import time


def seconds(function, inputs):
    """The median time of one call over fresh inputs, after one call on the first to warm up."""
    return side_by_side([(function, inputs)])[0]


def side_by_side(contenders):
    """Median times of several (function, inputs), taking turns so that drift hits all alike."""
    rounds = []
    for turn in zip(*(inputs for _, inputs in contenders), strict=True):
        gc.collect()
        rounds.append(
            [once(function, x) for (function, _), x in zip(contenders, turn, strict=True)]
        )
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def once(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def in_fresh_process(code):
    """Run code in a new interpreter; return its wall time and its peak memory in MB (Linux)."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\n{report}"], capture_output=True, text=True, check=True
    )
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def duration(value):
    if value >= 1:
        return f"{value:.3g} s"
    return f"{value * 1e3:.3g} ms" if value >= 1e-3 else f"{value * 1e6:.0f} us"


def row(measure, ours, beside="", ratio=""):
    return f"| {measure} | {ours} | {beside} | {ratio} |"


def faster(measure, ours, peer, theirs):
    return row(
        measure, duration(ours), f"{peer}: {duration(theirs)}", f"{theirs / ours:.1f}x faster"
    )


def within(measure, ours, baseline, theirs):
    ratio = f"{ours / theirs:.2f}x the time"
    return row(measure, duration(ours), f"{baseline}: {duration(theirs)}", ratio)


def memory(measure, megabytes, beside=""):
    return row(measure, f"{megabytes:.0f} MB", beside)
