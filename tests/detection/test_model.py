"""The detector's weights, its fitted confidence, the code and the model card belong together."""

import hashlib
import importlib.util
import json
from importlib import resources
from pathlib import Path

import pytest

from gprhyp_plugin.detection.confidence import model, on_a_site
from gprhyp_plugin.detection.network import _session

ROOT = Path(__file__).parents[2]
AGAIN = "run tools/fit_confidence.py again, and tools/train_detector.py if the views have changed"


def probed():
    spec = importlib.util.spec_from_file_location("probe", ROOT / "tools/training/probe.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.probed()


def test_the_confidence_was_fitted_to_these_weights():
    weights = resources.files("gprhyp_plugin.detection").joinpath("apexes.onnx").read_bytes()
    assert hashlib.sha256(weights).hexdigest() == model()["network_sha256"], AGAIN


def test_the_features_are_those_that_were_fitted():
    now, then = probed(), model()["probe"]
    assert set(now) == set(model()["line"])
    assert all(then.values()), "the probe must show every feature"
    assert now == pytest.approx(then, rel=2e-3, abs=5e-4), AGAIN


def test_a_change_to_the_views_is_noticed(monkeypatch):
    monkeypatch.setattr("gprhyp_plugin.detection.views.FAINTEST", 0.04)
    assert probed() != pytest.approx(model()["probe"], rel=2e-3, abs=5e-4)


def test_the_model_card_names_their_seeds_and_commits():
    card = (ROOT / "docs/model-card.md").read_text("utf-8")
    training = json.loads(_session().get_modelmeta().custom_metadata_map["training"])
    for about in (training, model()):
        assert f"| {about['seed']} | `{about['commit']}` |" in card
    assert training["seed"] != model()["seed"]


def test_an_echo_is_surer_for_being_seen_next_door():
    assert on_a_site(0.6, 0.9) > max(0.6, on_a_site(0.6, 0.2))
