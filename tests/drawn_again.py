"""A user who draws on a site with exact truth, a little carelessly."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from drawn_sites import scored
from scipy.spatial import KDTree

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.editing.objects import ObjectEditor


def found_on(site, folder, **more):
    """The Site that a run finds under a drawn one."""
    return site.analyzed(folder, **more)._site


def editor_of(found, folder):
    """With a file of its own, in which there are no edits yet."""
    home = Path(tempfile.mkdtemp(dir=folder))
    return ObjectEditor(found, home / "gprhyp-edits/data_grid_1.json")


def made(proposal):
    return next(one for one in proposal.state.objects if one.id == proposal.deed.numbers[0])


def roughly(places, miss, rng):
    """Each this far off, in any direction."""
    return places + miss * np.exp(2j * np.pi * rng.random(np.size(places)))


def redrawn(site, found, thing, folder):
    """The scores of a stroke of six corners and of a click, or None where no path comes of it.
    They miss by a third of a wavelength, or of the gap between lines."""
    rng, path = np.random.default_rng(site.seed), thing.path(site.wavelength / 10)
    path = path[np.all((path[:, :2] >= 0) & (path[:, :2] <= site.size), axis=1)]
    if len(path) * site.wavelength / 10 < 4 * site.gap:
        return {}
    editor, tree = editor_of(found, folder), KDTree(path)
    for one in found.objects:
        if np.median(tree.query(one.path)[0]) < 0.4 * site.wavelength:
            editor.apply(editor.rejected_one(one.id))
    rows, scores = path[np.linspace(0, len(path) - 1, 6).astype(int)], {}
    for how, own in (("stroke", rows), ("click", rows[2:3])):
        places = roughly(own[:, 0] + 1j * own[:, 1], max(site.wavelength, site.gap) / 3, rng)
        slab = np.median(own[:, 2]) + np.array([-1, 1]) * site.wavelength / 4
        try:
            one = made(proposal := editor.drawn(places, slab))
            score = scored(replace(site, things=[thing]), [one]) if one.length else None
            scores[how] = score and score | {"asks": np.array([proposal.worse is not None])}
        except gh.InputError:
            scores[how] = None
    return scores


def empty_strokes(site, found, folder, count=50):
    """For strokes that follow nothing, whether each gives an object without asking. They may cross
    anything."""
    rng, editor, taken = np.random.default_rng(site.seed), editor_of(found, folder), []
    reach = np.array([site.gap, site.gap, 0]).clip(site.wavelength) * 0.8
    tree = KDTree(np.vstack([one.path(site.wavelength / 10) for one in site.things]) / reach)
    for _ in range(count):
        ends, cover = rng.uniform(0, site.size, (2, 2)), site.depth * rng.uniform(0.15, 0.8)
        rows = np.c_[np.linspace(*ends, 50), np.full(50, cover)]
        near = tree.query(rows / reach)[0] < 1
        if np.hypot(*np.diff(ends, axis=0)[0]) > 4 * site.gap and near.mean() < 0.3:
            slab = cover + np.array([-1, 1]) * site.wavelength / 4
            try:
                taken.append(editor.drawn(ends @ [1, 1j], slab).worse is None)
            except gh.InputError:
                taken.append(False)
    return taken
