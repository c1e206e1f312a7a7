"""The questions of lesson 2: Schrödinger-HJW by hand."""

from functools import partial

from ..panels import Explain, Predict

prediction_1 = partial(
    Predict,
    "The three rows of $U$ are equally long. Will the three members be equally likely?",
    {
        "Yes": "They would be if the two eigenvalues were equal. But each column of the mixer "
        "is weighted by its own √λ.",
        "No, the first is the likeliest": "The first row, at 0°, points straight at the "
        "eigenvector with the larger eigenvalue.",
        "No, the first is the rarest": "The first row takes only the first eigenvector, and "
        "that one has the larger eigenvalue.",
    },
    answer="No, the first is the likeliest",
)

prediction_2 = partial(
    Predict,
    "Another mixer is drawn at random. What changes?",
    {
        "The eigenvalues": "They belong to ρ, and were found before any mixer was chosen.",
        "The members, but not their average": "The members' shares always add up to ρ. But "
        "entanglement does not add up as the shares do, so the average is not fixed.",
        "The members and their average": "The probabilities, the kets and the average all "
        "change. Only the eigenvalues and the sum ρ stay.",
        "The sum of the members, ρ": "In that sum U meets U† and drops out.",
    },
    answer="The members and their average",
)

task_1 = partial(
    Explain,
    "Task 1. Press “Random” several times at step 7. Why can no random ensemble fall below "
    "0.550 ebits, and what does each one tell you about $E_F$?",
    r"Each draw is a true ensemble of $\rho$, and $E_F$ is the least of their averages. So "
    "every ensemble, however it was found, proves an upper bound on $E_F$. None of them alone "
    "can prove a lower bound.",
)

task_2 = partial(
    Explain,
    "Task 2. Go to “Mix by hand”, press “Eigen” for the eigenvectors, and turn the two "
    "members until you meet the solver's value. Then add a member and turn it in. Does a "
    "third member help here? Why can allowing one never do harm?",
    "No. Two members already reach the minimum of this state, as lesson 3 will show. "
    "In general more rows can only help, since a mixer with an extra row of zeros makes the "
    "same ensemble. Some states do need more members than their rank, as lesson 4 shows, but "
    "none needs more than $r^2$.",
)

task_3 = partial(
    Explain,
    r"Task 3. Prove the converse. Given any ensemble of $\rho$, with $|\varphi_i\rangle = "
    r"\sqrt{p_i}|\psi_i\rangle$, which matrix is its mixer, and why are the columns "
    "orthonormal?",
    r"If $\rho|w\rangle = 0$, then $\sum_i |\langle w|\varphi_i\rangle|^2 = 0$. So every "
    r"member lies in the span of the $|v_j\rangle$, and we can read off its coefficients: "
    r"$U_{ij} = \langle v_j|\varphi_i\rangle/\sqrt{\lambda_j}$. Then"
    "\n\n"
    r"$$\sum_i U_{ij} U_{il}^* = \frac{\langle v_j|\rho|v_l\rangle}{\sqrt{\lambda_j\lambda_l}} "
    r"= \delta_{jl} .$$",
)

prediction_3 = partial(
    Predict,
    "Charlie turns his axis, measures a thousand more copies, and tells Alice and Bob each "
    "outcome. They sort their pairs into a pile for each outcome. What has the new axis changed?",
    {
        "Neither the piles' kets nor ρ": "They would notice nothing if he kept silent. But with "
        "his outcomes they can sort their pairs, and each pile's ket depends on his axis.",
        "The piles' kets, but not ρ": "Each axis sorts the same ρ into another ensemble. Until he "
        "tells them, they have only ρ, and notice nothing.",
        "The piles' kets, and ρ too": "Then they could read his axis from their unsorted pairs, "
        "and he could signal faster than light.",
    },
    answer="The piles' kets, but not ρ",
)

task_4 = partial(
    Explain,
    "Task 4. Fire single shots, and then a thousand. Each orange bar is an outcome's share of "
    "the shots, and the tick on it is the probability. Now drag the axis, and fire again. Can "
    "you find the axis that leaves the least entanglement? Why can Charlie not signal with "
    "his choice?",
    "“Best” shows the axis: there both outcomes leave 0.550 ebits. Until Charlie tells Alice "
    r"and Bob his outcomes, they have the sum over all of them, and that is $\rho$ for every "
    "axis. Their matrix so far differs from it only by the scatter of a finite number of "
    "shots. This is the no-signalling principle.",
)
