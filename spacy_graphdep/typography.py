"""What treebanks of scripts without spaces write in more ways than one."""

import re

# Thai, Lao and Tibetan; Myanmar; Khmer; kana; Han.
UNSPACED_LETTER = re.compile(
    "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
    "\U00020000-\U0003ffff]"
)

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("。"): ord(".")}


def narrow_form(form: str) -> str:
    """With ASCII for full-width punctuation, letters and digits."""
    return form if form.isascii() else form.translate(_NARROW)
