from .fitter.view import DistributionFitter as DistributionFitter
from .tolerance.view import ToleranceExplorer as ToleranceExplorer
