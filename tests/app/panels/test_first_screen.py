"""What a newcomer meets: few controls, plain titles, things to try, and a look at whom a bird follows."""

from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QComboBox,
    QLineEdit,
    QScrollBar,
)

from flockcore.scenes.library import OPENING_SCENE
from flockview.desktop.settings import load_settings, save_settings
from flockview.panels.dialogs.gallery import Gallery
from flockview.workspace import sides

# Release 0.1.0 on its opening scene at 1280×720, as `controls_in_view` counts them.
RELEASED_CONTROLS = 38


def controls_in_view(window):
    """Menus, buttons, sliders, boxes and lists. A plot's "···" shows only under the pointer, and is left out."""
    kinds = (QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QLineEdit)
    shown = [each for each in window.findChildren(kinds) if not each.visibleRegion().isEmpty()]
    hidden = [card.more for card in window.measures.cards.values()]
    counted = [each for each in shown if not isinstance(each, QScrollBar) and each not in hidden]
    return len(counted) + len(window.menu_bar.actions())


def offered(user):
    return [name for name, each in user.window.things_to_try.buttons.items() if each.isVisible()]


def test_the_first_screen_leads_with_polarisation_and_has_no_more_controls_than_the_release(user):
    user.open(OPENING_SCENE)
    cards = user.window.measures.cards
    user.until(lambda: len(cards) == 3 and all(card.chart for card in cards.values()))
    assert len(offered(user)) == 5 and controls_in_view(user.window) <= RELEASED_CONTROLS
    top = min(cards.values(), key=lambda card: card.y())
    assert top.title.text().startswith("Flying the same way") and top is cards["polarisation"]

    user.window.menus.the_lab().open_triangle()
    [triangle] = user.window.menus.lab.windows.values()
    assert triangle.differs.isVisible() and triangle.differs.objectName() != "warning"
    triangle.reject()

    user.do("Gallery")
    choices = user.window.findChild(Gallery).choices
    first = [choices.item(row) for row in range(7)]
    assert [item.text().startswith("Lesson") for item in first] == [False] * 6 + [True]
    assert first[0].text() == "Evening"


def test_a_thing_to_try_goes_away_for_good_however_it_is_done(user):
    user.open("metric")
    buttons = user.window.things_to_try.buttons
    user.do("Release or recall the hawk")
    assert offered(user) == ["inside", "winter", "explosion", "lesson"]
    for name in ("inside", "explosion", "lesson"):
        buttons[name].click()
        user.until(lambda name=name: name in user.workspace.settings.tried)
    assert user.workspace.display.lesson and not offered(user)
    user.open("metric")
    assert offered(user) == ["winter"]
    save_settings(user.workspace.settings)
    assert load_settings().tried == ["hawk", "inside", "explosion", "lesson"]


def test_a_click_on_a_rule_shows_for_a_moment_whom_one_bird_follows(user, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(sides, "monotonic", lambda: clock[0])
    user.open("topological", paused=True)
    rules = user.window.rules
    rules.rule_buttons["metric"].click()
    user.settle()
    assert len(user.status.inside.neighbours) > 6 and rules.controls["view_radius"].isVisible()
    rules.rule_buttons["topological"].click()
    user.settle()
    assert len(user.status.inside.neighbours) == 6
    clock[0] += sides.GLIMPSE_SECONDS + 1
    user.until(lambda: not user.workspace.sides.glimpsing)
    assert user.status.picked is None and "inside" in offered(user)

    user.workspace.sides.pick(0, 7)  # A bird that the user chose is kept.
    rules.rule_buttons["metric"].click()
    user.settle()
    clock[0] += sides.GLIMPSE_SECONDS + 1
    user.settle()
    assert user.status.picked == 7
