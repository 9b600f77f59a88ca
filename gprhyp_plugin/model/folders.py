"""Where files go unless the user says otherwise."""

RESULTS = "gprhyp-results"
