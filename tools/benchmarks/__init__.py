"""Each benchmark takes a scratch folder and yields lines of text."""

from benchmarks.fitting import fits, waveform
from benchmarks.processing import impdar
from benchmarks.projects import cores, project
from benchmarks.scale import cluster, conquest, cube, long_line, million
from benchmarks.sites import large_site, site
from benchmarks.solvers import own_model, solvers
from benchmarks.startup import startup
from benchmarks.workbench import site_page, workbench

BENCHMARKS = {
    "startup": startup,
    "fits": fits,
    "solvers": solvers,
    "own-model": own_model,
    "waveform": waveform,
    "impdar": impdar,
    "long-line": long_line,
    "cube": cube,
    "million": million,
    "cluster": cluster,
    "conquest": conquest,
    "project": project,
    "cores": cores,
    "site": site,
    "large-site": large_site,
    "workbench": workbench,
    "site-page": site_page,
}
