"""Sphinx's settings. `make docs` builds the site into build/html.

The source is the root of the repository, so that one relative link serves the site and the
repository alike, and the README is the first page.
"""

import inspect
from pathlib import Path

from numpydoc.docscrape_sphinx import SphinxDocString

import irgtest

HERE = Path(__file__).parent

# The sidebar. It is added to the README as that is read, so that the README stays plain Markdown.
CONTENTS = {
    "Start": ["docs/tutorial", "docs/coming-from", "docs/glossary", "notebooks/README"],
    "Networks": ["docs/files", "docs/kinds", "docs/weights", "docs/many-networks", "docs/panels"],
    "Models": ["docs/models", "docs/formulas", "docs/latent-spaces", "docs/simulated-models"],
    "Tests": ["docs/guide", "docs/results", "docs/kernels", "docs/command", "docs/workflows"],
    "Evidence": ["docs/validity", "docs/performance", "docs/paper", "benchmarks/README"],
    "The code": [
        "docs/reference",
        "CONTRIBUTING",
        "docs/architecture",
        "docs/adding-a-statistic-or-model",
        "docs/adding-a-kernel",
    ],
}
NOTEBOOKS = sorted(path.stem for path in HERE.parents[1].glob("notebooks/*.ipynb"))

project = "irgtest"
release = irgtest.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]

root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "benchmarks/README.md",
    "docs/**",
    "notebooks/*",
]
exclude_patterns = [".*", "**/.*", "build", "irgtest", "tests", "docs/_site"]
templates_path = [str(HERE / "templates")]  # in full, as autosummary starts from the source

myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebooks' outputs are stored, and the tests run them

smartquotes = False  # quotes in the docstrings are those of Python
default_role = "py:obj"
autodoc_typehints = "none"  # numpydoc's sections give the types, in words
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = "irgtest"
html_static_path = ["static"]
html_css_files = ["irgtest.css"]
html_additional_pages = {"index": "to-first-page.html"}
html_sidebars = {"**": ["contents.html"]}
html_copy_source = False
html_show_copyright = False
html_theme_options = {"navbar_center": [], "secondary_sidebar_items": ["page-toc"]}
# The figures are drawn for a white page.
html_context = {"default_mode": "light"}


def toctree(pages, caption=None):
    """Write a list of pages that shows in the sidebar alone."""
    options = [":hidden:"] if caption is None else [":hidden:", f":caption: {caption}"]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def add_contents(app, name, source):
    """Give the two READMEs the lists of the pages under them."""
    if name == root_doc:
        source[0] += "".join(toctree(pages, caption) for caption, pages in CONTENTS.items())
    if name == "notebooks/README":
        source[0] += toctree(NOTEBOOKS)


def own_methods(public_class):
    """List a class's public methods, without those of Python's types and of scikit-learn."""
    return [
        name
        for name, method in inspect.getmembers(public_class, inspect.isroutine)
        if (name == "__call__" or not name.startswith("_"))
        and (getattr(method, "__module__", None) or "").startswith("irgtest")
    ]


def as_written(self, name, description, fake_autosummary):
    """Keep a class's own words on an attribute. numpydoc would put a property's first line."""
    return f"**{self._escape_args_and_kwargs(name.strip())}**", description


CLASSES = inspect.getmembers(irgtest, inspect.isclass)
autosummary_context = {"own_methods": {name: own_methods(each) for name, each in CLASSES}}
SphinxDocString._process_param = as_written


def setup(app):
    """Connect the hook."""
    app.connect("source-read", add_contents)
