"""From the chapters' sources to executed notebooks, the site and the PDF."""


class BuildError(RuntimeError):
    """A cell raised, or Jupyter Book or TeX failed. The message says where."""
