"""The Compare page's settings, beside the generator's in `model_settings`."""

from explorer.pages.compare.model.sources import CHANNELS
from explorer.pages.compare.model.wording import SEARCH_LABELS
from explorer.ui.settings import Choice, Number, Switch

DATA = Choice(
    "data",
    "Stack",
    "A generated stack with a known truth, real faces with a few strays, or your own images.",
    "generated",
    {"generated": "Generated", "faces": "Faces", "upload": "My images"},
)
FACES = Number("faces", "Frames, N", "How many pictures the stack holds.", 20, 2, 100, 1)
STRAYS = Number(
    "strays", "Non-faces", "How many faces are swapped for pictures of other things.", 3, 0, 30, 1
)
SUBTRACT_MEAN = Switch(
    "subtract_mean",
    "Subtract the mean frame",
    "Decompose how the frames differ from their average, which is added back for display. "
    "Without this, ordinary images need no search.",
    False,
)
CHANNEL = Choice(
    "grey",
    "Colour to grey",
    "The methods take one number for each pixel: its brightness, or one of its channels.",
    "luminance",
    {name: name.capitalize() for name in ("luminance", *CHANNELS)},
)
RANK = Number(
    "rank",
    "Rank",
    "How many columns U and V have. Rank 1 can be solved exactly; above it the answer is local.",
    1,
    1,
    64,
    1,
)
SEARCH = Choice(
    "search",
    "Search",
    "All of them prove the same optimum, given time. They differ in the stacks they are quick on.",
    "auto",
    SEARCH_LABELS,
)
TIME_LIMIT = Number(
    "time_limit",
    "Time limit (seconds)",
    "When it is up, the search gives its best answer and a proved bound. L1-PCA gets a fifth.",
    10,
    1,
    120,
    1,
)
VIEW = Choice(
    "view",
    "Show",
    "Each method's reconstruction; the residual that it leaves of the observed frame; or, where "
    "the truth is known, its error against the clean frame.",
    "reconstruction",
    {"reconstruction": "Reconstruction", "residual": "Residual", "error": "Error"},
)
