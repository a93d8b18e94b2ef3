"""The sum of the wakes at each turbine in each direction, updated as turbines are added and removed.

The deficit between two turbines comes from a table, by their distance and bearing, for a block of directions at a
time. Only the blocks around the line between them are touched. The *trial turbine* is the one being added, removed or
evaluated; its *outgoing* wakes fall on the others, and theirs on it are *incoming*.
"""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import inlined, not_inlined
from windlayout.core.simd.functions import arctan2, clip
from windlayout.core.simd.lanes import HALF, WIDTH, Lanes, aligned, bits, broadcast, load, load_half, store, zeros
from windlayout.models.optimize.kernels.constraint_tables import (
    ConstraintTables,
    ConstraintUsage,
    clear_usage,
    has_limits,
    new_usage,
    update_usage,
)

LOSS_DEGREE = 4
MAX_FITTED_DEFICIT = 0.55
"""The energy lost to a wake is a polynomial in its deficit, of that degree and fitted up to this deficit."""

_REMOVED_M = 1e12  # both coordinates of a removed turbine
_X, _Y, _SPACING = range(3)
_ENTRY, _DIRECTION, _FIRST_BLOCK, _BLOCK_COUNT = range(4)
_ROW_FRACTION, _PHASE_FRACTION = range(2)
_SUM, _LOSS, _FACTOR = range(3)
GROSS, LOST, TRIAL_LOSS = range(3)
_FAR, _ALL, _NEAR = -1.0, 0.0, 1.0


class DeficitTable(NamedTuple):
    table: Floats
    """The relative speed deficit, as [source group, target group, distance, phase, direction].

    Distances are evenly spaced in their logarithm. Directions count from the last one before the pair's bearing, and
    the phase is the remaining fraction of a step. They cover a full turn and one more block.
    """
    directions: int
    """The number of directions, which is even."""
    log_nearest: float
    rows_per_log: float
    reach: float
    reach_m: float
    """The deficit is zero from `reach + reach_m / distance` directions off the pair's bearing."""
    adds_squares: bool


class YieldTable(NamedTuple):
    loss_mwh: Floats
    """The loss polynomial in the site's mean wind, as [group, power, direction]. It has no constant term."""
    raster: Floats
    """The gross MWh, then each sector's factor on the loss, as [group, row, column, item]. One node if uniform."""
    west: float
    south: float
    cell_m: float
    sector_runs: Ints
    """The runs of directions that lie in one sector, in order, as [run, (first direction, sector)]."""


class Rules(NamedTuple):
    """Which turbines may move, and how far apart they must stay."""

    group: Ints
    spacing_m: Floats
    """The minimum spacing of each turbine. For a pair, the larger holds."""
    axis_x: float
    axis_y: float
    eccentricity_squared: float
    """A squared distance along the axis of the spacing ellipse counts for this share less."""
    movable: int
    farm_size: int
    """These two count turbines. The movable ones come first, then the farm's locked ones, then neighbouring farms'."""


class Model(NamedTuple):
    """The constant tables of the estimate, which all threads share."""

    deficits: DeficitTable
    yields: YieldTable
    rules: Rules
    limits: ConstraintTables


class IncrementalAep(NamedTuple):
    """The running sums and work arrays of one thread."""

    positions: Floats
    """The positions and minimum spacings in metres, as [(x, y, spacing), turbine]."""
    wakes: Floats
    """The wakes, as [turbine, block, (their sum, their loss in the mean wind, its local factor), direction].

    A pair reads all three for a block. Side by side, they are fetched together when a large farm outgrows the cache.
    """
    energy: Floats
    """The energy in MWh, as [(gross, lost, further loss with the trial turbine), turbine]."""
    indices: np.ndarray
    fractions: Floats
    """These two locate each turbine's pair with the trial turbine in the deficit table, as [item, turbine]."""
    incoming: Floats
    """The sum of the wakes on the trial turbine, indexed by the opposite direction, with room for two turns."""
    far_incoming: Floats
    """The part of `incoming` that `hold_far_wakes` found."""
    loss_factors: Floats
    """The trial turbine's local factor on the loss, by direction."""
    usage: ConstraintUsage


class Horizon(NamedTuple):
    """A circle that parts the turbines near a trial turbine from the far ones."""

    x: float
    y: float
    radius_m: float


