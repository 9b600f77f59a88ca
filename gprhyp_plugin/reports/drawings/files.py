"""The drawings that follow from `result.json` alone."""

from pathlib import Path

from gprhyp_plugin.model.results import Entry


def drawings(document: Entry, kept: Path | None = None) -> dict[str, bytes]:
    """Each file's content, by its name. The labels' places are `kept` in that folder."""
    tracked = any(one.get("track") for one in document.get("profiles", ()))
    if not (document.get("plan") or tracked):
        return {}
    from gprhyp_plugin.reports.drawings.features import plan_features
    from gprhyp_plugin.reports.drawings.map_layers import map_layers

    if not document.get("plan"):
        return map_layers(document, [])
    from gprhyp_plugin.reports.drawings.dxf import dxf_files

    features = plan_features(document, kept)
    return dxf_files(document, features) | map_layers(document, features)
