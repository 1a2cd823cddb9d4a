"""The Study page's charts. A point's `customdata` is its level's index and its method."""

from typing import Any

import numpy as np

from explorer.pages.study.model import findings
from explorer.pages.study.model.plan import Plan
from explorer.pages.study.model.wording import number
from explorer.ui.methods import BEYOND, METHODS, ROBUST
from explorer.ui.style import MUTED, OUTLIER, TEXT, Figure, axis, figure, translucent
from solver.study import Study

Trace = dict[str, Any]

# With no noise an error can be 0, which a log axis cannot show.
_FLOOR = 1e-6
_WIDTHS = {"exact": 4, ROBUST: 3}


def error_figure(plan: Plan, study: Study, *, log: bool) -> Figure:
    """Return each method's mean squared error along the sweep, with 95% confidence bands."""
    drawn = [index for index, level in enumerate(study.levels) if len(level.seeds)]
    log = log and all(study.levels[i].mean(name) > _FLOOR for i in drawn for name in study.methods)
    # Later traces lie on top, and the first method is the one that the page is about.
    names = study.methods[::-1]
    curves = [_curve(plan, study, name, drawn) for name in names]
    bands = [_band(plan, study, name, log) for name in names]
    crossings = findings.crossovers(findings.l1_against_l2(study, plan.values))
    return figure(
        [*bands, *curves, *_rings(plan, study)],
        height=420,
        xaxis=_sweep_axis(plan),
        yaxis=axis(
            "Mean squared error (lower is better)",
            **{"type": "log", **_log_ticks(curves)} if log else {"rangemode": "tozero"},
        ),
        shapes=[
            {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
            | {"line": {"color": MUTED, "width": 1.5, "dash": "dot"}, "layer": "below"}
            for x in crossings
        ],
        annotations=[
            {"x": x, "y": 1, "yref": "paper", "yanchor": "top", "xanchor": "right"}
            | {"text": "crossover ", "showarrow": False, "font": {"color": TEXT}, "opacity": 0.8}
            for x in crossings
        ],
        legend={"traceorder": "grouped", "tracegroupgap": 0},
    )


def _sweep_axis(plan: Plan) -> dict[str, Any]:
    first, last = plan.values[0], plan.values[-1]
    room = 0.03 * (last - first) or 1
    ticks = plan.values[:: 1 + len(plan.values) // 12]
    return axis(plan.sweep.axis, tickvals=ticks, range=[first - room, last + room], zeroline=False)


def _log_ticks(curves: list[Trace]) -> dict[str, Any]:
    """Plotly would label 200 and 500 as a small 2 and 5."""
    means = [mean for curve in curves for mean in curve["y"]]
    spread = max(means) / min(means) if means else 1
    if not 4 < spread < 1000:
        return {}
    ticks = [digit * 10.0**power for power in range(-6, 10) for digit in (1, 2, 5)]
    return {"tickvals": ticks, "ticktext": [number(tick) for tick in ticks]}


def _curve(plan: Plan, study: Study, name: str, drawn: list[int]) -> Trace:
    look, label = METHODS[name].look, METHODS[name].label
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": f"{label} ({BEYOND})" if name == ROBUST else label,
        "legendgroup": name,
        "legendrank": study.methods.index(name),
        "x": [plan.values[index] for index in drawn],
        "y": [study.levels[index].mean(name) for index in drawn],
        "customdata": [[index, name] for index in drawn],
        "text": [_reading(plan, study, name, index) for index in drawn],
        "hovertemplate": f"<b>{label}</b> at %{{text}}<br>Click to open such a draw<extra></extra>",
        "line": {"color": look.colour, "dash": look.dash, "width": _WIDTHS.get(name, 2)},
        "marker": {"symbol": look.marker, "size": 11 if name == "exact" else 9},
    }


def _reading(plan: Plan, study: Study, name: str, index: int) -> str:
    level = study.levels[index]
    text = f"{plan.sweep.say(plan.values[index])}<br>{number(level.mean(name))}"
    if len(level.seeds) > 1:
        text += f" ± {number(level.standard_error(name))} (standard error)"
    late = int(level.timed_out[name].sum())
    return text + (f"<br>{late} of {len(level.seeds)} draws hit the time limit" if late else "")


def _band(plan: Plan, study: Study, name: str, log: bool) -> Trace:
    points = [
        pair for pair in zip(plan.values, study.levels, strict=True) if len(pair[1].seeds) > 2
    ]
    values = [value for value, _ in points]
    means = np.array([level.mean(name) for _, level in points])
    reach = np.array(
        [findings.confidence_factor(len(p.seeds)) * p.standard_error(name) for _, p in points]
    )
    # The first few draws' intervals reach below zero, and would stretch a log axis without end.
    lows = np.maximum(means - reach, means / 4 if log else 0)
    return {
        "type": "scatter",
        "mode": "none",
        "x": values + values[::-1],
        "y": [*(means + reach).tolist(), *lows[::-1].tolist()],
        "fill": "toself",
        "fillcolor": translucent(METHODS[name].look.colour, 0.2),
        "legendgroup": name,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _rings(plan: Plan, study: Study) -> list[Trace]:
    late = [
        (value, level.mean(name))
        for value, level in zip(plan.values, study.levels, strict=True)
        for name in study.methods
        if level.timed_out[name].any()
    ]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": "Has time-outs",
        "legendgroup": "late",
        "x": [value for value, _ in late],
        "y": [mean for _, mean in late],
        "marker": {"symbol": "circle-open", "size": 21, "color": OUTLIER, "line": {"width": 2}},
        "hoverinfo": "skip",
    }
    return [trace] if late else []


def miss_figure(plan: Plan, study: Study) -> Figure:
    """Return the share of each point's draws in which TPCA-L1 ended below the exact search."""
    misses = [findings.missed(level) for level in study.levels]
    trace = {
        "type": "bar",
        "x": plan.values,
        "y": [float(marks.mean()) for marks in misses],
        "customdata": [[index, "tpca_l1"] for index in range(len(misses))],
        "hovertext": [f"{marks.sum():,} of {len(marks):,} draws" for marks in misses],
        "hovertemplate": "%{hovertext}<br>Click to open the worst<extra></extra>",
        "texttemplate": "%{y:.0%}",
        "textposition": "outside",
        "marker": {"color": METHODS["tpca_l1"].look.colour},
    }
    return figure(
        [trace],
        height=330,
        xaxis=_sweep_axis(plan) | {"range": None},
        yaxis=axis("Draws missed", tickformat=".0%", range=[0, 1.12], dtick=0.25),
    )
