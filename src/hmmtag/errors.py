"""Every error and warning that hmmtag raises on purpose."""


class HmmtagError(Exception):
    """Something the user can put right. The message is one line: the fact, then the next step."""


class DataError(HmmtagError):
    """Bad input data. The message starts with the file and line, where they are known."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        place = [self.source] if self.source else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class ModelError(HmmtagError):
    """A model file or a hand-written table that cannot be used."""


class OptionError(HmmtagError, ValueError):
    """An option with a value that makes no sense. The command line exits with status 2."""


class NoPathError(HmmtagError):
    """The model gives every tagging of a sentence probability zero."""

    sentence = 0  # its index among the sentences given
    position = 0  # the first word that no path reaches; the sentence's length for its end


class MissingExtraError(HmmtagError, ImportError):
    """An optional dependency is not installed."""

    @classmethod
    def of(cls, extra: str) -> "MissingExtraError":
        return cls(
            f"this needs hmmtag's {extra} extra. Install it from a clone of hmmtag with: "
            f'pip install ".[{extra}]" (the requirement is hmmtag[{extra}])'
        )


class HmmtagWarning(UserWarning):
    """A notice about the input that does not stop the work."""
