from anyplane.formats.samples import default_sample, open_sample
from anyplane.state.thresholds import ThresholdView
from anyplane.ui.export.subject import Marks
from anyplane.ui.volume.subjects import threshold_figure


def draw(user, folder):
    user.show(open_sample(default_sample()), thresholds=ThresholdView(skip_background=True))
    user.key("T")
    user.window.grab().save(str(folder / "thresholds.png"))

    user.show(open_sample("tsai"), thresholds=ThresholdView(enabled=True, display="greys"))
    figure = threshold_figure(user.store).draw((1350, 450), Marks())
    figure.save(str(folder / "threshold-figure.png"))
