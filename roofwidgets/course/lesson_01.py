"""The questions of lesson 1: Two Bell states make a separable one."""

from functools import partial

from ..panels import Explain, Predict

prediction_1 = partial(
    Predict,
    "Alice and Bob may measure as many pairs as they like, in any way they like. Can they find "
    "out which source they have?",
    {
        "Yes, in the basis |+⟩, |−⟩": "In that basis their outcomes always agree for Ψ⁺, and "
        "always differ for Ψ⁻. With the coin secret they agree half of the time, just as they "
        "do for the cheap source.",
        "Yes, given enough pairs": "More pairs tell them the density matrix more precisely, and "
        "nothing else.",
        "No": "The density matrix fixes the statistics of every measurement, and both sources "
        "make the same one. Run the next cell to see it.",
    },
    answer="No",
)

prediction_2 = partial(
    Predict,
    "What does the members' average entanglement do as the angle grows from 0° to 45°?",
    {
        "It stays at 1 ebit": "A superposition of entangled states need not be entangled: Ψ⁺ + "
        "Ψ⁻ is the product |01⟩.",
        "It falls smoothly to 0": "The amplitudes of |01⟩ and |10⟩ grow unequal little by "
        "little, and so do the Schmidt weights. Drag the angle below.",
        "It jumps from 1 to 0": "Entanglement is no yes-or-no property. A ket with unequal "
        "Schmidt weights holds a part of an ebit.",
    },
    answer="It falls smoothly to 0",
)

task_1 = partial(
    Explain,
    "Task 1. Bring the average as low as you can. Watch the members' shares as you do. Why "
    "did the off-diagonal entries, which made each Bell state entangled, never show in "
    r"$\rho$?",
    r"The average reaches zero at an angle of 45°, where the members are $|01\rangle$ and "
    r"$|10\rangle$. The two Bell states have off-diagonal entries of opposite sign, violet and "
    "olive in the picture, so in an even mixture they cancel. Whoever does not know the coin "
    "cannot use the entanglement.",
)

task_2 = partial(
    Explain,
    r"Task 2. The second slider multiplies the $\sin\theta$ term by $e^{i\alpha}$. Set that "
    "phase to 90° and turn the angle again. Why does the average no longer move?",
    r"The first member is now $\cos\theta\,|\Psi^+\rangle + i\sin\theta\,|\Psi^-\rangle = "
    r"(e^{i\theta}|01\rangle + e^{-i\theta}|10\rangle)/\sqrt2$, and the second is similar. The "
    "angle changes only a relative phase, which Alice could undo on her own qubit. The "
    "Schmidt weights stay equal, so each member keeps its ebit.",
)

prediction_3 = partial(
    Predict,
    "With p = 0.8, what is the least average that a source can spend?",
    {
        "1 ebit": "That is what the eigenvectors cost. But they are only one ensemble, and "
        "nothing makes them the cheapest.",
        "Something between": "The minimum rises smoothly from 0 for a fair coin to 1 ebit for a "
        "certain one. The eigenvectors cost a whole ebit for every biased coin.",
        "0 ebits": "The off-diagonal entries of Ψ⁺ and Ψ⁻ no longer cancel, and no mixture of "
        "products has what is left of them.",
    },
    answer="Something between",
)

task_3 = partial(
    Explain,
    "Task 3. The best members are not orthogonal. Why is that allowed, and why can no "
    "orthogonal pair do as well? Hint: the primer says which recipe has orthogonal kets.",
    "A source may send any kets it likes; nobody has to tell them apart. Orthogonal members "
    r"would be eigenvectors of $\rho$, and those are the Bell states, which cost 1 ebit where "
    r"0.469 is enough. Diagonalising $\rho$ gives one ensemble among infinitely many, and it "
    "takes no notice of the split between Alice and Bob.",
)

task_4 = partial(
    Explain,
    "Task 4. Why is the definition a minimum, and not a maximum or a typical value?",
    "Alice and Bob can make the even mixture with no quantum link at all: they toss a coin "
    r"over the telephone and prepare $|01\rangle$ or $|10\rangle$. A measure of entanglement "
    "must give zero for whatever can be made that way, and here only the minimum does. The "
    "maximum answers another question: how much entanglement can they get if the source "
    "helps, by choosing its ensemble and announcing each member? That is the entanglement of "
    'assistance, measure="assistance".',
)

conclusion_1 = partial(
    Explain,
    "What does this show about “the average entanglement” of a state?",
    "The two matrices are the same. So 'the average entanglement of the members' is no property"
    " of the state: for this one state it is both 1 and 0.",
)
