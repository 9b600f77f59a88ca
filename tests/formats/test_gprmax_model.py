import numpy as np
import pytest

from gprhyp_plugin.formats.gprmax_waveforms import built_in
from gprhyp_plugin.model.cross_section import Disc
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.simulation.fdtd.own_runs import filled_cells, open_model
from gprhyp_plugin.simulation.fdtd.runner import Runner

BASE = """#domain: 0.2 0.16 0.002
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 3e-9
#material: 4 0.005 1 0 soil
#waveform: ricker 1 1.5e9 w
#hertzian_dipole: z 0.04 0.12 0 w
#rx: 0.08 0.12 0
"""
ROUGH = "#add_surface_roughness: 0 0.09 0 0.2 0.09 0.002 1.5 1 1 0.08 0.1 g"


@pytest.fixture
def model(tmp_path):
    def written(more, base=BASE):
        (tmp_path / "m.in").write_text(base + more + "\n")
        return open_model(tmp_path / "m.in")

    return written


def test_places_and_steps_snap_to_cells_and_radii_do_not(model):
    one = model(
        "#cylinder: 0.1009 0.0511 0 0.1009 0.0511 inf 0.0051 pec\n"
        "#src_steps: 0.005 0 0\n#rx_steps: 0.005 0 0"
    )
    assert one.drawn[0].body.shape == Disc(0.1 + 0.052j, 0.0051)
    assert one.places(one.receivers[0], 2)[1] == 0.084 + 0.12j
    assert one.traces() == 26  # the receiver then stands at 0.18 m, where the PML begins
    with pytest.raises(InputError, match="steps out of the domain"):
        one.traces(40)


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("#python:\nprint(1)\n#end_python:", "line 8: #python is code"),
        ("#edge: 0.1 0.1 0 0.1 0.1 0.002 pec", "line 8: #edge is not"),
        ("\n#add_dispersion_drude: 1 1e9 1e9 soil", "line 9: #add_dispersion_drude"),
        ("#box 0 0 0 0.2 0.1 0.002 soil", "line 8: a command needs a colon"),
        ("#box: 0 0 0 0.2 0.1 0.002 soil pec soil", "anisotropy"),
        ("#box: 0 0 0 0.2 0.1 0.002 clay", "uses clay"),
        ("#box: 0 0 0 0.2 nan 0.002 soil", "#box does not have the values"),
        ("#box: 0 0 0 0.3 0.1 0.002 soil", "outside the domain"),
        ("#pml_cells: 10 0 0 10 10 0", "without a PML"),
        ("#hertzian_dipole: x 0.04 0.12 0 w", "drives Ex"),
        ("#fractal_box: 0 0 0 0.2 0.09 0.002 1.5 1 1 1 5 soil g 3", "mixes materials"),
        (f"#fractal_box: 0 0 0 0.2 0.09 0.002 1.5 1 1 1 1 soil g\n{ROUGH}", "line 9.*no seed"),
    ],
)
def test_what_cannot_be_followed_is_refused_by_name_and_line(model, more, said):
    with pytest.raises(InputError, match=said):
        model(more)


def test_code_in_an_included_file_is_refused(model, tmp_path):
    (tmp_path / "part.in").write_text("## a part\n#python:\nprint(1)\n#end_python:\n")
    with pytest.raises(InputError, match=r"part\.in, line 2: #python"):
        model("#include_file: part.in")


def test_a_model_in_three_dimensions_is_refused(model):
    with pytest.raises(InputError, match="not 2-D"):
        model("", BASE.replace("0.16 0.002", "0.16 0.1"))


@pytest.mark.gprmax
@pytest.mark.slow
def test_the_waveforms_are_gprmaxs_own(tmp_path):
    import subprocess
    import sys

    code = (
        "import numpy as np; from gprMax.waveforms import Waveform as W; found = {}\n"
        "for kind in W.types[:-1]:\n"
        "    w = W(); w.type, w.freq = kind, 1e9\n"
        "    found[kind] = [w.calculate_value(t, 1e-11) for t in 1e-11 * np.arange(0.5, 600)]\n"
        "np.savez('all', **found)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    with np.load(tmp_path / "all.npz") as found:
        assert len(found) == 12
        for kind, theirs in found.items():
            ours = built_in(kind, 1e9, 1e-11, 1e-11 * np.arange(0.5, 600))
            assert np.abs(ours - theirs).max() < 1e-9 * np.abs(theirs).max(), kind


@pytest.mark.gprmax
@pytest.mark.slow
def test_the_shapes_fill_the_cells_that_gprmax_fills(model):
    """Across y, where the plane's axes are x and z."""
    one = model(
        "#cylindrical_sector: y 0.0409 0.04 0 0.002 0.0243 20 130 soil\n"
        "#triangle: 0.1 0 0.02 0.1511 0 0.026 0.12 0 0.07 0.002 soil\n"
        "#sphere: 0.17 0 0.1 0.0101 soil\n"
        "#cylinder: 0.02 0 0.09 0.07 0 0.13 0.0065 soil\n"
        "#cylinder: 0.11 0 0.11 0.11 0.002 0.11 0.0123 soil\n"
        "#box: 0.161 0 0.021 0.1831 0.002 0.05 soil",
        BASE.replace("0.16 0.002", "0.002 0.16").replace("0.12 0", "0 0.15").replace(": z", ": y"),
    )
    lines = [*map(str, one.commands), "#geometry_objects_write: 0 0 0 0.2 0.002 0.16 cells", ""]
    theirs = filled_cells(Runner(), "\n".join(lines))[:, 0]
    x, z = 0.002 * (np.indices(theirs.shape) + 0.5)
    ours = one.shape_at(x + 1j * z)
    assert set(ours.ravel()) == set(range(7))
    assert np.sum((ours > 0) != theirs) <= 4  # of about 1000, whose centers lie on an outline
