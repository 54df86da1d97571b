"""A line for each stage of a run: bars in a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

_SECONDS_BETWEEN_LINES = 30


@dataclass
class Stage:
    name: str
    total: int = 0
    done: int = 0
    started: float | None = None
    ended: float | None = None
    note: str = ""  # a long job's own count

    def status(self, now: float) -> str:
        counts = f"{self.done} of {self.total} job{'s' * (self.total != 1)}"
        if self.started is None:
            return f"{counts}, waiting"
        if self.ended is not None:
            return f"{counts}, done in {_duration(self.ended - self.started)}"
        if not self.done:
            return ", ".join(filter(None, [counts, self.note]))
        left = (now - self.started) * (self.total - self.done) / self.done
        return f"{counts}, about {_duration(left)} left" + f" ({self.note})" * bool(self.note)


class Display(Protocol):
    def show(self, stages: Iterable[Stage]) -> None: ...
    def say(self, message: str) -> None: ...
    def close(self) -> None: ...


class Silent:
    def show(self, stages: Iterable[Stage]) -> None:
        pass

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class PlainLines(Silent):
    """A line when a stage ends, and twice a minute at most while it advances."""

    def __init__(self) -> None:
        self._shown: dict[str, tuple[float, tuple[int, str]]] = {}

    def show(self, stages: Iterable[Stage]) -> None:
        now = time.monotonic()
        for stage in stages:
            if stage.started is None:
                continue
            when, shown = self._shown.get(stage.name, (stage.started, None))
            state = (stage.done, stage.note)
            if state != shown and (stage.ended or now - when >= _SECONDS_BETWEEN_LINES):
                self.say(f"{stage.name.capitalize():<11}{stage.status(now)}")
                self._shown[stage.name] = (now, state)


class Bars:
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskID, TextColumn

        self._bars = Progress(
            TextColumn("{task.description:<10}"),
            BarColumn(24),
            TextColumn("{task.fields[status]}", markup=False),
            console=Console(stderr=True),
            refresh_per_second=4,
        )
        self._tasks: dict[str, TaskID] = {}

    def show(self, stages: Iterable[Stage]) -> None:
        for stage in stages:
            if stage.name not in self._tasks:
                self._bars.start()
                self._tasks[stage.name] = self._bars.add_task(stage.name.capitalize(), status="")
            status = stage.status(time.monotonic())
            task = self._tasks[stage.name]
            self._bars.update(task, total=stage.total, completed=stage.done, status=status)

    def say(self, message: str) -> None:
        self._bars.console.print(message, markup=False, highlight=False, soft_wrap=True)

    def close(self) -> None:
        if self._tasks:
            self._bars.stop()


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"
