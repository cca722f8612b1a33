"""GrowFern, Verify and ListAllOccs: the distances across a band of the alignment graph."""
