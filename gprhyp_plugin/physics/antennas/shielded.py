"""Any real antenna. Its shares were measured on gprMax's 3-D model of the GSSI 1.5 GHz antenna."""

from gprhyp_plugin.model.antenna import AntennaType, WaveformLimits

TYPE = AntennaType(
    name="shielded",
    skid=0.02,
    spreading=1.0,
    lag_share=0.7,
    lag_error=0.5,
    moveout_errors=(0.05, 0.05),
    ground_wave_share=0.38,
    ground_wave_error=0.17,
    timing_error=0.05,
    # It can imitate a line source over quite another bar, so its fit must be far better.
    waveform_limits=WaveformLimits(0.004, 0.12, 0.2),
)
