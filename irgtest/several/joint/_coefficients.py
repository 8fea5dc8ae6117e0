"""Lay out the coefficients that the networks of a joint test share."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from irgtest._support.checks import a_few, counted
from irgtest._support.messages import collected_warnings
from irgtest._support.text import Report
from irgtest.models._terms_model import shown_pvalue
from irgtest.models.logistic._shared import Network, shared_coefficients
from irgtest.models.terms._text import Call

_TITLE = "Shared coefficients"
NO_COEFFICIENTS = Report(_TITLE, [("Note", "Only a LogisticModel has them.")])


def coefficients_report(calls: Sequence[Call], networks: Sequence[Network]) -> Report:
    """Estimate them, or say why that cannot be done."""
    try:
        with collected_warnings():  # which each network's own fit has given
            names, values, errors, heterogeneity = shared_coefficients(calls, networks)
    except (TypeError, ValueError, MemoryError) as error:
        return Report(_TITLE, [("Note", f"They cannot be estimated. {error}")])
    has_effects = networks[0].formula.effects.any()
    own = "density and vertex effects" if has_effects else "density"
    notes = [f"Each network keeps its own {own}."]
    if not names:
        return Report(_TITLE, [("Note", f"{notes[0]} The model has no other term.")])
    if has_effects:
        notes.append("The bias from those effects is taken out, as by Cox and Reid (1987).")
    if unknown := a_few(name for name, value in zip(names, values, strict=True) if np.isnan(value)):
        notes.append(f"No network tells {unknown} from the other terms.")
    notes.append(
        "The standard errors hold only if the model fits, and the networks do share a coefficient. "
        "A small p of heterogeneity says that they do not."
    )
    pvalues = 2 * ndtr(-np.abs(values / errors))
    rows = [
        (
            name,
            *("" if np.isnan(each) else f"{each:.4g}" for each in row[:2]),
            *map(shown_pvalue, row[2:]),
        )
        for name, *row in zip(names, values, errors, pvalues, heterogeneity, strict=True)
    ]
    columns = {
        "estimate": values,
        "std_error": errors,
        "pvalue": pvalues,
        "heterogeneity_pvalue": heterogeneity,
    }
    return Report(
        f"{_TITLE} of {counted(len(networks), 'network')}",
        [("Note", note) for note in notes],
        [("Term", "Estimate", "Std. error", "p", "p of heterogeneity"), *rows],
        {key: column.tolist() for key, column in columns.items()},
    )
