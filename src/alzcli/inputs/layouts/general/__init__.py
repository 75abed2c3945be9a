"""Any table of people or rates by age that is not in one of IHME's or the UN's own layouts.

``columns`` decides what each column is, ``reshape`` gives every number a row of its own, and
``reader`` turns those rows into records. The words that they know are in ``inputs/synonyms``.
"""

from alzcli.inputs.layouts.general.reader import read

__all__ = ["read"]
