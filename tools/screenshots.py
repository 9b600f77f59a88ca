"""Make the manual's pictures: python tools/screenshots.py"""

import sys
import tempfile
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import gprhyp_plugin as gh
from gprhyp_plugin.cli.view import open_editor
from gprhyp_plugin.examples import example_file
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workbench.opening import SIZE, window_on
from gprhyp_plugin.workflows.editing.grid import GridEditor
from gprhyp_plugin.workflows.grid import Arrangement, run_grid

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))


def keep(picture, name):
    picture.convert("RGB").save(ROOT / f"docs/images/{name}.png", optimize=True)


def shoot(editor, name):
    canvas = FigureCanvasAgg(Figure(figsize=SIZE, dpi=90))
    window = window_on(canvas.figure, editor)
    window.step(2)
    window.redraw()
    keep(Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()), name)


def main():
    import cubes

    with tempfile.TemporaryDirectory() as name:
        folder, line = Path(name), gh.analyze(example_file(), offset=0.04)
        keep(Image.open(line.save(folder) / "radargram.png"), "demo")
        shoot(open_editor([str(example_file())], folder, {"offset": 0.04}), "view_line")
        lines, arrangement = cubes.grid(cubes.sandbox(30), 1.4, 55, 0.02, 94), Arrangement(0.02)
        grid = run_grid(lines, arrangement, Settings(joint=True), ReadOptions())
        shoot(GridEditor(grid, folder, "", {}), "view_grid")


if __name__ == "__main__":
    main()
