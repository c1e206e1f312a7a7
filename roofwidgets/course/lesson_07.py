"""The questions of lesson 7: Thermal entanglement."""

from functools import partial

from ..panels import Explain, Predict

prediction_1 = partial(
    Predict,
    "Heat is noise. What does the entanglement do as the temperature rises from zero?",
    {
        "It only falls": "It would if the ground state were the most entangled level. Here the "
        "ground state is a product.",
        "It rises, and then dies": "A little heat fills entangled levels above the ground "
        "state, and more heat washes them out.",
        "It rises, and then levels off": "At a high temperature the state nears the even "
        "mixture of everything, which is separable.",
    },
    answer="It rises, and then dies",
)

task_1 = partial(
    Explain,
    "Task 1. Use the table to explain the curve at low temperatures.",
    "The lowest level lies in the block $m = 1$, where the coupling $M_1$ is zero, so it is a "
    "product state. The next two levels lie in the other blocks, and are strongly entangled. "
    "Warming moves weight into them. The entanglement comes from the interaction; the heat "
    "only fills the levels that have it.",
)

task_2 = partial(
    Explain,
    "Task 2. Switch on the “Eigen-ensemble” overlay, which is the average over the energy "
    "levels. (The other one, the negativity, is a test for entanglement that lesson 5 "
    "explains.) Why does it stay well above zero while the true entanglement dies at a finite "
    "temperature?",
    "The levels are as entangled as ever. But heat also fills the other levels of each block. "
    "One has a coherence of the opposite sign, which cancels as in lesson 1, and the other "
    "two add noise. The state approaches the even mixture of everything, which lies well "
    "inside the separable region, so it crosses the wall at a finite temperature, as in "
    "lesson 5.",
)

task_3 = partial(
    Explain,
    "Task 3. In lesson 1, the entanglement of a mixture was less than the average over its "
    "parts. Why is it equal here?",
    "It cannot be more, by convexity. It cannot be less either, because the environment alone "
    r"can measure which pair it is in. That measurement is local and does not disturb $\rho$, "
    r"and it leaves $\rho_m$ with probability $w_m$. A local measurement cannot raise the "
    r"average entanglement, so $\sum_m w_m E_F(\rho_m) \le E_F(\rho)$. In lesson 1, neither "
    r"side alone could tell $\Psi^+$ from $\Psi^-$.",
)

prediction_2 = partial(
    Predict,
    "Which states will be the hardest for evolution alone?",
    {
        "The cold ones": "There a few levels hold nearly all the weight, so only a few entries "
        "of the mixer matter.",
        "Those at the peak": "Much entanglement does not make a search hard. Many entries that "
        "all matter do.",
        "The warm ones": "All twelve levels carry weight there, so the whole mixer must be "
        "right at once.",
    },
    answer="The warm ones",
)

prediction_3 = partial(
    Predict,
    "What does a larger Ω do to the curve?",
    {
        "A lower peak, and a later death": "There is less entanglement, and it is better "
        "protected. Drag across the tails to magnify them.",
        "A higher peak, and a later death": "The further apart two states are, the less the "
        "same coupling mixes them. So each level is less entangled.",
        "A lower peak, and an earlier death": "The peak is lower. But the levels that cancel "
        "the entanglement have moved up too, and take more heat to fill.",
    },
    answer="A lower peak, and a later death",
)

task_4 = partial(
    Explain,
    "Task 4. Why do the curves cross?",
    "With a larger splitting, the same coupling mixes the two states less, so each level is "
    "less entangled and the peak is lower. But the levels that would cancel that entanglement "
    "are further up, and it takes more heat to fill them. A strong field gives less "
    "entanglement, which lasts to higher temperatures. So “which curve is on top” has no "
    "single answer.",
)

task_5 = partial(
    Explain,
    "Task 5. Where on the map is the entanglement largest, and where does it stand the most "
    "heat? Just below the edge the cells are as dark as those above it. Why can the edge not "
    "be read off the colours? Drag a box around a piece of it to look closer.",
    "It is largest in the cold corner with no field, and it stands the most heat in the "
    "strongest field, where there is little of it. That is Task 4 again, for all fields at "
    "once."
    "\n\n"
    "The entanglement falls smoothly to zero, so just below the edge it is too small to "
    "colour a cell. But small is not zero. The edge is drawn from tests that prove "
    "entanglement, such as the negativity, and not from the size of the value.",
)

conclusion_1 = partial(
    Explain,
    "Where does each search fail, if at all, and why?",
    "Evolution alone does worse on warm states, where all twelve levels carry weight and every "
    "entry of the mixer matters. BFGS with exact gradients, as it is implemented here, does "
    "converge beyond the peak. The full solver agrees with the formula at every temperature, "
    "without knowing of the blocks.",
)
