"""Open the results of formats 1 to 3, which have their sources only as words in their sentences."""

from irgtest._support import citations
from irgtest._support.typing import State

_BY_WORDS = {
    "latent space model": citations.HOFF,
    "a chain tethered": citations.BARBER_JANSON,
    "spectral test": citations.LEI,
    "singular value": citations.LEI,
    "gkss": citations.FATIMA_REINERT,
    "local patterns": citations.FATIMA_REINERT,
}


def with_citations(result: State) -> State:
    """Return a stored result's attributes with the field that format 4 added."""
    themes = (f"{each.theme} {each.name}" for each in result.get("components", ()))
    said = " ".join([result["method"], result["hypothesis"], *result["notes"], *themes]).lower()
    found = [citation for words, citation in _BY_WORDS.items() if words in said]
    if result.get("used_chain"):
        found.append(citations.BESAG_CLIFFORD)
    return {"citations": tuple(map(tuple, dict.fromkeys(found)))} | result
