"""The errors that bad input raises. Infeasibility is a result, and never one of these."""


class ExactPHError(ValueError):
    """Bad input. The message names the entry and the condition it breaks."""


class NumberError(ExactPHError):
    """A value is not a finite real number."""


class ArgumentError(ExactPHError):
    """An argument is of the wrong kind, out of range, or at odds with another."""


class RepresentationError(ExactPHError):
    """A vector and a matrix do not describe a distribution."""


class LimitError(ExactPHError):
    """An input is past one of the documented limits."""


class FileError(ExactPHError):
    """A file cannot be read, understood or written."""


class UndecidedError(ExactPHError):
    """A sign or an equality could not be proved within the precision budget."""


class RoundingWarning(UserWarning):
    """An input was taken exactly as given, though it looks like a rounded form of another."""
