"""Print the lower bounds in setup.cfg as exact versions, for `pip install --constraint`."""

import configparser
import re
from pathlib import Path

setup = configparser.ConfigParser()
setup.read(Path(__file__).parents[1] / "setup.cfg")
for line in setup["options"]["install_requires"].strip().splitlines():
    if not (bound := re.match(r"([\w.-]+)>=([\w.]+)", line)):
        raise SystemExit(f"setup.cfg: {line} has no lower bound")
    if bound[1] != "gprMax":  # its version 3 is built from source, and pip cannot fetch it
        print(f"{bound[1]}=={bound[2]}")
