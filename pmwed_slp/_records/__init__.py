"""What is known of each record besides its folded letters."""

from pmwed_slp._records.table import Records

__all__ = ["Records"]
