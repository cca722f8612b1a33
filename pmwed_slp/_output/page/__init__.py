"""The report of `assay`, as a page and as JSON."""