NO_HORIZON = Horizon(0.0, 0.0, 0.0)


def new_incremental_aep(model: Model) -> IncrementalAep:
    count, directions = len(model.rules.group), model.yields.loss_mwh.shape[2]
    estimate = IncrementalAep(
        positions=zeros(3, count),
        wakes=aligned(count, 3 * directions),
        energy=zeros(3, count),
        indices=zeros(4, count).view(np.int32),
        fractions=zeros(2, count),
        incoming=zeros(2 * directions + WIDTH),
        far_incoming=zeros(directions),
        loss_factors=zeros(directions + WIDTH),
        usage=new_usage(model.limits, count),
    )
    estimate.positions[_SPACING, :count] = model.rules.spacing_m
    estimate.loss_factors[:] = 1
    return estimate


@inlined
def clear(estimate: IncrementalAep) -> None:
    """Remove all turbines."""
    clear_usage(estimate.usage)
    for at in range(0, estimate.positions.shape[1], WIDTH):
        store(estimate.positions[_X], at, broadcast(_REMOVED_M))
        store(estimate.positions[_Y], at, broadcast(_REMOVED_M))
        for item in (GROSS, LOST, TRIAL_LOSS):
            store(estimate.energy[item], at, broadcast(0.0))


@inlined
def is_placed(estimate: IncrementalAep, turbine: int) -> bool:
    return estimate.positions[_X, turbine] < _REMOVED_M / 2


@inlined
def keeps_spacing(rules: Rules, estimate: IncrementalAep, turbine: int, x: float, y: float, slack_m: float) -> bool:
    """Return True if a removed turbine at (x, y) would keep the spacing, plus `slack_m`, from all others."""
    for at in range(0, len(rules.group), WIDTH):
        east, north = load(estimate.positions[_X], at) - x, load(estimate.positions[_Y], at) - y
        along = east * rules.axis_x + north * rules.axis_y
        required = np.maximum(load(estimate.positions[_SPACING], at), rules.spacing_m[turbine]) + slack_m
        if bits(east * east + north * north - rules.eccentricity_squared * along * along < required * required):
            return False
    return True


@inlined
def hold_far_wakes(model: Model, estimate: IncrementalAep, turbine: int, horizon: Horizon) -> float:
    """Keep the far wakes on a removed turbine at the horizon's centre. Return the MWh that it costs far turbines."""
    _clear_incoming(model, estimate)
    _locate_pairs(model.deficits, estimate, len(model.rules.group), horizon.x, horizon.y, horizon, _FAR)
    others_loss = _try_pairs(model, estimate, turbine, False)
    for first in range(0, model.deficits.directions, HALF):
        store(estimate.far_incoming, first, load_half(estimate.incoming, first))
    return np.float64(np.sum(others_loss))


