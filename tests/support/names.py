"""File names that tests need, as far as the system allows them."""

import os

MARKUP_NAME = "<img src=x onerror=alert(1)>.png" if os.name == "posix" else "&lt;img src=x onerror=alert(1)&gt;.png"
