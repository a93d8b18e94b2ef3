"""Writing synthetic campaigns and runs."""

import datetime
import io
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from windlayout.analyses.loads.settings import LoadFiles
from windlayout.core.errors import InputError
from windlayout.core.installation import user_folder
from windlayout.core.jobs import CancelToken, ProgressCallback, parallel_map
from windlayout.formats.files import write_atomically
from windlayout.models.loads import synthetic
from windlayout.models.loads.capture import OperatingSpeeds
from windlayout.models.loads.cases import Case, Plan, cases
from windlayout.models.loads.series import LoadSeries
from windlayout.models.loads.synthetic import Planted
from windlayout.models.turbine.iec import IecClass

_FIRST_DAY = datetime.date(2005, 10, 31)
_FILES_A_DAY = 144
_DONE = "README.md"  # it is written last, so it shows that a folder is complete
_SAMPLE_FILES = 90
_SAMPLE_HZ = 5.0
_ABOUT = "These files are **synthetic**. windlayout made them from the seed {}, and nothing in them is measured."


def _rows(series: LoadSeries, with_time: bool) -> bytes:
    stream = io.BytesIO()
    frame = pl.DataFrame(({"Time": series.times_s} if with_time else {}) | dict(series.channels))
    frame.write_csv(stream, separator="\t", include_header=False, float_precision=3)
    return stream.getvalue()


def _prepare(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder cannot be made: {error.strerror}.", folder) from None


def write_campaign(
    folder: Path, count: int, rate_hz: float, seed: int, report: ProgressCallback, token: CancelToken
) -> dict[str, Planted]:
    """Write data files, their header files and a README. Return what is planted in each, by its name."""
    _prepare(folder)
    days = (_FIRST_DAY + datetime.timedelta(index // _FILES_A_DAY) for index in range(count))
    names = [f"P{day:%Y%m%d}#{index % _FILES_A_DAY + 1:03}.txt" for index, day in enumerate(days)]
    truths = list(synthetic.planted(count, seed))

    def write(index: int) -> None:
        series = synthetic.measured(truths[index], rate_hz, seed, index)
        header = ["Origin: synthetic, not measured", f"Seed: {seed}", f"Sample rate: {rate_hz:g} Hz", ""]
        listed = [f"{number}\t{name}\t{unit}" for number, (name, unit) in enumerate(series.units.items(), 1)]
        write_atomically(folder / f"H{names[index]}", "\n".join([*header, *listed, ""]).encode())
        write_atomically(folder / names[index], _rows(series, with_time=False))

    list(parallel_map(write, range(count), "Making a synthetic campaign", report, token))
    lines = [
        f"- {name}: " + (f"{truth.fault} in {truth.faulty_channel}" if truth.fault else truth.mishap or truth.event)
        for name, truth in zip(names, truths, strict=True)
    ]
    about = "Obstacles stand from {:g}° to {:g}°.".format(*synthetic.EXCLUDED_DEG)
    write_atomically(folder / _DONE, "\n".join([_ABOUT.format(seed), about, "", *lines, ""]).encode())
    return dict(zip(names, truths, strict=True))


def write_runs(folder: Path, planned: Sequence[Case], seed: int, report: ProgressCallback, token: CancelToken) -> None:
    """Write a synthetic run for each case, in OpenFAST's text format."""
    _prepare(folder)

    def write(case: Case) -> None:
        series = synthetic.simulated(case.speed_ms, case.sigma_ms, 100_000 * seed + case.seed)
        titles = ["Time", *series.units], ["(s)", *(f"({unit})" for unit in series.units.values())]
        head = "\n".join(["", "Synthetic loads, and no simulation.", "", *map("\t".join, titles), ""])
        write_atomically(folder / f"{case.name}.out", head.encode() + _rows(series, with_time=True))

    list(parallel_map(write, planned, "Making synthetic runs", report, token))
    write_atomically(folder / _DONE, f"{_ABOUT.format(seed)}\n".encode())


def sample_campaign(seed: int, report: ProgressCallback, token: CancelToken) -> LoadFiles:
    """Return the sample's campaign. Its 80 MB are written once, into the user's data folder."""
    if not ((folder := user_folder("synthetic") / f"campaign-{seed}") / _DONE).exists():
        write_campaign(folder, _SAMPLE_FILES, _SAMPLE_HZ, seed, report, token)
    return LoadFiles(paths=(folder,)).with_map(synthetic.channel_map())


def sample_runs(seed: int, report: ProgressCallback, token: CancelToken) -> LoadFiles:
    if not ((folder := user_folder("synthetic") / f"runs-{seed}") / _DONE).exists():
        planned = cases(IecClass(), OperatingSpeeds(3.5, 12, 25), Plan(seeds=2))
        write_runs(folder, [case for case in planned if case.c is None or case.seed % 6 == 1], seed, report, token)
    return LoadFiles(paths=(folder,))
