"""Runs a command with its output discarded, and prints its time, peak memory and exit status as JSON."""

import json
import resource
import signal
import subprocess
import sys
import time

limit, *command = sys.argv[1:]
start = time.perf_counter()
process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
# A wait with a time-out polls, which would round every time up by as much as 50 ms.
signal.signal(signal.SIGALRM, lambda *_: process.kill())
signal.alarm(int(limit))
code = process.wait()
seconds = time.perf_counter() - start
status = "timeout" if seconds >= int(limit) else code
megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps({"seconds": seconds, "megabytes": megabytes, "status": status}))
