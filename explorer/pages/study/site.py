"""The Study page on the course site: the stored run, and a telling draw or two at each point."""

from functools import lru_cache

from explorer.pages.study.figures import error_figure, miss_figure
from explorer.pages.study.model import findings, point, settings, wording
from explorer.pages.study.model.plan import Plan, plan_from
from explorer.ui.model_settings import draw_settings
from explorer.ui.ranking import ranking_html
from explorer.ui.site.markup import box, caption, needs_python, section, takeaway, words
from explorer.ui.site.pictures import chart
from explorer.ui.site.sheet import Sheet
from solver.study import Study


def draw(sheet: Sheet) -> str:
    plan = plan_from(sheet.value)
    if not plan.methods:
        raise ValueError("It has no methods. Choose at least one.")
    study = _study(plan)
    typical = {
        f"{index},{method}": sheet.href(
            "compare", draw_settings(level.model, findings.typical_seed(level, study.methods[0]))
        )
        for index, level in enumerate(study.levels)
        for method in study.methods
        if len(level.seeds)
    }
    errors = chart(
        sheet,
        error_figure(plan, study, log=sheet.value(settings.SCALE) == "log"),
        key="errors",
        description=wording.figure_description(plan),
        clicks=("customdata", typical),
    )
    origin = wording.origin(plan, study, live=plan.stored() is None, stopped=False)
    scale = sheet.choice(settings.SCALE, label=False)
    closer = (_misses, _point) if findings.is_readable(study) else ()
    return "".join(
        [
            box("site-row level", takeaway(wording.headline(plan, study)), scale),
            errors,
            caption(wording.time_outs(plan, study)),
            caption(f"**Click a point** to open a typical draw. {wording.figure_caption(plan)}"),
            caption(origin),
            needs_python("A run with other settings"),
            box("beside", *(part(sheet, plan, study) for part in closer)),
        ]
    )


@lru_cache(maxsize=16)
def _study(plan: Plan) -> Study:
    return plan.stored() or plan.run(lambda _: None)


def _misses(sheet: Sheet, plan: Plan, study: Study) -> str:
    if not findings.has_misses(study):
        return ""
    worst = {
        f"{index},tpca_l1": sheet.href("compare", draw_settings(level.model, seed))
        for index, level in enumerate(study.levels)
        if (seed := findings.worst_miss_seed(level)) is not None
    }
    figure, description = miss_figure(plan, study), wording.MISSES_DESCRIPTION
    bars = chart(sheet, figure, key="misses", description=description, clicks=("customdata", worst))
    return section(wording.MISSES_TITLE, words(wording.misses(plan, study)), bars)


def _point(sheet: Sheet, plan: Plan, study: Study) -> str:
    setting = settings.point_setting(plan.sweep, plan.values)
    level = study.levels[plan.values.index(int(sheet.value(setting)))]
    links = (
        sheet.link("compare", label, draw_settings(level.model, seed))
        for label, seed in point.telling_draws(study, level).items()
    )
    return section(
        wording.POINT_TITLE,
        sheet.choice(setting, menu=True),
        ranking_html(point.HEADERS, point.ranking(study, level)),
        caption(point.caption(study)),
        box("site-row", *links),
    )
