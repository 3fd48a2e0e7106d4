"""Reads one JSON string of source a line, and answers with CPython's complaint about it, or null."""

import json
import sys
import sysconfig
import warnings

warnings.simplefilter("ignore")
print(json.dumps({"minor": sys.version_info.minor, "library": sysconfig.get_path("stdlib")}), flush=True)
for line in sys.stdin:
    try:
        compile(json.loads(line), "input.py", "exec", dont_inherit=True)
        print("null", flush=True)
    except (SyntaxError, ValueError) as error:
        print(json.dumps(str(error)), flush=True)
