from .counts import Counts as Counts
from .estimation import estimate as estimate
from .findings import Estimate as Estimate
