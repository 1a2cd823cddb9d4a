"""The lesson on the course site. Where the app takes any value, the site stores a few."""

from html import escape
from itertools import product

from explorer.pages.hyperplanes.figures.page import plain_data
from explorer.pages.hyperplanes.model import settings as hyperplanes
from explorer.pages.hyperplanes.model.presets import PRESETS
from explorer.pages.hyperplanes.model.wording import headline
from explorer.pages.learn import figures
from explorer.pages.learn.model import (
    counting,
    landscape,
    lesson,
    outlier,
    pattern,
    proof,
    settings,
    signs,
)
from explorer.ui.site.markup import box, fold, formula, tag, takeaway, words
from explorer.ui.site.pictures import chart, frame_clicks, frame_viewer
from explorer.ui.site.sheet import Live, Sheet
from solver.arrangement import geometry

_NOISES = (0.0, 0.3, 1.0, 2.0, 4.0, 7.0, 10.0)
_PUZZLES = 6


def draw(sheet: Sheet) -> str:
    number = int(sheet.value(settings.STEP))
    step = lesson.step(number)
    text = tag("h2", escape(step.title)), words(step.text), formula(step.formula)
    exercise = (
        words(f"**Try this.** {step.exercise}"),
        fold("Show the answer", words(step.answer), key=str(number)),
        box("site-row", *_way_on(sheet, number)),
    )
    return sheet.choice(settings.STEP, label=False) + box(
        "st-key-lesson",
        box("stack st-key-lesson-text", *text),
        box("stack", *_FIGURES[number - 1](sheet)),
        box("stack st-key-lesson-exercise", *exercise),
    )


def _way_on(sheet: Sheet, number: int) -> list[str]:
    back = [sheet.button("← Back", {settings.STEP: number - 1}, kind="turns")] if number > 1 else []
    if number < len(_FIGURES):
        onward = sheet.button("Next step →", {settings.STEP: number + 1}, kind="turns primary")
        return [*back, onward]
    return [*back, *(sheet.link(page, label) for page, label in lesson.WAYS_ON.items())]


def _outlier(sheet: Sheet) -> list[str]:
    setting = settings.OUTLIER
    opening = {setting.format(setting.default): outlier.sentence(outlier.fit(*setting.default))}
    data, live = outlier.picture(*setting.default), [Live(setting, "outlier")]
    return [
        sheet.sentence(setting, opening, "Each line's tilt from the true one is in the key below."),
        sheet.picture("learn_outlier", data, key="outlier", live=live),
    ]


def _pattern(sheet: Sheet) -> list[str]:
    found = pattern.split(sheet.value(settings.PATTERN), sheet.value(settings.NOISE))
    panels = figures.pattern_panels(found)
    viewer = frame_viewer(sheet, panels, key="pattern", opening_frame=1, columns=3)
    weights = chart(
        sheet,
        figures.weights_figure(found),
        key="weights",
        description=figures.WEIGHTS_DESCRIPTION,
        clicks=frame_clicks("x", pattern.FRAMES),
    )
    controls = sheet.slider(settings.NOISE, _NOISES), sheet.choice(settings.PATTERN)
    return [
        takeaway(pattern.sentence(found)),
        box("wide-left", box("st-key-learn-frames", viewer), box("stack", *controls, weights)),
    ]


def _signs(sheet: Sheet) -> list[str]:
    seed = sheet.value(settings.PUZZLE)
    game = signs.puzzle(seed)
    texts = ("".join(each) for n in range(signs.FRAMES + 1) for each in product("pm", repeat=n))
    numbers = {text: signs.from_letters(text) for text in texts}
    sentences = {text: signs.sentence(game, number) for text, number in numbers.items()}
    live = [Live(settings.SIGNS, "number", numbers)]
    following = (seed + 1) % _PUZZLES
    return [
        sheet.sentence(settings.SIGNS, sentences, sentences[""]),
        sheet.picture("learn_signs", signs.picture(game, 0), key="signs", live=live),
        sheet.button("Another puzzle", {settings.PUZZLE: following, settings.SIGNS: ""}),
    ]


def _landscape(sheet: Sheet) -> list[str]:
    number, setting = sheet.value(settings.LANDSCAPE), settings.START
    land = landscape.landscape(number)
    start = landscape.telling_start(land)
    opening = {setting.format(setting.default): landscape.sentence(land, start)}
    data, live = landscape.picture(land, start), [Live(setting, "start")]
    following = number % settings.LANDSCAPE.high + 1
    return [
        sheet.sentence(setting, opening, "Does this climb end on ★, the proved highest peak?"),
        sheet.picture("learn_landscape", data, key="map", live=live),
        sheet.button(
            "Another landscape", {settings.LANDSCAPE: following, setting: setting.default}
        ),
    ]


def _cells(sheet: Sheet) -> list[str]:
    name = sheet.value(settings.PLANES)
    normals = PRESETS[name].normals
    return [
        takeaway(headline(geometry(normals))),
        sheet.choice(settings.PLANES, label=False),
        sheet.picture("arrangement", plain_data(normals), key="cells"),
        sheet.link("hyperplanes", "Open it on the Hyperplanes page", {hyperplanes.PLANES: name}),
    ]


def _counting(sheet: Sheet) -> list[str]:
    side, frames = counting.side_of(sheet.value(settings.SIZE)), sheet.value(settings.FRAMES)
    visits = counting.measure(side, lambda _: None)
    counts = range(settings.FRAMES.low, settings.FRAMES.high + 1)
    figure = figures.work_figure(side, frames, visits)
    return [
        takeaway(counting.sentence(side, frames, visits)),
        box("site-row", sheet.choice(settings.SIZE), sheet.slider(settings.FRAMES, counts)),
        chart(sheet, figure, key="work", description=figures.WORK_DESCRIPTION),
    ]


def _proof(sheet: Sheet) -> list[str]:
    found = proof.contest(int(sheet.value(settings.STRENGTH)))
    panels = figures.proof_panels(found)
    return [
        takeaway(proof.sentence(found)),
        sheet.choice(settings.STRENGTH),
        frame_viewer(sheet, panels, key="proof", marked=found.corrupted, opening_frame=found.frame),
    ]


_FIGURES = (_outlier, _pattern, _signs, _landscape, _cells, _counting, _proof)
