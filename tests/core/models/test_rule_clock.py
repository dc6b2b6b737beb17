"""How long a call of a user's rule is taken to have run."""

import threading
import time

from numba.core.compiler_lock import global_compiler_lock

from flockcore.models.python_rules.running import GuardedCall, RuleSource, longest_running, stop_rules


def test_a_rule_that_waits_for_the_compiler_is_not_taken_for_an_endless_loop(threads):
    compiling, compiled = threading.Event(), threading.Event()

    def first_step():
        time.sleep(0.02)  # Its own time, which a coarse clock must not round to zero.
        with global_compiler_lock:
            with global_compiler_lock:  # One kernel calls another.
                pass
            compiling.set()
            compiled.wait()
        return "flown"

    outcome = threads.submit(GuardedCall(RuleSource(""), "rule", first_step).result)
    try:
        compiling.wait()
        while not (before := longest_running()) and not outcome.done():
            time.sleep(0.001)
        time.sleep(0.05)
        stop_rules(after=before + 0.01)
    finally:
        compiled.set()
    assert outcome.result() == "flown"
