import json
import shutil
import sys

from readoutbench_leaderboard.spice import STORED
from spice_check.cases import measure_all

if not shutil.which("ngspice"):
    sys.exit("error: ngspice is not on the path; install it, as with apt-get install ngspice")
STORED.write_text(json.dumps(measure_all(), indent=2) + "\n", encoding="utf-8", newline="\n")
print(f"Stored the agreement with ngspice in {STORED}")
