import os
import sys
from pathlib import Path

from benchmarks.measure import GPRHYP, process
from gprhyp_plugin.examples import example_file

DATA = Path(os.environ.get("GPRHYP_TEST_DATA", Path(__file__).parents[3] / "shared"))
SLAB = DATA / "data/public/charisma/Lab_specimen_data.DZT"


def startup(folder):
    """whole processes, against one that only imports the libraries"""
    imports = "import readgssi.dzt, scipy.fft, scipy.ndimage, matplotlib.figure"
    baseline, _ = process([sys.executable, "-c", imports])
    yield f"imports alone {baseline:.2f} s"
    line = SLAB if SLAB.exists() else example_file()
    for name, arguments in {
        "--help": ["--help"],
        f"analyze {line.name}": ["analyze", line, "-o", folder],
    }.items():
        seconds, _ = process([*GPRHYP, *arguments])
        yield f"{name}: {seconds:.2f} s, {seconds / baseline:.2f} times the imports"
