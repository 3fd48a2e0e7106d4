"""Runs a command with its output discarded, and prints its time, peak memory and exit status as JSON."""

import json
import resource
import subprocess
import sys
import time

limit, *command = sys.argv[1:]
start = time.perf_counter()
try:
    status = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=float(limit)).returncode
except subprocess.TimeoutExpired:
    status = "timeout"
seconds = time.perf_counter() - start
megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps({"seconds": seconds, "megabytes": megabytes, "status": status}))
