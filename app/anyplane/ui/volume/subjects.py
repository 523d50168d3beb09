"""What the volume workspace offers to the picture export."""

from functools import partial

from anyplane.imaging.bounds import is_picture
from anyplane.state.captions import identity_lines
from anyplane.state.framing import Size
from anyplane.state.stamp import write_stamp
from anyplane.ui.export.subject import Subject
from anyplane.ui.views.marks import finished_picture
from anyplane.ui.views.slice_pane import SlicePane
from anyplane.ui.volume.arrangement import Views
from anyplane.ui.volume.store import VolumeStore

_SIDE = 1500


def subjects(store: VolumeStore, views: Views) -> list[Subject]:
    store.end_gesture()
    scene, view, volume = store.scene, store.value, store.volume
    pane = views.maximised if isinstance(views.maximised, SlicePane) else views.slice
    if pane is not views.slice and pane.canvas:
        view = pane.canvas.picture.view
    stamp, draw_space = write_stamp(scene, view), views.space.exporter()
    # A square holds the whole volume; a zoomed view keeps the shape it was framed in.
    size = _like(pane.device_size) if view.zoom > 1 or is_picture(volume) else (_SIDE, _SIDE)
    offered = _marks(store)
    cut = Subject(
        "Slice", size, partial(finished_picture, scene, view), offered, stamp, scene.inputs
    )
    space = Subject(
        "3D view",
        (_SIDE, _SIDE),
        lambda size, _: draw_space(size),
        (),
        write_stamp(scene, store.value),
        scene.inputs,
    )
    figure = [threshold_figure(store)] if view.thresholds.enabled else []
    return [cut, *figure] if is_picture(volume) else [cut, space, *figure]


def threshold_figure(store: VolumeStore) -> Subject:
    from anyplane.ui.thresholds.triptych import SIZE, triptych

    scene, view = store.scene, store.value
    draw, stamp = partial(triptych, scene, view), write_stamp(scene, view)
    return Subject("Threshold figure", SIZE, draw, _marks(store), stamp, scene.inputs)


def _marks(store: VolumeStore) -> tuple[str, ...]:
    marks = {
        "letters": store.volume.details.oriented,
        "scale_bar": True,
        "parameters": True,
        "measurements": bool(store.value.measurements),
        "identity": bool(identity_lines(store.volume)),
    }
    return tuple(name for name, applies in marks.items() if applies)


def _like(size: Size) -> Size:
    scale = _SIDE / min(size)
    return round(size[0] * scale), round(size[1] * scale)
