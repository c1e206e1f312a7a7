"""Times numqi on each request, a line of JSON. It runs in numqi's own environment."""

import json
import sys
import time
from contextlib import suppress

import numpy as np
import numqi
import torch

torch.set_num_threads(1)


class Capped(numqi.entangle.EntanglementFormationModel):
    """numqi has no time limit, so its model keeps the lowest value and watches the clock."""

    deadline = lowest = float("inf")

    def forward(self) -> torch.Tensor:
        if time.perf_counter() > self.deadline:
            raise TimeoutError
        loss = super().forward()
        self.lowest = min(self.lowest, loss.item())
        return loss


for line in sys.stdin:
    request = json.loads(line)
    rho = np.array(request["real"]) + 1j * np.array(request["imag"])
    started = time.perf_counter()
    model = Capped(*request["dims"], request["terms"], rank=request["rank"])
    model.deadline = started + request["max_time"]
    model.set_density_matrix(rho)
    with suppress(TimeoutError):
        numqi.optimize.minimize(
            model,
            num_repeat=request["starts"],
            tol=1e-10,
            print_every_round=0,
            seed=request["seed"],
        )
    print(json.dumps([model.lowest / np.log(2), time.perf_counter() - started]), flush=True)
