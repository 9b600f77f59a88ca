"""Builds the manual as a site: sphinx-build -W --keep-going -q -b html docs build/manual

Neither the build nor its pages use the network, so equations become MathML here.
"""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from gprhyp_plugin import __version__

project, author = "gprhyp", "The gprhyp developers"
version = release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4  # so that a link to a heading is the same here and in the repository
smartquotes_action = "D"  # dashes alone, so that quoted text can be copied into code

default_role = "literal"  # docstrings put names between single backticks
add_module_names = False
autodoc_typehints = "none"  # the docstrings give shapes and units, which say more
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"
# Entries such as "x, cover : Estimate" stay one entry.
napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"gprhyp {release}"
html_static_path, html_css_files = ["_static"], ["manual.css"]
html_show_copyright = False
html_math_renderer = "mathml"

FUNCTION = re.compile(r"<mi>(log|exp|sin|cos|tan|arcsin|det)</mi>")


def _mathml(latex: str, display: str) -> str:
    """Browsers leave no space around a function's name unless it is an operator."""
    return FUNCTION.sub(
        r'<mo lspace="0.17em" rspace="0.17em">\1</mo>', convert(latex, display=display)
    )


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node.astext(), "inline"))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="equation">{_mathml(node.astext(), "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
