"""The questions of lesson 4: Inside the solver."""

from functools import partial

from .. import states
from ..panels import Explain, Predict
from ..roof import eof
from ..solver.settings import Settings


def _fewest_products() -> int:
    triplet = states.bell_mixture([1 / 3, 1 / 3, 1 / 3, 0])
    return next(k for k in (3, 4) if eof(triplet, settings=Settings(k=k)) < 1e-9)


prediction_1 = partial(
    Predict,
    "A trial lies F times b − c away from a. What happens to these steps as the population "
    "gathers in a valley?",
    {
        "They shrink": "b and c come from the population, so the steps shrink with it, and "
        "nobody has to set their size. Drag Step back to 0 below, and then slowly forwards.",
        "They keep their size": "F stays the same, but it multiplies a difference between two "
        "of the mixers.",
        "They grow": "Nothing in the rule pushes the mixers apart. A trial that lands higher up "
        "is thrown away.",
    },
    answer="They shrink",
)

task_1 = partial(
    Explain,
    "Task 1. Choose the method “evolution” and 512 generations. "
    "Run it with $F = 0.1$, then with $F = 0.5$. Why can the "
    "smaller weight stop improving?",
    "The steps shrink with the population's spread. That is useful near the minimum, but with "
    "a small $F$ each trial is almost a copy of $a$, so the population can collapse onto one "
    "point before that point is the minimum. Then $b - c$ is nearly zero and nothing moves. A "
    "larger $F$ keeps the population spread out for longer.",
)

task_2 = partial(
    Explain,
    "Task 2. Which half of the paper's choice does your table support? Why might a high "
    "crossover rate suit this problem?",
    "The high crossover rate: at every weight, $CR = 0.9$ has a far smaller median than $CR = "
    r"0.3$. The entries of a mixer are tied together by $U^\dagger U = 1$, so a good move "
    "changes them all at once, and a trial patched together from two mixers is seldom good."
    "\n\n"
    "The small weight is a gamble. With $CR = 0.9$ it often ends very close, but some seeds "
    "stall, and its worst run is the worst of the four. On this state $F = 2$ does best. This "
    "is one small state and one budget, so that is no general advice. Try "
    "states.dephased_qubits(0.7, 2.5), which has rank 4.",
)

prediction_2 = partial(
    Predict,
    "The errors of one method differ from seed to seed by a factor of a thousand. In one run of "
    "each, QR ends ten times closer. What does that show?",
    {
        "QR is better": "Two runs of the very same method often differ by more than that.",
        "SVD is better": "It may be, but this run is no evidence for it.",
        "Next to nothing": "Only many seeds can separate two methods whose results overlap. The "
        "next cell runs twenty of each.",
    },
    answer="Next to nothing",
)

prediction_3 = partial(
    Predict,
    "How many digits of the answer are lost without evolution?",
    {
        "None": "On these states BFGS finds as good a valley by itself, and goes to the bottom "
        "of it.",
        "Most of them": "It is the other way round: evolution alone is what ends far off.",
        "About half": "BFGS does not pass on the error of its start. Near a minimum it gains "
        "digits faster and faster.",
    },
    answer="None",
)

prediction_4 = partial(
    Predict,
    "What is the smallest number of product states that can make it?",
    {
        2: "Two members make a state of rank 2 at most.",
        3: "Three members are enough to make the state, but they cannot all be products.",
        4: "A best ensemble can need more members than the rank. Press Scan k below to see the "
        "error vanish.",
        9: "No state needs more than r² = 9 members, but most need far fewer.",
    },
    answer=_fewest_products,
)

task_3 = partial(
    Explain,
    "Task 3. Both searches converge, which means that they come to rest. Why could no optimiser "
    "do better with three members? "
    "Hints: the three Bell states are symmetric under a swap of the qubits, so every member is "
    "too. And since the three eigenvalues are equal, a square mixer gives orthogonal members.",
    "Three members stop at 0.187 ebits. Every member must be symmetric too, and a symmetric "
    r"product state has the form $|n\rangle|n\rangle$. The state's three eigenvalues are "
    "equal, so a square mixer gives three orthogonal members. That would take three mutually "
    r"orthogonal states $|n\rangle$ of one qubit, and a qubit has only two. Four members need "
    "not be orthogonal: four directions $n$ that point to the corners of a regular "
    "tetrahedron make the state.",
)

task_4 = partial(
    Explain,
    "Task 4. A summary holds a value, a lower bound and a gap. Which of them are proven, and "
    "why not all?",
    "The value is the average of a real ensemble, so it is a proven upper bound. The lower "
    "bound comes from a theorem. The gap rests on a search for a missing member, and that "
    "search could overlook one, so it is an estimate.",
)

conclusion_1 = partial(
    Explain,
    "Does the table bear out that QR is consistently better?",
    "The advantage is not consistent. At the paper's weight QR has the smaller median, but the "
    "two ranges overlap so widely that a single run can favour either. At $F = 0.5$ the SVD "
    "ends far closer on this state.",
)

conclusion_2 = partial(
    Explain,
    "Which stage supplies the digits, and which row is the odd one out?",
    "BFGS supplies the digits, and evolution before it changes little. That is why rw.solve "
    "runs only a few generations by default. Evolution needs no gradient, and it can help where"
    " valleys are many, but this table shows no such case."
    "\n\n"
    "The last row is the interesting one. All three columns miss the value that the default "
    "solver finds. The fault is not in the optimiser.",
)
