"""How well a rough stroke or a click snaps, on the random sites of tests/drawn_sites.py.

Each true pipe is drawn again, after all that was found on it has been rejected. Each site has one
more pipe, which is so faint that a run may miss it. The figures are of what was
applied without asking.

    python tools/drawing_scorecard.py [FIRST SITES]

The sites of seeds under 2000 were looked at during development.
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from drawn_again import empty_strokes, found_on, redrawn
from drawn_sites import random_site, with_a_faint_pipe

FAINT = 0.12


def main(first=2000, count=12):
    scores = defaultdict(list)
    for seed in range(first, first + count):
        site = with_a_faint_pipe(random_site(seed), FAINT)
        with tempfile.TemporaryDirectory() as folder:
            add_scores(scores, site, found_on(site, folder), Path(folder))
    show(scores)


def add_scores(scores, site, found, folder):
    for thing in (one for one in site.things if one.kind == "pipe"):
        for how, score in redrawn(site, found, thing, folder).items():
            scores[how, "faint" if thing.strength == FAINT else "plain"].append(score)
    scores["empty"] += empty_strokes(site, found, folder)


def show(scores):
    empty = scores.pop("empty")
    print("                drawn  asked whole  traced  false  aside 95 %  cover rms  holds  width")
    for (how, kind), own in sorted(scores.items()):
        asked = sum(one["asks"][0] for one in own if one)
        if not (made := [one for one in own if one and not one["asks"][0]]):
            print(f"{how:6} {kind}    0/{len(own):<3} {asked:4}")
            continue
        joined = {key: np.concatenate([one[key] for one in made]) for key in made[0]}
        shares = {key: 100 * joined[key].mean() for key in ("traced", "false", "holds", "width")}
        print(
            f"{how:6} {kind}  {len(made):3}/{len(own):<3} {asked:4} {joined['whole'].sum():4.0f}"
            f"{shares['traced']:8.0f} %{shares['false']:5.1f} %"
            f"{np.percentile(joined['aside'], 95):8.2f} λ"
            f"{100 * np.sqrt(np.mean(joined['error'] ** 2)):9.1f} %"
            f"{shares['holds']:6.0f} %{shares['width']:5.0f} %"
        )
    print(f"Strokes over nothing: {sum(empty)} of {len(empty)} gave an object without asking")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
