"""Editing a rule in flight, its file, its drafts and the question of trust, all without a window."""

import numpy as np
import pytest

from flockcore.flights.recording_files import read_source, write_source
from flockcore.models import MODELS
from flockcore.models.python_rules.loading import KNOWN, load_source
from flockcore.models.python_rules.running import longest_running, stop_rules
from flockcore.scenes.scene import Scene
from flockview.workspace.rules.drafts import drafts

LATE = "    assert birds.step < 8\n"


def rule_text(mark, extra=""):
    """Each run of the text adds a character to the file `mark`. `extra` is line 9."""
    return f'''from flockcore import rule, slider, unit
with open({str(mark)!r}, "a") as file: file.write("x")


@rule(n=40, box=6.0, speed=0.03)
def follow(birds, radius=slider(1.0, 0.2, 3.0), noise=slider(0.3, 0.0, 2.0)):
    """Each bird takes the mean heading of those near it."""
    near = birds.within(radius)
{extra}    heading = unit(birds.velocities + near.sum(near.velocities))
    return 0.03 * unit(heading + noise * birds.random_directions())
'''


def answer(user, agreed):
    user.do(lambda workspace: workspace.trust.answer(workspace.trust.question, agreed))


def apply(user, text, **how):
    user.workspace.editing.write(text)
    user.do("editing.apply", **how)
    return user.workspace.editing


@pytest.fixture
def text(tmp_path):
    return lambda extra="": rule_text(tmp_path / "ran", extra)


@pytest.fixture
def file(tmp_path, text):
    (path := tmp_path / "follow.py").write_text(text())
    return path


@pytest.fixture
def user(driver, file):
    answer(user := driver(str(file)), True)
    user.fly(5)
    return user


def forget(file):
    """As in a new run of the program, no rule of this test is known."""
    for name in [
        name for name, kind in KNOWN.items() if repr(str(file.with_name("ran"))) in kind.source.text
    ]:
        del KNOWN[name]
    file.with_name("ran").unlink()


def test_an_edit_is_one_undo_step_and_keeps_the_birds_and_the_sliders(user, text):
    [before] = (status.frame for status in user.do("steering.set", {"noise": 1.5}))
    editing = apply(user, text("    noise = 0\n"))
    [after] = user.frames
    assert after.model != before.model and after.values["noise"] == 1.5 and editing.applied
    assert np.array_equal(after.positions, before.positions)
    user.do("steering.undo")
    assert user.frames[0].model == before.model and user.frames[0].values["noise"] == 1.5
    assert editing.text == text()
    user.do("steering.redo")
    user.do("steering.reset")
    assert (user.frames[0].model, user.frames[0].values["noise"]) == (after.model, 0.3)


@pytest.mark.parametrize("line", ["if", "1 / 0", "near = near.offsets[:, 7]", "import sys; sys.exit()"])
def test_a_mistake_names_its_line_and_changes_nothing(user, text, line):
    [before] = user.frames
    for beside in (False, True):
        editing = apply(user, text(f"    {line}\n"), beside=beside)
        assert editing.mistake.line == 9 and user.workspace.display.editing and user.frames == [before]
        assert not user.workspace.steering.undo_labels[0]
    assert apply(user, text()).mistake is None


def test_after_a_late_mistake_the_last_good_version_flies_on(user, text):
    apply(user, text("    noise = 0\n"))
    good, editing = user.frames[0].model, apply(user, text(LATE))
    assert editing.mistake is None
    user.fly(10)
    [status] = user.fly(10)
    assert (status.frame.model, status.frame.step, status.waiting) == (good, 18, "")
    assert (editing.mistake.line, editing.text) == (9, text(LATE)) and not user.said


def test_a_rule_that_never_returns_can_be_stopped_and_does_not_keep_the_program_open(user, text):
    good, editing = user.frames[0].model, apply(user, text("    while birds.step > 7: pass\n"))
    user.workspace.time.step(10)
    user.until(lambda: longest_running() > 0.5)
    user.do(lambda _: stop_rules())
    assert editing.mistake.line == 9 and user.frames[0].model == good
    editing.write("while True: pass")
    editing.apply()
    user.until(longest_running)
    user.workspace.close()
    assert drafts()[0].read_text() == "while True: pass"


