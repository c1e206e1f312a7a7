from .ensemble import ensemble_members as ensemble_members
from .geometry import roof_geometry as roof_geometry
from .geometry import roof_profile as roof_profile
from .latex import ensemble_latex as ensemble_latex
from .pairs import pair_map as pair_map
from .search import convergence as convergence
from .state import density_matrix as density_matrix
from .state import spectrum as spectrum
