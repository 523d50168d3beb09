"""Colours, icons and the style sheet."""

from functools import cache
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette
from PySide6.QtWidgets import QApplication

ACCENT = "#4cb4f5"
WARNING = "#f0c25a"
TEXT = "#e4e7eb"
MUTED = "#9aa1ab"
FAINT = "#626872"
EDGE = "#444951"
LINE = "#30343a"
RAISED = "#31353b"
PANEL = "#202226"
FIELD = "#16181b"
SELECTED = "#26516f"
BACKDROP = "#0f1012"

_PACKAGE = Path(__file__).parents[1]
# A wheel has the resources inside the package; a checkout has them beside app/.
RESOURCES = next(
    folder
    for folder in (_PACKAGE.parents[1] / "resources", _PACKAGE / "resources")
    if (folder / "theme.qss").is_file() or folder.parent == _PACKAGE
)


@cache
def icon(name: str) -> QIcon:
    made = QIcon(str(RESOURCES / "icons" / f"{name}.svg"))
    # Qt's own way of greying an icon out barely shows on a dark ground.
    greyed = made.pixmap(40)
    with QPainter(greyed) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(greyed.rect(), QColor(FAINT))
    made.addPixmap(greyed, QIcon.Mode.Disabled)
    return made


def font(pixels: int, bold: bool = False) -> QFont:
    """The application's font at a size in pixels, which scales with what it is painted on."""
    sized = QFont(QApplication.font())
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    return sized


def apply_theme(application: QApplication) -> None:
    application.setStyle("Fusion")
    application.setFont(font(12))
    role, colors = QPalette.ColorRole, QPalette(QColor(RAISED), QColor(PANEL))
    for part, color in {
        role.Base: FIELD,
        role.AlternateBase: PANEL,
        role.Highlight: SELECTED,
        role.HighlightedText: "#ffffff",
        role.PlaceholderText: FAINT,
        role.Link: ACCENT,
        role.Accent: ACCENT,
    }.items():
        colors.setColor(part, QColor(color))
    for part in (role.WindowText, role.Text, role.ButtonText):
        colors.setColor(part, QColor(TEXT))
        colors.setColor(QPalette.ColorGroup.Disabled, part, QColor(FAINT))
    application.setPalette(colors)
    sheet = Template((RESOURCES / "theme.qss").read_text(encoding="utf-8")).substitute(
        accent=ACCENT,
        warning=WARNING,
        text=TEXT,
        muted=MUTED,
        faint=FAINT,
        edge=EDGE,
        line=LINE,
        raised=RAISED,
        panel=PANEL,
        field=FIELD,
        selected=SELECTED,
        icons=(RESOURCES / "icons").as_posix(),
    )
    application.setStyleSheet(sheet)
    application.setWindowIcon(icon("anyplane"))
