"""The published sources that a result can rest on. A statistic's own stands in its record."""

from typing import NamedTuple


class Citation(NamedTuple):
    """How a methods text cites a source."""

    sentence: str  # empty if another sentence names it
    reference: str


FATIMA_REINERT = Citation(
    "",
    "Fatima, A. and Reinert, G. (2025). A pure hypothesis test for inhomogeneous random graph "
    "models based on a kernelised Stein discrepancy. arXiv:2505.21580.",
)
HOFF = Citation(
    "The model is that of Hoff, Raftery and Handcock (2002).",
    "Hoff, P. D., Raftery, A. E. and Handcock, M. S. (2002). Latent space approaches to social "
    "network analysis. Journal of the American Statistical Association 97, 1090-1098.",
)
BARBER_JANSON = Citation(
    "Numeric totals were held loosely, after Barber and Janson (2022).",
    "Barber, R. F. and Janson, L. (2022). Testing goodness-of-fit and conditional independence "
    "with approximate co-sufficient sampling. Annals of Statistics 50, 2514-2544.",
)
LEI = Citation(
    "The statistic is that of Lei (2016).",
    "Lei, J. (2016). A goodness-of-fit test for stochastic block models. Annals of Statistics "
    "44, 401-424.",
)
BESAG_CLIFFORD = Citation(
    "A Markov chain drew the null graphs, by the scheme of Besag and Clifford (1989).",
    "Besag, J. and Clifford, P. (1989). Generalized Monte Carlo significance tests. Biometrika 76, "
    "633-642.",
)
