"""The questions of lesson 11: The same roof, other resources."""

from functools import partial

from ..panels import Explain, Predict

prediction_1 = partial(
    Predict,
    "Prepare |+⟩ with probability 0.8, and |−⟩ otherwise. How much coherence has the mixture?",
    {
        "1 bit": "That is the average of this recipe. But another recipe makes the same ρ from "
        "kets that lie nearer to the poles.",
        "Between 0 and 1 bit": "Some of the coherence of |−⟩ cancels that of |+⟩, as with the two "
        "Bell states of lesson 1. Drag the angle to find out how much is left.",
        "None": "That would need a mixture of |0⟩ and |1⟩ alone, which is a diagonal matrix. Only "
        "the even mixture of |+⟩ and |−⟩ is one.",
    },
    answer="Between 0 and 1 bit",
)

task_1 = partial(
    Explain,
    "Task 1. Bring the average down to the roof. Which way does the best chord point? Use "
    "that to predict whether the coherence changes with $z$, and then run the next cell.",
    "The best chord is upright, parallel to the green axis of states with no coherence. So "
    r"both of its ends are as far from that axis as $\rho$ is. Moving $\rho$ along the chord "
    "changes only the two probabilities, and the coherence stays 0.469 bits. The best chord "
    "of lesson 3 was parallel to the separable line in just the same way.",
)

prediction_2 = partial(
    Predict,
    "Noise shrinks the Bloch vector of |T⟩ towards the centre. When is its magic gone?",
    {
        "At once": "A roof has no jumps. A state near |T⟩ is made mostly of kets near |T⟩.",
        "Part of the way in": "The mixtures of the six stabiliser states fill an octahedron, and "
        "the roof is zero on all of it. Below, the vector is still more than half as long, and "
        "has just entered the octahedron.",
        "Only at the centre": "That holds for its coherence, which is zero on one line alone. But "
        "six kets have no magic, and their mixtures fill a solid.",
    },
    answer="Part of the way in",
)

task_2 = partial(
    Explain,
    "Task 2. How many members does its best ensemble have? Turn the ball to see where they are.",
    "It has three, although the rank is 2. Each has moved a little from one corner of the "
    r"face towards $\rho$. No chord does as well, so the solver must add a member, as in "
    "lesson 4.",
)

task_3 = partial(
    Explain,
    "Task 3. Explain the value without the solver.",
    r"On the sphere this measure is $\sqrt{x^2 + y^2}$, the distance from the $z$ axis. A "
    r"distance is convex, so no ensemble averages less than the distance of $\rho$ itself, "
    "which is 0.5. The upright chord reaches that.",
)
