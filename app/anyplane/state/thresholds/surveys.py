"""The passes over a whole frame that thresholds need, made once and kept with the volume."""

import threading
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from anyplane.errors import InputError
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress, part
from anyplane.state.thresholds import Method
from anyplane.threshold.background import find_background
from anyplane.threshold.histogram import Histogram
from anyplane.threshold.labels import Interval
from anyplane.threshold.lattice import LocalThresholds
from anyplane.threshold.local import local_thresholds
from anyplane.threshold.statistics import ClassStatistics

_MOST_NUMBERS = 2**22


@dataclass(frozen=True)
class LocalOptions:
    classes: int
    method: Method
    windows: int
    background: Interval | None


@dataclass(frozen=True)
class Job:
    """A frame's histogram or, given `local`, its local thresholds."""

    frame: int
    local: LocalOptions | None = None

    @property
    def title(self) -> str:
        return "Finding local thresholds" if self.local else "Making the histogram"


@dataclass(frozen=True, eq=False)
class Survey:
    """The answer to a job. It holds no voxels, so that a closed volume can go."""

    histogram: Histogram | None = None
    background: Interval | None = None
    local: LocalThresholds | None = None
    rows: tuple[ClassStatistics, ...] = ()
    problem: str = ""

    @property
    def numbers(self) -> int:
        bins = len(self.histogram) if self.histogram else 0
        return 1000 + 7 * bins + (self.local.lattice.size if self.local else 0)


_kept: WeakKeyDictionary[Volume, dict[Job, Survey]] = WeakKeyDictionary()
_keeping = threading.Lock()


def known_survey(volume: Volume, job: Job) -> Survey | None:
    with _keeping:
        surveys = _kept.get(volume, {})
        if job in surveys:
            surveys[job] = surveys.pop(job)
        return surveys.get(job)


def survey(volume: Volume, job: Job, progress: Progress) -> Survey:
    """The answer to a job, worked out unless it is known. Any thread may call this."""
    if known := known_survey(volume, job):
        return known
    made = _made(volume, job, progress)
    with _keeping:
        surveys = _kept.setdefault(volume, {})
        made = surveys.setdefault(job, made)
        # Local thresholds are shown with their frame's histogram, so the last two always stay.
        while len(surveys) > 2 and sum(one.numbers for one in surveys.values()) > _MOST_NUMBERS:
            del surveys[next(iter(surveys))]
    return made


def _made(volume: Volume, job: Job, progress: Progress) -> Survey:
    voxels, slope, intercept = (
        volume.voxels(job.frame),
        volume.details.slope,
        volume.details.intercept,
    )
    if job.local is None:
        histogram = Histogram.of(voxels, slope, intercept, progress)
        return Survey(histogram, find_background(histogram))
    try:
        local = local_thresholds(
            voxels,
            job.local.classes,
            job.local.method,
            windows=job.local.windows,
            spacing=volume.spacing.tolist(),
            background=job.local.background,
            slope=slope,
            intercept=intercept,
            progress=part(progress, 0.0, 0.4),
        )
    except InputError:
        return Survey(
            problem="Too few distinct values are spread over the image for local classes."
        )
    return Survey(
        local=local, rows=local.statistics(voxels, slope, intercept, part(progress, 0.4, 1))
    )
