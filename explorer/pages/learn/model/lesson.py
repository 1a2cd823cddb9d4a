"""The lesson's text, in Markdown and TeX. Numbers in the answers are computed."""

from typing import NamedTuple

from explorer.pages.hyperplanes.model.counting import counts
from explorer.pages.learn.model import outlier, pattern, signs
from explorer.pages.study.model.store import stored_study
from explorer.ui.methods import ROBUST

WAYS_ON = {"compare": "See it at work", "study": "Test it on many draws"}


class Step(NamedTuple):
    title: str
    text: str
    formula: str
    exercise: str
    answer: str


def _outlier() -> Step:
    squares, l1 = outlier.limits()
    return Step(
        "One bad point",
        "Which line through the origin fits these points? Take a unit vector $u$ along it. The dot "
        "product $u \\cdot x_i$ is the length of point $i$'s shadow on the line, and a good line "
        "has long shadows.\n\n**Least squares** adds their squares, so a point ten times as far "
        "counts a hundred times as much. **L1** adds their sizes, so it counts ten times as much.",
        r"\underbrace{\max_u \textstyle\sum_i (u \cdot x_i)^2}_{\text{least squares}} \qquad "
        r"\underbrace{\max_u \textstyle\sum_i |u \cdot x_i|}_{\text{L1}}",
        "Pull the outlier away at right angles to the cloud. How far must it go to tilt each "
        "line by 45°?",
        f"About **{squares:.0f}** for least squares, where its one square outweighs all the "
        f"cloud's. About **{l1:.0f}** for L1, where it is as long as all the cloud's shadows end "
        "to end. So L1 resists outliers, but it is not immune. With four times as many points, "
        "the first distance doubles and the second grows fourfold.",
    )


def _pattern() -> Step:
    side, frames = pattern.SIDE, pattern.FRAMES
    return Step(
        "One pattern, many frames",
        "Now each data point is a picture: a table of numbers $X_i$, called a **frame**. Give each "
        "row a number, $u$, and each column a number, $v$. Their times table is a **pattern**, "
        "written $uv^\\top$.\n\nMultiply a frame by the pattern, pixel by pixel, and add up. That "
        "dot product, written $u^\\top X_i v$, is the frame's **weight**: its shadow on the "
        "pattern. **L1-TUCKER2** seeks the unit $u$ and $v$ with the longest shadows.",
        r"\max_{u,\,v}\ \sum_i \bigl|\,u^\top X_i\, v\,\bigr|",
        "Raise the noise until you cannot see the pattern in a frame. Why can the solver still "
        "find it?",
        f"It has only {2 * side} numbers to choose for $u$ and $v$, and {frames * side**2:,} "
        "pixels to judge by. The pattern is the same in every frame, so it adds up. The noise is "
        "different in every pixel, so it mostly cancels.",
    )


def _signs() -> Step:
    return Step(
        "An absolute value is a choice of sign",
        "$|a|$ is the larger of $+a$ and $-a$. So give each frame a sign $b_i$, and add the frames "
        "up into one picture. Good signs make the pattern pile up; bad ones cancel it.\n\nFor one "
        "picture, the best $u$ and $v$ come from a standard routine, the SVD. The weight that they "
        "reach is the picture's **score**, $\\sigma_{\\max}$. Only the signs are left to find.",
        r"\max_{u,\,v} \sum_i |u^\top X_i v| = \max_{b_i = \pm 1} "
        r"\sigma_{\max}\Bigl(\sum_i b_i X_i\Bigr)",
        "Click frames to flip their signs. Can you beat the solver? Can you tie with it in more "
        "than one way?",
        f"You cannot beat it: it has proved that none of the {1 << signs.FRAMES} sign vectors "
        "scores more. You can tie in two ways, because flipping every sign only negates the sum. "
        "At the best signs no frame costs anything: each adds the absolute value of its weight.",
    )


