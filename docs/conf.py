"""Build the manual with `sphinx-build -W docs site`."""

import exactph

project = "exactph"
release = exactph.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "code"
smartquotes = False

autodoc_default_options = {"members": True, "inherited-members": "Sequence,ValueError,UserWarning"}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False  # types are described in words, not linked

html_theme = "furo"
html_title = "exactph"
html_show_copyright = False
