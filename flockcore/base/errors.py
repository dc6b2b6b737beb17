"""The error that is meant for the user. Any other exception is a bug."""


class UserError(ValueError):
    """Something is wrong with what the user gave or asked for, and the message says what."""
