"""How well whole sites are traced: random streets, slabs and decks with exact truth.

    python tools/site_scorecard.py [--first 2000] [--sites 30] [--every N] [--faint 0.1] [--check]

The sites of seeds under 2000 were looked at during development.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import joblib
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from drawn_sites import Drawn, Thing, holes_scored, random_site, scored, with_a_faint_pipe

__all__ = ["Drawn", "Thing", "print_table", "random_site", "scored"]
KINDS = ("Streets, lines both ways", "Streets, lines one way", "Slabs", "Decks")


def score(seed, faint):
    site = with_a_faint_pipe(random_site(seed), faint) if faint else random_site(seed)
    with tempfile.TemporaryDirectory() as folder:
        analysis = site.analyzed(folder)
    return scored(site, analysis.objects) | holes_scored(site, analysis)


def print_table(kinds):
    """Each site counts alike in the shares of length, and each point in the rest."""
    rows = []
    for name, scores in kinds.items():
        every = {key: np.concatenate([one[key] for one in scores]) for key in scores[0]}
        rows.append(
            {
                "Kind": name,
                "Sites": len(scores),
                "Traced": f"{np.mean([one['traced'].mean() for one in scores]):.1%}",
                "With suspected": f"{np.mean([one['shown'].mean() for one in scores]):.1%}",
                "Pipes in one piece": f"{every['whole'].sum()} of {every['whole'].size}",
                "False": f"{np.mean([np.r_[one['false'], 0].mean() for one in scores]):.1%}",
                "Aside, median": f"{np.median(every['aside']):.2f}",
                "Aside, 95 %": f"{np.percentile(every['aside'], 95):.2f}",
                "Cover error": f"{np.median(np.abs(every['error'])):.1%}",
                "Held": f"{every['holds'].mean():.1%}",
                "Half-width": f"{np.median(every['width']):.1%}",
            }
        )
        if "hits" in every:
            rows[-1]["Hits called clear"] = f"{every['hits'].sum()} of {every['hits'].size}"
            rows[-1]["Roomy holes clear"] = f"{every['roomy'].mean():.0%}"
    for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print("| " + " | ".join(map(str, cells)) + " |")


def missed_aims(scores):
    traced = np.mean([one["traced"].mean() for one in scores])
    false = np.mean([np.r_[one["false"], 0].mean() for one in scores])
    aims = {
        "95 % of the length traced": traced >= 0.95,
        "under 2 % false": false < 0.02,
        "95 % of the intervals hold": np.concatenate([k["holds"] for k in scores]).mean() >= 0.95,
        "no hit called clear": not any(one["hits"].any() for one in scores),
    }
    return [aim for aim, met in aims.items() if not met]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=2000)
    parser.add_argument("--sites", type=int, default=30)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--every", type=int, default=1, help="4 keeps to one kind of site")
    parser.add_argument(
        "--faint", type=float, help="adds a pipe of this strength, where 1 is usual"
    )
    parser.add_argument("--check", action="store_true", help="fails where an aim is missed")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.sites * options.every, options.every)
    scores = joblib.Parallel(options.jobs)(joblib.delayed(score)(k, options.faint) for k in seeds)
    kinds = defaultdict(list)
    for seed, one in zip(seeds, scores, strict=True):
        kinds[KINDS[seed % len(KINDS)]].append(one)
    print_table(kinds | {"All": scores})
    if options.check and (missed := missed_aims(scores)):
        raise SystemExit(f"missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
