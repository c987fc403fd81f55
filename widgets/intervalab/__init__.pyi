from .accelerated.view import AcceleratedTestExplorer as AcceleratedTestExplorer
from .copula.view import CopulaExplorer as CopulaExplorer
from .credit.view import DefaultRiskPanel as DefaultRiskPanel
from .fiducial.view import FiducialTraceViewer as FiducialTraceViewer
from .fitter.view import DistributionFitter as DistributionFitter
from .tolerance.view import ToleranceExplorer as ToleranceExplorer
