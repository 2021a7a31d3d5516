"""Python runs this as each process of a test session starts, so that commands and notebooks share its fits too."""

import shared_fits

shared_fits.install()
