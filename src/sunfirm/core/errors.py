"""The errors that a caller is expected to handle."""


class SunfirmError(Exception):
    """Base of every error that Sunfirm raises on purpose."""

    exit_status = 1


class InputError(SunfirmError):
    """A file, key or argument is wrong. The message names it."""

    exit_status = 2


class NoPlanError(SunfirmError):
    """The goal cannot be met, or no checked plan was found in time."""

    exit_status = 3


class InfeasibleError(NoPlanError):
    """It is proven that no plan meets the goal."""


class AuditError(SunfirmError):
    """A plan breaks the model. That is a fault in Sunfirm, and no result is written."""
