"""Faults of one scan, which are recorded while the rest of the cohort goes on."""

from memm._errors import MemmError


class UnusableScan(MemmError):
    """`reason` is a few words with no ID or path, so that reports can count it."""

    def __init__(self, reason: str, path: str, detail: str) -> None:
        super().__init__(f"{path}: {reason}. {detail}")
        self.reason = reason


class ExcludedScan(UnusableScan):
    """A sound run with too little left to use. Unlike a faulty file, it never stops a study."""

    def __init__(self, reason: str, path: str, detail: str, **figures: float | None) -> None:
        super().__init__(reason, path, detail)
        self.figures = figures
