"""What the benchmark scripts share: fleets by name, reference figures, the machine, tables and peak memory."""

import csv
import ctypes
import os
import platform
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from benchmarks.generate import SUITE, generate, scaled
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.planning.plan import with_caution
from hmp_desktop.project.rows import Project

ROOT = Path(__file__).resolve().parent.parent
FLEETS = ROOT / "benchmarks" / "fleets"


@dataclass(frozen=True)
class Reference:
    """One row of fleets/reference.csv. The km are unused km."""

    planned_trains: int
    lp_bound_km: int | None
    best_bound_km: int | None
    best_known_km: int | None
    proved_optimal: bool
    least_excess: int


def references() -> dict[str, Reference]:
    with (FLEETS / "reference.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["fleet"]: Reference(
                int(row["planned_trains"]),
                *(int(row[name]) if row[name] else None for name in ("lp_bound_km", "best_bound_km", "best_known_km")),
                row["proved_optimal"] == "yes",
                int(row["least_excess"]),
            )
            for row in csv.DictReader(file)
        }


def long_references(column: str = "score_km") -> dict[str, int]:
    """One column of fleets/long-reference.csv, by fleet."""
    with (FLEETS / "long-reference.csv").open(encoding="utf-8", newline="") as file:
        return {row["fleet"]: int(row[column]) for row in csv.DictReader(file)}


def load_fleet(name: str) -> Project:
    """A workbook of fleets/, a fleet of the generated suite, or scaled-N for a generated one of N trains.

    Its Caution is `none`, as in the reference figures."""
    if name in SUITE:
        return generate(SUITE[name])
    if name.startswith("scaled-"):
        return generate(scaled(int(name.removeprefix("scaled-"))))
    from hmp_desktop.workbook.read import read_workbook

    return with_caution(read_workbook(FLEETS / f"{name}.xlsx").project, "none")


def load_model(name: str) -> Model:
    model = build_model(load_fleet(name))
    model.require_sound()
    return model


def budget_seconds(trains: int) -> float:
    """The search time that the targets allow."""
    return 30.0 if trains >= 500 else 10.0


def percent_above(km: float, best_km: float) -> float:
    return 100 * (km - best_km) / max(best_km, 1)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def machine(*packages: str) -> str:
    """One line on where the figures were taken, with the versions of these packages."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(names, platform.processor() or platform.machine())
    versions = [f"Python {platform.python_version()}", *(f"{name} {metadata.version(name)}" for name in packages)]
    return ", ".join([platform.system(), processor, f"{cores()} cores", *versions])


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Whole numbers get thousands separators, floats two decimals, and None a dash."""
    lines = [headings, ["---"] * len(headings), *([_cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return format(value, "," if isinstance(value, int) else ",.2f")
    return "–" if value is None else str(value)


def peak_memory_mb(children: bool = False) -> float:
    """The most that this process has held in memory, so measure each case in a new one.

    `children` adds the largest child process that has ended, except on Windows.
    """
    if sys.platform == "win32":
        # PROCESS_MEMORY_COUNTERS on 64 bits: the second word is PeakWorkingSetSize.
        counters = (ctypes.c_size_t * 9)()
        ctypes.windll.psapi.GetProcessMemoryInfo(ctypes.c_void_p(-1), counters, ctypes.sizeof(counters))
        return counters[1] / 1e6
    import resource

    whose = [resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN] if children else [resource.RUSAGE_SELF]
    return sum(resource.getrusage(who).ru_maxrss for who in whose) * (1 if sys.platform == "darwin" else 1024) / 1e6
