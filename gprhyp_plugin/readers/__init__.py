"""One file per format; every reader returns profiles."""
