"""For each line, a JSON string of source, prints CPython's syntax error or null."""

import json
import sys
import sysconfig
import warnings

warnings.simplefilter("ignore")
interpreter = {"minor": sys.version_info.minor, "library": sysconfig.get_path("stdlib")}
print(json.dumps(interpreter), flush=True)
for line in sys.stdin:
    try:
        compile(json.loads(line), "input.py", "exec", dont_inherit=True)
        print("null", flush=True)
    except (SyntaxError, ValueError) as error:
        print(json.dumps(str(error)), flush=True)
