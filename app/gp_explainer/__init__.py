"""GP Explainer's labs, and the builder of its site.

The public interface is `lab`, the `gp-explainer` command and the site that it writes. The modules
in this package are internal.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gp_explainer._notebook.component import Lab

__all__ = ["lab"]


def lab(id: str, **controls: object) -> Lab:
    """A lab as a live Panel object, for Jupyter or `panel serve`, opened with these values.

        gp_explainer.lab("optimize", acquisition="ucb")

    The result has `state`, `frame`, `set(**controls)` and `act(name)`. An unknown lab, control or
    value raises a ValueError that says what is allowed.
    """
    # This package is also imported in the browser, where there is no Panel.
    from gp_explainer._notebook import javascript
    from gp_explainer._notebook.component import Lab

    made = Lab(id, controls)
    javascript.provide()
    return made
