"""From a volume and the view's threshold settings to its classes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from anyplane.errors import InputError
from anyplane.imaging.bounds import cut_polygon
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress, silent
from anyplane.state.memo import Memo
from anyplane.state.scene import Layer
from anyplane.state.thresholds import ThresholdView
from anyplane.state.thresholds.sources import Tally, region_tally, slice_tally, volume_tally
from anyplane.state.thresholds.surveys import Job, LocalOptions, Survey, known_survey, survey
from anyplane.state.view import ViewState
from anyplane.threshold.analysis import Analysis, analyse
from anyplane.threshold.blocks import BLOCK_SIZE, Floats
from anyplane.threshold.histogram import Histogram
from anyplane.threshold.labels import Interval, Thresholds
from anyplane.threshold.lattice import LocalThresholds
from anyplane.threshold.outliers import outlier_warning, usual_range

_BARS = 160


@dataclass(frozen=True, eq=False)
class Classification:
    """All that is shown about thresholds. Without an `analysis`, `problem` says why."""

    settings: ThresholdView
    tally: Tally | None = None
    """Less the `background` that was left out."""
    background: Interval | None = None
    analysis: Analysis | None = None
    local: LocalThresholds | None = None
    """With these, the analysis holds the mean of each threshold."""
    bars: tuple[Floats, Floats] | None = None
    """The edges and heights of the histogram as it is drawn."""
    problem: str = ""
    waiting_for: Job | None = None

    @property
    def cuts(self) -> tuple[float, ...]:
        return tuple(self.analysis.result.thresholds.tolist()) if self.analysis else ()

    def as_drawn(self, view: ViewState) -> ViewState:
        """Thresholds off if there are none; for greys, a window that tells every level apart."""
        if self.analysis is None:
            return replace(view, thresholds=replace(view.thresholds, enabled=False))
        (low, high), levels = view.limits, self.analysis.result.levels
        if view.thresholds.display != "greys" or low <= levels[0] <= levels[-1] <= high:
            return view
        return view.with_limits(min(low, float(levels[0])), max(high, float(levels[-1])))

    def required(self) -> tuple[Tally, Analysis]:
        if self.tally is None or self.analysis is None:
            raise InputError(self.problem)
        return self.tally, self.analysis


def classify(layer: Layer, view: ViewState, progress: Progress = silent) -> Classification:
    """The classes, however long they take."""
    classifier = Classifier()
    while job := (found := classifier.classify(layer, view)).waiting_for:
        survey(layer.volume, job, progress)
    return found


class Classifier:
    """Never waits for a pass over a large volume: it names the job that must be done first."""

    def __init__(self) -> None:
        self._tally = Memo[Tally]()
        self._kept = Memo[Tally]()
        self._analysis = Memo[Classification]()

    def classify(self, layer: Layer, view: ViewState) -> Classification:
        volume, settings = layer.volume, view.thresholds
        whole = Survey()
        if settings.source == "volume" or settings.skip_background:
            if not (counted := _histogram_at_hand(volume, view.frame)):
                return _waiting(settings, Job(view.frame))
            whole = counted
        if not (everything := self._tallied(volume, view, whole)):
            return Classification(settings, problem="Draw an ellipse (O) or a polygon (P) first.")
        background = whole.background if settings.skip_background else None
        tally = self._kept.get(
            (everything, background),
            lambda: replace(everything, histogram=everything.histogram.without(background)),
        )
        found = Classification(settings, tally, background)
        if not tally.histogram.total:
            return replace(found, problem=_why_empty(volume, view, everything))
        local = None
        if settings.local and len(tally.histogram) >= settings.classes:
            options = LocalOptions(settings.classes, settings.method, settings.windows, background)
            if not (local := known_survey(volume, job := Job(view.frame, options))):
                bars = tally.histogram.bars(_BARS, _span(layer, found))
                return replace(_waiting(settings, job), tally=tally, bars=bars)
        how = settings.classes, settings.method, settings.clip, settings.manual
        found = self._analysis.get((tally, how, local), lambda: _analysed(layer, found, local))
        return replace(found, settings=settings)

    def _tallied(self, volume: Volume, view: ViewState, whole: Survey) -> Tally | None:
        if view.thresholds.source == "volume" and (histogram := whole.histogram) is not None:
            return self._tally.get(whole, lambda: volume_tally(volume, histogram))
        if view.thresholds.source == "slice":
            cut = volume, view.plane, view.frame, view.thickness, view.projection
            return self._tally.get(cut, lambda: slice_tally(volume, view))
        if region := view.thresholds.region_among(view.measurements):
            place = volume, region, view.frame
            return self._tally.get(place, lambda: region_tally(*place))
        return None


def _histogram_at_hand(volume: Volume, frame: int) -> Survey | None:
    # A small frame is counted as fast as it is sliced, and a series then plays without flicker.
    if math.prod(volume.shape) <= BLOCK_SIZE:
        return survey(volume, Job(frame), silent)
    return known_survey(volume, Job(frame))


def _waiting(settings: ThresholdView, job: Job) -> Classification:
    return Classification(settings, problem=f"{job.title}…", waiting_for=job)


def _why_empty(volume: Volume, view: ViewState, everything: Tally) -> str:
    source = view.thresholds.source
    if everything.histogram.total:
        return f"The {source} holds nothing but background."
    if source == "slice" and not len(cut_polygon(volume, view.plane)):
        return "The plane misses the volume, so there is nothing to threshold."
    return f"The {source} holds no finite values, so there is nothing to threshold."


def _analysed(layer: Layer, found: Classification, local: Survey | None) -> Classification:
    assert found.tally
    settings, tally, histogram = found.settings, found.tally, found.tally.histogram
    if local is not None:
        found = replace(found, local=local.local, analysis=_summary(local), problem=local.problem)
    else:
        try:
            how = settings.classes, settings.method, settings.clip, settings.manual
            found = replace(found, analysis=_in_pixels(analyse(histogram, *how), tally))
        except InputError as error:
            found = replace(found, problem=str(error))
    return replace(found, bars=histogram.bars(_BARS, _span(layer, found)))


def _in_pixels(analysis: Analysis, tally: Tally) -> Analysis:
    """The warning counts extreme values, which must not be multiplied by a region's samples."""
    if analysis.warning is None or tally.samples == 1:
        return analysis
    pixels = replace(tally.histogram, counts=-(-tally.histogram.counts // tally.samples))
    return replace(analysis, warning=outlier_warning(pixels, analysis.result))


def _summary(found: Survey) -> Analysis | None:
    if found.local is None:
        return None
    means = found.local.lattice.reshape(len(found.local.lattice), -1).mean(axis=1)
    fractions = np.array([row.fraction for row in found.rows])
    return Analysis(Thresholds(means, found.local.levels, fractions), found.rows)


def _span(layer: Layer, found: Classification) -> Interval:
    """The values along the plot: all but the far outliers, and every threshold."""
    assert found.tally
    histogram = found.tally.histogram
    low, high = _without_far_ends(histogram)
    if found.settings.source == "slice":
        # The volume's range, so that the axis holds still while the plane is dragged.
        levels, usual = layer.levels, usual_range(histogram)
        reach = (levels.high - levels.low) / 2
        low = min(usual[0], max(levels.least, levels.low - reach))
        high = max(usual[1], min(levels.greatest, levels.high + reach))
        if found.background and found.background[0] < low:
            low = max(low, found.background[1])
    return min((low, *found.cuts)), max((high, *found.cuts))


def _without_far_ends(histogram: Histogram) -> Interval:
    low, high = usual_range(histogram)
    reach = (high - low) or math.inf
    least, greatest = float(histogram.lows[0]), float(histogram.highs[-1])
    return max(least, low - reach), min(greatest, high + reach)
