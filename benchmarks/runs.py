"""One run of one solver on one fleet, and the file that keeps such runs as they finish."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass
class Run:
    steps: list[tuple[float, int]] = field(default_factory=list)
    """Seconds and `score_km` of each better feasible plan."""
    seconds: float = 0.0
    proved: bool = False
    """That the last plan is the best or, with no plan, that there is none."""

    @property
    def km(self) -> int | None:
        return self.steps[-1][1] if self.steps else None

    def note(self, seconds: float, km: int) -> None:
        if self.km is None or km < self.km:
            self.steps.append((seconds, km))

    def time_to(self, km: float = math.inf) -> float:
        """When it first had a feasible plan this good. Infinite if it never did."""
        return next((seconds for seconds, reached in self.steps if reached <= km), math.inf)


class Journal:
    """One line of JSON for each run, so that a benchmark that was broken off can go on."""

    def __init__(self, path: Path, resume: bool) -> None:
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text(encoding="utf-8") if resume and path.exists() else ""
        whole_lines = text[: text.rfind("\n") + 1]
        path.write_text(whole_lines, encoding="utf-8")
        self._runs = {line.pop("name"): Run(**line) for line in map(json.loads, whole_lines.splitlines())}

    def run(self, name: str, work: Callable[[], Run]) -> Run:
        if name not in self._runs:
            run = self._runs[name] = work()
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps({"name": name, **asdict(run)}) + "\n")
            print(f"{name}: {f'{run.km:,} km' if run.steps else 'no plan'} after {run.seconds:.1f} s", flush=True)
        return self._runs[name]
