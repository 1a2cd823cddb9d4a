"""One point of a study: its ranking, and draws worth opening."""

from explorer.pages.study.model import findings
from explorer.pages.study.model.wording import number
from explorer.ui.methods import BEYOND, METHODS, ROBUST
from explorer.ui.ranking import Row
from solver.study import Level, Study

HEADERS = ("Mean squared error", "Standard error", "Best or tied")


def ranking(study: Study, level: Level) -> list[Row]:
    """Rank the paper's methods among themselves. The robust fit follows, set against them all."""
    papers = sorted(findings.papers_methods(study), key=level.mean)
    wins = findings.win_shares(level, study.methods) | findings.win_shares(level, papers)
    longest = max(map(level.mean, study.methods)) or 1

    def row(name: str) -> Row:
        late = int(level.timed_out[name].sum())
        spread = f"± {number(level.standard_error(name))}"
        return Row(
            METHODS[name].label,
            METHODS[name].look.colour,
            [number(level.mean(name)), spread, f"{wins[name]:.0%}"],
            level.mean(name) / longest,
            badge=BEYOND if name == ROBUST else f"{late} timed out" * bool(late),
            hint=METHODS[name].summary,
        )

    return [row(name) for name in dict.fromkeys([*papers, *study.methods])]


def caption(study: Study) -> str:
    return (
        "“Best or tied” is the share of draws in which a method has the lowest error."
        + " The paper's methods are set only against each other." * (ROBUST in study.methods)
    )


def telling_draws(study: Study, level: Level) -> dict[str, int]:
    """Return seeds, by the words for a link to each."""
    seeds = {"Open a typical draw": findings.typical_seed(level, study.methods[0])}
    if findings.has_misses(study) and (worst := findings.worst_miss_seed(level)) is not None:
        seeds["Open TPCA-L1's worst miss"] = worst
    return seeds
