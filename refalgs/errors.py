"""The errors that fitproof raises on purpose."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show to a user."""


class FitError(InputError):
    """The points do not determine the element that was asked for."""
