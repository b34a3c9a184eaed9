"""A submission as one signed file that anyone can check. docs/bundle.md gives the format.

``verifying.verify_bundle`` is not imported here, since pyHanko is slow to load.
"""

from reports.bundle.archive import BundleError
from reports.bundle.contents import Bundle, open_bundle
from reports.bundle.gathering import Frozen, current_figures, freeze
from reports.bundle.sealing import Sealed, seal

__all__ = ["Bundle", "BundleError", "Frozen", "Sealed", "current_figures", "freeze", "open_bundle", "seal"]