@inlined
def evaluate_position(
    model: Model, estimate: IncrementalAep, turbine: int, x: float, y: float, by_turbine: bool, horizon: Horizon
) -> tuple[float, float]:
    """Return a removed turbine's gross energy at (x, y), and what it would add to the farm's wake loss, in MWh.

    With `by_turbine`, each turbine's part of that loss is written to `estimate.energy[TRIAL_LOSS]`. With a horizon
    other than `NO_HORIZON`, the wakes from beyond it are those that were held, and the loss out there is left out.
    """
    trial_group, trial_loss = model.rules.group[turbine], _zero_block(model)
    side = _NEAR if horizon.radius_m else _ALL
    _locate_pairs(model.deficits, estimate, len(model.rules.group), x, y, horizon, side)
    if side:
        for first in range(0, model.deficits.directions, HALF):
            store(estimate.incoming, first, load_half(estimate.far_incoming, first))
    else:
        _clear_incoming(model, estimate)
    others_loss = _try_pairs(model, estimate, turbine, by_turbine)
    gross_mwh = _read_local_wind(model.yields, estimate, trial_group, x, y)
    _wrap_incoming(model, estimate)
    for first in range(0, model.deficits.directions, HALF):
        wakes = load_half(estimate.incoming, first + model.deficits.directions // 2)
        trial_loss += load_half(estimate.loss_factors, first) * _loss_mwh(model, trial_group, first, wakes)
    if by_turbine:
        estimate.energy[TRIAL_LOSS, turbine] = np.sum(trial_loss)
    return gross_mwh, np.sum(others_loss + trial_loss)


@not_inlined
def add_turbine(model: Model, estimate: IncrementalAep, turbine: int, x: float, y: float) -> None:
    group, directions = model.rules.group[turbine], model.deficits.directions
    is_in_farm = turbine < model.rules.farm_size  # a neighbouring farm's energy does not count
    _update_others(model, estimate, turbine, x, y, 1.0)
    gross_mwh = _read_local_wind(model.yields, estimate, group, x, y)
    _wrap_incoming(model, estimate)
    lost = _zero_block(model)
    for first in range(0, directions, HALF):
        wakes = load_half(estimate.incoming, first + directions // 2)
        factor = load_half(estimate.loss_factors, first) * int(is_in_farm)
        loss = _loss_mwh(model, group, first, wakes)
        _set(estimate, turbine, _SUM, first, wakes)
        _set(estimate, turbine, _LOSS, first, loss)
        _set(estimate, turbine, _FACTOR, first, factor)
        lost += factor * loss
    estimate.positions[_X, turbine], estimate.positions[_Y, turbine] = x, y
    estimate.energy[GROSS, turbine] = gross_mwh if is_in_farm else 0.0
    estimate.energy[LOST, turbine] = np.sum(lost)


@not_inlined
def remove_turbine(model: Model, estimate: IncrementalAep, turbine: int) -> None:
    # In single precision, all that `add_turbine` calls would be compiled a second time.
    x, y = np.float64(estimate.positions[_X, turbine]), np.float64(estimate.positions[_Y, turbine])
    estimate.positions[_X, turbine] = estimate.positions[_Y, turbine] = _REMOVED_M
    estimate.energy[GROSS, turbine] = estimate.energy[LOST, turbine] = 0
    _update_others(model, estimate, turbine, x, y, -1.0)


@inlined
def gross_mwh_at(yields: YieldTable, group: int, x: float, y: float) -> float:
    row, column, up, right = _cell(yields, x, y)
    return _bilinear(yields, group, row, column, up, right, 0)


@inlined
def _try_pairs(model: Model, estimate: IncrementalAep, turbine: int, by_turbine: bool) -> Lanes:
    """Add up the located pairs' wakes on a removed turbine, and return the loss that its wakes would add to theirs."""
    groups, trial_group = model.rules.group, model.rules.group[turbine]
    others_loss = zero = _zero_block(model)
    for other in range(np.uint64(len(groups))):
        group = groups[other]
        added = zero
        for block in range(estimate.indices[_BLOCK_COUNT, other]):
            first, outgoing, incoming = _pair_wakes(model, estimate, trial_group, group, other, block)
            store(estimate.incoming, first, load_half(estimate.incoming, first) + incoming)
            loss = _loss_mwh(model, group, first, _get(estimate, other, _SUM, first) + outgoing)
            added += _get(estimate, other, _FACTOR, first) * (loss - _get(estimate, other, _LOSS, first))
        others_loss += added
        if by_turbine:
            estimate.energy[TRIAL_LOSS, other] = np.sum(added)
    return others_loss


@inlined
def _update_others(model: Model, estimate: IncrementalAep, turbine: int, x: float, y: float, sign: float) -> None:
    """Add (`sign` 1) or subtract (−1) a turbine's outgoing wakes and its usage. Adding also sums its incoming wakes."""
    groups = model.rules.group
    if has_limits(model.limits):
        is_movable = turbine < model.rules.movable
        update_usage(model.limits, estimate.usage, groups, estimate.positions, turbine, x, y, sign, is_movable)
    _locate_pairs(model.deficits, estimate, len(groups), x, y, NO_HORIZON, _ALL)
    zero = _zero_block(model)
    _clear_incoming(model, estimate)
    for other in range(np.uint64(len(groups))):
        group = groups[other]
        added = zero
        for block in range(estimate.indices[_BLOCK_COUNT, other]):
            first, outgoing, incoming = _pair_wakes(model, estimate, groups[turbine], group, other, block)
            if sign > 0:
                store(estimate.incoming, first, load_half(estimate.incoming, first) + incoming)
            wakes = np.maximum(_get(estimate, other, _SUM, first) + sign * outgoing, 0.0)
            loss = _loss_mwh(model, group, first, wakes)
            added += _get(estimate, other, _FACTOR, first) * (loss - _get(estimate, other, _LOSS, first))
            _set(estimate, other, _SUM, first, wakes)
            _set(estimate, other, _LOSS, first, loss)
        estimate.energy[LOST, other] += np.sum(added)


@inlined
def _locate_pairs(
    deficits: DeficitTable, estimate: IncrementalAep, count: int, x: float, y: float, horizon: Horizon, side: float
) -> None:
    """Find the table's entry, and the blocks of directions, in which a turbine at (x, y) would wake each other one.

    Those that are not on this `side` of the horizon get no blocks.
    """
    directions, blocks = deficits.directions, -(-deficits.directions // HALF)
    rows, phases, length = deficits.table.shape[2:]
    for at in range(0, count, WIDTH):
        east, north = x - load(estimate.positions[_X], at), y - load(estimate.positions[_Y], at)
        square = east * east + north * north
        row = clip((0.5 * np.log(square + 1) - deficits.log_nearest) * deficits.rows_per_log, 0.0, rows - 1.001)
        # Seen from either end, a pair has the same phase to the last bit, so that removing undoes adding.
        flipped = np.where(np.abs(east) > 0, east, north) < 0
        bearing = arctan2(np.abs(east), np.where(flipped, -north, north)) * (directions / (2 * math.pi))
        direction = np.floor(bearing)
        phase = np.minimum((bearing - direction) * (phases - 1), phases - 1.001)
        direction = direction + np.where(flipped, directions // 2, 0.0)
        direction = np.where(direction < directions, direction, direction - directions)
        store(estimate.indices[_ENTRY], at, (np.floor(row) * phases + np.floor(phase)) * length)
        store(estimate.indices[_DIRECTION], at, direction)
        store(estimate.fractions[_ROW_FRACTION], at, row - np.floor(row))
        store(estimate.fractions[_PHASE_FRACTION], at, phase - np.floor(phase))

        first_block, block_count = broadcast(0.0), broadcast(1.0)
        if blocks > 1:
            reach = np.floor(np.minimum(deficits.reach + deficits.reach_m / np.sqrt(square + 1), directions // 2))
            lowest = np.where(direction < reach, direction - reach + directions, direction - reach)
            highest = lowest + 2 * reach + 1
            highest = np.where(highest < directions, highest, highest + (blocks * HALF - directions))
            first_block = np.floor(lowest * (1 / HALF))
            block_count = np.minimum(np.floor(highest * (1 / HALF)) - first_block + 1, blocks)
        if side:
            east, north = east + (horizon.x - x), north + (horizon.y - y)
            block_count = np.where(side * (east * east + north * north - horizon.radius_m**2) > 0, 0.0, block_count)
        store(estimate.indices[_FIRST_BLOCK], at, first_block * HALF)
        store(estimate.indices[_BLOCK_COUNT], at, np.where(square < _REMOVED_M**2, block_count, 0.0))


@inlined
def _pair_wakes(
    model: Model, estimate: IncrementalAep, trial_group: int, group: int, other: int, block: int
) -> tuple[int, Lanes, Lanes]:
    """Return a block's first direction, the wake on `other` in it, and the wake from `other` in the opposite block."""
    deficits = model.deficits
    first = estimate.indices[_FIRST_BLOCK, other] + block * HALF
    first -= model.yields.loss_mwh.shape[2] if first >= deficits.directions else 0
    offset = first - estimate.indices[_DIRECTION, other]
    entry = estimate.indices[_ENTRY, other] + offset + (deficits.directions if offset < 0 else 0)
    outgoing = _wake(deficits, estimate, trial_group, group, other, entry)
    incoming = outgoing if group == trial_group else _wake(deficits, estimate, group, trial_group, other, entry)
    return first, outgoing, incoming


@inlined
def _wake(deficits: DeficitTable, estimate: IncrementalAep, source: int, target: int, other: int, entry: int) -> Lanes:
    """Interpolate the deficit that group `source` causes at group `target`, squared if wakes add as squares."""
    table, phase_fraction = deficits.table, estimate.fractions[_PHASE_FRACTION, other]
    _, groups, rows, phases, length = table.shape
    at = entry + (source * groups + target) * (rows * phases * length)
    near, far = load_half(table, at), load_half(table, at + phases * length)
    near += phase_fraction * (load_half(table, at + length) - near)
    far += phase_fraction * (load_half(table, at + phases * length + length) - far)
    deficit = near + estimate.fractions[_ROW_FRACTION, other] * (far - near)
    return deficit * deficit if deficits.adds_squares else deficit


@inlined
def _loss_mwh(model: Model, group: int, first: int, wakes: Lanes) -> Lanes:
    """Return the energy that a sum of wakes costs in the site's mean wind, in the block of directions from `first`."""
    coefficients = model.yields.loss_mwh
    deficit = np.sqrt(wakes) if model.deficits.adds_squares else wakes
    at = group * LOSS_DEGREE * coefficients.shape[2] + first
    # Beyond what was fitted, a straight line keeps a deeper wake worse.
    fitted = np.minimum(deficit, MAX_FITTED_DEFICIT)
    loss = load_half(coefficients, at + (LOSS_DEGREE - 1) * coefficients.shape[2])
    for power in range(LOSS_DEGREE - 2, -1, -1):
        loss = loss * fitted + load_half(coefficients, at + power * coefficients.shape[2])
    return loss * deficit


@inlined
def _get(estimate: IncrementalAep, turbine: int, item: int, first: int) -> Lanes:
    return load_half(estimate.wakes, np.int64(turbine) * estimate.wakes.shape[1] + 3 * first + item * HALF)


@inlined
def _set(estimate: IncrementalAep, turbine: int, item: int, first: int, value: Lanes) -> None:
    store(estimate.wakes, np.int64(turbine) * estimate.wakes.shape[1] + 3 * first + item * HALF, value)


@inlined
def _zero_block(model: Model) -> Lanes:
    return 0 * load_half(model.yields.loss_mwh, 0)


@inlined
def _clear_incoming(model: Model, estimate: IncrementalAep) -> None:
    zero = _zero_block(model)
    for first in range(0, model.deficits.directions, HALF):
        store(estimate.incoming, first, zero)


@inlined
def _wrap_incoming(model: Model, estimate: IncrementalAep) -> None:
    """Repeat the start of the incoming wakes after their end, so that a full turn can be read from half a turn on."""
    directions = model.deficits.directions
    for first in range(0, directions // 2 + HALF, min(directions, HALF)):
        store(estimate.incoming, directions + first, load_half(estimate.incoming, first))


@inlined
def _read_local_wind(yields: YieldTable, estimate: IncrementalAep, group: int, x: float, y: float) -> float:
    """Fill `estimate.loss_factors` for a turbine at (x, y), and return its gross energy in MWh."""
    if yields.raster.shape[1] == 1:
        return yields.raster[group, 0, 0, 0]
    row, column, up, right = _cell(yields, x, y)
    for run in range(len(yields.sector_runs) - 1):
        factor = broadcast(_bilinear(yields, group, row, column, up, right, 1 + yields.sector_runs[run, 1]))
        for first in range(yields.sector_runs[run, 0], yields.sector_runs[run + 1, 0], WIDTH):
            store(estimate.loss_factors, first, factor)
    return _bilinear(yields, group, row, column, up, right, 0)


@inlined
def _cell(yields: YieldTable, x: float, y: float) -> tuple[int, int, float, float]:
    """Return the row and column of the raster's cell at (x, y), and how far up and right in it the point is."""
    up = max(min((y - yields.south) / yields.cell_m, yields.raster.shape[1] - 1.001), 0.0)
    right = max(min((x - yields.west) / yields.cell_m, yields.raster.shape[2] - 1.001), 0.0)
    return int(up), int(right), up - int(up), right - int(right)


@inlined
def _bilinear(yields: YieldTable, group: int, row: int, column: int, up: float, right: float, item: int) -> float:
    nodes, at = yields.raster[np.uint64(group)], np.uint64(item)
    south, north = np.uint64(row), np.uint64(row + (up > 0))
    west, east = np.uint64(column), np.uint64(column + (right > 0))
    lower = nodes[south, west, at] + right * (nodes[south, east, at] - nodes[south, west, at])
    upper = nodes[north, west, at] + right * (nodes[north, east, at] - nodes[north, west, at])
    return lower + up * (upper - lower)
