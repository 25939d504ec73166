"""Sphinx's settings for `make docs`. The site loads nothing from the network."""

import leanbci

project, release = "leanbci", leanbci.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]
html_theme, html_show_copyright = "furo", False
myst_heading_anchors = 3
autodoc_typehints = "none"  # the docstrings give the types in plainer words
napoleon_use_ivar, napoleon_use_rtype = True, False
default_role = "code"
smartquotes = False  # they would turn --out into a dash
