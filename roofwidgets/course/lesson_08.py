"""The questions of lesson 8: Past two qubits."""

from functools import partial

import numpy as np

from .. import states
from ..panels import Exercise, Explain, Predict
from ..roof import eof

prediction_1 = partial(
    Predict,
    "For two qubits, all the best members were equally entangled. What is the best plan for "
    "qutrits at F = 0.95?",
    {
        "Equal members again": "That is best only where the least entanglement is a convex "
        "function of F. For qutrits it is not, near F = 1.",
        "Two kinds of entangled member": "Near F = 1 the least entangled kets lie a little above "
        "the roof. The second plot magnifies that bump, and the members stand at its two ends.",
        "Products, and Φ itself": "A straight line from the products up to Φ passes far above "
        "the roof.",
    },
    answer="Two kinds of entangled member",
)

task_1 = partial(
    Explain,
    "Task 1. Explain the best ensemble from the bump in the grey band's lower edge.",
    "Near $F = 1$ the edge of the band bends downwards: it is concave. A straight line "
    r"between two of its points then passes below it, so a mixture of $|\Phi\rangle$ itself, "
    r"which has $\log_2 3 = 1.585$ ebits, with states of 1.252 ebits beats any ensemble of "
    r"equals. The less entangled kind must fill out the noise by itself, and $|\Phi\rangle$ "
    "comes on top, so nine members are too few.",
)

prediction_2 = partial(
    Predict,
    "Its negativity is zero. Will the solver find an ensemble of products?",
    {
        "Yes": "Zero negativity proves that only for two qubits, or for a qubit and a qutrit.",
        "No, but only because the search is hard": "No search could find one. Every member lies "
        "in those four dimensions, which hold no product state.",
        "No, since there is none": "The state is entangled, and the partial transpose misses it.",
    },
    answer="No, since there is none",
)

task_2 = partial(
    Explain,
    "Task 2. Why does the solver's value alone not settle the question? What does?",
    "A search gives an upper bound, here 0.214 ebits: it might have missed a better ensemble. "
    "The proof is the positive lower bound, 0.0117, which comes from another rearrangement of "
    "the matrix, the realignment. There is also a direct argument. Every member must lie in "
    "those four dimensions, and by construction they hold no product state."
    "\n\n"
    "Entanglement with zero negativity is called bound: it costs entanglement to make the "
    "state, yet no Bell pair can be distilled from it.",
)

prediction_3 = partial(
    Predict,
    "The plane touches the roof above ρ, and no pure state lies below it. Where are the members "
    "of the best ensemble?",
    {
        "Some above the plane and some below": "No pure state is below it. That is what makes it "
        "a witness.",
        "All above the plane": "Then their average would be above it too, and the plane would "
        "not touch the roof.",
        "All on the plane": "None can be below it, and their average is on it. The plot "
        "shows the plane from its edge.",
    },
    answer="All on the plane",
)

task_3 = partial(
    Explain,
    "Task 3. No grey dot is below the line. Why is that not yet a proof?",
    "The dots are a sample, and one ket below the line would spoil the argument. certify "
    "leaves no ket out. Here it divides the qubit's Bloch ball into small cells, and shows with "
    "one eigenvalue for each cell that none of its kets is below the plane. The “Prove it” "
    "button of the state panel and the sweep panel does the same.",
)

prediction_4 = partial(
    Predict,
    "GHZ with the weight p is mixed with W. The eigen-ensemble's average three-tangle is p. "
    "What is the roof?",
    {
        "Zero until GHZ is well over half": "Up to there, members with no three-tangle are enough.",
        "p as well": "As in lesson 1, superpositions of the eigenvectors can be cheaper than "
        "the eigenvectors.",
        "Below p, but positive for all p > 0": "Some superpositions of GHZ and W have no "
        "three-tangle at all, and they can make a mixture with much GHZ in it.",
    },
    answer="Zero until GHZ is well over half",
)

task_4 = partial(
    Explain,
    "Task 4. Where on the sphere are the best members? Why is the state not separable all the "
    "same?",
    "Besides W itself, three superpositions of GHZ and W have no three-tangle, because the "
    "two parts cancel. These four dark spots are the corners of a tetrahedron inside the "
    "ball, and every state in it is a mixture of them. Those members are still entangled, in "
    "the way that W is. A roof of zero says only that this kind of entanglement is not "
    "needed.",
)

prediction_5 = partial(
    Predict,
    "How will the qutrit's coherence of formation compare with the pair's entanglement of "
    "formation?",
    {
        "The coherence is larger": "Copying loses nothing: each member's outcome probabilities "
        "become its Schmidt weights.",
        "They are equal": "The two minimisations are the same problem, as the next cell and "
        "task show.",
        "The entanglement is larger": "The copy cannot make more entanglement than there was "
        "superposition to copy.",
    },
    answer="They are equal",
)

task_5 = partial(
    Explain,
    "Task 5. Explain the result, member by member.",
    r"Copying turns a member $\sum_i a_i|i\rangle$ into $\sum_i a_i|ii\rangle$, whose Schmidt "
    "weights are the outcome probabilities $|a_i|^2$. So each member's coherence becomes its "
    "entanglement. Every ensemble of the pair arises in this way, since its members must lie "
    r"in the span of the $|ii\rangle$. The two minimisations are the same problem.",
)

prediction_6 = partial(
    Predict,
    "Where between 0.0117 and 0.214 ebits is the true value?",
    {
        "Near 0.0117": "That bound is cheap, and looks at the matrix alone. The proof shows how "
        "much it misses.",
        "About halfway": "The two bounds are not equally good. The search had found the best "
        "ensemble, or one very near it.",
        "Near 0.214": "The plane can be pushed up until it all but touches the solver's members.",
    },
    answer="Near 0.214",
)

task_6 = partial(
    Explain,
    "Task 6. Which bound would be in doubt if the solver had missed a better ensemble? What do "
    "you now know about this state that its negativity could not tell you?",
    "Neither. The upper bound is the average of an ensemble that exists, and the lower one holds "
    "for every ensemble, found or not. So a better ensemble could gain at most the distance "
    "between them. However the tiles state is mixed from pure states, they hold over 0.21 ebits "
    "on average, and yet not one Bell pair can be distilled from it.",
)

exercise_1 = partial(
    Exercise,
    states.isotropic(fidelity=0.92, d=3),
    "The best members of the first section had F = 8/9 with 1.252 ebits, and F = 1 with 1.585 "
    "ebits. What is the entanglement of formation of the isotropic state with F = 0.92, in "
    "ebits?",
    answer=eof,
    mistakes={
        "That is Φ's share alone. The weights of the two kinds must make their fidelities "
        "average to F.": 0.92 * np.log2(3),
        "That is an even mixture of the two kinds, whose fidelity is too high.": (1.252 + 1.585)
        / 2,
        "The weights are the wrong way round: the nearer end of a lever is the heavier.": 0.28
        * 1.252
        + 0.72 * 1.585,
    },
)
