"""The two small networks that come with the package."""

import igraph

_FIRST_FACTION = frozenset([*range(8), *range(10, 14), 16, 17, 19, 21])
_MARRIAGES = {
    "Acciaiuoli": "Medici",
    "Albizzi": "Ginori Guadagni Medici",
    "Barbadori": "Castellani Medici",
    "Bischeri": "Guadagni Peruzzi Strozzi",
    "Castellani": "Peruzzi Strozzi",
    "Ginori": "",
    "Guadagni": "Lamberteschi Tornabuoni",
    "Lamberteschi": "",
    "Medici": "Ridolfi Salviati Tornabuoni",
    "Pazzi": "Salviati",
    "Peruzzi": "Strozzi",
    "Pucci": "",
    "Ridolfi": "Strozzi Tornabuoni",
    "Salviati": "",
    "Strozzi": "",
    "Tornabuoni": "",
}


def load_karate() -> igraph.Graph:
    """Load Zachary's karate club: 34 members and 78 friendships.

    The data are from W. W. Zachary, Journal of Anthropological Research 33 (1977).

    Returns
    -------
    igraph.Graph
        The vertex attribute ``faction`` is 1 (16 members) or 2 (18). NetworkX's ``club``
        differs from it in vertex 8.

    Examples
    --------
    >>> from irgtest.datasets import load_karate
    >>> load_karate().vs["faction"].count(1)
    16
    """
    graph = igraph.Graph.Famous("Zachary")
    graph.vs["faction"] = [1 if vertex in _FIRST_FACTION else 2 for vertex in range(graph.vcount())]
    return graph


def load_florentine() -> igraph.Graph:
    """Load the 20 marriage ties among 16 Florentine families, collected by J. F. Padgett.

    Returns
    -------
    igraph.Graph
        Named by family. It has the isolated Pucci family, which NetworkX's graph omits.

    Examples
    --------
    >>> from irgtest.datasets import load_florentine
    >>> load_florentine().degree(["Medici", "Pucci"])
    [6, 0]
    """
    graph = igraph.Graph(len(_MARRIAGES), vertex_attrs={"name": list(_MARRIAGES)})
    graph.add_edges([(a, b) for a, others in _MARRIAGES.items() for b in others.split()])
    return graph
