"""What searches derive from the records: parent links, contexts, and tables over those."""
