"""The Arrangements page on the course site: every example, to explore but not to edit."""

from explorer.pages.arrangements.figures import page_data
from explorer.pages.arrangements.model.presets import PRESETS, chosen_subject
from explorer.pages.arrangements.model.settings import PLANES, REACH
from explorer.ui.site.markup import needs_python
from explorer.ui.site.sheet import Sheet


def draw(sheet: Sheet) -> str:
    # Lines zoom in the browser, but regions in space are cut to their box by the solver.
    is_flat = chosen_subject(sheet.value(PLANES)).dimension == 2
    data = page_data(sheet.reader(PLANES, *[REACH] * (not is_flat)), editable=False)
    for name, preset in PRESETS.items():
        sheet.store({PLANES.key: name, **preset.opening})
    picture = sheet.picture("course", data, key="course", live=sheet.live_state())
    return picture + needs_python("Dragging or editing the arrangement")
