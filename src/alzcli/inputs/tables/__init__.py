"""Any file of rows and columns, however it was packed or saved, as a :class:`Table`.

Everything that depends on how a file was saved is here, below the readers of each layout.
"""

from alzcli.inputs.tables.containers import read_tables
from alzcli.inputs.tables.table import Table

__all__ = ["Table", "read_tables"]
