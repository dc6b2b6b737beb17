import time
from operator import attrgetter

import pytest

from flockview.desktop.settings import Settings
from flockview.workspace.workspace import Workspace


class Driver:
    """A workspace with no window. Its clock stands still, so that flights are exact: `fly` takes whole steps."""

    def __init__(self, **settings):
        self.workspace, self.said = Workspace(Settings(plots=[], show_map=False, **settings)), []
        self.workspace.time.speed = 0.0
        self.workspace.said.connect(lambda text, problem: self.said.append(text) if problem else None)

    def until(self, condition):
        deadline = time.monotonic() + 200  # A cold cache compiles first.
        while self.workspace.poll() or not condition():
            assert time.monotonic() < deadline
            time.sleep(0.001)

    def do(self, action, *arguments, **keys):
        """Call a method, such as "steering.set", or a function of the workspace; and wait for its outcome."""
        workspace = self.workspace
        attrgetter(action)(workspace)(*arguments, **keys) if isinstance(action, str) else action(workspace)
        self.until(lambda: not workspace.jobs and workspace.settled)
        workspace.poll()
        return workspace.statuses

    def fly(self, steps):
        return self.do("time.step", steps)

    def seek(self, seconds):
        return self.do(lambda workspace: workspace.time.seek(seconds))

    @property
    def frames(self):
        return [status.frame for status in self.workspace.statuses]


@pytest.fixture
def driver(no_thread_left):
    """Makes workspaces, and closes them."""
    made = []

    def make(opened=None, **settings):
        made.append(new := Driver(**settings))
        if opened:
            new.do("open" if isinstance(opened, str) else "open_scene", opened)
        return new

    yield make
    for each in made:
        each.workspace.close()
