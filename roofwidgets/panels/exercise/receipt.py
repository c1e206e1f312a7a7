"""An exercise's link to its answer sheet."""

from typing import Any

import numpy as np
import traitlets

from ...density import State
from ...widgets.script import script
from ..answers.slip import Slip


class Receipt(Slip):
    """Says what the sheet holds. `checked` is the last verdict, for a published page to keep."""

    _esm = script("panels/exercise/receipt.js")
    checked = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)

    def keep_check(self, answer: str, right: bool, position: Any) -> None:
        """Count a check. A miss does not replace an answer that was right."""
        self.checked = {"answer": answer, "right": right}
        if self.kept.right and not right:
            self.keep(self.kept.answer, True, self.kept.position)
        else:
            self.keep(answer, right, position)


def fingerprint(state: State) -> str:
    """A number that tells states apart, and is the same on every machine.

    It is the overlap with one irregular ket. That does not depend on the choice of eigenvectors,
    and is no round number that the last bit could tip either way.
    """
    steps = np.arange(1, len(state.factor) + 1)
    probe = np.exp(1j * np.sqrt(2 * steps)) / np.sqrt(steps + np.pi)
    return f"{np.linalg.norm(probe @ state.factor):.5f}"
