"""The questions of lesson 3: The roof as geometry, and Wootters' formula."""

from functools import partial

from .. import references, states
from ..panels import Exercise, Explain, Predict
from ..roof import eof

prediction_1 = partial(
    Predict,
    "ρ lies to one side of the separable line. Which chord through it has the lowest average?",
    {
        "One that ends on a product state": "That end costs nothing. But the other one then lands "
        "high on the wall, and carries most of the weight.",
        "The one parallel to the separable line": "Its ends are equally entangled, and both lie on "
        "ρ's side of the line, so neither has to reach far. Drag a member round the rim until "
        "the chord is parallel to the blue lines.",
        "The one through the centre": "Its ends are opposite, so they are orthogonal: they are "
        "the eigenvectors. As in lesson 1, they are not the cheapest.",
    },
    answer="The one parallel to the separable line",
)

task_1 = partial(
    Explain,
    "Task 1. Drag a member until the average sits on the roof. Which chord is that, and why "
    "can no other do better? Press “Look along the beams”, and tilt the chord again, to see the "
    "reason.",
    "The best chord is parallel to the separable line. A ket's entanglement depends only on "
    "its distance from that line, so both ends are equally high, and the chord is a level "
    "beam. Seen along the beams, the wall is one curve that bends upwards, and this chord is "
    "a single point on it. Any other chord joins two different points of the curve, so it "
    r"passes above the curve at $\rho$. That holds for the eigenvectors too: their chord is "
    "level, but it bridges the valley from one side to the other.",
)

task_2 = partial(
    Explain,
    r"Task 2. Now drag $\rho$ slowly across the separable line and out on the other side. What "
    r"does the roof do, and which moves of $\rho$ leave it unchanged?",
    r"The roof falls to zero on the line, where $\rho$ is a mixture of the two product states, "
    "and rises again beyond it. Along a beam it does not change, so only the distance from "
    "the line matters. The next section gives the formula of the curve that you saw along the "
    "beams.",
)

prediction_2 = partial(
    Predict,
    "The solver was only told to lower the average entropy. What will the concurrences of its "
    "members be?",
    {
        "All the same": "Each has the concurrence of the state itself, like the two ends of a "
        "beam.",
        "Zero for all but one": "That can give the least average concurrence too. But the one "
        "entangled member then costs more entropy than all the others save.",
        "Scattered about their mean": "Any scatter costs entropy, so the solver removes it.",
    },
    answer="All the same",
)

task_3 = partial(
    Explain,
    "Task 3. Why did the solver have to arrive at these concurrences?",
    r"$\mathcal{E}$ is strictly convex, so among ensembles with one average concurrence, any "
    "spread costs entropy. The last two lines show it: both ensembles have an average "
    "concurrence of one half, but the uneven one costs 0.500 ebits and the even one 0.355. "
    "Wootters showed that an even ensemble exists, so nothing else can be the minimum.",
)

prediction_3 = partial(
    Predict,
    "Use Wootters' formula. Above which weight w is the mixture entangled?",
    {
        "1/4": "There the mixture could be the even one, which is plain noise. The largest "
        "weight must outweigh all the other three together.",
        "1/3": "That would do if only two of the others were subtracted, but the formula "
        "subtracts all three.",
        "1/2": "The others add up to 1 − w, so C = 2w − 1. Lower the slider, and watch ρ enter "
        "the green region.",
        "3/4": "Entanglement begins well before that, as soon as s₁ outweighs the sum of the rest.",
    },
    answer="1/2",
)

task_4 = partial(
    Explain,
    "Task 4. Lower $w$ until the entanglement is gone. Why is the separable region an octahedron?",
    r"If the largest weight is $w$, the others add up to $1 - w$, so $C = \max(0, 2w - 1)$. "
    "Each corner with $w > 1/2$ is cut off, through the midpoints of its edges. The six "
    "midpoints are even mixtures of two Bell states, like the separable state of lesson 1, "
    "and the octahedron holds all their mixtures.",
)

task_5 = partial(
    Explain,
    "Task 5. Why can mixing two states never give more than their average entanglement: "
    r"$E_F(p\rho + (1-p)\sigma) \le p E_F(\rho) + (1-p) E_F(\sigma)$?",
    r"Take the best ensemble of $\rho$ and the best of $\sigma$, and pool them with the "
    "weights $p$ and $1-p$. That is an ensemble of the mixture, and its average is the "
    "right-hand side. The minimum can only be lower. Forgetting which state you have creates "
    "no entanglement.",
)

exercise_1 = partial(
    Exercise,
    states.werner(0.7),
    "A Bell state is mixed with white noise, the even mixture of all basis kets: "
    r"$\rho = 0.7\,|\Psi^-\rangle\langle\Psi^-| + 0.3\,I/4$. "
    "What is its entanglement of formation, in ebits?",
    answer=eof,
    mistakes={
        "That is the concurrence. One more step turns it into ebits.": references.concurrence,
        "That is the Bell state's share of one ebit, but a cheaper ensemble exists.": 0.7,
        "The noise is an even mixture of all four Bell states, so it adds to the weight "
        "of Ψ⁻.": lambda _: eof(states.bell_mixture([0.7, 0.3, 0, 0])),
    },
)
