"""Opening volumes in the background. A failed open leaves the present volume where it is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from anyplane.formats import FILE_PATTERNS
from anyplane.formats.raw import NeedsLayout, RawLayout
from anyplane.formats.series import SeveralSeries
from anyplane.progress import Progress
from anyplane.state.overlay import OverlayView, initial_overlay, overlay_doubts
from anyplane.state.scene import Layer, Scene
from anyplane.state.settings import Recent
from anyplane.state.source import Source
from anyplane.state.view import ViewState, initial_view
from anyplane.ui.shell.raw_dialog import ask_layout
from anyplane.ui.shell.shell import Shell
from anyplane.ui.volume.series_chooser import SeriesChooser
from anyplane.ui.volume.store import VolumeStore

Adjust = Callable[[Layer, ViewState], ViewState]


class Opener:
    def __init__(self, shell: Shell, store: VolumeStore) -> None:
        self._shell, self._store = shell, store

    def ask_for_file(self, then: Callable[[Path], object], title: str = "Open") -> None:
        self._shell.files.to_open(title, FILE_PATTERNS, then)

    def open_paths(self, paths: Sequence[Path]) -> None:
        """The first path. Several files are one DICOM series, or a header with its data."""
        self.open(Source(str(paths[0].absolute())))

    def open(
        self, source: Source, overlay: Source | None = None, adjust: Adjust | None = None
    ) -> None:
        def loaded(layer: Layer) -> None:
            view = initial_view(layer, self._store.value.neurological)
            self.show(Scene(layer), adjust(layer, view) if adjust else view)
            if overlay:
                self.open_overlay(overlay)

        self.load(source, loaded)

    def open_overlay(self, source: Source) -> None:
        def show(layer: Layer, look: OverlayView) -> None:
            self._store.set_overlay(layer, look)
            self._post_doubts()

        def loaded(layer: Layer) -> None:
            self._shell.tasks.run(
                "", lambda _: initial_overlay(layer), partial(show, layer), key="open"
            )

        self.load(source, loaded)

    def remove_overlay(self) -> None:
        self._store.set_overlay(None)
        self._post_doubts()

    def load(self, source: Source, then: Callable[[Layer], object]) -> None:
        """Read a source, asking the user for a series or a raw layout where one is needed."""

        def work(progress: Progress) -> Layer:
            layer = Layer.open(source, progress)
            layer.prepare()
            return layer

        def with_layout(layout: RawLayout) -> None:
            self.load(replace(source, layout=layout.to_json()), then)

        def failed(error: Exception) -> None:
            if isinstance(error, SeveralSeries):
                chooser = SeriesChooser(self._shell, error.series)
                chooser.accepted.connect(
                    lambda: self.load(replace(source, series=chooser.chosen.key), then)
                )
                chooser.open()
            elif isinstance(error, NeedsLayout):
                ask_layout(self._shell, error.path, with_layout)
            else:
                self._shell.report(error)

        self._shell.tasks.run(f"Opening {source.title}", work, then, failed=failed, key="open")

    def show(self, scene: Scene, view: ViewState) -> None:
        """Put loaded volumes in the place of the present ones."""
        self._store.open(scene, view)
        self._shell.notices.dismiss("error")
        self._post_doubts()
        if scene.base.source.sample is None:
            self._shell.settings.remember(Recent(scene.base.source, scene.base.fingerprint))

    def _post_doubts(self) -> None:
        scene = self._store.scene
        doubts = [*scene.volume.warnings, *overlay_doubts(scene)]
        self._shell.notices.post("doubts", " ".join(doubts), workspace="volume")