def _landscape() -> Step:
    return Step(
        "Climbing gets stuck",
        "For 2×2 frames, $u$ and $v$ are arrows in the plane, each set by one angle. So we can map "
        "the whole problem. The creases are where a frame's weight changes sign.\n\nA **local "
        "method** climbs: take the signs where you stand, jump to the best $u$ and $v$ for them, "
        "and repeat. It never goes down. TPCA-L1 is a climber of this kind, with shorter steps.",
        r"\text{height} = \sum_i |u^\top X_i v|, \quad b_i \leftarrow "
        r"\operatorname{sign}(u^\top X_i v)",
        "Click starts until you have found every peak. Standing on one, can the climber tell "
        "whether it is the highest?",
        "No. On every peak the signs agree with the weights, and every small step leads down. "
        "More starts improve the odds, but prove nothing. To be sure, a search has to account for "
        "every sign vector. The next two steps make that affordable.",
    )


def _cells() -> Step:
    row = counts(4, 3)
    return Step(
        "Only some signs can occur",
        "A weight is a dot product: the frame, as a vector $w_i$, with the pattern, as a vector "
        "$c$. Its sign says on which side of a wall $c$ lies: the wall at right angles to $w_i$."
        "\n\nThe walls cut space into **cells**, and each cell has one sign vector. The best "
        "pattern lies in some cell, so the other sign vectors need no trying. This is the paper's "
        "Algorithm 2.",
        r"b_i = \operatorname{sign}(w_i \cdot c)",
        "Go from one plane to four, and count: 2, 4, 8, … Why does the fourth plane not double "
        "the cells?",
        "A new plane adds one cell for each cell that it cuts. The three old planes cross it in "
        f"three lines, which divide it into only {counts(3, 2).cells} pieces, as in the first "
        f"picture. So 8 cells become **{row.cells}**, not {row.sign_vectors}.",
    )


def _counting() -> Step:
    return Step(
        "Counting the work",
        "Each new frame doubles the sign vectors. Cells grow far more slowly, once the frames "
        "outnumber the dimensions $\\rho$ that they span: at most 4, for 2×2 frames.\n\n**Branch "
        "and bound** saves work in another way. It fixes a few signs at a time, and drops a whole "
        "branch when even its best case loses to an answer in hand. That is still a proof.",
        r"\text{cells} \le 2 \sum_{j=0}^{\rho-1} \binom{N-1}{j} \le 2^N",
        "Switch to 20×20 frames, the size in the paper's study. What happens to the cells, and "
        "why?",
        "They join the $2^N$ curve. Such frames have 400 entries, so up to 400 of them can be "
        "independent, and then every sign vector is a cell. Branch and bound stays low because "
        "these stacks hold a strong pattern. It has no guarantee: on pure noise it prunes little.",
    )


def _proof() -> Step:
    level = stored_study().levels[-1]
    return Step(
        "What the proof does not buy",
        "The proof is about the objective, not about the clean frames. And each frame is rebuilt "
        "from its weight, a sum over every pixel, outliers included.\n\nA **robust fit**, which "
        "is beyond the paper, leaves the outliers out of that sum. It proves nothing, yet it has "
        "the lower error. Nor does it need the exact answer to start from: frames with their "
        "extremes clipped off serve it at least as well.",
        r"\hat X_i = (u^\top X_i v)\, uv^\top",
        "Raise the outliers to 30 dB. If the unproved fit is nearer the truth, what is the proof "
        "good for?",
        "It tells a poor search from a poor objective. When the exact answer goes wrong, no better "
        "search can help: the objective is to blame. It also shows how far a local method falls "
        f"short. Over the study's {len(level.seeds):,} draws at {level.model.corruption_db:g} dB, "
        f"the mean error is **{level.mean('exact'):,.0f}** for the exact answer and "
        f"**{level.mean(ROBUST):,.0f}** for the robust fit.",
    )


_STEPS = (_outlier, _pattern, _signs, _landscape, _cells, _counting, _proof)


def step(number: int) -> Step:
    """Return a step, counting from 1."""
    return _STEPS[number - 1]()
