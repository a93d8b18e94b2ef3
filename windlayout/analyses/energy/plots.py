"""The report's charts of energy, wind and turbine curves."""

import html
import math
import textwrap
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from windlayout.charts import style
from windlayout.charts.dot_chart import DotChart
from windlayout.charts.polar import PolarChart, Series
from windlayout.core.arrays import Floats
from windlayout.core.description import PAGE_WIDTH_PX
from windlayout.models.energy.analysis import PowerCurve
from windlayout.models.energy.result import AepResult
from windlayout.models.turbine.types import TurbineType
from windlayout.models.wind.sectors import Sectors

_NO_PEN = pg.mkPen(None)


def _bars(labels: Sequence[str], y_label: str) -> DotChart:
    """Return an empty chart with a place for each label.

    Where room is short, labels are left out, and never cut.
    """
    chart = DotChart("", y_label)
    widest_px = max(chart.fontMetrics().horizontalAdvance(line) for label in labels for line in label.splitlines())
    step = math.ceil(len(labels) * (widest_px + 10) / (PAGE_WIDTH_PX - 70))
    axis = chart.getAxis("bottom")
    axis.setTicks([list(enumerate(labels))[::step]])
    axis.setStyle(textFillLimits=[(0, 2)], hideOverlappingLabels=False)
    axis.setHeight(8 + chart.fontMetrics().lineSpacing() * max(label.count("\n") + 1 for label in labels))
    chart.setXRange(-0.6, len(labels) - 0.4, padding=0)
    return chart


def wake_losses(result: AepResult) -> DotChart:
    chart = _bars([textwrap.fill(turbine.id, 10) or " " for turbine in result.turbines], "Wake loss, %")
    losses_pct = [turbine.wake_loss_pct for turbine in result.turbines]
    chart.addItem(
        pg.BarGraphItem(x=range(len(losses_pct)), height=losses_pct, width=0.8, brush=style.BLUE, pen=_NO_PEN)
    )
    return chart


def waterfall(result: AepResult) -> DotChart:
    """Return a chart that steps down from the gross energy to the first year's P50, loss by loss."""
    losses = result.assessment.losses
    levels_gwh = (result.gross_mwh - np.cumsum([0, *(loss.lost_mwh for loss in losses)])) / 1000
    gross_gwh, p50_gwh = levels_gwh[[0, -1]]
    chart = _bars(["Gross", *(loss.name.capitalize() for loss in losses), "P50"], "GWh a year")
    decimals = 1 if gross_gwh >= 100 else 2 if gross_gwh >= 1 else 4
    texts = [f"{-loss.loss_pct or 0:.1f} %".replace("-", "−") for loss in losses]
    texts = [f"{gross_gwh:,.{decimals}f}", *texts, f"{p50_gwh:,.{decimals}f}"]
    tops = [gross_gwh, *np.maximum(levels_gwh[:-1], levels_gwh[1:]), p50_gwh]
    bottoms = [0, *np.minimum(levels_gwh[:-1], levels_gwh[1:]), 0]
    colours = [style.BLUE, *[style.ORANGE] * len(losses), style.BLUE]
    chart.addItem(pg.BarGraphItem(x=range(len(tops)), y0=bottoms, y1=tops, width=0.7, brushes=colours, pen=_NO_PEN))
    for place, (text, top) in enumerate(zip(texts, tops, strict=True)):
        label = pg.TextItem(text, style.INK, anchor=(0.5, 0.9))
        label.setPos(place, top)
        chart.addItem(label)
    for place, level in enumerate(levels_gwh):
        chart.line([place - 0.35, place + 1.35], [level, level], style.NEIGHBOUR, width=1)
    chart.setYRange(0, 1.16 * max(tops) or 1, padding=0)
    return chart


def energy_rose(gross_mwh: Floats, net_mwh: Floats) -> PolarChart:
    chart = PolarChart()
    chart.show_series(
        Sectors(len(net_mwh)), [Series("Gross", gross_mwh, style.ORANGE), Series("Net", net_mwh, style.BLUE)], "MWh"
    )
    return chart


def wind_rose(sectors: Sectors, frequency: Floats) -> PolarChart:
    chart = PolarChart()
    chart.show_rose(sectors, frequency)
    return chart


def type_curves(types: Sequence[TurbineType], quantity: str, label: str) -> DotChart:
    """Return a chart of each type's `power_kw` or `ct`."""
    chart = DotChart("Wind speed, m/s", label, key_rows=(len(types) + 1) // 2)
    for index, turbine_type in enumerate(types):
        curve = turbine_type.standard_curve
        speeds_ms = np.linspace(curve.cut_in_ms, curve.cut_out_ms, 200)
        values = np.interp(speeds_ms, curve.speed_ms, getattr(curve, quantity))
        chart.line(speeds_ms, values, style.series(index), html.escape(turbine_type.name))
    return chart


def park_curve(curve: PowerCurve) -> DotChart:
    chart = DotChart("Mean free speed at the hubs, m/s", "Farm power, MW", key_rows=1)
    chart.line(curve.speeds_ms, curve.free_kw / 1000, style.NEIGHBOUR, "No wakes")
    chart.line(curve.speeds_ms, curve.mean_kw / 1000, style.BLUE, "All directions")
    return chart
