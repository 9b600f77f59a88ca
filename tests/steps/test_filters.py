"""Each filter against scipy's, or against what it must do to a signal that is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage, signal
from synthetic import LEAD_IN, drawn_line, dzt_bytes, ricker

import gprhyp_plugin as gh
from gprhyp_plugin import steps
from gprhyp_plugin.model.profile import Track
from gprhyp_plugin.steps.base import BUILT_IN

T, X = np.arange(400) * 0.025, np.arange(60) * 0.01
NOISE = gh.Profile(np.random.default_rng(0).normal(size=(400, 60)), T, X, time_zero=1.0)
BARS = drawn_line([(0.4, 0.08, 0.5), (1.0, 0.12, 0.5)], noise=0.0)
MIDDLE = slice(120, -120)


def line_of(data, t=T):
    return gh.Profile(np.broadcast_to(data.reshape(t.size, -1), (t.size, X.size)), t, X)


def off(ours, theirs):
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


def test_a_butterworth_band_and_a_notch_are_scipys():
    b, a = signal.butter(3, [0.8, 3], "bandpass", fs=40)
    ours = gh.process(NOISE, "bandpass:low=800MHz,high=3,order=3").data
    assert off(ours, signal.filtfilt(b, a, NOISE.data, axis=0)) < 1e-6
    theirs = signal.filtfilt(*signal.iirnotch(2.4, 8, 40), NOISE.data, axis=0)
    assert off(steps.notch(NOISE, frequency=2.4, width=0.3).data, theirs) < 1e-9


@pytest.mark.parametrize(
    ("step", "frequency", "share"),
    [
        ("bandpass:low=1,high=6", 1, 0.5),
        ("bandpass:low=1,high=6", 6, 0.5),
        ("bandpass:low=0.5,high=12", 3, 1),
        ("notch:frequency=3,width=1", 3, 0),
        ("notch:frequency=3,width=1", 12, 1),
    ],
)
def test_a_tone_keeps_its_phase_and_the_stated_share(step, frequency, share):
    tone = line_of(np.sin(2 * np.pi * frequency * T))
    assert gh.process(tone, step).data[MIDDLE] == pytest.approx(share * tone.data[MIDDLE], abs=0.01)


def test_dewow_is_four_running_means_and_leaves_the_echo():
    bell = signal.convolve(*[signal.convolve(*[np.ones(57) / 57] * 2)] * 2)
    theirs = NOISE.data - ndimage.convolve1d(NOISE.data, bell, axis=0)
    assert off(steps.dewow(NOISE, window=2).data, theirs) < 1e-9
    wow = line_of(ricker(T - 5) + 3 + 0.4 * T)
    # The pulse has a little of its own under the filter's edge.
    passed = 1 - np.abs(signal.freqz(bell, worN=np.fft.rfftfreq(400), fs=1)[1])
    left = np.fft.irfft(np.fft.rfft(ricker(T - 5)) * passed)
    assert off(steps.dewow(wow, window=2).data[MIDDLE, 0], left[MIDDLE]) < 1e-3
    assert float(steps.dewow(wow).history[0].values["window"]) == pytest.approx(2 / 1.5, rel=0.2)


def test_the_envelope_is_scipys():
    theirs = np.abs(signal.hilbert(BARS.data, 384, axis=0))[:256]
    assert off(steps.envelope(BARS).data, theirs) < 1e-4  # they weigh the last bin otherwise


def test_each_background_is_numpys_or_scipys():
    data = NOISE.data
    left, sizes, right = np.linalg.svd(data, full_matrices=False)
    for step, background in {
        "background": data.mean(axis=1, keepdims=True),
        "background:median": np.median(data, axis=1, keepdims=True),
        "background:running,window=10cm": ndimage.uniform_filter(data, (1, 11)),
        "background:kind=median,window=0.2": ndimage.median_filter(data, (1, 21)),
        "background:svd,rank=2": left[:, :2] * sizes[:2] @ right[:2],
    }.items():
        assert off(gh.process(NOISE, step).data, data - background) < 1e-9, step


def test_gains_follow_their_formulas_from_time_zero():
    since = np.maximum(T - 1, 0)[:, None]
    curve = np.maximum(since, 1) ** 1.5 * 10 ** (2 * since / 20)
    assert off(gh.process(NOISE, "gain:power=1.5,exponential=2").data, NOISE.data * curve) < 1e-9
    power = signal.convolve(NOISE.data**2, np.ones((41, 1)) / 41, "same")
    assert off(steps.agc(NOISE, window=1).data[MIDDLE], (NOISE.data / power**0.5)[MIDDLE]) < 1e-9
    fading = line_of(1e-20 * np.sin(4 * np.pi * T) * np.exp(-T / 4))
    assert np.abs(steps.agc(fading, window=1).data[MIDDLE]).max() == pytest.approx(2**0.5, rel=0.05)


def test_a_headers_gain_is_undone_also_after_a_crop(tmp_path):
    t = np.arange(256) / 32
    true = 100 * np.sin(9 * t)
    words = np.tile(np.rint(true * 10 ** np.linspace(0, 2, 256)), (8, 1, 1)).astype(int)
    content = bytearray(dzt_bytes(words, gain_offset=200))
    content[42:44] = (14).to_bytes(2, "little")
    content[200:214] = (3).to_bytes(2, "little") + np.array([0, 20, 40], "<f4").tobytes()
    (tmp_path / "a.DZT").write_bytes(content)
    line = gh.process(tmp_path / "a.DZT", ["crop:t=2:", "ungain"])
    assert line.data[:, 0] == pytest.approx(true[64:], abs=1)
    with pytest.raises(gh.InputError, match="no range gain"):
        steps.ungain(line)


def test_a_fan_takes_out_one_slope_and_leaves_the_others():
    x = np.arange(200) * 0.01
    taper = signal.windows.tukey(x.size, 0.5)
    down, up, flat = (ricker(T[:, None] - 5 - k * (x - 1)) * taper for k in (4, -4, 0))
    line = gh.Profile(down + up + flat, T, x)
    assert off(gh.process(line, "fk:reject=2:").data, up + flat) < 0.03
    assert off(gh.process(line, "fk:keep=-6:-2").data, up) < 0.05


def test_deconvolution_takes_out_ringing_and_shortens_a_pulse():
    pulse = ricker(T - 1.5, 3)
    ringing = signal.lfilter([1], np.r_[1, np.zeros(59), 0.6], pulse)
    assert off(ringing, pulse) > 0.7
    mended = steps.deconvolve(line_of(ringing), gap=1, length=1, noise=1e-4)
    assert off(mended.data[:, 0], pulse) < 0.05
    spikes = 1.0 * (np.arange(400) == 50)
    tail = signal.lfilter([1], [1, -1.6, 0.8], spikes)  # of minimum phase
    assert off(steps.deconvolve(line_of(tail), length=0.2, noise=1e-6).data[:, 0], spikes) < 0.01


def test_clipped_peaks_and_wild_samples_are_rebuilt():
    clipped = replace(BARS, data=BARS.data.clip(-1.5, 1.5))
    assert off(steps.declip(clipped).data, BARS.data) < off(clipped.data, BARS.data) / 5
    assert np.array_equal(steps.declip(NOISE).data, NOISE.data)
    spiked = BARS.data.copy()
    spiked[[100, 200], [7, 90]] = 50, -80
    assert steps.despike(replace(BARS, data=spiked)).data == pytest.approx(BARS.data, abs=0.01)


def test_drift_a_change_of_gain_and_anothers_shifts_are_undone():
    t, x = BARS.t[:, None], BARS.x

    def line(delay):
        echo = ricker(t - LEAD_IN - delay - 17 * np.hypot(x - 0.7, 0.15)) + ricker(t - delay - 5)
        return replace(BARS, data=2 * ricker(t - LEAD_IN - delay) + 0.3 * echo)

    true, drifted = line(0 * x), line(0.2 * (x - x.mean()))
    assert off(steps.drift(drifted).data, true.data) < 0.1 * off(drifted.data, true.data)
    louder = replace(true, data=true.data * np.where(x > 1, 2, 1))
    assert off(steps.balance(louder).data, true.data) < 0.02
    rough = true.data + np.random.default_rng(1).normal(0, 0.01, true.data.shape)
    pushed = [np.pad(trace, (k // 5, 30 - k // 5)) for k, trace in enumerate(rough.T)]
    lifted = steps.restore(gh.Profile(np.transpose(pushed), np.arange(286) * 7 / 256, x))
    assert off(lifted.data[:256], rough) < 0.02


def test_time_zero_is_the_emission_also_once_the_direct_wave_is_gone():
    for before in ([], ["background", "agc"], ["crop:t=2:"]):
        line = gh.process(BARS, [*before, "time-zero"])
        assert float(line.history[-1].values["at"]) == pytest.approx(LEAD_IN, abs=0.03)
        assert (line.time_zero, line.t[0] >= 0) == (0, True)
    assert gh.process(BARS, "time_zero:at=1,cut=off").t == pytest.approx(BARS.t - 1)


def test_marks_and_fixes_follow_their_traces():
    track = Track(np.array([0.0, 30, 59]), np.array([50, 50.3, 50.59]), np.full(3, 8.0))
    line = replace(NOISE, marks=(5, 20), track=track)
    part = gh.process(line, "crop:x=10cm:0.4,t=1:2")
    assert np.array_equal(part.data, line.data[40:81, 10:41])
    assert (part.marks, part.x[0], part.t[0]) == ((10,), 0.1, 1)
    back = steps.reverse(part)
    assert np.array_equal(back.data, part.data[:, ::-1])
    assert (back.marks, back.x) == ((20,), pytest.approx(part.x))
    assert (back.track.traces, back.track.latitude) == (
        pytest.approx([0, 10, 30]),
        pytest.approx([50.4, 50.3, 50.1]),
    )
    stacked = steps.stack(line, traces=4)
    assert (stacked.marks, stacked.x[0]) == ((1, 5), pytest.approx(0.015))
    assert stacked.data.std() == pytest.approx(0.5, rel=0.05)


def test_resampling_gives_the_wave_at_its_new_places_and_times():
    def wave(t, x):
        return ricker(t[:, None] - 5 - x)

    x = X + np.random.default_rng(2).uniform(-0.004, 0.004, X.size)
    even = gh.process(gh.Profile(wave(T, x), T, x), "resample:spacing=12mm,interval=17ps")
    assert (np.diff(even.x), even.sample_interval) == (pytest.approx(0.012), pytest.approx(0.017))
    assert off(even.data, wave(even.t, even.x)) < 0.005
    aliased = steps.resample(line_of(np.sin(2 * np.pi * 12 * T)), interval=0.1)
    assert np.abs(aliased.data[20:-20]).max() < 0.01


NEEDS = {"crop": "x=0.2:1.2", "notch": "frequency=2", "fk": "reject=3:"}
NEEDS |= dict.fromkeys(("migrate", "depth"), "velocity=0.12")


@pytest.mark.parametrize("name", sorted(BUILT_IN.keys() - {"ungain", "topography"}))
def test_a_step_leaves_its_input_alone_and_its_history_runs_it_again(name):
    data = drawn_line([(0.4, 0.08, 0.5)]).data
    data[100, 3], data[:, 9] = np.nan, np.inf
    data.flags.writeable = False
    line = replace(BARS, data=data)
    first = gh.process(line, f"{name}:{NEEDS.get(name, '')}")
    assert [one.name for one in first.history] == [name]
    assert name in gh.steps.__all__ or name == "time-zero"
    again = gh.process(line, first.history)
    assert np.array_equal(again.data, first.data, equal_nan=True)
    assert again.history == first.history
    assert np.isfinite(first.data).mean() > 0.98


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("dewoww", "did you mean dewow"),
        ("agc:windw=3", "did you mean window"),
        ("agc:window=3,window=4", "twice"),
        ("agc:window=1ps", "under two samples"),
        ("crop", "give x="),
        ("crop:x=2:1", "must rise"),
        ("crop:x=5:6", "the line has x from 0 to 0.59 m"),
        ("bandpass:low=200,high=800", "in GHz unless"),
        ("bandpass:low=0.2,high=800", "in GHz unless"),
        ("topography:permittivity=6", "step topography:elevation=gps: its GPS"),
        ("migrate", "needs the ground's speed"),
        ("migrate:velocity=1e8", "in m/ns unless"),
        ("migrate:velocity=0.1,permittivity=9", "give one"),
        ("gain:exponential=100", "dB/ns"),
        ("stack:traces=2.5", "whole number"),
        ("time-zero:at=50", "beyond the record"),
        ("fk", "slopes in ns/m"),
        ("", "a step is NAME"),
    ],
)
def test_a_step_that_cannot_be_right_names_its_cause(step, cause):
    with pytest.raises(gh.InputError, match=cause):
        gh.process(NOISE, [step])
