"""Every number that the model assumes, and how users change them."""

from alzcli.assumptions.schema import Assumptions

__all__ = ["Assumptions"]
