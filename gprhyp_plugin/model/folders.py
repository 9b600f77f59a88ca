"""The names of what gprhyp keeps in an output folder, and of the folder itself."""

RESULTS = "gprhyp-results"  # where output folders go unless the user says otherwise
RESULT = "result.json"
PROJECT = "gprhyp-project.json"
EDITS = "gprhyp-edits"
HOLES = "holes"  # the sheets of `gprhyp holes`
EARLIER = "gprhyp-earlier"  # copies of what would otherwise have been lost
WORK = ".gprhyp"  # locks, unfinished results and searches that need not be repeated
