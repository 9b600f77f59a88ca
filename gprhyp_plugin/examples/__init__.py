"""The simulated line that `gprhyp demo` analyzes."""
