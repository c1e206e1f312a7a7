"""The questions of lesson 9: Your own states."""

from functools import partial

from ..panels import Explain, Predict

prediction_1 = partial(
    Predict,
    "When is the entanglement largest, and how large is it?",
    {
        "Near gt = π/4, with less than one ebit": "The excitation is shared evenly then, at t = "
        "π/2, but the noise has taken its toll.",
        "At gt = π/2, with one ebit": "By then the excitation is all in the light, and |1, g⟩ "
        "is a product.",
        "At gt = π/4, with one ebit": "That holds for the perfect system. Warmth and loss make "
        "the state mixed, which costs some of it.",
    },
    answer="Near gt = π/4, with less than one ebit",
)

task_1 = partial(
    Explain,
    r"Task 1. Press Play. Why does the curve dip near $t = \pi$ and $t = 2\pi$, and why is its "
    "second peak lower than its first?",
    r"At $gt = \pi/2$ the excitation is all in the light, and at $gt = \pi$ it is all back in "
    "the atom. Both are products. The peaks lie halfway between. Meanwhile photons leak out, "
    r"and each lost photon leaves the product $|0, g\rangle$ in the mixture.",
)

prediction_2 = partial(
    Predict,
    "Which pairs of the six spins are entangled?",
    {
        "All pairs, the nearer the more": "All pairs are correlated. But once the other spins "
        "are traced out, the distant pairs are too noisy to be entangled.",
        "Only neighbours, and unequally": "The bonds alternate between strong and weak. The map "
        "below shows every pair.",
        "Only neighbours, all equally": "That would hold in a ring. A chain has ends, and an "
        "end spin has only one partner.",
    },
    answer="Only neighbours, and unequally",
)

task_2 = partial(
    Explain,
    "Task 2. Click the map's cell for spins 1 and 2 to open that pair. Then click the buttons "
    "until spins 0 and 1 are on side A and all the others on side B. Spin 0 alone shares a "
    "whole ebit with the rest. Why do spins 0 and 1 together share less?",
    "An end spin has one neighbour, so spins 0 and 1 come close to a singlet, and most of "
    "spin 0's ebit stays inside that pair. A spin that is nearly in a pure state with one "
    "partner has little entanglement left for any other, which is called monogamy. So the "
    "bonds alternate, strong and weak. Only neighbours are entangled as a pair.",
)

prediction_3 = partial(
    Predict,
    "The excitation decays exponentially, and never quite reaches zero. What does the "
    "entanglement do?",
    {
        "It dies suddenly from one start only": "The mostly excited start becomes separable at "
        "a finite time, and the other only fades.",
        "It fades in the same way from both starts": "Equal entanglement does not mean equal "
        "fates. The more excited start makes more noise as it decays.",
        "It dies suddenly from both starts": "From the mostly ground start, the noise never "
        "catches up with the coherence.",
    },
    answer="It dies suddenly from one start only",
)

task_3 = partial(
    Explain,
    "Task 3. Why does the start matter?",
    r"When one atom has decayed and the other has not, the pair is in $|01\rangle$ or "
    r"$|10\rangle$. Those populations are the noise that the coherence between $|00\rangle$ "
    r"and $|11\rangle$ must outweigh. The noise grows with $b^2$ and the coherence only with "
    "$ab$, so the noise wins in finite time exactly when $b > a$. Here that is at $t = "
    "0.693$.",
)

task_4 = partial(
    Explain,
    "Task 4. Why is the last difference so much larger than the one before it?",
    "It includes the error of mesolve, which integrates to a finite tolerance. The minimum is "
    "found accurately for the state that was handed over, but it cannot be better than that "
    "state. To improve it, tighten atol and rtol in the options of mesolve.",
)

prediction_4 = partial(
    Predict,
    "The estimate is Hermitian, and has trace 1. Must it be a state?",
    {
        "Yes": "A state must also have no negative eigenvalue, and nothing in the sum sees to "
        "that.",
        "No": "Counting noise can push a small eigenvalue below zero.",
    },
    answer="No",
)

prediction_5 = partial(
    Predict,
    "With 100 shots for each product, which repair is right on average?",
    {
        "Clipping": "Dividing by the new trace takes most from the largest eigenvalue, which "
        "carries the entanglement.",
        "The nearest state": "It comes closer, but it still keeps some of the noise as if that "
        "were part of the state.",
        "Neither": "For this source both give too little, and clipping gives the least.",
    },
    answer="Neither",
)

task_5 = partial(
    Explain,
    "Task 5. With few shots, why does clipping give less entanglement? What should you report "
    "for a real experiment?",
    "After clipping, the trace is above 1, and dividing by it takes most from the largest "
    "eigenvalue, which is the one that carries the entanglement. It also keeps nearly all the "
    "noise in the small positive eigenvalues. “Nearest” takes equally from all, which removes "
    "more of that noise. Neither is free of bias, and they agree only once the noise is too "
    "small to need a repair."
    "\n\n"
    "Report the repair, and an error bar from repeated or resampled data. The solver's gap is "
    "no such error bar: it is about the minimisation alone.",
)

prediction_6 = partial(
    Predict,
    "Is the ket (1, 0, 0, 1, 0, 0)/√2 entangled?",
    {
        "Yes": "As a qutrit and a qubit it is. As a qubit and a qutrit it is a product.",
        "No": "As a qubit and a qutrit it is not. As a qutrit and a qubit it is a Bell state.",
        "That depends on the split": "Six entries can be 2 × 3 or 3 × 2, and the two readings "
        "differ.",
    },
    answer="That depends on the split",
)

task_6 = partial(
    Explain,
    "Task 6. Write the ket out in both readings.",
    r"As a qubit and a qutrit, the entries stand for $|00\rangle, |01\rangle, |02\rangle, "
    r"|10\rangle, \dots$, so the ket is $(|0\rangle + |1\rangle)|0\rangle/\sqrt2$, a product. "
    r"As a qutrit and a qubit they stand for $|00\rangle, |01\rangle, |10\rangle, |11\rangle, "
    r"\dots$, so it is a Bell state. Entanglement belongs to a state and a cut. With more than "
    "two subsystems, part=[0, 2] names those on side A. Every summary shows the cut, so read "
    "that line.",
)
