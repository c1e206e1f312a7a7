"""The questions of the primer."""

from functools import partial

import numpy as np

from ..panels import Exercise, Explain, Predict
from ..roof import eof

prediction_1 = partial(
    Predict,
    r"How often does the second machine, with the coin, give the outcome $+$?",
    {
        "Every time": "That takes the superposition. This machine sends one ket or the other, "
        "and never their sum.",
        "Half of the time": r"Whichever way the coin fell, the probability is one half: "
        r"$|\langle +|0\rangle|^2 = |\langle +|1\rangle|^2 = 1/2$. So the machines differ.",
        "Never": r"Only $|-\rangle$ never gives $+$.",
    },
    answer="Half of the time",
)

task_1 = partial(
    Explain,
    "Task 1. At which $p$ can no measurement tell this machine from the one that sends "
    r"$|0\rangle$ or $|1\rangle$? Why?",
    r"At $p = 1/2$. The coherences of $|+\rangle$ and $|-\rangle$ have opposite signs and "
    "cancel, so both machines have the same density matrix, and that fixes every probability. "
    "One state can have several recipes. The whole course grows from this.",
)

prediction_2 = partial(
    Predict,
    r"At which angle is $\cos\theta\,|00\rangle + \sin\theta\,|11\rangle$ most entangled?",
    {
        "0°": r"There the ket is $|00\rangle$, which is a product.",
        "45°": "Both Schmidt weights are one half there. Drag the angle below, and watch "
        "Alice's qubit.",
        "90°": r"There the ket is $|11\rangle$. The qubits agree, but each has a ket of its own.",
    },
    answer="45°",
)

task_2 = partial(
    Explain,
    "Task 2. At 45° the pair's matrix has large coherences in its corners. Why does Alice's "
    "matrix have none?",
    r"They belong to the pair. Bob's qubit shows whether Alice's is $|0\rangle$ or "
    r"$|1\rangle$, so to her alone it looks like a tossed coin. The pair is in a known ket "
    "while each half is as uncertain as can be, and that is what a whole ebit means.",
)

exercise_1 = partial(
    Exercise,
    np.sqrt([0, 0.9, 0.1, 0]),
    r"How many ebits has the ket $\sqrt{0.9}\,|01\rangle + \sqrt{0.1}\,|10\rangle$?",
    answer=eof,
    hint=r"The Schmidt weights are the squared amplitudes here, and $\log_2 x = \ln x / \ln 2$.",
    mistakes={
        "That is one of the weights. Put both into the entropy.": 0.1,
        "That is one term of the sum. Add the other weight's.": 0.1 * np.log2(10),
        "A whole ebit takes two equal weights.": 1,
    },
)
