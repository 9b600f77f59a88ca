"""Many lines as one survey: the cored ones, the others, then those that cross at a slant."""

import contextlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from gprhyp_plugin.model.context import Crossing
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.editing.history import UNSAVED
from gprhyp_plugin.workflows.editing.line import SAME_ANGLE
from gprhyp_plugin.workflows.measures import judge, rate_condition
from gprhyp_plugin.workflows.survey import places
from gprhyp_plugin.workflows.survey.cores import cores_of, instrument_of, lessons
from gprhyp_plugin.workflows.survey.jobs import Job, Outcome
from gprhyp_plugin.workflows.survey.links import link
from gprhyp_plugin.workflows.survey.workers import run_jobs


@dataclass(frozen=True)
class Site:
    """What ties the lines together: their places, and a table of `cores`."""

    arrangement: Arrangement = field(default_factory=Arrangement)
    cores: str | None = None


@dataclass(frozen=True, eq=False)
class Survey:
    """`jobs` know all that the other lines taught them. `document` is the content of
    result.json."""

    jobs: list[Job]
    outcomes: list[Outcome]
    document: Entry

    @property
    def reused(self) -> int:
        return sum(outcome.reused for outcome in self.outcomes)


def with_cores(jobs: list[Job], site: Site) -> list[Job]:
    """And with the site checked, before any work is done."""
    paths = [job.path for job in jobs]
    places.check(site.arrangement, paths)
    if site.cores is None:
        return jobs
    return [
        replace(job, cores=own)
        for job, own in zip(jobs, cores_of(Path(site.cores), paths), strict=True)
    ]


def run_survey(
    jobs: list[Job],
    site: Site,
    processes: int | None,
    scheduler: str | None,
    finished: Callable[[int, tuple[str, ...]], None],
) -> Survey:
    """`finished` hears of each job's place in the list and its notices; of some, twice."""
    jobs, outcomes = list(jobs), dict[int, Outcome]()

    def run(numbers: list[int], again: bool = False) -> None:
        wanted = [replace(jobs[k], again=again) for k in numbers]
        for place, outcome in run_jobs(wanted, processes, scheduler) if wanted else ():
            outcomes[numbers[place]] = outcome
            finished(numbers[place], outcome.notices)

    run([k for k, job in enumerate(jobs) if job.cores or _may_hold_a_core(job)])
    taught = lessons([entry for outcome in outcomes.values() for entry in outcome.entries])
    rest = [
        k
        for k in range(len(jobs))
        if k not in outcomes
        or (
            taught
            and not all(e.get("cores") for e in outcomes[k].entries)
            and outcomes[k].entries[0]["status"] == "ok"
        )
    ]
    jobs = [replace(job, lessons=taught) if k in rest else job for k, job in enumerate(jobs)]
    run(rest)

    summed, crossings = _summed([outcomes[k] for k in range(len(jobs))], jobs, site)
    jobs = [replace(job, crossings=own) for job, own in zip(jobs, crossings, strict=True)]
    if turned := [k for k, job in enumerate(jobs) if _lacks_its_angles(job, outcomes[k])]:
        run(turned, again=True)
        summed, _ = _summed([outcomes[k] for k in range(len(jobs))], jobs, site)
    return Survey(jobs, [outcomes[k] for k in range(len(jobs))], summed)


def _may_hold_a_core(job: Job) -> bool:
    for path in job.edit_files():
        with contextlib.suppress(OSError, ValueError, AttributeError):
            if json.loads(path.read_bytes()).get("cores"):
                return True
    return False


def _lacks_its_angles(job: Job, outcome: Outcome) -> bool:
    for entry in outcome.entries:
        wanted = {one.x: one.angle for one in job.crossings.get(entry.get("channel", 0), ())}
        for target in entry.get("targets", ()):
            angle = wanted.get(target["model"]["x_m"], 90)
            if (
                target["method"] != "manual"
                and abs(angle - (target["crossing_angle_deg"] or 90)) > SAME_ANGLE
            ):
                return True
    return False


def _summed(
    outcomes: list[Outcome], jobs: list[Job], site: Site
) -> tuple[Entry, list[dict[int, tuple[Crossing, ...]]]]:
    """The document, and each job's slanted crossings by channel."""
    owners = [k for k, outcome in enumerate(outcomes) for _ in outcome.entries]
    profiles: list[Entry] = [
        entry | {"targets": [dict(one) for one in entry["targets"]]}
        if "targets" in entry
        else entry
        for outcome in outcomes
        for entry in outcome.entries
    ]
    done = [entry for entry in profiles if entry["status"] == "ok"]
    summed, crossings = document(profiles), [dict[int, tuple[Crossing, ...]]() for _ in jobs]
    if len(profiles) == 1 or not done:
        return summed, crossings
    shown, warnings = jobs[0].writer.presentation, list[str]()
    plan = places.place(profiles, site.arrangement, warnings)
    links, slanted = link(profiles)
    for place, own in slanted.items():
        crossings[owners[place]][profiles[place]["channel"]] = own
    rate_condition(done)
    taught = lessons(done)
    if others := sum(bool(taught) and instrument_of(entry) not in taught for entry in done):
        warnings.append(
            f"{others} of the lines have another antenna than the cored ones, so no core"
        )
    summed |= {"plan": plan, "links": links, "warnings": warnings}
    summed |= {
        "arrangement": asdict(site.arrangement),
        "cores": site.cores,
        "report": asdict(shown),
    }
    if shown.min_cover is not None:
        summed["cover_check"] = judge(
            [t for entry in done for t in entry["targets"]], shown.min_cover
        )
    return summed, crossings


def unsaved_edits(jobs: list[Job]) -> list[Path]:
    folders = dict.fromkeys(folder for job in jobs for folder in job.edit_folders(1))
    return [folder for folder in folders if (folder / UNSAVED).is_file()]
