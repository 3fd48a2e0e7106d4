"""Runs a command and prints its times, peak memory and exit status as JSON.

Its output goes to the file that BENCH_OUTPUT names, or is discarded.
"""

import json
import os
import resource
import signal
import subprocess
import sys
import time

limit, *command = sys.argv[1:]
output = open(os.environ.get("BENCH_OUTPUT", os.devnull), "wb")
start = time.perf_counter()
process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
# A wait with a time-out polls, which would round every time up by as much as 50 ms.
signal.signal(signal.SIGALRM, lambda *_: process.kill())
signal.alarm(int(limit))
code = process.wait()
seconds = time.perf_counter() - start
status = "timeout" if seconds >= int(limit) else code
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
cpu = usage.ru_utime + usage.ru_stime
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps({"seconds": seconds, "cpuSeconds": cpu, "megabytes": megabytes, "status": status}))
