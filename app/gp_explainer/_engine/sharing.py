"""What the Share and Present buttons ask of a lab."""

from __future__ import annotations

from typing import Any

from gp_explainer._engine import links
from gp_explainer._engine.controls import SavedAs
from gp_explainer._engine.session import Session


def share_data(lab: str, session: Session) -> dict[str, Any]:
    texts = links.differences(session.model, session.state)
    return {
        "attributes": texts,
        "fragment": links.write_fragment(texts),
        "file": links.write_file(lab, texts),
        "script": session.model.script(session.whole_state),
        "withheld": any(c.private and not isinstance(c, SavedAs) for c in session.model.controls),
    }


def qr_code(address: str) -> list[str]:
    """Rows of 0 and 1, or none if the address is too long for a code that a class could scan."""
    from qrcodegen import QrCode

    if len(address) > 1_200:
        return []
    code = QrCode.encode_text(address, QrCode.Ecc.LOW)
    side = range(code.get_size())
    return ["".join("1" if code.get_module(x, y) else "0" for x in side) for y in side]
