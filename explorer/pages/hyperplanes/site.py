"""The Hyperplanes page on the course site: every preset, to turn and select but not to edit."""

from explorer.pages.hyperplanes.figures.counting import counting_figure
from explorer.pages.hyperplanes.figures.page import stored_page
from explorer.pages.hyperplanes.model import account, settings
from explorer.pages.hyperplanes.model.presets import PRESETS
from explorer.pages.hyperplanes.model.scene import MOST_PLANES, Scene
from explorer.ui.settings import Choice
from explorer.ui.site.markup import box, caption, formula, needs_python, section, takeaway, words
from explorer.ui.site.pictures import chart
from explorer.ui.site.sheet import Sheet

_OF_ONE_ARRANGEMENT = ("cell", "flat", "step", "side", "n", "seed")


def draw(sheet: Sheet) -> str:
    scene, data = stored_page(sheet.reader(settings.PLANES, settings.COUNT, settings.SEED))
    planes = sheet.value(settings.PLANES)
    controls = (
        sheet.choice(_menu(planes), menu=True, reset=_OF_ONE_ARRANGEMENT),
        sheet.pills(settings.SHOW),
        sheet.choice(settings.side_setting(scene.geometry), menu=True),
        sheet.choice(settings.COLOUR),
    )
    explanations = (
        section(each.title, words(each.opening), formula(each.formula), words(each.closing))
        for each in account.sections(scene, account.stack_story(scene))
    )
    return "".join(
        [
            box("site-row", *controls),
            takeaway(account.summary(scene)),
            sheet.picture("arrangement", data, key="arrangement", live=sheet.live_state()),
            caption(PRESETS[planes].sentence if planes in PRESETS else ""),
            needs_python("Moving the planes, or drawing new ones,"),
            box("beside", *explanations),
            _growth(sheet, scene),
            sheet.link("learn", "Learn it step by step"),
        ]
    )


def _menu(planes: str) -> Choice:
    """The app's menu, where planes from a link stand for themselves, since nothing edits them."""
    menu = settings.source_setting(planes, has_upload=False)
    options = {planes if name == "custom" else name: text for name, text in menu.options.items()}
    return Choice(menu.key, menu.label, "Choose an example.", menu.default, options)


def _growth(sheet: Sheet, scene: Scene) -> str:
    rank = sheet.value(settings.RANK)
    slider = sheet.slider(settings.RANK, range(settings.RANK.low, settings.RANK.high + 1))
    figure = counting_figure(rank, up_to=MOST_PLANES, here=scene.counts_at(rank))
    return section(
        account.GROWTH_TITLE,
        box(
            "wide-right",
            box("stack", slider, words(account.growth(rank, MOST_PLANES))),
            chart(sheet, figure, key="counts", description=account.GROWTH_CHART),
        ),
    )
