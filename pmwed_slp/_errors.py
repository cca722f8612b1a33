"""The errors raised on purpose. Only `Error` is public; the subclasses choose the exit status."""


class Error(Exception):
    """The base of every error that pmwed-slp raises on purpose."""


class UsageError(Error, ValueError):
    """An argument or option that cannot be served. Exit status 2."""


class DataError(Error, ValueError):
    """A file or sequence whose content is wrong. Exit status 1."""


class FileError(Error, OSError):
    """A file that cannot be read or written. Exit status 1."""


class LimitError(Error):
    """A request beyond a limit stated in docs/limits.md. Exit status 1."""


class StandingError(Error):
    """An assay has a standing that `fail_on` names, or a graver one. Exit status 3."""


class PositionError(Error, IndexError):
    """A position outside its string."""


class UnknownRecordError(Error, KeyError):
    """A name that is no record's id. Exit status 1."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the message in quotes