@pytest.mark.parametrize("line", ["    oops\n", "    if\n"])
def test_a_file_that_is_wrong_from_the_start_flies_once_it_is_mended(driver, file, text, line):
    file.write_text(text(line))
    answer(user := driver(str(file)), True)
    user.fly(1)
    assert user.workspace.editing.mistake.line == 9
    file.write_text(text())
    user.until(lambda: user.frames and user.workspace.status.playing)
    assert user.workspace.editing.mistake is None and user.fly(3)[0].frame.step >= 3


def test_text_with_a_mistake_stays_after_a_switch_until_the_new_rule_is_asked_for(user, text):
    editing = apply(user, wrong := text("    oops\n"))
    user.do("steering.switch", "topological")
    assert editing.text == wrong
    user.do("editing.show")
    assert "def topological" in editing.text and editing.mistake is None
    assert [path.read_text() for path in drafts()] == [wrong]


def test_a_file_saved_by_renaming_is_picked_up_and_typed_text_is_kept(user, file, text):
    user.workspace.editing.write("# mine")
    file.rename(file.with_suffix(".py~"))
    for version in (text("    noise = 0\n"), text("    noise = 1\n")):
        (scratch := file.with_suffix(".tmp")).write_text(version)
        scratch.replace(file)
        user.until(lambda version=version: MODELS[user.frames[0].model].source.text == version)
    user.do(lambda _: None)
    assert [path.read_text() for path in drafts()] == [
        "# mine"
    ] and "read again" in user.workspace.editing.note


def test_a_saved_file_does_not_displace_a_rule_that_was_chosen_before_it_was_noticed(
    user, file, text, monkeypatch
):
    monkeypatch.setattr("flockview.workspace.rules.editing.WATCH_SECONDS", -1)
    own = user.frames[0].model
    file.write_text(mended := text("    noise = 0\n"))
    user.workspace.steering.set({"n": 30})  # The switch waits for this flock, so the editor hears of it late.
    user.workspace.steering.switch("topological")
    user.workspace.editing.poll()
    assert user.do("editing.poll")[0].frame.model == "topological"
    user.do("steering.switch", own)
    user.until(lambda: MODELS[user.frames[0].model].source.text == mended)


def test_a_restart_that_a_mistake_prevents_says_so(driver, text):
    model = load_source(text("    assert len(birds.positions) == 40\n"))
    user = driver(Scene(model=model, warm_up=3))
    [status] = user.do("steering.set", {"n": 50})
    assert len(status.frame.positions) == 40 and user.workspace.editing.mistake.line == 9
    assert user.said == ["A mistake in the rule stopped the new flock, so the old one stays."]


def test_a_built_in_rule_is_edited_as_a_copy_beside_its_original_and_saved(driver, tmp_path):
    user = driver(Scene(model="topological", n=30, parameters={"cohesion": 0.4, "wheeling": True}))
    user.do("editing.show")
    editing = apply(user, user.workspace.editing.text.replace("# h =", "h ="))
    apply(user, editing.text + "\n", beside=True)
    left, right = user.frames
    assert left.model == "topological" and np.array_equal(left.positions, right.positions)
    assert (right.values["cohesion"], right.values["wheeling"], right.values["noise"]) == (0.4, True, 0.1)
    user.fly(3)
    assert not np.array_equal(*(frame.positions for frame in user.frames))
    editing.save(path := tmp_path / "mine.py")
    assert path.read_text() == editing.text and not drafts()
    path.write_text(editing.text.replace('"noise", 0.1', '"noise", 0.2'))
    user.until(lambda: user.frames[1].values["noise"] == 0.2)
    assert user.frames[0].model == "topological"


