"""The questions of lesson 6: A qubit and its environment."""

from functools import partial

from .. import states
from ..panels import Exercise, Explain, Predict
from ..roof import eof

prediction_1 = partial(
    Predict,
    "The record is equally clear whatever d is. How does the entanglement between the qubit and "
    "its environment depend on d?",
    {
        "Not at all": "A record is a correlation, and a correlation can be classical.",
        "It grows with d, from zero": "Only the coherent part of the qubit's state is turned "
        "into entanglement.",
        "It falls as d grows": "At d = 1 the qubit is in a superposition, and a perfect record "
        "makes that a Bell state.",
    },
    answer="It grows with d, from zero",
)

task_1 = partial(
    Explain,
    "Task 1. With $d = 0$ the environment learns the qubit's state perfectly at $t = 1/4$. "
    "Why is that record not enough for entanglement?",
    r"The joint state is an even mixture of $|0\rangle|R_0\rangle$ and $|1\rangle|R_1\rangle$, "
    "which are both products. The qubit was a tossed coin, and the environment has copied it. "
    "That is a classical correlation. It is the even mixture of lesson 1 again, with other "
    "names for the kets.",
)

task_2 = partial(
    Explain,
    "Task 2. With two environment qubits the entanglement returns to zero at $t = 1$. Choose "
    "“Curves for” the number of qubits $n$, and set them “at” 2, 4, 8. Why do the returns "
    "disappear?",
    r"The record is erased only when every factor $\cos\omega_k t$ is $\pm 1$ at once, so $2t$ "
    r"must be a multiple of each of $1, \dots, n$. The next cell lists the first such time. "
    "Nothing is irreversible here, but with more qubits the wait soon becomes very long.",
)

prediction_2 = partial(
    Predict,
    "The mixer has one column for each non-zero eigenvalue of ρ. How many is that for d = 0.8?",
    {
        2: "The qubit started in a mixture of two kets and the environment in one, and a "
        "unitary evolution keeps the rank.",
        17: "The rank counts the kets in the mixture, and not the qubits.",
        131072: "That is the size of the matrix. Nearly all of its eigenvalues are zero.",
    },
    answer=lambda: states.qubit_environment(16, 0.8, 0.15).rank,
)

task_3 = partial(
    Explain,
    "Task 3. Why can no ensemble gain by using the other dimensions of the environment?",
    r"Every member is a combination of the eigenvectors of $\rho$, by the theorem of lesson 2. "
    r"Those use only $|R_0\rangle$ and $|R_1\rangle$, so no member can reach outside. Calling "
    "that plane “a qubit” is a change of basis on one side, which changes no Schmidt weight.",
)

task_4 = partial(
    Explain,
    "Task 4. Why does the curve level off at 0.722 ebits, however many qubits the environment has?",
    "The last column stays at $d^2 = 0.64$: the concurrence is paid for with coherence. When "
    r"none is left, $C = d$, and $\mathcal{E}(0.8) = 0.722$. More qubits make the record clear "
    "sooner and keep it clear for longer, but they cannot turn the part of the qubit's state "
    "that was already a coin toss into entanglement.",
)

exercise_1 = partial(
    Exercise,
    states.qubit_environment(n=4, d=0.5, t=0.25),
    "A qubit starts with the coherence d = 0.5, and four others make a perfect record of it. "
    "What is the entanglement of formation between the two sides, in ebits?",
    answer=eof,
    mistakes={
        "That is the concurrence. Lesson 3 turns it into ebits.": 0.5,
        "A perfect record gives a whole ebit only if the qubit was fully coherent.": 1,
        "That is the square of the concurrence.": 0.25,
    },
)

conclusion_1 = partial(
    Explain,
    "How could the solver do that without 275 GB? Its summary holds a clue.",
    "The matrix is never built. A unitary evolution keeps the rank, which was 2 at the start, "
    r"so two vectors hold the whole state. And both lie in the span of $|R_0\rangle$ and "
    r"$|R_1\rangle$ on the environment's side. The line “reduced” says that the solver noticed:"
    " it cut the environment down to the two dimensions in use, which is exact.",
)
