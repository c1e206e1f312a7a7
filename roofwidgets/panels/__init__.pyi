from .exercise.panel import Exercise as Exercise
from .explorer.panel import Explorer as Explorer
from .hjw.panel import HJWPanel as HJWPanel
from .predict.panel import Predict as Predict
from .roof.panel import RoofPanel as RoofPanel
from .solver.panel import SolverPanel as SolverPanel
from .state.panel import StatePanel as StatePanel
from .sweep import SweepPanel as SweepPanel
