import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.formats.picks import read_picks

X = np.array([0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45])
T = np.array([2.5, 2.25, 2.1, 2.0, 2.05, 2.15, 2.3, 2.6])


def rows(form, x=X, t=T):
    return "".join(
        form.format(x=f"{a:g}", t=f"{b:g}", k=k) for k, (a, b) in enumerate(zip(x, t, strict=True))
    )


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "picks.csv").write_bytes(text.encode(encoding))
    return read_picks(tmp_path / "picks.csv")


SAME_PICKS = {
    "commas": rows("{x},{t}\n"),
    "commas and spaces": rows("{x}, {t}\r\n"),
    "spaces": rows("   {x}    {t}\r"),
    "tabs and blank rows": "x\tt\n\n" + rows("{x}\t{t}\n\t\n"),
    "semicolons and decimal commas": "x;t\n" + rows("{x};{t};\n").replace(".", ","),
    "spaces and decimal commas": rows("{x} {t}\n").replace(".", ","),
    "quoted decimal commas": rows('"{x}","{t}"\n').replace(".", ","),
    "title": "Slab 3, picked on 2 May 2024\nx,t\n" + rows("{x},{t}\n"),
    "title of numbers and words": "Line 3 pass 2\n" + rows("{x} {t}\n"),
    "units": "x (cm),time [ps]\n" + rows("{x},{t}\n", 100 * X, 1000 * T),
    "units among spaces": "x (mm)  t (s)\n" + rows("{x} {t}\n", 1000 * X, 1e-9 * T),
    "units in names": "x_in;t_us\n" + rows("{x};{t}\n", X / 0.0254, T / 1000),
    "units in words": "distance in cm,time in ns\n" + rows("{x},{t}\n", 100 * X),
    "commented header": "# x_cm t_ns\n" + rows("{x} {t}\n", 100 * X),
    "units joined": "xcm,tns\n" + rows("{x},{t}\n", 100 * X),
    "time first": "TWT (ns),Distance (m)\n" + rows("{t},{x}\n"),
    "another language": "Laufzeit (ns);Weg (cm)\n" + rows("{t};{x}\n", 100 * X),
    "a row of units": "x,t\ncm,ns\n" + rows("{x},{t}\n", 100 * X),
    "units spelled out": "x (centimetres),t (picoseconds)\n" + rows("{x},{t}\n", 100 * X, 1000 * T),
    "remarks": "x,t,remark\n" + rows("{x},{t},wet {k}\n"),
    "thousands marks": "x (m),t (ps)\n"
    + "".join(f'{x},"{1000 * t:,.0f}"\n' for x, t in zip(X, T, strict=True)),
    "a bar's size as its name": "bar,x,t\n" + rows("#4,{x},{t}\n"),
    "a row commented out": "x,t\n# 1,2.5\n" + rows("{x},{t}\n"),
    "index column": ",x,t\n" + rows("{k},{x},{t}\n"),
    "numbered picks": "id,x,t,amplitude\n" + rows("{k},{x},{t},7\n"),
}


@pytest.mark.parametrize("name", SAME_PICKS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_every_form_gives_the_same_picks(tmp_path, name, encoding):
    (curve,) = read(tmp_path, SAME_PICKS[name], encoding)
    assert curve.x == pytest.approx(X, rel=1e-5)
    assert curve.t == pytest.approx(T)


@pytest.mark.parametrize(
    "text",
    [
        "target,x,t\n" + rows("A,{x},{t}\nB,1{x},{t}\n"),
        rows("{x} {t} left\n") + rows("1{x} {t} right\n"),
        rows("A,{x},{t}\n") + rows("#101,1{x},{t}\n"),
        rows("A,{x},{t}\n") + rows("# 4,1{x},{t}\n"),
        rows("1;{x};{t}\n") + rows("2;1{x};{t}\n"),
    ],
)
def test_a_target_column_splits_the_curves(tmp_path, text):
    first, second = read(tmp_path, text)
    assert (first.x, second.x) == (pytest.approx(X), pytest.approx(10 + X))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{x},{t}\n").replace(".", ","), "line 1.*decimal marks"),
        (rows("{x},{t},{k}.5\n"), "line 1: 3 columns"),
        ("x,t\n0.1,2\n0.2,oops\n0.3,2.2\n", "line 3: 'oops'"),
        ("x,t\n0.1,2\n0.2,nan\n0.3,2.2\n", "line 3: 'nan'"),
        ("x,t\nn/a,2.5\n0.2,2.1\n0.3,2.2\n", "line 2: 'n/a'"),
        ("x (yd),t\n" + rows("{x},{t}\n"), "unit in 'x \\(yd\\)'"),
        ("x,t (samples)\n" + rows("{x},{t}\n"), "unit in"),
        ("x,time 1,time 2\n" + rows("{x},{t},{t}\n"), "could each be"),
        ("x in cm and t in ns\n" + rows("{x},{t}\n"), "does not split"),
        ("x,one-way time (ns)\n" + rows("{x},{t}\n"), "two-way times"),
        ("# units: cm, ns\nx,t\n" + rows("{x},{t}\n"), "mentions cm"),
        ("x (mm);t (ps)\n1.900;2.136\n1.950;2.036\n", "decimal or a thousands mark"),
        ("x,unit,t,unit\n" + rows("{x},cm,{t},ns\n"), "column of units"),
        ("nothing here\n", "no line holds two numbers"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, message):
    with pytest.raises(gh.InputError, match=message):
        read(tmp_path, text)
