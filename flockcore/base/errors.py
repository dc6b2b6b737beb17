"""Errors are of two kinds. A `UserError` carries a message for the user, and any other exception is a bug."""

import logging

# Every bug goes to this logger with its traceback, and nothing else does.
BUG_LOG = logging.getLogger("flockview")
BUG_WORDS = "This is a bug in Flockview"


class UserError(ValueError):
    """Something is wrong with what the user gave or asked for, and the message says what. It is a `ValueError`."""


def log_bug(error: BaseException) -> None:
    BUG_LOG.error("%s", bug_sentence(error), exc_info=error)


def bug_sentence(error: BaseException) -> str:
    cause = f"{type(error).__name__}: {error}".strip(": ").splitlines()[0]
    return f"{BUG_WORDS} ({cause[:200]})."


def describe(error: BaseException) -> str:
    """The sentence to show for any exception. A bug is called a bug, and its traceback is logged."""
    if isinstance(error, UserError):
        text = str(error)
        names_a_parameter = "=" in text[:30]
        return text if names_a_parameter else text[:1].upper() + text[1:]
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Try fewer birds or a smaller file."
    log_bug(error)
    return bug_sentence(error)
