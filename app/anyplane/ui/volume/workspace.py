"""The volume workspace, put together from its parts."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from anyplane.state.captions import identity_lines
from anyplane.state.frames import Frame
from anyplane.ui.controls.basics import flush
from anyplane.ui.controls.playback_commands import playback_commands
from anyplane.ui.controls.section import SidePanel
from anyplane.ui.export.pictures import picture_commands
from anyplane.ui.panels.filters import FilterPanel
from anyplane.ui.panels.image import ImagePanel
from anyplane.ui.panels.measurements import MeasurementPanel
from anyplane.ui.panels.overlay import OverlayPanel
from anyplane.ui.panels.plane import PlanePanel
from anyplane.ui.shell.shell import Shell
from anyplane.ui.shell.undo_commands import undo_commands
from anyplane.ui.shell.workspace import Workspace
from anyplane.ui.thresholds.feature import ThresholdFeature
from anyplane.ui.tools.measurement_editor import MeasurementEditor
from anyplane.ui.tools.toolbox import Toolbox
from anyplane.ui.volume.arrangement import Views
from anyplane.ui.volume.file_commands import file_commands
from anyplane.ui.volume.opener import Opener
from anyplane.ui.volume.peek import PeekKey
from anyplane.ui.volume.plane_commands import plane_commands
from anyplane.ui.volume.renderer import LiveRenderer
from anyplane.ui.volume.store import VolumeStore
from anyplane.ui.volume.subjects import subjects
from anyplane.ui.volume.tool_commands import pointer_commands, tool_commands
from anyplane.ui.volume.view_commands import GESTURES, view_commands


class VolumeWorkspace(Workspace):
    name = "volume"

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.store = store = VolumeStore(self, shell.settings.values.neurological)
        self.opener = Opener(shell, store)
        self.toolbox = Toolbox(store)
        self.editor = MeasurementEditor(store, self.toolbox)
        self.toolbox.editors.append(self.editor)
        self.views = Views(shell, store, self.toolbox)
        self.renderer = LiveRenderer(store, self.views.panes, shell.report)
        self.side = SidePanel()
        self._first_slice_shown = False
        self._add_commands()
        self._add_panels()
        self._connect()

        middle = flush(QVBoxLayout())
        middle.addWidget(self.views, 1)
        middle.addWidget(self.views.playback)
        whole = flush(QHBoxLayout(self))
        whole.addLayout(middle, 1)
        whole.addWidget(self.side)
        self.views.playback.hide()
        self.side.setEnabled(False)
        self.setFocusProxy(self.views.slice)

    @property
    def title(self) -> str:
        volume = self.store.volume
        return "  ·  ".join([*identity_lines(volume), volume.details.name])

    @property
    def settled(self) -> bool:
        return not (self.renderer.worker.busy or self.views.slice.settling)

    def open_paths(self, paths: Sequence[Path]) -> None:
        self.opener.open_paths(paths)

    def stop(self) -> None:
        self.views.playback.pause()
        self.renderer.worker.stop()
        self.views.space.use_opengl(False)

    def _add_commands(self) -> None:
        shell, store, views = self.shell, self.store, self.views
        commands = [
            *file_commands(shell, store, self.opener, shell.open_paths),
            *picture_commands(shell, lambda: subjects(store, views), lambda: store.loaded),
            *undo_commands(store),
            *view_commands(shell, store, views),
            *playback_commands(views.playback),
            *plane_commands(shell, store, views, self.toolbox),
            *pointer_commands(views),
            *tool_commands(shell, store, self.toolbox, self.editor),
        ]
        shell.commands.add(self.name, commands, GESTURES)

    def _add_panels(self) -> None:
        shell, store = self.shell, self.store
        self.plane_panel = PlanePanel(shell, store)
        self.image_panel = ImagePanel(shell, store)
        self.filter_panel = FilterPanel(shell, store)
        self.thresholds = ThresholdFeature(shell, store, self.views, self.renderer, self.side)
        self.overlay_panel = OverlayPanel(shell, store, self.side)
        self.measurement_panel = MeasurementPanel(shell, store, self.toolbox, self.editor)
        self.side.add(self.plane_panel.section, self.image_panel.section, self.filter_panel.section)
        self.side.add(self.thresholds.section)
        self.side.add(self.overlay_panel.section, self.measurement_panel.section)

    def _connect(self) -> None:
        store, views = self.store, self.views
        store.opened.connect(self._opened)
        store.changed.connect(self._changed)
        self.toolbox.changed.connect(self.shell.commands.refresh)
        self.renderer.shown.connect(self._shown)
        self.renderer.failed.connect(views.playback.pause)
        views.playback.seek.connect(self._seek)
        for pane in (views.slice, *views.guides):
            pane.pointed.connect(self.shell.status.readout.setText)
        PeekKey(self.shell.window, store)

    def _opened(self) -> None:
        self.views.playback.set_count(self.store.volume.frames)
        self.views.playback.setVisible(self.store.volume.frames > 1)
        self.side.setEnabled(True)
        self.shell.commands.refresh()
        self.title_changed.emit()

    def _changed(self) -> None:
        self.views.playback.wanted = self.store.value.frame
        if not self.store.dragging:
            self.edited.emit()
        if not (self.store.dragging and self.shell.commands.action("edit.undo").isEnabled()):
            self.shell.commands.refresh()

    def _seek(self, index: int) -> None:
        self.store.navigate(frame=index)

    def _shown(self, frame: Frame) -> None:
        self.views.playback.show_frame(frame.view.frame)
        if frame.scene is self.store.scene and self.store.loaded and not self._first_slice_shown:
            self._first_slice_shown = True
            # Loading the driver takes a while, and QPainter draws the same scene meanwhile.
            QTimer.singleShot(30, self, self._start_opengl)

    def _start_opengl(self) -> None:
        if not self.renderer.worker.stopped:
            self.views.space.use_opengl(self.shell.settings.values.opengl)
