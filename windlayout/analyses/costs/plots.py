"""The charts of the costs."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from windlayout.analyses.costs.run import Costs
from windlayout.charts import style
from windlayout.charts.dot_chart import DotChart
from windlayout.core.description import Table

_MILLION = 1e6


def _rows(labels: Sequence[str], x_label: str, key_rows: int = 0) -> DotChart:
    """Return an empty chart with a row for each label, from the top down."""
    chart = DotChart(x_label, "", key_rows)
    axis = chart.getAxis("left")
    axis.setTicks([list(enumerate(labels))])
    axis.setStyle(textFillLimits=[(0, 2)], hideOverlappingLabels=False, tickLength=0, tickTextOffset=6)
    axis.setWidth(max(map(chart.fontMetrics().horizontalAdvance, labels), default=0) + 14)
    chart.invertY()
    chart.setYRange(-0.6, len(labels) - 0.4, padding=0)
    chart.setMinimumHeight(55 + 16 * key_rows + chart.fontMetrics().height() * len(labels))
    return chart


def _bars(chart: DotChart, start: float, ends: Sequence[float], colour: QColor, name: str = "") -> None:
    lows, highs = np.minimum(start, ends), np.maximum(start, ends)
    item = pg.BarGraphItem(x0=lows, x1=highs, y=np.arange(len(ends)), height=0.7, brush=colour, pen=pg.mkPen(None))
    chart.addItem(item)
    if name:
        chart.key.addItem(pg.ScatterPlotItem(size=9, symbol="s", pen=None, brush=colour), name)


def breakdown(parts: Table, currency: str) -> DotChart:
    rows = [row for row in parts.rows if row["lcoe"]]
    chart = _rows([row["part"] for row in rows], f"Part of the LCOE, {currency}/MWh")
    _bars(chart, 0.0, [row["lcoe"] for row in rows], style.BLUE)
    return chart


def sensitivity(swings: Table, lcoe: float, currency: str) -> DotChart:
    rows = [row for row in swings.rows if row["lcoe_low"] != row["lcoe_high"]]
    chart = _rows([f"{row['input']} {row['change']}" for row in rows], f"LCOE, {currency}/MWh", key_rows=1)
    _bars(chart, lcoe, [row["lcoe_low"] for row in rows], style.BLUE, "Input lower")
    _bars(chart, lcoe, [row["lcoe_high"] for row in rows], style.ORANGE, "Input higher")
    chart.line([lcoe, lcoe], [-0.6, len(rows) - 0.4], style.NEIGHBOUR, width=1)
    return chart


def payback(costs: Costs, currency: str) -> DotChart:
    """Return a chart of the discounted cash flows, summed up to each year."""
    chart = DotChart("Year", f"NPV so far, million {currency}", key_rows=1)
    discounts = costs.model.finance.discounts
    years = np.arange(len(discounts))
    chart.line(years[[0, -1]], [0, 0], style.NEIGHBOUR, width=1)
    for name, appraisal, colour in (("P50", costs.at_p50, style.BLUE), ("P90", costs.at_p90, style.ORANGE)):
        chart.line(years, np.cumsum(appraisal.cash_flows.net * discounts) / _MILLION, colour, name)
    return chart
