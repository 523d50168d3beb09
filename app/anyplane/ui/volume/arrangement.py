"""Where the panes sit, and which of them are on show."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from anyplane.imaging.bounds import is_picture
from anyplane.ui.controls.basics import flush, row
from anyplane.ui.controls.playback import PlaybackBar
from anyplane.ui.shell.shell import Shell
from anyplane.ui.tools.toolbox import Toolbox
from anyplane.ui.views.guide_pane import GuidePane
from anyplane.ui.views.oblique_pane import ObliquePane
from anyplane.ui.views.pane import Pane
from anyplane.ui.views.slice_pane import SlicePane
from anyplane.ui.views.space.pane import SpacePane
from anyplane.ui.volume.store import VolumeStore


class Views(QSplitter):
    def __init__(self, shell: Shell, store: VolumeStore, toolbox: Toolbox) -> None:
        super().__init__()
        self._store = store
        self.maximised: Pane | None = None
        self.space = SpacePane(store)
        self.slice = ObliquePane(store, toolbox)
        self.axial = GuidePane("axial", store, toolbox)
        self.coronal = GuidePane("coronal", store, toolbox)
        self.sagittal = GuidePane("sagittal", store, toolbox)
        self.guides = (self.axial, self.coronal, self.sagittal)
        self.panes: tuple[Pane, ...] = (self.slice, self.space, *self.guides)
        self.playback = PlaybackBar(rate=10)

        self._small = QWidget()
        self._pair = row(self.axial, self.coronal, spacing=1)
        column = flush(QVBoxLayout(self._small), 1)
        column.addWidget(self._pair, 1)
        column.addWidget(self.sagittal, 1)
        self._left = QSplitter(Qt.Orientation.Vertical)
        self._left.addWidget(self.space)
        self._left.addWidget(self._small)
        self._left.setSizes([5300, 4700])

        self._below = QWidget()
        self._below_column = flush(QVBoxLayout(self._below))
        self._below_wanted = False
        self._middle = QSplitter(Qt.Orientation.Vertical)
        self._middle.addWidget(self.slice)
        self._middle.addWidget(self._below)
        self._middle.setSizes([6800, 3200])
        self.addWidget(self._left)
        self.addWidget(self._middle)
        self.setSizes([3400, 6600])
        for name, splitter in (("views", self), ("left", self._left), ("middle", self._middle)):
            shell.remember_sizes(f"volume.{name}", splitter)
        for pane in self.panes:
            pane.maximise_toggled.connect(lambda pane=pane: self.toggle_maximised(pane))
        store.opened.connect(lambda: self.toggle_maximised(self.maximised))
        self._arrange()

    @property
    def focused(self) -> Pane:
        return self.maximised or next((p for p in self.panes if p.hasFocus()), self.slice)

    @property
    def focused_slice(self) -> SlicePane:
        """The large slice stands in for the 3D view."""
        pane = self.focused
        return pane if isinstance(pane, SlicePane) else self.slice

    def put_below_slice(self, widget: QWidget) -> None:
        self._below_column.addWidget(widget)

    def show_below_slice(self, wanted: bool) -> None:
        if wanted != self._below_wanted:
            self._below_wanted = wanted
            self._arrange()

    def toggle_maximised(self, pane: Pane | None) -> None:
        self.maximised = None if self.maximised else pane
        self._arrange()
        if pane:
            pane.setFocus()

    def _arrange(self) -> None:
        alone = self.maximised
        shown = [alone] if alone else [self.slice] if is_picture(self._store.volume) else self.panes
        if not self._store.loaded:
            shown = self.panes
        for pane in self.panes:
            pane.setVisible(pane in shown)
        small = any(guide in shown for guide in self.guides)
        self._pair.setVisible(self.axial in shown or self.coronal in shown)
        self._small.setVisible(small)
        self._left.setVisible(small or self.space in shown)
        self._middle.setVisible(self.slice in shown)
        self._below.setVisible(self._below_wanted and not alone)
