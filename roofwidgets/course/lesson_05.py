"""The questions of lesson 5: Sudden death and rebirth."""

from functools import partial

from ..panels import Explain, Predict

prediction_1 = partial(
    Predict,
    "Take c = 0.7. When does entanglement begin to grow?",
    {
        "As soon as they interact": "It does for perfect qubits. But noise puts the state well "
        "inside the separable region, and it takes time to get out.",
        "After a delay": "For a while the state changes and stays separable. Move t up from "
        "zero to find the moment.",
        "Never": "A unitary evolution keeps the purity, but it can still entangle, and this "
        "much noise is not enough to stop it.",
    },
    answer="After a delay",
)

task_1 = partial(
    Explain,
    r"Task 1. Move $t$ slowly up from zero. The picture of $\rho$ changes at once. What do the "
    "spectrum and the entanglement do, and why is that no contradiction?",
    "The spectrum, and so the purity, never changes, because the evolution is unitary. The "
    "entanglement waits at zero and then starts to grow. The spectrum says how mixed the "
    "whole state is. Entanglement also depends on how the eigenvectors lie relative to the "
    "split into two qubits, and an interaction turns them.",
)

prediction_2 = partial(
    Predict,
    "As c falls, the peaks get lower. When do they vanish?",
    {
        "At some c above 0": "Below a certain coherence the state never leaves the separable "
        "region. The curve for c = 0.4 is flat.",
        "Only at c = 0": "Some coherence is not enough. What the interaction builds must "
        "outweigh the noise.",
        "They never vanish": "At c = 0 the state is the even mixture of everything, which no "
        "unitary can change.",
    },
    answer="At some c above 0",
)

task_2 = partial(
    Explain,
    r"Task 2. Every entry of $\rho(t)$ is a smooth function of time. How can the entanglement "
    "be zero over a whole interval, and then not? Why does that not happen for $c = 1$?",
    "The separable states fill a solid region, like the octahedron of lesson 3, and $E_F$ is "
    "zero on all of it. A noisy product state starts strictly inside, so it takes time to "
    "reach the wall: birth and death are the moments at which a smooth path crosses it. A "
    "pure product state lies on the wall, and leaves it at once. Below $c = 0.414$ the path "
    "never gets out.",
)

task_3 = partial(
    Explain,
    "Task 3. Switch on the “Negativity” overlay. Why is it no surprise that it dies at the "
    "same moments?",
    "Any negativity above zero proves entanglement. For two qubits the converse holds too, so "
    "the two quantities vanish together, although their sizes differ. For two qutrits the "
    "converse fails, as lesson 8 shows.",
)

prediction_3 = partial(
    Predict,
    "Just after death, are the eigenvectors of ρ product states?",
    {
        "Yes, since the state is separable": "Separable means that some ensemble is made of "
        "products. It need not be the eigen-ensemble.",
        "Not all of them": "The eigenvectors change smoothly, and take no notice of the death. "
        "The recipe of products is another ensemble.",
    },
    answer="Not all of them",
)

task_4 = partial(
    Explain,
    "Task 4. The state is separable at this moment, and entangled again later, with no help "
    "from outside. Why does that not break the rule that entanglement cannot be made from a "
    "separable state?",
    "The rule is about local operations and classical communication. The qubits never stopped "
    r"interacting, and $|11\rangle\langle 11|$ is not a sum of terms that act on one qubit "
    "each. Switch the interaction off while the state is separable, and it stays so.",
)
