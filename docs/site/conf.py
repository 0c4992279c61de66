"""The manual as a site: `sphinx-build -W -c docs/site . build/site`, from the repository's top.

The pages are plain Markdown that reads the same in the repository, so all that only the site
needs stands here: the order of the pages, and formulas as MathML, which needs no script.
"""

import re
import shutil
import tomllib
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

CONTENTS = {
    "Start here": "guide glossary",
    "Data": "sources files preparation",
    "Estimates": "methods factors nowcasts gdfm band-and-break-tests",
    "Monitoring": "histories monitoring data-alerts delivery",
    "Production": "deployment upkeep",
    "Interfaces": "commands configuration python api database report",
    "Evidence": (
        "accuracy-recommended accuracy-static accuracy-dynamic accuracy-tests "
        "accuracy-monitoring speed"
    ),
    "Project": "../CHANGELOG ../CONTRIBUTING architecture bibliography",
}

_pyproject = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
project = "factorwatch"
release = _pyproject["project"]["version"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.rst"]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = myst_dmath_allow_digits = False  # "$5 or $6" is no formula
myst_heading_anchors = 4

default_role = "literal"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
napoleon_use_rtype = False
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"factorwatch {release}"
html_math_renderer = "mathml"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_copy_source = html_show_copyright = False


def add_contents(app, page, source):
    if page == root_doc:
        for caption, names in CONTENTS.items():
            pages = "".join(f"docs/{name}\n" for name in names.split())
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}```\n"


def write_formula(writer, node):
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def shorten_types(app, what, name, obj, options, signature, returned):
    """NumPy's full type of an array would fill three lines of every method's signature."""
    return signature and re.sub(r"ndarray\[.*?dtype\[.*?\]\]", "ndarray", signature), returned


def add_index_page(app, error):
    if error is None:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-signature", shorten_types)
    app.connect("build-finished", add_index_page)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
