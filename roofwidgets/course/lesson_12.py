"""The questions of lesson 12: How many photons does it take to know?"""

from functools import partial

from .. import states
from ..panels import Exercise, Explain, Predict

prediction_1 = partial(
    Predict,
    "We measure this separable source many times over, with 100 shots in each basis. How often "
    "is the most likely state entangled?",
    {
        "Hardly ever": "The source is separable, but the fit follows the noise of its counts. "
        "Repeat the experiment, and see where the dots fall.",
        "About half of the time": "That would be so at a flat wall of the separable states. "
        "This source sits at a sharp edge, with far more ways out than in.",
        "Nearly always": "Almost any noise looks like a little coherence between 01 and 10, "
        "and here any such coherence is entanglement.",
    },
    answer="Nearly always",
)

task_1 = partial(
    Explain,
    "Task 1. Repeat the experiment at 100 shots, and again at 100000. Do more shots make the "
    "fit separable? Use the density matrix to say why.",
    r"No. They make its entanglement smaller, but seldom zero. The entry that joins $|01\rangle$ "
    r"to $|10\rangle$ is zero for the source, and noise moves it in some direction. Every "
    r"direction gives entanglement, since there is almost no weight on $|00\rangle$ and "
    r"$|11\rangle$ to hide it. The entanglement cannot be negative, so its errors do not "
    "average out. A fitted value above zero is no evidence by itself.",
)

task_2 = partial(
    Explain,
    "Task 2. Now look at the lines in the pile, and not at the dots. How often is the verdict "
    "wrong? Why is it never “separable” for this source?",
    "About one interval in twenty misses zero, and gives the wrong verdict. That is what 95% "
    "means. The verdict “separable” needs every allowed state to be separable. But there are "
    "entangled states as near to this source as you like, so no number of shots rules them "
    "all out.",
)

prediction_2 = partial(
    Predict,
    "We take a hundred times as many shots of an entangled source. The interval becomes",
    {
        "A hundred times narrower": "A count of n scatters by √n, so its share of the total "
        "scatters by 1/√n, and not by 1/n.",
        "Ten times narrower": "Every error from counting falls as one over the square root of "
        "the shots. One more digit costs a hundred times the photons.",
        "No narrower": "That happens when the error is the apparatus's own. Here it is "
        "counting noise alone.",
    },
    answer="Ten times narrower",
)

task_3 = partial(
    Explain,
    "Task 3. How many photon pairs does it take to know that each of these sources is "
    "entangled? Why is there no single answer?",
    "A hundred pairs or so do for the clean source, and the faintest needs tens of thousands. "
    "The noise must be smaller than the distance from the source to the separable states, "
    "which begin at $p = 1/3$. The noise falls as $1/\\sqrt{N}$, so the number of pairs grows "
    "as one over that distance squared, without limit.",
)

task_4 = partial(
    Explain,
    "Task 4. The interval of these counts is narrow. Why should you not believe it? Look at the "
    "bars, and then mend the mistake.",
    "Many bars miss their diamonds by far more than their error bars, so no state at all "
    "explains these counts. The interval only says which states are the least bad, and it "
    "allows for counting noise alone. With R and L swapped back the bars agree, and the value "
    "moves far outside the first interval. Look at the fit before you quote an error bar.",
)

exercise_1 = partial(
    Exercise,
    states.werner(0.7),
    "With 100 shots in each of the nine bases, an interval is 0.3 ebits wide. How many photon "
    "pairs, in all, would make it 0.03 ebits wide?",
    answer=90_000,
    tolerance=500,
    mistakes={
        "That is for one basis, and there are nine.": 10_000,
        "Ten times the pairs make it only about three times narrower.": 9000,
        "The width falls as one over the square root of the shots, and there are nine bases.": 1000,
    },
)