@pytest.mark.parametrize("more", [None, "", '[[lesson]]\ncaption = "Look."\n'])
def test_nothing_runs_until_the_user_agrees(driver, file, text, more):
    (scene := file.with_suffix(".toml")).write_text(f'model = "follow.py"\n{more}')
    user = driver(str(file if more is None else scene))
    assert [source.text for source in user.workspace.trust.question.sources] == [text()]
    answer(user, False)
    assert not user.frames and not file.with_name("ran").exists()
    user.do("open", str(file if more is None else scene))
    answer(user, True)
    assert user.frames[0].model.startswith("follow@")


@pytest.mark.parametrize("action", [("time.step", 9), ("sides.pick_central",), ("steering.restart",)])
def test_a_recording_plays_unasked_and_asks_when_its_rule_is_needed(user, driver, file, action):
    from recordings import write_recording

    write_recording(saved := file.with_suffix(".npz"), user.workspace.status.source.recording())
    user.workspace.close()
    forget(file)
    viewer = driver(str(saved))
    viewer.seek(0.1)
    assert viewer.frames[0].step == 5 and not viewer.workspace.trust.question
    viewer.do(*action)
    assert not file.with_name("ran").exists()
    answer(viewer, True)
    viewer.do(*action)
    assert not viewer.workspace.trust.question and not viewer.said and file.with_name("ran").exists()


@pytest.mark.parametrize("changed", [False, True])
def test_going_on_from_last_time_asks_only_if_the_file_has_changed(user, driver, file, text, changed):
    user.do("steering.set", {"noise": 1.5})
    apply(user, wanted := text("    radius = 2\n"))
    user.workspace.close()
    forget(file)
    if changed:
        file.write_text(wanted := text("    radius = 3\n"))
    (again := driver()).do("go_on")
    if changed:
        assert again.workspace.trust.question.sources[0].text == wanted and not file.with_name("ran").exists()
        answer(again, True)
    again.until(lambda: again.frames and MODELS[again.frames[0].model].source.text == wanted)
    assert again.frames[0].values["noise"] == 1.5 and again.workspace.editing.path == file


def test_a_lesson_opens_the_editor_and_runs_nothing(driver, file, text):
    steps = [{"edit": True}, {"edit": text()}, {"edit": True}, {}]
    user = driver(Scene(model="topological", n=20, lesson=[{"caption": "Look."} | each for each in steps]))
    editing, display = user.workspace.editing, user.workspace.display
    assert display.editing and "def topological" in editing.text
    user.do("lessons.turn_page", 1)
    assert editing.text == text() and not file.with_name("ran").exists()
    apply(user, mine := text("    noise = 0\n"))
    user.do("lessons.turn_page", 1)
    assert editing.text == mine and editing.applied and display.editing
    user.do("lessons.turn_page", 1)
    assert not display.editing


@pytest.mark.parametrize("restarted", [False, True])
def test_the_original_flies_beside_an_edit_with_the_values_that_it_last_had(driver, tmp_path, restarted):
    user = driver("writing-a-rule")
    user.do("steering.set", {"noise": 0.25})
    user.fly(3)
    user.do("editing.apply")
    if restarted:  # The flight's changes are gone, which leaves the scene's own values.
        user.do("steering.restart")
    user.fly(3)
    user.do("editing.apply", beside=True)
    left, right = user.fly(7)
    assert (left.frame.model, right.frame.space.box, user.said) == ("vicsek", 6.0, [])
    assert [left.frame.values[name] for name in ("box", "radius", "noise")] == [
        6,
        0,
        0 if restarted else 0.25,
    ]
    user.fly(30)
    write_source(tmp_path / "left.npz", left.source)
    again = read_source(tmp_path / "left.npz").frame_at(left.frame.step)
    assert np.array_equal(again.positions, left.frame.positions)


def test_a_slider_that_the_edit_shares_with_its_original_is_the_same_on_both_sides(driver):
    user = driver(Scene(model="vicsek", n=30, parameters={"noise": 0.25}))
    user.do("editing.show")
    apply(user, user.workspace.editing.text + "\n")
    user.do("steering.set", {"noise": (usual := MODELS["vicsek"].parameters()["noise"].default)})
    user.do("editing.apply", beside=True)
    assert [frame.values["noise"] for frame in user.frames] == [usual, usual]
