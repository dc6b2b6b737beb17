"""A file's own words are shown as they are, wherever Qt or pyqtgraph would take them for markup."""

import json

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QTextDocument
from PyQt6.QtWidgets import QGraphicsTextItem, QLabel, QWidget

from flockcore.tracks import write_csv

WORD = "<b>zq"


def as_seen(text, form=Qt.TextFormat.AutoText):
    if form == Qt.TextFormat.PlainText or (form == Qt.TextFormat.AutoText and not Qt.mightBeRichText(text)):
        return text
    (document := QTextDocument()).setHtml(text)
    return document.toPlainText()


def assert_shown_whole(window, least):
    texts = [as_seen(label.text(), label.textFormat()) for label in window.findChildren(QLabel)]
    texts += [as_seen(widget.toolTip()) for widget in window.findChildren(QWidget)]
    for view in window.findChildren(pg.GraphicsView):
        texts += [item.toPlainText() for item in view.scene().items() if isinstance(item, QGraphicsTextItem)]
    ours = [text for text in texts if "zq" in text]
    assert len(ours) >= least and [text for text in ours if text.count("zq") != text.count(WORD)] == []


def test_the_units_and_names_of_tracks(user, tmp_path):
    x = np.random.default_rng(0).normal(size=(8, 30, 3)).cumsum(axis=0)
    samples = [(step / 10, x[step], x[step] + 5) for step in range(8)]
    ids = [f"{WORD}{number}" for number in range(30)]
    write_csv(tmp_path / "a.csv", samples, count=8, dimensions=3, length_unit=WORD, ids=ids)
    user.open(tmp_path / "a.csv")
    user.workspace.display.show(plots=["pair_distribution", "speed"])
    cards = user.window.measures.cards
    user.until(lambda: all(name in cards and cards[name].chart for name in ("pair_distribution", "speed")))
    assert_shown_whole(user.window, least=1)


def test_the_words_of_a_lesson(user, tmp_path):
    word = json.dumps(WORD)
    lesson = f'model = "metric"\ntitle = {word}\ndescription = {word}\n[[lesson]]\ncaption = {word}\n'
    (tmp_path / "lesson.toml").write_text(lesson)
    user.open(tmp_path / "lesson.toml")
    assert_shown_whole(user.window, least=2)
