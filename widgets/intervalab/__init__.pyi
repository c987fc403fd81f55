from .fiducial.view import FiducialTraceViewer as FiducialTraceViewer
from .copula.view import CopulaExplorer as CopulaExplorer
from .fitter.view import DistributionFitter as DistributionFitter
from .tolerance.view import ToleranceExplorer as ToleranceExplorer
