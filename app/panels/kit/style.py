"""Applies a theme to the Qt application."""

from string import Template

from PyQt6.QtCore import QSize
from PyQt6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PyQt6.QtWidgets import QApplication

from flockcore.scenes.library import ASSETS

from ...desktop.theme import FACES, FONT_FAMILY, Theme, font_file

FONT_PIXELS = 13


def _sheet(file_name: str, **values: object) -> str:
    return Template((ASSETS / file_name).read_text(encoding="utf-8")).substitute(values)


def presenting_sheet(screen: QSize) -> tuple[str, float]:
    """The style of what stays on screen in presenter mode, and how much larger it is than at 1280×720."""
    scale = min(max(min(screen.width() / 1280, screen.height() / 720), 0.72), 1.3)
    return _sheet("presenting.qss", size=round(16 * scale)), scale


def apply_theme(application: QApplication, theme: Theme) -> None:
    if not application.property("has_fonts"):
        application.setProperty("has_fonts", True)
        for face in FACES:
            QFontDatabase.addApplicationFont(str(font_file(face)))
        application.setStyle("Fusion")
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.control), QColor(theme.window))
    colours = {
        theme.text: (role.WindowText, role.Text, role.ButtonText),
        theme.control: (role.Base, role.Button),
        theme.panel: (role.AlternateBase,),
        theme.accent: (role.Highlight, role.Link),
        theme.muted: (role.PlaceholderText,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor(theme.on_accent))
    application.setPalette(palette)
    sheet = _sheet("style.qss", **vars(theme), assets=ASSETS.as_posix())
    if application.styleSheet() != sheet:
        application.setStyleSheet(sheet)
        # Last, because a new style sheet brings back the platform's own fonts for menus, lists and tooltips.
        font = QFont(FONT_FAMILY)
        font.setPixelSize(FONT_PIXELS)
        application.setFont(font)
